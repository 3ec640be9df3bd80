"""The terms of the lateral-acceleration method, as spectra of one window of IMU data."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from estimators.kernel import in_place
from estimators.signals.series import Array, G, Inertial
from estimators.signals.tapers import quick_length, taper, transform

# The band ends where waves are about one and a half beams long, but within HIGHEST_RADPS: a small
# boat rolls faster than a large one, and meets her chop faster.
LOWEST_RADPS, HIGHEST_RADPS, TOP_OVER_UNIT = 0.12, (2.4, 4.0), 2.0
SMOOTHING_S = 0.2  # a Gaussian low-pass near 1 Hz, whose derivatives are exact
TAPERED_SHARE = 0.5
GYRO_NOISE, TILT_NOISE = 3e-8, 5e-7  # a consumer MEMS part's, as two-sided densities
WAVES_ABOVE_RADPS = 0.3  # the helm is slower than this
CHOP_RADPS = 1.5  # even a helm thrown hard over yaws her no faster than this
FASTEST_MPS = 5.0  # ten knots
GYRO_BIAS_RADPS = 0.045  # a slower steady turn cannot be told from an uncalibrated gyro's bias

Spectrum = NDArray[np.complex128]


def band_top_radps(beam_m: float) -> float:
    return min(max(TOP_OVER_UNIT * math.sqrt(G / beam_m), HIGHEST_RADPS[0]), HIGHEST_RADPS[1])


def smoothed_power(spectra: Spectrum) -> Array:
    power = np.abs(spectra) ** 2
    padded = np.concatenate([power[..., :1], power, power[..., -1:]], axis=-1)
    return (padded[..., :-2] + 2 * power + padded[..., 2:]) / 4


@dataclass(frozen=True, eq=False)
class LateralSpectra:
    """Scaled so that a squared magnitude is a two-sided density per hertz."""

    window_s: float
    turn_radps: float  # the mean yaw rate, which the spectra leave out
    omega_radps: Array
    roll_rate: Spectrum  # p
    roll_accel: Spectrum  # p'
    tilt: Spectrum  # f: lateral specific force at the roll centre, over g
    slope: Spectrum  # roll - f: the wave slope, as felt
    slope_accel: Spectrum  # U = p' - f'': the second derivative of the wave slope, as felt
    yaw_rate: Spectrum
    yaw_accel: Spectrum
    pitch_accel: Spectrum
    heave: Spectrum  # vertical acceleration amidships, over g

    def rms(self, spectrum: Spectrum, low_radps: float = 0.0, high_radps: float = np.inf) -> float:
        inside = spectrum[slice(*self.omega_radps.searchsorted((low_radps, high_radps)))]
        return math.sqrt(2 * np.vdot(inside, inside).real / self.window_s)

    @property
    def steering_radps(self) -> float:
        steady = max(abs(self.turn_radps) - GYRO_BIAS_RADPS, 0.0)
        return math.hypot(steady, self.rms(self.yaw_rate, 0, WAVES_ABOVE_RADPS))

    @property
    def breadth_radps(self) -> float:
        """The width of a flat spectrum that is as spread out as the tilt's."""
        size = np.abs(self.tilt)
        return float(size.sum() ** 2 / (size @ size) * 2 * np.pi / self.window_s)

    @cached_property
    def slope_over_noise(self) -> Array:
        return smoothed_power(self.slope) / (TILT_NOISE + GYRO_NOISE / self.omega_radps**2)

    @cached_property
    def wave_slope(self) -> Spectrum:
        """The slope that cannot be noise, a turn, or roll felt through a wrong height."""
        slope, roll, turn = smoothed_power(
            np.array([self.slope, self.roll_rate / self.omega_radps, self.yaw_rate])
        )
        waves = (self.slope_over_noise > 4) & (slope > roll / 30)
        waves &= (slope > turn * (FASTEST_MPS / G) ** 2) | (self.omega_radps > CHOP_RADPS)
        return self.slope * (waves & (self.omega_radps >= WAVES_ABOVE_RADPS))


@lru_cache(maxsize=4)
def _derivative_kernels(width: float) -> Array:
    """A Gaussian of `width` samples and its first three derivatives, per `width`."""
    reach = int(np.ceil(5 * width))
    t = np.arange(-reach, reach + 1) / width
    bell = np.exp(-t * t / 2)
    return np.array([np.ones_like(t), -t, t * t - 1, 3 * t - t**3]) * bell / bell.sum()


