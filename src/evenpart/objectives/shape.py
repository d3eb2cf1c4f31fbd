"""`polsby_popper`: the mean of 4π area / perimeter². And `shape`: the mean of its inverse."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from evenpart.arrays import Floats, Indices, components_of, sum_by
from evenpart.engines.search.costs.terms import OUTLINES, Term
from evenpart.errors import InputError
from evenpart.model.answer import Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives.base import RAISED, Members, Objective, WeightedGraph
from evenpart.problem.instance import Instance
from evenpart.problem.measure import Value, border_lengths
from evenpart.problem.problem import Problem
from evenpart.text.wording import listing


class Shape(Objective):
    kind = "shape"
    noun = "shape score"
    takes_column = whole = False
    _formula = "perimeter^2 / (4 pi area)"

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        graph = instance.request.graph
        self._edges, self._outlines = graph.edges, graph.outlines()
        if flat := np.flatnonzero(self._outlines.area <= 0).tolist():
            named = listing([graph.name_of(unit) for unit in flat[:5]], of=len(flat))
            raise InputError(
                f"The objective {self.kind!r} needs an area above 0, but it is 0 for {named}."
            )
        self._whole = self._outlines.outer.sum(), self._outlines.area.sum()
        self._step = self._outlines.shared.max(initial=0.0) / 2**24
        if self._step > 0:
            lengths = np.ceil(self._outlines.shared / self._step).astype(np.int64)
            self.lengths = sum_by(instance.edge + 1, lengths, len(instance.problem.edges) + 1)[1:]

    def part_scores(self, members: Members, parts: int) -> Floats:
        outlines = self._outlines
        perimeter = members @ outlines.outer + border_lengths(members, self._edges, outlines.shared)
        return self._scores(perimeter, members @ outlines.area, parts)[:, None]

    def own_scores(self, unit_labels: Indices, parts: int) -> Floats:
        (area, outer, shared), ends = self._outlines, unit_labels[self._edges]
        inner = np.bincount(ends.ravel(), (shared * (ends[:, 0] != ends[:, 1])).repeat(2), parts)
        perimeter = np.bincount(unit_labels, outer) + inner
        return self._scores(perimeter, np.bincount(unit_labels, area), parts)

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        inner = np.sort(self._outlines.shared)[: max(0, parts - problem.components[0])].sum()
        return self._least_with(parts, inner), "the length of the outer border"

    def floor_from_borders(self, parts: int, length: int) -> Value:
        """Each edge's length was rounded up, by less than 1."""
        if self.raised or self.lengths is None:
            return -math.inf
        return self._least_with(parts, max(0, length - len(self._edges)) * self._step)

    def _least_with(self, parts: int, inner: float) -> float:
        """By Cauchy and Schwarz, the sum is at least the whole perimeter squared over the area."""
        outer, area = self._whole
        return float(self._scores(outer + 2 * inner, area, parts)) * (1 - 1e-9)

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        from evenpart.engines.search.costs.costing import arc_sums

        n, outlines = len(graph.weights), self._outlines
        arcs, walls = arc_sums(graph, vertex[self._edges], outlines.shared)
        perimeter = np.bincount(vertex, outlines.outer) + np.bincount(graph.neighbours, arcs, n)
        data = np.stack([np.bincount(vertex, outlines.area), perimeter + walls], axis=1)
        each = np.arange(n, dtype=np.int32)
        return Term(OUTLINES, each, data=data, arcs=arcs, setting=self._scores(1, 1, parts))

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        parts = len(plan.names)
        each = self.sign * parts * self.own_scores(plan.numbers - 1, parts)
        meaning = f"mean of {self._formula}; a circle has 1"
        return Explanation(meaning, self.kind, tuple(each.tolist()))

    def _scores(self, perimeter: Any, area: Any, parts: int) -> Any:
        return perimeter**2 / (4 * math.pi * parts * area)


class PolsbyPopper(Shape):
    kind = "polsby_popper"
    noun = "Polsby-Popper score"
    signs = (RAISED,)
    _formula = "4 pi area / perimeter^2"

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        (area, outer, shared), request = self._outlines, instance.request
        pieces, piece = components_of(len(area), self._edges[shared > 0])
        closed = np.flatnonzero(np.bincount(piece, outer)[piece] == 0).tolist()
        if closed and (pieces > 1 or (request.parts or 1) == 1):
            named = listing([request.graph.name_of(unit) for unit in closed[:5]], of=len(closed))
            raise InputError(
                f"The objective 'polsby_popper' divides by the perimeter, but a part made of "
                f"{named} would have none. Correct boundary_perim and shared_perim."
            )

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        """Columns need not be those of real shapes, so this does not count on a circle's 1."""
        most = 4 * math.pi * (self._outlines.area / self._least_perimeters**2).sum() / parts
        return -float(most) * (1 + 1e-9), "the borders that lie between each unit and the outside"

    def says_nothing(self, floor: Value) -> bool:
        return floor < -1

    @cached_property
    def _least_perimeters(self) -> Floats:
        """A part's outline cuts every path from its units to the outside, also the widest."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

        (_, outer, shared), n = self._outlines, len(self._outlines.area)
        ends = np.r_[self._edges, np.c_[np.arange(n), np.full(n, n)]].astype(np.int32)
        widths = np.r_[shared, outer]
        ends, widths = ends[widths > 0], widths[widths > 0]
        tree = minimum_spanning_tree(coo_array((-widths, ends.T), (n + 1, n + 1)))
        parent = breadth_first_order(tree, n, directed=False)[1]
        if (parent[:n] < 0).any():  # a closed surface
            return np.full(n, widths.min())
        least = np.append(-(tree + tree.T).tocsr()[np.arange(n), parent[:n]], np.inf)
        parent[n] = n
        for _ in range(n.bit_length()):
            least, parent = np.minimum(least, least[parent]), parent[parent]
        return least[:n]

    def _scores(self, perimeter: Any, area: Any, parts: int) -> Any:
        """Only a set that is no part can lack a perimeter."""
        return -4 * math.pi * area / (parts * np.where(perimeter > 0, perimeter, np.inf) ** 2)
