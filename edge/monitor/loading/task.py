"""The report's lifts, reserve and loading, and the warning `reserve`."""

import math
from dataclasses import replace
from typing import Any

from edge.config.tables import Config
from edge.messages.calibration import Calibration
from edge.messages.load import PART, Load
from edge.messages.reports import SHELTERED, Condition, Live
from edge.monitor.hysteresis import Threshold
from edge.monitor.loading import figures
from edge.monitor.loading.awash import AwashWatch
from edge.monitor.loading.basis import Bases, Basis
from edge.monitor.loading.haul import Hook
from edge.words.phrase import joined, say
from estimators.gm.lateral.spectra import LateralTerms
from estimators.hydrostatics.afloat import Afloat
from estimators.hydrostatics.reserve import Reserve
from estimators.hydrostatics.size import sinkage_mpt

CODE = "reserve"
TOO_LITTLE = Threshold(1.0, 1.2)  # times the least peak
ENOUGH_FOR_S, IN_HARBOUR_S = 120.0, 600.0  # either ends the warning
RECOVERING = 1.15  # times the last minute's GM: with a newest reading over this, that is old
GM_LOSSES = ("gm_falling", "free_water")
NOT_FREE = {"moored", "axes"}  # checks under which a knee may be her lines', or not in her roll
FELT_SHARE = 0.8  # of her freeboard: a felt one is too rough to correct it by less

Conclusion = tuple[dict[str, Any], list[Condition]]


