"""The most that a few parts can hold of a signed weight, whether or not they are connected."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evenpart.problem.problem import Problem

_BITS = 500


class Shortfall(NamedTuple):
    """Parts that together hold `low..high` of a weight cannot have the sum that they need."""

    weight: int
    low: int
    high: int


class BestMix:
    """A fractional knapsack for each weight: vertices are taken in order of value for weight."""

    def __init__(self, problem: Problem, parts: int, values: np.ndarray) -> None:
        self._total, self._windows = problem.total.tolist(), problem.windows(parts)
        # Numbers beyond the range of floats lose their last bits, and are rounded up.
        self._shift = max(0, int(abs(values).max()).bit_length() - _BITS)
        rough = (-(-values >> self._shift)).astype(np.float64)
        # More than rounding can add to a sum, or lose by a wrong order.
        self._margin = 4 * (len(rough) + 16) * math.ulp(1.0) * float(np.abs(rough).sum())
        self._curves = []
        for weights in problem.weights.T:
            heavy = np.flatnonzero(weights)
            order = heavy[np.argsort(-rough[heavy] / weights[heavy])]
            for_nothing = rough[weights == 0].clip(0).sum()
            gains = np.cumsum(np.r_[for_nothing, rough[order]])
            self._curves.append((np.cumsum(np.r_[0, weights[order]]), gains))

    def most_parts(self, least: int) -> int:
        """A number of parts such that one more have a `shortfall`, or else all of them."""
        counts = range(1, len(self._windows[0]) + 1)
        return bisect_left(counts, True, key=lambda k: self.shortfall(k, least) is not None)

    def shortfall(self, chosen: int | Sequence[int], least: int) -> Shortfall | None:
        """Why these parts, or any so many, cannot each have a sum of at least `least`."""
        count = chosen if isinstance(chosen, int) else len(chosen)
        for j, (held, gains) in enumerate(self._curves):
            low, high = self._together(chosen, j)
            if low > high or len(held) == 1:  # no plan at all, as counting will find
                continue
            # The curve is concave, so its top within the range is the place nearest to its peak.
            place = min(max(int(held[gains.argmax()]), low), high)
            at = max(1, int(np.searchsorted(held, place)))
            fraction = (place - int(held[at - 1])) / int(held[at] - held[at - 1])
            best = math.floor(gains[at - 1] + fraction * (gains[at] - gains[at - 1]) + self._margin)
            if best << self._shift < count * least:
                return Shortfall(j, low, high)
        return None

    def _together(self, chosen: int | Sequence[int], j: int) -> tuple[int, int]:
        """The range of their total, by their own bounds and by what the others must take."""
        lows, highs = (ends[:, j].tolist() for ends in self._windows)
        if isinstance(chosen, int):
            low, high = sum(sorted(lows)[:chosen]), sum(sorted(highs, reverse=True)[:chosen])
            others = len(lows) - chosen
            kept, room = sum(sorted(lows)[:others]), sum(sorted(highs, reverse=True)[:others])
        else:
            low, high = sum(lows[k] for k in chosen), sum(highs[k] for k in chosen)
            kept, room = sum(lows) - low, sum(highs) - high
        return max(low, self._total[j] - room), min(high, self._total[j] - kept)
