"""The natural roll frequency by the spectral method of Santiago Caamaño et al., with its filter
for the wave encounter frequency.

    spectrum: a 180 s FFT every 10 s, the mean of the last 12, 5-point smoothing, three Gaussians
    encounter frequency: the main peak of that spectrum of heave acceleration, or of pitch
    natural frequency: the main peak of that spectrum of roll, after one of three filters

Where we depart from the paper, and why:
- Its gross misses took the second harmonic for the encounter frequency. A distinct peak at half
  the frequency of the main one is preferred.
- Vertical acceleration is moved to the centreline, or an off-centre sensor leaks roll into it.
- The filters act on the spectrum, as their squared gain. That is what filtering the roll would
  leave, without the transient at the start of each segment.
- The segments are tapered a little, so that the filtered wave cannot leak past the filter.
- The search goes on below the planned range, so that a vessel gone tender is not hidden.
"""

import math
from dataclasses import dataclass

import numpy as np

from estimators.gm.evidence import Evidence
from estimators.gm.roll_only.spectrum import Band, Spectrum, peaks_curve
from estimators.signals.least_squares import least_squares
from estimators.signals.resampling import decimated, newest
from estimators.signals.series import Array, G, Inertial, Series
from estimators.signals.tapers import transform

SEGMENT_S, LAG_S, SEGMENTS = 180.0, 10.0, 12
WINDOW_S = SEGMENT_S + (SEGMENTS - 1) * LAG_S
SMOOTHING_POINTS = 5
GAUSSIANS = 3
STOP_BAND = (0.9, 1.1)  # of the encounter frequency
RATE_HZ = 2.0
SEARCH_RADPS = (0.12, 4.0)
TAPER_SHARE = 0.1  # of a segment, at each end
FIT_EVALUATIONS = 12  # more move the main peak by less than half a bin
PEAK_TOP = 0.5  # of a peak's height
# The fundamental of a harmonic: its least share of the peak, and how far it must stand out.
FUNDAMENTAL_SHARE, FUNDAMENTAL_CONTRAST = 0.05, 5.0
BIAS = 0.1
MOST_TRUST = 0.7  # alone, this method cannot tell a narrow swell from the vessel
ON_THE_WAVES = 0.6  # of the trust is left when the peak is the encounter frequency


@dataclass(frozen=True, eq=False)
class Gaussians:
    height: Array
    centre_radps: Array
    width_radps: Array

    def at(self, omega_radps: Array) -> Array:
        apart = (omega_radps[:, None] - self.centre_radps) / self.width_radps
        return np.exp(-0.5 * np.minimum(apart**2, 200)) @ self.height

    def slopes(self, omega_radps: Array) -> Array:
        """Of `at`, by each height, then each centre, then each width."""
        apart = (omega_radps[:, None] - self.centre_radps) / self.width_radps
        bell = np.exp(-0.5 * np.minimum(apart**2, 200))
        shift = bell * apart * (self.height / self.width_radps)
        return np.hstack([bell, shift, shift * apart])

    def main_peak_radps(self) -> float:
        """The middle of its top: smoothing leaves a line flat, and its very crest is chance."""
        tallest = np.argmax(self.at(self.centre_radps))
        reach = 8 * self.width_radps[tallest]
        omega = self.centre_radps[tallest] + np.linspace(-reach, reach, 201)
        curve = self.at(omega)
        above = curve - PEAK_TOP * curve.max()
        hills = np.cumsum(above < 0)
        weights = np.maximum(above, 0) * (hills == hills[np.argmax(curve)])
        return max(float(omega @ weights / weights.sum()), SEARCH_RADPS[0])


def centreline_heave(motion: Inertial, starboard_m: float) -> Series:
    """Vertical acceleration at the sensor's station and height, on the centreline."""
    (p, q, r), (x, y, z) = motion.gyro_radps.T, motion.accel_mps2.T
    p, q, r = p - p.mean(), q - q.mean(), r - r.mean()
    up = z + starboard_m * (np.gradient(p) * motion.rate_hz + q * r)
    # The length of the vector, since the z axis alone dips twice in every roll.
    return Series(motion.rate_hz, motion.end_s, np.sqrt(x**2 + y**2 + up**2) - G)


def heave_acceleration(heave_m: Series) -> Series:
    return Series(heave_m.rate_hz, heave_m.end_s, np.diff(heave_m.values, 2) * heave_m.rate_hz**2)


def mean_spectrum(series: Series) -> Spectrum:
    """Of up to 12 segments. A record shorter than one is taken whole, as in the paper's tank."""
    series = decimated(newest(series, WINDOW_S), RATE_HZ)
    count = min(round(SEGMENT_S * series.rate_hz), len(series.values))
    spans = np.lib.stride_tricks.sliding_window_view(series.values, count)
    segments = spans[:: -round(LAG_S * series.rate_hz)][:SEGMENTS]
    omega, transforms = transform(segments, series.rate_hz, 2 * TAPER_SHARE)
    return Spectrum(omega, (np.abs(transforms) ** 2).mean(axis=0))


