"""The life of every alarm: raised, worsened, answered, ended, and resumed after a restart.

A warning only says how bad things are now. What follows from that is decided here, by the rules
of `edge.messages.alarm_table`. The crew's station sounds each event, and holds their answer to it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from edge.messages.alarm_table import rank_of, rules_of
from edge.messages.reports import Alarm, Condition, Level
from edge.monitor.circumstances import Circumstances
from edge.words.wire import restored, said

UNSEEN_S = 120.0  # a caution outlives its signal by this long; a danger, until it is seen to end
ONE_BLOW_S = 20.0  # what follows within this time, unless the crew have answered, is no news
UNDATED_S = 60.0  # a saved danger of unknown age waits this long for a date, or for evidence


@dataclass(frozen=True)
class Finding:
    """How bad one thing is now."""

    level: Level
    text: str
    size: float | None = None  # larger is worse, in the units of the table's `worse_by`
    anew: bool = False  # it has happened again, or in a new place
    weak: bool = False  # the evidence is too poor to wake anyone on
    part_of: str | None = None


@dataclass
class _Life:
    """It is kept after the end, to tell the same thing's return from something worse."""

    condition: Condition
    size: float | None  # as the crew were last told
    sounded_s: float
    bad_s: float  # when it was last seen at its level
    ended_s: float | None = None
    held_until_s: float = -math.inf  # resumed, and not yet to be told
    is_news: bool = True  # since the leans were last joined
    stands_alone: bool = False  # no graver lean speaks for it


