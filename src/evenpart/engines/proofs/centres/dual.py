"""The bound that a set of prices gives, and the slope along which to raise it."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats, Ints
from evenpart.budget import Budget
from evenpart.engines.proofs.centres.knapsacks import ItemPrices, Work, cover_items, value_sites
from evenpart.engines.proofs.centres.model import Choice, Items
from evenpart.kernels.jit import kernel

_EFFORT_OF_ITEM, _EFFORT_OF_CALL = 0.2, 25_000
# The width of an item's band, beside the temperature of the choice of sites.
_BAND = 4.0
# Beside the smoothing: the first step of a rate, and how far a part may then miss its window.
_STRIDE, _TOLERANCE = 2.0, 0.02


class Point(NamedTuple):
    price: Floats
    bound: float  # proved
    values: Floats  # of each site, rounded down
    base: float  # the sum of the prices, rounded down
    smooth: float
    slope: Floats  # of `smooth`
    presence: Floats  # of each site: the centres that the smoothed choice puts there


class Dual:
    def __init__(self, items: Items, rough_score: float, budget: Budget) -> None:
        self.items, self.rough_score, self._budget = items, rough_score, budget
        size = items.mass / (items.mass.sum() or 1) + items.weights.mean(axis=0)
        self.size = size / (size.sum() or 1)  # each item's expected fraction of the score
        self._rounding = 4 * (len(items.units) + len(items.weights) + 16) * math.ulp(1.0)

    def at(
        self, choice: Choice, price: Floats, scale: float, smoothing: float
    ) -> Generator[float, None, Point]:
        """`scale` is about the size of the score, and `smoothing` is a fraction of it."""
        items, sites, parts = self.items, choice.sites, int(choice.centres.sum())
        band = _BAND * smoothing * scale * self.size
        reach = np.full(len(price), np.inf)
        np.divide(price + band / 2, items.mass, out=reach, where=items.mass > 0)
        top = np.maximum.reduceat(reach, items.block[:-1])
        stride, tolerance = _STRIDE * smoothing * scale, _TOLERANCE * smoothing / parts
        prices = ItemPrices(price, 1 / band, top, stride, tolerance)
        exact, smooth, presence = np.empty((3, len(sites.room)))
        reduced, cover = np.zeros((2, len(price)))
        ready, looked = np.empty(len(top), np.int64), np.zeros(1, np.int64)
        work = Work(reduced, np.empty(len(top)), ready, looked, exact, smooth, cover)
        yield from self._sliced(work, lambda at: value_sites(items, sites, prices, work, at))
        chosen = _spread(
            choice.first, choice.centres, sites.room, smooth, smoothing * scale / parts, presence
        )
        yield from self._sliced(
            work, lambda at: cover_items(items, sites, prices, work, at, presence)
        )
        # The terms of a value add up to at most 1.5 times this in size; see docs/methods/bounds.md.
        size = 2 * np.abs(price).sum() + 4 * np.abs(sites.rates).sum(axis=1) + np.abs(exact)
        values, total = exact - self._rounding * size, float(price.sum())
        base = total - self._rounding * float(np.abs(price).sum())
        bound = base + float(cheapest(choice, values)[0].sum())
        bound = bound if math.isfinite(bound) else -math.inf
        return Point(price, bound, values, base, total + chosen, 1 - cover, presence)

    def _sliced(self, work: Work, run: Callable[[int], int]) -> Generator[float, None, None]:
        site = 0
        while site < len(work.exact):
            self._budget.check_time()
            work.looked[0] = 0
            site = run(site)
            yield _EFFORT_OF_ITEM * int(work.looked[0]) + _EFFORT_OF_CALL / 2 + len(work.cover)


def cheapest(choice: Choice, values: Floats) -> tuple[Floats, Floats]:
    """For each group, the least sum of values over its centres, and the last value in that sum."""
    group, starts = choice.group, choice.first[:-1]
    order = np.lexsort((values, group))
    room, values = choice.sites.room[order], values[order]
    before = np.cumsum(room) - room
    taken = np.clip((choice.centres + before[starts])[group] - before, 0, room)
    last = np.maximum.reduceat(np.where(taken > 0, values, -np.inf), starts)
    return np.add.reduceat(taken * values, starts), last


@kernel
def _spread(
    first: Ints, count: Ints, room: Floats, values: Floats, temperature: float, presence: Floats
) -> float:
    """Spread each group's centres among its sites by a logistic law. Returns the smoothed sum."""
    total = 0.0
    for g in range(len(count)):
        least, most, space = math.inf, -math.inf, 0.0
        for s in range(first[g], first[g + 1]):
            least, most, space = min(least, values[s]), max(most, values[s]), space + room[s]
        if space <= count[g]:
            for s in range(first[g], first[g + 1]):
                presence[s] = room[s]
                total += room[s] * values[s]
            continue
        below, above, level = least - 40 * temperature, most + 40 * temperature, least
        for _ in range(100):
            placed = slope = 1e-300
            for s in range(first[g], first[g + 1]):
                presence[s] = room[s] / (1 + math.exp(min((values[s] - level) / temperature, 60.0)))
                placed += presence[s]
                slope += presence[s] * (1 - presence[s] / room[s])
            if abs(placed - count[g]) < 1e-7:
                break
            below, above = (level, above) if placed < count[g] else (below, level)
            level += temperature * math.log(count[g] / placed) * placed / slope
            level = level if below < level < above else (below + above) / 2
        total += count[g] * level
        for s in range(first[g], first[g + 1]):
            gain = (level - values[s]) / temperature
            total -= temperature * room[s] * (max(gain, 0.0) + math.log1p(math.exp(-abs(gain))))
    return total
