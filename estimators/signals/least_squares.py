"""Levenberg-Marquardt, for the few small curves that the service and the calibrations fit.

scipy.optimize would do, but it takes 40 MB, and loading it would hold up the alarms for seconds
on a small board. The tests compare the two.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimators.signals.series import Array

FIRST_DAMPING = 1e-3
TOLERANCE = 1e-4  # of the sum of squares: a step that promises and gains no more is the last


@dataclass(frozen=True, eq=False)
class Fit:
    terms: Array
    left: Array  # the misfit at each point
    settled: bool  # False if the evaluations ran out first


def least_squares(
    misfit: Callable[[Array], Array],
    slopes: Callable[[Array], Array],
    terms: Array,
    evaluations: int,
) -> Fit:
    """`slopes` gives a column for each term."""
    left, damping, scale, moved = misfit(terms), FIRST_DAMPING, np.full(len(terms), 1e-30), True
    for _ in range(evaluations - 1):
        if moved:
            columns = slopes(terms)
            normal, pull, cost = columns.T @ columns, -(left @ columns), float(left @ left)
            scale = np.maximum(scale, normal.diagonal())
        step = np.linalg.solve(normal + np.diag(damping * scale), pull)
        promised = float(step @ (pull + damping * scale * step))
        tried = misfit(terms + step)
        gained = cost - float(tried @ tried)
        if moved := gained > 0:
            terms, left = terms + step, tried
        if max(promised, abs(gained)) <= TOLERANCE * cost:
            return Fit(terms, left, True)
        damping *= 0.2 if gained > promised / 2 else 2 if moved else 10
    return Fit(terms, left, False)
