"""Faults in Keelwatch itself: dead threads, failing estimators, and what the watchdog hears."""

import threading
import time

import pytest

from edge.crew.panel import Panel
from edge.monitor.centre import CentreTask
from edge.monitor.monitor import Monitor
from edge.monitor.motion.task import MotionTask
from edge.monitor.stability.task import StabilityTask
from edge.monitor.steering.task import SteeringTask
from edge.records.recorder import Recorder
from edge.service import background_io as background_io
from edge.service import service
from tests.support.service import FIRST_GM_S, TENDER_M, Boat, replayed
from tests.support.telemetry.rig import wait_until

FED = "WATCHDOG=1"


def fail(*_):
    raise ArithmeticError


def test_the_other_estimators_and_outlets_cannot_stop_a_danger(tmp_path, monkeypatch):
    for task in (CentreTask, MotionTask, SteeringTask):
        monkeypatch.setattr(task, "update", fail)
    monkeypatch.setattr(Recorder, "send", fail)
    with Boat(tmp_path, TENDER_M) as boat:
        last = boat.sail(FIRST_GM_S).last
        boat.wait_for_the_buzzer()
    assert last["status"] == "danger"
    for part in ("estimators", "card"):
        assert "ArithmeticError" in last["health"][part]["text"]


@pytest.mark.parametrize(("gm_m", "status"), [(0.75, "unknown"), (TENDER_M, "danger")])
def test_a_failing_gm_estimate_ends_an_ok_but_not_a_danger(tmp_path, monkeypatch, gm_m, status):
    with Boat(tmp_path, gm_m) as boat:
        assert boat.sail(FIRST_GM_S).last["status"] != "unknown"
        monkeypatch.setattr(StabilityTask, "update", fail)
        assert boat.sail(10).last["status"] == boat.crew.watch.view().status == status


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_dead_threads_are_brought_back(tmp_path, monkeypatch):
    died = set()

    def dying_once(owner, name):
        work = getattr(owner, name)

        def run(self):
            if owner not in died:
                died.add(owner)
                raise MemoryError
            work(self)

        monkeypatch.setattr(owner, name, run)

    for owner, name in (
        (Panel, "_run"),
        (Recorder, "_keep_writing"),
        (background_io.BackgroundIo, "_run"),
    ):
        dying_once(owner, name)
    with Boat(tmp_path, TENDER_M) as boat:
        wait_until(lambda: len(died) == 3)
        boat.sail(FIRST_GM_S).store()
        boat.wait_for_the_buzzer()
        wait_until((tmp_path / "state.json").exists)
    assert replayed(tmp_path, boat.config) == boat.reports


def test_the_watchdog_is_fed_only_while_the_monitor_advances(tmp_path, monkeypatch, systemd):
    with Boat(tmp_path) as boat:
        assert systemd.heard() == []
        heard = boat.sail(20) and systemd.heard()
        assert (heard.count("READY=1"), heard.count(FED)) == (1, 3)
        boat.bus.fail()  # a restart would not mend a sensor
        assert boat.sail(30) and systemd.heard().count(FED) == 3
        with monkeypatch.context() as patch:
            patch.setattr(Monitor, "_tick", fail)
            assert boat.sail(18) and FED not in systemd.heard()
        assert boat.sail(10) and FED in systemd.heard()
    assert systemd.heard() == ["STOPPING=1"]


def test_a_monitor_that_keeps_failing_is_begun_again_and_a_danger_stands(tmp_path, monkeypatch):
    with Boat(tmp_path, TENDER_M) as boat:
        before = boat.sail(FIRST_GM_S).last
        with monkeypatch.context() as patch:
            patch.setattr(Monitor, "_tick", fail)
            assert boat.sail(5).crew.watch.view().status == "danger"
        after = boat.sail(5).last
    assert after["run"] != before["run"] and (after["t_s"], after["status"]) == (
        FIRST_GM_S + 10,
        "danger",
    )


def test_a_monitor_that_falls_behind_is_a_fault_and_no_ok(tmp_path, monkeypatch, systemd):
    with Boat(tmp_path) as boat:
        assert boat.sail(FIRST_GM_S).crew.watch.view().status == "ok"
        systemd.heard()
        with monkeypatch.context() as patch:
            patch.setattr(boat.sampling, "now_s", lambda: boat.clock.monotonic() + 120)
            assert "cannot keep up" in boat.sail(10).last["health"]["scheduler"]["text"]
            assert FED not in systemd.heard()
            boat.waited_s += 4
            assert boat.sail(1).crew.watch.view().status == "unknown"
        assert boat.sail(10).crew.watch.view().status == "ok"


def test_samples_are_logged_while_the_kernels_compile(tmp_path, monkeypatch, systemd):
    compiled, load = threading.Event(), service.warm_monitor
    monkeypatch.setattr(
        service, "warm_monitor", lambda config, **_: compiled.wait() and load(config)
    )
    with Boat(tmp_path, simulated=False) as boat:
        boat.sail(25).store()
        assert not boat.reports and len(replayed(tmp_path, boat.config)) == 2
        assert {line.partition("=")[0] for line in systemd.heard()} == {"EXTEND_TIMEOUT_USEC"}
        assert boat.crew.watch.view().signal == "starting"
        compiled.set()
        wait_until(lambda: time.sleep(0.05) or boat.sail(1).reports)
    assert replayed(tmp_path, boat.config) == boat.reports
