"""The window that the search works towards for each part's totals."""

from dataclasses import dataclass, replace
from functools import cached_property
from operator import mul

import numpy as np

from evenpart.arrays import Flags, Floats, Ints
from evenpart.engines.search.state import Penalties
from evenpart.problem.measure import OfTotals, TotalGap, TotalRange
from evenpart.problem.problem import Plan, Problem


@dataclass(frozen=True)
class Targets:
    low: Ints  # (parts, q)
    high: Ints
    total: Ints

    @property
    def parts(self) -> int:
        return len(self.low)

    @cached_property
    def alike(self) -> bool:
        return bool((self.low == self.low[0]).all() and (self.high == self.high[0]).all())

    @cached_property
    def middle(self) -> Floats:
        """The totals, shared out so that every part stands equally far into its window."""
        low, room = self.low.astype(np.float64), self.high - self.low + 1e-9
        return low + room * (self.total - low.sum(axis=0)) / room.sum(axis=0)

    @cached_property
    def loads(self) -> Floats:
        """Each part's share of all weights."""
        share = np.maximum(self.middle / np.maximum(self.total, 1), 1e-9).mean(axis=1)
        return share / share.sum()

    @cached_property
    def _slack(self) -> Floats:
        return np.minimum(self.middle - self.low, self.high - self.middle).mean(axis=0)

    def outside(self, totals: Ints) -> Flags:
        return np.asarray(((totals < self.low) | (totals > self.high)).any(axis=1))

    def windows_per_vertex(self, n: float) -> float:
        """How often the narrowest window fits into a mean one of n vertices."""
        return float((self.total / (self.high - self.low + 1.0)).max() / n)

    def for_one(self, part: int, rest: Ints, totals: Ints) -> "Targets":
        """Only this part has a window: its own, less what would not leave the rest enough."""
        low, high = np.zeros_like(self.low), np.tile(self.total, (self.parts, 1))
        together = totals[rest].sum(axis=0) + totals[part]
        room = sum_up_to(together, self.high[rest])
        low[part] = np.clip(together - room, self.low[part], self.high[part])
        high[part] = np.clip(together - self.low[rest].sum(axis=0), low[part], self.high[part])
        return replace(self, low=low, high=high)

    def penalties(
        self, n: float, pull: float = 0.0, charge: float = 0.0, leeway: float = 0.0
    ) -> Penalties:
        """Price misses on a graph of n vertices. `leeway` widens the windows, in mean vertices."""
        vertex = np.maximum(self.total, 1) / n
        extra, slack = (leeway * vertex).astype(np.int64), np.maximum(vertex, self._slack)
        low, high = self.low - extra, self.high + extra
        return Penalties(low, high, self.middle.copy(), 1 / vertex, pull / slack**2, charge)

    def narrowed(
        self, problem: Problem, measure: OfTotals, width: int, best: Plan, rng: np.random.Generator
    ) -> "Targets":
        """Windows in which the measure is at most `width`, placed where a plan is likely."""
        if isinstance(measure, TotalGap):
            low, high = measure.within(problem, self.parts, width).windows(self.parts)
            low, high = np.maximum(self.low, low), np.minimum(self.high, high)
            return replace(self, low=low, high=np.maximum(low, high))
        assert isinstance(measure, TotalRange)
        j, scores = measure.column, measure.scaled(best.totals)
        factors = measure.factors or (1,)
        total, per_unit = int(self.total[j]), sum(1 / factor for factor in factors)
        if measure.factors is None:
            first = max(-(-total // self.parts), int(problem.weights[:, j].max())) - width
            last = total // self.parts
        else:
            first, last = int(total / per_unit) - width + 1, int(total / per_unit)
        lows, highs = self.low[: len(factors), j].tolist(), self.high[: len(factors), j].tolist()
        first = max(first, min(map(mul, lows, factors)))
        last = min(last, max(map(mul, highs, factors)) - width)
        # Where a heavy or light region forces one end, the best plan shows it.
        places = min(scores), max(scores) - width, (first + last) // 2
        holds_best = places[1] <= places[0] and rng.random() < 0.9
        base = places[rng.integers(2 if holds_best else 3)]
        base = base if holds_best else min(max(base, first), last)
        low, high = self.low.copy(), self.high.copy()
        low[:, j] = low[:, j].clip(min=[max(0, -(-base // factor)) for factor in factors])
        high[:, j] = high[:, j].clip(max=[min(total, (base + width) // f) for f in factors])
        return replace(self, low=low, high=np.maximum(low, high))


def sum_up_to(most: Ints, ends: Ints) -> Ints:
    """The ends of some parts' windows together. The sum of many wide ones could overflow."""
    return np.minimum(ends.astype(object).sum(axis=0), most).astype(np.int64)
