"""Minimises the cost of fit.py by Gauss-Newton steps, alternating with steps on the noise."""

import math

import numpy as np
from numpy.typing import NDArray

from estimators.gm.lateral.spectra import GYRO_NOISE, TILT_NOISE, Spectrum
from estimators.kernel import in_place, inner
from estimators.signals.series import Array, G

# Places in the parameters. The first five are logarithms, and the linear moments follow the last.
STIFFNESS, DAMPING, WATER, SLOSH, SLOSH_DAMPING, WATER_HEIGHT, MOMENTS = range(7)
# Rows of `motion`.
ROLL_ACCEL, ROLL_RATE, TILT = range(3)
# Rows of `work`, which has a column for each frequency. The last two are mu (1 - H), or zero.
MISFIT, FLOOR, WEIGHT, RESPONSE, WATER_REAL, WATER_IMAGINARY, WORK_ROWS = range(7)
NO_WATER = -50.0  # ln(mu) of a dry vessel
LONGEST_STEP = 0.5  # in a logarithm: further than this the linearisation does not hold
SETTLED = 0.02  # a step that promises less gain in the cost than this is the last
# A point of a curve that lies far above the least so far may settle sooner, by this share of that
# height. A curve is drawn from the tender end, so the error only counts against a stiffer boat.
ROUGH_SHARE = 0.005

Places = NDArray[np.intp]
# Frequencies, motion, columns, the noise's shapes, and the real share of the wave slope. There is a
# column of slopes for each parameter, real parts first. Those of the moments are given.
Window = tuple[Array, Spectrum, Array, Array, Array]

quick_kernel = inner(fastmath=True, error_model="numpy")
# For sums that are too short to gain by vector code, which also takes more memory to compile.
scalar_kernel = inner(fastmath={"contract"}, error_model="numpy")


@scalar_kernel
def _solve(matrix: Array, side: Array) -> None:
    """Cholesky in place, on the lower triangle. LAPACK's call costs more than these 18 rows.

    The diagonal is kept as its reciprocal, which saves a division for each element.
    """
    size = len(side)
    for j in range(size):
        for i in range(j, size):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = 1 / math.sqrt(max(total, 1e-12)) if i == j else total * matrix[j, j]
        total = side[j]
        for k in range(j):
            total -= matrix[j, k] * side[k]
        side[j] = total * matrix[j, j]
    for j in range(size - 1, -1, -1):
        total = side[j]
        for k in range(j + 1, size):
            total -= matrix[k, j] * side[k]
        side[j] = total * matrix[j, j]


@quick_kernel
def _log_of_product(values: Array) -> float:
    """A logarithm costs as much as twenty products, so one is taken only near an overflow."""
    total, product = 0.0, 1.0
    for value in values:
        product *= value
        if not 1e-200 < product < 1e200:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


@quick_kernel
def _equation(
    omega: Array,
    motion: Spectrum,
    x: Array,
    stiffness: float,
    drag: float,
    columns: Array,
    error: Array,
) -> None:
    """Fills in `e` for a dry boat, and its slopes by the stiffness and the damping."""
    count = len(omega)
    for i in range(count):
        restoring, damping = stiffness * motion[TILT, i], drag * motion[ROLL_RATE, i]
        e, by = motion[ROLL_ACCEL, i] + damping + restoring, restoring + damping / 2
        error[i], error[count + i] = e.real, e.imag
        columns[STIFFNESS, i], columns[STIFFNESS, count + i] = by.real, by.imag
        columns[DAMPING, i], columns[DAMPING, count + i] = damping.real, damping.imag
    for j in range(MOMENTS, len(x)):
        share = x[j]
        for i in range(2 * count):
            error[i] += share * columns[j, i]


@scalar_kernel
def _reciprocal(z: complex) -> complex:
    """Complex division guards against an overflow, with a branch and three divisions."""
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(scale * z.real, -scale * z.imag)


