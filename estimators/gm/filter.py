"""The GM filter: a belief about the natural roll frequency, and about how fast it is falling.

It is a reduced form of the Monte Carlo filter of Terada, Tamashima, Nakao and Matsuda, "Estimation
of the metacentric height by using onboard monitoring roll data based on time series analysis".

    ln GM = 2 ln omega0 + 2 ln k - ln g
    ln omega0(n) = ln omega0(n - 1) + rate(n) + step  the step mostly tiny, now and then sudden
    rate(n) = one of a few, by a Markov chain         mostly zero
    ln k ~ N(ln k0, error^2)

It is more a grid filter than a particle filter. The belief is held on a grid, and jumps and
changes of rate are summed over that grid exactly. Particles carry only the tiny steps, and are
gathered on the grid again each time. tests/benchmarks/budget/filter_speed.py compares it with the
paper's plain bootstrap filter of 1,000,000 particles, on the same model.

Where the model departs from the paper, and why:
- A frequency cannot separate GM from k, and a wandering k would explain away a real loss of GM.
  So k keeps its prior, which is added to the interval at the end.
- Steps are heavy-tailed, so that a sudden loss is followed at once.
- A window of motion tells of its middle, not of now. The rate carries a steady loss on from there.
  No rate is a rise, because a recovery must be seen and not foreseen.
- The observation is a whole likelihood curve, tempered because the windows overlap.
"""

import math
import random
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from estimators.gm.evidence import LOG_OMEGA, Evidence
from estimators.gm.gyradius import Gyradius
from estimators.kernel import kernel
from estimators.signals.series import Array

PARTICLES = 1000
STEP_S = 10.0
INTERVAL = (0.05, 0.95)
# One step in ln(omega0): its chance, its mean and its spread.
DRIFT = (0.975, 0.0, 0.002)  # fuel burnt, catch stowed, ice
SMALL_JUMP = (0.02, 0.0, 0.04)  # a bag landed on deck
LARGE_JUMP = (0.005, -0.1, 0.35)  # flooding, a shifted load: more often a loss than a gain
# Of a steady fall in ln(omega0), each step: from none to a quarter of GM in a minute.
RATES = -np.array([0.0, 0.003, 0.007, 0.014, 0.026])
# The chances, each step, that a fall begins, that it ends, and that it moves to each next rate.
# These and the steps above were set with the steady seas and losses of tests/benchmarks/accuracy.
BEGINS, ENDS, SHIFTS = 0.002, 0.02, 0.1
LAG_S = 45.0  # half the lateral method's window; the other methods look back further
ENDED_UNSEEN = 0.25  # the chance that a fall has ended within that time
GRID_STEP = float(LOG_OMEGA[1] - LOG_OMEGA[0])
FLAT = np.ones(len(LOG_OMEGA))
GOLDEN = (math.sqrt(5) - 1) / 2
NEGLIGIBLE = 1e-4  # a cell with less of the belief than this is no place to jump from


def _jump_density(cells: Array) -> Array:
    """The chance of a jump by each number of cells."""
    density = np.zeros(len(cells))
    for chance, mean, spread in (SMALL_JUMP, LARGE_JUMP):
        bell = np.exp(-0.5 * ((cells * GRID_STEP - mean) / spread) ** 2)
        density += chance * bell / bell.sum()
    return density


def _rate_changes() -> Array:
    """The chance of going from the rate of each row to that of each column."""
    changes = SHIFTS * (np.eye(len(RATES), k=1) + np.eye(len(RATES), k=-1))
    changes[0, 1:], changes[1:, 0] = BEGINS / (len(RATES) - 1), ENDS
    return changes + np.diag(1 - changes.sum(axis=1))


CHANGES = _rate_changes()
# Both in cells of the grid.
DRIFTS = np.array([NormalDist(*DRIFT[1:]).inv_cdf((i + 0.5) / 512) for i in range(512)]) / GRID_STEP
JUMPS = _jump_density(np.arange(1.0 - len(LOG_OMEGA), len(LOG_OMEGA)))


