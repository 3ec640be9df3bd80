"""Steady growth in a slow quantity, over minutes or over hours.

The recent past is cut into four blocks. The median must move the same way from each block to the
next, by like steps, which the single step of a haul, a turn or a change of speed does not. The same
test runs on several lengths of block, each three times the last.
"""

from collections import deque
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np

BLOCKS, LONGER_BY = 4, 3
# Set by tests.benchmarks.motion.warnings, whose working days must show no growth.
LIKE_STEPS = (0.5, 1.6)  # times the mean step
MOST_WAVERING = 0.17  # the median distance from the trend, as a share of the growth


@dataclass(frozen=True)
class Growth:
    first: float
    last: float
    over_s: float  # from the middle of the first block to the middle of the last

    def begun_after(self, time_s: float, now_s: float) -> bool:
        return now_s - self.over_s * BLOCKS / (BLOCKS - 1) > time_s


class Trend:
    """Takes one value, or None, every `step_s`. Its shortest block is `block` of them."""

    def __init__(self, step_s: float, block: int, lengths: int, least: float) -> None:
        self._step_s, self._block, self._least = step_s, block, least
        self._samples = [
            deque[float | None]([None] * BLOCKS * block, BLOCKS * block) for _ in range(lengths)
        ]
        self._found: list[Growth | None] = [None] * lengths
        self._count = 0

    def add(self, value: float | None) -> list[Growth]:
        """Each growth of at least `least`, the quickest first."""
        self._count += 1
        for length, samples in enumerate(self._samples):
            every = LONGER_BY**length
            if self._count % every == 0:
                samples.append(value)
                self._found[length] = self._growth(list(samples), every * self._step_s)
        return [growth for growth in self._found if growth]

    def _growth(self, samples: list[float | None], step_s: float) -> Growth | None:
        known = [value for value in samples if value is not None]
        if not known or max(known) - min(known) < self._least:
            return None
        blocks = [
            [value for value in samples[first : first + self._block] if value is not None]
            for first in range(0, len(samples), self._block)
        ]
        if min(map(len, blocks)) < self._block / 2:
            return None
        levels = [median(block) for block in blocks]
        grown = levels[-1] - levels[0]
        if abs(grown) < self._least:
            return None
        steps = [(BLOCKS - 1) * (b - a) / grown for a, b in pairwise(levels)]
        if min(steps) < LIKE_STEPS[0] or max(steps) > LIKE_STEPS[1]:
            return None
        middles = (np.arange(BLOCKS) + 0.5) * self._block - 0.5
        about_trend = np.array(samples, float) - np.interp(range(len(samples)), middles, levels)
        if np.nanmedian(np.abs(about_trend)) > MOST_WAVERING * abs(grown):
            return None
        return Growth(levels[0], levels[-1], (BLOCKS - 1) * self._block * step_s)
