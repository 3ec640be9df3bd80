"""The vessel's attitude over the last minutes, from the IMU or else the compass."""

import math
from typing import NamedTuple

import numpy as np

from edge.messages.calibration import Calibration
from edge.monitor.history import KEPT_S, STALE_S, History, Trace
from edge.monitor.motion.compass_roll import CompassRoll, sweep
from estimators.motion.attitude import AttitudeFilter, Attitudes
from estimators.signals.series import KNOT_MPS, LONGEST_STEP_S, Array
from estimators.signals.tapers import steady_mean

STEADY_S = 60.0  # list and trim are means over this long
SHORTEST_STEADY_S = 10.0  # or over what there is, after a start or a long gap
ROLL, PITCH = range(2)  # columns of the IMU's trace; the third is the vertical acceleration


class News(NamedTuple):
    """What each sensor has given since the last tick."""

    imu: Attitudes | None = None
    compass: tuple[Array, Array] | None = None  # times and rolls


def levelling(calibration: Calibration) -> object:
    """Differs whenever the same attitude would read differently."""
    return calibration.level_accel_mps2, calibration.gyro_bias_radps, calibration.accel_bias_mps2


def mean_angle(time_s: Array, angles_deg: Array, now_s: float) -> float | None:
    if len(time_s) and np.ptp(angles_deg) > 180:  # upside down, where 180 meets -180
        angles_deg = np.unwrap(angles_deg, period=360)
    mean_deg = steady_mean(time_s, angles_deg, now_s, STEADY_S)
    if mean_deg is None and len(time_s):
        first = max(np.flatnonzero(np.diff(time_s) > LONGEST_STEP_S) + 1, default=0)
        if (seconds := now_s - time_s[first]) >= SHORTEST_STEADY_S:
            mean_deg = steady_mean(time_s[first:], angles_deg[first:], now_s, seconds)
    return None if mean_deg is None else sweep(0.0, mean_deg)


class AttitudeTrack:
    def __init__(self) -> None:
        self._read_s = -math.inf
        self.levelling = levelling(Calibration())
        self._filter, self.imu = AttitudeFilter(), Trace(3, LONGEST_STEP_S)
        self.compass = CompassRoll()

    def advance_imu(self, history: History, now_s: float) -> Attitudes | None:
        """Takes the new rows through the attitude filter, and gives what came out."""
        if levelling(history.calibration) != self.levelling:
            self.levelling = levelling(history.calibration)
            self._filter, self.imu = AttitudeFilter(), Trace(3, LONGEST_STEP_S)
        time_s, accel, gyro = history.inertial_rows(max(self._read_s, now_s - KEPT_S), now_s)
        if not len(time_s):
            return None
        self._read_s = time_s[-1]
        fix_s, speed_kn = history.rows("sog_kn", time_s[0] - STALE_S, now_s)
        speeds = (fix_s, speed_kn * KNOT_MPS) if len(fix_s) else None
        new = self._filter.follow(time_s, accel, gyro, speeds)
        time_s, rows = new.settled_rows()
        if len(time_s):
            self.imu.add(time_s, rows, sound=True)
        return new if len(new.time_s) else None

    def angle(self, history: History, column: int, now_s: float) -> tuple[Array, Array, bool]:
        """Recent times and values of ROLL or PITCH, and whether they are the IMU's."""
        time_s, rows = self.imu.between(now_s - STEADY_S, now_s)
        if len(time_s) and now_s - time_s[-1] <= STALE_S:
            return time_s, rows[:, column], True
        if column == ROLL:
            time_s, rows = self.compass.trace.between(now_s - STEADY_S, now_s)
            values = rows[:, 0]
        else:
            time_s, values = history.rows("pitch_deg", now_s - STEADY_S, now_s)
        if len(time_s) and now_s - time_s[-1] <= STALE_S:
            return time_s, values, False
        return time_s[:0], values[:0], False

    def latest(self, history: History, now_s: float) -> tuple[float | None, float | None]:
        """Roll and pitch."""
        _, rows = self.imu.between(now_s - STALE_S, now_s)
        if len(rows):
            return rows.item(-1, ROLL), rows.item(-1, PITCH)
        _, rows = self.compass.trace.between(now_s - STALE_S, now_s)
        return rows.item(-1) if len(rows) else None, history.latest("pitch_deg", now_s)
