"""Pieces of the graph that no part crosses. Each is bounded, and rounded down, by itself."""

import math

import numpy as np

from evenpart.arrays import Indices, sum_by
from evenpart.engines.proofs.prices.covering import Covering
from evenpart.engines.ways import pieces_among, shortest_ways
from evenpart.problem.counts import parts_that_fit
from evenpart.problem.measure import membership
from evenpart.problem.problem import Plan, Problem


class Compartments:
    """A value is `sign` times a number of parts. Their plans make up one for the graph.

    In a packing, a vertex that is enough for a part is a compartment of its own: one part
    holds it, and that part needs no other vertex.
    """

    def __init__(self, problem: Problem, sign: int) -> None:
        self._problem, self._sign = problem, sign
        # With no upper bound vertices may be left over, as a neighbouring part can take them.
        self._packing = sign > 0 and bool((problem.high >= problem.total).all())
        alone = np.logical_and(self._packing, (problem.weights >= problem.low).all(axis=1))
        self._alone, (count, self._home) = alone, pieces_among(problem.edges, ~alone)
        self._vertices, self.sizes = membership(self._home, count), np.bincount(self._home)
        totals = sum_by(self._home, problem.weights, count)
        fewest, most = parts_that_fit(totals, problem.low, problem.high, self.sizes[:, None])
        fewest, most = fewest.max(axis=1), most.min(axis=1)
        self.bounds = most if sign > 0 else -fewest  # proved
        pieces, piece = problem.components
        self._too_light = bool((sum_by(piece, problem.weights, pieces) < problem.low).any())
        # The best plan of each compartment; below any plan's value while there is none.
        self.values = fewest - 1 if sign > 0 else -most - 1
        self._planned = np.full(count, self._packing)
        self._labels = np.full(problem.n, -1, np.int64)  # each part is named after a vertex
        self._labels[alone], self.values[self._home[alone]] = np.flatnonzero(alone), 1

    @property
    def impossible(self) -> bool:
        return self._too_light or bool((~self._planned & (self.bounds <= self.values)).any())

    @property
    def value(self) -> float:
        """Of the compartments' plans together."""
        return int(self.values.sum()) if self._planned.all() else -math.inf

    def covering_of(self, at: int) -> Covering:
        own = self._problem.inside(self._vertices[[at]].indices)
        return Covering(own, self._sign, self._packing)

    def learn(self, plan: Plan) -> None:
        """Take over a plan in the compartments where it is better."""
        first = np.unique(plan.labels, return_index=True)[1]
        within = np.bincount(plan.labels, self._alone) == 0
        values = self._sign * np.bincount(self._home[first[within]], minlength=len(self.sizes))
        better = values > self.values
        labels = np.where(within, first, -1)[plan.labels]
        self._labels = np.where(better[self._home], labels, self._labels)
        self.values[better], self._planned[better] = values[better], True

    def improve(self, at: int, value: int, labels: Indices) -> None:
        vertices = self._vertices[[at]].indices
        _, first, part = np.unique(labels, return_index=True, return_inverse=True)
        self._labels[vertices] = np.where(labels < 0, -1, vertices[first][part])
        self.values[at], self._planned[at] = value, True

    def plan(self) -> Plan | None:
        """All plans together, with each vertex left over in the part nearest to it."""
        problem, placed = self._problem, np.flatnonzero(self._labels >= 0)
        if self.value == -math.inf or self._too_light or len(placed) == 0:
            return None
        steps = np.ones(2 * len(problem.edges))
        *_, nearest = shortest_ways(
            problem.adjacency, steps, indices=placed, min_only=True, return_predecessors=True
        )
        if (nearest < 0).any():
            return None
        return Plan.of(problem, self._labels[nearest].astype(np.int32))
