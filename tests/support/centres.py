"""The centre of rotation as the monitor finds it, on one boat and on Agulhas II."""

from dataclasses import replace
from functools import cache

import numpy as np

from edge.calibration.level import level
from edge.calibration.sensor import six_sides
from edge.messages.calibration import Calibration
from edge.monitor.centre import AXES, CentreTask
from edge.simulation.seaway import Case, G, Waves, simulate
from edge.simulation.seaway.sensor import MemsErrors
from hal.samples import IMU_CHANNELS
from tests.support.columns import boat, boat_of, imu_record, reports, sailed
from tests.support.harbour import events

AGULHAS_SENSORS_M = ((-8.0, 0.0, 0.0), (12.7, 0.0, 22.3))
# The paper's five runs: where the waves come from, off the bow to port, and knots.
AGULHAS_RUNS = ((130, 0.0), (135, 7.5), (130, 9.9), (30, 13.5), (20, 13.0))
SIX_SIDES = G * np.vstack([np.eye(3), -np.eye(3)])


def found_m(record, case, key="cr_m", calibration=None):
    """Forward, to starboard and up, with NaN for null."""
    found = reports(CentreTask, record, boat_of(case), calibration)[-1][key] or {}
    return np.array([found.get(axis) for axis in AXES], float)


def error_m(case, tests=()):
    truth = simulate(case)
    record = imu_record(truth["time"], truth["accel"], truth["gyro"])
    calibration = calibration_of(uncalibrated, case.seed + 1, tests)
    return found_m(record, case, calibration=calibration) - truth["centre"] * (1, -1, 1)


def noisy(rows, seed):
    """A consumer part's noise and gyro bias, with its accelerometer, gains and axes calibrated."""
    random = np.random.default_rng(seed)
    bias = random.normal(0, [0.02] * 3 + [0.02] * 3)
    return rows + bias + random.normal(0, [0.03] * 3 + [8e-4] * 3, rows.shape)


def uncalibrated(rows, seed):
    return MemsErrors(seed).spoil(rows)


@cache
def _ideal(case):
    ideal = sailed(case, channels=IMU_CHANNELS, ideal=True)
    return ideal["time_s"], np.column_stack([ideal[name] for name in IMU_CHANNELS])


def calibration_of(spoil, seed, tests):
    """What the tests named "level" and "sensor" find for this part."""
    found = Calibration()
    if "level" in tests:
        found = level(at_rest([[0, 0, G]], spoil, seed, 60), boat(), found).calibration
    if "sensor" in tests:
        found = six_sides(at_rest(SIX_SIDES, spoil, seed), boat(), found).calibration
    return found


def at_rest(readings_mps2, spoil, seed, each_s=10):
    accel = np.repeat(readings_mps2, 10 * each_s, axis=0)
    return events(IMU_CHANNELS, spoil(np.hstack([accel, 0 * accel]), seed))


def agulhas_apart_m(run, seed, spoil=noisy, parts=0, tests=()):
    """The trawler's hull at Agulhas II's beam, in a swell. `parts` picks another pair of them."""
    off_bow_deg, knots = run
    swell = Waves(4.0, 11.0, 180 + off_bow_deg, spread=20)
    ship = Case("trawler34", 1.5, (swell,), seed, speed=knots * 0.5144, minutes=10, beam=22.0)
    centres = []
    for part, sensor in enumerate(AGULHAS_SENSORS_M, 2 * (seed + parts)):
        case = replace(ship, sensor=sensor)
        time_s, ideal = _ideal(case)
        rows = spoil(ideal, part)
        calibration = calibration_of(spoil, part, tests)
        record = imu_record(time_s, rows[:, :3], rows[:, 3:])
        centres.append(found_m(record, case, calibration=calibration))
    return centres[1] - centres[0]
