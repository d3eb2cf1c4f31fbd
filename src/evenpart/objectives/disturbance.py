"""What a repair keeps small: the weight and the units that move, and the new borders that it draws.

Nobody asks for it by name. It also tidies the plans of least `change`.
"""

from functools import cached_property

import numpy as np

from evenpart.arrays import Floats, Indices, is_cut, sum_by
from evenpart.engines.ledger import SECOND, Engine
from evenpart.engines.search.costs.terms import HOMES, Term
from evenpart.engines.ways import shortest_ways
from evenpart.model.answer import Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives.base import Members, Objective, Searcher, WeightedGraph
from evenpart.problem.instance import Instance
from evenpart.problem.measure import Value
from evenpart.problem.problem import Plan, Problem

# Costs are in mean vertices moved. That of a new edge grows with the root of the edit's size, as a
# patch's border does, so that where a county or two must move it only breaks ties.
_NEW_EDGE, _CHEAPEST_EDGE, _DEAREST_EDGE = 0.12, 0.05, 1.5
# As shares of that: an edge that the start cut too, and moving any unit, however light.
_OLD_EDGE, _UNIT = 0.3, 0.4
# What these cost more far from the edit: weight, and a unit.
_FAR_WEIGHT, _FAR_UNIT = 0.5, 3.0
_EFFORT, _EFFORT_PER_MOVED = 0.03 * SECOND, 50_000


class Disturbance(Objective):
    """It is defined on the problem's vertices. `change` says which part is which."""

    kind = "disturbance"
    whole = False
    mends_start = True

    def __init__(self, change: Objective, instance: Instance) -> None:
        super().__init__("the repair's disturbance", "", instance)
        self._change, self._problem = change, instance.problem
        assert instance.problem.start is not None
        self._home = instance.problem.start

    def marks(self, unit_labels: Indices, parts: int) -> Indices:
        return self._change.marks(unit_labels, parts)

    def _value(self, plan: Plan) -> Value:
        moved, crossed = self._costs
        border = is_cut(plan.labels, self._problem.edges)
        return float(moved[self._away(plan)].sum() + crossed[border].sum())

    def _away(self, plan: Plan) -> np.ndarray:
        earlier = self.marks(plan.labels[self.vertex], plan.parts)
        return (earlier[plan.labels] != self._home) | (self._home < 0)

    def tidying_effort(self, plan: Plan, capped: bool) -> float:
        moved, usual = int(np.count_nonzero(self._away(plan))), super().tidying_effort(plan, True)
        if moved == 0:
            return 0.0
        return usual if capped else min(_EFFORT + _EFFORT_PER_MOVED * moved, usual)

    @cached_property
    def _costs(self) -> tuple[Floats, Floats]:
        """Of moving each vertex, and of cutting each edge."""
        problem, home = self._problem, self._home
        mean = np.maximum(problem.total, 1) / problem.n
        homes = int(home.max()) + 1
        totals = sum_by(home + 1, problem.weights, homes + 1)[1:]
        low, high = problem.windows(homes)
        low, high, totals = low[:homes], high[:homes], totals[: len(low)]
        misses = np.maximum(low - totals, totals - high).clip(0) / mean
        size = misses.max(axis=1).sum() / 2 + np.count_nonzero(home < 0)
        edge = float(np.clip(_NEW_EDGE * size**0.5, _CHEAPEST_EDGE, _DEAREST_EDGE))
        far = _farness(problem, np.flatnonzero(misses.any(axis=1)))
        moved = problem.weights[:, 0] / mean[0] * (1 + _FAR_WEIGHT * far)
        moved += edge * _UNIT * (1 + _FAR_UNIT * far)
        lengths = problem.edge_cost / (problem.edge_cost.mean() if problem.edge_cost.any() else 1)
        return moved, edge * lengths * np.where(is_cut(home, problem.edges), _OLD_EDGE, 1.0)

    def search(self, searcher: Searcher) -> Engine:
        from evenpart.engines.search.strategies.mending import mend

        return mend(searcher, self)

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        from evenpart.engines.search.costs.costing import arc_sums

        (moved, crossed), owner = self._costs, np.empty(self._problem.n, np.int32)
        owner[self.vertex] = vertex
        known = self._home >= 0
        arcs, walls = arc_sums(graph, owner[self._problem.edges], crossed)
        offset = moved.sum() + walls.sum() / 2
        return Term(HOMES, owner[known], self._home[known], moved[known, None], arcs, 1, offset)

    def part_scores(self, members: Members, parts: int) -> Floats:
        raise AssertionError("only the search lowers it")

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        return self._change.explain(request, plan)


def _farness(problem: Problem, upset: np.ndarray) -> Floats:
    """From 0 beside the edit up to 1. The edit is what parts that are out of bounds hold."""
    if problem.roles is None:
        return np.zeros(problem.n)
    held = problem.roles.held
    edit = np.flatnonzero(np.isin(held, upset) | ((held >= 0) & (held != problem.start)))
    if len(edit) == 0:
        return np.zeros(problem.n)
    reach = 3 + len(edit) ** 0.5
    steps = shortest_ways(problem.adjacency, indices=edit, min_only=True, limit=2 * reach)
    return np.minimum(steps / (2 * reach), 1.0)