class LoadingTask:
    def __init__(self, config: Config, calibration: Calibration) -> None:
        self._config, self._vessel = config, config.vessel
        self._bases = Bases(config.vessel, calibration)
        self._awash = AwashWatch(config.vessel.beam_m)
        self._hook = Hook(config.block, config.vessel.beam_m)
        self._warning: Condition | None = None
        self._deeper_m = 0.0
        self._short_s = self._at_sea_s = 0.0  # when she last had too little, and was last at sea

    def recalibrate(self, calibration: Calibration) -> None:
        self._bases.recalibrate(calibration)

    def state(self) -> dict[str, Any]:
        felt = {"felt_m": self._awash.freeboard_m, "felt_is_old": self._awash.is_old}
        return {"loading": {"reading": self._bases.state(), **felt}}

    def remember(self, state: dict[str, Any]) -> None:
        """However old they are, the last figures can only lower a limit."""
        if kept := state.get("loading"):
            self._bases.remember(kept["reading"])
            self._awash.freeboard_m = kept["felt_m"] and float(kept["felt_m"])
            self._awash.is_old = True

    def resume(self, state: dict[str, Any]) -> None:
        """After a mere restart she is as deep as she was."""
        self._awash.is_old = bool(state.get("loading", {}).get("felt_is_old", True))

    def weighed(self, live: Live) -> Live:
        """With the load on the hook, and less freeboard left if she is deeper than was typed."""
        if self._deeper_m and live.freeboard_left_m is not None:
            live = replace(live, freeboard_left_m=round(live.freeboard_left_m - self._deeper_m, 2))
        return self._hook.weighed(live)

    def update(self, report: dict[str, Any], terms: LateralTerms | None) -> Conclusion:
        """Takes a report that is whole but for this task's keys. Gives those, and its warning.

        While the warning lasts, the keys also raise the status to `caution`.
        """
        if self._vessel.catamaran:
            return self.failed(report)
        now_s, load = report["t_s"], Load.from_health(report["health"])
        basis = self._bases.update(now_s, report, load)
        self._feel(report, basis, terms)
        freeboard_m, freeboard_from = self._freeboard(load)
        felt = freeboard_from == "roll"
        self._deeper_m = (self._vessel.freeboard_m or 0.0) - (freeboard_m or 0.0)
        keys: dict[str, Any] = {}
        boat = None
        short = freeboard_m is not None and (felt or bool(self._warning))  # no GM is no good news
        if basis and freeboard_m is not None:
            boat = self._afloat(basis, freeboard_m, load)
            reserve = figures.reserve_of(self._vessel, boat, felt)
            least_m = figures.least_peak_m(reserve, felt)
            short = reserve.peak_m < least_m * TOO_LITTLE.at(self._warning is not None)
            keys["reserve"] = _reserve_keys(reserve, short)
            keys["loading"] = {
                "basis": basis.name,
                "freeboard_from": freeboard_from,
                "unseen_blocks": self._hook.unseen,
                "aboard_kg": round(1000 * load.tonnes),
                **{key: (v := getattr(boat, key)) and round(v, 3) for key in figures.FLOATING},
            }
        if short and (self._warning or self._is_news(report, basis, felt)):
            text = say(f"loading.{freeboard_from}", load=1000 * load.tonnes)
            self._warning, self._short_s = Condition(CODE, "caution", text), now_s
        if now_s - self._short_s > ENOUGH_FOR_S or now_s - self._at_sea_s > IN_HARBOUR_S:
            self._warning = None
        load_is_lost = report["health"].get(PART, {}).get("state") == "fault"
        return self._conclude(report, None if load_is_lost else boat, keys)

    def failed(self, report: dict[str, Any]) -> Conclusion:
        """Stands in for an `update` that raised."""
        return self._conclude(report, None, {})

    def _conclude(
        self, report: dict[str, Any], boat: Afloat | None, keys: dict[str, Any]
    ) -> Conclusion:
        lifts = figures.lifts(self._config, boat, report)
        self._hook.update(boat, lifts, (report["motion"] or {}).get("list_deg"))
        keys = {"lifts": lifts, "reserve": None, "loading": None} | keys
        if not (warning := self._warning):
            return keys, []
        if report["status"] in ("ok", "unknown"):
            both = joined([warning.text, report["reason"]])
            reason = warning.text if report["status"] == "ok" else both
            keys |= {"status": "caution", "reason": reason, "reason_code": CODE}
        return keys, [warning]

    def _feel(
        self, report: dict[str, Any], basis: Basis | None, terms: LateralTerms | None
    ) -> None:
        now_s, awash = report["t_s"], self._awash
        if report["situation"] not in SHELTERED:
            self._at_sea_s = now_s
        awash.is_old |= now_s - self._at_sea_s > IN_HARBOUR_S
        if awash.is_old and basis and basis.name == "roll":
            awash.freeboard_m = None
        free = report["situation"] == "at_sea" and NOT_FREE.isdisjoint(report["failed_checks"])
        awash.update(now_s, terms if free else None)

    def _freeboard(self, load: Load) -> tuple[float | None, str]:
        vessel, felt_m = self._vessel, self._awash.freeboard_m
        sunk_m = load.tonnes * sinkage_mpt(vessel.length_m, vessel.beam_m)
        typed_m = vessel.freeboard_m and max(vessel.freeboard_m - sunk_m, 0.0)
        if felt_m and felt_m < FELT_SHARE * (math.inf if typed_m is None else typed_m):
            return felt_m, "roll"
        return typed_m, "recorded" if load.tonnes else "typed"

    def _afloat(self, basis: Basis, freeboard_m: float, load: Load) -> Afloat:
        tonnes, stiffness_tm = self._bases.weight(basis)
        gms_m = basis.gm_m, basis.low_m, basis.high_m
        known = zip(figures.FLOATING, (freeboard_m, *gms_m, tonnes, stiffness_tm), strict=True)
        since = max(load.tonnes - basis.load_t, 0.0), max(load.moment_tm - basis.load_tm, 0.0)
        return figures.afloat(self._vessel, dict(known)).loaded(*since)

    def _is_news(self, report: dict[str, Any], basis: Basis | None, felt: bool) -> bool:
        """Not on old figures, nor when a loss of GM is the cause and is already sounding."""
        if felt and not self._awash.is_old:
            return True
        if basis is None or basis.name != "roll" or report["gm_m"] > RECOVERING * basis.gm_m:
            return False
        return report["status"] != "danger" and report["reason_code"] not in GM_LOSSES


def _reserve_keys(reserve: Reserve, too_little: bool) -> dict[str, Any]:
    return {
        "peak_m": round(reserve.peak_m, 3),
        "peak_low_m": round(float(reserve.low_m.max()), 3),
        "peak_high_m": round(float(reserve.high_m.max()), 3),
        "too_little": too_little,
        "source": reserve.source,
    }
