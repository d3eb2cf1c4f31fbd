"""A rule that no engine knows: every call gives a right answer, or none."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest
from brute_force import Case, as_sets, assert_true_claims, goal_of, grid, random_case

import evenpart
from evenpart import rules
from evenpart.budget import Budget
from evenpart.checker.rules import DEFINITIONS
from evenpart.checker.verdict import Violation
from evenpart.engines.ledger import Ledger
from evenpart.engines.proofs.listing.engine import listing_engine
from evenpart.errors import LimitReached
from evenpart.problem.rules import Rule
from evenpart.rules.base import UnitRule
from evenpart.solver import portfolio

MARKED = {"keep_apart": "mark"}


@dataclass(frozen=True, eq=False)
class EvenCounts(Rule):
    title = "even numbers of marked units"
    marked: np.ndarray

    def admits(self, labels, totals):
        return not (np.bincount(labels[self.marked]) % 2).any()


class InPairs(UnitRule):
    sentence = "Each part holds an even number of marked units."

    def imposed(self, instance):
        return instance.with_rule(EvenCounts(instance.vertex[self.groups.code >= 0]))


def in_pairs(graph, groups, names, label):
    odd = [at for at in range(len(names)) if (groups.code[label == at] >= 0).sum() % 2]
    return [Violation("odd", names[at], "odd") for at in odd]


@pytest.fixture(autouse=True)
def _invented(monkeypatch):
    """It takes the argument of another rule. Runs end by effort, as some can prove nothing."""
    monkeypatch.setitem(rules.KINDS, "keep_apart", InPairs)
    monkeypatch.setitem(DEFINITIONS, "keep_apart", in_pairs)
    monkeypatch.setattr(portfolio, "PATIENCE", 2e6)
    settle = portfolio.Portfolio.settle

    def briefly(self, ledger):
        for effort in settle(self, ledger):
            self.spent = getattr(self, "spent", 0) + effort
            if self.spent > 8e6:
                raise LimitReached("the test's effort was spent")
            yield effort

    monkeypatch.setattr(portfolio.Portfolio, "settle", briefly)


def marked_cases(seeds):
    """Only cases where the rule takes plans away."""
    for seed in seeds:
        free = random_case(seed, narrow=True, largest=8)
        marked = set(np.random.default_rng(seed).permutation(free.n)[: free.n // 4 * 2].tolist())
        columns = free.weights | {"mark": ["x" if v in marked else "" for v in range(free.n)]}
        case = Case(free.n, free.edges, columns, free.bounds, free.costs)
        case.plans = [p for p in free.plans if all(len(part & marked) % 2 == 0 for part in p)]
        if len(case.plans) < len(free.plans):
            yield case, free


@pytest.mark.parametrize("method", ["auto", "search"])
def test_a_method_that_takes_it_claims_nothing_false(method):
    found = exist = 0
    for case, free in marked_cases(range(60)):
        for parts, minimize in product([free.counts[0], "min", "max"], [None, "cut"]):
            asked = {"minimize": minimize, "method": method, "threads": 1, "tidy": False}
            result = evenpart.solve(case.graph, case.bounds, parts, **asked, **MARKED)
            exist += bool(assert_true_claims(case, result, parts, minimize))
            found += result.assignment is not None
    assert found > 0.8 * exist > 20


@pytest.mark.parametrize("method", ["series-parallel", "treewidth", "cp-sat"])
def test_a_method_that_cannot_refuses(method):
    case, _ = next(marked_cases(range(60)))
    with pytest.raises(evenpart.InputError, match="cannot honour even numbers of marked units"):
        evenpart.solve(case.graph, case.bounds, "min", method=method, **MARKED)


@pytest.mark.parametrize("call", [evenpart.count_plans, evenpart.all_plans, evenpart.sample_plans])
def test_counting_refuses(call):
    case, _ = next(marked_cases(range(60)))
    with pytest.raises(evenpart.InputError, match="with even numbers of marked units"):
        call(case.graph, case.bounds, **MARKED)


def test_the_feasible_counts_are_right_or_stay_open():
    for case, _ in marked_cases(range(60)):
        with suppress(evenpart.LimitReached):
            assert evenpart.feasible_counts(case.graph, case.bounds, **MARKED) == case.counts


@pytest.mark.parametrize("distribution", ["tree", "recom"])
@pytest.mark.parametrize("side", [3, 13])  # all plans are listed, or chains run
def test_every_drawn_plan_meets_it(distribution, side):
    n = side * side
    marked = {0, side + 1, n - 2, n - side}
    graph = grid(side, side, {"a": [1] * n, "mark": ["x" * (v in marked) for v in range(n)]})
    asked = {"distribution": distribution, "threads": 1, "steps": 3}
    plans = set(map(as_sets, evenpart.sample_plans(graph, {"a": "40%"}, 2, 40, **asked, **MARKED)))
    assert len(plans) > 2
    assert all(len(part & marked) % 2 == 0 for plan in plans for part in plan)


def test_an_exhaustive_engine_gives_the_bound_without_the_rule():
    goal = goal_of(grid(2, 4), {"a": (1, 8)})
    problem = goal.instance.problem.with_rule(EvenCounts(np.arange(8)))
    ledger = Ledger(problem, "max", 1, 8)
    list(listing_engine(ledger, Budget(None)))
    assert (ledger.floor, ledger.best, ledger.settled) == (-8, None, False)


def test_an_engine_that_declares_nothing_cannot_prove():
    problem = goal_of(grid(2, 4), {"a": (1, 8)}).instance.problem.with_rule(EvenCounts([0, 1]))
    with pytest.raises(AssertionError, match="must declare"):
        list(listing_engine.__wrapped__(Ledger(problem, "max", 1, 8), Budget(None)))