def smoothed(spectrum: Spectrum) -> Spectrum:
    """The five-point mean, over the range that is searched."""
    omega = spectrum.omega_radps
    power = np.convolve(spectrum.power, np.full(SMOOTHING_POINTS, 1 / SMOOTHING_POINTS), "same")
    inside = (omega >= SEARCH_RADPS[0]) & (omega <= SEARCH_RADPS[1])
    return Spectrum(omega[inside], power[inside] + 1e-30)


def fit_gaussians(spectrum: Spectrum) -> Gaussians:
    """Levenberg-Marquardt, from the three peaks that are met by peeling them off in turn."""
    omega, target = spectrum.omega_radps, spectrum.power / spectrum.power.max()
    step = omega[1] - omega[0]
    left, guesses = target, []
    for _ in range(GAUSSIANS):
        top = int(np.argmax(left))
        low = np.flatnonzero(left < left[top] / 2) - top
        first, last = low[low < 0].max(initial=-top - 1), low[low > 0].min(initial=len(left) - top)
        centre, width = omega[top] + step * (first + last) / 2, step * (last - first - 1) / 2.355
        guesses.append((max(left[top], 1e-6), centre, width))
        left = left - left[top] * np.exp(-0.5 * np.minimum(((omega - centre) / width) ** 2, 200))
    line_radps = step * SMOOTHING_POINTS / math.sqrt(12)  # the width of a smoothed single line
    least, most = np.array([[1e-6, omega[0], line_radps], [2.0, omega[-1], omega[-1]]])[..., None]

    def gaussians(free: Array) -> Gaussians:
        """Each term is the sine of a free one, which keeps it within its bounds."""
        return Gaussians(*least + (most - least) * np.sin(free.reshape(3, -1)) ** 2)

    spans = (most - least).repeat(GAUSSIANS)
    shares = (np.array(guesses).T - least) / (most - least)
    fit = least_squares(
        lambda free: gaussians(free).at(omega) - target,
        lambda free: gaussians(free).slopes(omega) * np.sin(2 * free) * spans,
        np.arcsin(np.sqrt(shares.clip(1e-5, 1 - 1e-5))).ravel(),
        FIT_EVALUATIONS,
    )
    return gaussians(fit.terms)


def encounter_radps(waves: Spectrum) -> float:
    """From the smoothed spectrum of heave acceleration or of pitch."""
    peak = fit_gaussians(waves).main_peak_radps()
    half, between = waves.share_of_peak(peak / 2), waves.share_of_peak(0.75 * peak)
    harmonic = peak / 2 > waves.omega_radps[0] and half > max(
        FUNDAMENTAL_SHARE, FUNDAMENTAL_CONTRAST * between
    )
    return peak / 2 if harmonic else peak


def filter_gain(omega_radps: Array, encounter: float, band: Band) -> Array:
    """The squared gain of the Butterworth filter that goes with this encounter frequency."""
    omega = np.maximum(omega_radps, 1e-6)
    if encounter < band.least_radps:
        return 1 / (1 + (band.least_radps / omega) ** 6)  # third-order high-pass
    if encounter > band.most_radps:
        return 1 / (1 + (omega / band.most_radps) ** 6)  # third-order low-pass
    low, high = STOP_BAND[0] * encounter, STOP_BAND[1] * encounter
    passed = (omega**2 - low * high) ** 4  # second-order band-stop
    return passed / (passed + ((high - low) * omega) ** 4)


def spectral(roll: Series, band: Band, waves: Spectrum | None = None) -> Evidence | None:
    """Without `waves` there is nothing to filter by, which is the authors' earlier method."""
    spectrum = mean_spectrum(roll)
    encounter = None if waves is None else encounter_radps(waves)
    if encounter is not None:
        gain = filter_gain(spectrum.omega_radps, encounter, band)
        spectrum = Spectrum(spectrum.omega_radps, spectrum.power * gain)
    spectrum = smoothed(spectrum)
    fit = fit_gaussians(spectrum)
    peak = fit.main_peak_radps()
    if band.plausibility(peak) < 0.01:
        return None
    # The lesser peaks stay in the curve, as readings that are less likely but not ruled out.
    others = np.abs(fit.centre_radps - peak) > fit.width_radps[np.argmax(fit.height)]
    omegas = np.append(peak, fit.centre_radps[others])
    weights = np.append(1.0, np.minimum(fit.height[others], 0.9) * band.plausibility(omegas[1:]))
    window_s = min(roll.duration_s, WINDOW_S)
    errors = 2 * math.pi / min(window_s, SEGMENT_S) / omegas
    trust = MOST_TRUST / float(weights.sum())
    if encounter is not None and STOP_BAND[0] ** 2 < peak / encounter < STOP_BAND[1] ** 2:
        trust *= ON_THE_WAVES
    return Evidence(peaks_curve(omegas, errors, weights), window_s, BIAS, trust)
