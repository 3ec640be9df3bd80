"""The deck edge, felt in the roll. Our own method, on the terms of the lateral method.

Once the deck edge is under, the righting moment almost stops growing. With `f` the angle between
the hull and the wave, and `a` and `b` the angles of that knee to starboard and to port,

    p' = -omega0^2 f + kappa (max(f - a, 0) + min(f + b, 0)) + (the moments of a linear boat)

The linear moments are fitted to each window alone, so that a change of heading or of GM is no
knee. The knee is fitted to several windows together. A list, or a sensor that is not level, adds
to `a` what it takes from `b`, so their mean needs no true upright.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimators.gm.lateral.spectra import (
    TAPERED_SHARE,
    WAVES_ABOVE_RADPS,
    LateralTerms,
    band_top_radps,
)
from estimators.signals.series import Array
from estimators.signals.tapers import transform

KNEES_RAD = np.radians(np.geomspace(1.5, 18, 16))
# A knee must take this share off the residual, and this share of her stiffness. She must be past
# it on each side for this share of the time. Sound hulls, measured, reach at most 0.21 and 0.34.
LEAST_GAIN, LEAST_SOFTENING, LEAST_PAST = 0.3, 0.4, 0.015
OFTEN_PAST = 0.08  # if she is past an angle this often, a knee within it would show
# The deck goes under amidships first, and towards the ends later. So the knee is beyond the edge.
EDGE_OF_KNEE = 0.7


@dataclass(frozen=True, eq=False)
class Window:
    """Each array is for the roll's acceleration, the starboard knees and then the port ones."""

    products: Array  # of what the linear moments leave of them, with the first product made 1
    on_tilt: Array  # the part of each that follows the tilt
    past: Array  # the share of the time that each is not zero


@dataclass(frozen=True)
class Knee:
    angle_rad: float
    gain: float
    softening: float
    reach_rad: float  # the greatest angle that she often passes on both sides

    @property
    def is_deck_edge(self) -> bool:
        return self.gain >= LEAST_GAIN and self.softening >= LEAST_SOFTENING

    def freeboard_m(self, beam_m: float) -> float:
        return beam_m / 2 * math.tan(EDGE_OF_KNEE * self.angle_rad)

    def clear_freeboard_m(self, beam_m: float) -> float:
        """She has at least this much, if she rolls that far with no sign of a knee."""
        clear = self.softening < LEAST_SOFTENING / 2
        return beam_m / 2 * math.tan(EDGE_OF_KNEE * self.reach_rad) if clear else 0.0


def window(terms: LateralTerms, beam_m: float) -> Window | None:
    """None if she rolled too little to reach any knee."""
    in_time = terms.in_time
    rate, accel, tilt = in_time[:3]
    if not min(tilt.max(), -tilt.min()) > KNEES_RAD[0]:
        return None
    knees = KNEES_RAD[:, None]
    fitted = np.vstack([accel, np.maximum(tilt - knees, 0), np.minimum(tilt + knees, 0)])
    omega, spectra = transform(
        np.vstack([fitted, rate * np.abs(rate), in_time]), terms.motion.rate_hz, TAPERED_SHARE
    )
    band = (omega > WAVES_ABOVE_RADPS) & (omega <= band_top_radps(beam_m))
    omega, (wanted, known) = omega[band], np.split(spectra[:, band], [len(fitted)])
    drag, rate, _, tilt, slope, wave, yaw, *others = known
    waves = wave, 1j * wave / omega, 1j * wave * omega, wave * omega**2
    linear = np.array([tilt, rate, drag, slope, *waves, yaw, 1j * yaw / omega, *others])
    x, y = (np.hstack([each.real, each.imag]).T for each in (linear, wanted))
    shares = np.linalg.lstsq(x, y, rcond=None)[0]
    left = y - x @ shares
    products = left.T @ left
    return Window(products / products[0, 0], shares[0], np.mean(fitted != 0, axis=1))


def best_knee(windows: Sequence[Window]) -> Knee | None:
    """The pair of knees that explains most, if she passes any on both sides."""
    products = np.mean([each.products for each in windows], axis=0)
    on_tilt = np.mean([each.on_tilt for each in windows], axis=0)
    past = np.mean([each.past for each in windows], axis=0)
    count = len(KNEES_RAD)
    a, b = np.meshgrid(1 + np.arange(count), 1 + count + np.arange(count))
    passed = np.minimum(past[a], past[b]) >= LEAST_PAST
    if not passed.any():
        return None
    a, b = a[passed], b[passed]
    shared = products[0, a] + products[0, b]
    kappa = shared / (products[a, a] + 2 * products[a, b] + products[b, b])
    best = int(np.argmax(np.abs(kappa) * shared))
    stiffness = kappa[best] * (on_tilt[a[best]] + on_tilt[b[best]]) - on_tilt[0]
    angle_rad = (KNEES_RAD[a[best] - 1] + KNEES_RAD[b[best] - 1 - count]) / 2
    reach_rad = KNEES_RAD[past[1:].reshape(2, count).min(axis=0) >= OFTEN_PAST].max(initial=0.0)
    return Knee(
        *map(float, (angle_rad, kappa[best] * shared[best], kappa[best] / stiffness, reach_rad))
    )
