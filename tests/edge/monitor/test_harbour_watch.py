"""Trim, list and heel over hours, as they are judged in each situation."""

import numpy as np
import pytest

from edge.config.warnings import WarningSettings
from edge.monitor.alarms import Alarms, Finding
from edge.monitor.circumstances import Circumstances
from edge.monitor.history import History
from edge.monitor.motion.steady import Steady
from edge.monitor.motion.upright import Upright
from edge.monitor.situation import Whereabouts
from edge.monitor.warnings.heel import HeelWarning
from edge.monitor.warnings.list import GrowingList
from edge.monitor.warnings.loll import LollWarning
from edge.monitor.warnings.trim import TrimWarning
from tests.support.columns import boat
from tests.support.warnings import LEVELLED

SEA, HARBOUR, GROUND = "at_sea", "in_harbour", "aground"


class Days:
    """One angle, fed to one warning. `raised` has the angle at which each level first came."""

    def __init__(self, code, dries_out=False):
        self.where = Circumstances(dries_out)
        self.code, self.alarms = code, Alarms(None, self.where)
        self.now_s, self.deg, self.raised, self.from_imu = 0.0, 0.0, {}, True
        self.trim = TrimWarning(WarningSettings(), self.alarms)
        growing, history = GrowingList(WarningSettings(), self.alarms), History(None, LEVELLED)
        heel, loll = HeelWarning(boat(), 10, self.alarms), LollWarning(boat(), self.alarms)
        self._see = {
            "trim": lambda t_s, deg, mps: self.trim.update(t_s, deg, mps, self.from_imu),
            "list_growing": lambda t_s, deg, _: growing.update(t_s, deg, 0.0, "imu"),
            "heel": lambda t_s, deg, _: heel.see(history, Steady(t_s, deg, True)),
            "loll": lambda t_s, deg, _: loll.see(history, Steady(t_s, deg, True)),
        }[code]

    def go(self, situation, hours, to_deg=None, step_s=10):
        angles = np.linspace(
            self.deg, self.deg if to_deg is None else to_deg, round(hours * 3600 / step_s) + 1
        )
        for self.deg in angles[1:].tolist():
            self.now_s += step_s
            self.where.see_whereabouts(self.now_s, Whereabouts(situation, 0.0, situation == SEA))
            self._see(self.now_s, self.deg, 2.0 * (situation == SEA))
            if level := self.level:
                self.raised.setdefault(level, self.deg)
        return self

    @property
    def level(self):
        return self.alarms.level(self.code)


@pytest.mark.parametrize(
    ("degph", "by_deg"), [(0.1, 2.7), (0.4, 2.8), (1, 3.5), (3, 5.1), (40, 4.5)]
)
def test_settling_at_her_mooring_is_a_danger_at_any_pace(degph, by_deg):
    days = Days("trim").go(HARBOUR, 1).go(HARBOUR, by_deg / degph, by_deg)
    assert list(days.raised) == ["danger"]


def test_settling_is_seen_on_water_so_still_that_she_seems_aground():
    assert Days("trim").go(GROUND, 8, 3).level == "danger"


def test_loading_is_silent_and_a_leak_is_then_measured_from_where_it_left_her():
    days = Days("trim").go(SEA, 1).go(SEA, 5, 2).go(HARBOUR, 1, -1.5).go(HARBOUR, 2)
    assert not days.go(HARBOUR, 0.5, 2).go(HARBOUR, 2).raised
    assert days.go(HARBOUR, 8, 5).raised["danger"] == pytest.approx(4.6, abs=0.2)


def test_she_may_sail_straight_from_loading():
    assert not Days("trim").go(SEA, 1).go(HARBOUR, 1).go(HARBOUR, 0.7, 4).go(SEA, 2).raised


def test_at_sea_her_usual_trim_follows_a_days_catch_but_not_a_leak():
    assert not Days("trim").go(SEA, 14, 3).raised
    assert Days("trim").go(SEA, 3, 3).level == "caution"  # too quick for her usual trim
    leak = Days("trim").go(SEA, 22, 6.6).raised
    assert leak["caution"] < 4 and leak["danger"] < 6.5


def test_a_danger_of_trim_does_not_fade_into_her_usual_trim():
    days = Days("trim").go(SEA, 0.2).go(SEA, 0.2, 5.2).go(SEA, 0.1, 3.9)
    assert days.go(SEA, 6).level == "danger"
    days = Days("trim").go(HARBOUR, 1).go(HARBOUR, 0.5, 6)
    assert days.go(HARBOUR, 3).level == "danger" and days.go(HARBOUR, 0.2, 0).level is None


