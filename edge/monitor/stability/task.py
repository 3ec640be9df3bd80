"""The path from samples to the status, in order. docs/stability.md explains each step."""

import math
from dataclasses import asdict, replace
from typing import Any

from edge.config.tables import Config
from edge.messages.calibration import Calibration
from edge.messages.events import Health
from edge.messages.reports import Condition
from edge.monitor.history import History
from edge.monitor.motion.figures import Motion
from edge.monitor.situation import ON_STATION_M, Whereabouts
from edge.monitor.stability.baseline import Baseline
from edge.monitor.stability.belief import Tracker
from edge.monitor.stability.checks import (
    DOUBTFUL_LEAP,
    Cost,
    Facts,
    Reading,
    check,
    failures,
    record_faults,
)
from edge.monitor.stability.installation import Installation
from edge.monitor.stability.limit import Limit, usual_gm_m
from edge.monitor.stability.lines import Lines
from edge.monitor.stability.methods import Methods, Observation
from edge.monitor.stability.roll_only import PAPERS
from edge.monitor.stability.status import FROM_THE_FIGURE, Judge
from edge.words.phrase import joined, say
from estimators.gm.estimate import GmEstimate, estimate
from estimators.gm.filter import Belief, Setting
from estimators.gm.hull import heel_stiffening_m
from estimators.gm.lateral.spectra import LateralTerms
from estimators.gm.lateral.usual import UsualRoll
from estimators.signals.series import G

SOUND = 1.12  # times the limit's frequency: a GM a quarter over it, and so clear of any caution
DATED_BY_S = 180.0  # after that the belief rests on this run's own readings

Conclusion = tuple[dict[str, Any], list[Condition]]  # the report's stability keys, and warnings


def _roll_test(found: Calibration) -> object:
    return found.roll_period_s, found.sensor_above_roll_centre_m, found.gyradius_m


