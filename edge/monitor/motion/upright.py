"""What an IMU that was never levelled reads when the vessel is upright.

It is taken to be the heel that she usually shows: a median, so that hauls and turns do not move
it. She is most surely upright just after she is switched on, so those minutes count the most.
"""

import numpy as np

# What an accelerometer's bias and a mounting by eye can add to the heel. No more is ever forgiven.
UNLEVELLED_DEG = 5.0
WIDEST_DEG, BIN_DEG = 8.0, 0.1  # a larger heel is plainly no part of the mounting
KNOWN_AFTER_S = 40.0
EARLY_S, LATER_WEIGHT = 120.0, 0.05
REMEMBERED_S = 150.0  # the weight of what earlier runs found, since it may have been remounted
MOST_WEIGHT_S = 3600.0  # which is about a day's


class Upright:
    def __init__(self) -> None:
        self._weights_s = np.zeros(round(2 * WIDEST_DEG / BIN_DEG) + 1)
        self._early_left_s = EARLY_S
        self.reading_deg: float | None = None

    def see(self, heel_deg: float, seconds: float) -> None:
        self._add(heel_deg, seconds if self._early_left_s > 0 else LATER_WEIGHT * seconds)
        self._early_left_s -= seconds

    @property
    def weight_s(self) -> float:
        return float(self._weights_s.sum())

    def remember(self, reading_deg: float, weight_s: float) -> None:
        self._add(reading_deg, min(max(REMEMBERED_S, weight_s), MOST_WEIGHT_S))

    def carry_on(self) -> None:
        """After a restart, when she may be in the middle of a haul."""
        if self.reading_deg is not None:
            self._early_left_s = 0.0

    def true_heel_deg(self, heel_deg: float) -> float:
        """Until the reading is known, she is given the benefit of the doubt."""
        zero_deg = heel_deg if self.reading_deg is None else self.reading_deg
        return heel_deg - min(max(zero_deg, -UNLEVELLED_DEG), UNLEVELLED_DEG)

    def _add(self, heel_deg: float, weight_s: float) -> None:
        if abs(heel_deg) <= WIDEST_DEG:
            self._weights_s *= 1 - weight_s / MOST_WEIGHT_S
            self._weights_s[round((heel_deg + WIDEST_DEG) / BIN_DEG)] += weight_s
            below_s = self._weights_s.cumsum()
            if below_s[-1] >= KNOWN_AFTER_S:
                middle = int(below_s.searchsorted(below_s[-1] / 2))
                self.reading_deg = round(middle * BIN_DEG - WIDEST_DEG, 1)
