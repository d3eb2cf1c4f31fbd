"""The least cut around held units, against every labelling of small graphs."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from brute_force import goal_of, grid
from ruled_cases import assert_true_claims, ruled_case

import evenpart
from evenpart import Part
from evenpart.budget import Budget, TooLarge
from evenpart.engines.proofs.separation import branching, engine, holds_decide, patches
from evenpart.engines.proofs.separation.engine import separation_engine
from evenpart.objectives.cut import Cut
from evenpart.problem.problem import Plan
from evenpart.solver.openings import objective_ledger


def held_case(seed, bare=0, bounds=(0, None), apart=False):
    """The goal, each valid plan with its cut, and the least cut if weights are ignored."""
    rng = random.Random(seed)
    holding = rng.choice([2, 2, 3, 3, 4])
    parts = holding + bare
    holds = [*range(holding), *rng.choices(range(holding), k=rng.randint(1, 4))]
    n = len(holds) + {2: 10, 3: 8, 4: 6}.get(parts, 5)
    holds = rng.sample(holds + [-1] * (n - len(holds)), n)
    edges = {(rng.randrange(v), v) for v in range(1, n) if not apart or rng.random() < 0.7}
    density = rng.choice([0.05, 0.15, 0.3]) / (1 + 3 * apart)
    edges = sorted(edges | {pair for pair in combinations(range(n), 2) if rng.random() < density})
    top = rng.choice([1, 3, 50, 10**12])
    costs = [0 if rng.random() < 0.15 else rng.randint(1, top) for _ in edges]
    graph = evenpart.Graph.from_edges(edges, {"a": [1] * n}, range(n), edge_weights={"w": costs})

    labels = np.tile(holds, (parts ** holds.count(-1), 1))
    labels[:, np.array(holds) < 0] = (
        np.indices([parts] * holds.count(-1)).reshape(-1, len(labels)).T
    )
    for part in range(parts):
        inside = (labels == part) @ (1 << np.arange(n))
        reached, before = inside & -inside, None
        while not np.array_equal(reached, before):
            before = reached
            for a, b in edges:
                reached = reached | inside & ((reached >> a & 1) << b | (reached >> b & 1) << a)
        labels = labels[(reached == inside) & (inside > 0)]
    cuts = (labels[:, [a for a, _ in edges]] != labels[:, [b for _, b in edges]]) @ np.array(costs)
    sizes = (labels[:, :, None] == np.arange(parts)).sum(axis=1)
    fits = ((sizes >= bounds[0]) & (sizes <= (bounds[1] or n))).all(axis=1)
    if not fits.any():
        return None
    own = [Part(holds=[v for v in range(n) if holds[v] == part]) for part in range(parts)]
    goal = goal_of(graph, {"a": bounds}, own, minimize="cut:w")
    return goal, labels[fits].astype(np.int32), cuts[fits], cuts.min()


def held_cases(seeds, **options):
    cases = [case for seed in range(seeds) if (case := held_case(seed, **options))]
    assert len(cases) > seeds / 10
    return cases


def run_from_worst(goal, plans, cuts, **options):
    problem = goal.instance.problem
    worst = Plan.of(problem, plans[cuts.argmax()])
    ledger, budget = (
        objective_ledger(problem, goal.ranked[0], (), worst, "", **options),
        Budget(600),
    )
    for _ in separation_engine(ledger, budget):
        assert ledger.floor <= cuts.min()
        assert (plans == ledger.best.labels).all(axis=1).any()
    assert budget.held == 0
    return ledger


@pytest.fixture(autouse=True)
def _every_step_is_seen(monkeypatch):
    monkeypatch.setattr(branching.Branching._pause, "__defaults__", (0,))
    monkeypatch.setattr(patches, "_FIRST_SIZE", 3.0)
    monkeypatch.setattr(engine, "_PATIENCE", 3)


@pytest.mark.parametrize("apart", [False, True])
def test_the_least_cut_is_found_and_proved(apart):
    for goal, plans, cuts, _ in held_cases(200, apart=apart):
        ledger = run_from_worst(goal, plans, cuts)
        assert ledger.floor == ledger.score == cuts.min()


def test_a_cap_is_met_or_refuted():
    for goal, plans, cuts, _ in held_cases(50):
        least = int(cuts.min())
        assert run_from_worst(goal, plans, cuts, wanted=least).score == least
        assert run_from_worst(goal, plans, cuts, wanted=least - 1).floor == least


def test_bounds_that_bind_leave_the_least_cut_without_them():
    for goal, plans, cuts, unbounded in held_cases(60, bounds=(3, 8)):
        assert run_from_worst(goal, plans, cuts).floor >= unbounded


@pytest.mark.parametrize("apart", [False, True])
def test_parts_without_holds_get_true_bounds_and_mostly_the_best_plan(apart):
    cases = held_cases(50, bare=1, apart=apart) + held_cases(50, bare=2, apart=apart)
    best = [run_from_worst(*case[:3]).score == case[2].min() for case in cases]
    assert sum(best) > 0.7 * len(best)


def test_claims_hold_beside_other_rules_ranks_and_caps(monkeypatch):
    def scattered_holds(case, rng):
        units = rng.sample(range(case.n), 4)
        case.parts = [Part("A", holds=units[:2]), Part("B", holds=units[2 : rng.randint(3, 4)])]
        case.parts += [Part("C")] * (rng.random() < 0.3)
        case.bounds = {"a": (0, rng.choice([None, sum(case.columns["a"]) * 3 // 4]))}
        case.keep_together = (
            "town" if {case.columns["town"][v] for v in units[1:]} == {""} else None
        )

    def at_once(*arguments, usual=Cut.provers):
        return [replace(turn, wait=-1e9) for turn in usual(*arguments)[1:]]

    monkeypatch.setattr(Cut, "provers", at_once)
    provers = []
    for seed in range(50):
        case = ruled_case(seed, ["cut", "cut:length", "splits:county"], vary=scattered_holds)
        assert_true_claims(case, result := case.solve(threads=1))
        provers.append("held units" in result.reason)
    assert sum(provers) >= 5


def corners(side):
    """The first part must join two far corners, which the minimum cut leaves as islands."""
    return [Part(holds=[0, side - 1]), Part(holds=[side * side - 1 - side // 2, side * side // 2])]


def test_a_part_pays_for_being_connected():
    result = evenpart.solve(grid(9, 9), {"a": (1, None)}, corners(9), minimize="cut", threads=1)
    assert (result.status, result.scores["cut"], result.bound) == ("optimal", 9, 9)
    assert "held units" in result.reason


def test_it_stands_aside_where_the_bounds_decide():
    def applies(bound, parts):
        return holds_decide(goal_of(grid(9, 9), {"a": bound}, parts).instance.problem)

    assert applies((1, None), corners(9))
    assert applies("5%", [Part(holds=[0, 2, 4, 6]), Part(holds=[72, 74, 76, 78])])
    assert not applies("5%", corners(9))
    assert not applies((1, None), [Part(holds=[0, 8]), Part()])
    assert not applies((1, None), 2)


def test_it_withdraws_at_the_memory_limit():
    goal = goal_of(grid(9, 9), {"a": (1, None)}, corners(9), minimize="cut")
    problem, budget = goal.instance.problem, Budget(600, 10_000)
    plan = Plan.of(problem, (np.arange(81) >= 9).astype(np.int32))
    with pytest.raises(TooLarge):
        list(separation_engine(objective_ledger(problem, goal.ranked[0], (), plan, ""), budget))
    assert budget.held == 0
