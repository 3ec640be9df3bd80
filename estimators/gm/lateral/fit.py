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

A real hull also heels as she yaws, tugs at a mooring, or is just unlike the simulated ones. If the
dry model could not follow that, the sloshing mode would. So there is a rival with wide priors on
all the moments, called `disturbed` here, and each window takes whichever explains it better.
"""

import copy
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from estimators.gm.evidence import LOG_OMEGA, Evidence
from estimators.gm.lateral import solver
from estimators.gm.lateral.solver import DAMPING, MOMENTS, SLOSH, STIFFNESS, WATER, WATER_HEIGHT
from estimators.gm.lateral.spectra import CHOP_RADPS, LateralSpectra, smoothed_power
from estimators.signals.series import Array, G

# Each prior is a mean and a spread. They cover what fits at the true frequency give on seabench's
# two simulators. Frequencies are in units of sqrt(g / beam).
LOG_DAMPING = (math.log(0.1), 0.75)  # bare hulls to paravanes
# Free water, from a film on deck to a deep hold: ln(mu), ln(w1), ln(z), and its height in beams.
WATER_PRIORS = ((math.log(0.175), 1.0), (math.log(1.2), 0.6), (math.log(0.2), 0.5), (0.2, 0.14))
TANK = (math.log(0.3), 0.35)  # ln(mu / omega0^2): an anti-roll tank takes 15 to 30% of GM
WET_STIFFNESS = (math.log(0.3), 1.5)  # ln(omega0^2), so wide that it only keeps a search in bounds
# Shallow water hardly shows how much it takes, and a prior that is flat in ln(GM) then favours a GM
# of nothing. This power of omega0 offsets that.
WET_TILT = 4.0
SLOSH_STARTS = np.geomspace(0.5, 1.6, 4)  # the cost has a hollow for each stretch of w1

DIFFRACTION = (-0.05, 0.05)  # follows the wave slope's acceleration
SHORT_WAVES = (0.012, 0.015)  # the same, growing as the waves get short beside the beam
SHORT_WAVES_LATE = (0.005, 0.015)  # the part of that which is a quarter period out of step
WAVE_SLOPE = 0.1  # the hull feels more or less slope than the sensor does
SIDE_DRAG = 0.4  # of the hull or a mooring in the orbital sway, acting off the roll centre
LIFT = 0.03  # from the sway velocity, and from yaw: its rate, its angle and in between
# Lift grows with speed. These are its sizes at full speed, and the share of that.
LIFTS_AT_SPEED, SPEED = (0.1, -0.1, 0.2), (0.1, 0.25)
YAW_INERTIA = (-0.26, 0.12)  # the hull's sections differ fore and aft, which couples yaw to roll
MISALIGNMENT = 0.02  # radians: leaks pitch into roll and heave into sway
# When she is disturbed, each spread is this many times wider. Heel from yaw may then be as large as
# her righting moment, and a mooring's drag is wider by the square.
WIDER, YAW_HEEL = 3.0, 1.0

# These were set on the disturbances of tests/benchmarks/accuracy.
STEERED_RADPS = 0.02
SLOPE_OVER_NOISE = 2.0  # in power: a bin with less wave slope than this holds none
LOAD_POWERS = (5 / 3, 4.0, 8.0)  # of 1/omega: gusts, then gear and shifting weights
# Either this much wave slope shows the frequency, or this high a resonance peak, or a share of
# each. A ramp of heel or a surging load also makes a peak in the curve, but a low one.
LEAST_SLOPE_RAD = 0.004
# The contrast is the peak's height over all that is further off than FAR in ln(omega).
LEAST_CONTRAST_PER_S, FAR = 0.23, 0.3
MOST_STRAIN = 50.0  # the priors' chi-square, which is about 10 when the model holds
MOST_DAMPING = 0.45  # more than paravanes give: such a fit is following the waves, not the hull

COARSE = LOG_OMEGA[:: len(LOG_OMEGA) // 30]
NEAR = np.linspace(-0.07, 0.07, 4)  # in ln(omega), about the best fit
# In ln(omega), and in cost. Set so that seabench's steady seas seldom pass it, and its losses do.
LOWER_BY, CLEARLY_LOWER = np.append(0, np.geomspace(0.08, 0.5, 4)), 3.0
COARSE_STEPS, STEPS = 6, 20
DISTURBED_COST = 5.0  # so that a faint roll, which cannot tell the two apart, keeps the usual model
SHEERING = (0.6, 0.0007)  # yaw that is slower than the first, at an rms rate over the second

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
    disturbed: bool

    @property
    def log_omega(self) -> float:
        return float(self.parameters[STIFFNESS]) / 2

    @property
    def is_wet(self) -> bool:
        return bool(self.parameters[WATER] != solver.NO_WATER)

    @property
    def damping(self) -> float:
        return math.exp(self.parameters[DAMPING])

    @property
    def slosh_damping(self) -> float:
        return math.exp(self.parameters[solver.SLOSH_DAMPING])

    @property
    def lost_share(self) -> float:
        """Of the GM that she would have were the water solid. Only for a fit with water."""
        return 1 / (1 + math.exp(self.parameters[STIFFNESS] - self.parameters[WATER]))


@lru_cache(maxsize=2)
def _prior_table(
    priors: tuple[tuple[float, float], ...],
    wides: tuple[float | None, ...],
    grows: tuple[bool, ...],
    beam_m: float,
) -> tuple[Array, Array, Array]:
    """By parameter: the mean, the usual and the disturbed spread, and the power of omega0."""
    means, usual = np.array([(0, 0), LOG_DAMPING, *WATER_PRIORS, *priors]).T
    wide = [each or WIDER * prior[1] for each, prior in zip(wides, priors, strict=True)]
    spreads = np.array([usual, [*usual[:MOMENTS], *wide]])
    means[[WATER, SLOSH]] += math.log(G / beam_m), math.log(G / beam_m) / 2
    means[WATER_HEIGHT] *= beam_m
    spreads[:, WATER_HEIGHT] *= beam_m
    return means, spreads, 2.0 * np.array([False] * MOMENTS + list(grows))


class LateralFit:
    """One window's terms, ready to be fitted with water or without."""

    def __init__(self, seen: LateralSpectra, beam_m: float) -> None:
        self.seen, omega, slope = seen, seen.omega_radps, seen.slope_accel
        self._is_tank = False
        self.unit_radps = unit = math.sqrt(G / beam_m)
        shortness = (omega / unit) ** 2
        short_slope = shortness * slope
        lifts = (
            1j * slope * unit / omega,
            seen.yaw_rate * unit,
            seen.yaw_rate * unit**2 / (1j * omega),
        )
        # Each moment, with its prior, its spread when disturbed, and whether it grows with GM.
        moments = (
            (slope, DIFFRACTION, None, False),
            (short_slope, SHORT_WAVES, None, False),
            (1j * short_slope, SHORT_WAVES_LATE, None, False),
            (slope / omega**2, (0, WAVE_SLOPE), None, True),
            (1j * slope / (omega**3 * beam_m), (0, SIDE_DRAG), SIDE_DRAG * WIDER**2, False),
            (lifts[0], (0, LIFT), None, False),
            *((each, (0, LIFT), YAW_HEEL, False) for each in (*lifts[1:], 1j * lifts[1])),
            (np.dot(LIFTS_AT_SPEED, lifts), SPEED, None, False),
            (seen.yaw_accel, YAW_INERTIA, YAW_HEEL, False),
            (seen.pitch_accel, (0, MISALIGNMENT), None, False),
            (seen.heave, (0, MISALIGNMENT), None, True),
        )
        terms, priors, wides, grows = zip(*moments, strict=True)
        self._means, self._spreads, self._powers = _prior_table(priors, wides, grows, beam_m)
        # Noise taken for wave slope would favour a vessel too tender to answer to it.
        real = 1 - SLOPE_OVER_NOISE / np.maximum(seen.slope_over_noise, SLOPE_OVER_NOISE)
        # The shapes that N is made of: loads, then waves from directions that U does not tell.
        others = [slope, short_slope, shortness * seen.heave]
        others += [seen.yaw_accel, seen.yaw_rate, seen.pitch_accel]
        loads = omega ** -np.array(LOAD_POWERS)[:, None]
        shapes = np.concatenate([loads, smoothed_power(np.array(others)) + 1e-30])
        moment_terms = np.array(terms)
        columns = np.zeros((MOMENTS + len(terms), 2 * len(omega)))
        np.concatenate([moment_terms.real, moment_terms.imag], axis=1, out=columns[MOMENTS:])
        self._window = (
            omega,
            np.array([seen.roll_accel, seen.roll_rate, seen.tilt + (1 - real) * seen.slope]),
            columns,
            shapes * (len(omega) / shapes.sum(axis=1, keepdims=True)),
            real,
        )

    @cached_property
    def steered(self) -> float:
        return min(1.0, self.seen.steering_radps / STEERED_RADPS) ** 2

    def as_tank(self) -> "LateralFit":
        """The same window, in which the water takes no more than an anti-roll tank does."""
        other = copy.copy(self)
        other._is_tank = True
        return other

    def _priors(self, log_omegas: Array, wet: bool, disturbed: bool) -> tuple[Array, Array]:
        """One row for each frequency, which is held."""
        scale = np.exp(log_omegas[:, None] * self._powers)
        means, spreads = self._means * scale, self._spreads[int(disturbed)] * scale
        means[:, STIFFNESS] = 2 * log_omegas
        if wet and self._is_tank:
            means[:, WATER], spreads[:, WATER] = 2 * log_omegas + TANK[0], TANK[1]
        if not wet:
            means[:, WATER], spreads[:, WATER:MOMENTS] = solver.NO_WATER, 0.0
        return means, spreads

    def _minimise(
        self, means: Array, spreads: Array, starts: Array, steps: int, disturbed: bool
    ) -> Array:
        costs = solver.minimise(self._window, means, spreads, starts, steps)
        return costs + DISTURBED_COST * disturbed

    def _profile(
        self, log_omegas: Array, start: Solution | None, disturbed: bool, steps: int = COARSE_STEPS
    ) -> tuple[Array, Array]:
        """The least cost at each frequency, and where it lies."""
        means, spreads = self._priors(log_omegas, start is not None and start.is_wet, disturbed)
        found = means.copy()
        if start:
            found[:, DAMPING:] = start.parameters[DAMPING:]
        return self._minimise(means, spreads, found, steps, disturbed), found

    def dry(self) -> tuple[Array, Solution]:
        """The cost over LOG_OMEGA, and the best fit, under the better of the two dry models."""
        costs, best = self.curve(None, False)
        (rival,), _ = self._profile(np.array([best.log_omega]), best, True)
        sheering_radps = self.seen.rms(self.seen.yaw_rate, 0, SHEERING[0])
        # A gust or a wave yaws her a little as it heels her, which would blur a tender boat's
        # curve. So unless she really sheers about, the rival only takes the gain away from water.
        if rival > best.cost + DISTURBED_COST or sheering_radps <= SHEERING[1]:
            return costs - max(best.cost - rival, 0.0), best
        return min((costs, best), self.curve(None, True), key=lambda each: each[1].cost)

    def wet(self, dry: Solution) -> Solution:
        """The best fit with water. It is allowed whatever disturbance the dry fit needed."""
        log_unit = math.log(self.unit_radps)

        def best_of(sloshes: Array, start: Solution | None) -> Solution:
            disturbed = start is not None
            means, spreads = self._priors(np.full(len(sloshes), dry.log_omega), True, disturbed)
            found = means.copy()
            found[:, SLOSH] = np.log(sloshes) + log_unit
            if start:
                found[0] = start.parameters
            means[:, STIFFNESS] = WET_STIFFNESS[0] + 2 * log_unit
            spreads[:, STIFFNESS] = WET_STIFFNESS[1]
            costs = self._minimise(means, spreads, found, STEPS, disturbed)
            return Solution(float(costs.min()), found[costs.argmin()], disturbed)

        plain = best_of(SLOSH_STARTS, None)
        rival = best_of(np.ones(1), plain) if dry.disturbed else plain
        return min(plain, rival, key=lambda each: each.cost)

    def curve(self, water: Solution | None, disturbed: bool) -> tuple[Array, Solution]:
        """The cost over LOG_OMEGA, and the best fit: dry, or near this fit with water."""
        costs, found = self._profile(COARSE, water, disturbed)
        best = found[[costs.argmin()]]
        means, spreads = self._priors(best[:, STIFFNESS] / 2, water is not None, disturbed)
        spreads[:, STIFFNESS] = 2 * (COARSE[1] - COARSE[0])  # free to move between its neighbours
        (cost,) = self._minimise(means, spreads, best, STEPS, disturbed)
        solution = Solution(float(cost), best[0], disturbed)
        near = solution.log_omega + NEAR
        kept = np.abs(COARSE - solution.log_omega) > NEAR[-1]
        places = np.concatenate([COARSE[kept], near, [solution.log_omega]])
        near_costs, _ = self._profile(near, solution, disturbed, STEPS)
        costs = np.concatenate([costs[kept], near_costs, [cost]])
        if water:
            costs -= WET_TILT * (places - solution.log_omega)
        # The root of a parabola's height is straight, so few points draw the whole hollow.
        order, least = places.argsort(), costs.min()
        roots = np.interp(LOG_OMEGA, places[order], np.sqrt(costs[order] - least))
        return least + roots**2, solution

    def is_lower_than(self, other: Solution) -> bool:
        """Whether this window clearly gives a lower frequency than that dry fit did."""
        (same, *lower), _ = self._profile(other.log_omega - LOWER_BY, other, other.disturbed)
        return bool(same - min(lower) >= CLEARLY_LOWER)

    def evidence(self, costs: Array, best: Solution) -> Evidence | None:
        """None if the roll comes of neither waves nor resonance."""
        seen, curve, peak = self.seen, costs.min() - costs, LOG_OMEGA[costs.argmin()]
        contrast = -curve[np.abs(LOG_OMEGA - peak) > FAR].max()
        slope = seen.rms(seen.wave_slope) / LEAST_SLOPE_RAD
        chop = seen.rms(seen.wave_slope, CHOP_RADPS) / LEAST_SLOPE_RAD  # which no turn can imitate
        # A turn pushes sideways much as a wave does, so it doubles what is needed.
        needed = 1 + self.steered * max(1 - chop, 0.0)
        if not slope + contrast / (LEAST_CONTRAST_PER_S * seen.window_s) >= needed:
            return None
        (means,), (spreads,) = self._priors(np.array([peak]), best.is_wet, best.disturbed)
        strain = np.square((best.parameters - means)[spreads > 0] / spreads[spreads > 0]).sum()
        weights = np.exp(curve)
        window_error = float(weights @ np.abs(LOG_OMEGA - peak) / weights.sum()) * 1.25
        bias = math.hypot(
            WATER_BIAS if best.is_wet else LEAST_BIAS,
            STEERING_BIAS * self.steered,
            UNSEEN_STIFFNESS * self.unit_radps**2 / math.exp(2 * peak),
            (1.0 if best.is_wet else LASTING_SHARE) * window_error,
            LARGE_ROLL_BIAS * seen.rms(seen.roll_rate / seen.omega_radps) ** 2,
        )
        fits = bool(strain <= MOST_STRAIN and best.damping < MOST_DAMPING)
        return Evidence(curve, seen.window_s, bias, 1.0, fits, slope < 0.5)
