"""A working boat's days as legs of linear motion, with her heel and trim laid over them."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from edge.simulation.seaway import Case, Vessel, sensor
from edge.simulation.seaway.case import RATE, ROLL
from edge.simulation.seaway.record import linear_motion
from tests.support.seas import random_sea

HOUR_S, DAY_S, TIDE_S = 3600, 86400, 44700
LOOP_S, BLEND_S = 1200, 60
HZ = int(RATE)
AT_SEA, AFLOAT, AGROUND = 1.0, 0.04, 0.0  # shares of the day's waves
FREEBOARD = 0.13  # of her beam
EDGE_DEG = math.degrees(math.atan(2 * FREEBOARD))
LIGHT_M, LADEN_M = 0.85, 0.65
LIFT_OUT_DAY = 2


@dataclass(frozen=True)
class Leg:
    name: str
    seconds: int
    case: Case
    sea: float
    knots: float = 0.0
    leaning: tuple = ()  # seconds into the leg, heel and stern trim; she ends as the last says
    gnss: bool = True
    pause_min: int = 0
    bilge: bool = False


def _tens(seconds):
    return 10 * round(seconds / 10)


def _hauls(rng, trim_deg):
    """An hour's pots or nets, on one side or on each in turn."""
    knots, at_s, side, flip = [], 60.0, rng.choice([-1, 1]), rng.choice([-1, 1])
    while at_s < HOUR_S - 400:
        heel_deg, for_s = side * rng.uniform(0.2, 0.4) * EDGE_DEG, rng.uniform(40, 240)
        steps = ((0, 0), (10, heel_deg), (10 + for_s, heel_deg), (20 + for_s, 0))
        knots += [(at_s + after_s, heel, trim_deg) for after_s, heel in steps]
        at_s, side = at_s + 20 + for_s + rng.choice([10, 30, 400]), side * flip
    return tuple(knots)


def _trip(rng, case):
    hours, catch_deg = int(rng.integers(5, 10)), rng.uniform(-1, 2.2)
    yield Leg("steaming out", HOUR_S, case, AT_SEA, 7, ((60, 0, 1.5),))
    for hour in range(1, hours + 1):
        laden = replace(
            case, gm=LIGHT_M + (LADEN_M - LIGHT_M) * hour / hours, seed=case.seed + hour
        )
        yield Leg("fishing", HOUR_S, laden, AT_SEA, 2, _hauls(rng, catch_deg * hour / hours))
    yield Leg("steaming home", HOUR_S, laden, AT_SEA, 7, ((60, 0, catch_deg + 1.5),))
    landing_s = _tens(rng.uniform(1800, 4200))
    swings = [
        (at_s, rng.uniform(0, 4) * (n % 2), catch_deg * (1 - at_s / landing_s))
        for n, at_s in enumerate(range(60, landing_s - 100, 90))
    ]
    yield Leg("landing", landing_s, laden, AFLOAT, 0, (*swings, (landing_s, 0, 0)))
    if rng.random() < 0.5:  # one tank and then the other; stores then bring her back to her marks
        filling = ((600, 3, 0.8), (1200, 0, 1.6), (4200, 0, 1.6), (5400, 0, 0))
        yield Leg("fuelling", 5400, case, AFLOAT, 0, filling)


def _lift_out(rng, case):
    slings = tuple((at_s, rng.uniform(-9, 9), rng.uniform(0, 6)) for at_s in range(120, 900, 120))
    yield Leg("in the slings", 1200, case, AFLOAT, 0, (*slings, (1100, 1, 4)), pause_min=60)
    yield Leg("on the hard", 6 * HOUR_S, case, AGROUND, 0, ((0, 1, 4),))
    yield Leg("in the slings", 1200, case, AFLOAT, 0, (*slings, (1100, 0, 0)), pause_min=60)


def _berth(rng, case, from_s, until_s, dries_out):
    """Her lines heel her a little with the tide, or she lies over on the ground at low water."""
    while from_s < until_s:
        into_s, seconds = from_s % TIDE_S, min(HOUR_S, until_s - from_s)
        if dries_out and into_s < HOUR_S and until_s - from_s > 5 * HOUR_S:
            seconds, lean = 4 * HOUR_S, (rng.uniform(-28, 28), rng.uniform(-4, 4))
            tide = ((0, 0, 0), (3000, *lean), (seconds - 3000, *lean), (seconds, 0, 0))
            yield Leg("dried out", seconds, case, AGROUND, 0, tide)
        else:
            pull = math.sin(math.tau * (from_s + seconds) / TIDE_S)
            yield Leg("at her berth", seconds, case, AFLOAT, 0, ((seconds, pull, 0.2 * pull),))
        from_s += seconds