@in_place(fastmath=True)
def _add_convolved(signal: Array, kernel: Array, total: Array) -> None:
    """Where the two overlap wholly. With a kernel so short, numpy's own is slower."""
    for k in range(len(kernel)):
        weight, shifted = kernel[len(kernel) - 1 - k], signal[k:]
        for i in range(len(total)):
            total[i] += weight * shifted[i]


@lru_cache(maxsize=4)
def _ramp_fit(count: int) -> tuple[Array, Array]:
    """A ramp, and the weights that give its share in a tapered record."""
    ramp: Array = np.arange(count, dtype=float) - (count - 1) / 2
    tapered = ramp * taper(count, TAPERED_SHARE)
    return ramp, tapered / (ramp @ tapered)


class LateralTerms:
    """One window's terms against time, in the order of LateralSpectra."""

    def __init__(self, motion: Inertial, arm_m: tuple[float, float, float]) -> None:
        """`arm_m` is the sensor's place: ahead, to port and above the roll centre."""
        rate_hz, (x, y, z) = motion.rate_hz, arm_m
        width = round(max(SMOOTHING_S * rate_hz, 0.9), 2)
        width_s = width / rate_hz
        kernels = _derivative_kernels(width) / width_s ** np.arange(4)[:, None]
        count = len(motion.gyro_radps) - kernels.shape[1] + 1

        def derivative(signal: Array, order: int) -> Array:
            _add_convolved(signal, kernels[order], total := np.zeros(count))
            return total

        rates = motion.gyro_radps.T.copy()
        p, q, r = rates - rates.mean(axis=1, keepdims=True)
        centripetal = p * q * x + q * r * z - (p * p + r * r) * y
        sideways, upward = motion.accel_mps2[:, 1] - centripetal, motion.accel_mps2[:, 2]
        sideways, upward = sideways - sideways.mean(), upward - upward.mean()
        roll_accel, pitch_accel, yaw_accel = derivative(p, 1), derivative(q, 1), derivative(r, 1)
        tilt_accel = (derivative(sideways, 2) + derivative(z * p - x * r, 3)) / G
        tilt = (derivative(sideways, 0) + z * roll_accel - x * yaw_accel) / G
        slope = derivative((np.cumsum(p) - p / 2) / rate_hz, 0) - tilt
        # Derivatives come before the taper, so that the equation of motion holds bin by bin.
        terms = np.array(
            [
                derivative(p, 0),
                roll_accel,
                tilt,
                slope,
                roll_accel - tilt_accel,
                derivative(r, 0),
                yaw_accel,
                pitch_accel,
                (derivative(upward, 0) - y * roll_accel + x * pitch_accel) / G,
            ]
        )
        self.in_time = terms[:, -quick_length(count) :]
        self.motion, self._width_s, self._longest = motion, width_s, count

    def spectra(self, top_radps: float, seconds: float = math.inf) -> LateralSpectra:
        """Of the newest `seconds` of the motion."""
        rate_hz = self.motion.rate_hz
        first = round(max(self.motion.duration_s - seconds, 0.0) * rate_hz)
        count = quick_length(self._longest - first)
        omega, spectra = self._transform(count) if first else self._whole
        top_radps = min(top_radps, 0.6 * math.pi * rate_hz)
        band = slice(*omega.searchsorted((LOWEST_RADPS, top_radps)))
        spectra = spectra[:, band] * np.exp((omega[band] * self._width_s) ** 2 / 2)
        turn_radps = float(self.motion.gyro_radps[first:, 2].mean())
        return LateralSpectra(count / rate_hz, turn_radps, omega[band], *spectra)

    @cached_property
    def _whole(self) -> tuple[Array, Spectrum]:
        return self._transform(self.in_time.shape[1])

    def _transform(self, count: int) -> tuple[Array, Spectrum]:
        terms = self.in_time[:, -count:].copy()
        ramp, fit = _ramp_fit(count)  # the gyro's bias leaves one in the roll
        terms[3] -= ramp * (terms[3] @ fit)
        return transform(terms, self.motion.rate_hz, TAPERED_SHARE)
