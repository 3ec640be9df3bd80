"""The steady heel, twice a second, from the IMU or else the compass."""

import math
from typing import NamedTuple

from edge.monitor.history import STALE_S, History
from edge.monitor.motion.track import AttitudeTrack, News
from edge.monitor.motion.upright import Upright
from estimators.motion.attitude import Attitudes
from estimators.motion.heel import ImuHeel, SteadyHeel

# The shortest mean is about a roll and a half, since a sound boat's period in seconds is near her
# beam in metres. It does not use the measured period, so it works when the GM estimate does not.
SPAN_S_PER_BEAM_M, SPANS_S = 1.4, (6.0, 12.0)
LEARNT_EVERY_S = 5.0
CATCH_UP_S = 200.0  # of the compass's past, to learn the sea from when the IMU falls silent


class Steady(NamedTuple):
    time_s: float
    heel_deg: float  # starboard down
    from_imu: bool


class SteadyTrack:
    def __init__(self, beam_m: float, track: AttitudeTrack) -> None:
        self._track = track
        self.span_s = min(max(SPAN_S_PER_BEAM_M * beam_m, SPANS_S[0]), SPANS_S[1])
        self.upright = Upright()
        self._imu, self._compass = ImuHeel(self.span_s), SteadyHeel(self.span_s)
        self._levelling: object = None
        self._imu_s = self._compass_s = -math.inf  # how far each has been read
        self._newest: Steady | None = None

    def advance(self, history: History, news: News, as_usual: bool = True) -> list[Steady]:
        """What the IMU reads when she is upright is learnt only while she floats `as_usual`."""
        found = self._from_imu(history, news.imu, as_usual) if news.imu else []
        if news.compass and news.compass[0][-1] > self._imu_s + STALE_S:
            found += self._from_compass(news.compass[0][0] - CATCH_UP_S)
        if found:
            self._newest = found[-1]
        return found

    def heel_deg(self, now_s: float) -> float | None:
        newest = self._newest
        return newest.heel_deg if newest and now_s - newest.time_s <= STALE_S + 1 else None

    def _from_imu(self, history: History, new: Attitudes, as_usual: bool) -> list[Steady]:
        if self._track.levelling != self._levelling:
            self._levelling, self._imu = self._track.levelling, ImuHeel(self.span_s)
        found = []
        for time_s, heel_deg in self._imu.follow(new).tolist():
            if math.isnan(heel_deg):
                continue
            self._imu_s = time_s
            if not history.calibration.level_accel_mps2:
                if as_usual and time_s % LEARNT_EVERY_S == 0:
                    self.upright.see(heel_deg, LEARNT_EVERY_S)
                heel_deg = self.upright.true_heel_deg(heel_deg)
            found.append(Steady(time_s, heel_deg, True))
        return found

    def _from_compass(self, since_s: float) -> list[Steady]:
        time_s, rolls = self._track.compass.trace.between(max(self._compass_s, since_s), math.inf)
        if len(time_s):
            self._compass_s = time_s[-1]
        return [
            Steady(at_s, heel_deg, False)
            for at_s, heel_deg in self._compass.follow(time_s, rolls[:, 0])[:, :2].tolist()
            if at_s > self._imu_s + STALE_S and not math.isnan(heel_deg)
        ]
