import errno
import socket
import threading

import pytest

from edge.config.crew import GpioSettings
from edge.crew import panel
from edge.crew.panel import Button, patterns
from hal.sim.gpio import SimulatedChip
from tests.support.crew import (
    KNOCKDOWN,
    Heartbeat,
    RunningClock,
    Sea,
    config,
    report,
    running,
    until,
)

BUZZER, GREEN, AMBER, RED, BUTTON = 17, 22, 23, 24, 27
WIRING = GpioSettings(buzzer=BUZZER, green=GREEN, amber=AMBER, red=RED, button=BUTTON)


@pytest.fixture(autouse=True)
def quick_steps(monkeypatch):
    monkeypatch.setattr(panel, "STEP_S", 0.005)
    monkeypatch.setattr(panel, "RETRY_S", 0.02)


def pulses(chip, line, count):
    """Waits for that many pulses on one line, and gives every line that rose meanwhile."""
    chip.changes.clear()
    until(lambda: chip.changes.copy().count((line, True)) >= count)
    return {changed for changed, high in chip.changes.copy() if high}


def test_every_state_looks_different_and_none_like_a_pin_left_high_or_low():
    seas = [Sea(status) for status in ("ok", "unknown", "caution", "danger") * 2]
    for sea in seas[6:]:
        sea.watch.acknowledge(sea.serials())
    seas[4].clock.now_s += 60
    seas[5] = Sea("danger")
    seas[5].clock.now_s += 60
    lamps = [
        frozenset(item for item in patterns(sea.view()).items() if item[0] != "buzzer")
        for sea in seas
    ]
    assert len(set(lamps)) == len(seas)
    assert all(lit and all(set(pattern) == {"#", "."} for _, pattern in lit) for lit in lamps)
    assert [any(name == "green" for name, _ in lit) for lit in lamps] == [True] + [False] * 7


def test_a_knockdown_is_never_green():
    assert patterns(Sea("ok", [KNOCKDOWN]).view()).keys() == {"red", "buzzer"}


@pytest.mark.parametrize(("held_s", "acknowledged"), [(0, False), (3, True), (12, False)])
def test_a_press_silences_and_a_hold_acknowledges(held_s, acknowledged):
    sea = Sea("danger")
    button = Button(sea.watch)
    button.change(True, sea.clock())
    assert not sea.view().sounding
    sea.run(held_s)
    button.change(False, sea.clock())
    sea.run(31)
    assert sea.view().sounding != acknowledged


def test_a_hold_does_not_acknowledge_what_came_during_it():
    sea = Sea("caution")
    button = Button(sea.watch)
    button.change(True, sea.clock())
    sea.reports("danger")
    sea.run(2)
    button.change(False, sea.clock())
    assert sea.view().sounding


def test_a_chattering_button_lets_the_alarm_be_heard_every_half_minute():
    sea = Sea("danger")
    button, heard = Button(sea.watch), ""
    for _ in range(200):
        button.change(True, sea.clock())
        button.change(False, sea.clock())
        heard += "#" if sea.view().sounding else "."
        sea.run(1)
    assert "." * 31 not in heard


def test_the_installers_test_works_each_output_in_turn_and_gives_way_to_an_alarm():
    sea = Sea("ok")
    tested = panel.Panel(WIRING, sea.watch, SimulatedChip().open, sea.clock)
    tested.test()
    steps = [tested._next_step(sea.clock()) for _ in panel.ONE_BY_ONE]
    assert steps[::4] == [{"buzzer"}, {"green"}, {"amber"}, {"red"}]
    tested.test()
    sea.reports("danger")
    assert set().union(*(tested._next_step(sea.clock()) for _ in range(8))) == {"buzzer", "red"}


