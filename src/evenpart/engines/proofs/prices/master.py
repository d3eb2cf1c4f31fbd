"""The LP that covers each vertex once with the sets listed so far. Nothing it says is trusted."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from evenpart.arrays import Flags, Floats, Indices
from evenpart.engines.linear_program import LinearProgram
from evenpart.engines.proofs.prices.covering import Covering, members_held

_SETS_PER_VERTEX = 12  # the most that are kept
# What the LP pays, in sets, for a vertex that it cannot cover. It keeps prices from swinging.
_PENALTY, _PENALTY_AMONG_CLUSTERS = 16.0, 2.0


class Prices(NamedTuple):
    vertices: Floats
    triples: Indices
    surcharges: Floats  # beside each triple, what a set pays for holding two of it
    per_part: float = 0.0  # what a cluster pays for each part that it needs


class Solution(NamedTuple):
    value: float
    prices: Prices
    amounts: Floats  # of each set


class Master:
    """The rows are the n vertices, the parts that clusters need, and the triples. The first n
    columns leave one vertex uncovered each, and the sets follow."""

    def __init__(self, covering: Covering) -> None:
        self._covering = covering
        self._n = n = covering.problem.n
        self.sets = csr_array((0, n))
        self.allowed = np.zeros(0, np.bool_)
        self.triples = np.zeros((0, 3), np.int32)
        penalty = 0 if covering.packing else _PENALTY_AMONG_CLUSTERS if covering.parts else _PENALTY
        self._program = LinearProgram(np.ones(n))
        self._program.add_columns(eye_array(n, format="csr"), np.full(n, float(penalty)))
        fills = covering.fills() if covering.parts else np.zeros(n)
        self._program.add_rows(csr_array(fills[None]), covering.parts)

    def copy(self) -> "Master":
        twin = Master(self._covering)
        twin._add_triples(self.triples)
        twin.add(self.sets)
        return twin

    def add(self, sets: csr_array) -> None:
        count = sets.shape[0]
        self._program.add_columns(self._columns(sets), np.full(count, -1.0 * self._covering.sign))
        self.sets = vstack([self.sets, sets], format="csr")
        self.allowed = np.concatenate([self.allowed, np.ones(count, np.bool_)])

    def allow(self, allowed: Flags) -> None:
        """Use only these sets, and those added later."""
        changed = np.flatnonzero(allowed != self.allowed)
        self._program.limit_columns(changed + self._n, np.where(allowed[changed], np.inf, 0.0))
        self.allowed = allowed

    def cut(self, triples: Indices, solution: Solution) -> None:
        """Add triples, in place of those that the solution has no use for."""
        idle = np.flatnonzero(solution.prices.surcharges <= 0)
        self._program.drop_rows(idle + self._n + 1)
        self.triples = np.delete(self.triples, idle, axis=0)
        self._add_triples(triples)

    def solve(self) -> Generator[float, None, Solution]:
        value, amounts, duals = yield from self._program.solve()
        vertices, (per_part,), surcharges = np.split(-duals, [self._n, self._n + 1])
        prices = Prices(vertices, self.triples, surcharges, per_part)
        return Solution(-value, prices, amounts[self._n :])

    def prune(self, solution: Solution) -> None:
        """If there are too many sets, drop the half that is least likely to be used."""
        if self.sets.shape[0] > _SETS_PER_VERTEX * self._n:
            vertices, _, surcharges, per_part = solution.prices
            price = self._columns(self.sets) @ np.r_[vertices, per_part, surcharges]
            unlikely = np.abs(price - self._covering.sign) - solution.amounts
            kept, dropped = map(np.sort, np.array_split(np.argsort(unlikely, kind="stable"), 2))
            self._program.drop_columns(dropped + self._n)
            self.sets, self.allowed = self.sets[kept], self.allowed[kept]

    def _columns(self, sets: csr_array) -> csr_array:
        needed = csr_array(self._covering.parts_needed(sets)[:, None])
        return hstack([sets, needed, _surcharged(sets, self.triples)], format="csr")

    def _add_triples(self, triples: Indices) -> None:
        self.triples = np.vstack([self.triples, triples])
        rows = [csr_array((len(triples), self._n)), _surcharged(self.sets, triples).T.tocsr()]
        self._program.add_rows(hstack(rows, format="csr"), 1)


def _surcharged(sets: csr_array, triples: Indices) -> csr_array:
    return (members_held(sets, triples) >= 2).astype(np.float64)
