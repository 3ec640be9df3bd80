"""A boat that breaks the deck-edge method's model: she heaves, and has bulwarks and a wet deck.

Water comes and goes through her freeing ports with a lag, and over the rail at once. It weighs on
the side where it lies. Her sides are upright, so she also stiffens as she heels.
"""

import math

import numpy as np

from estimators.gm.lateral.spectra import LateralTerms
from estimators.hydrostatics.deck_edge import best_knee, window
from estimators.signals.series import G, Inertial

BEAM_M, DRAUGHT_M, GM_M, GYRADIUS_M, BULWARK_M = 5.0, 1.8, 0.7, 2.0, 0.8
RATE_HZ, SUBSTEPS, SENSOR_M = 10, 2, 1.5
WET_LENGTH = 0.6  # the share of her length whose deck is as low as amidships


def _sea(rng, count, peak_radps):
    omega = np.fft.rfftfreq(count, 1 / RATE_HZ / SUBSTEPS) * math.tau + 1e-3
    size = np.exp(-((np.log(omega / peak_radps) / 0.35) ** 2))
    sea = np.fft.irfft(size * np.exp(1j * rng.uniform(0, math.tau, len(omega))), count)
    return sea / sea.std()


def rolling(seed, freeboard_m, slope_deg, ports_s=1.0, heave_m=0.1, list_deg=0.0, seconds=480):
    """`slope_deg` and `heave_m` are rms, the latter against the wave. `ports_s` is the lag."""
    rng, count, dt = (
        np.random.default_rng(seed),
        seconds * RATE_HZ * SUBSTEPS,
        1 / RATE_HZ / SUBSTEPS,
    )
    peak_radps = rng.uniform(0.9, 1.6)
    slopes = math.radians(slope_deg) * _sea(rng, count, peak_radps)
    sunk, gusts = heave_m * _sea(rng, count, 1.3 * peak_radps), _sea(rng, count, 0.5)
    levers = GM_M * math.radians(list_deg) + 0.004 * gusts + 0.05 * np.roll(slopes, 15)
    roll, rate, water, rows = 0.0, 0.0, {1: 0.0, -1: 0.0}, []
    for slope, sunk_m, heeling_m in zip(
        slopes.tolist(), sunk.tolist(), levers.tolist(), strict=True
    ):
        tilt = max(min(roll - slope, 0.7), -0.7)
        lever_m = math.sin(tilt) * (GM_M + 0.044 * BEAM_M**2 / DRAUGHT_M * math.tan(tilt) ** 2)
        for side, deep_m in water.items():
            head_m = max(side * BEAM_M / 2 * math.tan(tilt) + sunk_m - freeboard_m, 0.0)
            water[side] += (head_m - deep_m) * dt / (dt + (0 if head_m > BULWARK_M else ports_s))
            wide_m = min(deep_m / max(side * math.tan(tilt), 0.05), 0.6 * BEAM_M)
            moment = deep_m * wide_m / 2 * (BEAM_M / 2 - wide_m / 3)
            lever_m -= side * WET_LENGTH * moment / (0.5 * BEAM_M * DRAUGHT_M)
        lever_m *= 1 + sunk_m / DRAUGHT_M
        accel = G * (heeling_m - lever_m) / GYRADIUS_M**2 - (0.15 + 0.5 * abs(rate)) * rate
        rows.append((0, G * tilt - SENSOR_M * accel, G, rate + accel * dt / 2, 0, 0))
        rate += accel * dt
        roll += rate * dt
    rows = np.array(rows[::SUBSTEPS])
    rows += rng.normal(0, [0.01] * 3 + [5e-4] * 3, rows.shape)
    return Inertial(RATE_HZ, seconds, rows[:, :3], rows[:, 3:])


def knee_of(motion):
    """Over six windows, with the sensor's height a little wrong."""
    parts = (slice(first, first + 92 * RATE_HZ) for first in range(0, 3600, 60 * RATE_HZ))
    motions = (Inertial(RATE_HZ, 0, motion.accel_mps2[p], motion.gyro_radps[p]) for p in parts)
    terms = (LateralTerms(each, (0, 0, SENSOR_M + 0.3)) for each in motions)
    return best_knee([window(each, BEAM_M) for each in terms])
