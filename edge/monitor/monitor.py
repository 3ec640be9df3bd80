"""Events in; reports, alarms and a heartbeat out. No clock, files or threads."""

import logging
import math
from collections.abc import Callable
from typing import Any

from edge.base.utc import iso
from edge.config.tables import Config
from edge.messages.alarm_history import STATE_KEY, AlarmHistory
from edge.messages.events import ANSWERS, RESUME_WITHIN_S, Event, Health, Recalibrated, Start, Tick
from edge.messages.reports import (
    REPORT_INTERVAL_S,
    Output,
    Report,
)
from edge.monitor.alarms import Alarms
from edge.monitor.applicability import fitting
from edge.monitor.centre import CentreTask
from edge.monitor.circumstances import Circumstances
from edge.monitor.guard import Guard
from edge.monitor.history import History
from edge.monitor.loading.task import LoadingTask
from edge.monitor.motion.figures import Motion
from edge.monitor.motion.watch import MotionWatch
from edge.monitor.reported import ReportedAlarms
from edge.monitor.situation import SituationWatch, Whereabouts
from edge.monitor.stability.task import StabilityTask
from edge.monitor.steering.task import SteeringTask
from edge.words.wire import said
from hal.gnss.decoder import Decoder
from hal.samples import Samples, Sentences

MOST_MISSED_REPORTS = 360  # a longer silence between two ticks is skipped, not reported
# Keys of the state that hold however old it is.
AGELESS = ("learnt", "mounting", "loading", STATE_KEY)
UNKNOWN = dict.fromkeys(
    ("cr_m", "cr_sigma_m", "cr_accel_mps2", "steering", "steering_reason", "track", "motion")
)
AS_IT_IS = {str, int, bool, type(None)}

log = logging.getLogger(__name__)


