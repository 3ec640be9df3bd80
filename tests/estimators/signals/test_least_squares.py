import numpy as np
import pytest
from scipy.optimize import leastsq

from estimators.signals.least_squares import least_squares

TIME = np.linspace(0, 10, 200)


def decay(terms):
    return terms[0] * np.exp(-terms[1] * TIME) * np.cos(terms[2] * TIME + terms[3])


def slopes(terms):
    return np.column_stack([decay(terms + step) - decay(terms) for step in 1e-7 * np.eye(4)]) / 1e-7


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_what_scipy_finds_whatever_the_units(seed):
    random = np.random.default_rng(seed)
    true = np.array([10.0 ** (seed - 4), 0.2, 2.0, 0.5])
    seen = decay(true) + random.normal(0, 0.05 * true[0], len(TIME))
    start = true * random.uniform([0.3, 0.3, 0.9, 0], [3, 3, 1.1, 2])
    fit = least_squares(lambda terms: decay(terms) - seen, slopes, start, 30)
    assert fit.settled
    assert fit.terms == pytest.approx(leastsq(lambda t: decay(t) - seen, start)[0], rel=2e-3)
    assert fit.left == pytest.approx(decay(fit.terms) - seen)


def test_cut_short_it_says_so_and_is_no_worse_than_its_start():
    seen, start = decay([1, 0.2, 2, 0.5]), np.array([0.1, 2, 1.5, 0])
    fit = least_squares(lambda terms: decay(terms) - seen, slopes, start, 3)
    assert not fit.settled
    assert np.linalg.norm(fit.left) <= np.linalg.norm(decay(start) - seen)


def test_a_term_that_does_nothing_and_a_perfect_start_are_no_error():
    start = np.array([0.0, 0.2, 2, 0.5])
    fit = least_squares(decay, slopes, start, 10)
    assert fit.settled and fit.terms == pytest.approx(start)
