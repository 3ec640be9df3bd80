"""The six-sided test: the accelerometer's own errors, which levelling cannot tell from a tilt."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from edge.calibration.level import GRAVITY_TOLERANCE
from edge.calibration.recording import Recording, RefusalError
from edge.calibration.result import Result
from edge.config.tables import Config
from edge.messages.calibration import Calibration, vector
from edge.messages.events import Event
from edge.monitor.applicability import claimed
from estimators.calibration.accelerometer import errors, sides
from estimators.signals.series import G
from hal.mounting import chip_to_vessel

SIDES = 6
MOST_MISFIT_MPS2 = 0.03  # four times what a cheap chip's noise leaves


def sides_so_far(recording: Recording) -> int:
    return len(sides(recording.inertial()))


def six_sides(events: Iterable[Event], config: Config, calibration: Calibration) -> Result:
    """Raises RefusalError."""
    if config.imu is None:
        raise RefusalError("This test is for the IMU, and the vessel file has no [imu] table.")
    rested = sides(Recording.of(events, config, Calibration()).inertial())
    if len(rested) < SIDES:
        raise RefusalError(
            f"The sensor lay still on {len(rested)} of its {SIDES} sides. Rest it on each side for "
            "10 s, on something firm, with the engine stopped."
        )
    found = errors(np.vstack(rested) @ chip_to_vessel(config.imu.x_axis, config.imu.z_axis))
    bias_mps2, gain_error = np.abs(found.bias_mps2).max(), np.abs(found.gain - 1).max()
    if not max(bias_mps2 / G, gain_error) < GRAVITY_TOLERANCE:
        raise RefusalError(
            "The sensor is further out than a sound one can be. Replace it, or give a record's "
            "acceleration in m/s2."
        )
    if found.misfit_mps2 > MOST_MISFIT_MPS2:
        raise RefusalError(
            "The readings changed while the sensor lay still. Let it warm up for ten minutes, and "
            "test again ashore or in calm water."
        )
    calibrated = replace(
        claimed(calibration, config),
        accel_bias_mps2=vector(found.bias_mps2),
        accel_gain=vector(found.gain),
    )
    findings = (
        f"The accelerometer's bias is up to {bias_mps2:.2f} m/s2, and its gain is up to "
        f"{gain_error:.1%} out. Both will be corrected.",
        "Now mount the sensor, and level her.",
    )
    return Result(config, calibration, calibrated, findings)
