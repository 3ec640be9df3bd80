"""Turns the conditions now in force into alarms that mark where each begins and ends."""

from collections.abc import Callable, Iterable

from edge.messages.reports import Alarm, Condition


def _gist(condition: Condition) -> object:
    """A change of wording alone is no news."""
    return condition.level, condition.again, condition.part_of


class AlarmEdges:
    def __init__(self, run: str | None) -> None:
        self._run = run
        self._active: dict[str, Condition] = {}

    def update(
        self, t_s: float, utc_at: Callable[[float], str | None], conditions: Iterable[Condition]
    ) -> list[Alarm]:
        now = {condition.code: condition for condition in conditions}
        raised = [
            (condition, True)
            for code, condition in now.items()
            if code not in self._active or _gist(self._active[code]) != _gist(condition)
        ]
        ended = [(condition, False) for code, condition in self._active.items() if code not in now]
        self._active = now
        return [
            Alarm(self._run, t_s, utc_at(t_s), active=active, **vars(condition))
            for condition, active in raised + ended
        ]
