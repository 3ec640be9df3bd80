"""The attitude at every tick, the motion figures at every report, and the warnings from both.

The attitude filter runs once, at the tick and ahead of everything else. Whatever reads its track
is guarded by itself and cannot change the track, so no failure can stop the knockdown alarm.
"""

import math
from typing import Any

from edge.config.tables import Config
from edge.messages.events import Health
from edge.messages.reports import Condition, Live
from edge.monitor.guard import Guard
from edge.monitor.history import History
from edge.monitor.motion.figures import Motion
from edge.monitor.motion.steady import SteadyTrack
from edge.monitor.motion.task import MotionTask
from edge.monitor.motion.track import AttitudeTrack, News
from edge.monitor.units import rounded
from edge.monitor.warnings.bilge import BilgeWarning
from edge.monitor.warnings.heel import HeelWarning
from edge.monitor.warnings.knockdown import Knockdown
from edge.monitor.warnings.loll import LollWarning
from edge.monitor.warnings.standing import OneEvent


class MotionWatch:
    def __init__(self, config: Config, guard: Guard) -> None:
        self._guard = guard
        self._axes = config.imu and [config.imu.x_axis, config.imu.z_axis]
        self._track = AttitudeTrack()
        self._steady = SteadyTrack(config.vessel.beam_m, self._track)
        self._task = task = MotionTask(config, self._track, self._steady.upright)
        self._knockdown = Knockdown(config.warnings.knockdown_deg, self._track)
        self._heel, self._loll = HeelWarning(config, self._steady.span_s), LollWarning(config)
        self._bilge = BilgeWarning()
        self._warnings = (self._knockdown, self._loll, self._heel, self._bilge, *task.warnings)
        self._one_event = OneEvent()
        self._list_deg: float | None = None  # as of the last report

    def tick(self, history: History, now_s: float) -> Live:
        guard, track, limits = self._guard, self._track, self._heel.limits
        news = News(
            guard("attitude", lambda: track.advance_imu(history, now_s), None),
            guard("compass roll", lambda: track.compass.advance(history, now_s), None),
        )
        guard("knockdown", lambda: self._knockdown.see(history, news, now_s), None)
        guard("heel", lambda: self._judge_heel(history, news), None)
        (roll_deg, pitch_deg), heel_deg = track.latest(history, now_s), self._steady.heel_deg(now_s)
        return Live(
            now_s,
            rounded(roll_deg, 1),
            rounded(pitch_deg, 1),
            None if roll_deg is None else self._list_deg,
            rounded(heel_deg, 1),
            limits.caution_deg,
            limits.danger_deg,
            rounded(limits.freeboard_left_m(heel_deg), 2),
        )

    def _judge_heel(self, history: History, news: News) -> None:
        for steady in self._steady.advance(history, news):
            self._heel.see(history, steady)
            self._loll.see(history, steady)

    def see_health(self, health: Health) -> None:
        self._guard("bilge", lambda: self._bilge.see(health), None)

    def report(self, history: History, now_s: float, roll_period_s: float | None) -> Motion:
        motion = self._guard(
            "motion", lambda: self._task.update(history, now_s, roll_period_s), Motion()
        )
        self._list_deg = motion.list_deg
        for warning in self._warnings:
            warning.lapse(now_s)
        return motion

    def conditions(self, now_s: float) -> list[Condition]:
        in_force = [warning.condition for warning in self._warnings if warning.condition]
        return self._one_event.joined(now_s, in_force) + self._task.rolling

    def state(self) -> dict[str, Any]:
        standing = (warning.condition for warning in self._warnings)
        upright_deg = self._steady.upright.reading_deg
        mounting = {"axes": self._axes, "upright_deg": upright_deg}
        return {
            "mounting": None if upright_deg is None else mounting,
            "dangers": {c.code: c.text for c in standing if c and c.level == "danger"},
            "trim_change_deg": self._task.trim.state(),
        }

    def resume(self, state: dict[str, Any]) -> None:
        """Each danger stands until the sensors show that it is over."""
        self._steady.upright.carry_on()
        if math.isfinite(change_deg := state.get("trim_change_deg", 0.0)):
            self._task.trim.resume_from(change_deg)
        for warning in self._warnings:
            if text := state.get("dangers", {}).get(warning.code):
                warning.resume(Condition(warning.code, "danger", str(text)))

    def remember(self, state: dict[str, Any]) -> None:
        """What the IMU reads when she is upright does not age, while its axes are the same."""
        if (mounting := state.get("mounting")) and mounting["axes"] == self._axes:
            self._steady.upright.remember(mounting["upright_deg"])
