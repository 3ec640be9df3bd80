"""Finds free rolls, where a vessel was set rolling and then left alone, and measures them.

    roll(t) = exp(a0 + a1 t + a2 t^2) cos(b0 + b1 t + b2 t^2) + heel + drift t

The squared terms allow for damping and stiffness that change with amplitude. A dying wave group
looks much the same for a few rolls, but its decay speeds up, where a free roll's slows down.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from estimators.signals.least_squares import least_squares
from estimators.signals.series import Array, G, Inertial, Series

# No rule gives these. They are our choices, checked against the simulated boats of
# tests/edge/calibration and SSPA's two measured decays. Measured rolling in waves must be refused.
SMALLEST_SWING_DEG = 0.2  # from one side to the other; less is sensor noise
SWING_OF_LAST = 0.2  # a reversal smaller than this share of the last swing is a ripple on it
LARGEST_ROLL_DEG = 12.0  # beyond this the period is no longer that of the initial GM
FAINTEST_SHARE = 0.08  # of the first swing: where a free roll is taken to have ended
REGROWTH = 1.12  # a swing this many times the smallest so far means a new push
TIMING = 0.25  # the share by which one swing's duration may differ from the mean before it
FEWEST_SWINGS = 5  # with the first swing, which is left out, this makes three whole rolls
FIT_EVALUATIONS = 20  # the fit of a real free roll needs about six
# These two were added when a measured beat of regular waves passed for a free roll.
RELEASE_SWINGS = 4  # a sudden start may lie this many swings before the part that is measured
LONGER_THAN_A_BEAT_ROLLS = 15


@dataclass(frozen=True, eq=False)
class FreeRoll:
    start_s: float
    end_s: float
    omega_radps: float  # undamped
    omega_error: float  # relative standard deviation
    damping: float  # share of critical
    first_deg: float  # amplitudes
    last_deg: float
    quickening: float  # the change of the decay rate from the middle to the end, as its share
    misfit: float  # rms of what the model leaves, over the rms of the model
    released: bool  # the vessel lay nearly still, upright or held over, until just before
    fitted: Series  # degrees, without heel or drift

    @property
    def period_s(self) -> float:
        return 2 * math.pi / self.omega_radps

    @property
    def rolls(self) -> float:
        return (self.end_s - self.start_s) / self.period_s

    @property
    def loss(self) -> float:
        return 1 - self.last_deg / self.first_deg

    @property
    def could_be_a_beat(self) -> bool:
        """Rolling in regular waves can also fade, but it neither starts suddenly nor fades long."""
        return not self.released and self.rolls < LONGER_THAN_A_BEAT_ROLLS


def turning_points(values: Array) -> list[int]:
    """Where the roll reverses, leaving out ripples."""
    slope = np.diff(values)
    rising = slope > 0
    candidates = np.flatnonzero(rising[1:] != rising[:-1]) + 1
    points: list[int] = []
    heights: list[float] = []
    needed, direction = SMALLEST_SWING_DEG, 0.0
    for index, height in zip(candidates.tolist(), values[candidates].tolist(), strict=True):
        change = height - heights[-1] if heights else 0.0
        if change * direction > 0:
            points[-1], heights[-1] = index, height
        elif not heights or abs(change) > needed:
            points.append(index)
            heights.append(height)
            direction = change
        elif len(points) > 1 and index - points[-1] > 2 * (points[-1] - points[-2]):
            needed = SMALLEST_SWING_DEG  # the large motion is over: listen for a small one
            continue
        else:
            continue
        if len(heights) > 1:
            needed = max(SMALLEST_SWING_DEG, SWING_OF_LAST * abs(heights[-1] - heights[-2]))
    return points


def dying_runs(roll: Series, fewest_swings: int = FEWEST_SWINGS) -> list[list[int]]:
    """The turning points of each stretch in which the swings are regular and do not grow."""
    points = turning_points(roll.values)
    swings = np.abs(np.diff(roll.values[points])).tolist()
    durations = [after - before for before, after in pairwise(points)]
    runs, first = [], 0
    while first < len(swings):
        last, smallest = first + 1, swings[first]
        while last < len(swings):
            usual = (points[last] - points[first]) / (last - first)
            if (
                swings[last] > min(REGROWTH * smallest + SMALLEST_SWING_DEG / 2, swings[first])
                or swings[last] < FAINTEST_SHARE * swings[first]
                or abs(durations[last] - usual) > TIMING * usual + 1
            ):
                break
            smallest, last = min(smallest, swings[last]), last + 1
        # The first swing may still have had a push behind it.
        start = first + 1
        while start < last and swings[start] > 2 * LARGEST_ROLL_DEG:
            start += 1
        if last - start >= fewest_swings:
            runs.append(points[start : last + 1])
        first = last
    return runs


def fit_free_roll(roll: Series, points: list[int]) -> FreeRoll | None:
    """Least squares, from the turning points. None if they are no oscillation."""
    values = roll.values[points[0] : points[-1] + 1]
    if len(values) <= 8:  # the model has eight terms
        return None
    place = np.linspace(-1, 1, len(values))
    half_s = (len(values) - 1) / roll.rate_hz / 2
    powers = np.vander(place, 3, increasing=True)
    at = powers[np.array(points) - points[0]]
    swings = np.diff(roll.values[points])
    size = np.linalg.lstsq((at[1:] + at[:-1]) / 2, np.log(np.abs(swings) / 2))[0]
    phase = np.linalg.lstsq(at, np.pi * (np.arange(len(points)) + (swings[0] > 0)))[0]

    def mode_of(terms: Array) -> NDArray[np.complex128]:
        return np.exp(np.minimum(powers @ terms[:3], 6.0) + 1j * (powers @ terms[3:6]))

    def slopes(terms: Array) -> Array:
        mode = mode_of(terms)[:, None]
        return np.hstack([mode.real * powers, -mode.imag * powers, powers[:, :2]])

    fit = least_squares(
        lambda terms: mode_of(terms).real + powers[:, :2] @ terms[6:] - values,
        slopes,
        np.concatenate([size, phase, [values.mean(), 0.0]]),
        FIT_EVALUATIONS,
    )
    size, phase, mode, left = fit.terms[:3], fit.terms[3:6], mode_of(fit.terms), fit.left
    if not fit.settled or size[1] >= 0 or phase[1] <= 0:
        return None
    model = mode.real
    # The rates are read where the roll is strongest, since its end may be only noise.
    energy = np.abs(mode) ** 2
    centre = float(energy @ place / energy.sum())
    decay, damped = -(size[1] + 2 * size[2] * centre), phase[1] + 2 * phase[2] * centre
    gradient = np.array([0, 0, 0, 0, 1, 2 * centre, 0, 0])
    # The misfit is mostly waves, so it holds about one independent sample for each swing.
    sensitivity = gradient @ np.linalg.pinv(slopes(fit.terms))  # to the value at each point
    variance = left.var() * len(values) / len(swings) * (sensitivity @ sensitivity)
    end_s = roll.end_s - (len(roll.values) - 1 - points[-1]) / roll.rate_hz
    swing = round(len(values) / len(swings))
    before = roll.values[: max(points[0] - RELEASE_SWINGS * swing, 0)][-2 * swing :]
    return FreeRoll(
        start_s=end_s - 2 * half_s,
        end_s=end_s,
        omega_radps=math.hypot(decay, damped) / half_s,
        omega_error=math.sqrt(variance) / abs(damped),
        damping=float(decay / math.hypot(decay, damped)),
        first_deg=float(abs(mode[0])),
        last_deg=float(abs(mode[-1])),
        quickening=float(2 * size[2] / size[1]),
        misfit=float(left.std() / model.std()),
        released=len(before) > swing and bool(np.ptp(before) < abs(mode[0]) / 2),
        fitted=Series(roll.rate_hz, end_s, model),
    )


def sensor_height_m(free: FreeRoll, motion: Inertial, forward_m: float) -> float:
    """Above the roll centre. In a free roll `accel_y = g roll - h roll'' + x yaw''`."""
    time_s = motion.time_s
    rows = (time_s >= free.start_s) & (time_s <= free.end_s)
    time_s, gyro = time_s[rows], motion.gyro_radps[rows]
    # Projecting each signal on the decaying mode leaves out noise, and needs no derivative.
    root = free.omega_radps * complex(-free.damping, math.sqrt(1 - free.damping**2))
    mode = np.exp(root * (time_s - time_s[0]))
    basis = np.column_stack([mode.real, -mode.imag, np.ones(len(mode)), time_s - time_s[0]])
    signals = np.column_stack([motion.accel_mps2[rows, 1], gyro[:, 0], gyro[:, 2]])
    parts = np.linalg.lstsq(basis, signals)[0]
    lateral, roll_rate, yaw_rate = parts[0] + 1j * parts[1]
    unexplained = G * roll_rate / root + forward_m * root * yaw_rate - lateral
    return float((unexplained / (root * roll_rate)).real)
