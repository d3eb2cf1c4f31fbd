"""Plans as a linear model: a flag for each vertex and part, and a flow that connects each part."""

from typing import Protocol, runtime_checkable

import numpy as np

from evenpart.budget import Budget
from evenpart.engines.ledger import Ledger
from evenpart.engines.proofs.cp_sat.linear import Form, LinearModel, negated
from evenpart.problem.levels import RatioWindow
from evenpart.problem.problem import Plan
from evenpart.problem.rules import Roles, Ties

_BYTES_PER_PAIR = 4000  # of a vertex or edge and a part, before any clause is learnt


class PlanModel(LinearModel):
    """Each part's heaviest vertex, its root, sends one unit of flow to each of its others.

    Parts that nothing tells apart are numbered in the order of their roots.
    """

    def __init__(self, ledger: Ledger, budget: Budget) -> None:
        super().__init__()
        problem = self.problem = ledger.problem
        fewest, most = ledger.open_counts()
        self.parts = most  # a measure is asked only of a fixed number
        labels = max((measure.labels for measure, _ in ledger.limits()), default=0)
        self._budget, self._ordered = budget, problem.roles is None and labels == 0
        parts = max(most, labels)
        budget.check_memory(_BYTES_PER_PAIR * (problem.n + len(problem.edges)) * parts)
        share = (problem.weights / np.maximum(problem.total, 1)).sum(axis=1)
        self._order = np.argsort(-share, kind="stable").tolist()
        self.in_part: dict[int, dict[int, int]] = {}  # [vertex][part]
        roots, self.used = self._assign(parts)
        self.at_least(dict.fromkeys(self.used, 1), fewest)
        self.at_most(dict.fromkeys(self.used, 1), most)
        self._bound()
        self._add_rules()
        self.is_cut = self._connect(roots)

    def total(self, part: int, j: int) -> Form:
        return self.sum_of(part, self.problem.weights[:, j])

    def sum_of(self, part: int, values: np.ndarray) -> Form:
        weights = values.tolist()
        return {flags[part]: weights[v] for v, flags in self.in_part.items() if part in flags}

    def plan(self, values: list[int]) -> Plan:
        labels = np.zeros(self.problem.n, np.int32)
        for vertex, flags in self.in_part.items():
            labels[vertex] = next(part for part, flag in flags.items() if values[flag])
        return Plan.of(self.problem, labels)

    def hint(self, plan: Plan) -> None:
        numbers: dict[int, int] = {}
        for vertex in self._order if self._ordered else ():
            number = numbers.setdefault(int(plan.labels[vertex]), len(numbers))
            for part, flag in self.in_part[vertex].items():
                self.program.hints[flag] = int(part == number)

    def _assign(self, parts: int) -> tuple[dict[int, int], list[int]]:
        roots: dict[int, int] = {}
        begun: dict[int, int] = {}  # the part has a vertex among those so far
        for vertex in self._order:
            self._budget.check_time()
            choices = range(min(len(begun) + 1, parts) if self._ordered else parts)
            flags = self.in_part[vertex] = {part: self.flag() for part in choices}
            root, earlier = self.flag(), dict(begun)
            self.one_of(*flags.values())
            for part, flag in flags.items():
                if self._ordered and part > 0:
                    self.any_of(~flag, earlier[part - 1])
                if part in earlier:
                    begun[part] = self.flag()
                    self.any_of(~begun[part], flag, earlier[part])
                    self.any_of(begun[part], ~flag)
                    self.any_of(begun[part], ~earlier[part])
                    self.any_of(~flag, ~earlier[part], ~root)
                    self.any_of(~flag, earlier[part], root)
                else:
                    begun[part] = flag
                    self.any_of(~flag, root)
            roots[vertex] = root
        return roots, list(begun.values())

    def _bound(self) -> None:
        low, high = self.problem.windows(len(self.used))
        for part, used in enumerate(self.used):
            self._budget.check_time()
            for j in range(self.problem.q):
                total = self.total(part, j)
                self.at_most(total | {used: total.get(used, 0) - int(high[part, j])}, 0)
                self.at_most(negated(total) | {used: int(low[part, j]) - total.get(used, 0)}, 0)

    def _add_rules(self) -> None:
        firsts: dict[int, int] = {}
        for rule in self.problem.rules:
            if isinstance(rule, Roles):
                for vertex in np.flatnonzero(rule.held >= 0).tolist():
                    self.any_of(self.in_part[vertex][rule.held[vertex]])
            elif isinstance(rule, Ties):
                for vertex in np.flatnonzero(rule.number >= 0).tolist():
                    first = firsts.setdefault(rule.number[vertex], vertex)
                    self._together(vertex, first, ~self.true)
            elif isinstance(rule, RatioWindow):
                for part in rule.parts or range(len(self.used)):
                    for values in rule.condition.values.T:
                        self.at_least(self.sum_of(part, values), 0)
            else:
                assert isinstance(rule, Constraints)
                rule.constrain(self)

    def _together(self, a: int, b: int, unless: int) -> None:
        for ours, theirs in ((a, b), (b, a)):
            for part, flag in self.in_part[ours].items():
                self.any_of(~flag, unless, self.in_part[theirs].get(part, ~self.true))

    def _connect(self, roots: dict[int, int]) -> list[int]:
        """Returns, for each edge, whether it is cut."""
        largest, cut = self._largest_part(), []
        arriving: dict[int, Form] = {vertex: {} for vertex in roots}
        for a, b in self.problem.edges.tolist():
            self._budget.check_time()
            cut.append(self.flag())
            self._together(a, b, cut[-1])
            for part in self.in_part[a].keys() & self.in_part[b].keys():
                self.any_of(~self.in_part[a][part], ~self.in_part[b][part], ~cut[-1])
            flow = self.integer(1 - largest, largest - 1)
            self.equal({flow: 1}, 0, only_if=cut[-1])
            arriving[a][flow], arriving[b][flow] = -1, 1
        for vertex, flows in arriving.items():
            self.equal(flows, 1, only_if=~roots[vertex])
        return cut

    def _largest_part(self) -> int:
        problem = self.problem
        lightest = np.cumsum(np.sort(problem.weights, axis=0), axis=0)
        return max(1, min(int((lightest <= problem.high).sum(axis=0).min()), problem.n))


@runtime_checkable
class Linear(Protocol):
    """An objective with whole values that CP-SAT can take."""

    def linear_form(self, model: PlanModel) -> Form:
        """Over flags. For each plan, the least that the model lets it be is the plan's value."""


@runtime_checkable
class Constraints(Protocol):
    """A rule that CP-SAT can take."""

    def constrain(self, model: PlanModel) -> None:
        """Leave the model just the plans that meet the rule."""


RULES = Roles, Ties, RatioWindow, Constraints