@scalar_kernel
def _add_water(
    omega: Array,
    motion: Spectrum,
    x: Array,
    stiffness: float,
    drag: float,
    columns: Array,
    error: Array,
    work: Array,
    pull: Array,
) -> None:
    """The water's part of `e`, of its slopes, of D, and of the slopes of sum(ln D)."""
    count, water, lever = len(omega), math.exp(x[WATER]), x[WATER_HEIGHT] / G
    slosh, slosh_damping = math.exp(x[SLOSH]), math.exp(x[SLOSH_DAMPING])
    for i in range(count):
        w, tilt = omega[i], motion[TILT, i]
        ratio, up = w / slosh, w * w * lever
        lag = 2j * slosh_damping * ratio
        h = _reciprocal(1 - ratio * ratio + lag)
        roll = motion[ROLL_RATE, i] * complex(0, -1 / w)
        felt = (1 + up) * (tilt + up * roll)  # the tilt where the water is, times its lever
        gain = (1 + up) ** 2
        e, extra = water * (tilt - h * felt), water * (1 - h * gain)
        error[i] += e.real
        error[count + i] += e.imag
        work[WATER_REAL, i], work[WATER_IMAGINARY, i] = extra.real, extra.imag
        by_slosh, by_lag = water * h * h * (2 * ratio * ratio - lag), water * h * h * lag
        by_height = -water * w * w / G * h
        slopes = (
            (e, extra),
            (by_slosh * felt, by_slosh * gain),
            (by_lag * felt, by_lag * gain),
            (by_height * (tilt + (1 + 2 * up) * roll), by_height * 2 * (1 + up)),
        )
        answer = 2 * _reciprocal(stiffness + extra + complex(-w * w, w * drag))
        for j in range(4):
            by, by_roll = slopes[j]
            columns[WATER + j, i], columns[WATER + j, count + i] = by.real, by.imag
            pull[WATER + j] += (by_roll * answer).real


@quick_kernel
def _resonance(omega: Array, stiffness: float, drag: float, work: Array, pull: Array) -> float:
    """Gives sum(ln D), and fills in its slopes by the stiffness and the damping."""
    width, by_drag, by_stiffness = omega[1] - omega[0], 0.0, 0.0
    for i in range(len(omega)):
        product = 1.0
        for part in range(-1, 2):  # a resonance can be narrower than a bin
            across = omega[i] + part * width / 3
            real = stiffness + work[WATER_REAL, i] - across * across
            imaginary = work[WATER_IMAGINARY, i] + across * drag
            d = real * real + imaginary * imaginary
            product *= d
            by_drag += imaginary * across / d
            by_stiffness += real / d
        work[RESPONSE, i] = product
    pull[DAMPING] = 2 / 3 * drag * by_drag
    pull[STIFFNESS] = 2 / 3 * stiffness * by_stiffness + pull[DAMPING] / 2
    return _log_of_product(work[RESPONSE]) / 3


@quick_kernel
def _fit_noise(misfit: Array, floor: Array, shapes: Array, levels: Array, noise: Array) -> None:
    """Two multiplicative steps, which keep every level positive. `noise` is left as 1 / N."""
    for step in range(3):
        for i in range(len(noise)):
            noise[i] = floor[i]
        for j in range(len(levels)):
            for i in range(len(noise)):
                noise[i] += levels[j] * shapes[j, i]
        for i in range(len(noise)):
            noise[i] = 1 / noise[i]
        if step < 2:
            for j in range(len(levels)):
                seen, expected = 0.0, 0.0
                for i in range(len(noise)):
                    share = shapes[j, i] * noise[i]
                    seen += share * misfit[i] * noise[i]
                    expected += share
                levels[j] *= seen / expected


@quick_kernel
def _noise_cost(
    omega: Array,
    real: Array,
    shapes: Array,
    stiffness: float,
    error: Array,
    afresh: bool,
    levels: Array,
    work: Array,
) -> float:
    """The cost of `error`, with the noise `levels` moved towards it. It fills in `work`."""
    count, total, cost = len(omega), 0.0, 0.0
    misfit, floor, weight = work[MISFIT], work[FLOOR], work[WEIGHT]
    for i in range(count):
        w = omega[i]
        gyro = w * (1 + 2 * real[i] * stiffness / G) - (1 - real[i]) * stiffness / w
        floor[i] = GYRO_NOISE * (gyro * gyro + 0.03 * stiffness)
        floor[i] += TILT_NOISE * real[i] * stiffness * stiffness
        misfit[i] = error[i] ** 2 + error[count + i] ** 2
        total += misfit[i]
    for j in range(len(levels) if afresh else 0):
        levels[j] = total / (count * len(levels))
    _fit_noise(misfit, floor, shapes, levels, weight)
    for i in range(count):
        cost += misfit[i] * weight[i]
    return cost - _log_of_product(weight)


