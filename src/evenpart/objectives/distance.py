"""`distance[:W]` and `inertia[:W]`: weight times the distance to a centre, or its square."""

from abc import abstractmethod

import numpy as np

from evenpart.arrays import Floats, Indices
from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.search.costs.terms import CENTRES, TABLE, Term, summed_term
from evenpart.engines.turns import Turn
from evenpart.model.answer import Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives.base import Members, Objective, Searcher, WeightedGraph
from evenpart.problem.instance import Instance
from evenpart.problem.measure import membership


class FromCentres(Objective):
    """A part's centre is the given one, or else its best unit. Travel stands in for the way."""

    whole = False

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        graph, own = instance.request.graph, instance.request.own
        self.units = np.zeros((len(graph), 4))  # weight, then three coordinates
        self.travel, self._length = None if own is None else own.travel, ""
        if self.travel is None:
            points, self._length = graph.positions()
            self.units[:, 1 : 1 + points.shape[1]] = points
        elif own is not None and (straight := own.going_straight):
            points, self.travel = graph.positions().points, self.travel.copy()
            offsets = points[:, None] - points[own.centres[straight]]
            self.travel[:, straight] = np.linalg.norm(offsets, axis=2)
        self.given = np.zeros(0, np.int32)
        if own is not None and (self.travel is not None or (own.centres >= 0).any()):
            self.given = own.centres
        self.labels = len(self.given)

    @abstractmethod
    def _measured(self, members: Members, given: Indices) -> tuple[Floats, Indices]:
        """Each row's score and centre, along straight lines."""

    @abstractmethod
    def _travelled(self, members: Members, ways: Floats) -> Floats:
        """Each row's score. `ways` is beside `members.indices`."""

    def centred(self, members: Members, part: Indices) -> tuple[Floats, Indices]:
        """Each row's score and centre, if it is that part. Beyond `labels` a part has no rules."""
        given = np.append(self.given, np.int32(-1))[np.minimum(part, self.labels)]
        if self.travel is None:
            return self._measured(members, given)
        column = np.repeat(np.minimum(part, self.labels - 1), np.diff(members.indptr))
        return self._travelled(members, self.travel[members.indices, column]), given

    def of_plan(self, unit_labels: Indices, parts: int) -> tuple[Floats, Indices]:
        return self.centred(membership(unit_labels, parts), np.arange(parts, dtype=np.int32))

    def own_scores(self, unit_labels: Indices, parts: int) -> Floats:
        return self.of_plan(unit_labels, parts)[0]

    def part_scores(self, members: Members, parts: int) -> Floats:
        each = (np.full(members.shape[0], part, np.int32) for part in range(self.labels + 1))
        return np.stack([self.centred(members, part)[0] for part in each], axis=1)

    def _explained(self, plan: Assignment, before: str) -> Explanation:
        scores, centres = self.of_plan(plan.numbers - 1, len(plan.names))
        way = before + ("distance" if self.travel is None else "travel")
        meaning = f"{way} to the part's centre{f', in {self._length}' if self._length else ''}"
        return Explanation(meaning, self.kind, tuple(scores.tolist()), centres=centres)


class Distance(FromCentres):
    kind = "distance"
    power = 1

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        weight = instance.request.weight(argument)
        self._weight_name, self.settles_borders = weight.name, bool(weight.values.all())
        self.units[:, 0] = weight.values * float(weight.unit)

    @property
    def _table(self) -> Floats | None:
        return None if self.travel is None else self.units[:, :1] * self.travel**self.power

    def marks(self, unit_labels: Indices, parts: int) -> Indices:
        return self.given if self.labels else super().marks(unit_labels, parts)

    def _measured(self, members: Members, given: Indices) -> tuple[Floats, Indices]:
        from evenpart.kernels.medoids import medoids

        return medoids(members.indptr, members.indices, self.units, self.power, given)

    def _travelled(self, members: Members, ways: Floats) -> Floats:
        costs = self.units[members.indices, 0] * ways**self.power
        return np.add.reduceat(costs, members.indptr[:-1])

    def search(self, searcher: Searcher) -> Engine:
        from evenpart.engines.search.strategies.any_objective import anneal_objective
        from evenpart.engines.search.tuning import NEAR_CENTRES

        return anneal_objective(searcher, NEAR_CENTRES)

    def provers(self, ledger: Ledger, budget: Budget, threads: int) -> list[Turn]:
        def engine() -> Engine:
            from evenpart.engines.proofs.centres.engine import centres_engine

            yield from centres_engine(
                ledger, budget, turn, self.units, self.vertex, self.given, self.power, self._table
            )

        turn = Turn(f"bounding the {self.kind}", engine(), 0.25)
        return [turn]

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        if (table := self._table) is not None:
            return summed_term(TABLE, vertex, table.T)
        each = np.arange(len(vertex), dtype=np.int32)
        return Term(CENTRES, vertex, each, self.units, setting=self.power)

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        weighed = "" if self._weight_name == "@count" else f"{self._weight_name} times "
        return self._explained(plan, weighed + ("squared " if self.power == 2 else ""))


class Inertia(Distance):
    kind = "inertia"
    power = 2
