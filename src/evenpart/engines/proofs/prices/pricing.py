"""Turn the LP's prices into whole numbers, find cheap sets, and read off what that proves."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from evenpart.arrays import Floats, Indices, Ints, adjacency_of, components_of, simple_edges
from evenpart.engines.proofs.prices.cheapest import list_cheapest
from evenpart.engines.proofs.prices.covering import Covering, Decisions
from evenpart.engines.proofs.prices.master import Prices
from evenpart.engines.proofs.prices.subproblem import (
    CUT_SHORT,
    LEAST,
    SETS,
    WORK,
    Subproblem,
    new_listing,
)

# The price of one set, and the largest price in such units. With sizes below 2^20, a price times
# a size is at most 2^51, so that their ratios as floats are in the exact order.
UNIT, _HIGHEST_PRICE, _SIZE_BITS = 2**22, 512, 20
# A set must be this much too cheap to be wanted, which is far more than the LP's own tolerance.
_TOLERANCE = 64
_SLICE = 8_000_000
_EFFORT_PER_WORK, _EFFORT_PER_LISTING = 0.3, 30_000


class Round(NamedTuple):
    sets: csr_array  # one row of ones for each set that is too cheap
    bound: float  # proved: no cover within the decisions has a greater value
    cut_short: bool  # more patience might find more
    effort: float


def _whole(units: Floats) -> Ints:
    """Rounded up, but for the LP's noise."""
    return np.ceil(units * UNIT - 0.01).astype(np.int64)


class Pricer:
    """It works on groups: the vertices that the decisions keep together."""

    def __init__(self, covering: Covering, decisions: Decisions, most_parts: int = 1) -> None:
        """Clusters that need more than `most_parts` are left out, and so are their covers."""
        problem, vertices = covering.problem, np.arange(covering.problem.n, dtype=np.int32)
        groups, self._group = problem.n, vertices
        if len(decisions.together):
            groups, self._group = components_of(problem.n, decisions.together)
            problem = problem.contracted(self._group, groups)
        self._covering, self._most_parts = covering._replace(problem=problem), most_parts
        self._members = csr_array((np.ones(len(vertices)), (self._group, vertices)))
        conflicts = self._group[decisions.apart]
        self._conflicts = adjacency_of(groups, simple_edges(groups, conflicts)[0])
        self.gone = np.zeros(groups, np.bool_)  # the groups that no new set may hold
        self.gone[conflicts[conflicts[:, 0] == conflicts[:, 1], 0]] = True

    def round(
        self, prices: Prices, patience: int, refute: int | None = None
    ) -> Generator[float, None, Round]:
        """To `refute` a value and all above it, prices are raised as far as that allows."""
        _, sign, packing, all_parts = self._covering
        lowest = 0 if packing else -_HIGHEST_PRICE
        whole = _whole(np.clip(self._members @ prices.vertices, lowest, _HIGHEST_PRICE))
        surcharges = _whole(np.clip(prices.surcharges, 0, _HIGHEST_PRICE))
        per_part = int(_whole(np.clip(prices.per_part, 0, _HIGHEST_PRICE)))
        extras, threshold = int(surcharges.sum()) + per_part * all_parts, sign * UNIT - _TOLERANCE
        if refute is not None:
            whole = self._raised(whole, per_part, refute * abs(threshold) - 1 - extras)
        charged = prices.triples[surcharges > 0], surcharges[surcharges > 0]
        found: list[Ints] = []
        least, cut_short, effort = threshold, False, 0.0
        for parts in range(1, self._most_parts + 1):
            if len(found) > len(whole) // 2:  # enough to go on with, though nothing is proved
                return Round(self._rows(found), math.inf, cut_short, effort)
            limit = threshold - per_part * parts
            subproblem = self._subproblem(parts, whole, charged, limit, patience)
            listing, done = new_listing(subproblem, self.gone), False
            cursor = listing.cursor
            while not done:
                before = int(cursor[WORK])
                done = list_cheapest(subproblem, listing, before + _SLICE)
                spent = _EFFORT_PER_WORK * (int(cursor[WORK]) - before) + done * _EFFORT_PER_LISTING
                effort += spent
                yield spent
            found += np.split(listing.members, listing.start[1 : cursor[SETS] + 1])[:-1]
            least = min(least, int(cursor[LEAST]) + per_part * parts)
            cut_short |= bool(cursor[CUT_SHORT])
        # Each set of a cover costs at least `least`, and together no more than all prices.
        bound = (int(whole.sum()) + extras) // (sign * least) if sign * least > 0 else math.inf
        return Round(self._rows(found), bound, cut_short, effort)

    def _rows(self, sets: list[Ints]) -> csr_array:
        """Sets of groups, as rows over the vertices."""
        groups, ends = np.concatenate([self._group[:0], *sets]), np.cumsum([0, *map(len, sets)])
        rows = csr_array((np.ones(len(groups)), groups, ends), shape=(len(sets), len(self.gone)))
        return rows @ self._members

    def _raised(self, prices: Ints, per_part: int, total: int) -> Ints:
        """Listing is slow where many light vertices are cheap. So half of what can be spared lifts
        vertices towards their even price, and the rest lifts all alike."""
        covering = self._covering
        even = -covering.fills() * per_part / UNIT if covering.parts else covering.even_prices()
        lacking = np.maximum(_whole(even) - prices, 0)
        levels = np.sort(np.append(lacking, 0))
        needed = np.cumsum(levels) + levels * np.arange(len(levels))[::-1]
        level = int(np.interp((total - prices.sum()) / 2, needed, levels))
        prices = prices + np.minimum(lacking, level)
        raised = (prices > 0) | (not covering.packing)  # a free vertex needs no branching
        rise = max(0, total - prices.sum()) // max(1, raised.sum())
        return np.minimum(prices + raised * rise, _HIGHEST_PRICE * UNIT)

    def _subproblem(
        self, parts: int, prices: Ints, triples: tuple[Indices, Ints], limit: int, patience: int
    ) -> Subproblem:
        """The search for sets that weigh as much as so many parts, and cost less than `limit`."""
        problem, packing = self._covering.problem, self._covering.packing
        low, high = self._covering.window(parts)
        # Where there is no upper bound, what a vertex has beyond the lower one does not matter.
        capped = high < problem.total
        reach = np.where(capped, high, low)
        shifts = np.array([max(0, end.bit_length() - _SIZE_BITS) for end in reach.tolist()])
        sizes = (np.minimum(problem.weights, reach) >> shifts).T.copy()
        ratios = np.where(sizes > 0, prices / np.maximum(sizes, 1), np.copysign(np.inf, prices))
        tightest = int(np.argmin(high / np.maximum(problem.total, 1) - capped))
        corners, surcharges = triples
        counted = self._group[corners].ravel()
        order = np.argsort(counted, kind="stable")
        return Subproblem(
            adjacency=problem.adjacency,
            conflicts=self._conflicts,
            weights=problem.weights,
            low=low,
            high=high,
            prices=prices,
            triple_start=np.searchsorted(counted[order], np.arange(problem.n + 1)),
            triples=order // 3,
            surcharges=surcharges,
            packing=packing,
            sizes=sizes,
            shifts=shifts,
            by_ratio=np.lexsort((-sizes, ratios)),
            lengths=prices if packing else sizes[tightest],
            radius=limit if packing else int(high[tightest] >> shifts[tightest]),
            threshold=limit,
            patience=patience,
        )
