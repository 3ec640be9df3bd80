"""One event is one alert, a worse one sounds again, and a restart drops no danger."""

import json

import numpy as np
import pytest

from edge.crew.advice import ALERT_KINDS
from edge.crew.nmea import NmeaWriter
from edge.crew.signalk import SignalKWriter
from edge.crew.watch import Watch
from edge.messages.calibration import Calibration
from edge.messages.events import Start, Tick
from edge.messages.reports import Alarm, Report
from edge.messages.titles import TITLES
from edge.monitor.monitor import Monitor
from edge.monitor.motion.steady import SteadyTrack
from edge.monitor.stability.task import StabilityTask
from edge.simulation.voyage.script import pulse, ramp
from tests.support.columns import batches, boat, kept
from tests.support.crew import Clock, report
from tests.support.rolls import rolling, seconds
from tests.support.warnings import LEVELLED, trimmed


@pytest.fixture(autouse=True)
def no_gm(monkeypatch):
    """These made-up rolls say nothing of GM, and looking for it is slow."""
    monkeypatch.setattr(StabilityTask, "update", lambda task, _, now_s, *more: task.failed(now_s))


class Wheelhouse:
    """A monitor and a crew who acknowledge whatever has sounded for ten seconds."""

    def __init__(self, state=None, age_s=30.0, calibration=LEVELLED):
        self.clock, self.monitor = Clock(), Monitor(boat())
        self.watch, self.sounded, self.reports = Watch(self.clock), [], []
        self._heard_s, self._answers = {}, {}
        self.monitor.feed(Start("run", calibration, json.loads(json.dumps(state)), age_s))

    def sail(self, record, step_s=2.0):
        for samples, now_s in batches(record, step_s):
            self.monitor.feed(samples)
            self.tick(now_s)
        return self

    def tick(self, now_s):
        self.clock.now_s = 1000 + now_s
        before, self._answers = self._answers, self.watch.answers()
        health = None if before == self._answers else self._answers
        for output in self.monitor.feed(Tick(now_s, health=health)):
            self.watch.take(output)
            if isinstance(output, Report):
                self.reports.append(output.body)
        alerts = self.watch.view().alerts
        self.sounded += [a.code for a in alerts if a.wants_sound and a.serial not in self._heard_s]
        self._heard_s = {a.serial: self._heard_s.get(a.serial, now_s) for a in alerts}
        self.watch.acknowledge([n for n, at_s in self._heard_s.items() if now_s - at_s >= 10])
        return self

    @property
    def codes(self):
        return {warning["code"] for warning in self.reports[-1]["warnings"]}

    @property
    def shown(self):
        return [alert.code for alert in self.watch.view().alerts]


def leaning(heel_deg, time_s):
    return rolling("imu", time_s, heel_deg + 3 * np.sin(time_s))


def test_a_snag_is_one_alert_and_programs_still_see_the_list():
    time_s = seconds(170)
    crew = Wheelhouse().sail(leaning(22 * ramp(time_s, 60, 8), time_s))
    assert crew.sounded == crew.shown == ["heel"] and crew.watch.view().chimes == 0
    assert crew.codes == {"heel", "list"}
    view = crew.watch.view()
    sentences = NmeaWriter().write(view, None)
    assert ",004,A,A,DANGER: List." in sentences and ",009,A,A,DANGER: Heel." in sentences
    values = json.loads(SignalKWriter().write(view))["updates"][0]["values"]
    found = {each["path"].rpartition(".")[2]: each["value"] for each in values}
    assert (found["list"]["state"], found["list"]["method"]) == ("alarm", [])
    assert (found["heel"]["state"], found["heel"]["method"]) == ("alarm", ["visual"])


def test_a_heel_that_goes_on_growing_sounds_again():
    time_s = seconds(250)
    heel_deg = 17 * ramp(time_s, 60, 8) + 18 * ramp(time_s, 120, 20)
    heel_deg -= 27.5 * ramp(time_s, 160, 10)
    crew = Wheelhouse().sail(leaning(heel_deg, time_s))
    assert crew.sounded in (["heel"] * 2, ["heel"] * 3)
    (eased,) = crew.watch.view().alerts
    assert (eased.level, eased.acknowledged, crew.watch.view().chimes) == ("caution", True, 0)


