"""Pieces of the graph that no part crosses. Each is bounded, and rounded down, by itself."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from evenpart.arrays import Indices, adjacency_of, components_of, sum_by
from evenpart.engines.proofs.prices.covering import Covering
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
        self._alone, edges = alone, problem.edges[~alone[problem.edges].any(axis=1)]
        count, self._home = components_of(problem.n, edges)
        self._vertices = membership(self._home, count)
        self._edges, self._edge_rows = edges, membership(self._home[edges[:, 0]], count)
        self.sizes = np.bincount(self._home)
        totals = sum_by(self._home, problem.weights, count)
        most = np.where(problem.low > 0, totals // np.maximum(problem.low, 1), problem.n)
        most = np.minimum(most.min(axis=1), self.sizes)
        fewest = np.maximum(-(-totals // np.maximum(problem.high, 1)).min(axis=1), 1)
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
        problem, vertices = self._problem, self._vertices[[at]].indices
        ends = self._edges[self._edge_rows[[at]].indices]
        edges, weights = np.searchsorted(vertices, ends).astype(np.int32), problem.weights[vertices]
        high = np.minimum(problem.high, weights.sum(axis=0))
        costs = np.ones(len(edges), np.int64)
        own = Problem(edges, adjacency_of(len(weights), edges), costs, weights, problem.low, high)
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
        start, neighbours, _ = problem.adjacency
        arcs = csr_array((np.ones(len(neighbours)), neighbours, start), (problem.n, problem.n))
        *_, nearest = dijkstra(arcs, indices=placed, min_only=True, return_predecessors=True)
        if (nearest < 0).any():
            return None
        return Plan.of(problem, self._labels[nearest].astype(np.int32))