@pytest.mark.parametrize("launch_h", [0.02, 0.3])
def test_the_slope_of_a_slip_is_not_her_usual_trim(launch_h):
    days = Days("trim")
    days.deg = 6
    assert not days.go(GROUND, 1).go(GROUND, launch_h, 0).go(HARBOUR, 1).go(SEA, 0.3).raised
    assert days.go(SEA, 0.2, 6).level == "danger"


def test_levelling_her_ends_a_trim_alarm_and_a_change_of_sensor_does_not():
    days = Days("trim")
    days.trim.use("imu", None)
    days.go(SEA, 0.2).go(SEA, 0.2, 6).trim.use("compass", None)
    assert days.go(SEA, 0.1).level == "danger"
    days.trim.use("imu", (0, 0, 9.8))
    assert days.go(SEA, 0.1).level is None


def test_a_power_cut_does_not_make_a_leak_her_usual_trim():
    before, after = Days("trim").go(HARBOUR, 6, 2), Days("trim")
    after.trim.resume(before.trim.state())
    after.deg = 2
    assert after.go(HARBOUR, 3, 3).level == "danger"


@pytest.mark.parametrize("situation", [SEA, HARBOUR])
def test_a_compass_alone_makes_no_danger_of_trim_until_water_confirms_it(situation):
    days = Days("trim")
    days.from_imu = False
    assert days.go(situation, 0.2).go(situation, 0.5, 12).level == "caution"
    days.alarms.see("bilge", days.now_s, Finding("danger", ""))
    assert days.go(situation, 0.1).level == "danger"


def test_in_harbour_a_list_from_loading_is_silent_and_one_that_creeps_is_a_danger():
    assert not Days("list_growing").go(HARBOUR, 0.5, 5).go(HARBOUR, 1).raised
    assert Days("list_growing").go(SEA, 0.5, 5).raised
    days = Days("list_growing").go(HARBOUR, 5, 6)
    assert days.go(HARBOUR, 4).level == "danger"
    assert days.go(HARBOUR, 0.1, 0).go(HARBOUR, 0.1).level is None


@pytest.mark.parametrize("side", [1, -1])
def test_an_unlevelled_imu_cannot_learn_a_creeping_list_as_upright(side):
    days, upright = Days("list_growing"), Upright()
    growing = GrowingList(WarningSettings(), days.alarms)

    def see(t_s, deg, _):
        upright.see(deg - 2, 10)
        growing.update(t_s, deg - 2, deg - 2 - upright.true_heel_deg(deg - 2), "imu")

    days._see = see
    assert days.go(HARBOUR, 1).go(HARBOUR, 4, side * 5.5).level == "danger"
    assert days.go(HARBOUR, 14).level == "danger"
    assert days.go(HARBOUR, 0.1, 0).go(HARBOUR, 0.1).level is None


def test_hauls_that_grow_heavier_are_no_growing_list():
    days = Days("list_growing")
    for deg in (2, 3, 4, 5, 6, 7):
        days.go(SEA, 1 / 360, deg).go(SEA, 30 / 360).go(SEA, 1 / 360, 0).go(SEA, 4 / 360)
    assert not days.raised


@pytest.mark.parametrize("code", ["heel", "list_growing", "trim"])
@pytest.mark.parametrize("dries_out", [True, False])
def test_taking_the_ground_is_an_alarm_unless_she_dries_out(code, dries_out):
    days = Days(code, dries_out).go(HARBOUR, 0.3).go(GROUND, 0.7, 25).go(GROUND, 0.5)
    assert bool(days.go(GROUND, 0.7, 0).go(HARBOUR, 0.7).raised) != dries_out


def test_she_may_be_switched_on_as_she_lies_dried_out():
    days = Days("heel", dries_out=True)
    days.deg = 25
    assert not days.go("unknown", 0.01).go(GROUND, 0.2).raised


def test_a_lift_on_glassy_water_is_not_taken_for_the_tide():
    days = Days("heel", dries_out=True).go(HARBOUR, 0.1).go(GROUND, 0.1).go(GROUND, 0.02, 15)
    assert days.go(GROUND, 0.5).level == "danger"


@pytest.mark.parametrize(
    ("status", "rest_s", "named"), [("ok", 9, False), ("caution", 9, True), ("ok", 0, True)]
)
def test_quick_hauls_on_a_boat_with_a_good_gm_are_no_loll(status, rest_s, named):
    days = Days("loll")
    days.where.see_status(0.0, status)
    days.where.see_status(1.0, "unknown")
    for side in (6, -6, 6, -6):
        for seconds, deg in ((10, side), (50, side), (10, 0), (rest_s, 0)):
            days.go(SEA, seconds / 3600, deg, step_s=1)
    assert bool(days.raised) == named
