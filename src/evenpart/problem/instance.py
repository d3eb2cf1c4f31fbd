"""The bridge between the user's request and the engines' problem."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from evenpart.arrays import Flags, Indices, simple_edges, sum_by
from evenpart.model.bounds import Bound
from evenpart.model.request import Request
from evenpart.problem.problem import Problem
from evenpart.problem.rules import Rule
from evenpart.text.wording import listing


@dataclass(frozen=True)
class Instance:
    """A problem, and what is needed to speak of it in the user's ids and units.

    Each connected piece of a group that is kept together is one vertex.
    """

    request: Request
    bounds: tuple[Bound, ...]  # beside the problem's weights
    vertex: Indices  # of each unit
    edge: Indices  # for each edge between units the problem's, or -1 if it has none
    problem: Problem

    def contracted(self, group: Indices, groups: int) -> "Instance":
        """With each connected group of vertices as one. It must have no rule yet."""
        assert not self.problem.rules
        place = np.append(simple_edges(groups, group[self.problem.edges])[1], -1).astype(np.int32)
        problem = self.problem.contracted(group, groups)
        return replace(self, vertex=group[self.vertex], edge=place[self.edge], problem=problem)

    def with_edges(self, kept: Flags) -> "Instance":
        """Every plan cuts the others."""
        place = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1).astype(np.int32)
        return replace(self, edge=place[self.edge], problem=self.problem.with_edges(kept))

    def with_bound(self, bound: Bound) -> "Instance":
        """One more weight, under a bound that is common to all parts."""
        problem = self.problem
        problem = replace(
            problem,
            weights=np.c_[problem.weights, sum_by(self.vertex, bound.weight.values, problem.n)],
            low=np.append(problem.low, bound.fixed_low),
            high=np.append(problem.high, bound.fixed_high),
        )
        return replace(self, bounds=(*self.bounds, bound), problem=problem)

    def with_rule(self, rule: Rule) -> "Instance":
        return replace(self, problem=self.problem.with_rule(rule))

    def name_of(self, vertex: int) -> str:
        units, groups = np.flatnonzero(self.vertex == vertex), self.request.groups
        if len(units) == 1 or groups is None:
            return self.request.graph.name_of(int(units[0]))
        return self.group_of(vertex)

    def group_of(self, vertex: int) -> str:
        groups = self.request.groups
        assert groups is not None
        return groups.title(groups.code[np.argmax(self.vertex == vertex)])

    def names_of(self, vertices: Sequence[int] | Indices, most: int = 3) -> str:
        names = [self.name_of(int(vertex)) for vertex in vertices[:most]]
        return listing(names, most, of=len(vertices))

    def ids_of(self, vertices: Sequence[int] | Indices) -> tuple[Hashable, ...]:
        if self.problem.n < len(self.vertex):
            vertices = np.flatnonzero(np.isin(self.vertex, vertices)).tolist()
        return tuple(self.request.graph.ids[int(unit)] for unit in vertices)
