"""Plain figures of the motion: the rolls one by one, and the heave."""

from dataclasses import dataclass

import numpy as np

from estimators.kernel import kernel
from estimators.signals.series import Array, Series
from estimators.signals.tapers import taper, transform

# These are our own choices, checked against the known motions in the tests.
LEAST_ROLL_DEG = 0.3  # a smaller swing is noise, and ends no roll
SLOWEST_ROLL_S = 30.0  # anything slower is a change of list
HEAVE_BAND_RADPS = (0.25, 3.0)
PEAK_POWER = 4  # a centroid of the spectrum to this power is steadier than its highest bin
RAMP_S = 15.0  # of the taper at each end


@dataclass(frozen=True, eq=False)
class Swings:
    """Each swing from one side to the other, oldest first."""

    end_s: Array
    amplitude_deg: Array  # half the angle swept, so a list does not count
    duration_s: Array

    def __len__(self) -> int:
        return len(self.end_s)

    def after(self, time_s: float) -> "Swings":
        first = self.end_s.searchsorted(time_s)
        return Swings(self.end_s[first:], self.amplitude_deg[first:], self.duration_s[first:])

    @property
    def significant_deg(self) -> float:
        """The mean of the highest third. A sea seldom doubles the least of those; a glitch does."""
        highest = np.sort(self.amplitude_deg)[-max(1, len(self) // 3) :]
        return float(np.minimum(highest, 2 * highest[0]).mean())

    @property
    def period_s(self) -> float:
        """Weighted by size, so that a wobble between two large rolls does not shorten it."""
        return 2 * float(self.duration_s @ self.amplitude_deg / self.amplitude_deg.sum())


@kernel
def _peaks(values: Array, half: int) -> Array:
    """The place and angle of the furthest point of each whole swing about the running mean."""
    total, count = np.zeros(len(values) + 1), 0
    for i in range(len(values)):
        total[i + 1] = total[i] + values[i]
    peaks = np.empty((2, len(values)))
    side, crossings, top, reach = 0.0, -1, 0, 0.0
    for i in range(len(values)):
        first, last = max(i - half, 0), min(i + half + 1, len(values))
        off = values[i] - (total[last] - total[first]) / (last - first)
        if abs(off) > LEAST_ROLL_DEG and off * side <= 0:
            if crossings > 0:
                # The top of a parabola through its neighbours, since a slow rate misses peaks.
                before, at, after = values[top - 1], values[top], values[top + 1]
                bend = before - 2 * at + after
                shift = min(max((before - after) / (2 * bend), -0.5), 0.5) if bend else 0.0
                peaks[0, count], peaks[1, count] = top + shift, at + shift * (after - before) / 4
                count += 1
            side, crossings, reach = off, crossings + 1, 0.0
        if abs(off) > reach:
            top, reach = i, abs(off)
    return peaks[:, :count]


def swings(roll: Series) -> Swings:
    half = round(SLOWEST_ROLL_S * roll.rate_hz / 2)
    places, peaks = _peaks(np.ascontiguousarray(roll.values), half)
    peaks_s = roll.end_s - (len(roll.values) - 1 - places) / roll.rate_hz
    amplitude_deg, duration_s = np.abs(peaks[1:] - peaks[:-1]) / 2, peaks_s[1:] - peaks_s[:-1]
    rolls = (duration_s < SLOWEST_ROLL_S / 2) & (amplitude_deg > LEAST_ROLL_DEG)
    return Swings(peaks_s[1:][rolls], amplitude_deg[rolls], duration_s[rolls])


@dataclass(frozen=True)
class Waves:
    significant: float  # four standard deviations: crest to trough
    period_s: float  # at the spectrum's peak


def waves(motion: Series, acceleration: Array | None = None) -> Waves:
    """Of `motion`, plus the double integral of `acceleration` at the same times."""
    count = len(motion.values)
    size, share = 1 << count.bit_length(), 2 * RAMP_S / motion.duration_s
    omega, spectrum = transform(motion.values, motion.rate_hz, share, size)
    band = slice(*omega.searchsorted(HEAVE_BAND_RADPS))
    spectrum = spectrum[band]
    if acceleration is not None:
        spectrum -= transform(acceleration, motion.rate_hz, share, size)[1][band] / omega[band] ** 2
    power = np.abs(spectrum) ** 2 * (2 * motion.rate_hz / size) + 1e-30
    weights = (np.convolve(power, taper(7), "same") / power.max()) ** PEAK_POWER
    peak = omega[band][weights.argmax()]
    weights *= np.abs(np.log(omega[band] / peak)) < 0.35  # not halfway between two seas
    period_s = 2 * np.pi * weights.sum() / (weights @ omega[band])
    return Waves(4 * float(np.sqrt(power.sum())), float(period_s))
