"""Watches the roll for her deck edge going under, and keeps the freeboard that this implies."""

import math
from collections import deque

from estimators.gm.lateral.spectra import LateralTerms
from estimators.hydrostatics.deck_edge import Knee, Window, best_knee, window

EVERY_S = 60.0
POOLED, LEAST_POOLED = 6, 4  # windows


class AwashWatch:
    def __init__(self, beam_m: float) -> None:
        self._beam_m = beam_m
        self._windows: deque[Window | None] = deque(maxlen=POOLED)
        self._due_s = 0.0
        self._last: Knee | None = None
        self.freeboard_m: float | None = None
        self.is_old = False  # she may have unloaded since

    def update(self, now_s: float, terms: LateralTerms | None) -> None:
        """Give no `terms` unless she rolls freely."""
        if now_s < self._due_s:
            return
        self._due_s = now_s + EVERY_S
        newest = None
        if terms and terms.motion.duration_s > EVERY_S - 5:
            newest = window(terms, self._beam_m)
        self._windows.append(newest)
        windows = list(filter(None, self._windows))
        knee = best_knee(windows) if newest and len(windows) >= LEAST_POOLED else None
        before, self._last = self._last, knee
        if knee and knee.is_deck_edge and before and before.is_deck_edge:
            self.freeboard_m = (
                knee.freeboard_m(self._beam_m) + before.freeboard_m(self._beam_m)
            ) / 2
            self.is_old = False
        elif knee and knee.clear_freeboard_m(self._beam_m) > (self.freeboard_m or math.inf):
            self.freeboard_m = None
