"""`shape`: the mean of perimeter² / (4π area), the inverse of Polsby and Popper's score."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from evenpart.arrays import sum_by
from evenpart.errors import InputError
from evenpart.model.answer import Explanation
from evenpart.objectives.base import Objective
from evenpart.problem.instance import Instance
from evenpart.problem.measure import Value, border_lengths
from evenpart.text.wording import listing

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from evenpart.arrays import Floats, Indices
    from evenpart.engines.search.costs.terms import Term
    from evenpart.engines.search.state import WeightedGraph
    from evenpart.model.assignment import Assignment
    from evenpart.model.request import Request
    from evenpart.problem.problem import Problem


class Shape(Objective):
    kind = "shape"
    noun = "shape score"
    whole = False

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        if argument:
            raise InputError(f"The objective 'shape' takes no column, but is given as {name!r}.")
        graph = instance.request.graph
        self._edges, self._outlines = graph.edges, graph.outlines()
        if flat := np.flatnonzero(self._outlines.area <= 0).tolist():
            named = listing([graph.name_of(unit) for unit in flat[:5]], of=len(flat))
            raise InputError(
                f"The objective 'shape' needs an area above 0, but it is 0 for {named}."
            )
        if (longest := self._outlines.shared.max(initial=0.0)) > 0:
            lengths = np.ceil(self._outlines.shared / longest * 2**24).astype(np.int64)
            self.lengths = sum_by(instance.edge + 1, lengths, len(instance.problem.edges) + 1)[1:]

    def part_scores(self, members: csr_array, parts: int) -> Floats:
        outlines = self._outlines
        perimeter = members @ outlines.outer + border_lengths(members, self._edges, outlines.shared)
        return _scores(perimeter, members @ outlines.area, parts)[:, None]

    def own_scores(self, unit_labels: Indices, parts: int) -> Floats:
        (area, outer, shared), ends = self._outlines, unit_labels[self._edges]
        inner = np.bincount(ends.ravel(), (shared * (ends[:, 0] != ends[:, 1])).repeat(2), parts)
        return _scores(
            np.bincount(unit_labels, outer) + inner, np.bincount(unit_labels, area), parts
        )

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        """By Cauchy and Schwarz, the sum is at least the whole perimeter squared over the area."""
        outlines = self._outlines
        inner = np.sort(outlines.shared)[: max(0, parts - problem.components[0])].sum()
        floor = (outlines.outer.sum() + 2 * inner) ** 2 / (
            4 * math.pi * parts * outlines.area.sum()
        )
        return float(floor) * (1 - 1e-9), "the length of the outer border"

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        from evenpart.engines.search.costs.terms import OUTLINES, Term, arc_sums

        n, outlines = len(graph.weights), self._outlines
        arcs, walls = arc_sums(graph, vertex[self._edges], outlines.shared)
        perimeter = np.bincount(vertex, outlines.outer) + np.bincount(graph.neighbours, arcs, n)
        data = np.stack([np.bincount(vertex, outlines.area), perimeter + walls], axis=1)
        each = np.arange(n, dtype=np.int32)
        return Term(OUTLINES, each, data=data, arcs=arcs, setting=1 / (4 * math.pi * parts))

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        parts = len(plan.names)
        return Explanation(
            "mean of perimeter^2 / (4 pi area); a circle has 1",
            "shape",
            tuple((parts * self.own_scores(plan.numbers - 1, parts)).tolist()),
        )


def _scores(perimeter: Any, area: Any, parts: int) -> Floats:
    return perimeter**2 / (4 * math.pi * parts * area)