def test_a_second_knockdown_sounds_again():
    time_s = seconds(170)
    crew = Wheelhouse().sail(
        leaning(68 * pulse(time_s, 40, 3, 2, 3) + 103 * pulse(time_s, 140, 3, 3, 4), time_s)
    )
    assert crew.sounded == ["knockdown"] * 2
    assert crew.shown == ["knockdown"] and "10" in crew.watch.view().alerts[0].text


def test_an_acknowledged_knockdown_does_not_keep_a_later_snag_silent():
    time_s = seconds(150)
    heel_deg = 68 * pulse(time_s, 30, 3, 2, 3) + 30 * ramp(time_s, 120, 8)
    assert Wheelhouse().sail(leaning(heel_deg, time_s)).sounded[:2] == ["knockdown", "heel"]


def test_what_is_left_when_a_knockdown_ends_has_been_acknowledged_with_it():
    time_s = seconds(180)
    heel_deg = 70 * ramp(time_s, 30, 2) - 48 * ramp(time_s, 34, 4)
    crew = Wheelhouse().sail(leaning(heel_deg, time_s))
    assert (crew.sounded, crew.shown) == (["knockdown"], ["heel"])


@pytest.mark.parametrize(
    ("status", "shown"), [("caution", ["free_water"]), ("danger", ["stability", "free_water"])]
)
def test_a_caution_that_a_warning_explains_is_one_alert(status, shown):
    watch = Watch(Clock())
    watch.take(report(status, warnings=[("free_water", "caution", "")], reason_code="free_water"))
    assert [alert.code for alert in watch.view().alerts] == shown and watch.view().chimes == 1


def test_a_frozen_roll_is_a_fault(monkeypatch):
    monkeypatch.undo()
    time_s = seconds(90)
    record = {"time_s": time_s, "roll_deg": 4 * np.sin(np.minimum(time_s, 70))}
    last = Wheelhouse().sail(record, 10.0).reports[-1]
    assert (last["status"], last["health"]["roll"]["state"]) == ("unknown", "fault")


def test_every_alert_has_a_title_and_a_number_of_its_own():
    assert ALERT_KINDS.keys() == TITLES.keys()
    assert len({kind.number for kind in ALERT_KINDS.values()}) == len(ALERT_KINDS)


def test_a_failure_in_the_steady_heel_does_not_stop_a_knockdown(monkeypatch):
    monkeypatch.setattr(SteadyTrack, "advance", lambda *_: 1 / 0)
    time_s = seconds(40)
    crew = Wheelhouse().sail(leaning(80 * ramp(time_s, 30, 3), time_s))
    assert crew.sounded == ["knockdown"]
    assert "heel" in crew.reports[-1]["health"]["estimators"]["text"]


def test_dangers_outlast_a_restart_until_she_is_seen_upright():
    time_s = seconds(140)
    heel_deg = 70 * ramp(time_s, 30, 2) - 45 * ramp(time_s, 34, 4)
    state = Wheelhouse().sail(leaning(heel_deg, time_s), 10.0).monitor.state()
    blind = Wheelhouse(state).tick(1.0)
    assert blind.sounded == ["knockdown"]
    assert blind.tick(1000.0).codes == {"knockdown", "heel", "list"}
    listing = Wheelhouse(state).sail(leaning(25, time_s), 10.0)
    assert all({"heel", "list"} <= {w["code"] for w in r["warnings"]} for r in listing.reports)
    assert not Wheelhouse(state).sail(leaning(0, time_s), 10.0).codes
    assert not Wheelhouse(state, age_s=86400.0).tick(10.0).codes


def test_a_danger_of_trim_outlasts_a_restart():
    time_s = seconds(260)
    record = leaning(0, time_s) | {"sog_kn": 3 + 0 * time_s}
    first = Wheelhouse().sail(trimmed(record, 6 * ramp(time_s, 120, 30)), 10.0)
    second = Wheelhouse(first.monitor.state()).sail(trimmed(record, 6.0), 10.0)
    assert first.sounded == second.sounded == second.shown == ["trim"]


