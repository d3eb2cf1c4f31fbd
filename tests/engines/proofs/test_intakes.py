"""The bound on the change, with no other engine to hide a false one."""

import random
from dataclasses import replace

import numpy as np
import pytest
from ruled_cases import RuledCase, more_rules, near_ties, ruled_case

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Ledger
from evenpart.engines.turns import capped
from evenpart.model.request import make_request
from evenpart.problem.problem import Plan
from evenpart.readers import as_start
from evenpart.solver.goal import make_goal


def bounds_on(case, name, parts, known, effort=0.005 * SECOND):
    """The cheap floor and the engine's own bound, beside a plan that scores `known`."""
    given = case.parts if isinstance(case.parts, list) else parts
    start = as_start(case.start, case.graph)
    goal = make_goal(make_request(case.graph, case.bounds, given, start, **case.rules), name)
    change, problem = goal.ranked[0], goal.instance.problem
    score = int(known / change.unit)
    plan = replace(Plan.of(problem, np.zeros(problem.n, np.int32)), values={name: score})
    ledger = Ledger(problem, change, parts, parts, floor=0, best=plan)
    for turn in change.provers(ledger, Budget(None), 1):
        list(capped(turn.engine, effort))
    return change.amount(change.floor(problem, parts)[0]), change.amount(ledger.floor)


def assert_true_bounds(case, name, rng):
    """Returns the shares of the least change that were proved, for each number of parts."""
    case.minimize, shares = [name], []
    for parts in {len(plan) for plan in case.plans}:
        least = min(case.score(name, plan) for plan in case.plans if len(plan) == parts)
        floor, bound = bounds_on(case, name, parts, rng.choice([1, 2, 9]) * least + 1)
        assert max(floor, bound) <= least
        shares += [(floor / least, bound / least)] if least else []
    return shares


@pytest.mark.parametrize("vary", [None, more_rules, near_ties])
def test_no_plan_changes_less_whatever_the_rules(vary):
    shares = []
    for seed in range(60):
        rng, drawn = random.Random(seed), ruled_case(seed, [], largest=7, vary=vary)
        names = [f"P{k}" for k in range(rng.randint(1, 4))]
        start = {v: rng.choice(names) for v in range(drawn.n) if v == 0 or rng.random() < 0.9}
        case = replace(drawn, start=start)
        if seed % 3 == 0 and not isinstance(case.parts, list):
            case.bounds = case.bounds | {"b": (None, sum(case.columns["b"]) * 3 // 4)}
        shares += assert_true_bounds(case, "change:b" if seed % 6 < 2 else "change", rng)
    assert sum(bound > 0 for _, bound in shares) > 10


def strip_case(rng):
    """Homes in a row, with tight bounds and a few short cuts."""
    n, parts, top = rng.randint(8, 10), rng.randint(3, 4), rng.choice([3, 20, 10**12])
    edges = {(v, v + 1) for v in range(n - 1)}
    edges |= {tuple(sorted(rng.sample(range(n), 2))) for _ in range(rng.randint(0, 3))}
    weights = [0 if rng.random() < 0.1 else rng.randint(top // 2, top) for _ in range(n)]
    borders = rng.sample(range(1, n), parts - 1 + rng.choice([0, 0, 0, 1, -1]))
    start = {v: f"P{sum(v >= border for border in borders)}" for v in range(n)}
    mean = sum(weights) // parts
    bounds = {"a": (mean - top // 2, mean + top // 2)}
    return RuledCase(n, sorted(edges), {"a": weights}, {}, bounds, parts, start)


def test_weight_that_must_cross_other_parts_counts_again():
    shares = []
    for rng in map(random.Random, range(60)):
        shares += assert_true_bounds(strip_case(rng), "change", rng)
    floor, bound = np.mean(shares, axis=0)
    assert bound > floor + 0.05


def test_surplus_moves_at_every_border_unless_a_corridor_is_cheaper():
    """Five homes lie along a path. The first has two units too many, and the last two too few."""
    start = dict(enumerate(np.repeat(range(5), [12, 10, 10, 10, 8]).tolist()))
    edges, bounds = [(v, v + 1) for v in range(49)], {"a": (10, 10)}
    path = RuledCase(50, edges, {"a": [1] * 50}, {}, bounds, 5, start)
    assert bounds_on(path, "change", 5, 9, 0.05 * SECOND) == (2, 8)

    edges, columns = [*edges, (0, 50), (49, 50)], {"a": [1] * 50 + [0]}
    ring = RuledCase(51, edges, columns, {}, bounds, 5, start | {50: 2})
    assert bounds_on(ring, "change", 5, 9) == (2, 2)


def test_a_group_from_two_homes_moves_only_what_is_not_there_yet():
    columns, start = {"a": [5, 3, 2], "town": ["", "T", "T"]}, {0: "P0", 1: "P0", 2: "P1"}
    case = RuledCase(3, [(0, 1), (1, 2)], columns, {}, {"a": (5, 5)}, 2, start, "town")
    assert bounds_on(case, "change", 2, 10) == (3, 3)


def test_rounded_weights_leave_a_valid_start_valid():
    weights, edges = [10**12 - 1, 10**12 - 2] * 10, [(v, v + 1) for v in range(19)]
    start, half = {v: v // 10 for v in range(20)}, sum(weights) // 2
    case = RuledCase(20, edges, {"a": weights}, {}, {"a": (half, half)}, 2, start)
    assert bounds_on(case, "change", 2, 10**12) == (0, 0)
