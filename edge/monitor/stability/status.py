"""From a checked reading to warnings and a status that do not flicker."""

from dataclasses import dataclass, replace

from edge.messages.reports import Condition, Status
from edge.monitor.hysteresis import Threshold
from edge.monitor.stability.checks import Check, Reading, check
from edge.monitor.stability.limit import Limit
from edge.words.phrase import joined, say

# Chances that GM is under the limit.
DANGER_CHANCE = Threshold(0.7, 0.4)
CAUTION_CHANCE = Threshold(0.3, 0.15)
OK_CHANCE = Threshold(0.04, 0.08)
CAUTION_MARGIN = Threshold(1.15, 1.22)  # GM over the limit that is too close to it
REPORTS_TO_CLEAR = 3  # in a row, before a danger is lifted
FALLEN_CHANCE, WATER_CHANCE = Threshold(0.9, 0.3), Threshold(0.6, 0.3)
# The warning of water stands for the first time after the chance has fallen, since no pump clears a
# hold faster. It stands for the second if she cannot be read: the crew has then had time to look.
PUMPING_S, UNSEEN_S = 300.0, 1800.0
# These signs come and go with the wave groups, so they are kept for a while.
LINGERING, SETTLED_S = ("rising", "maybe_water", "lower", "falling", "poor_fit"), 60.0

FROM_THE_FIGURE = ("under_limit", "near_limit", "gm_falling")


@dataclass(frozen=True)
class Verdict:
    status: Status
    code: str
    reason: str
    failed: tuple[Check, ...] = ()
    warnings: tuple[Condition, ...] = ()


class Judge:
    def __init__(self) -> None:
        self.status: Status = "unknown"
        self.has_water = self._is_falling = False
        self._water_s, self._clear_reports = 0.0, 0
        self._change: tuple[float, tuple[Check, ...]] = (0.0, ())

    def update(self, now_s: float, reading: Reading, limit: Limit, in_harbour: bool) -> Verdict:
        if changing := tuple(each for each in reading.failed if each.code in LINGERING):
            self._change = now_s, changing
        elif reading.estimate and now_s - self._change[0] <= SETTLED_S:
            reading = replace(reading, failed=(*reading.failed, *self._change[1]))
        warnings = self._water(now_s, reading, in_harbour) + self._fall(reading, limit)
        if self.has_water:
            reading = replace(reading, failed=(check("free_water"), *reading.failed))
        verdict = self._weigh(reading, limit, warnings)
        if reading.failed or warnings:
            verdict = replace(verdict, failed=reading.failed or verdict.failed, warnings=warnings)
        if self.status == "danger" and verdict.status != "danger":
            # Only a reading that passes every check is good news. Losing the signal is no news.
            self._clear_reports = 0 if verdict.failed else self._clear_reports + 1
            if verdict.failed:
                reason = joined([say("stability.not_recovered"), verdict.failed[0].text])
                return replace(verdict, status="danger", code="not_recovered", reason=reason)
            if self._clear_reports < REPORTS_TO_CLEAR:
                reason = say("stability.recovering")
                return replace(verdict, status="danger", code="recovering", reason=reason)
        self.status, self._clear_reports = verdict.status, 0
        return verdict

    def _water(self, now_s: float, reading: Reading, in_harbour: bool) -> tuple[Condition, ...]:
        chance = reading.chance_of_water
        if chance is not None and chance >= WATER_CHANCE.at(self.has_water):
            self.has_water, self._water_s = True, now_s
        elif now_s - self._water_s > (UNSEEN_S if chance is None and not in_harbour else PUMPING_S):
            self.has_water = False
        return (Condition("free_water", "caution", say("stability.free_water")),) * self.has_water

    def _fall(self, reading: Reading, limit: Limit) -> tuple[Condition, ...]:
        found, belief = reading.able_to_fall, reading.belief
        needed = FALLEN_CHANCE.at(self._is_falling)
        self._is_falling = bool(found and belief and belief.chance_fallen >= needed)
        if not (self._is_falling and found and belief):
            return ()
        before_m = limit.gyradius.gm_m(belief.highest_radps)
        text = say("stability.gm_falling", before=before_m, gm=found.gm_m)
        return (Condition("gm_falling", "caution", text),)

    def _weigh(self, reading: Reading, limit: Limit, warnings: tuple[Condition, ...]) -> Verdict:
        was, found = self.status, reading.able_to_warn
        if found and found.chance_below >= DANGER_CHANCE.at(was == "danger" or self._is_falling):
            side = "under" if found.gm_m < limit.gm_m else "near"
            return Verdict("danger", "under_limit", limit.words(found, side))
        if warnings:
            return Verdict("caution", warnings[0].code, warnings[0].text)
        warned = was in ("caution", "danger")
        if found and (
            found.chance_below >= CAUTION_CHANCE.at(warned)
            or found.gm_m < CAUTION_MARGIN.at(warned) * limit.gm_m
        ):
            return Verdict("caution", "near_limit", limit.words(found, "near"))
        if reading.failed or not found:
            first, *_ = failed = reading.failed or (check("hidden"),)
            return Verdict("unknown", first.code, first.text, failed)
        if found.chance_below <= OK_CHANCE.at(was == "ok"):
            return Verdict("ok", "above_limit", limit.words(found, "above"))
        reason = limit.words(found, "uncertain")
        return Verdict("unknown", "uncertain", reason, (check("uncertain", reason),))