@quick_kernel
def _add_error(
    columns: Array,
    error: Array,
    weight: Array,
    free: Places,
    weighted: Array,
    normal: Array,
    pull: Array,
) -> None:
    """The error's part of the normal equations: the lower triangle, and its pull on each."""
    count = len(weight)
    for a in range(len(free)):
        j, slope = free[a], 0.0
        for i in range(count):
            weighted[i] = 2 * weight[i] * columns[j, i]
            weighted[count + i] = 2 * weight[i] * columns[j, count + i]
        for i in range(2 * count):
            slope += weighted[i] * error[i]
        pull[j] -= slope
        for b in range(0, a + 1, 3):  # three sums at once take little longer than one
            c, d = min(b + 1, a), min(b + 2, a)
            first, second, third = free[b], free[c], free[d]
            with_b = with_c = with_d = 0.0
            for i in range(2 * count):
                with_b += weighted[i] * columns[first, i]
                with_c += weighted[i] * columns[second, i]
                with_d += weighted[i] * columns[third, i]
            normal[a, b], normal[a, c], normal[a, d] = with_b, with_c, with_d


@scalar_kernel
def _step(normal: Array, pull: Array, free: Places, side: Array, x: Array) -> float:
    """Moves `x` by the solution of the normal equations, and gives the gain that it promises."""
    for a in range(len(free)):
        side[a] = pull[free[a]]
    _solve(normal, side[: len(free)])
    share, promised = 1.0, 0.0
    for a in range(len(free)):
        promised += side[a] * pull[free[a]] / 2
        if free[a] < WATER_HEIGHT:
            share = min(share, LONGEST_STEP / (abs(side[a]) + 1e-9))
    for a in range(len(free)):
        x[free[a]] += side[a] * (share if share > 0.3 or free[a] < WATER_HEIGHT else 0.3)
    return promised


@in_place(error_model="numpy")
def _descend(
    window: Window,
    means: Array,
    spreads: Array,
    free: Places,
    starts: Array,
    steps: int,
    room: tuple[Array, ...],
    costs: Array,
) -> None:
    omega, motion, columns, shapes, real = window
    normal, work, levels, by_bin, by_parameter = room
    error, weighted = by_bin[0], by_bin[1]
    x, pull, side = by_parameter[0], by_parameter[1], by_parameter[2]
    least = 1e9
    for row in range(len(starts)):
        mean, spread, promised, costs[row] = means[row], spreads[row], 1e9, 1e9
        for j in range(len(x)):
            x[j] = starts[row, j]
        for step in range(steps + 1):
            stiffness = math.exp(x[STIFFNESS])
            drag = 2 * math.exp(x[DAMPING]) * math.sqrt(stiffness)
            for j in range(len(pull)):
                pull[j] = 0.0
            _equation(omega, motion, x, stiffness, drag, columns, error)
            if spread[WATER] > 0:
                _add_water(omega, motion, x, stiffness, drag, columns, error, work, pull)
            cost = -_resonance(omega, stiffness, drag, work, pull)
            cost += _noise_cost(omega, real, shapes, stiffness, error, step == 0, levels, work)
            for j in free:
                cost += ((x[j] - mean[j]) / spread[j]) ** 2 / 2
            gained = costs[row] - cost
            if gained > 0:
                costs[row] = cost
                for j in range(len(x)):
                    starts[row, j] = x[j]
            least = min(least, cost)
            settled = SETTLED + ROUGH_SHARE * (costs[row] - least) * (spread[STIFFNESS] == 0)
            if step == steps or (promised < settled and gained < 10 * settled):
                break
            _add_error(columns, error, work[WEIGHT], free, weighted, normal, pull)
            for a in range(len(free)):
                j = free[a]
                normal[a, a] += 1 / spread[j] ** 2
                pull[j] -= (x[j] - mean[j]) / spread[j] ** 2
            promised = _step(normal, pull, free, side, x)
        narrowing = 1.0  # of the priors by the data, whose logarithm is the Occam factor
        for a in range(len(free)):
            narrowing *= 1.0 if free[a] == STIFFNESS else spread[free[a]] / normal[a, a]
        costs[row] += math.log(narrowing)


def minimise(
    window: Window,
    means: Array,
    spreads: Array,
    starts: Array,
    steps: int,
) -> Array:
    """The least cost from each row of `starts`, which is moved to where it was found.

    A model pays for its freedom, by Laplace's approximation, so that rival models can be compared.
    `means` and `spreads` are each row's priors. A spread of zero holds a parameter where it
    starts, in every row, and holding WATER means that there is none.
    """
    (shapes, count), size = window[3].shape, starts.shape[1]
    # Made here, because a kernel that makes arrays takes much more memory to compile.
    room = tuple(
        map(np.zeros, ((size, size), (WORK_ROWS, count), shapes, (2, 2 * count), (3, size)))
    )
    costs = np.empty(len(starts))
    _descend(window, means, spreads, spreads[0].nonzero()[0], starts, steps, room, costs)
    return costs
