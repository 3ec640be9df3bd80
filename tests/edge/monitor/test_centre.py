from functools import cache

import numpy as np
import pytest

from edge.messages.calibration import Calibration
from edge.monitor.centre import AXES, UNKNOWN, CentreTask
from edge.simulation.seaway import Case, G, Waves, simulate
from tests.support.centres import AGULHAS_RUNS, agulhas_apart_m, error_m, found_m, uncalibrated
from tests.support.columns import boat, boat_of, imu_record, kept, reports
from tests.support.rolls import rolling
from tests.support.seas import seas

TIME_S = np.arange(2401) / 10
SEA = Case("seiner18", 0.6, (Waves(2, 7, 120),), 5, sensor=(2, 0.5, 3), minutes=5)


def swell(period_s, size):
    return size * np.sin(2 * np.pi * TIME_S / period_s)


def last(record, **options):
    return reports(CentreTask, record, boat(), **options)[-1]


@cache
def at_sea():
    truth = simulate(SEA)
    return imu_record(truth["time"], truth["accel"], truth["gyro"])


def test_random_seas_with_an_uncalibrated_sensor():
    distances_m = np.linalg.norm([error_m(case) for case in seas(7)["sea"][:12]], axis=1)
    assert np.median(distances_m) < 0.3
    assert distances_m.max() < 1.0


@pytest.mark.parametrize("run", AGULHAS_RUNS[1::2])
def test_two_sensors_placed_as_on_agulhas_ii_agree(run):
    assert np.abs(agulhas_apart_m(run, seed=7)).max() < 0.5


def test_the_pivot_and_the_heave_at_it_are_found():
    report = last(rolling("imu", TIME_S, swell(7, 10), swell(4.3, 0.3), pitch_deg=swell(5.5, 3)))
    assert [report["cr_m"][axis] for axis in AXES] == pytest.approx([0, 0, 0], abs=0.1)
    heave_mps2 = 0.3 * (2 * np.pi / 4.3) ** 2 / 2**0.5
    assert report["cr_accel_mps2"] == pytest.approx(
        {"surge": 0, "sway": 0, "heave": heave_mps2}, abs=0.04
    )


@pytest.mark.parametrize(
    ("roll_deg", "pitch_deg", "hidden"), [(8, 0, "forward_m"), (0, 4, "starboard_m")]
)
def test_the_axis_along_the_crests_is_null(roll_deg, pitch_deg, hidden):
    report = last(
        rolling("imu", TIME_S, swell(7, roll_deg), swell(5, 0.2), pitch_deg=swell(7, pitch_deg))
    )
    for axis in AXES:
        assert report["cr_m"][axis] == (None if axis == hidden else pytest.approx(0, abs=0.15))
        assert (report["cr_sigma_m"][axis] is None) == (axis == hidden)


def test_still_water_has_no_centre_even_after_a_sea():
    roll_deg = swell(7, 8) * np.clip((110 - TIME_S) / 20, 0, 1)
    found = reports(CentreTask, rolling("imu", TIME_S, roll_deg), boat())
    assert found[8]["cr_m"]
    assert found[-1] == UNKNOWN


def test_a_levelled_sensors_bias_is_told_from_a_list():
    record = rolling("imu", TIME_S, 9 + swell(10, 8))
    record["accel_y_mps2"] += 0.4
    levelled = last(record, calibration=Calibration(level_accel_mps2=(0, 0.4, G)))["cr_m"]
    assert abs(levelled["starboard_m"]) < 0.6 * abs(last(record)["cr_m"]["starboard_m"])


def test_levelling_a_biased_sensor_does_not_swing_a_long_offset():
    def biased(rows, part):
        return rows + np.array([0.4 * (part % 2), 0, 0, 0, 0, 0])

    apart_m = [agulhas_apart_m(AGULHAS_RUNS[1], 7, biased, tests=done) for done in ((), ["level"])]
    assert apart_m[1] == pytest.approx(apart_m[0], abs=0.5)


def test_a_six_sided_test_and_a_levelling_bring_two_cheap_sensors_together():
    def apart_m(*tests):
        pairs = [agulhas_apart_m(AGULHAS_RUNS[1], 7, uncalibrated, n, tests) for n in range(5)]
        return np.median(np.abs(pairs).max(axis=1))

    assert apart_m("level", "sensor") < 0.6 * apart_m()


@pytest.mark.parametrize("fault", ["spike", "burst", "gap"])
def test_a_fault_does_not_move_the_centre(fault):
    record = {name: column.copy() for name, column in at_sea().items()}
    if fault == "gap":
        record = kept(record, np.abs(record["time_s"] - 150) > 3)
    else:
        record["gyro_x_radps"][1500 : 1501 if fault == "spike" else 1506] = 4.0
    apart_m = np.abs(found_m(record, SEA) - found_m(at_sea(), SEA))
    assert (apart_m < (0.05 if fault == "spike" else found_m(record, SEA, "cr_sigma_m"))).all()


def test_it_is_null_once_the_imu_stops():
    record = at_sea() | {"gyro_x_radps": at_sea()["gyro_x_radps"].copy()}
    record["gyro_x_radps"][2000:] = np.nan
    found = reports(CentreTask, record, boat_of(SEA))
    assert found[19]["cr_m"]
    assert found[20] == UNKNOWN
