"""The GM that the limits rest on: the roll now, the last good reading, or a harbour test."""

import math
import statistics
from collections import deque
from dataclasses import asdict, dataclass, replace
from typing import Any

from edge.config.vessel import VesselSettings
from edge.messages.calibration import Calibration
from edge.messages.load import Load
from edge.messages.reports import SHELTERED
from edge.monitor.stability.checks import CAUSES, Cause
from estimators.gm.gyradius import Gyradius

SMOOTHED = 6  # reports. A limit falls at once, and rises only after a minute
BREAK_S = 300.0  # readings from before so long a break may be of another loading
LASTS_S = 1800.0  # how long the last reading stands at sea, through a long haul or a turn
SPREADS = 1.645  # standard deviations, to the end of a 90% interval
HEEL_TEST_ERROR = 0.05  # of the stiffness from an inclining, which needs no displacement
ROLL_TEST_ERROR = 0.08  # of GM from a roll test, with the change of loading since


@dataclass(frozen=True)
class Basis:
    name: str  # "roll", "last_reading" or "harbour_test"
    gm_m: float
    low_m: float
    high_m: float
    load_t: float = 0.0  # the recorded load that was aboard at the time, and so is in the figures
    load_tm: float = 0.0


def _tested(gm_m: float, error: float) -> Basis:
    spread = math.exp(SPREADS * error)
    return Basis("harbour_test", gm_m, gm_m / spread, gm_m * spread)


class Bases:
    def __init__(self, vessel: VesselSettings, calibration: Calibration) -> None:
        self._vessel, self._calibration = vessel, calibration
        self._recent: deque[tuple[float, float, float]] = deque(maxlen=SMOOTHED)
        self._last: Basis | None = None
        self._last_s = self._water_s = -math.inf

    def recalibrate(self, calibration: Calibration) -> None:
        """A new test is newer than any reading, and may change the gyradius that gave it."""
        before = self._tests()
        self._calibration = calibration
        if self._tests() != before:
            self._recent.clear()
            self._last = None

    def _tests(self) -> list[float | None]:
        found, vessel = self._calibration, self._vessel
        gyradius_m = found.gyradius_m or vessel.roll_gyradius_m
        return [found.incline_gm_m, found.roll_period_s, gyradius_m, vessel.beam_m]

    def state(self) -> dict[str, Any] | None:
        return {"tests": self._tests(), **asdict(self._last)} if self._last else None

    def remember(self, state: dict[str, Any] | None) -> None:
        if state and state["tests"] == self._tests():
            figures = (
                float(state[key]) for key in ("gm_m", "low_m", "high_m", "load_t", "load_tm")
            )
            self._last = Basis("last_reading", *figures)

    def update(self, now_s: float, report: dict[str, Any], load: Load) -> Basis | None:
        doubts = set(report["failed_checks"])
        held = report["situation"] in SHELTERED or "moored" in doubts
        causes = {CAUSES.get(code, Cause.DOUBT) for code in doubts}
        if Cause.WATER in causes and not held:  # lines make her read stiff too
            self._water_s = now_s
        if report["gm_m"] is not None and (
            report["status"] != "unknown" or doubts <= {"uncertain"}
        ):
            self._recent.append((report["gm_m"], report["gm_low_m"], report["gm_high_m"]))
            gms, lows, highs = zip(*self._recent, strict=True)
            middle = statistics.median
            now = Basis("roll", middle(gms), min(lows), middle(highs), load.tonnes, load.moment_tm)
            self._last = replace(now, name="last_reading")
            if Cause.WATER in causes:  # it is published because it warns, and may still be too high
                return None
            self._last_s, self._water_s = now_s, -math.inf
            return now
        if now_s - self._last_s > BREAK_S:
            self._recent.clear()
        harmless = {Cause.PASSING, Cause.HELD} if held else {Cause.PASSING}
        if causes - harmless or now_s - self._water_s <= LASTS_S:
            return None
        if held or "too_calm" in doubts:
            return self._least(list(filter(None, [self._last, *self._harbour_tests()])))
        return self._last if now_s - self._last_s <= LASTS_S else None

    def _least(self, known: list[Basis]) -> Basis | None:
        """No limit from it is larger than that from any of them."""
        least = min(known, key=lambda each: self.weight(each)[1] or each.low_m, default=None)
        return least and replace(least, low_m=min(each.low_m for each in known))

    def _rolled_gm_m(self) -> float | None:
        _, period_s, gyradius_m, _ = self._tests()
        if not (period_s and gyradius_m):
            return None
        return Gyradius(gyradius_m, 0.0).gm_m(math.tau / period_s)

    def _harbour_tests(self) -> list[Basis]:
        found, tests = self._calibration, []
        if found.incline_gm_m:
            tests.append(_tested(found.incline_gm_m, found.incline_error or HEEL_TEST_ERROR))
        if gm_m := self._rolled_gm_m():
            tests.append(_tested(gm_m, max(2 * (found.gyradius_error or 0.0), ROLL_TEST_ERROR)))
        return tests

    def weight(self, basis: Basis) -> tuple[float | None, float | None]:
        """Her displacement in harbour, and the least that her stiffness may be.

        Cargo only adds to her roll inertia, so that displacement times the GM that is read errs
        low. An inclining measures the product itself, and is never exceeded. A wrong displacement
        then puts GM out the other way, so that doubt is left out of the stiffness.
        """
        found = self._calibration
        if not (found.incline_displacement_t and found.incline_gm_m):
            tonnes = self._vessel.displacement_t
            return tonnes, tonnes and tonnes * basis.low_m
        low_m, rolled_m = basis.low_m, self._rolled_gm_m()
        paired = rolled_m and math.isclose(rolled_m, found.incline_gm_m, rel_tol=0.01)
        if low_m > 0 and (paired or basis.gm_m == found.incline_gm_m):
            own = math.log(basis.gm_m / low_m) ** 2 - (SPREADS * (found.incline_error or 0.0)) ** 2
            low_m = basis.gm_m / math.exp(math.hypot(max(own, 0) ** 0.5, SPREADS * HEEL_TEST_ERROR))
        most_m = _tested(found.incline_gm_m, HEEL_TEST_ERROR).low_m
        return found.incline_displacement_t, found.incline_displacement_t * min(low_m, most_m)
