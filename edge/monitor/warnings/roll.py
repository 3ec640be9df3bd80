"""Warnings of heavy rolling, and of a roll that is building in resonance."""

import math
from collections import deque

import numpy as np

from edge.config.warnings import WarningSettings
from edge.messages.reports import REPORT_INTERVAL_S
from edge.monitor.alarms import Alarms, Finding
from edge.monitor.hysteresis import SHARE_OF_LIMIT
from edge.words.phrase import say
from estimators.motion.figures import Swings
from estimators.motion.resonance import Resonance, resonance

RECENT_SWINGS, RECENT_WITHIN_S = 10, 120.0  # five rolls: longer than most groups of waves
HEAVY_SWINGS = 8  # fewer are no pattern yet
USUAL_FROM_S, USUAL_UNTIL_S, USUAL_REPORTS = 660.0, 60.0, 6  # ago: what the roll has built from
# In any sea near her own period, one group of waves doubles her roll now and then, and passes.
SYNCHRONOUS_LASTS_S = 60.0
NATURAL_PERIOD_KEPT_S = 900.0  # a violent roll may be just what hides it

RESONANCES: dict[Resonance, str] = {
    "synchronous": "synchronous_roll",
    "parametric": "parametric_roll",
}


class RollWarnings:
    def __init__(self, settings: WarningSettings, alarms: Alarms) -> None:
        self._settings, self._alarms = settings, alarms
        self._earlier: deque[tuple[float, float]] = deque(
            maxlen=round(USUAL_FROM_S / REPORT_INTERVAL_S) + 1
        )
        self._natural: tuple[float, float | None] = (-math.inf, None)
        self._built_s = math.inf  # since when the roll has been in resonance

    def update(
        self, now_s: float, rolls: Swings | None, natural_s: float | None, encounter_s: float | None
    ) -> None:
        if natural_s is not None or now_s - self._natural[0] > NATURAL_PERIOD_KEPT_S:
            self._natural = (now_s, natural_s)
        if rolls is not None:
            self._alarms.see("heavy_rolling", now_s, self._heavy(rolls))
            kind, finding = self._resonant(now_s, rolls, encounter_s) or (None, None)
            self._built_s = min(self._built_s, now_s) if kind else math.inf
            brief = now_s - self._built_s < SYNCHRONOUS_LASTS_S
            if kind == "synchronous" and brief and not self._alarms.level(RESONANCES[kind]):
                finding = None
            for each, code in RESONANCES.items():
                self._alarms.see(code, now_s, finding if each == kind else None)

    def _heavy(self, rolls: Swings) -> Finding | None:
        share = SHARE_OF_LIMIT.at(self._alarms.level("heavy_rolling") is not None)
        if len(rolls) < HEAVY_SWINGS:
            return None
        if rolls.significant_deg < share * self._settings.heavy_roll_deg:
            return None
        angle_deg = float(rolls.significant_deg)
        return Finding("caution", say("warnings.heavy_rolling", angle=angle_deg), angle_deg)

    def _resonant(
        self, now_s: float, rolls: Swings, encounter_s: float | None
    ) -> tuple[Resonance, Finding] | None:
        recent = rolls.after(now_s - RECENT_WITHIN_S)
        if len(recent) < RECENT_SWINGS:
            self._earlier.append((now_s, float(recent.amplitude_deg.sum()) / max(1, len(recent))))
            return None
        recent = recent.after(recent.end_s[-RECENT_SWINGS])
        amplitude_deg = float(recent.amplitude_deg.mean())
        self._earlier.append((now_s, amplitude_deg))
        least_deg = self._settings.resonance_roll_deg
        if any(map(self._alarms.level, RESONANCES.values())):
            least_deg *= SHARE_OF_LIMIT.to_stay
        elif amplitude_deg >= least_deg:
            usual = [a for t, a in self._earlier if USUAL_UNTIL_S <= now_s - t <= USUAL_FROM_S]
            if len(usual) < USUAL_REPORTS:
                return None
            least_deg = max(least_deg, self._settings.resonance_growth * float(np.median(usual)))
        if amplitude_deg < least_deg or encounter_s is None:
            return None
        kind = resonance(recent.period_s, self._natural[1], encounter_s)
        if kind is None:
            return None
        text = say("warnings.resonance", angle=amplitude_deg)
        return kind, Finding("caution", text, amplitude_deg)
