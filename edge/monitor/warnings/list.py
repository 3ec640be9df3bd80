"""Warnings of a list that lasts, and of one that grows.

`sensor` stands for the sensor and its levelling. When that changes, the list steps.
"""

import math
from collections import defaultdict, deque

import numpy as np

from edge.config.warnings import WarningSettings
from edge.messages.reports import REPORT_INTERVAL_S
from edge.monitor.alarms import Alarms, Finding
from edge.monitor.hysteresis import SHARE_OF_LIMIT
from edge.monitor.warnings.sides import side
from edge.words.phrase import say
from estimators.motion.growth import Growth, Trend
from estimators.signals.series import Array

DANGER_TIMES, DANGER_LASTING_S = 2.0, 30.0
GROWTH_BLOCK, GROWTH_LENGTHS = 12, 5  # growth over spans from six minutes to eight hours
GROWN_SHARE = 0.5  # of the list worth a warning; the wind alone swings her by less
HOUR_S = 3600.0
# Hauls that happen to grow look like a growing list, but she rights herself between them. Through
# this much of the span a true one keeps this share of its size. Set on 1,000 hours of random hauls.
UNRIGHTED_SPAN, UNRIGHTED_SHARE = 2 / 3, 0.5
# In harbour, a list that has grown within this time may be loading, until it is this large.
LOADING_S, LOADED_SHARE = 2 * HOUR_S, 0.75
UPRIGHT_EVERY_S, UPRIGHTS_KEPT = 600.0, 72  # for longer than the slowest growth


class LastingList:
    code = "list"

    def __init__(self, settings: WarningSettings, alarms: Alarms) -> None:
        self._settings, self._alarms = settings, alarms
        self._recent: deque[tuple[float, float, float]] = deque(
            maxlen=math.ceil(settings.list_lasting_s / REPORT_INTERVAL_S) + 1
        )
        self._sensor: object = None

    def update(self, now_s: float, list_deg: float, doubt_deg: float, sensor: object) -> None:
        """`doubt_deg` is how much of the list may be a turn's, or the sensor's."""
        if sensor != self._sensor:
            self._sensor = sensor
            self._recent.clear()
        self._recent.append((now_s, list_deg, doubt_deg))
        near = abs(list_deg) >= SHARE_OF_LIMIT.to_stay * self._settings.list_deg
        if near or self._alarms.level(self.code):
            time_s, lists_deg, doubts_deg = np.array(self._recent).T
            self._alarms.see(self.code, now_s, self._judge(now_s - time_s, lists_deg, doubts_deg))

    def _judge(self, age_s: Array, lists_deg: Array, doubt_deg: Array) -> Finding | None:
        list_deg, limit_deg = float(lists_deg[-1]), self._settings.list_deg
        sure_deg = lists_deg * np.sign(list_deg) - doubt_deg
        level = self._alarms.level(self.code)

        def over(least_deg: float, seconds: float, kept: bool) -> bool:
            if kept:  # a turn excuses a new list, but does not end one
                return bool(abs(list_deg) - doubt_deg.min() >= SHARE_OF_LIMIT.to_stay * least_deg)
            seen = sure_deg[age_s <= seconds]
            # The median lets neither a lull nor a gap begin the count again.
            enough = age_s[0] >= seconds and len(seen) * REPORT_INTERVAL_S > seconds / 2
            steady = enough and seen.min() >= SHARE_OF_LIMIT.to_stay * least_deg
            return bool(steady and np.median(seen) >= least_deg)

        text = say("warnings.list", angle=abs(list_deg), side=side(list_deg))
        if over(DANGER_TIMES * limit_deg, DANGER_LASTING_S, level == "danger"):
            return Finding("danger", text, abs(list_deg))
        if over(limit_deg, self._settings.list_lasting_s, level is not None):
            return Finding("caution", text, abs(list_deg))
        return None