class StabilityTask:
    def __init__(self, config: Config, calibration: Calibration) -> None:
        self._config, self._calibration, self._now_s = config, calibration, 0.0
        self._methods, self._tracker, self._lines = Methods(config), Tracker(), Lines()
        self._baseline, self._judge = Baseline(), Judge()
        self._installation = Installation(config, calibration) if config.imu else None
        self.terms: LateralTerms | None = None  # of the last report's window
        self.recalibrate(calibration)

    def recalibrate(self, calibration: Calibration) -> None:
        if _roll_test(calibration) != _roll_test(self._calibration):
            self._tracker.forget_past()  # a new test moves the reading, and that is no fall or leap
        self._calibration, self._baseline.past = calibration, calibration.past
        self._limit = Limit.of(self._config.vessel, calibration)
        if self._installation:
            self._installation.recalibrate(calibration)

    def state(self) -> dict[str, Any]:
        return self._tracker.state() | {
            "status": self._judge.status,
            "free_water": self._judge.has_water,
            "trip": self._baseline.state(),
            "learnt": self._installation and self._installation.state(),
        }

    def remember(self, state: dict[str, Any]) -> None:
        """Takes up an earlier run's state before its age is known, which may be never."""
        if self._installation:
            self._installation.remember(state.get("learnt"))
        self._baseline.remember(state.get("trip"))
        self._judge.has_water = bool(state.get("free_water"))
        self._tracker.resume(state)

    def was_off_for(self, age_s: float) -> None:
        """For a stop that was too long to resume from."""
        self._baseline.was_off_for(age_s)
        if self._now_s < DATED_BY_S:
            self._tracker, self._judge.has_water = Tracker(), False

    def resume(self, state: dict[str, Any]) -> None:
        """After a short stop a danger stands until it is disproved."""
        if state.get("status") == "danger" and self._judge.status != "ok":
            self._judge.status = "danger"
        self._baseline.resume(state.get("trip"))

    def update(
        self,
        history: History,
        now_s: float,
        motion: Motion,
        where: Whereabouts,
        health: Health | None = None,
    ) -> Conclusion:
        self._now_s, vessel, installation = now_s, self._config.vessel, self._installation
        faults, self.terms = record_faults(health or {}), None
        if installation:
            self.terms = self._methods.terms(history, now_s, installation.height.metres)
            installation.axes.update(history, now_s)
            faults += (check("axes", installation.doubt),) if installation.doubt else ()
        if Reading(None, faults).cost == Cost.READING:
            return self._conclude(Reading(None, faults), where)

        gyradius_m = self._limit.gyradius.metres
        seen = self._methods.observe(history, now_s, gyradius_m, self.terms)
        list_rad = 0.0 if vessel.catamaran else math.radians(motion.list_deg or 0.0)
        listing_m = heel_stiffening_m(vessel.beam_m, vessel.draught_m, list_rad)
        usual = installation.usual if installation else UsualRoll()
        setting = Setting(
            sound_radps=SOUND * self._limit.radps,
            in_harbour=where.is_sheltered,
            may_be_held=where.lines_m >= ON_STATION_M,
            added=math.log1p(listing_m / usual_gm_m(vessel)) / 2,
            switch_high=bool((health or {}).get("bilge", {}).get("high")),
            excess_gain=usual.excess_gain(seen.evidence, self._tracker.filter.level),
        )
        belief, last = self._tracker.step(now_s, seen, setting), self._tracker.last
        found = belief and self._estimate(belief)
        lines_m = self._lines.most_m(now_s, where, found.gm_m if found else None)
        if belief and found and last.evidence:
            facts = Facts(
                vessel=vessel,
                limit=self._limit,
                estimate=found,
                belief=belief,
                evidence=last.evidence,
                setting=setting,
                usual_gain=usual.gain,
                confirmed=self._tracker.is_confirmed(now_s),
                listing_m=math.inf if motion.list_deg is None else listing_m,
                lines_m=lines_m,
                has_gnss=where.under_way is not None,
                disputed=last.disputed,
                stiffer_than_ever=self._baseline.is_too_stiff(found.roll_period_s),
            )
            shows_water = facts.confirmed and last.method == "lateral" and not vessel.catamaran
            water = belief.chance_of_water if shows_water else None
            reading = Reading(found, faults + failures(facts), belief, water)
            self._learn(seen, found, belief, where)
        else:
            codes = (seen.why_none, "moored") if lines_m else (seen.why_none,)
            reading = Reading(None, (*faults, *map(check, codes)))
        period_s = found.roll_period_s if found and not (reading.failed or lines_m) else None
        departure = self._baseline.update(where.is_sheltered, period_s, motion.list_deg)
        fields, warnings = self._conclude(reading, where)
        return fields | {"departure": departure and asdict(departure)}, warnings

    def failed(self, now_s: float) -> Conclusion:
        """Stands in for an `update` that raised."""
        self._now_s = now_s
        return self._conclude(Reading(None, (check("estimator_failed"),)), Whereabouts())

    def _estimate(self, belief: Belief) -> GmEstimate:
        last, limit = self._tracker.last, self._limit
        assert last.evidence
        evidence, height_bias = last.evidence.about(belief.is_wet), 0.0
        if self._installation and last.method == "lateral":
            height_bias = evidence.omega_radps**2 * self._installation.height.error_m / (2 * G)
        bias = math.hypot(evidence.bias, height_bias)
        return estimate(belief.density, bias, limit.gyradius, limit.gm_m, bool(limit.period_s))

    def _learn(
        self, seen: Observation, found: GmEstimate, belief: Belief, where: Whereabouts
    ) -> None:
        """What is slow to change is learnt only from a boat that is dry and free."""
        if not (installation := self._installation):
            return
        installation.height.place_centre(found)
        if belief.chance_of_water < DOUBTFUL_LEAP and where.lines_m < math.inf:
            if seen.evidence:
                installation.usual.follow(seen.evidence)
            terms, fit = self.terms, seen.dry_fit
            if terms and fit and (by_m := installation.height.learn(self._now_s, terms, fit)):
                self._tracker.filter.raise_sensor(by_m)

    def _conclude(self, reading: Reading, where: Whereabouts) -> Conclusion:
        limit, installation = self._limit, self._installation
        verdict = self._judge.update(self._now_s, reading, limit, where.is_sheltered)
        # A figure that may be too high is shown only when it warns even so.
        reading = replace(reading, failed=verdict.failed)
        period = reading.able_to_warn
        gm = period if verdict.code in FROM_THE_FIGURE else reading.believed
        if self._config.stability.method in PAPERS:  # whoever asks for one wants to see its reading
            period = reading.estimate
        is_rough = gm and not (limit.calibrated or limit.period_s)
        learnt, water = installation and installation.learnt, reading.chance_of_water
        fields = {
            "status": verdict.status,
            "reason": joined([verdict.reason, say("stability.rough")])
            if is_rough
            else verdict.reason,
            "reason_code": verdict.code,
            "failed_checks": [check.code for check in verdict.failed],
            "method": self._tracker.last.method if reading.estimate else None,
            "calibrated": limit.calibrated,
            "roll_period_s": period and round(period.roll_period_s, 3),
            "gm_m": gm and round(gm.gm_m, 3),
            "gm_low_m": gm and round(gm.low_m, 3),
            "gm_high_m": gm and round(gm.high_m, 3),
            "gm_min_m": limit.gm_m,
            "chance_under_limit": gm and round(gm.chance_below, 2),
            "chance_of_water": water and round(water, 2),
            "departure": None,
            "learnt": learnt and vars(learnt),
        }
        warnings = [*verdict.warnings, *self._baseline.warnings()]
        return fields, warnings + (installation.conditions if installation else [])