@kernel(fastmath=True)
def _advance(
    before: Array,
    likelihood: Array,
    changes: Array,
    count: int,
    shift: float,
    lattice: float,
    roots: Array,
    after: Array,
) -> None:
    """Adds the new belief to `after`, by rate and by cell. It and `roots` come filled with zeros.

    Particles are drawn in order, by the square root of the weight, so that a faint new reading
    lives long enough to be confirmed. Their steps come from a randomly shifted lattice.
    """
    rates, cells = before.shape
    for start in range(cells):
        mass = 0.0
        for rate in range(rates):
            mass += before[rate, start]
        if mass > NEGLIGIBLE:  # a jump ends a steady fall
            reach = JUMPS[cells - 1 - start :]
            for cell in range(cells):
                after[0, cell] += mass * reach[cell]
    for cell in range(cells):
        after[0, cell] *= likelihood[cell]
    total = 0.0
    for rate in range(rates):
        for earlier in range(rates):
            for cell in range(cells):
                roots[rate, cell] += changes[earlier, rate] * before[earlier, cell]
        for cell in range(cells):
            roots[rate, cell] = math.sqrt(roots[rate, cell])
            total += roots[rate, cell]
    stride, drawn, reached = total / count, 0, 0.0
    for rate in range(rates):
        for start in range(cells):
            root = roots[rate, start]
            reached += root
            born = min(int(reached / stride + shift), count) - drawn
            if born <= 0:
                continue
            drawn += born
            # A cell that is due less than one particle is drawn only sometimes, and then weighs
            # that much more.
            each = DRIFT[0] * root * max(root, stride) / born
            for _ in range(born):
                lattice += GOLDEN
                if lattice >= 1.0:
                    lattice -= 1.0
                place = start + RATES[rate] / GRID_STEP + DRIFTS[int(lattice * len(DRIFTS))]
                place = min(max(place, 0.0), cells - 1.000001)
                cell = int(place)
                share = place - cell
                weight = each * (likelihood[cell] * (1 - share) + likelihood[cell + 1] * share)
                after[rate, cell] += weight * (1 - share)
                after[rate, cell + 1] += weight * share


def tempered(evidence: Evidence, step_s: float = STEP_S) -> Array:
    """The likelihood of the `step_s` seconds that are new in this window."""
    curve = np.exp(np.maximum(evidence.log_likelihood, -300.0))
    curve = evidence.trust * curve + (1 - evidence.trust) * curve.mean()
    return curve ** min(1.0, step_s / evidence.window_s)


@dataclass(frozen=True)
class GmEstimate:
    roll_period_s: float
    gm_m: float  # the mean of the middle half, which unlike the median does not leap
    low_m: float  # the 90% interval
    high_m: float
    chance_below: float  # that GM is under the limit
    spread: float  # half the 90% interval of ln(GM), leaving out the gyradius


def _blurred_cdf(density: Array, sigma: float) -> Array:
    reach = min(int(4 * sigma / GRID_STEP) + 1, (len(density) - 1) // 2)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) * GRID_STEP / max(sigma, 1e-6)) ** 2)
    blurred = np.convolve(density, bell, "same")
    return (np.cumsum(blurred) - blurred / 2) / blurred.sum()


class GmFilter:
    """The belief about ln(omega0). It starts flat: the design GM must not vouch for the vessel."""

    def __init__(self, particles: int = PARTICLES, seed: int = 0) -> None:
        self._particles, self._random = particles, random.Random(seed).random
        self.restore(FLAT)

    def restore(self, density: Array) -> None:
        """Take up a belief given as weights over LOG_OMEGA, with no fall under way."""
        self._belief = np.outer(RATES == 0, density / density.sum())

    @property
    def density(self) -> Array:
        """Weights over LOG_OMEGA, as of the middle of the newest window."""
        return self._belief.sum(axis=0)

    def _density_now(self) -> Array:
        """Each fall is carried on for LAG_S, unless it has ended unseen within that time."""
        lag, now = LAG_S / STEP_S, self._belief[0].copy()
        for rate, density in zip(RATES[1:], self._belief[1:], strict=True):
            fallen = np.interp(LOG_OMEGA - lag * rate, LOG_OMEGA, density, right=0)
            now += ENDED_UNSEEN * density + (1 - ENDED_UNSEEN) * fallen
        return now / now.sum()

    def step(self, likelihood: Array | None) -> None:
        """Advance by STEP_S, with a likelihood over LOG_OMEGA or with nothing observed."""
        seen = FLAT if likelihood is None else likelihood
        draws = self._random(), self._random()
        roots, after = np.zeros((2, *self._belief.shape))
        _advance(self._belief, seen, CHANGES, self._particles, *draws, roots, after)
        self._belief = after / after.sum()

    def estimate(self, gyradius: Gyradius, bias: float, limit_m: float) -> GmEstimate:
        """`bias` is the method's lasting error in ln(omega0), which no averaging removes."""
        density = self._density_now()
        least, most = np.interp(INTERVAL, _blurred_cdf(density, bias), LOG_OMEGA)
        middle = np.diff(np.cumsum(density).clip(0.25, 0.75), prepend=0.25)
        omega = 2 * float(middle @ LOG_OMEGA)
        cdf = _blurred_cdf(density, math.hypot(bias, gyradius.error))
        low, high = np.exp(np.interp(INTERVAL, cdf, LOG_OMEGA))
        gm_m = gyradius.gm_m(math.exp(omega))
        return GmEstimate(
            roll_period_s=2 * math.pi / math.exp(omega),
            gm_m=gm_m,
            low_m=min(gyradius.gm_m(float(low)), gm_m),
            high_m=max(gyradius.gm_m(float(high)), gm_m),
            chance_below=float(np.interp(math.log(gyradius.omega_radps(limit_m)), LOG_OMEGA, cdf)),
            spread=float(most - least),
        )
