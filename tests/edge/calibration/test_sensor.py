from dataclasses import replace

import numpy as np
import pytest

from edge.calibration.level import level
from edge.calibration.listening import SIX_SIDES as PLAN
from edge.calibration.listening import listen
from edge.calibration.recording import Recording, RefusalError
from edge.calibration.sensor import six_sides
from edge.messages.calibration import Calibration
from estimators.signals.series import G
from tests.support.centres import SIX_SIDES, at_rest
from tests.support.harbour import Boat, config

BIAS, GAIN = np.array([0.4, -0.25, 0.9]), np.array([1.03, 0.98, 1.01])
# The sides of a real box, on a real table, are some degrees off the chip's axes.
ASKEW = SIX_SIDES + np.random.default_rng(0).normal(0, 1.0, SIX_SIDES.shape)
ASKEW *= G / np.linalg.norm(ASKEW, axis=1, keepdims=True)


def cheap(rows, seed):
    noise = np.random.default_rng(seed).normal(0, [0.03] * 3 + [8e-4] * 3, rows.shape)
    return rows * np.r_[GAIN, 1, 1, 1] + np.r_[BIAS, 0.02, -0.1, 0.03] + noise


@pytest.mark.parametrize("axes", [("bow", "up"), ("port", "down"), ("down", "stern")])
def test_the_errors_are_found_in_the_chips_axes(axes):
    found = six_sides(at_rest(ASKEW, cheap, 1), config(*axes), Calibration(gyradius_m=2.3))
    assert found.calibration.accel_bias_mps2 == pytest.approx(BIAS, abs=0.01)
    assert found.calibration.accel_gain == pytest.approx(GAIN, abs=0.001)
    assert found.calibration.gyradius_m == 2.3


@pytest.mark.parametrize("order", [1, -1])
def test_with_a_levelling_before_or_after_it_she_reads_true_at_any_heel(order):
    heeled = G * np.array([[0, np.sin(0.5), np.cos(0.5)]])
    tests = [(six_sides, ASKEW, 10), (level, [[0, 0, G]], 60)]
    found = Calibration()
    for test, readings, each_s in tests[::order]:
        found = test(at_rest(readings, cheap, 2, each_s), config(), found).calibration
    (motion,) = Recording.of(at_rest(heeled, cheap, 3, 60), config(), found).inertial()
    assert motion.accel_mps2.mean(axis=0) == pytest.approx(heeled[0], abs=0.015)


def test_a_live_test_counts_the_sides_and_ends_by_itself():
    said, record = [], at_rest(np.vstack([ASKEW, ASKEW]), cheap, 4)
    heard = listen(record, Recording(config(), Calibration()), PLAN, said.append)
    assert said[1:] == [f"Side {n} of 6 counted." for n in range(1, 7)]
    assert len(heard) < 0.6 * len(record)


def in_the_hand(rows, seed):
    shaking = np.outer(np.sin(np.arange(len(rows))) * (rows[:, 0] > 5), [0, 0, 0, 0.05, 0, 0])
    return cheap(rows + shaking, seed)


def warming(rows, seed):
    return cheap(rows + np.outer(np.linspace(0, 0.4, len(rows)), np.eye(6)[2]), seed)


@pytest.mark.parametrize(
    ("record", "why"),
    [
        (at_rest(np.vstack([ASKEW[:5], ASKEW[:5]]), cheap, 0), "5 of its 6"),
        (at_rest(ASKEW, cheap, 0, each_s=3), "0 of its 6"),
        (at_rest(ASKEW, in_the_hand, 0), "5 of its 6"),
        (Boat().imu(Boat().still(60)), "1 of its 6"),
        (Boat().compass(Boat().still(60)), "0 of its 6"),
        (at_rest(ASKEW * 1.3, cheap, 0), "further out"),
        (at_rest(SIX_SIDES / 9.81, lambda rows, _: rows, 0), "m/s2"),
        (at_rest(np.vstack([ASKEW, ASKEW]), warming, 0), "warm up"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refuses_a_bad_test_and_says_why(record, why):
    with pytest.raises(RefusalError, match=why):
        six_sides(record, config(), Calibration())


def test_a_boat_with_no_imu_is_told_so():
    with pytest.raises(RefusalError, match=r"no \[imu\]"):
        six_sides([], replace(config(), imu=None), Calibration())