class Alarms:
    def __init__(self, run: str | None, circumstances: Circumstances) -> None:
        self._run, self.circumstances = run, circumstances
        self._lives: dict[str, _Life] = {}
        self._trip = circumstances.trip
        self._silenced: list[str] = []
        self._acknowledged: list[str] = []
        self._told: dict[str, Condition] = {}
        self._told_answered: dict[str, str] = {}  # the event, by code

    def _standing(self, code: str) -> _Life | None:
        life = self._lives.get(code)
        return life if life and life.ended_s is None else None

    def level(self, code: str) -> Level | None:
        life = self._standing(code)
        return life.condition.level if life else None

    def see_answers(self, answers: dict[str, Any]) -> None:
        self._silenced = answers.get("silenced", [])
        self._acknowledged = answers.get("acknowledged", [])
        self.circumstances.pause_min = answers.get("pause_min")

    def see(self, code: str, now_s: float, found: Finding | None) -> None:
        """None is evidence that all is well. With no evidence either way, do not call."""
        life, rules = self._standing(code), rules_of(code)
        if found is None:
            if life and now_s - life.bad_s >= rules.ends_after_s:
                life.ended_s = now_s
        elif life:
            self._go_on(life, now_s, found)
        elif self.circumstances.allow(rules):
            self._raise(code, now_s, found)

    def _level_here(self, code: str, found: Finding) -> Level:
        unattended = self.circumstances.moored and rules_of(code).wakes == "moored"
        return "danger" if unattended and not found.weak else found.level

    @staticmethod
    def _has_grown(life: _Life, found: Finding) -> bool:
        if life.size is None or found.size is None:
            return False
        return found.size >= life.size + rules_of(life.condition.code).worse_by

    def _raise(self, code: str, now_s: float, found: Finding) -> None:
        level, size, again = self._level_here(code, found), found.size, 0
        if last := self._lives.get(code):
            worse = found.anew or self._has_grown(last, found)
            again = last.condition.again + worse
            if not worse and level == last.condition.level == "caution":
                size = last.size if self._is_recent(last, now_s) else size
        condition = Condition(code, level, found.text, again, found.part_of)
        self._lives[code] = _Life(condition, size, now_s, now_s)
        self._told_answered.pop(code, None)

    @staticmethod
    def _is_recent(life: _Life, now_s: float) -> bool:
        within_s = rules_of(life.condition.code).same_within_s
        return life.ended_s is None or now_s - life.ended_s <= within_s

    def _is_one_blow(self, life: _Life, now_s: float) -> bool:
        answered = life.condition.event in (*self._silenced, *self._acknowledged)
        return now_s - life.sounded_s < ONE_BLOW_S and not answered

    def _go_on(self, life: _Life, now_s: float, found: Finding) -> None:
        was, one_blow = life.condition, self._is_one_blow(life, now_s)
        worse = found.anew or (self._has_grown(life, found) and not one_blow)
        # A caution that she brought into harbour with her is no worse for that.
        level = self._level_here(was.code, found) if worse or was.level == "danger" else found.level
        easing = (was.level, level) == ("danger", "caution")
        if easing and now_s - life.bad_s < rules_of(was.code).ends_after_s:
            return
        if not easing and (worse or level != was.level):
            life.sounded_s, life.is_news = now_s, True
        if worse or level != was.level or life.size is None:
            life.size = found.size
            self._told_answered.pop(was.code, None)
        elif one_blow and found.size is not None:
            life.size = max(life.size, found.size)
        life.bad_s, life.held_until_s = now_s, -math.inf
        again = was.again + (worse and not easing)
        life.condition = Condition(was.code, level, found.text, again, found.part_of)

    def conditions(self, now_s: float) -> list[Condition]:
        """Those in force, by rank. None is left out for being part of another."""
        new_trip, self._trip = self._trip != self.circumstances.trip, self.circumstances.trip
        standing = []
        for code, life in self._lives.items():
            was = life.condition
            lapsed = was.level == "caution" and now_s - life.bad_s > UNSEEN_S
            if life.ended_s is None and (lapsed or self._is_paused(code)):
                life.ended_s = now_s
            if new_trip and self._is_recent(life, now_s) and life.sounded_s < now_s:
                life.condition, life.sounded_s = replace(was, again=was.again + 1), now_s
            if life.ended_s is None and now_s >= life.held_until_s:
                standing.append(life)
        standing.sort(key=lambda life: rank_of(life.condition.code))
        self._join([life for life in standing if rules_of(life.condition.code).lean], now_s)
        return [life.condition for life in standing]

    def _is_paused(self, code: str) -> bool:
        return self.circumstances.paused and rules_of(code).pausable

    def _join(self, leans: list[_Life], now_s: float) -> None:
        """The gravest lean speaks for the others, but never for news that it does not hold."""
        leans.sort(key=lambda life: life.condition.level != "danger")
        speaker: _Life | None = None
        for place, life in enumerate(leans):
            if life.is_news or life.stands_alone:
                graver = [each for each in leans[:place] if life.is_news or each.is_news]
                life.stands_alone = not any(self._covers(each, life, now_s) for each in graver)
            if speaker is None or life.stands_alone:
                speaker = life
            part_of = None if speaker is life else speaker.condition.code
            if part_of != life.condition.part_of:
                life.condition = replace(life.condition, part_of=part_of)
        for life in leans:
            life.is_news = False

    def _covers(self, graver: _Life, life: _Life, now_s: float) -> bool:
        theirs, mine = rules_of(graver.condition.code), rules_of(life.condition.code)
        if mine.lean == "event":  # a loll needs other action than a knockdown
            return False
        if graver.condition.level != life.condition.level:
            return True
        # The steady heel lags behind a knockdown, however quickly that is answered.
        lagging = theirs.lean == "event" and now_s - graver.sounded_s < ONE_BLOW_S
        if lagging or self._is_one_blow(graver, now_s):
            return True
        if mine.lean != "echo" or theirs.lean == "event" or None in (graver.size, life.size):
            return False
        return (life.size or 0.0) < (graver.size or 0.0) + theirs.worse_by

    def edges(self, now_s: float, utc_at: Callable[[float], str | None]) -> list[Alarm]:
        """An alarm for each change since the last call. New wording alone is no change."""
        before, now = self._told, {each.code: each for each in self.conditions(now_s)}
        self._told = now
        changes: list[tuple[Condition, bool, Any]] = []
        for code, condition in now.items():
            was, event = before.get(code), condition.event
            if not was or (was.event, was.part_of) != (event, condition.part_of):
                changes.append((condition, True, None))
            elif event in self._acknowledged and self._told_answered.get(code) != event:
                self._told_answered[code] = event
                changes.append((condition, True, "answered"))
        for code, condition in before.items():
            if code not in now:
                # It is not over while a danger that it spoke for goes on.
                heirs = (c for c in now if c in before and before[c].part_of == code)
                heir = next((c for c in heirs if now[c].level == "danger"), condition.part_of)
                crew = "paused" if self._is_paused(code) else None
                changes.append((replace(condition, part_of=heir), False, crew))
        return [
            Alarm(self._run, now_s, utc_at(now_s), active=active, crew=crew, **vars(condition))
            for condition, active, crew in changes
        ]

    def state(self) -> dict[str, Any]:
        dangers = {c: life for c, life in self._lives.items() if self.level(c) == "danger"}
        return {
            "dangers": {code: life.condition.text for code, life in dangers.items()},
            "danger_details": {
                code: [life.condition.again, life.size, said(life.condition.text)]
                for code, life in dangers.items()
            },
        }

    def resume(self, state: dict[str, Any], now_s: float) -> None:
        """Each danger stands until the sensors show that it is over. Call `date` when you can."""
        for code, text in state.get("dangers", {}).items():
            if code not in self._lives:
                again, size, form = state.get("danger_details", {}).get(code, (0, None, None))
                condition = Condition(code, "danger", restored(str(text), form), int(again))
                life = _Life(condition, size and float(size), now_s, now_s)
                life.held_until_s = now_s + UNDATED_S
                self._lives[code] = life

    def date(self, now_s: float, recent: bool) -> list[str]:
        """The undated state has turned out to be recent, or stale. Gives the codes dropped."""
        held = [code for code, life in self._lives.items() if now_s < life.held_until_s]
        for code in held:
            self._lives[code].held_until_s = now_s
            if not recent:
                del self._lives[code]
        return [] if recent else held