def test_the_pins_through_an_alarm_with_a_button_that_sticks(tmp_path):
    chip, clock = SimulatedChip(), RunningClock()
    with (
        running(config(tmp_path, gpio=WIRING), open_chip=chip.open, clock=clock) as station,
        Heartbeat(station),
    ):
        station.send(report("ok"))
        pulses(chip, GREEN, 3)
        assert station.health()["panel"]["state"] == "ok"
        station.send(report("danger"))
        pulses(chip, BUZZER, 2)
        assert pulses(chip, BUZZER, 3) >= {BUZZER, RED}
        assert GREEN not in pulses(chip, RED, 8)

        chip.ground(BUTTON)
        until(lambda: not station.watch.view().sounding)
        pulses(chip, RED, 2)
        clock.ahead_s += 31
        pulses(chip, BUZZER, 4)
        assert "stuck" in station.health()["panel"]["text"]

        station.watch.acknowledge([alert.serial for alert in station.watch.view().alerts])
        pulses(chip, RED, 3)
        assert BUZZER not in pulses(chip, RED, 3)
    assert not any(chip.level(line) for line in (BUZZER, GREEN, AMBER, RED))


def test_a_caution_beeps_three_times_and_no_more(tmp_path):
    chip = SimulatedChip()
    with running(config(tmp_path, gpio=WIRING), open_chip=chip.open) as station, Heartbeat(station):
        station.send(report("ok"))
        pulses(chip, GREEN, 3)
        chip.changes.clear()
        station.send(report("caution"))
        until(lambda: chip.changes.copy().count((AMBER, True)) > 30)
        assert chip.changes.copy().count((BUZZER, True)) == 3


def test_the_buzzer_sounds_with_no_page_no_card_and_no_heartbeat(tmp_path):
    chip, clock = SimulatedChip(), RunningClock()
    (tmp_path / "card").write_text("not a directory")
    with socket.create_server(("127.0.0.1", 0)) as squatter:
        settings = config(tmp_path / "card", port=squatter.getsockname()[1], gpio=WIRING)
        with running(settings, open_chip=chip.open, clock=clock) as station:
            station.send(report("danger"))
            clock.ahead_s += 600
            assert pulses(chip, BUZZER, 8) >= {BUZZER, RED, AMBER}
            until(lambda: "another program" in station.health()["page"]["text"])


def test_lines_that_fail_are_a_fault_and_are_taken_again(tmp_path):
    chip = SimulatedChip()
    with running(config(tmp_path, gpio=WIRING), open_chip=chip.open) as station:
        station.send(report("danger"))
        pulses(chip, BUZZER, 2)
        chip.failure = errno.EBUSY
        until(lambda: "in use" in station.health()["panel"]["text"])
        chip.failure = None
        pulses(chip, BUZZER, 2)
        assert station.health()["panel"]["state"] == "ok"


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_dead_thread_is_brought_back(tmp_path):
    chip, died = SimulatedChip(), []

    def open_chip():
        if not died:
            died.append(threading.current_thread())
            raise SystemExit
        return chip.open()

    with running(config(tmp_path, gpio=WIRING), open_chip=open_chip) as station:
        station.send(report("danger"))
        until(lambda: died)[0].join()
        station.health()
        assert RED in pulses(chip, BUZZER, 4)


def test_an_alarm_wakes_a_resting_panel_and_an_earlier_press_does_not_silence_it(
    tmp_path, monkeypatch
):
    chip = SimulatedChip()
    with running(config(tmp_path, gpio=WIRING), open_chip=chip.open) as station, Heartbeat(station):
        station.send(report("ok"))
        pulses(chip, GREEN, 3)
        asleep, wait = threading.Event(), station.watch.alerted.wait
        monkeypatch.setattr(station.watch.alerted, "wait", lambda _: asleep.set() or wait())
        assert asleep.wait(30)
        chip.ground(BUTTON)
        chip.ground(BUTTON, False)
        station.send(report("danger"))
        pulses(chip, BUZZER, 3)
        assert station.watch.view().sounding
