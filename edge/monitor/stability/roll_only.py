"""The natural roll frequency when roll is all there is to go by."""

import functools
import math
from dataclasses import replace
from importlib import resources

import numpy as np

from edge.config.tables import Config
from edge.monitor.history import History
from estimators.gm.evidence import OMEGA_RADPS, Evidence
from estimators.gm.roll_only import posterior, spectral
from estimators.gm.roll_only.autoregressive import autoregressive
from estimators.gm.roll_only.posterior import SHORTEST_S, WINDOW_S, Network
from estimators.gm.roll_only.screening import (
    QUICK_RADPS,
    free_decay,
    is_a_burst,
    is_mostly_heel,
    is_mostly_pitch,
    is_rolling,
    is_steered,
    is_too_quick,
)
from estimators.gm.roll_only.spectrum import Band, Spectrum
from estimators.gm.roll_only.trust import UNCONFIRMED_TRUST, is_near, vouched, weighed
from estimators.signals.resampling import decimated, integrated, newest
from estimators.signals.series import Array, G, Inertial, Series

PAPERS = {"autoregressive": autoregressive, "spectral": spectral.spectral}
WORKING_RATE_HZ = 3.0
RECENT_HELM_S = 150.0
# The planned range, as Santiago Caamaño et al. set it. Their lower end needs the windage, which
# the vessel file does not have; for their trawler it is 0.28 of the GM limit.
LEAST_GM_SHARE = 0.3
ABOVE_BOOKLET = 1.15
MOST_GM_SHARE_OF_BEAM = 0.3  # when the vessel file has no gm_max_m
BOOKLET_WRONG = 0.02  # the weight left to a vessel that is stiffer than its booklet allows


@functools.cache
def fitted_network() -> Network:
    with (resources.files("estimators.gm.roll_only") / "posterior.npz").open("rb") as file:
        return Network(tuple(layer.astype(float) for layer in np.load(file).values()))


def from_roll(
    config: Config,
    history: History,
    now_s: float,
    method: str,
    gyradius_m: float,
    under_radps: float | None = None,
) -> Evidence | None:
    """`method` is "autoregressive", "spectral" or "auto". None if the roll does not tell.

    A cross-check wants only a reading that is `under_radps`. The papers' methods are then not
    asked, so the trust is too low for "ok".
    """
    evidence = _evidence(config, history, now_s, method, gyradius_m, under_radps)
    if evidence and evidence.trust > UNCONFIRMED_TRUST:
        roll, pitch = (history.series(f"{n}_deg", now_s, WINDOW_S) for n in ("roll", "pitch"))
        if roll and pitch and is_mostly_pitch(roll, pitch):
            return replace(evidence, trust=UNCONFIRMED_TRUST)
    return evidence


def _evidence(
    config: Config,
    history: History,
    now_s: float,
    method: str,
    gyradius_m: float,
    under_radps: float | None,
) -> Evidence | None:
    roll, motion = _roll(history, now_s)
    if roll is None or len(roll.values) < 12 or is_too_quick(roll):
        return None
    roll = decimated(roll, WORKING_RATE_HZ)
    limit_radps = math.sqrt(G * config.vessel.gm_min_m) / gyradius_m
    # If even her limit is at the top of the band, every reading within it would be a danger.
    if limit_radps > QUICK_RADPS[0] or not is_rolling(roll):
        return None
    decay = free_decay(roll)
    if decay and method == "auto":
        return decay
    if roll.duration_s < SHORTEST_S - 1:
        return None
    band, lower = _band(config, gyradius_m), None
    if under_radps:
        lower = weighed(_belief(config, roll, band), limit_radps, ())
        if not lower or lower.omega_radps >= under_radps:
            return None
    if _steered(history, now_s, roll, motion) or (not decay and is_a_burst(roll)):
        return None
    if lower:
        return lower
    waves = _waves(config, history, now_s, motion)
    if method not in PAPERS:
        papers = (paper(roll, band, waves) for paper in PAPERS.values())
        return weighed(_belief(config, roll, band), limit_radps, papers)
    if is_mostly_heel(newest(roll, spectral.WINDOW_S)):
        return None
    alone = PAPERS[method](roll, band, waves)
    if alone and decay and is_near(alone, math.log(decay.omega_radps)):
        # With no waves to mistake for the vessel, the method's own reading can be believed.
        return replace(decay, log_likelihood=alone.log_likelihood)
    return alone and vouched(alone, _belief(config, roll, band), limit_radps)


