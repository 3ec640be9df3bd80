"""Three witnesses to which way an upright IMU faces. Gravity cannot tell. Our own methods.

Softness. About either level axis, the horizontal specific force at the waterline is the angle
that the hull's righting moment acts on. That force over g, divided by the angular acceleration, is
about 1 / omega0^2. A hull is far stiffer in pitch than in roll, so the softer axis is the roll's.

Turns. The force towards the centre of a turn is the yaw rate times the velocity, which shows
whether the vessel is going ahead or astern.

The compass. Its roll and pitch rise and fall with the gyro's, or against them.
"""

from dataclasses import dataclass

import numpy as np

from estimators.motion.mooring import swing_deg
from estimators.signals.resampling import detrended
from estimators.signals.series import Array, G, Inertial, Series
from estimators.signals.tapers import Transform, transform

# The bands and the least motions are set by tests/benchmarks/installation/self_check.py.
WAVES_RADPS, TAPERED_SHARE = (0.35, 3.0), 0.3
LEAST_PITCH_RADPS2, LEAST_FORCE_MPS2 = 0.0012, 0.03  # rms: three times a consumer part's noise
LEAST_FORCE_SHARE = 0.2  # of the force across her; less may leak through a sensor that is askew
LEVER_M, LEAK = 5.0, 0.05  # spreads of the priors on what yaw and heave add to the force

TURNS_RADPS = (0.05, 0.35)
LEAST_YAW_RATE_RADPS = 0.012  # rms
LEAST_TURN_DEG = 40.0  # a hull that sheers about a mooring is also pushed sideways as it yaws
LEAST_TURN_FIT = 0.9  # the correlation of the slow force with the yaw rate

COMPASS_RADPS = (0.3, 1.3)  # up to here, a compass that is a second late still keeps its sign
LEAST_COMPASS_DEG = 0.1  # rms


@dataclass(frozen=True)
class Softness:
    """In s2, about the axes that the vessel file gives for roll and for pitch."""

    roll: float
    pitch: float
    pitch_fit: float  # how well that force follows the pitch: 1 if nothing else pushes her along


def _band(rows: Array, rate_hz: float, band: tuple[float, float]) -> tuple[Array, Transform]:
    """Scaled so that the norm of a row is its rms in the band."""
    omega, spectra = transform(rows, rate_hz, TAPERED_SHARE)
    inside = (omega >= band[0]) & (omega <= band[1])
    return omega[inside], spectra[..., inside] * np.sqrt(2 * rate_hz / rows.shape[-1])


def _correlation(one: Transform, other: Transform) -> float:
    return float(np.vdot(one, other).real / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-18))


def _fitted(wanted: Transform, terms: Transform, precision: Array) -> Array:
    """Real coefficients by least squares, with a prior about zero on each."""
    normal = (terms @ terms.conj().T).real + np.diag(precision + 1e-18)
    return np.asarray(np.linalg.solve(normal, (terms.conj() @ wanted).real), float)


def softness(motion: Inertial, above_waterline_m: float) -> Softness | None:
    """None if there is too little pitch to compare."""
    rows = np.hstack([motion.accel_mps2, motion.gyro_radps]).T
    omega, (ahead, to_port, upward, *rates) = _band(rows, motion.rate_hz, WAVES_RADPS)
    roll, pitch, yaw = 1j * omega * np.array(rates)
    least_mps2 = max(LEAST_FORCE_MPS2, LEAST_FORCE_SHARE * float(np.linalg.norm(to_port)))
    if np.linalg.norm(pitch) < LEAST_PITCH_RADPS2 or np.linalg.norm(ahead) < least_mps2:
        return None

    def about(turning: Transform, force: Transform) -> tuple[float, float]:
        force = force + above_waterline_m * turning
        terms, noise = np.array([-turning, yaw, upward]), np.mean(np.abs(force) ** 2) / 2
        found = _fitted(force, terms, noise * np.array([0, LEVER_M**-2, LEAK**-2]))
        force = force - found[1:] @ terms[1:]
        size = np.linalg.norm(force) / (G * np.linalg.norm(turning) + 1e-12)
        return float(size), _correlation(force, -turning)

    return Softness(about(roll, to_port)[0], *about(pitch, -ahead))


def turning_speed_mps(motion: Inertial) -> float | None:
    """Negative if she seems to go astern. None unless she is clearly being turned."""
    if swing_deg(motion) < LEAST_TURN_DEG:
        return None
    rates = motion.gyro_radps - motion.gyro_radps.mean(axis=0)
    roll, _, heading = np.cumsum(rates, axis=0).T / motion.rate_hz
    inward = motion.accel_mps2[:, 1] - G * roll  # without the heel, which a warp can turn inward
    rows = np.array([detrended(row) for row in (inward, rates[:, 2], heading)])
    _, (force, yaw_rate, turned) = _band(rows, motion.rate_hz, TURNS_RADPS)
    if np.linalg.norm(yaw_rate) < LEAST_YAW_RATE_RADPS:
        return None
    # A tilted gyro takes a share of the turn for roll.
    speed_mps, leak = _fitted(force, np.array([yaw_rate, turned]), np.zeros(2))
    clear = abs(_correlation(force - leak * turned, yaw_rate)) > LEAST_TURN_FIT
    return float(speed_mps) if clear else None


def agreement(rate: Series, compass_deg: Series) -> float:
    """The correlation of a gyro's angle with the compass's. It is 0 if that hardly moves."""
    angle_deg = np.interp(rate.time_s, compass_deg.time_s, compass_deg.values)
    omega, (turning, angle) = _band(np.array([rate.values, angle_deg]), rate.rate_hz, COMPASS_RADPS)
    moves = np.linalg.norm(angle) > LEAST_COMPASS_DEG
    return _correlation(turning / (1j * omega), angle) if moves else 0.0
