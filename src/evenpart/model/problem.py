"""What engines see: arrays and limits, with no ids, files or units."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evenpart.model.arrays import (
    Adjacency,
    Indices,
    Ints,
    adjacency_of,
    components_of,
    simple_edges,
    sum_by,
)


@dataclass(frozen=True, eq=False)
class Problem:
    """Split the graph into connected parts whose totals lie within `low..high`."""

    edges: Indices
    adjacency: Adjacency
    edge_cost: Ints  # what cutting each edge costs
    weights: Ints  # (n, q)
    low: Ints
    high: Ints  # at most the weight's total

    @property
    def n(self) -> int:
        return len(self.weights)

    @property
    def q(self) -> int:
        return len(self.low)

    @cached_property
    def total(self) -> Ints:
        return np.array([column.sum() for column in self.weights.T], np.int64)

    @cached_property
    def components(self) -> tuple[int, Indices]:
        """Their number, and each vertex's component."""
        return components_of(self.n, self.edges)

    @cached_property
    def two_sided(self) -> bool:
        """Whether both a lower and an upper bound can bind."""
        return bool((self.low > 0).any() and (self.high < self.total).any())

    @property
    def tree_like(self) -> bool:
        return len(self.edges) < 1.3 * self.n

    def admits(self, plan: "Plan") -> bool:
        return bool(((plan.totals >= self.low) & (plan.totals <= self.high)).all())

    def with_first_bound(self, low: int, high: int) -> "Problem":
        """The same problem with the first weight's window narrowed."""
        lows, highs = self.low.copy(), self.high.copy()
        lows[0], highs[0] = max(low, lows[0]), min(high, highs[0])
        return replace(self, low=lows, high=highs)

    def contracted(self, group: Indices, groups: int) -> "Problem":
        """The problem on connected groups of vertices that stay together."""
        edges, place = simple_edges(groups, group[self.edges])
        between = place >= 0
        cost = sum_by(place[between], self.edge_cost[between], len(edges))
        weights = sum_by(group, self.weights, groups)
        return Problem(edges, adjacency_of(groups, edges), cost, weights, self.low, self.high)


@dataclass(frozen=True, eq=False)
class Plan:
    """A partition into connected parts, with the figures that rank it."""

    labels: Indices  # 0..parts-1
    parts: int
    cut: int
    totals: Ints  # (parts, q)

    @classmethod
    def of(cls, problem: Problem, labels: Indices) -> "Plan":
        """Measure a labelling. Labels that no vertex has are closed up."""
        used = np.bincount(labels) > 0
        labels = (np.cumsum(used, dtype=np.int32) - np.int32(1))[labels]
        crossing = labels[problem.edges[:, 0]] != labels[problem.edges[:, 1]]
        parts = int(used.sum())
        cut = int(problem.edge_cost[crossing].sum())
        return cls(labels, parts, cut, sum_by(labels, problem.weights, parts))

    @property
    def spread(self) -> int:
        return int(np.ptp(self.totals[:, 0]))
