"""Prices against brute force, the exact tables and planted plans."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from brute_force import Case, finish, random_case

from evenpart.arrays import adjacency_of, components_of, simple_edges
from evenpart.budget import Budget, TooLarge
from evenpart.engines.ledger import SECOND, Ledger
from evenpart.engines.proofs.prices import branching, generation, master, pricing, schedule
from evenpart.engines.proofs.prices.covering import Covering, Decisions
from evenpart.engines.proofs.prices.engine import price_engine
from evenpart.engines.proofs.prices.master import Prices
from evenpart.engines.proofs.prices.pricing import Pricer
from evenpart.engines.tables.choice import choose_tables
from evenpart.engines.tables.tables import Tables
from evenpart.errors import LimitReached
from evenpart.problem.problem import Plan, Problem


def ledger_for(problem, parts):
    if isinstance(parts, int):
        return Ledger(problem, "any", parts, parts, floor=0)
    return Ledger(problem, parts, 1, problem.n)


def problem_of(case):
    edges = simple_edges(case.n, np.array(case.edges, np.int64).reshape(-1, 2))[0]
    weights = np.array(list(case.weights.values()), np.int64).T.copy()
    low = np.array([low or 0 for low, _ in case.bounds.values()])
    high = np.array([2**62 if high is None else high for _, high in case.bounds.values()])
    costs, high = np.ones(len(edges), np.int64), np.minimum(high, weights.sum(axis=0))
    return Problem(edges, adjacency_of(case.n, edges), costs, weights, low, high)


def is_connected(problem, labels):
    inside = labels[problem.edges[:, 0]] == labels[problem.edges[:, 1]]
    return components_of(problem.n, problem.edges[inside])[0] == len(set(labels.tolist()))


def priced(ledger, effort=math.inf):
    """Run the engine. Whatever plan it leaves is valid, and its memory is given back."""
    budget = Budget(math.inf)
    slices = price_engine(ledger, budget)
    for spent in slices:
        if (effort := effort - spent) < 0:
            slices.close()
    assert budget.held == 0
    if ledger.best is not None:
        assert ledger.problem.admits(ledger.best)
        assert is_connected(ledger.problem, ledger.best.labels)
    return ledger


def best_score(counts, parts):
    scores = {"min": counts, "max": [-k for k in counts]}.get(parts, [0] * (parts in counts))
    return min(scores, default=math.inf)


def lattice(seed, rows, columns):
    """A grid with some diagonals, and a planted plan that the bounds enclose tightly."""
    rng, n = random.Random(seed), rows * columns
    edges = [(v, v + 1) for v in range(n) if (v + 1) % columns]
    edges += [(v, v + columns) for v in range(n - columns)]
    edges += [(a, b + columns) for a, b in edges if b == a + 1 < n - columns and rng.random() < 0.4]
    part = dict(zip(rng.sample(range(n), parts := n // rng.randint(3, 5)), range(n), strict=False))
    while len(part) < n:
        a, b = rng.sample(rng.choice(edges), 2)
        if a in part:
            part.setdefault(b, part[a])
    weights, bounds = {}, {}
    sides = rng.choice([(1, 1), (1, 1), (1, 0), (1, 0), (0, 1)])
    for name in "ab"[: rng.choice([1, 1, 2])]:
        total, weights[name] = rng.choice([12, 100, 10**12]), [0] * n
        slack = rng.choice([0, 1, total // 20, total // 4])
        for k in range(parts):
            members = [v for v in range(n) if part[v] == k]
            marks = [0, *sorted(rng.randint(0, total) for _ in members[1:]), total]
            for at, vertex in enumerate(members):
                weights[name][vertex] = marks[at + 1] - marks[at]
        bounds[name] = (total - slack) * sides[0], total + slack if sides[1] else None
    return problem_of(Case(n, edges, weights, bounds, [])), parts


def counts_by_tables(problem):
    circuit = choose_tables(problem, "treewidth", None, Budget(None)).method.circuit
    spans = finish(Tables(problem, circuit, Budget(None), 1, problem.n).fill())
    return [k for span in spans for k in range(span.fewest, span.most + 1)]


def test_small_problems_are_settled_as_by_brute_force():
    for seed in range(70):
        case = random_case(seed)
        problem = problem_of(case)
        for parts in ["min", "max", 1 + seed % 4]:
            ledger, best = priced(ledger_for(problem, parts)), best_score(case.counts, parts)
            assert ledger.floor <= best <= ledger.score, seed
            assert ledger.settled or isinstance(parts, int), seed


def test_planted_plans_are_never_cut_off():
    settled = 0
    for seed in range(12):
        problem, planted = lattice(seed, 5 + seed % 2, 6 + seed % 3 // 2)
        for parts in ["min", "max", planted]:
            ledger = priced(ledger_for(problem, parts), 0.1 * SECOND)
            assert ledger.floor <= best_score([planted], parts), seed
            settled += ledger.settled
    assert settled >= 20


@pytest.mark.parametrize("crippled", [False, True])
def test_branches_agree_with_the_tables(crippled, monkeypatch):
    """With no cuts or dives there are many branches, and with little patience unfinished rounds."""
    monkeypatch.setattr(schedule, "_DIVING_RATIO", 0)
    if crippled:
        monkeypatch.setattr(generation.Relaxation, "cut", lambda *_: False)
        monkeypatch.setattr(branching, "QUICK", 20)
        for name in ("_FIRST_EFFORT", "_EFFORT"):
            monkeypatch.setattr(branching, name, 100_000)
        monkeypatch.setattr(master, "_SETS_PER_VERTEX", 3)
        monkeypatch.setattr(pricing, "_SLICE", 500)
    settled = 0
    for seed in range(10):
        problem, _ = lattice(seed, 7, 3)
        problem = problem.narrowed(0, problem.low[0] * 11 // 10 * (seed % 2), problem.high[0])
        counts = counts_by_tables(problem) if (problem.low <= problem.high).all() else []
        for parts in ["min", "max"]:
            ledger = priced(ledger_for(problem, parts), 0.3 * SECOND)
            assert ledger.floor <= best_score(counts, parts) <= ledger.score, seed
            settled += ledger.settled
    assert settled >= 14


def all_parts(problem, decisions):
    """One row of flags for each valid part that keeps to the decisions."""
    sets = (np.arange(1, 2**problem.n)[:, None] >> np.arange(problem.n) & 1).astype(bool)
    totals = sets @ problem.weights
    sets = sets[
        ((problem.low <= totals) & (totals <= problem.high)).all(axis=1)
        & (sets[:, decisions.together].sum(axis=2) != 1).all(axis=1)
        & (sets[:, decisions.apart].sum(axis=2) != 2).all(axis=1)
    ]
    touching = np.eye(problem.n, dtype=bool)
    touching[tuple(problem.edges.T)] = True
    reached = sets & (sets.cumsum(axis=1) == 1)
    for _ in range(problem.n):
        reached = sets & (reached @ (touching | touching.T))
    return sets[(reached == sets).all(axis=1)]


def cost_of(parts, prices):
    return parts @ prices.vertices + (parts[:, prices.triples].sum(axis=2) > 1) @ prices.surcharges


def test_any_prices_give_the_cheapest_part_and_a_true_bound(monkeypatch):
    monkeypatch.setattr(pricing, "_SLICE", 1000)
    for seed in range(500):
        rng, (problem, _) = np.random.default_rng(seed), lattice(seed, 3, 3 + seed % 2)
        if seed % 3 == 0:
            problem = replace(problem, high=problem.total, low=problem.low + (problem.total // 8))
        n, sign = problem.n, -1 if seed % 3 == 1 else 1
        packing = sign > 0 and bool((problem.high >= problem.total).all())
        decided = rng.permutation(problem.edges)
        decisions = Decisions(decided[: rng.integers(3)], decided[2 : rng.integers(2, 8)])
        triples = np.array([rng.choice(n, 3, replace=False) for _ in range(seed % 7)], np.int32)
        units = rng.integers(-2, 7, n) * sign / 16
        units = np.maximum(units, 0) if packing else units
        prices = Prices(units, triples.reshape(-1, 3), rng.integers(0, 3, len(triples)) / 16)
        parts = all_parts(problem, decisions)
        least = cost_of(parts, prices).min(initial=sign)
        pricer = Pricer(Covering(problem, sign, packing), decisions)
        found = finish(pricer.round(prices, 10**9))
        listed = found.sets.toarray() > 0
        assert cost_of(listed, prices).min(initial=sign) == least, seed
        assert set(map(bytes, listed)) <= set(map(bytes, parts)), seed
        total = units.sum() + prices.surcharges.sum()
        if least < sign and sign * least > 0:
            assert found.bound == total // abs(least), seed
        if sign * total > 0:
            assert finish(pricer.round(prices, 0)).bound >= found.bound, seed


def rings(count):
    """Rings of five, joined by vertices that are parts by themselves. Counting allows 2.5 each."""
    edges = [(6 * k + at, 6 * k + (at + 1) % 5) for k in range(count) for at in range(5)]
    edges += [(6 * k + 5, (6 * k + step) % (6 * count)) for k in range(count) for step in (4, 6)]
    weights = [6, 6, 6, 6, 6, 10] * count
    return problem_of(Case(6 * count, edges, {"a": weights}, {"a": (10, None)}, []))


def test_compartments_are_rounded_down_one_by_one():
    ledger = priced(ledger_for(rings(12), "max"))
    assert (ledger.best.parts, ledger.settled, ledger.prover) == (36, True, "prices")


def test_a_known_plan_is_proved_and_kept():
    ledger = ledger_for(rings(3), "max")
    plan = Plan.of(
        ledger.problem, np.int32([3 * (v // 6) + (v % 6 > 1) + (v % 6 > 4) for v in range(18)])
    )
    ledger.offer(plan, "search")
    assert priced(ledger).settled
    assert ledger.best is plan


def test_a_given_number_is_refuted():
    assert priced(ledger_for(rings(3), 10)).floor == math.inf


def test_a_refused_plan_proves_nothing_more(monkeypatch):
    monkeypatch.setattr(Ledger, "offer", lambda *_: None)
    assert priced(ledger_for(rings(3), "max")).floor == -9
    assert priced(ledger_for(rings(3), 9)).floor == 0


def test_runs_repeat():
    problem, _ = lattice(3, 6, 6)
    first, second = (list(price_engine(ledger_for(problem, "max"), Budget(None))) for _ in "12")
    assert first == second
    assert len(first) > 3


def test_the_limits_hold():
    with pytest.raises(TooLarge, match="memory limit"):
        list(price_engine(ledger_for(rings(3), "max"), Budget(None, "1MB")))
    budget = Budget(None)
    slices = price_engine(ledger_for(rings(3), "max"), budget)
    next(slices)
    budget.interrupted = True
    with pytest.raises(LimitReached, match="interrupted"):
        list(slices)
