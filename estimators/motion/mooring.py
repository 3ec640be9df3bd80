"""Signs, in an IMU's record, that the vessel may be lying at a quay."""

import numpy as np

from estimators.signals.resampling import integrated
from estimators.signals.series import Array, Inertial, Series

BUMP_S = 0.4  # how long a fender takes to stop a hull: an assumption, which the simulator shares
BUMP_OVER_USUAL = 5.0  # in standard deviations, which a Gaussian sea does not reach in a minute


def _sharpest(accel: Array, span: int) -> float:
    smooth = np.convolve(accel, np.ones(span), "valid")
    kink = np.abs(smooth[2 * span :] - 2 * smooth[span:-span] + smooth[: -2 * span])
    kink.sort()  # quicker than numpy's median
    median = (kink[len(kink) // 2] + kink[(len(kink) - 1) // 2]) / 2
    return float(kink[-1] / (1.48 * median + 1e-9))


def is_bumped(motion: Inertial) -> bool:
    """A fender or a snatching line strikes sideways. A slamming sea strikes upward as well."""
    span = max(1, round(BUMP_S * motion.rate_hz))
    _, sideways, upward = motion.accel_mps2.T
    return _sharpest(sideways, span) > BUMP_OVER_USUAL > _sharpest(upward, span)


def tilting_degps(motion: Inertial) -> float:
    """The rms rate of roll and pitch together, without an engine's vibration."""
    span = max(1, round(BUMP_S * motion.rate_hz))
    turned = np.cumsum(motion.gyro_radps[:, :2].T.copy(), axis=1)
    rates = (turned[:, span:] - turned[:, :-span]) / span
    return float(np.degrees(np.sqrt(rates.var(axis=1).sum())))


def swing_deg(motion: Inertial) -> float:
    """How far the heading swings to and fro. A steady turn is not told from the gyro's bias."""
    heading = integrated(Series(motion.rate_hz, motion.end_s, motion.gyro_radps[:, 2]))
    return float(np.degrees(np.ptp(heading.values)))