def plain(value: Any) -> Any:
    """The same value in JSON's own types, with None for whatever is not a finite number."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: item if type(item) in AS_IT_IS else plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    return value


class Monitor:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._begin(Start(run=""))

    def _begin(self, start: Start) -> None:
        config = self._config
        calibration = fitting(start.calibration, config)
        self._run = start.run or None
        self._history = History(config.imu, calibration)
        self._decoder = Decoder(config.gnss.decoding()) if config.gnss else Decoder()
        self._situation = SituationWatch()
        self._stability = StabilityTask(config, calibration)
        self._loading = LoadingTask(config, calibration)
        self._centre = CentreTask(config)
        self._steering = SteeringTask(config)
        self._guard = Guard()
        self._undated = state = start.resume
        self._take_up(state or {}, self._situation.remember)
        self._where = Circumstances(config.vessel.dries_out, self._situation.before_start)
        self._alarms, self._past = Alarms(self._run, self._where), AlarmHistory.from_state(state)
        self._motion = MotionWatch(config, self._guard, self._alarms)
        self._reported = ReportedAlarms(self._alarms)
        self._roll_period_s: float | None = None  # the natural one, as of the last report
        self._health: Health = {}
        self._now_s = start.time_s
        self._utc_at_start_s: float | None = None
        self._reports = int(start.time_s / REPORT_INTERVAL_S)
        if state:
            self._take_up(state, self._stability.remember, self._motion.remember)
            self._take_up(state, self._loading.remember, self._hold_dangers)
            # A state that was only passed on is older than its file: its own UTC must date it.
            if start.resume_age_s is not None and not state.get("passed_on"):
                self._resume(start.resume_age_s)

    def state(self) -> dict[str, Any]:
        """What a later start may resume from. Until it can be dated, the old state is kept."""
        mine = self._situation.state() | self._stability.state() | self._motion.state()
        mine |= self._loading.state() | self._alarms.state() | self._past.state()
        danger = any(each.level == "danger" for each in self._alarms.conditions(self._now_s))
        quiet = mine["status"] == "unknown" and not danger
        if self._undated and self._now_s < RESUME_WITHIN_S and quiet:
            ageless = {key: mine.get(key) for key in AGELESS}
            return self._undated | ageless | {"passed_on": True}
        utc_s = None if self._utc_at_start_s is None else self._utc_at_start_s + self._now_s
        return {"utc_s": utc_s, **mine}

    def _hold_dangers(self, state: dict[str, Any]) -> None:
        """Whatever their age, for a power cut may leave nothing to tell it by."""
        self._alarms.resume(state, self._now_s)
        self._motion.take_up_dangers(state)

    def _resume(self, age_s: float) -> None:
        state, self._undated = self._undated, None
        if state is None or age_s < 0:  # a clock was wrong, and says nothing
            return
        recent = age_s <= RESUME_WITHIN_S
        self._motion.drop_dangers(self._alarms.date(self._now_s, recent))
        if recent:
            self._take_up(state, self._stability.resume, self._loading.resume, self._motion.resume)
        else:
            self._stability.was_off_for(age_s)

    @staticmethod
    def _take_up(state: dict[str, Any], *takers: Callable[[dict[str, Any]], None]) -> None:
        """A damaged state is no fault of the estimator that cannot use it."""
        for take in takers:
            try:
                take(state)
            except Exception:
                log.exception("a part of the saved state cannot be used")

    def feed(self, event: Event) -> list[Output]:
        match event:
            case Samples():
                self._history.add(event)
            case Sentences():
                if found := self._guard("decoder", lambda: self._decoder.measured(event), None):
                    self._history.add_measured(found)
            case Tick():
                return self._tick(event)
            case Recalibrated():
                calibration = fitting(event.calibration, self._config)
                self._history.recalibrate(calibration)
                self._stability.recalibrate(calibration)
                self._loading.recalibrate(calibration)
            case Start():
                self._begin(event)
        return []

    def _tick(self, tick: Tick) -> list[Output]:
        self._now_s = now_s = tick.time_s
        if tick.health is not None:
            self._health = {name: part for name, part in tick.health.items() if name != ANSWERS}
            self._alarms.see_answers(tick.health.get(ANSWERS, {}))
            self._motion.see_health(now_s, tick.health)
        if tick.utc_s is not None:
            self._utc_at_start_s = tick.utc_s - now_s
            if self._undated and isinstance(saved_s := self._undated.get("utc_s"), float):
                self._resume(tick.utc_s - saved_s)
        live = self._motion.tick(self._history, now_s)
        outputs: list[Output] = [self._guard("hook", lambda: self._loading.weighed(live), live)]
        due = int(now_s / REPORT_INTERVAL_S + 1e-9)
        if due - self._reports > MOST_MISSED_REPORTS:
            self._reports = due - 1
        while self._reports < due:
            self._reports += 1
            outputs.append(self._report(self._reports * REPORT_INTERVAL_S))
        alarms = self._alarms.edges(now_s, self._utc)
        for alarm in alarms:
            self._past.take(alarm)
        return outputs + alarms

    def _utc(self, t_s: float) -> str | None:
        return None if self._utc_at_start_s is None else iso(self._utc_at_start_s + t_s)

    def _report(self, t_s: float) -> Report:
        history = self._history
        motion = self._motion.report(history, t_s, self._roll_period_s)
        where = self._guard(
            "situation", lambda: self._situation.update(history, t_s, motion), Whereabouts()
        )
        self._where.see_whereabouts(t_s, where)
        stability, warnings = self._guard(
            "stability",
            lambda: self._stability.update(history, t_s, motion, where, self._health),
            None,
        ) or self._stability.failed(t_s)
        body = {"run": self._run, "t_s": t_s, "utc": self._utc(t_s), **stability, **UNKNOWN}
        body["situation"] = where.situation
        nothing: dict[str, Any] = {}
        body |= self._guard("centre", lambda: self._centre.update(history, t_s), nothing)
        body |= self._guard("steering", lambda: self._steering.update(history, t_s), nothing)
        self._roll_period_s = body["roll_period_s"]
        latitude, longitude = history.latest("lat_deg", t_s), history.latest("lon_deg", t_s)
        body |= {
            "motion": None if motion == Motion() else vars(motion),
            "position": None
            if latitude is None or longitude is None
            else {"lat_deg": round(latitude, 5), "lon_deg": round(longitude, 5)},
            "health": self._health | {"estimators": self._guard.health()},
        }
        if "frozen" in body["failed_checks"]:
            body["health"]["roll"] = {"state": "fault", "text": body["reason"]}
        self._where.see_status(t_s, body["status"])
        self._reported.hand_over("stability", t_s, warnings)
        body["warnings"] = self._reported.warnings(t_s)
        loading, reserve = self._guard(
            "loading", lambda: self._loading.update(body, self._stability.terms), None
        ) or self._loading.failed(body)
        self._reported.hand_over("loading", t_s, reserve)
        body["health"]["estimators"] = self._guard.health()
        unread = body["status"] != "danger" and bool(body["failed_checks"])
        body |= loading | self._reported.conclude(t_s, body | loading, unread)
        body |= {"reason_said": said(body["reason"]), "units": self._config.vessel.units}
        return Report(plain(body))
