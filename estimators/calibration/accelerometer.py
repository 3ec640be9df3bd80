"""An accelerometer's biases and gains, from its readings at rest on each of its six sides.

    |(reading - bias) / gain| = g

Only the size of gravity is used, so no side needs to lie level, and the box need not be square.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimators.signals.least_squares import least_squares
from estimators.signals.series import Array, G, Inertial

# Our choices. A boat in harbour passes them, and a sensor that is held in the hand does not.
BLOCK_S, LEAST_BLOCKS = 2.0, 3  # on each side
STILL_MPS2, STILL_RADPS = 0.15, math.radians(1.0)  # rms about a block's mean
ON_A_SIDE_DEG = 25.0
FIT_EVALUATIONS = 20


@dataclass(frozen=True, eq=False)
class Errors:
    bias_mps2: Array
    gain: Array
    misfit_mps2: float  # rms. It is large if the errors changed, or she was moved up and down


def sides(stretches: Iterable[Inertial]) -> list[Array]:
    """For each side that it has rested on for long enough, the mean reading of each block."""
    found: dict[tuple[int, bool], list[Array]] = {}
    for motion in stretches:
        count = round(BLOCK_S * motion.rate_hz)
        for first in range(0, len(motion.accel_mps2) - count + 1, count):
            rows = slice(first, first + count)
            accel, gyro = motion.accel_mps2[rows], motion.gyro_radps[rows]
            mean = accel.mean(axis=0)
            axis = int(np.abs(mean).argmax())
            square = abs(mean[axis]) > np.linalg.norm(mean) * math.cos(math.radians(ON_A_SIDE_DEG))
            still = accel.std(axis=0).max() < STILL_MPS2 and gyro.std(axis=0).max() < STILL_RADPS
            if square and still:
                found.setdefault((axis, mean[axis] > 0), []).append(mean)
    return [np.array(means) for means in found.values() if len(means) >= LEAST_BLOCKS]


def errors(readings_mps2: Array) -> Errors:
    """From rows that cover all six sides."""

    def true(terms: Array) -> Array:
        return (readings_mps2 - terms[:3]) / terms[3:]

    def slopes(terms: Array) -> Array:
        force = true(terms)
        by_bias = -force / np.linalg.norm(force, axis=1, keepdims=True) / terms[3:]
        return np.hstack([by_bias, by_bias * force])

    fit = least_squares(
        lambda terms: np.linalg.norm(true(terms), axis=1) - G,
        slopes,
        np.repeat([0.0, 1.0], 3),
        FIT_EVALUATIONS,
    )
    return Errors(fit.terms[:3], fit.terms[3:], float(np.sqrt(np.mean(fit.left**2))))