@pytest.mark.parametrize(("high", "codes"), [([], set()), (["hold"], {"bilge"})])
def test_a_bilge_alarm_that_is_dated_late_goes_by_the_switches(high, codes):
    crew = Wheelhouse({"utc_s": 1.8e9, "dangers": {"bilge": "High water: hold."}}, None)
    crew.monitor.feed(Tick(15.0, None, {"bilge": {"state": "ok", "text": "", "high": high}}))
    crew.monitor.feed(Tick(41.0, 1.8e9 + 100))
    assert crew.tick(50.0).codes == codes


@pytest.mark.parametrize("code", ["heel", "stability"])
def test_a_danger_that_nothing_dates_stands_again_after_a_minute(code):
    state = {"utc_s": 1.8e9, "dangers": {code: "As it was."}}
    crew = Wheelhouse(state, None).tick(50.0)
    assert not crew.sounded
    assert crew.tick(70.0).sounded == [code] and crew.reports[-1]["verdict"] == "danger"
    assert Wheelhouse(state, -3600.0).tick(70.0).sounded == [code]  # a clock was wrong
    stale = Wheelhouse(state, None)
    stale.monitor.feed(Tick(40.0, 1.8e9 + 86400))
    assert not stale.tick(70.0).sounded


def test_a_float_that_trips_again_is_a_repeat_and_another_is_worse():
    monitor, agains = Monitor(boat()), []
    for t_s, high in enumerate((["hold"], [], ["hold"], [], ["engine"]), 1):
        outputs = monitor.feed(Tick(t_s, None, {"bilge": {"state": "ok", "high": high}}))
        agains += [each.again for each in outputs if isinstance(each, Alarm) and each.active]
    assert agains == [0, 0, 1]


def test_a_new_danger_is_saved_while_an_older_state_is_still_undated():
    time_s = seconds(60)
    crew = Wheelhouse({"status": "ok"}, None).sail(leaning(22 * ramp(time_s, 30, 8), time_s))
    assert Wheelhouse(crew.monitor.state()).tick(1.0).sounded == ["heel"]


def test_an_unlevelled_imus_upright_is_remembered_from_day_to_day():
    time_s = seconds(90)
    state = Wheelhouse(calibration=Calibration()).sail(leaning(-4, time_s), 10.0)
    crew = Wheelhouse(state.monitor.state(), 86400.0, Calibration())
    assert crew.sail(kept(leaning(13, time_s), time_s <= 30)).sounded == ["heel"]


@pytest.mark.parametrize(("situation", "upright_deg"), [("at_sea", 0), ("in_harbour", 4)])
def test_a_haul_after_a_power_cut_at_sea_does_not_become_her_upright(situation, upright_deg):
    state = (
        Wheelhouse(calibration=Calibration()).sail(leaning(0, seconds(60)), 10.0).monitor.state()
    )
    assert state["mounting"]["weight_s"] == pytest.approx(55, abs=10)
    state["mounting"]["weight_s"], state["situation"] = 2000, situation  # after a night in harbour
    crew = Wheelhouse(state, None, Calibration()).sail(leaning(4, seconds(1800)), 10.0)
    assert crew.monitor.state()["mounting"]["upright_deg"] == pytest.approx(upright_deg, abs=0.3)


@pytest.mark.parametrize(
    "state",
    [
        {"dangers": 3, "mounting": "x", "alarm_history": {"episodes": [3, {}]}},
        {"usual_trim": {"sensor": 1, "level": 2, "at_sea": [[0, "x"]]}, "alarm_history": 7},
        {"trim_change_deg": "x", "mounting": {"axes": ["bow", "up"], "upright_deg": None}},
        {"mounting": {"axes": ["bow", "up"], "upright_deg": 1e99}},
        {
            "situation": "at_sea",
            "mounting": {"axes": ["bow", "up"], "upright_deg": 0, "weight_s": 1e99},
        },
    ],
)
def test_a_damaged_state_raises_nothing(state):
    crew = Wheelhouse(state).sail(leaning(0, seconds(20)), 10.0)
    assert not crew.codes and crew.reports[-1]["health"]["estimators"]["state"] == "ok"
