import json
import math
from dataclasses import replace

import numpy as np
import pytest

from edge.config.sensors import ImuSettings
from edge.config.tables import Config
from edge.config.vessel import BlockSettings, VesselSettings
from edge.messages.calibration import Calibration
from edge.messages.reports import Live
from edge.monitor.history import History
from edge.monitor.loading.task import LoadingTask
from edge.monitor.stability.methods import Methods
from hal.samples import IMU_CHANNELS, Samples
from tests.support import awash

BLOCKS = (
    BlockSettings(name="Derrick", starboard_m=3.0, above_waterline_m=4.0),
    BlockSettings(name="Gantry", starboard_m=0.0, above_waterline_m=5.0),
)
IMU = ImuSettings(forward_m=0, starboard_m=0, above_waterline_m=1.5, x_axis="bow", z_axis="up")
VESSEL = VesselSettings(
    name="A", length_m=15, beam_m=5, draught_m=1.8, freeboard_m=0.7, displacement_t=70
)
CALM = {"gm_m": None, "status": "unknown", "failed_checks": ["too_calm"], "situation": "in_harbour"}
INCLINED = Calibration(incline_gm_m=0.7, incline_error=0.05, incline_displacement_t=70)
UNTESTED = Calibration()


class Boat:
    def __init__(self, calibration=UNTESTED, **vessel):
        self.config = Config(vessel=replace(VESSEL, **vessel), imu=IMU, block=BLOCKS)
        self.task, self.t_s = LoadingTask(self.config, calibration), 0.0
        self.history = History(IMU, calibration)

    def sails(self, seconds=10, gm_m=0.7, spread=0.85, list_deg=0.0, **more):
        """Gives the last report. `warned` has whether each had the warning."""
        self.warned = []
        for _ in range(seconds // 10):
            self.t_s += 10
            report = {
                "t_s": self.t_s,
                "gm_m": gm_m,
                "gm_low_m": gm_m and spread * gm_m,
                "gm_high_m": gm_m and 1.1 * gm_m,
                "gm_min_m": 0.35,
                "motion": {"list_deg": list_deg},
                **{"status": "ok", "reason": "Why.", "reason_code": "", "failed_checks": []},
                **{"situation": "at_sea", "warnings": [], "health": {}},
            } | more
            terms = Methods(self.config).terms(self.history, self.t_s, awash.SENSOR_M)
            keys, warnings = self.task.update(report, terms)
            self.warned.append(bool(warnings))
        return report | keys

    def limit(self, seconds=10, **report):
        return self.sails(seconds, **report)["lifts"][0]["safe_kg"]

    def hauling(self, heel_deg):
        return self.task.weighed(Live(self.t_s, 0, 0, 0, heel_deg, 8, 12, 0.5))

    def restarted(self, resumed):
        state, self.task = self.task.state(), LoadingTask(self.config, UNTESTED)
        self.task.remember(state := json.loads(json.dumps(state)))
        if resumed:
            self.task.resume(state)


def test_each_block_has_its_own_bound():
    assert Boat().sails()["lifts"] == [
        {"name": "Derrick", "safe_kg": 1500, "limited_by": "freeboard"},
        {"name": "Gantry", "safe_kg": 3200, "limited_by": "gm"},
    ]


@pytest.mark.parametrize(
    "vessel", [{"freeboard_m": None}, {"displacement_t": None}, {"catamaran": True}]
)
def test_no_limit_is_guessed(vessel):
    boat = Boat(**vessel)
    assert boat.limit() is None
    assert boat.hauling(5).lift_share is None


def test_a_recorded_load_that_was_lost_is_not_taken_for_none():
    assert Boat().limit(health={"load": {"state": "fault", "text": "Lost."}}) is None


def test_a_catamaran_has_no_reserve():
    report = Boat(catamaran=True, freeboard_m=0.1).sails()
    assert (report["reserve"], report["status"]) == (None, "ok")


def test_a_limit_falls_at_once_and_rises_after_a_minute():
    boat = Boat()
    before, low = boat.limit(60), boat.limit(gm_m=0.55)
    assert low < before and boat.limit(50) == low and boat.limit() == before


def test_flat_water_takes_the_lesser_of_the_last_reading_and_the_test_even_after_a_restart():
    boat = Boat(INCLINED, displacement_t=None)
    tested = boat.sails(**CALM)
    assert tested["loading"]["basis"] == "harbour_test"
    assert boat.limit(gm_m=1.2) == tested["lifts"][0]["safe_kg"]
    at_sea = boat.limit(gm_m=0.55)
    calm = boat.sails(3600, **CALM)
    assert (calm["loading"]["basis"], calm["lifts"][0]["safe_kg"]) == ("last_reading", at_sea)
    boat.task.recalibrate(replace(INCLINED, incline_gm_m=0.72))
    assert boat.sails(**CALM)["loading"]["basis"] == "harbour_test"

    boat = Boat()
    at_sea = boat.limit()
    boat.restarted(resumed=False)
    assert boat.limit(**CALM) == at_sea


@pytest.mark.parametrize("guess", [0.7, 1.4])
def test_a_guessed_displacement_does_not_move_the_side_limit_of_an_inclining(guess):
    gm_m = 0.9 / guess
    true = replace(INCLINED, incline_gm_m=0.9)
    guessed = Calibration(incline_gm_m=gm_m, incline_error=0.2, incline_displacement_t=70 * guess)
    assert Boat(guessed).limit(**CALM) == Boat(true).limit(**CALM)


def test_a_doubt_about_the_boat_takes_the_limit_away_and_a_passing_one_does_not():
    boat, unread = Boat(INCLINED), {"gm_m": None, "status": "unknown"}
    before = boat.limit()
    for doubt in ("no_sensor", "a new check"):
        assert boat.limit(**unread, failed_checks=[doubt]) is None
    assert boat.limit(1200, **unread, failed_checks=["hidden"]) == before
    assert boat.limit(1200, **unread, failed_checks=["hidden"]) is None


@pytest.mark.parametrize("doubt", ["bilge", "rising", "maybe_water"])
def test_a_sign_of_water_takes_the_limit_away_until_she_is_read_again(doubt):
    boat = Boat(INCLINED)
    before = boat.limit()
    assert boat.limit(status="caution", failed_checks=[doubt]) is None
    for passing in ("pushed", "too_calm"):
        assert boat.limit(600, gm_m=None, status="unknown", failed_checks=[passing]) is None
    assert boat.limit(**CALM) is None
    assert (
        boat.limit() == boat.limit(gm_m=None, status="unknown", failed_checks=["pushed"]) == before
    )


@pytest.mark.parametrize(
    "report",
    [
        {"status": "danger"},
        {"warnings": [{"code": "bilge", "level": "caution"}]},
        {"warnings": [{"code": "trim", "level": "danger"}]},
    ],
)
def test_in_danger_or_with_water_aboard_she_may_lift_nothing(report):
    assert Boat().limit(**report) == 0


def test_the_hook_is_weighed_from_her_own_list_and_the_share_from_upright():
    boat = Boat()
    boat.sails(60, list_deg=1.0)
    boat.sails(300, list_deg=5.0)
    live, tangent = boat.hauling(5.0), math.tan(math.radians(5))
    whole_kg = 70_000 * 0.7 * tangent / (3 + 4 * tangent)
    assert live.lift_block == 0 and live.lift_share == pytest.approx(whole_kg / 1500, abs=0.01)
    assert live.lift_kg == pytest.approx(whole_kg - 280, abs=50)
    assert boat.hauling(1.0).lift_kg == 0 < boat.hauling(-1.0).lift_kg


def test_too_little_reserve_is_a_steady_caution_until_harbour():
    boat = Boat(freeboard_m=0.2)
    report = boat.sails()
    assert (report["status"], report["reason_code"]) == ("caution", "reserve")
    for spell in ({"gm_m": 1.2}, {}, CALM, CALM | {"situation": "at_sea"}):
        assert boat.sails(100 if spell.get("gm_m") else 300, **spell)[
            "status"
        ] == "caution" and all(boat.warned)
    assert boat.sails(620, **CALM)["status"] == "unknown"
    assert boat.sails()["status"] == "caution"
    assert boat.sails(180, gm_m=1.2)["status"] == "ok"


def test_her_first_reading_after_loading_at_the_quay_warns():
    boat = Boat(freeboard_m=0.4)
    assert boat.sails(60, gm_m=0.9)["status"] == "ok"
    boat.sails(400, **CALM)
    assert boat.sails(gm_m=0.5)["status"] == "caution"


def test_a_stability_danger_is_not_told_twice():
    boat = Boat()
    assert boat.sails(120, gm_m=0.2, status="danger")["status"] == "danger"
    boat.sails(120)
    assert not any(boat.warned)


def test_a_recorded_load_lowers_her_freeboard_and_counts_against_gm_only_until_it_is_read():
    boat, health = Boat(), {"load": {"tonnes": 5.0, "moment_tm": 6.0}}
    boat.sails()
    calm = boat.sails(**CALM, health=health)["loading"]
    assert calm["freeboard_m"] == pytest.approx(0.6, abs=0.005)
    assert calm["gm_m"] == pytest.approx((70 * 0.7 - 6) / 75, abs=0.001)
    assert boat.sails(60, gm_m=0.6, health=health)["loading"]["gm_m"] == 0.6
    assert boat.hauling(2).freeboard_left_m == 0.4
    assert boat.sails()["loading"]["freeboard_m"] == 0.7


def test_her_book_is_used_in_place_of_her_size():
    heels = (10, 20, 30, 40)
    rows = [
        f"{tonnes},2.5,"
        + ",".join(f"{(2.5 - loss * a) * math.sin(math.radians(a))}" for a in heels)
        for tonnes, loss in ((60, 0.02), (80, 0.03))
    ]
    report = Boat(cross_curves=("displacement_t,km_m,10,20,30,40", *rows)).sails()
    assert (report["reserve"]["source"], report["status"]) == ("book", "caution")
    assert report["reserve"]["peak_m"] == pytest.approx(
        0.45 * math.sin(math.radians(10)), abs=0.002
    )


def test_with_no_typed_freeboard_the_warning_ends_with_the_felt_one():
    boat = Boat(freeboard_m=None)
    boat.task.remember({"loading": {"reading": None, "felt_m": 0.1}})
    boat.task.resume({"loading": {"felt_is_old": False}})
    assert boat.sails()["status"] == "caution"
    boat.task.resume({})
    assert boat.sails(140)["status"] == "ok"


def test_overloading_is_felt_kept_over_a_restart_and_forgotten_after_harbour():
    boat, motion = Boat(), awash.rolling(1, 0.15, 2, 0.1, 0.05)
    rows = np.hstack([motion.accel_mps2, motion.gyro_radps])
    boat.history.add(Samples(np.arange(len(rows)) / awash.RATE_HZ, IMU_CHANNELS, rows))
    before, report = boat.limit(), boat.sails(460)
    assert report["status"] == "caution" and "overloaded" in report["reason"]
    assert report["loading"]["freeboard_m"] == pytest.approx(0.15, abs=0.05)
    felt = report["lifts"][0]["safe_kg"]
    assert felt < before / 3
    boat.restarted(resumed=True)
    assert boat.sails()["status"] == "caution"
    assert boat.limit(900, **CALM) == felt and not boat.warned[-1]
    assert boat.sails()["loading"]["freeboard_from"] == "typed" and not any(boat.warned)
