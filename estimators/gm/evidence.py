"""What one method, on one window of motion, says about the natural roll frequency."""

from dataclasses import dataclass

import numpy as np

from estimators.signals.series import Array

# Natural roll periods from 1.6 to 63 s, in steps of 1%. The long end is far beyond any planned
# loading, so that a vessel which has lost nearly all of its stability is still on the grid.
LOG_OMEGA = np.linspace(np.log(0.1), np.log(4.0), 370)
OMEGA_RADPS = np.exp(LOG_OMEGA)
GRID_STEP = float(LOG_OMEGA[1] - LOG_OMEGA[0])
END_DROP = 0.5  # in the log likelihood: one standard deviation from the peak
EVEN, CLEARLY = 0.5, 0.9  # chances


def counts(value: float, in_full: float) -> float:
    """How far a sign counts: not at all at half of `in_full`, and wholly from there."""
    return min(max(2 * value / in_full - 1, 0.0), 1.0)


@dataclass(frozen=True, eq=False)
class Sloshing:
    """How a fit with free water in it did on the same window."""

    gain: float  # the log of the odds on it, against the best dry fit
    clarity: float  # 0 to 1: how well this sea could show water
    dry_damping: float  # share of critical, by the dry fit
    wet: "Evidence | None" = None  # about the static frequency; left out if the gain is small


@dataclass(frozen=True, eq=False)
class Evidence:
    """A whole likelihood curve, second peak included, and how far it can be trusted."""

    log_likelihood: Array  # over LOG_OMEGA, highest value 0, for this window taken alone
    window_s: float  # windows overlap: the filter tempers each by its step over this length
    bias: float  # standard deviation in ln(omega) of the error that averaging does not remove
    trust: float  # 0 to 1: the chance that the curve is about the vessel and not about the waves
    fits: bool = True  # the method's model did not have to be strained
    unforced: bool = False  # there were no waves, so a surging load may have made the peak
    sloshing: Sloshing | None = None  # only the lateral method looks for it

    @property
    def omega_radps(self) -> float:
        return float(OMEGA_RADPS[self.log_likelihood.argmax()])

    @property
    def is_inside_grid(self) -> bool:
        """A curve that still rises at either end of the grid has found no frequency."""
        return bool(max(self.log_likelihood[0], self.log_likelihood[-1]) < -END_DROP)

    def about(self, is_wet: bool) -> "Evidence":
        """That of the fit with water, if she is taken to be wet and there is one."""
        return (self.sloshing.wet if is_wet and self.sloshing else None) or self

    def share_below(self, omega_radps: float) -> float:
        weights = np.exp(self.log_likelihood)
        return float(weights[: OMEGA_RADPS.searchsorted(omega_radps)].sum() / weights.sum())
