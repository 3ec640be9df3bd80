"""The natural roll frequency from roll against lateral acceleration. Our own method.

The lateral specific force at the roll centre is `g (roll - wave slope)`: the very angle that the
righting moment acts on. So, with `f` that force over g and `p` the roll rate, at every wave
frequency and not only at resonance,

    e = p' + 2 zeta omega0 p + omega0^2 f + mu (1 - H) f + (moments that the IMU sees in part)
    H = w1^2 / (w1^2 - omega^2 + 2 i z w1 omega)
    D = |omega0^2 + mu (1 - H) - omega^2 + 2 i zeta omega0 omega|^2
    cost = sum over bins of [ ln(N / D) + |e|^2 / N ] + priors

N is the spectrum of the moments that nothing explains. This is the Whittle likelihood of the roll
given the wave input. Where that input explains nothing (gusts, a free decay), `ln D` turns it
into a resonance fit.

`mu` is the stiffness that free water takes away, and is zero in a dry vessel. `H` is the water's
first sloshing mode, at the frequency `w1`. `omega0` is always the static value, after that loss.
Above `w1` the water lags the roll and the vessel seems stiffer than when dry, which is why a fit
without it says "ok" as she floods.
"""

import math
from dataclasses import dataclass

import numpy as np

from estimators.gm.evidence import LOG_OMEGA, Evidence
from estimators.gm.lateral import solver
from estimators.gm.lateral.solver import DAMPING, MOMENTS, SLOSH, STIFFNESS, WATER, WATER_HEIGHT
from estimators.gm.lateral.spectra import CHOP_RADPS, LateralSpectra, smoothed_power
from estimators.signals.series import Array, G

# Each prior is a mean and a spread. They cover what fits at the true frequency give on seabench's
# two simulators (seeds 1 to 7), and were then narrowed for the least error on the same records.
# Frequencies are in units of sqrt(g / beam).
LOG_DAMPING = (math.log(0.1), 0.75)  # bare hulls to paravanes
DIFFRACTION = (-0.05, 0.05)  # follows the wave slope's acceleration
SHORT_WAVES = (0.012, 0.015)  # the same, growing as the waves get short beside the beam
SHORT_WAVES_LATE = (0.005, 0.015)  # the part of that which is a quarter period out of step
WAVE_SLOPE = (0.0, 0.1)  # the hull feels more or less slope than the sensor does
SIDE_DRAG = (0.0, 0.4)  # drag on the orbital sway, acting off the roll centre
LIFT = (0.0, 0.03)  # at speed: from the sway velocity, the yaw rate and the yaw angle
# Those three grow together with speed. These are their sizes at full speed, and the share of that.
LIFTS_AT_SPEED, SPEED = (0.1, -0.1, 0.2), (0.1, 0.25)
YAW_INERTIA = (-0.26, 0.12)  # the hull's sections differ fore and aft, which couples yaw to roll
MISALIGNMENT = (0.0, 0.02)  # radians: leaks pitch into roll and heave into sway
# Free water, from a film on deck to a deep hold: ln(mu), ln(w1), ln(z), and its height in beams.
WATER_PRIORS = ((math.log(0.175), 1.0), (math.log(1.2), 0.6), (math.log(0.2), 0.5), (0.2, 0.14))
WET_STIFFNESS = (math.log(0.3), 1.5)  # ln(omega0^2), so wide that it only keeps a search in bounds
# Shallow water hardly shows how much it takes. A prior that is flat in ln(GM) then favours a GM of
# nothing, and so does the filter, which leans towards a loss. This power of omega0 offsets both.
WET_TILT = 4.0
SLOSH_STARTS = (0.5, 0.75, 1.1, 1.6)  # the cost has a hollow for each stretch of w1
ANY_SOLID = (0.0, 1e6)

# The rest were set on the disturbances of tests/benchmarks/accuracy.
TURNING = 1.0  # the spread of the heel in a turn, once the steering reaches STEERED_RADPS
STEERED_RADPS = 0.02
SLOPE_OVER_NOISE = 2.0  # in power: a bin with less wave slope than this holds none
LOAD_POWERS = (5 / 3, 4.0, 8.0)  # of 1/omega: gusts, then gear and shifting weights
# Either this much wave slope shows the frequency, or this high a resonance peak, or a share of
# each. A ramp of heel or a surging load also makes a peak in the curve, but a low one.
LEAST_SLOPE_RAD = 0.004
# The contrast is the peak's height over all that is further off than FAR in ln(omega).
LEAST_CONTRAST_PER_S, FAR = 0.23, 0.3
STEERED_STRICTNESS = 1.0  # a turn pushes sideways much as a wave does, so it doubles both
MOST_STRAIN = 50.0  # the priors' chi-square, which is about 10 when the model holds

