"""`radius`: the longest way from a unit to its part's centre."""

import numpy as np

from evenpart.arrays import Floats, Indices
from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.search.costs.terms import (
    CENTRES,
    LEAST_OVERREACH,
    MOST_OVERREACH,
    TABLE,
    Term,
    summed_term,
)
from evenpart.engines.turns import Turn
from evenpart.model.answer import Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives.base import Members, Searcher, WeightedGraph
from evenpart.objectives.distance import FromCentres
from evenpart.problem.measure import Cap, Largest, Measure, Value, membership


class Radius(FromCentres, Largest):
    kind = "radius"
    takes_column = settles_borders = False

    def _measured(self, members: Members, given: Indices) -> tuple[Floats, Indices]:
        from evenpart.kernels.medoids import least_radii

        return least_radii(members.indptr, members.indices, self.units, given)

    def _travelled(self, members: Members, ways: Floats) -> Floats:
        return np.maximum.reduceat(ways, members.indptr[:-1])

    def priced(self, limit: Value) -> Cap:
        overreach = Overreach(self, limit)
        return Cap(overreach, overreach.noise)

    def search(self, searcher: Searcher) -> Engine:
        from evenpart.engines.search.strategies.least_radius import shorten_radius

        return shorten_radius(searcher, lambda reach: Overreach(self, reach))

    def provers(self, ledger: Ledger, budget: Budget, threads: int) -> list[Turn]:
        def engine() -> Engine:
            from evenpart.engines.proofs.reach import reach_engine

            points = self.units[:, 1:]
            yield from reach_engine(ledger, budget, points, self.vertex, self.given, self.travel)

        return [Turn("bounding the radius", engine(), 0.25)]

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        return self._explained(plan, "longest ")


class Overreach(Measure):
    """How far units lie beyond a reach, squared and added up. Only the search knows of it."""

    whole = settles_borders = False
    noise = 1e-5  # far below what one unit adds

    def __init__(self, radius: Radius, reach: Value) -> None:
        self.name, self.vertex, self.labels = f"beyond {reach}", radius.vertex, radius.labels
        self._radius, self._reach = radius, max(reach, 1e-200)

    def _costs(self, ways: Floats) -> Floats:
        excess = np.minimum(ways / self._reach - 1, MOST_OVERREACH)
        return (excess > 0) * (excess + LEAST_OVERREACH) ** 2

    def _added_up(self, members: Members, part: Indices) -> Floats:
        radius, units, sizes = self._radius, members.indices, np.diff(members.indptr)
        if radius.travel is None:
            centres = np.repeat(radius.centred(members, part)[1], sizes)
            ways = np.linalg.norm(radius.units[units] - radius.units[centres], axis=1)
        else:
            ways = radius.travel[units, np.repeat(part, sizes)]
        return np.add.reduceat(self._costs(ways), members.indptr[:-1])

    def own_scores(self, unit_labels: Indices, parts: int) -> Floats:
        return self._added_up(membership(unit_labels, parts), np.arange(parts, dtype=np.int32))

    def part_scores(self, members: Members, parts: int) -> Floats:
        assert not self.labels, "only parts that nothing tells apart are pooled"
        return self._added_up(members, np.zeros(members.shape[0], np.int32))[:, None]

    def marks(self, unit_labels: Indices, parts: int) -> Indices:
        centres = self._radius.of_plan(unit_labels, parts)[1]
        is_given = self._radius.given >= 0 if self.labels else False
        return np.where(is_given, centres, -2 - centres)

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        if self._radius.travel is not None:
            return summed_term(TABLE, vertex, self._costs(self._radius.travel).T)
        each = np.arange(len(vertex), dtype=np.int32)
        return Term(CENTRES, vertex, each, self._radius.units, setting=-self._reach)
