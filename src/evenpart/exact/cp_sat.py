"""Proofs by OR-Tools' CP-SAT, for graphs too wide for the tables."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from evenpart.budget import Budget, TooLarge
from evenpart.ledger import SECOND, Engine, Ledger
from evenpart.model.problem import Plan

_PROOF = "an exhaustive search with CP-SAT"
_BYTES_PER_PAIR = 4000  # of a vertex or edge and a part, before any clause is learnt
_LARGEST_SUM = 2**60
# CP-SAT counts its own effort in "deterministic seconds", each a few real ones.
_EFFORT_PER_UNIT = 2.5 * SECOND


def cp_sat_engine(ledger: Ledger, budget: Budget, seed: int, alone: bool) -> Engine:
    """Look for a plan that beats the ledger's. A solve cannot resume, so each one is longer."""
    units = math.inf if alone else 0.3
    while not ledger.settled:
        model = _Model(ledger, budget)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1  # more would make the answer depend on timing
        solver.parameters.random_seed = seed % 2**31
        solver.parameters.max_deterministic_time = units
        solver.parameters.catch_sigint_signal = False
        status = _solve(solver, model.model, budget)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            ledger.offer(model.plan(solver), "cp-sat")
        if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
            ledger.prove(math.inf, _PROOF, "cp-sat")
        elif status == cp_model.MODEL_INVALID:
            raise TooLarge("the weights are too large for CP-SAT")
        elif ledger.objective != "any" and solver.response_proto.deterministic_time > 0.1:
            ledger.prove(model.floor(solver, status), _PROOF, "cp-sat")
        if not ledger.settled:
            budget.check_time()
        yield _EFFORT_PER_UNIT * min(units, solver.response_proto.deterministic_time + 0.1)
        units *= 2


def _solve(solver: cp_model.CpSolver, model: cp_model.CpModel, budget: Budget) -> Any:
    """Solve in a thread, so that Ctrl-C and the memory limit can stop it."""
    import psutil

    process = psutil.Process()
    ceiling = process.memory_info().rss + budget.memory
    solver.parameters.max_time_in_seconds = budget.remaining + 0.01
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model)
        try:
            while wait([solving], timeout=0.05).not_done:
                if process.memory_info().rss > ceiling:
                    raise budget.out_of_memory()
        except KeyboardInterrupt:
            budget.interrupted = True
        finally:
            while not solving.done():
                solver.stop_search()
                with suppress(KeyboardInterrupt):
                    wait([solving], timeout=0.01)
        return solving.result()


