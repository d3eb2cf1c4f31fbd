"""Prove that no part can hold some vertex, by listing the connected sets around it.

Heavy vertices leave little room, so the list is often short. A set is no use either if it leaves
a remainder that the other parts cannot fill.
"""

import math
from collections.abc import Generator, Iterator
from operator import add, le

import numpy as np

from evenpart.arrays import sum_by
from evenpart.budget import Budget
from evenpart.engines.ledger import Engine
from evenpart.engines.proofs import causes
from evenpart.engines.tables.decompose.tree import neighbour_sets
from evenpart.engines.ways import pieces_among
from evenpart.problem.counts import parts_that_fit
from evenpart.problem.instance import Instance

_PROBED_VERTICES = 40
_LARGEST_GRAPH = 20_000
_EFFORT_PER_SET = 400
_EFFORT_PER_REMAINDER = 30_000

Totals = tuple[int, ...]


def probe_heavy_vertices(instance: Instance, fewest: int, most: int, budget: Budget) -> Engine:
    """Raises `NoPlan` on success; ends once each of the heaviest vertices has a possible part."""
    problem = instance.problem
    if problem.n > _LARGEST_GRAPH:
        return
    share = (problem.weights / np.maximum(problem.high, 1)).max(axis=1)
    prober = _Prober(instance, fewest, most)
    probes = [prober.probe(vertex) for vertex in np.argsort(-share)[:_PROBED_VERTICES].tolist()]
    yield 300.0 * problem.n
    while probes:
        for probe in list(probes):
            budget.check_time()
            effort = next(probe, None)
            if effort is None:
                probes.remove(probe)
            yield effort or _EFFORT_PER_REMAINDER


class _Prober:
    def __init__(self, instance: Instance, fewest: int, most: int) -> None:
        self._instance, self._problem = instance, instance.problem
        self._fewest, self._most = fewest, most
        self._around = neighbour_sets(self._problem.adjacency)
        self._weights = [tuple(row) for row in self._problem.weights.tolist()]
        self._low, self._high = self._problem.low.tolist(), self._problem.high.tolist()

    def probe(self, vertex: int) -> Generator[float, None, None]:
        nearest, least_miss, effort = self._weights[vertex], math.inf, 0.0
        for members, totals in self._sets_holding(vertex):
            effort += _EFFORT_PER_SET
            miss = self._miss(totals)
            if miss == 0:
                if self._remainder_fits(members):
                    return
                effort += _EFFORT_PER_REMAINDER + 10 * self._problem.n
            if miss < least_miss:
                nearest, least_miss = totals, miss
            if effort > 200_000:
                yield effort
                effort = 0.0
        raise causes.vertex_without_part(self._instance, vertex, nearest)

    def _miss(self, totals: Totals) -> float:
        return max(
            max((low - total) / max(low, 1), (total - high) / max(high, 1), 0.0)
            for total, low, high in zip(totals, self._low, self._high, strict=True)
        )

    def _sets_holding(self, vertex: int) -> Iterator[tuple[list[int], Totals]]:
        """Each connected set once. One that passes an upper bound is listed but not extended."""
        members: list[int] = []
        seen = {vertex}  # members, and vertices offered to this set or to one that it extends
        stack = [((0,) * self._problem.q, [vertex], set[int]())]
        while stack:
            totals, offered, fresh = stack[-1]
            if not offered:
                stack.pop()
                seen -= fresh
                continue
            members[len(stack) - 1 :] = [offered.pop(0)]
            grown = tuple(map(add, totals, self._weights[members[-1]]))
            yield members, grown
            if all(map(le, grown, self._high)):
                fresh = self._around[members[-1]] - seen
                seen |= fresh
                stack.append((grown, offered + sorted(fresh), fresh))

    def _remainder_fits(self, members: list[int]) -> bool:
        problem = self._problem
        free = np.ones(problem.n, np.bool_)
        free[members] = False
        pieces, piece = pieces_among(problem.edges, free)
        sizes = np.bincount(piece[free], minlength=pieces)
        totals = sum_by(piece, problem.weights, pieces)[sizes > 0]
        fewest, most = parts_that_fit(totals, problem.low, problem.high, sizes[sizes > 0, None])
        fewest, most = fewest.max(axis=1), most.min(axis=1)
        return bool(
            (fewest <= most).all() and fewest.sum() < self._most and most.sum() >= self._fewest - 1
        )
