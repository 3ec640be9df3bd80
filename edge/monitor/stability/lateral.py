"""Runs the lateral-acceleration method, with the sensor placed about the roll centre."""

import math

from edge.config.sensors import ImuSettings
from edge.config.vessel import VesselSettings
from edge.messages.calibration import Calibration
from edge.monitor.stability.checks import LISTENING, PUSHED, TOO_CALM
from edge.monitor.stability.limit import usual_gm_m
from edge.monitor.stability.observation import Observation
from estimators.gm.filter import STEP_S, GmEstimate
from estimators.gm.gyradius import Gyradius
from estimators.gm.hull import roll_centre_m
from estimators.gm.lateral.fit import LateralFit
from estimators.gm.lateral.spectra import LateralTerms
from estimators.gm.lateral.water import Setting, WaterListener
from estimators.signals.series import G, Inertial

# A tender vessel's slow roll, and a sloshing mode, need a long window. A sudden loss shows sooner
# in a short one, which is used instead whenever it clearly reads lower.
WINDOW_S, RECENT_S, SHORTEST_S = 92.0, 55.0, 45.0
LEAST_ROLL_RATE_RADPS = 8e-4  # rms in the band: about four times a consumer gyro's noise
LOADING_SPREAD = 0.2  # of GM, from one usual loading to another
CENTRE_ERROR_OF_BEAM, TAPE_ERROR_M = 0.04, 0.1
# A roll test finds the height beside g / omega^2, so the chip's scale error counts on that length.
SCALE_ERROR, LOADING_ERROR_OF_BEAM = 0.02, 0.01


def placing_gm_m(vessel: VesselSettings, estimate: GmEstimate) -> float:
    """The GM to place the roll centre by: the reading, drawn towards her usual GM if it is loose.

    In a small, stiff boat a low reading raises the centre, which lowers the reading again. Left
    to itself that would double the effect of a slip with the tape.
    """
    usual_m, error_m = usual_gm_m(vessel), (estimate.high_m - estimate.low_m) / 3.3
    share = error_m**2 / (error_m**2 + (LOADING_SPREAD * max(usual_m, estimate.gm_m)) ** 2)
    return estimate.gm_m + share * (usual_m - estimate.gm_m)


def sensor_height_m(
    vessel: VesselSettings,
    imu: ImuSettings,
    calibration: Calibration,
    gyradius: Gyradius,
    gm_m: float,
) -> tuple[float, float]:
    """The sensor's height above the roll centre at this GM, and the error of that height."""

    def centre_m(at_gm_m: float) -> float:
        return roll_centre_m(vessel.beam_m, vessel.draught_m, at_gm_m, vessel.length_m)

    taped_m = imu.above_waterline_m - centre_m(gm_m)
    taped_error_m = math.hypot(CENTRE_ERROR_OF_BEAM * vessel.beam_m, TAPE_ERROR_M)
    if calibration.sensor_above_roll_centre_m is None or not calibration.roll_period_s:
        return taped_m, taped_error_m
    omega = 2 * math.pi / calibration.roll_period_s
    tested_m = calibration.sensor_above_roll_centre_m + centre_m(gyradius.gm_m(omega))
    tested_m -= centre_m(gm_m)
    tested_error_m = math.hypot(SCALE_ERROR * G / omega**2, LOADING_ERROR_OF_BEAM * vessel.beam_m)
    both_m = math.hypot(taped_error_m, tested_error_m)
    if abs(tested_m - taped_m) > 2.5 * both_m:  # an unusual hull, or a slip with the tape
        return tested_m, tested_error_m
    share = (taped_error_m / both_m) ** 2
    return taped_m + share * (tested_m - taped_m), taped_error_m * tested_error_m / both_m


def observe_lateral(
    motion: Inertial,
    vessel: VesselSettings,
    imu: ImuSettings,
    listener: WaterListener,
    setting: Setting,
) -> Observation:
    if motion.duration_s < SHORTEST_S:
        return Observation(why_none=LISTENING)
    terms = LateralTerms(motion, (imu.forward_m, -imu.starboard_m, setting.height_m))
    seen = terms.spectra(vessel.beam_m)
    if not seen.rms(seen.roll_rate) >= LEAST_ROLL_RATE_RADPS:
        return Observation(why_none=TOO_CALM)
    fit = LateralFit(seen, vessel.beam_m)
    recent = None
    if motion.duration_s > RECENT_S + STEP_S:
        recent = LateralFit(terms.spectra(vessel.beam_m, RECENT_S), vessel.beam_m)
    evidence, water = listener.listen(fit, recent, setting, STEP_S)
    return Observation(evidence, "lateral", PUSHED, water=water if evidence else None)
