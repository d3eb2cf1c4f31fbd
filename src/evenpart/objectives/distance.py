"""`distance[:W]` and `inertia[:W]`: weight times the distance to a centre, or its square."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from evenpart.engines.turns import Turn
from evenpart.model.answer import Explanation
from evenpart.objectives.base import Objective
from evenpart.problem.instance import Instance
from evenpart.problem.measure import membership

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from evenpart.arrays import Floats, Indices
    from evenpart.budget import Budget
    from evenpart.engines.ledger import Engine, Ledger
    from evenpart.engines.search.costs.terms import Term
    from evenpart.engines.search.searcher import Searcher
    from evenpart.engines.search.state import WeightedGraph
    from evenpart.model.assignment import Assignment
    from evenpart.model.request import Request


class Distance(Objective):
    """A part's centre is the given one, or else its best unit."""

    kind = "distance"
    whole = False
    power = 1

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        request = instance.request
        weight, (points, self._length) = request.weight(argument), request.graph.positions()
        self._weight_name, self.settles_borders = weight.name, bool(weight.values.all())
        self.units = np.zeros((len(points), 4))  # weight, then three coordinates
        self.units[:, 0] = weight.values * float(weight.unit)
        self.units[:, 1 : 1 + points.shape[1]] = points
        self.given = np.zeros(0, np.int32)
        if request.own is not None and (request.own.centres >= 0).any():
            self.given = request.own.centres
        self.labels = len(self.given)

    def marks(self, unit_labels: Indices, parts: int) -> Indices:
        return self.given if self.labels else super().marks(unit_labels, parts)

    def _centred(self, members: csr_array, given: Indices) -> tuple[Floats, Indices]:
        from evenpart.kernels.medoids import medoids

        return medoids(members.indptr, members.indices, self.units, self.power, given)

    def own_scores(self, unit_labels: Indices, parts: int) -> Floats:
        return self._centred(membership(unit_labels, parts), self.marks(unit_labels, parts))[0]

    def part_scores(self, members: csr_array, parts: int) -> Floats:
        rows, centres = members.shape[0], [*self.given.tolist(), -1]
        by_centre = {c: self._centred(members, np.full(rows, c, np.int32))[0] for c in set(centres)}
        return np.stack([by_centre[centre] for centre in centres], axis=1)

    def search(self, searcher: Searcher) -> Engine:
        from evenpart.engines.search.strategies.any_objective import anneal_objective
        from evenpart.engines.search.tuning import NEAR_CENTRES

        return anneal_objective(searcher, NEAR_CENTRES)

    def provers(self, ledger: Ledger, budget: Budget, threads: int) -> list[Turn]:
        def engine() -> Engine:
            from evenpart.engines.proofs.centres.engine import centres_engine

            yield from centres_engine(
                ledger, budget, turn, self.units, self.vertex, self.given, self.power
            )

        turn = Turn(f"bounding the {self.kind}", engine(), 0.25)
        return [turn]

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        from evenpart.engines.search.costs.terms import CENTRES, Term

        each = np.arange(len(vertex), dtype=np.int32)
        return Term(CENTRES, vertex, each, self.units, setting=self.power)

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        labels, parts = plan.numbers - 1, len(plan.names)
        scores, centres = self._centred(membership(labels, parts), self.marks(labels, parts))
        length = "squared distance" if self.power == 2 else "distance"
        weighed = "" if self._weight_name == "@count" else f"{self._weight_name} times "
        unit = f", in {self._length}" if self._length else ""
        meaning = f"{weighed}{length} to the part's centre{unit}"
        return Explanation(meaning, self.kind, tuple(scores.tolist()), centres=centres)


class Inertia(Distance):
    kind = "inertia"
    power = 2