def _belief(config: Config, roll: Series, band: Band) -> Array:
    beam_m = config.vessel.beam_m
    density = posterior.posterior(fitted_network(), roll.values, roll.rate_hz, beam_m)
    stiffest = replace(band, least_radps=float(OMEGA_RADPS[0]))
    density *= np.maximum(stiffest.plausibility(OMEGA_RADPS), BOOKLET_WRONG)
    return density / density.sum()


def _band(config: Config, gyradius_m: float) -> Band:
    vessel = config.vessel
    most_m = vessel.gm_max_m or max(MOST_GM_SHARE_OF_BEAM * vessel.beam_m, 2 * vessel.gm_min_m)
    return Band(
        math.sqrt(G * LEAST_GM_SHARE * vessel.gm_min_m) / gyradius_m,
        math.sqrt(G * most_m) / gyradius_m * ABOVE_BOOKLET,
    )


def _roll(history: History, now_s: float) -> tuple[Series | None, Inertial | None]:
    """In degrees. From the IMU, unless it has only just come back and the compass has more."""
    motion = history.inertial(now_s, WINDOW_S)
    if motion is None or motion.duration_s < SHORTEST_S:
        angle = history.series("roll_deg", now_s, WINDOW_S)
        if angle and (motion is None or angle.duration_s > motion.duration_s):
            return angle, None
    if motion is None:
        return None, None
    rate = Series(motion.rate_hz, motion.end_s, np.degrees(motion.gyro_radps[:, 0]))
    return integrated(rate), motion


def _steered(history: History, now_s: float, roll: Series, motion: Inertial | None) -> bool:
    def channel(name: str) -> Series | None:
        series = history.series(name, now_s, WINDOW_S)
        return series if series and series.duration_s >= SHORTEST_S - 1 else None

    helm = motion and Series(motion.rate_hz, motion.end_s, motion.gyro_radps[:, 2])
    helm = helm or channel("yaw_rate_degps")
    if helm is None and (heading := channel("heading_deg")):
        helm = replace(heading, values=np.gradient(heading.values))
    helm = helm or channel("rudder_deg")
    if helm is None:
        return False
    helm = decimated(helm, 1.0)
    return is_steered(roll, helm) or is_steered(roll, newest(helm, RECENT_HELM_S))


def _waves(
    config: Config, history: History, now_s: float, motion: Inertial | None
) -> Spectrum | None:
    """The spectrum whose peak is the encounter frequency, from whatever shows the waves."""
    imu, source = config.imu, config.stability.encounter_from
    heave: Series | None
    pitch: Series | None
    if motion and imu:
        motion = motion.last(spectral.WINDOW_S)
        heave = spectral.centreline_heave(motion, imu.starboard_m)
        pitch = integrated(Series(motion.rate_hz, motion.end_s, motion.gyro_radps[:, 1]))
    else:
        heave = history.series("heave_m", now_s, spectral.WINDOW_S)
        heave = heave and spectral.heave_acceleration(heave)
        pitch = history.series("pitch_deg", now_s, spectral.WINDOW_S)
    for series in (pitch, heave) if source == "pitch" else (heave, pitch):
        # A compass with no heave sensor still sends the field, as a constant.
        if series and series.duration_s >= SHORTEST_S - 5 and np.ptp(series.values) > 1e-6:
            return spectral.smoothed(spectral.mean_spectrum(series))
    return None
