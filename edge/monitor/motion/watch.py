"""The attitude at every tick, the motion figures at every report, and the warnings from both.

The attitude filter runs once, at the tick and ahead of everything else. Whatever reads its track
is guarded by itself and cannot change the track, so no failure can stop the knockdown alarm.
"""

from typing import Any

from edge.config.tables import Config
from edge.messages.events import Health
from edge.messages.reports import Live
from edge.monitor.alarms import Alarms
from edge.monitor.guard import Guard
from edge.monitor.history import History
from edge.monitor.motion.figures import Motion
from edge.monitor.motion.steady import SteadyTrack
from edge.monitor.motion.task import MotionTask
from edge.monitor.motion.track import AttitudeTrack, News
from edge.monitor.units import rounded
from edge.monitor.warnings import trim
from edge.monitor.warnings.bilge import BilgeWarning
from edge.monitor.warnings.heel import HeelWarning
from edge.monitor.warnings.knockdown import Knockdown
from edge.monitor.warnings.list import GrowingList
from edge.monitor.warnings.loll import LollWarning


class MotionWatch:
    def __init__(self, config: Config, guard: Guard, alarms: Alarms) -> None:
        self._guard, self._alarms, self._where = guard, alarms, alarms.circumstances
        self._axes = config.imu and [config.imu.x_axis, config.imu.z_axis]
        self._track = AttitudeTrack()
        self._steady = SteadyTrack(config.vessel.beam_m, self._track)
        self._task = MotionTask(config, self._track, self._steady.upright, alarms)
        self._trim = self._task.trim
        self._knockdown = Knockdown(config.warnings.knockdown_deg, self._track, alarms)
        self._heel = HeelWarning(config, self._steady.span_s, alarms)
        self._loll, self._bilge = LollWarning(config, alarms), BilgeWarning(alarms)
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
        where, listing = self._where, self._alarms.level(GrowingList.code)
        as_usual = not (where.dried_out or where.paused or listing)
        for steady in self._steady.advance(history, news, as_usual):
            self._heel.see(history, steady)
            self._loll.see(history, steady)

    def see_health(self, now_s: float, health: Health) -> None:
        self._guard("bilge", lambda: self._bilge.see(now_s, health), None)

    def report(self, history: History, now_s: float, roll_period_s: float | None) -> Motion:
        motion = self._guard(
            "motion", lambda: self._task.update(history, now_s, roll_period_s), Motion()
        )
        self._list_deg = motion.list_deg
        return motion

    def state(self) -> dict[str, Any]:
        upright = self._steady.upright
        upright_deg, weight_s = upright.reading_deg, round(upright.weight_s)
        mounting = {"axes": self._axes, "upright_deg": upright_deg, "weight_s": weight_s}
        return {"mounting": None if upright_deg is None else mounting} | self._trim.state()

    def take_up_dangers(self, state: dict[str, Any]) -> None:
        """A trim danger that was resumed needs the trim that it was measured from."""
        if self._alarms.level(trim.CODE):
            self._trim.resume(state)

    def drop_dangers(self, codes: list[str]) -> None:
        if trim.CODE in codes:
            self._trim.forget()

    def resume(self, state: dict[str, Any]) -> None:
        self._steady.upright.carry_on()
        self._trim.resume(state)

    def remember(self, state: dict[str, Any]) -> None:
        """What the IMU reads when she is upright does not age, while its axes are the same.

        After a power cut at sea it keeps all its weight, or a day's hauls would become upright.
        """
        if (mounting := state.get("mounting")) and mounting["axes"] == self._axes:
            at_sea = state.get("situation") == "at_sea"
            weight_s = float(mounting.get("weight_s", 0)) * at_sea
            self._steady.upright.remember(mounting["upright_deg"], weight_s)
