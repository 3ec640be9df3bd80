"""Gaps, even grids, decimation, and the angle that goes with a rate."""

import numpy as np

from estimators.signals.series import LONGEST_STEP_S, Array, Series

# The decimator is a Hamming-windowed sinc. These keep it flat to 1% over half of the new band.
KERNEL_REACH = 4  # of the new sampling interval, to each side
PASSBAND = 0.9  # of the new Nyquist frequency
WORKING_RATE_HZ = 10.0  # the rate of the IMU's driver; faster records are decimated to about this
GAP_STEPS = 2.5  # of the usual steps: one missing sample is bridged, and two are a gap


def detrended(values: Array) -> Array:
    ramp = np.arange(len(values)) - (len(values) - 1) / 2
    return values - values.mean() - ramp * (ramp @ values) / max(float(ramp @ ramp), 1.0)


def gaps(time_s: Array, bridged_s: float) -> list[int]:
    """The rows that come after a gap. A step of up to `bridged_s` is never one."""
    steps = np.diff(time_s)
    if not len(steps) or steps.max() <= bridged_s:
        return []
    allowed_s = min(max(bridged_s, GAP_STEPS * float(np.median(steps))), LONGEST_STEP_S)
    return (np.flatnonzero(steps > allowed_s) + 1).tolist()


def _thinned(values: Array, rate_hz: float, wanted_hz: float) -> tuple[float, Array]:
    """Filtered and thinned along the first axis by a whole factor, keeping the newest instant."""
    factor = round(rate_hz / wanted_hz)
    half = KERNEL_REACH * factor
    if factor < 2 or len(values) <= half:
        return rate_hz, values
    taps = np.sinc(np.arange(-half, half + 1) * PASSBAND / factor) * np.hamming(2 * half + 1)
    ends = [(half, half)] + [(0, 0)] * (values.ndim - 1)
    padded = np.pad(values, ends, "reflect", reflect_type="odd")
    spans = np.lib.stride_tricks.sliding_window_view(padded, len(taps), axis=0)
    kept = spans[(len(spans) - 1) % factor :: factor]
    return rate_hz / factor, np.einsum("...j,j->...", kept, taps / taps.sum())


def decimated(series: Series, rate_hz: float) -> Series:
    rate_hz, values = _thinned(series.values, series.rate_hz, rate_hz)
    return Series(rate_hz, series.end_s, values)


def evenly(time_s: Array, rows: Array) -> tuple[float, float, Array]:
    """Rate, end time and rows on an even grid of at most about WORKING_RATE_HZ."""
    step_s = (time_s[-1] - time_s[0]) / (len(time_s) - 1)
    grid = time_s[0] + step_s * np.arange(len(time_s))
    if np.abs(grid - time_s).max() > 0.01 * step_s:
        rows = np.column_stack([np.interp(grid, time_s, column) for column in rows.T])
    rate_hz, kept = _thinned(rows, 1 / step_s, WORKING_RATE_HZ)
    # At the two ends the filter lets an engine's vibration through, so they are left off.
    edge = KERNEL_REACH if kept is not rows and len(kept) > 3 * KERNEL_REACH else 0
    return rate_hz, time_s[-1] - edge / rate_hz, kept[edge : len(kept) - edge]


def integrated(rate: Series) -> Series:
    """The angle, about a mean of zero. A gyro's bias becomes a ramp, which is taken out."""
    step = rate.values - rate.values.mean()
    # The trapezoid rule with its end correction, which keeps the gain right on short periods.
    angle = (np.cumsum(step) - step / 2 - np.gradient(step) / 12) / rate.rate_hz
    return Series(rate.rate_hz, rate.end_s, detrended(angle))


def newest(series: Series, seconds: float) -> Series:
    count = max(2, round(seconds * series.rate_hz))
    return Series(series.rate_hz, series.end_s, series.values[-count:])
