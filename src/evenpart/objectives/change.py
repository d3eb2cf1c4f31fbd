"""`change[:W]`: the weight that lies in another part than in the start."""

from fractions import Fraction

import numpy as np

from evenpart.arrays import Floats, Indices, Ints, sum_by
from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.search.costs.terms import HOMES, Term
from evenpart.engines.turns import Turn
from evenpart.errors import InputError
from evenpart.model.answer import Breakdown, Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.names import match_by_overlap, name_key
from evenpart.model.request import Request
from evenpart.objectives.base import Form, Members, Objective, PlanModel, Searcher, WeightedGraph
from evenpart.objectives.disturbance import Disturbance
from evenpart.problem.instance import Instance
from evenpart.problem.measure import Value
from evenpart.problem.problem import Plan, Problem
from evenpart.text.wording import counted, number


class Change(Objective):
    """Parts without roles stand for whichever parts of the start keep the most weight in place."""

    kind = "change"
    follows_start = True
    settles_borders = False

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        request = instance.request
        if request.start is None:
            raise InputError(
                f"The objective {name!r} needs today's plan. Give it as start (--start)."
            )
        self._weight, self._bounded = request.weight(argument), [b.weight for b in instance.bounds]
        self.unit, self._fixed = self._weight.unit, instance.problem.roles is not None
        self.labels, self.largest = len(request.own or request.start.names), self._weight.total
        if instance.problem.roles is not None:
            self.labels = len(instance.problem.roles.low)
        self._home = np.where(request.start.label < self.labels, request.start.label, np.int32(-1))

    def hundred_percent(self, request: Request) -> tuple[Fraction, str]:
        return self._weight.total * self._weight.unit, f"the total {self._weight.name}"

    def marks(self, unit_labels: Indices, parts: int) -> Indices:
        """For each part its earlier self, or -1."""
        if self._fixed:
            return np.arange(parts, dtype=np.int32)
        return match_by_overlap(unit_labels, parts, self._home, self.labels, self._weight.values)

    def _value(self, plan: Plan) -> Value:
        labels = plan.labels[self.vertex]
        stays = (self.marks(labels, plan.parts)[labels] == self._home) & (self._home >= 0)
        return int(self._weight.values[~stays].sum())

    def part_scores(self, members: Members, parts: int) -> Floats:
        away = self._home[:, None] != np.append(np.arange(self.labels), -2)
        return members @ (away * self._weight.values[:, None].astype(float))

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        from evenpart.engines.proofs.surplus import least_moved

        weights = [weight.values for weight in self._bounded]
        floor = least_moved(problem, parts, self._home, self.labels, self._weight.values, weights)
        return floor, "adding up what each part has too much or too little"

    def provers(self, ledger: Ledger, budget: Budget, threads: int) -> list[Turn]:
        def engine(column: int) -> Engine:
            from evenpart.engines.proofs.intakes.engine import intakes_engine

            by_unit = self.vertex, self._home, self._weight.values
            yield from intakes_engine(ledger, column, self.labels, *by_unit)

        same = [j for j, weight in enumerate(self._bounded) if weight.name == self._weight.name]
        return [Turn("bounding the change", engine(j), 0.25, 0.2 * SECOND) for j in same]

    def search(self, searcher: Searcher) -> Engine:
        from evenpart.engines.search.groups.regrouping import with_group_moves
        from evenpart.engines.search.strategies.least_change import stay_close

        return with_group_moves(searcher, stay_close(searcher, self))

    def tidier(self, instance: Instance) -> Objective:
        return Disturbance(self, instance)

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        rows, amounts = self._amounts(vertex)
        owner, home = np.array(np.divmod(rows, self.labels), np.int32)
        return Term(HOMES, owner, home, amounts[:, None].astype(float), offset=self._weight.total)

    def linear_form(self, model: PlanModel) -> Form:
        rows, amounts = self._amounts(self.vertex)
        at_home = dict(zip(rows.tolist(), amounts.tolist(), strict=True))
        weights = sum_by(self.vertex, self._weight.values, model.problem.n).tolist()
        return {
            flag: weight
            - (at_home.get(vertex * self.labels + part, 0) if part < self.labels else 0)
            for vertex, weight in enumerate(weights)
            for part, flag in model.in_part[vertex].items()
        }

    def _amounts(self, vertex: Indices) -> tuple[Ints, Ints]:
        """Each pair of a vertex and a home, as one number, with its weight."""
        known = self._home >= 0
        pairs = vertex[known].astype(np.int64) * self.labels + self._home[known]
        rows, row = np.unique(pairs, return_inverse=True)
        return rows, sum_by(row, self._weight.values[known], len(rows))

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        start, weight = request.start, self._weight
        assert start is not None
        earlier = {name_key(name): at for at, name in enumerate(start.names)}
        selves = np.array([earlier.get(name_key(name), -2) for name in plan.names])
        now, parts = plan.numbers.astype(np.int64) - 1, len(plan.names)
        moved = np.flatnonzero(selves[now] != start.label)
        moves = start.label[moved] * np.int64(parts) + now[moved]
        pairs, pair = np.unique(moves, return_inverse=True)
        amounts, units = sum_by(pair, weight.values[moved], len(pairs)), np.bincount(pair)
        rows = [
            (
                "no part" if pairs[at] < 0 else str(start.names[pairs[at] // parts]),
                str(plan.names[pairs[at] % parts]),
                number(int(units[at])),
                weight.show(amounts[at]),
            )
            for at in np.lexsort((-units, -amounts)).tolist()
        ]
        share = f"{100 * int(amounts.sum()) / max(1, weight.total):.3g}%"
        sentence = (
            f"{counted(len(moved), 'unit')} moved, with {weight.name} "
            f"{self.show(int(amounts.sum()))}: {share} of the total."
        )
        table = Breakdown("Moves", ("From", "To", "Units", weight.name), rows, (2, 3))
        return Explanation(
            f"{weight.name} in another part than before",
            f"{weight.name} moved in",
            tuple(map(weight.amount, sum_by(now[moved], weight.values[moved], parts).tolist())),
            sentence if len(moved) else "No unit moved.",
            table if rows else None,
        )
