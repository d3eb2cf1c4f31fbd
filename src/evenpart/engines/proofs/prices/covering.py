"""The question that branch and price answers, and what one of its branches has decided."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from evenpart.arrays import Flags, Floats, Indices, Ints
from evenpart.problem.counts import parts_that_fit
from evenpart.problem.problem import Problem


class Covering(NamedTuple):
    """Cover each vertex once with connected sets, so that `sign` times their number is greatest.

    That product is a cover's value. Each set is a valid part, unless `parts` is given. Then each
    is a cluster, which weighs as much as some whole parts, and all together need at most `parts`.
    """

    problem: Problem
    sign: int
    packing: bool = False  # vertices may be left over
    parts: int = 0

    def window(self, parts: int) -> tuple[Ints, Ints]:
        """The least and the most that so many parts weigh together."""
        low, high = (ends.astype(object) * parts for ends in (self.problem.low, self.problem.high))
        return low.astype(np.int64), np.minimum(high, self.problem.total).astype(np.int64)

    def parts_needed(self, sets: csr_array) -> Ints:
        """What each set takes of `parts`."""
        problem = self.problem
        totals = sets.astype(np.int64) @ problem.weights
        needed = parts_that_fit(totals, problem.low, problem.high, problem.n)[0].max(axis=1)
        return needed if self.parts else 0 * needed

    def fills(self) -> Floats:
        """How much of a part each vertex fills, in the weight that needs the most parts."""
        fills = self.problem.weights / np.maximum(self.problem.high, 1)
        return fills[:, np.argmax(fills.sum(axis=0))]

    def even_prices(self) -> Floats:
        """Prices in proportion to the tightest weight: those by which counting gives its bound."""
        problem, sign = self.problem, self.sign
        prices = problem.weights / np.maximum(problem.low if sign > 0 else problem.high, 1)
        prices = sign * np.where((problem.low > 0) | (sign < 0), np.minimum(prices, 1), 1)
        return prices[:, np.argmin(prices.sum(axis=0))]


class Decisions(NamedTuple):
    """Edges whose ends lie in one set, and edges whose ends do not."""

    together: Indices = np.empty((0, 2), np.int32)
    apart: Indices = np.empty((0, 2), np.int32)

    def branches(self, edge: Indices) -> tuple["Decisions", "Decisions"]:
        return (
            self._replace(together=np.vstack([self.together, edge])),
            self._replace(apart=np.vstack([self.apart, edge])),
        )

    def allow(self, sets: csr_array) -> Flags:
        """For each row of `sets`, whether it keeps to the decisions."""
        allowed = np.ones(sets.shape[0], np.bool_)
        for edges, forbidden in ((self.together, 1), (self.apart, 2)):
            ends = members_held(sets, edges).tocoo()
            allowed[ends.row[ends.data == forbidden]] = False
        return allowed


def members_held(sets: csr_array, tuples: Indices) -> csr_array:
    """[set, tuple]: how many of the tuple's vertices the set holds."""
    rows = np.ones(tuples.size), tuples.ravel(), np.arange(0, tuples.size + 1, tuples.shape[1])
    return sets @ csr_array(rows, shape=(len(tuples), sets.shape[1])).T
