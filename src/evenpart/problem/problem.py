"""What engines see: arrays and limits, with no ids, files or units."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from evenpart.arrays import (
    Adjacency,
    Flags,
    Indices,
    Ints,
    adjacency_of,
    components_of,
    is_cut,
    simple_edges,
    sum_by,
)
from evenpart.problem.rules import Roles, Rule

Kind = TypeVar("Kind", bound=Rule)


@dataclass(frozen=True, eq=False)
class Problem:
    """Split the graph into connected parts whose totals lie within `low..high`, and meet `rules`.

    Rules only take plans away, so a bound that ignores them is still true.
    """

    edges: Indices
    adjacency: Adjacency
    edge_cost: Ints  # what cutting each edge costs
    weights: Ints  # (n, q)
    low: Ints
    high: Ints  # at most the weight's total
    rules: tuple[Rule, ...] = ()
    start: Indices | None = None  # each vertex's part today, or -1: a hint, and no rule

    def rule(self, kind: type[Kind]) -> Kind | None:
        return next((rule for rule in self.rules if isinstance(rule, kind)), None)

    @cached_property
    def roles(self) -> Roles | None:
        return self.rule(Roles)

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
    def arc_cost(self) -> Ints:
        """Beside each neighbour."""
        cost, edge = self.edge_cost, self.adjacency.edge
        return np.ones(len(edge), np.int64) if (cost == 1).all() else cost[edge]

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

    @property
    def hard_to_hit(self) -> bool:
        """Whether a window is so small a share of a mean vertex that moves seldom end in it."""
        return bool((20.0 * self.n * (self.high - self.low) < self.total).any())

    def admits(self, plan: "Plan") -> bool:
        """Whether a partition into connected parts meets every rule."""
        within = ((plan.totals >= self.low) & (plan.totals <= self.high)).all()
        return bool(within) and all(rule.admits(plan.labels, plan.totals) for rule in self.rules)

    def rules_beyond(self, *kinds: type) -> list[Rule]:
        return [rule for rule in self.rules if not isinstance(rule, kinds)]

    def relaxed(self, *kinds: type) -> "Problem":
        """The same problem with only the rules of these kinds."""
        kept = tuple(rule for rule in self.rules if isinstance(rule, kinds))
        return self if len(kept) == len(self.rules) else replace(self, rules=kept)

    def with_rule(self, rule: Rule) -> "Problem":
        return replace(self, rules=(*self.rules, rule))

    def with_edges(self, kept: Flags) -> "Problem":
        """The same problem on fewer edges."""
        if kept.all():
            return self
        edges = self.edges[kept]
        adjacency = adjacency_of(self.n, edges)
        return replace(self, edges=edges, adjacency=adjacency, edge_cost=self.edge_cost[kept])

    def windows(self, parts: int) -> tuple[Ints, Ints]:
        """The lower and upper bounds, with a row for each part."""
        if self.roles is not None:
            return self.roles.low, self.roles.high
        return np.tile(self.low, (parts, 1)), np.tile(self.high, (parts, 1))

    def with_windows(self, low: Ints, high: Ints) -> "Problem":
        """The same problem with other `windows`. Only parts with roles can have their own."""
        rules = (
            replace(rule, low=low, high=high) if isinstance(rule, Roles) else rule
            for rule in self.rules
        )
        return replace(self, low=low.min(axis=0), high=high.max(axis=0), rules=tuple(rules))

    def narrowed(self, j: int, low: int, high: int) -> "Problem":
        """The same problem with one weight's common window narrowed."""
        lows, highs = self.low.copy(), self.high.copy()
        lows[j], highs[j] = max(low, lows[j]), min(high, highs[j])
        return replace(self, low=lows, high=highs)

    def inside(self, vertices: Ints, parts: Ints | None = None) -> "Problem":
        """These ascending vertices as a problem of their own. With roles they are to be `parts`.

        A rule that cannot be cut out is left out, so the whole problem must judge what is found.
        """
        local, (start, neighbours, edge) = np.full(self.n, -1, np.int32), self.adjacency
        local[vertices] = np.arange(len(vertices))
        degrees = start[vertices + 1] - start[vertices]
        arcs = np.repeat(start[vertices + 1] - degrees.cumsum(), degrees) + np.arange(degrees.sum())
        tails, heads = np.repeat(local[vertices], degrees), local[neighbours[arcs]]
        kept, weights = tails < heads, self.weights[vertices]
        edges = np.stack([tails[kept], heads[kept]], axis=1)
        rules = (rule.inside(vertices, parts) for rule in self.rules)
        return Problem(
            edges,
            adjacency_of(len(vertices), edges),
            self.edge_cost[edge[arcs[kept]]],
            weights,
            self.low,
            np.minimum(self.high, weights.sum(axis=0)),
            tuple(rule for rule in rules if rule is not None),
        )

    def contracted(self, group: Indices, groups: int) -> "Problem":
        """The problem, without its rules, on connected groups of vertices that stay together."""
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
    cut: int  # under the edge costs of the problem that measured it
    totals: Ints  # (parts, q)
    values: dict[str, int | float] = field(default_factory=dict)  # of objectives, once worked out

    @classmethod
    def of(cls, problem: Problem, labels: Indices) -> "Plan":
        """Measure a labelling. Labels that no vertex has are closed up."""
        used = np.bincount(labels) > 0
        labels = (np.cumsum(used, dtype=np.int32) - np.int32(1)).take(labels)
        parts = int(used.sum())
        cut = int(problem.edge_cost[is_cut(labels, problem.edges)].sum())
        return cls(labels, parts, cut, sum_by(labels, problem.weights, parts))
