"""From samples to evidence: chooses the method that the sensors allow, and cross-checks it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from edge.config.tables import Config
from edge.monitor.history import KEPT_S, History
from edge.monitor.hysteresis import Threshold
from edge.monitor.stability.roll_only import from_roll
from estimators.gm.evidence import Evidence
from estimators.gm.filter import STEP_S
from estimators.gm.lateral.fit import LateralFit, Solution
from estimators.gm.lateral.spectra import LateralTerms, band_top_radps
from estimators.gm.lateral.window import Water, read_window

# A tender vessel's slow roll, and a sloshing mode, need a long window. A sudden loss shows sooner
# in a short one, which is used instead whenever it clearly reads lower.
WINDOW_S, RECENT_S, SHORTEST_S = 92.0, 40.0, 45.0
LEAST_ROLL_RATE_RADPS = 8e-4  # rms in the band: about four times a consumer gyro's noise

CHECK_EVERY_S = Threshold(120.0, 60.0)  # more often once it has objected
CHECK_TRUST = 0.6
DISAGREEMENT = 0.2  # in ln(omega), by which the roll alone reads lower: a third of GM
CHECKS_TO_DISPUTE = 3  # the roll alone looks back ten minutes, so it lags a real recovery

FROZEN_S = 5.0  # no roll that can be read stays the same to the last digit for this long
ROLLING_DEG = 0.5  # rms; in stiller water a compass with coarse figures may rightly repeat them


@dataclass(frozen=True)
class Observation:
    evidence: Evidence | None = None
    method: str | None = None
    why_none: str = "no_sensor"  # the code of a check
    disputed: bool = False  # another method is sure of a quite different answer
    dry_fit: Solution | None = None  # to learn the sensor's height from


def _is_frozen(history: History, now_s: float, has_imu: bool) -> bool:
    """Whether the sensor in use stopped changing while she was rolling."""
    if has_imu:
        rates = history.inertial_rows(now_s - FROZEN_S, now_s)[2][:, 0]
        return len(rates) > FROZEN_S and not np.ptp(rates) and bool(rates[0])
    time_s, roll = history.rows("roll_deg", now_s - KEPT_S, now_s)
    changes = np.flatnonzero(np.diff(roll))
    if not len(changes):
        return bool(time_s[-1] - time_s[0] > KEPT_S / 2)
    stopped_s = time_s[changes[-1] + 1]
    before = roll[(time_s > stopped_s - SHORTEST_S) & (time_s <= stopped_s)]
    return bool(time_s[-1] - stopped_s >= FROZEN_S - 1 and before.std() > ROLLING_DEG)


class Methods:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._checked_s, self._objections = 0.0, 0

    def terms(self, history: History, now_s: float, height_m: float) -> LateralTerms | None:
        """Of the newest window, if it is long enough. `height_m` is above the roll centre."""
        imu, motion = self._config.imu, history.inertial(now_s, WINDOW_S)
        if imu is None or motion is None or motion.duration_s < SHORTEST_S:
            return None
        return LateralTerms(motion, (imu.forward_m, -imu.starboard_m, height_m))

    def observe(
        self, history: History, now_s: float, gyradius_m: float, terms: LateralTerms | None
    ) -> Observation:
        method = self._config.stability.method
        motion = history.inertial(now_s, WINDOW_S)
        has_angle = history.latest("roll_deg", now_s) is not None
        if motion is None and (method == "lateral" or not has_angle):
            return Observation(why_none="no_sensor")
        if _is_frozen(history, now_s, motion is not None):
            return Observation(why_none="frozen")
        seen = Observation(why_none="hidden")
        if motion and self._config.imu and method in ("auto", "lateral"):
            seen = self._lateral(terms) if terms else Observation(why_none="listening")
            # The roll alone knows nothing of a tank.
            if seen.evidence and method == "auto" and not self._config.vessel.anti_roll_tank:
                disputed = self._is_disputed(seen.evidence, history, now_s, gyradius_m)
                return replace(seen, disputed=disputed)
            # The compass stands in only for an IMU that keeps dropping out.
            if method == "lateral" or not has_angle or terms:
                return seen
        evidence = from_roll(self._config, history, now_s, method, gyradius_m)
        return Observation(evidence, "roll-only" if method == "auto" else method, seen.why_none)

    def _lateral(self, terms: LateralTerms) -> Observation:
        vessel = self._config.vessel
        # Waves are short or long beside each of a catamaran's hulls, and she is quick.
        top_radps = band_top_radps(vessel.beam_m / (3 if vessel.catamaran else 1))
        seen, recent = terms.spectra(top_radps), None
        if not seen.rms(seen.roll_rate) >= LEAST_ROLL_RATE_RADPS:
            return Observation(why_none="too_calm")
        if terms.motion.duration_s > RECENT_S + STEP_S:
            recent = LateralFit(terms.spectra(top_radps, RECENT_S), vessel.beam_m)
        water: Water = "tank" if vessel.anti_roll_tank else "none" if vessel.catamaran else "leak"
        evidence, dry = read_window(LateralFit(seen, vessel.beam_m), recent, water)
        return Observation(evidence, "lateral", "pushed", dry_fit=dry)

    def _is_disputed(
        self, lateral: Evidence, history: History, now_s: float, gyradius_m: float
    ) -> bool:
        """The roll alone needs neither the accelerometer nor the sensor's height to be right.

        Only a lower reading counts against the lateral method: a higher one is the usual way
        in which the roll alone mistakes the waves for the vessel.
        """
        if now_s - self._checked_s >= CHECK_EVERY_S.at(self._objections > 0):
            self._checked_s = now_s
            under_radps = lateral.omega_radps / math.exp(DISAGREEMENT)
            other = from_roll(self._config, history, now_s, "auto", gyradius_m, under_radps)
            objects = other and other.trust >= CHECK_TRUST and other.omega_radps < under_radps
            objections = self._objections + (1 if objects else -1)
            self._objections = min(max(objections, 0), CHECKS_TO_DISPUTE + 2)
        return self._objections >= CHECKS_TO_DISPUTE
