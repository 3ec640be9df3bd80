"""False alarms in a working boat's ordinary month, and whether each trouble gets through.

python -m tests.benchmarks.month [--days 30] [--troubles 3] [--seed 1] [--boat NAME]...

The service runs with all its outlets: the buzzer and lamps, the page, on which the crew answer,
the log, the stability record, the boat's own alerts, and MQTT through a broker to a shore. To save
time, readings enter where the drivers hand them over, ten seconds at once. The IMU is never
levelled. A boat's month takes about 45 minutes of one core.
"""

import argparse
import logging
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from edge.config.bilge import BilgeSettings
from edge.config.crew import USUAL_GPIO, GpioSettings, WheelhouseSettings
from edge.config.storage import StorageSettings
from edge.messages.titles import TITLES
from edge.shore.alerts.sender import GATHER_S
from edge.simulation.seaway import HULLS, Case, Vessel
from tests.benchmarks.month.aboard import live
from tests.benchmarks.month.ashore import happens, owner_ashore
from tests.benchmarks.month.life import FREEBOARD, LIGHT_M, TROUBLES, month, with_trouble
from tests.support.columns import boat_of

DRIES_OUT = "potter11"
WEEK_H = 168


@contextmanager
def sailed(boat, legs, **options):
    hull = Vessel(boat, boat.gm)
    with tempfile.TemporaryDirectory() as folder, owner_ashore(Path(folder)) as owner:
        config = boat_of(
            boat,
            storage=StorageSettings(directory=Path(folder)),
            bilge=BilgeSettings(lines=(5,), lasting_s=5),
            gpio=GpioSettings(**USUAL_GPIO),
            wheelhouse=WheelhouseSettings(bind="127.0.0.1", port=0, pin="2468"),
            **owner.tables,
        )
        vessel = replace(
            config.vessel,
            draught_m=hull.draught,
            roll_gyradius_m=hull.gyradius,
            freeboard_m=FREEBOARD * hull.beam,
            dries_out=boat.hull == DRIES_OUT,
        )
        yield live(legs, replace(config, vessel=vessel), owner, boat.seed, **options), owner


def ordinary(boat, legs):
    with sailed(boat, legs) as (heard, owner):
        time.sleep(2 * GATHER_S)
        archived = owner.shore.count_reports()
    woken = [each["title"] for *_, each in heard.messages if each["level"] != "ok"]
    woken += [each["title"] for each in owner.from_shore.messages if each["type"] != "success"]
    for at_s, leg, alerts in sorted(heard.buzzes + heard.chimes, key=lambda each: each[0]):
        said = "; ".join(f"{alert.code} {alert.level}: {alert.text}" for alert in alerts)
        print(f"    {at_s / 3600:6.2f} h, {leg}: {said}")
    for title in woken:
        print(f"    to the owner: {title}")
    print(f"    {archived} reports reached the shore; steps with a fault: {dict(heard.faults)}")
    counts = len(heard.buzzes), len(woken), len(heard.chimes)
    print(
        f"{boat.hull}: {heard.hours:.0f} h, {heard.cuts} power cuts, {heard.jumps} clock jumps: "
        "{} dangers, {} messages that wake, {} chimes".format(*counts),
        flush=True,
    )
    return np.array([heard.hours, *counts])


def _names(codes, message):
    said = message["title"] + message["message"]
    return message["type"] == "failure" and any(TITLES[code] in said for code in codes)


def gets_through(boat, legs, name, rng):
    *_, before, _ = legs = with_trouble(legs, name, rng)
    began_s = sum(leg.seconds for leg in legs[:-1])
    codes = set(TROUBLES[name][0].split())
    with sailed(boat, legs, mishaps=False) as (heard, owner):
        by_shore = happens(lambda: any(_names(codes, m) for m in owner.from_shore.messages))
    buzzed = [at_s for at_s, _, alerts in heard.buzzes if codes & {a.code for a in alerts}]
    woken = [
        at_s
        for at_s, _, message in heard.messages
        if message["level"] == "danger" and codes & {a["code"] for a in message["alarms"]}
    ]
    after_s = [
        min((t - began_s for t in each if t > began_s), default=None) for each in (buzzed, woken)
    ]
    gnss = "" if before.gnss else ", no GNSS"
    print(
        f"    {name} ({before.name}{gnss}): buzzer after {after_s[0]} s, owner {after_s[1]} s"
        f"{'' if by_shore else ', but not by the shore'}",
        flush=True,
    )
    return by_shore and None not in after_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--troubles", type=int, default=3, help="of each kind, on each boat")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--boat", action="append", choices=list(HULLS))
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    total, through = np.zeros(4), []
    for hull in args.boat or HULLS:
        seed = 10 * args.seed + list(HULLS).index(hull)
        beam_m = Vessel(Case(hull, LIGHT_M, (), seed), LIGHT_M).beam
        boat = Case(hull, LIGHT_M, (), seed, sensor=(1.0, 0.0, 0.4 * beam_m))
        if args.days:
            total += ordinary(boat, month(boat, seed, args.days, hull == DRIES_OUT))
        legs, rng = month(boat, seed, 30, hull == DRIES_OUT), np.random.default_rng(seed)
        through += [gets_through(boat, legs, name, rng) for name in list(TROUBLES) * args.troubles]
    hours, dangers, woken, chimes = total
    if hours:
        rates = 1000 * total[1:] / hours
        print(
            "In 1,000 hours: {:.1f} dangers, {:.1f} messages that wake, {:.1f} chimes".format(
                *rates
            )
        )
    print(f"Troubles that reached the buzzer and the owner: {sum(through)} of {len(through)}")
    return bool(dangers or woken or chimes > hours / WEEK_H or not all(through))


if __name__ == "__main__":
    sys.exit(main())
