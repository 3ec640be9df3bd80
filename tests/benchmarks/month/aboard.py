"""The service on a boat's legs, ten seconds at a time, with a crew and an owner who listen."""

import json
import time
import urllib.request
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import reduce
from operator import xor
from unittest.mock import patch

import numpy as np

from edge.crew.station import CrewStation
from edge.service import heap, state
from edge.service.outlets import usual_outlets
from edge.service.sensors import Batch
from edge.service.service import Service
from edge.simulation.seaway.case import RATE
from edge.simulation.seaway.sensor import MemsErrors
from edge.telemetry.alerts.outlet import OwnerAlerts
from hal.samples import IMU_CHANNELS, Samples, Sentences
from hal.sim.gpio import SimulatedChip
from tests.benchmarks.month.ashore import happens
from tests.benchmarks.month.life import DAY_S, imu_rows

STEP_S = 10
BEGINS_UTC_S = 1_800_000_000
CUTS_A_DAY, CUT_LASTS_S = 2, (40, 90, 300, 1500)
JUMPS_A_DAY, JUMP_LASTS_S, JUMPS_S = 2, 600, (-3600, 17, 3600, 1024 * 7 * DAY_S)
FIRST_FIX_S = 40
CATCH_UP_EVERY_S = 600
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass
class Heard:
    """Each is a list of the time, the leg's name, and the alerts or the message."""

    buzzes: list = field(default_factory=list)
    chimes: list = field(default_factory=list)
    messages: list = field(default_factory=list)
    faults: Counter = field(default_factory=Counter)  # steps, by part of the health
    hours: float = 0.0
    cuts: int = 0
    jumps: int = 0


def _rmc(utc_s, knots, lat_deg):
    when = datetime.fromtimestamp(utc_s, UTC)
    north = f"{int(lat_deg):02}{lat_deg % 1 * 60:08.5f}"
    body = f"GPRMC,{when:%H%M%S}.00,A,{north},N,00100.00000,W,{knots:.2f},0.0,{when:%d%m%y},,,A"
    return f"${body}*{reduce(xor, body.encode()):02X}"


class Clock:
    """The boat's time. It runs on between steps, or the panel could not beat out its pattern."""

    def __init__(self):
        self.set(0)

    def set(self, now_s):
        self._step = now_s, time.monotonic()

    def __call__(self):
        now_s, at_s = self._step
        return now_s + min(time.monotonic() - at_s, STEP_S)


class Run:
    """From power on to power off. It is also the service's sampling."""

    def __init__(self, config, chip, clock):
        self._config, self.batch, self.chimes = config, None, 0
        self.crew = CrewStation(config, chip.open, clock)
        alerts = OwnerAlerts(config.notify, config.vessel.name, config.storage.directory, clock)
        self._outlets = usual_outlets(config) | {"page": self.crew, "alerts": alerts}
        self.service = Service(config, self, self._outlets, simulated=True, open_chip=chip.open)

    def next_batch(self):
        return self.batch

    def now_s(self):
        return self.batch.time_s

    def close(self):
        pass

    def page(self, route, **posted):
        body = json.dumps(posted | {"pin": self._config.wheelhouse.pin}).encode()
        request = urllib.request.Request(
            f"{self.crew.page.wait()}api/{route}",
            body if posted else None,
            {"Content-Type": "application/json"},
        )
        with DIRECT.open(request, timeout=60) as answer:
            return json.load(answer)

    def catch_up(self):
        assert self._outlets["card"].wait_until_stored(60)
        assert self._outlets["link"].wait_until_stored(60)
        assert self.page("state")


def live(legs, config, owner, seed, mishaps=True):
    rng, errors, heard = np.random.default_rng(seed), MemsErrors(seed), Heard()
    chip, boot_id = SimulatedChip(), config.storage.directory / "boot_id"
    now_s = on_s = jump_s = jump_until_s = 0
    run, knots, lat_deg = None, 0.0, 57.0
    clock = Clock()
    with patch.object(state, "BOOT_ID", boot_id):
        for leg, rows in zip(legs, imu_rows(legs), strict=True):
            chip.ground(config.bilge.lines[0], leg.bilge)
            pause_min = leg.pause_min
            for step in errors.spoil(rows).reshape(-1, int(STEP_S * RATE), 6):
                now_s += STEP_S
                clock.set(now_s)
                knots += min(max(leg.knots - knots, -1.5), 1.5)
                lat_deg += knots * STEP_S / 3600 / 60
                if now_s <= on_s:
                    continue
                if run is None:
                    boot_id.write_text(f"boot {now_s}")
                    run = Run(config, chip, clock)
                    run.service.__enter__()
                    heap.set_aside_what_is_loaded()
                if mishaps and rng.random() < JUMPS_A_DAY * STEP_S / DAY_S:
                    jump_s, jump_until_s = int(rng.choice(JUMPS_S)), now_s + JUMP_LASTS_S
                    heard.jumps += leg.gnss
                t_s = now_s - on_s
                time_s = t_s - STEP_S + np.arange(1, len(step) + 1) / RATE
                readings = [Samples(time_s, IMU_CHANNELS, step)]
                if leg.gnss and t_s > FIRST_FIX_S:
                    utc_s = BEGINS_UTC_S + on_s + jump_s * (now_s < jump_until_s)
                    times = tuple(map(float, range(t_s - STEP_S + 1, t_s + 1)))
                    speeds = np.abs(knots + rng.normal(0, 0.05, STEP_S))
                    said = (
                        _rmc(utc_s + t, kn, lat_deg) for t, kn in zip(times, speeds, strict=True)
                    )
                    readings.append(Sentences(times, tuple(said)))
                run.batch = Batch(float(t_s), readings, {"scheduler": {"state": "ok", "text": ""}})
                run.service.step()
                heard.hours += STEP_S / 3600
                view = run.crew.watch.view()
                if pause_min and view.can_pause:
                    run.page("pause", minutes=pause_min)
                    pause_min = 0
                _listen(run, view, chip, config, owner, heard, (now_s, leg.name))
                if now_s % CATCH_UP_EVERY_S == 0:
                    run.catch_up()
                if mishaps and rng.random() < CUTS_A_DAY * STEP_S / DAY_S:
                    # A power cut leaves the state as it was last saved.
                    run.service._save_state = lambda: None
                    run.service.__exit__()
                    run, on_s, pause_min = None, now_s + int(rng.choice(CUT_LASTS_S)), leg.pause_min
                    heard.cuts += 1
        if run:
            run.service.__exit__()
    heard.messages += [(now_s, "at the end", m) for m in _unread(owner, heard)]
    return heard


def _unread(owner, heard):
    return owner.from_boat.messages[len(heard.messages) :]


def _listen(run, view, chip, config, owner, heard, when):
    if view.sounding:
        sounding = [alert for alert in view.alerts if alert.wants_sound]
        assert happens(lambda: chip.level(config.gpio.buzzer)), "the buzzer's pin stayed low"
        heard.buzzes.append((*when, sounding))
        happens(lambda: _unread(owner, heard), within_s=3)
        run.page("acknowledge", alerts=[alert.serial for alert in sounding])
    heard.faults.update(name for name, part in view.health.items() if part["state"] == "fault")
    if view.chimes > run.chimes:
        run.chimes = view.chimes
        heard.chimes.append((*when, [a for a in view.alerts if a.level == "caution"]))
    heard.messages += [(*when, message) for message in _unread(owner, heard)]
