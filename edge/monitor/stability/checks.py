"""Every check that a reading must pass before the status is "ok", and what failing it costs.

Each test in `failures` says when its check passes, so a figure that is not a number fails it.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto

from edge.config.size import looks_like_feet
from edge.config.vessel import VesselSettings
from edge.messages.events import PLACEMENT, TIME_BASE, Health
from edge.monitor.stability.limit import Limit
from edge.words.phrase import say
from estimators.gm.estimate import GmEstimate
from estimators.gm.evidence import CLEARLY, EVEN, Evidence
from estimators.gm.filter import FALL, Belief, Setting
from estimators.gm.hull import stiffest_gm_m


class Cost(IntEnum):
    """Each includes the ones before it."""

    NEVER_OK = 1  # the figure stands, but it gives no "ok" and lifts no danger
    FIGURE = 2  # it may well be too high, so it is published only when it warns
    WARNING = 3  # it may be wrong either way, so it does not warn either
    READING = 4  # the last reading is not kept for its usual half minute


class Cause(Enum):
    """What a failed check says of the boat, which decides whether an earlier GM still holds."""

    PASSING = auto()  # only that the roll cannot be read just now
    HELD = auto()  # in harbour, that lines or the ground hold her; at sea it is a doubt
    WATER = auto()  # which is no less aboard when the roll can then no longer be read
    DOUBT = auto()  # of the boat herself, or of the sensor


@dataclass(frozen=True)
class Check:
    code: str
    cost: Cost
    text: str  # for the skipper


_TABLE = (
    (Cost.READING, Cause.DOUBT, ("no_sensor", "frozen", "estimator_failed", "axes", TIME_BASE)),
    (Cost.WARNING, Cause.PASSING, ("listening", "too_calm", "pushed", "hidden", "unconfirmed")),
    (Cost.WARNING, Cause.PASSING, ("off_grid", "vague", "untrusted")),
    (Cost.WARNING, Cause.HELD, ("impossible_gm",)),
    (Cost.WARNING, Cause.DOUBT, ("not_finite",)),
    (Cost.FIGURE, Cause.PASSING, ("moored", "half_trusted", "listing")),
    (Cost.FIGURE, Cause.HELD, ("poor_fit", "over_booklet", "stiffer_than_ever")),
    (Cost.FIGURE, Cause.WATER, ("rising", "maybe_water")),
    (Cost.FIGURE, Cause.DOUBT, ("size", "disputed")),
    (Cost.NEVER_OK, Cause.PASSING, ("uncertain",)),
    (Cost.NEVER_OK, Cause.WATER, ("free_water", "bilge")),
    (Cost.NEVER_OK, Cause.DOUBT, ("lower", "falling", PLACEMENT)),
)
COSTS = {code: cost for cost, _, codes in _TABLE for code in codes}
CAUSES = {code: cause for _, cause, codes in _TABLE for code in codes}
SAID_AS = dict.fromkeys(("off_grid", "vague", "untrusted", "half_trusted"), "hidden")
SAID_AS |= {"not_finite": "estimator_failed", "lower": "falling"}


def check(code: str, text: str | None = None) -> Check:
    return Check(code, COSTS[code], text or say(f"stability.{SAID_AS.get(code, code)}"))


# The figures below were set with the seas and disturbances of tests/benchmarks/accuracy.
OK_TRUST, WARNING_TRUST = 0.8, 0.5
VAGUE_SPREAD = 0.7  # a belief wider than this in ln(GM) is no reading, unless it is clearly low
WELL_OVER = 1.2  # times the limit's frequency
LEAST_STIFFENING_M = 0.03  # less than this is within the margin that "ok" keeps anyway
BOOKLET_MARGIN = 1.25
DOUBTFUL_LEAP, DOUBTFUL_SLOSHING = 0.08, 0.005  # chances
LEAST_CLARITY = 0.6  # a very large gain is not passed over even in a faint sea
WET_LOOKING = 8.0  # the gain of a wet fit; no measured dry hull averages half of this


@dataclass(frozen=True)
class Facts:
    """All that the checks look at."""

    vessel: VesselSettings
    limit: Limit
    estimate: GmEstimate
    belief: Belief
    evidence: Evidence  # the newest
    setting: Setting
    usual_gain: float  # of a wet fit, on this hull
    confirmed: bool
    listing_m: float  # what her list adds to GM; infinite if the list is not known
    lines_m: float  # the most that mooring lines may be adding
    has_gnss: bool
    disputed: bool
    stiffer_than_ever: bool


def record_faults(health: Health) -> tuple[Check, ...]:
    """Those that a record's reader finds. Each is a part of the health, which gives the words."""
    parts = ((code, health.get(code, {})) for code in (TIME_BASE, PLACEMENT))
    return tuple(check(code, part["text"]) for code, part in parts if part.get("state") == "fault")