class _Model:
    """Parts are numbered by their heaviest vertex, their root, which sends flow to the rest."""

    def __init__(self, ledger: Ledger, budget: Budget) -> None:
        problem = self._problem = ledger.problem
        self._fewest, self._most = ledger.open_counts()
        self._budget, self._objective = budget, ledger.objective
        budget.check_memory(_BYTES_PER_PAIR * (problem.n + len(problem.edges)) * self._most)
        if max(problem.total.max(), problem.edge_cost.sum()) > _LARGEST_SUM:
            raise TooLarge("the weights are too large for CP-SAT")
        self.model = cp_model.CpModel()
        share = (problem.weights / np.maximum(problem.total, 1)).sum(axis=1)
        self._order = np.argsort(-share, kind="stable").tolist()
        self._in_part: dict[int, list[cp_model.IntVar]] = {}
        roots, used = self._assign()
        totals = self._bound(used)
        cut = self._connect(roots)
        self._score = self._score_of(used, totals, cut)
        if ledger.objective != "any":
            self.model.minimize(self._score)
            self.model.add(self._score >= int(ledger.floor))
        if ledger.best is not None:
            self.model.add(self._score <= int(ledger.score) - 1)
            self._hint(ledger.best)

    def plan(self, solver: cp_model.CpSolver) -> Plan:
        labels = np.zeros(self._problem.n, np.int32)
        for vertex, parts in self._in_part.items():
            labels[vertex] = [solver.boolean_value(flag) for flag in parts].index(True)
        return Plan.of(self._problem, labels)

    def floor(self, solver: cp_model.CpSolver, status: Any) -> float:
        """The solver's bound, where a float carries it exactly."""
        bound = solver.best_objective_bound
        unset = status == cp_model.UNKNOWN and bound == 0
        return -math.inf if unset or not abs(bound) < 2**50 else math.ceil(bound - 1e-6)

    def _assign(self) -> tuple[dict[int, cp_model.IntVar], list[cp_model.IntVar]]:
        model, roots = self.model, {}
        begun: list[cp_model.IntVar] = []  # part k has a vertex among those so far
        for vertex in self._order:
            self._budget.check_time()
            flags = [model.new_bool_var("") for _ in range(min(len(begun) + 1, self._most))]
            model.add_exactly_one(flags)
            self._in_part[vertex], roots[vertex] = flags, model.new_bool_var("")
            now = []
            for part, flag in enumerate(flags):
                if part > 0:
                    model.add_implication(flag, begun[part - 1])
                if part < len(begun):
                    now.append(model.new_bool_var(""))
                    model.add_max_equality(now[-1], [flag, begun[part]])
                    model.add_bool_or([~flag, ~begun[part], ~roots[vertex]])
                else:
                    now.append(flag)
                model.add_bool_or([~flag, roots[vertex], *begun[part : part + 1]])
            begun = now
        model.add(begun[self._fewest - 1] == 1)
        return roots, begun

    def _bound(self, used: list[cp_model.IntVar]) -> list[cp_model.LinearExpr]:
        """Returns each part's total of the first weight."""
        problem, firsts = self._problem, []
        for part, is_used in enumerate(used):
            self._budget.check_time()
            members = [vertex for vertex in self._order if part < len(self._in_part[vertex])]
            flags = [self._in_part[vertex][part] for vertex in members]
            for j in range(problem.q):
                total = cp_model.LinearExpr.weighted_sum(
                    flags, problem.weights[members, j].tolist()
                )
                self.model.add(total <= int(problem.high[j]) * is_used)
                self.model.add(total >= int(problem.low[j]) * is_used)
                firsts += [total] if j == 0 else []
        return firsts

    def _connect(self, roots: dict[int, cp_model.IntVar]) -> list[cp_model.IntVar]:
        """Returns, for each edge, whether it is cut."""
        model, problem, largest = self.model, self._problem, self._largest_part()
        arriving: dict[int, list[cp_model.LinearExpr]] = {vertex: [] for vertex in roots}
        cut = []
        for a, b in problem.edges.tolist():
            self._budget.check_time()
            cut.append(model.new_bool_var(""))
            for ours, theirs in ((a, b), (b, a)):
                for part, flag in enumerate(self._in_part[ours]):
                    same = self._in_part[theirs][part : part + 1]
                    model.add_bool_or([~flag, cut[-1], *same])
                    if same and ours == a:
                        model.add_bool_or([~flag, ~same[0], ~cut[-1]])
            flow = model.new_int_var(1 - largest, largest - 1, "")
            model.add(flow == 0).only_enforce_if(cut[-1])
            arriving[a].append(-flow)
            arriving[b].append(flow)
        for vertex, flows in arriving.items():
            model.add(cp_model.LinearExpr.sum(flows) == 1).only_enforce_if(~roots[vertex])
        return cut

    def _largest_part(self) -> int:
        problem = self._problem
        lightest = np.cumsum(np.sort(problem.weights, axis=0), axis=0)
        return max(1, min(int((lightest <= problem.high).sum(axis=0).min()), problem.n))

    def _score_of(
        self,
        used: list[cp_model.IntVar],
        totals: list[cp_model.LinearExpr],
        cut: list[cp_model.IntVar],
    ) -> cp_model.LinearExpr:
        if self._objective == "cut":
            return cp_model.LinearExpr.weighted_sum(cut, self._problem.edge_cost.tolist())
        if self._objective == "spread":
            ends = int(self._problem.low[0]), int(self._problem.high[0])
            least, most = self.model.new_int_var(*ends, ""), self.model.new_int_var(*ends, "")
            self.model.add_min_equality(least, totals)
            self.model.add_max_equality(most, totals)
            return most - least
        return cp_model.LinearExpr.sum(used) * (-1 if self._objective == "max" else 1)

    def _hint(self, plan: Plan) -> None:
        numbers: dict[int, int] = {}
        for vertex in self._order:
            number = numbers.setdefault(int(plan.labels[vertex]), len(numbers))
            for part, flag in enumerate(self._in_part[vertex]):
                self.model.add_hint(flag, part == number)
