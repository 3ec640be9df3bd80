"""How much of a reading could be mooring lines. They stiffen the roll, and no sensor weighs them.

A vessel holding station at sea moves just as one at an exposed quay does, so the question is not
whether she is moored, but how much lines could be adding if she is.
"""

import math
from collections import deque

import numpy as np

from edge.messages.reports import STILL_WATER_M
from edge.monitor.history import History
from edge.monitor.hysteresis import Threshold
from estimators.motion.mooring import is_bumped, swing_deg, tilting_degps

WINDOW_S = 62.0
UNDER_WAY_KN = 0.5  # made good over the window: a boat that drifts this fast is not tied up
CIRCLING_KN = 1.0  # a vessel that never goes slower is under way, even if she makes nothing good
FIXED_KN, FIXED_SWING_DEG = 0.15, 15.0
HARBOUR_M = 1.0  # significant heave
SLACK = Threshold(1.0, 1.25)  # each of those is this much harder to leave than to enter
LIVELY_DEGPS = Threshold(1.5, 0.8)  # of roll and pitch together, rms
REMEMBERED = 18  # reports
BUMPED_SHARE = 0.5  # of them; one blow stays in the window for a third

# The most that lines are taken to add to the GM of a lively vessel that neither bumps nor snatches.
ON_STATION_M = 1.0  # she is known to stay in one place: three times what the simulated lines add
IN_A_CHOP_M = 0.25  # nothing says that she stays in one place, but she heaves little

FREE_READINGS = 12  # in a row, under way, to show what she reads with no lines on
LONGEST_GAP_S, LONGEST_STOP_S = 60.0, 3600.0  # after either, her loading may be another
MILES_PER_DEGREE = 60.0


def _run_kn(history: History, now_s: float) -> float:
    """From the first position in the window to the last. Infinite if there are none."""
    (time_s, north), (_, east) = (
        history.rows(channel, now_s - WINDOW_S, now_s) for channel in ("lat_deg", "lon_deg")
    )
    if len(east) < 2 or len(time_s) < 2 or time_s[-1] - time_s[0] < WINDOW_S / 2:
        return math.inf
    across = ((east[-1] - east[0] + 180) % 360 - 180) * math.cos(math.radians(north[0]))
    miles = MILES_PER_DEGREE * math.hypot(north[-1] - north[0], across)
    return 3600 * miles / (time_s[-1] - time_s[0])


def _made_good_kn(history: History, now_s: float) -> float | None:
    """By speed and course where there are both, since a receiver's position wanders."""
    (time_s, speed), (course_s, course) = (
        history.rows(channel, now_s - WINDOW_S, now_s) for channel in ("sog_kn", "cog_deg")
    )
    if len(time_s) < 2 or time_s[-1] - time_s[0] < WINDOW_S / 2:
        return None
    if len(course_s) < len(time_s) / 2:  # many receivers give no course when at rest
        # The roll swings the antenna, which is speed too.
        made_good_kn = min(float(np.median(speed)), _run_kn(history, now_s))
    else:
        way = np.interp(time_s, course_s, np.exp(1j * np.radians(course)))
        made_good_kn = float(abs(np.mean(speed * way)))
    slowest_kn = float(np.percentile(speed, 10))
    return slowest_kn if slowest_kn > CIRCLING_KN else made_good_kn


class _RiseSinceUnderWay:
    """Lines that are made fast lift the reading. While none has lifted it, none is in it."""

    def __init__(self) -> None:
        self._free_m: deque[float] = deque(maxlen=FREE_READINGS)
        self._free_s = self._last_s = -math.inf
        self._lowest_m = self._rise_m = math.inf

    def update(self, now_s: float, gm_m: float | None, under_way: bool) -> float:
        """Infinite unless the readings have run unbroken since she was under way."""
        if gm_m is None:
            return math.inf
        if now_s - self._last_s > LONGEST_GAP_S:
            self._free_s = -math.inf
            self._free_m.clear()
        self._last_s = now_s
        if under_way:
            self._free_m.append(gm_m)
        else:
            self._free_m.clear()
        if len(self._free_m) == FREE_READINGS:
            self._free_s, self._lowest_m, self._rise_m = now_s, min(self._free_m), 0.0
        # What lines once added stays counted, even when a loss of GM brings the reading down.
        self._lowest_m = min(self._lowest_m, gm_m - self._rise_m)
        self._rise_m = max(self._rise_m, gm_m - self._lowest_m)
        return self._rise_m if now_s - self._free_s <= LONGEST_STOP_S else math.inf


class Mooring:
    def __init__(self) -> None:
        self._bumps: deque[bool] = deque(maxlen=REMEMBERED)
        self._rise = _RiseSinceUnderWay()
        self._suspected = self._lively = False

    def lines_m(
        self, history: History, now_s: float, heave_m: float | None, gm_m: float | None
    ) -> float:
        """The most that lines may be adding to the reading `gm_m`: from 0 to infinity."""
        slack = SLACK.at(self._suspected)
        made_good_kn = _made_good_kn(history, now_s)
        under_way = made_good_kn is not None and made_good_kn > UNDER_WAY_KN * slack
        rise_m = self._rise.update(now_s, gm_m, under_way)
        if under_way:
            self._bumps.clear()
            self._suspected = False
            return 0.0
        _, heading = history.rows("heading_deg", now_s - WINDOW_S, now_s)
        fixed = made_good_kn is not None and made_good_kn < FIXED_KN * slack
        if fixed and len(heading):
            fixed = bool(np.ptp(np.unwrap(heading, period=360)) < FIXED_SWING_DEG * slack)
        if (motion := history.inertial(now_s, WINDOW_S)) and motion.duration_s > WINDOW_S / 2:
            self._bumps.append(is_bumped(motion))
            tilting = tilting_degps(motion) > LIVELY_DEGPS.at(self._lively)
            self._lively = tilting or swing_deg(motion) > FIXED_SWING_DEG
            heave_m = heave_m or 0.0  # an IMU will soon tell, and until then she may be moored
        else:
            self._bumps.clear()
            self._lively = False
        bumped = sum(self._bumps) * slack > BUMPED_SHARE * len(self._bumps)
        if heave_m is None:
            self._suspected = bool(fixed)
        else:
            self._suspected = heave_m < (HARBOUR_M if fixed or bumped else STILL_WATER_M) * slack
        if not self._suspected:
            return 0.0
        if bumped or not heave_m:
            return math.inf
        if not fixed:
            return IN_A_CHOP_M if self._lively else math.inf
        if heave_m < STILL_WATER_M:
            return math.inf
        return min(rise_m, ON_STATION_M if self._lively else math.inf)