def _may_be_wet(facts: Facts) -> bool:
    """The shape of her roll alone raises no alarm. But if it fits water that would make her
    unsound, it withholds "ok": the belief lags, and she may never have been seen dry."""
    if not (sloshing := facts.evidence.sloshing):
        return not facts.belief.chance_sloshing < DOUBTFUL_SLOSHING
    excess = sloshing.gain if facts.setting.excess_gain is None else facts.setting.excess_gain
    looks_wet = max(max(sloshing.clarity, LEAST_CLARITY) * excess, facts.usual_gain) > WET_LOOKING
    as_wet, dry = facts.evidence.about(True).omega_radps, facts.evidence.omega_radps
    matters = as_wet < max(facts.setting.sound_radps, dry * math.sqrt(1 - FALL))
    return bool(looks_wet and matters) or not facts.belief.chance_sloshing < DOUBTFUL_SLOSHING


def failures(facts: Facts) -> tuple[Check, ...]:
    """The one that best tells the skipper why comes first."""
    vessel, limit, found, belief = facts.vessel, facts.limit, facts.estimate, facts.belief
    evidence = facts.evidence.about(belief.is_wet)
    figures = found.gm_m, found.low_m, found.high_m, found.roll_period_s, found.chance_below
    stiffest_m = math.inf if vessel.catamaran else stiffest_gm_m(vessel.beam_m, vessel.draught_m)
    listing_m = facts.listing_m
    # The filter lags its evidence, and must not speak against the newest.
    is_low = found.chance_below >= EVEN
    newest_is_low = not evidence.share_below(limit.radps) <= CLEARLY
    newest_is_high = evidence.share_below(WELL_OVER * limit.radps) < 1 - CLEARLY
    # A tank gives the curve a second peak, so there one window shows no rise.
    shows_rise = evidence.sloshing and not vessel.anti_roll_tank
    newest_has_risen = shows_rise and evidence.share_below(belief.risen_radps) < EVEN
    fallen_radps = belief.highest_radps * math.sqrt(1 - FALL) * math.exp(-evidence.bias)
    passes = {
        "not_finite": all(map(math.isfinite, figures)),
        "unconfirmed": facts.confirmed,
        "size": limit.calibrated or not looks_like_feet(vessel),
        "moored": facts.lines_m == 0 or found.gm_m - facts.lines_m >= limit.gm_m,
        "impossible_gm": found.low_m <= stiffest_m,
        "bilge": not facts.setting.switch_high,
        "rising": belief.chance_leapt < DOUBTFUL_LEAP and not newest_has_risen,
        "maybe_water": belief.is_wet or not _may_be_wet(facts),
        "off_grid": evidence.is_inside_grid,
        "vague": found.spread < VAGUE_SPREAD or found.chance_below >= CLEARLY,
        "untrusted": evidence.trust >= WARNING_TRUST and not (is_low and newest_is_high),
        "half_trusted": evidence.trust >= OK_TRUST,
        "poor_fit": evidence.fits,
        "disputed": belief.is_wet or not facts.disputed,  # the roll alone knows nothing of water
        "over_booklet": found.low_m <= BOOKLET_MARGIN * (vessel.gm_max_m or math.inf),
        "stiffer_than_ever": not facts.stiffer_than_ever,
        "listing": listing_m <= LEAST_STIFFENING_M or found.low_m - listing_m >= limit.gm_m,
        "lower": is_low or not newest_is_low,
        "falling": is_low or evidence.share_below(fallen_radps) <= EVEN,
    }
    failed = {code: check(code) for code, passed in passes.items() if not passed}
    if "moored" in failed and not facts.has_gnss:  # nothing says that she lies still
        failed["moored"] = replace(failed["moored"], cost=Cost.NEVER_OK)
    return tuple(failed.values())


@dataclass(frozen=True)
class Reading:
    """With no estimate, `failed` says why there is none."""

    estimate: GmEstimate | None
    failed: tuple[Check, ...] = ()
    belief: Belief | None = None
    chance_of_water: float | None = None  # None if this method cannot tell

    @property
    def cost(self) -> int:
        return max((each.cost for each in self.failed), default=0)

    @property
    def able_to_warn(self) -> GmEstimate | None:
        return self.estimate if self.cost < Cost.WARNING else None

    @property
    def able_to_fall(self) -> GmEstimate | None:
        return None if any(c.code == "half_trusted" for c in self.failed) else self.able_to_warn

    @property
    def believed(self) -> GmEstimate | None:
        return self.estimate if self.cost < Cost.FIGURE else None
