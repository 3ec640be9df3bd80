import sys
import time

import pytest

from hal import board

FLAGS = "devices/platform/soc/soc:firmware/get_throttled"
HEAT, MODEL = "class/thermal/thermal_zone0/temp", "firmware/devicetree/base/model"
MONITOR, ALARM = "class/hwmon/hwmon1/name", "class/hwmon/hwmon1/in0_lcrit_alarm"


@pytest.mark.parametrize(
    ("files", "state", "words"),
    [
        ({}, "off", "cannot measure"),
        ({FLAGS: "0\n", HEAT: "51234\n"}, "ok", "good"),
        ({FLAGS: "50005\n"}, "fault", "voltage is low"),
        ({FLAGS: "50000\n"}, "ok", "has dipped"),
        ({FLAGS: "60006\n"}, "fault", "too hot"),
        ({HEAT: "83000\n"}, "fault", "too hot"),
        ({MONITOR: "rpi_volt\n", ALARM: "1\n"}, "fault", "voltage is low"),
        ({MONITOR: "rpi_volt\n", ALARM: "0\n", FLAGS: "1\n"}, "ok", "good"),
        ({MONITOR: "another\n", ALARM: "1\n"}, "off", "cannot measure"),
        ({FLAGS: "0\n", MODEL: "Raspberry Pi Zero 2 W Rev 1.0\0"}, "off", "cannot measure"),
        ({FLAGS: "?", HEAT: ""}, "off", "cannot measure"),
    ],
)
def test_power_health(tmp_path, monkeypatch, files, state, words):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    interned = []
    with monkeypatch.context() as patch:
        patch.setattr(sys, "intern", lambda name: interned.append(name) or name)
        health = board.power_health(tmp_path)
    assert not interned  # or the service's memory takes a step of 2 MB on its third day
    assert health["state"] == state and words in health["text"]
    assert health.get("temperature_c") == {"51234\n": 51, "83000\n": 83}.get(files.get(HEAT))


@pytest.mark.parametrize(("state", "believed"), [(0, True), (1, True), (5, False), (-1, False)])
def test_the_system_time_is_given_only_when_synchronised(monkeypatch, state, believed):
    monkeypatch.setattr(board, "_clock_state", lambda: state)
    expected = pytest.approx(time.time(), abs=60) if believed else None
    assert board.synchronised_utc_s() == expected