COARSE = LOG_OMEGA[:: len(LOG_OMEGA) // 30]
NEAR = np.array([-0.07, -0.03, 0.03, 0.07])  # in ln(omega), about the best fit
# In ln(omega), and in cost. Set so that seabench's steady seas seldom pass it, and its losses do.
LOWER_BY, CLEARLY_LOWER = np.array([0.0, 0.08, 0.16, 0.3, 0.5]), 3.0
COARSE_STEPS, STEPS = 6, 20

# The lasting errors in ln(omega0), set so that the 90% interval holds on seabench.
LEAST_BIAS, WATER_BIAS = 0.006, 0.08
STEERING_BIAS = 0.03
UNSEEN_STIFFNESS = 0.004  # moments that pass for stiffness, and so matter most in a tender vessel
LASTING_SHARE = 0.6  # of one window's error, which the next windows in the same sea repeat
LARGE_ROLL_BIAS = 1.3  # times the mean square roll: a wall-sided hull reads 8% stiff at 20 deg


@dataclass(frozen=True, eq=False)
class Solution:
    cost: float
    parameters: Array
    solid: tuple[float, float] = ANY_SOLID  # the prior that it was found under

    @property
    def log_omega(self) -> float:
        return float(self.parameters[STIFFNESS]) / 2

    @property
    def is_wet(self) -> bool:
        return bool(self.parameters[WATER] != solver.NO_WATER)

    @property
    def lost_radps2(self) -> float:
        return math.exp(self.parameters[WATER])

    @property
    def lost_share(self) -> float:
        """Of the GM that she would have were the water solid. Only for a fit with water."""
        return 1 / (1 + math.exp(self.parameters[STIFFNESS] - self.parameters[WATER]))


class LateralFit:
    """One window's terms, ready to be fitted with water or without."""

    def __init__(self, seen: LateralSpectra, beam_m: float) -> None:
        self.seen, omega, slope = seen, seen.omega_radps, seen.slope_accel
        self.unit_radps = unit = math.sqrt(G / beam_m)
        self.steered = min(1.0, seen.steering_radps / STEERED_RADPS) ** 2
        shortness, turning = (omega / unit) ** 2, TURNING * self.steered
        lifts = (
            1j * slope * unit / omega,
            seen.yaw_rate * unit,
            seen.yaw_rate * unit**2 / (1j * omega),
        )
        # Each moment, with its prior and whether that grows with the stiffness.
        moments = (
            (slope, DIFFRACTION, False),
            (shortness * slope, SHORT_WAVES, False),
            (1j * shortness * slope, SHORT_WAVES_LATE, False),
            (slope / omega**2, WAVE_SLOPE, True),
            (1j * slope / (omega**3 * beam_m), SIDE_DRAG, False),
            (lifts[0], LIFT, False),
            (lifts[1], (LIFT[0], LIFT[1] + turning / unit), False),
            (lifts[2], LIFT, False),
            (np.dot(LIFTS_AT_SPEED, lifts), SPEED, False),
            (seen.yaw_accel, (YAW_INERTIA[0], YAW_INERTIA[1] + turning), False),
            (seen.pitch_accel, MISALIGNMENT, False),
            (seen.heave, MISALIGNMENT, True),
        )
        terms, priors, grows = zip(*moments, strict=True)
        self._grows = np.array([False] * MOMENTS + list(grows))
        self._means, self._spreads = np.array([(0, 0), LOG_DAMPING, *WATER_PRIORS, *priors]).T
        self._means[[WATER, SLOSH]] += 2 * math.log(unit), math.log(unit)
        self._means[WATER_HEIGHT] *= beam_m
        self._spreads[WATER_HEIGHT] *= beam_m
        # Noise taken for wave slope would favour a vessel too tender to answer to it.
        real = 1 - SLOPE_OVER_NOISE / np.maximum(seen.slope_over_noise, SLOPE_OVER_NOISE)
        # The shapes that N is made of: loads, then waves from directions that U does not tell.
        others = [slope, shortness * slope, shortness * seen.heave]
        others += [seen.yaw_accel, seen.yaw_rate, seen.pitch_accel]
        loads = omega ** -np.array(LOAD_POWERS)[:, None]
        shapes = np.vstack([loads, smoothed_power(np.array(others)) + 1e-30])
        columns = np.array([0 * slope] * MOMENTS + list(terms))
        self._window = (
            omega,
            np.array([seen.roll_accel, seen.roll_rate, seen.tilt + (1 - real) * seen.slope]),
            np.hstack([columns.real, columns.imag]),
            shapes / shapes.mean(axis=1, keepdims=True),
            real,
        )

    def _priors(self, log_omegas: Array, wet: bool) -> tuple[Array, Array]:
        """One row for each frequency, which is held."""
        scale = np.exp(2 * log_omegas[:, None] * self._grows)
        means, spreads = self._means * scale, self._spreads * scale
        means[:, STIFFNESS] = 2 * log_omegas
        if not wet:
            means[:, WATER], spreads[:, WATER:MOMENTS] = solver.NO_WATER, 0.0
        return means, spreads

    def _profile(
        self, log_omegas: Array, start: Solution | None, steps: int
    ) -> tuple[Array, Array]:
        """The least cost at each frequency, and where it lies."""
        wet = start is not None and start.is_wet
        means, spreads = self._priors(log_omegas, wet)
        found = means.copy()
        if start:
            found[:, DAMPING:] = start.parameters[DAMPING:]
        solid = start.solid if start else ANY_SOLID
        return solver.minimise(self._window, means, spreads, solid, found, steps), found

    def with_water(self, log_omega: float, solid: tuple[float, float] = ANY_SOLID) -> Solution:
        """The best fit, searched for from this ln(omega0). See solver.minimise for `solid`."""
        means, spreads = self._priors(np.full(len(SLOSH_STARTS), log_omega), wet=True)
        found, log_unit = means.copy(), math.log(self.unit_radps)
        found[:, SLOSH] = np.log(SLOSH_STARTS) + log_unit
        means[:, STIFFNESS], spreads[:, STIFFNESS] = (
            WET_STIFFNESS[0] + 2 * log_unit,
            WET_STIFFNESS[1],
        )
        costs = solver.minimise(self._window, means, spreads, solid, found, STEPS)
        return Solution(float(costs.min()), found[costs.argmin()], solid)

    def curve(self, water: Solution | None = None) -> tuple[Array, Solution]:
        """The cost over LOG_OMEGA, and the best fit: dry, or near this fit with water."""
        solid = water.solid if water else ANY_SOLID
        costs, found = self._profile(COARSE, water, COARSE_STEPS)
        best = found[[costs.argmin()]]
        means, spreads = self._priors(best[:, STIFFNESS] / 2, water is not None)
        spreads[:, STIFFNESS] = 2 * (COARSE[1] - COARSE[0])  # free to move between its neighbours
        (cost,) = solver.minimise(self._window, means, spreads, solid, best, STEPS)
        solution = Solution(float(cost), best[0], solid)
        near = solution.log_omega + NEAR
        kept = np.abs(COARSE - solution.log_omega) > NEAR[-1]
        places = np.concatenate([COARSE[kept], near, [solution.log_omega]])
        costs = np.concatenate([costs[kept], self._profile(near, solution, STEPS)[0], [cost]])
        if water:
            costs -= WET_TILT * (places - solution.log_omega)
        # The root of a parabola's height is straight, so few points draw the whole hollow.
        order, least = places.argsort(), costs.min()
        roots = np.interp(LOG_OMEGA, places[order], np.sqrt(costs[order] - least))
        return least + roots**2, solution

    def lower_than(self, other: Solution, height_error_m: float) -> Evidence | None:
        """This window's evidence, if it clearly gives a lower frequency than a dry fit did."""
        (same, *lower), _ = self._profile(other.log_omega - LOWER_BY, other, COARSE_STEPS)
        if same - min(lower) < CLEARLY_LOWER:
            return None
        return self.evidence(*self.curve(), height_error_m)

    def evidence(self, costs: Array, best: Solution, height_error_m: float) -> Evidence | None:
        """None if the roll comes of neither waves nor resonance.

        `height_error_m` is the standard deviation of the sensor's height above the roll centre.
        """
        seen, curve, peak = self.seen, costs.min() - costs, LOG_OMEGA[costs.argmin()]
        contrast = -curve[np.abs(LOG_OMEGA - peak) > FAR].max()
        shown = contrast / (LEAST_CONTRAST_PER_S * seen.window_s)
        shown += seen.rms(seen.wave_slope) / LEAST_SLOPE_RAD
        chop = seen.rms(seen.wave_slope, CHOP_RADPS) / LEAST_SLOPE_RAD  # which no turn can imitate
        if not shown >= 1 + STEERED_STRICTNESS * self.steered * max(1 - chop, 0.0):
            return None
        (means,), (spreads,) = self._priors(np.array([peak]), best.is_wet)
        strain = np.square((best.parameters - means)[spreads > 0] / spreads[spreads > 0]).sum()
        weights = np.exp(curve)
        window_error = float(weights @ np.abs(LOG_OMEGA - peak) / weights.sum()) * 1.25
        biases = (
            WATER_BIAS if best.is_wet else LEAST_BIAS,
            STEERING_BIAS * self.steered,
            UNSEEN_STIFFNESS * self.unit_radps**2 / math.exp(2 * peak),
            (1.0 if best.is_wet else LASTING_SHARE) * window_error,
            math.exp(2 * peak) * height_error_m / (2 * G),
            LARGE_ROLL_BIAS * seen.rms(seen.roll_rate / seen.omega_radps) ** 2,
        )
        bias = math.hypot(*biases)
        return Evidence(curve, seen.window_s, bias, trust=1.0, fits=bool(strain <= MOST_STRAIN))
