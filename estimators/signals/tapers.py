"""The one taper, and the means and spectra that are taken through it."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from estimators.signals.series import LONGEST_STEP_S, Array

Transform = NDArray[np.complex128]


def _tukey(place: Array, share: float) -> Array:
    return np.sin(np.minimum(np.minimum(place, 1 - place) / share, 0.5) * np.pi) ** 2


@lru_cache(maxsize=16)
def taper(count: int, share: float = 1.0) -> Array:
    """Tukey's window, of which `share` lies in the two ramps. The default is Hann's."""
    return _tukey((np.arange(count) + 0.5) / count, min(share, 1.0))


def tapered_mean(rows: Array) -> Array:
    """A plain mean keeps a share of the last, unfinished roll. This one hardly does."""
    weights = taper(len(rows))
    return weights @ rows / weights.sum()


def steady_mean(time_s: Array, values: Array, end_s: float, seconds: float) -> float | None:
    """The same over the last `seconds`, for uneven samples. None if they cover too little."""
    if len(time_s) < 2:
        return None
    weights = _tukey((end_s - time_s) / seconds, 1.0)
    covered_s = np.minimum(time_s[1:] - time_s[:-1], LONGEST_STEP_S) @ weights[1:]
    return float(weights @ values / weights.sum()) if covered_s > seconds / 4 else None


@lru_cache(maxsize=16)
def _weights(count: int, share: float) -> tuple[Array, Array]:
    """The taper with a sum of one, and with a sum of squares of one."""
    weights = taper(count, share)
    return weights / weights.sum(), weights / np.sqrt(weights @ weights)


def quick_length(count: int) -> int:
    """The most, up to `count`, with no prime factor over 11. Others transform far more slowly."""
    return next((n for n in range(count, 0, -1) if pow(2 * 3 * 5 * 7 * 11, n, n) == 0), count)


def transform(
    values: Array, rate_hz: float, share: float = 1.0, size: int | None = None
) -> tuple[Array, Transform]:
    """Frequencies in rad/s, and the transform along the last axis, without its mean.

    A squared magnitude is a two-sided density per hertz. `size` pads the record with zeros.
    """
    of_mean, of_power = _weights(values.shape[-1], share)
    level = values - (values @ of_mean)[..., None]
    level *= of_power * rate_hz**-0.5
    size = size or len(of_mean)
    omega: Array = np.arange(size // 2 + 1, dtype=float) * (2 * np.pi * rate_hz / size)
    return omega, np.fft.rfft(level, size)