class GrowingList:
    code = "list_growing"

    def __init__(self, settings: WarningSettings, alarms: Alarms) -> None:
        self._settings, self._alarms = settings, alarms
        self._trends: dict[object, Trend] = {}  # one for each sensor, so a dropout loses nothing
        self._lists_deg: deque[float] = deque(maxlen=round(HOUR_S / REPORT_INTERVAL_S))
        self._uprights: defaultdict[object, deque[tuple[float, float]]] = defaultdict(
            lambda: deque(maxlen=UPRIGHTS_KEPT)
        )
        self._warned_from_deg: dict[object, float] = {}  # the upright of the warning in force

    def update(
        self, now_s: float, list_deg: float | None, upright_deg: float, sensor: object
    ) -> None:
        """`upright_deg` is what the sensor is thought to read when she has no list."""
        settings, where = self._settings, self._alarms.circumstances
        if where.paused or where.dried_out:
            list_deg = None
        if sensor not in self._trends:
            self._trends[sensor] = Trend(
                REPORT_INTERVAL_S, GROWTH_BLOCK, GROWTH_LENGTHS, settings.list_growth_deg
            )
        growths = self._trends[sensor].add(list_deg)
        for other in self._trends.keys() - {sensor}:
            self._trends[other].add(None)
        if list_deg is None:
            return
        if now_s % UPRIGHT_EVERY_S == 0:
            self._uprights[sensor].append((now_s, upright_deg))
        self._lists_deg.append(list_deg - upright_deg)
        if not self._alarms.level(self.code):
            self._warned_from_deg.clear()
        finding = None
        for growth in growths:
            from_deg = self._upright_before(now_s, growth, sensor, upright_deg)
            from_deg = self._warned_from_deg.get(sensor, from_deg)
            if finding := self._judge(now_s, growth, list_deg - from_deg, from_deg):
                self._warned_from_deg[sensor] = from_deg
                break
        if not finding and self._alarms.level(self.code) == "danger":
            # At her berth it is not over because it has stopped: she may be lying on her lines.
            from_deg = self._warned_from_deg.get(sensor, upright_deg)
            finding = self._while_she_lists(list_deg - from_deg)
        self._alarms.see(self.code, now_s, finding)

    def _upright_before(
        self, now_s: float, growth: Growth, sensor: object, upright_deg: float
    ) -> float:
        """An IMU that was never levelled learns its upright, and so follows a list that creeps."""
        if growth.over_s < HOUR_S:
            return upright_deg
        since = (deg for at_s, deg in self._uprights[sensor] if not growth.begun_after(at_s, now_s))
        return next(since, upright_deg)

    def _while_she_lists(self, list_deg: float) -> Finding | None:
        if not self._alarms.circumstances.moored:
            return None
        if abs(list_deg) < SHARE_OF_LIMIT.to_stay * GROWN_SHARE * self._settings.list_deg:
            return None
        text = say("warnings.list", angle=abs(list_deg), side=side(list_deg))
        return Finding("caution", text, abs(list_deg))

    def _judge(
        self, now_s: float, growth: Growth, list_deg: float, upright_deg: float
    ) -> Finding | None:
        first_deg, last_deg = growth.first - upright_deg, growth.last - upright_deg
        at_sea = growth.begun_after(self._alarms.circumstances.moored_s, now_s)
        share = GROWN_SHARE if at_sea or growth.over_s > LOADING_S else LOADED_SHARE
        if abs(last_deg) < max(abs(first_deg), share * self._settings.list_deg):
            return None
        if list_deg / last_deg <= SHARE_OF_LIMIT.to_stay:
            return None
        figures = {"side": side(last_deg), "angle": abs(last_deg - first_deg)}
        if growth.over_s < HOUR_S:
            lately = list(self._lists_deg)[
                -round(UNRIGHTED_SPAN * growth.over_s / REPORT_INTERVAL_S) :
            ]
            if min(each / last_deg for each in lately) < UNRIGHTED_SHARE:
                return None
            text = say("warnings.growing", **figures, minutes=growth.over_s / 60)
        else:
            text = say("warnings.creeping", **figures, hours=growth.over_s / HOUR_S)
        return Finding("caution", text, abs(list_deg))