def month(boat, seed, days, dries_out):
    """She rests on every seventh day, and has no GNSS on every fourth."""
    rng, legs = np.random.default_rng(seed), []
    for day in range(days):
        waves = random_sea(rng, Vessel(boat, boat.gm).beam)
        case = replace(boat, waves=waves, seed=int(rng.integers(1 << 30)))
        work = _lift_out if day == LIFT_OUT_DAY else _trip
        today = [Leg("at her berth", HOUR_S, case, AFLOAT, 0, ((600, 0, 0),))]
        today += work(rng, case) if day % 7 != 6 else ()
        done_s = day * DAY_S + sum(leg.seconds for leg in today)
        today += _berth(rng, case, done_s, (day + 1) * DAY_S, dries_out)
        legs += [replace(leg, gnss=day % 4 != 1) for leg in today]
    return legs


def _flops(side):
    return tuple((120 * n + s, side * (-1) ** n * 8, 0) for n in range(5) for s in (10, 110))


# By name: the codes that tell of it, where it happens, and how it changes the leg from then on.
TROUBLES = {
    "snag": ("heel", AT_SEA, lambda side: {"seconds": 120, "leaning": ((10, side * 20, 0),)}),
    "knockdown": (
        "knockdown",
        AT_SEA,
        lambda side: {
            "seconds": 60,
            "leaning": ((5, 0, 0), (7, side * 75, 0), (11, side * 75, 0), (15, 0, 0)),
        },
    ),
    "loll": ("loll", AT_SEA, lambda side: {"seconds": 600, "gm": 0.18, "leaning": _flops(side)}),
    "GM lost": ("stability", AT_SEA, lambda _: {"seconds": 900, "gm": 0.18}),
    "flooding aft": ("trim", AT_SEA, lambda _: {"seconds": 1800, "leaning": ((1800, 0, 12),)}),
    "bilge at sea": ("bilge", AT_SEA, lambda _: {"seconds": 120, "bilge": True}),
    "bilge in harbour": ("bilge", AFLOAT, lambda _: {"seconds": 120, "bilge": True}),
    "lift in harbour": (
        "heel",
        AFLOAT,
        lambda side: {"seconds": 300, "leaning": ((300, side * 18, 0),)},
    ),
    "settling": (
        "trim",
        AFLOAT,
        lambda side: {"seconds": 5 * HOUR_S, "leaning": ((5 * HOUR_S, 0, side * 6),)},
    ),
    "growing list": (
        "list_growing list",
        AFLOAT,
        lambda side: {"seconds": 5 * HOUR_S, "leaning": ((5 * HOUR_S, side * 9, 0),)},
    ),
}


def with_trouble(legs, name, rng):
    """Her life from a berth until a random moment, and then this."""
    _, sea, change = TROUBLES[name]
    shares = np.array([leg.seconds * (leg.sea == sea and not leg.pause_min) for leg in legs])
    index = rng.choice(len(legs), p=shares / shares.sum())
    leg, first = legs[index], max(i for i in range(index + 1) if legs[i].name == "at her berth")
    before = replace(leg, seconds=_tens(rng.uniform(900, leg.seconds)))
    changes = {"leaning": ()} | change(rng.choice([-1, 1]))
    lean = (0, 0)
    for each in (earlier := [*legs[first:index], before]):
        _, trim_deg = lean = lean_of(each, lean)[-1]
    changes["leaning"] = tuple((s, heel, trim + trim_deg) for s, heel, trim in changes["leaning"])
    case = replace(leg.case, gm=changes.pop("gm", leg.case.gm))
    return [*earlier, replace(leg, name=name, case=case, **changes)]


def lean_of(leg, begins):
    at_s, *angles = np.transpose([(-0.1, *begins), *leg.leaning])
    time_s = np.arange(leg.seconds * HZ) / RATE
    return np.column_stack([np.interp(time_s, at_s, each) for each in angles])


def imu_rows(legs):
    """For each leg, what a perfect IMU reads. One leg's sea dies away as the next one's builds."""
    lean, tail, made = (0.0, 0.0), 0.0, (None, None)
    rising = np.sin(np.linspace(0, np.pi / 2, BLEND_S * HZ))[:, None]
    for leg in legs:
        rows, case = leg.seconds * HZ, replace(leg.case, speed=0.514 * leg.knots)
        if case != made[0]:
            made = case, linear_motion(case, Vessel(case, case.gm), LOOP_S * HZ)
        motion = leg.sea * made[1][:, np.arange(rows + len(rising)) % (LOOP_S * HZ)]
        motion[:, : len(rising)] = motion[:, : len(rising)] * rising + tail
        motion, tail = motion[:, :rows], motion[:, rows:] * rising[::-1]
        lean = (angles := lean_of(leg, lean))[-1]
        angles = gaussian_filter1d(np.radians(angles) * (1, -1), RATE / 2, axis=0, mode="nearest")
        for order in range(3):
            motion[order, :, ROLL : ROLL + 2] += angles
            angles = np.gradient(angles, 1 / RATE, axis=0)
        gyro, spin_up = sensor.body_rates(*motion[:, :, ROLL:])
        arm_m, turned = np.array(case.sensor), motion[0, :, ROLL:]
        yield np.hstack(
            [sensor.specific_force(motion[2, :, :3], turned, gyro, spin_up, arm_m), gyro]
        )
