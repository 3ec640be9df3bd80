"""The steady heel, against the angle at which the deck edge goes under."""

import math
from dataclasses import dataclass

from edge.config.tables import Config
from edge.messages.reports import Level
from edge.monitor.alarms import Alarms, Finding
from edge.monitor.history import History
from edge.monitor.hysteresis import SHARE_OF_LIMIT
from edge.monitor.motion.apparent_heel import Turn
from edge.monitor.motion.steady import Steady
from edge.monitor.warnings.sides import side
from edge.words.phrase import joined, say
from estimators.motion.heel import SPANS

CODE = "heel"
# Shares of the angle at which the deck edge goes under. A lift is held to half of her freeboard,
# and by 46 CFR 28.545 to 10 degrees. At the deck edge it is four fifths of what capsizes her.
CAUTION_SHARE, DANGER_SHARE = 0.5, 0.75
MOST_CAUTION_DEG, MOST_DANGER_DEG, MOST_IN_A_TURN_DEG = 10.0, 12.0, 15.0
LEAST_EDGE_DEG = 6.0  # the waves alone move the steady heel by a degree or two
TIDE_DEGPS = 1 / 60  # the fastest that a falling tide lays her over


@dataclass(frozen=True)
class HeelLimits:
    caution_deg: float
    danger_deg: float
    turning_deg: float  # a danger, even if a turn could have caused it
    freeboard_m: float | None
    beam_m: float

    @classmethod
    def of(cls, config: Config) -> "HeelLimits":
        vessel, settings = config.vessel, config.warnings
        edge_deg = math.degrees(math.atan2(vessel.freeboard_m or math.inf, vessel.beam_m / 2))
        least_deg = max(edge_deg, LEAST_EDGE_DEG)
        danger_deg = min(DANGER_SHARE * least_deg, MOST_DANGER_DEG)
        caution_deg = min(CAUTION_SHARE * least_deg, MOST_CAUTION_DEG)
        turning_deg = min(max(edge_deg, danger_deg), MOST_IN_A_TURN_DEG)
        if settings.heel_danger_deg:
            danger_deg = turning_deg = settings.heel_danger_deg
            caution_deg = min(caution_deg, danger_deg * CAUTION_SHARE / DANGER_SHARE)
        elif settings.heel_caution_deg:  # which was set to let her work at that angle
            asked_deg = settings.heel_caution_deg * DANGER_SHARE / CAUTION_SHARE
            danger_deg = min(max(danger_deg, asked_deg), turning_deg)
        caution_deg = min(settings.heel_caution_deg or caution_deg, danger_deg)
        angles = round(caution_deg, 1), round(danger_deg, 1), round(turning_deg, 1)
        return cls(*angles, vessel.freeboard_m, vessel.beam_m)

    def freeboard_left_m(self, heel_deg: float | None) -> float | None:
        """On the low side, as if her sides were upright. Negative once the deck edge is under."""
        if self.freeboard_m is None or heel_deg is None:
            return None
        return self.freeboard_m - self.beam_m / 2 * math.tan(math.radians(min(abs(heel_deg), 60)))


class HeelWarning:
    def __init__(self, config: Config, span_s: float, alarms: Alarms) -> None:
        self.limits, self._length_m = HeelLimits.of(config), config.vessel.length_m
        self._span_s, self._alarms = span_s, alarms
        self._seen_s = self._within_s = -math.inf  # and when she was last within the caution angle
        self._ground_deg = 0.0  # the heel that drying out accounts for

    def see(self, history: History, steady: Steady) -> None:
        time_s, limits, was = steady.time_s, self.limits, self._alarms.level(CODE)
        size_deg = self._off_the_ground_deg(steady, warned=was is not None)
        if size_deg < limits.caution_deg or time_s - self._seen_s > self._span_s:
            self._within_s = time_s
        self._seen_s = time_s
        if not was and size_deg < limits.caution_deg:
            return
        level: Level | None
        if was == "danger" and size_deg >= SHARE_OF_LIMIT.to_stay * limits.danger_deg:
            level = was
        else:
            level = self._passed(history, steady, size_deg, was)
            if not level and was and size_deg >= SHARE_OF_LIMIT.to_stay * limits.caution_deg:
                level = "caution"
        self._alarms.see(CODE, time_s, level and Finding(level, self._text(steady), size_deg))

    def _off_the_ground_deg(self, steady: Steady, warned: bool) -> float:
        """Glassy water reads as the ground, so only what comes as slowly as a tide is excused."""
        where = self._alarms.circumstances
        if not where.dried_out:
            self._ground_deg = 0.0
        elif not warned:
            most_deg = TIDE_DEGPS * (steady.time_s - self._seen_s)
            most_deg = math.inf if where.maybe_dried_out else most_deg
            self._ground_deg += min(max(steady.heel_deg - self._ground_deg, -most_deg), most_deg)
        return min(abs(steady.heel_deg), abs(steady.heel_deg - self._ground_deg))

    def _passed(
        self, history: History, steady: Steady, size_deg: float, was: Level | None
    ) -> Level | None:
        """A turn excuses a heel until the deck edge goes under."""
        limits = self.limits
        lasting = was is None and steady.time_s - self._within_s >= self._span_s
        if not lasting and size_deg < limits.danger_deg:
            return None
        turns = [Turn(history, steady.time_s, n * self._span_s, self._length_m) for n in SPANS]
        harmless_deg = max(turn.harmless_deg(steady.heel_deg, steady.from_imu) for turn in turns)
        unexplained_deg = size_deg - max(turn.heel_deg for turn in turns)
        if size_deg - harmless_deg >= limits.turning_deg or unexplained_deg >= limits.danger_deg:
            return "danger"
        return "caution" if lasting and unexplained_deg >= limits.caution_deg else None

    def _text(self, steady: Steady) -> str:
        text = say("warnings.heel", angle=abs(steady.heel_deg), side=side(steady.heel_deg))
        if (left_m := self.limits.freeboard_left_m(steady.heel_deg)) is None:
            return text
        under = left_m < 0.01
        left = say("warnings.edge_under") if under else say("warnings.freeboard", left=left_m)
        return joined([text, left])
