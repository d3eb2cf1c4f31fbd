"""Restricted and relaxed passes enclose the exact answer, and settle it when parts are large."""

import random

import literal
import numpy as np
import pytest
from brute_force import Case, grid, problem_of, random_case

from evenpart.arrays import components_of
from evenpart.budget import Budget, TooLarge
from evenpart.engines.tables import tables
from evenpart.engines.tables.choice import choose_tables
from evenpart.engines.tables.passes import Pass, counts_of
from evenpart.engines.tables.windows import make_windows, with_sums


def compiled(graph, bounds):
    problem = problem_of(graph, bounds)
    return problem, choose_tables(problem, "auto", None, Budget(None)).method.circuit


def finished(circuit, windows, divisions):
    run = Pass(circuit, windows, Budget(None), divisions)
    while not run.finished:
        run.advance()
    return counts_of(run.outcomes())


def filled(question):
    """The numbers of parts found, and the effort."""
    effort, slices = 0, question.fill()
    while True:
        try:
            effort += next(slices)
        except StopIteration as end:
            return counts_of(end.value), effort


def assert_valid(problem, plan, parts):
    inside = plan.labels[problem.edges[:, 0]] == plan.labels[problem.edges[:, 1]]
    assert problem.admits(plan)
    assert components_of(problem.n, problem.edges[inside])[0] == plan.parts == parts


def medium_case(seed):
    """A series-parallel graph or a strip of 30 to 40 vertices, in a few large parts."""
    rng = random.Random(seed)
    n = rng.randint(30, 40)
    edges = [(v, v + step) for step in rng.choice([(1, 2), (1, 3)]) for v in range(n - step)]
    if seed % 2:
        _, n, edges = literal.random_tree(rng, 45)
    weights, bounds, parts = {}, {}, rng.randint(2, 7)
    for name in "ab"[: 1 + (seed % 4 == 1)]:
        # Few distinct sums, or the exact tables would take long.
        top, unit = rng.choice([(3, 1), (12, 1), (4, 10**12 // 4)])
        weights[name] = [rng.randint(0, top) * unit + (rng.random() < 0.1) for _ in range(n)]
        mean, slack = sum(weights[name]) // parts, rng.choice([0.03, 0.1, 0.4])
        low, high = int(mean * (1 - slack)), int(mean * (1 + slack))
        bounds[name] = rng.choice([(low, high), (low, high), (low, None), (None, high)])
    return Case(n, edges, weights, bounds, [1] * len(edges))


@pytest.fixture(scope="module")
def cases():
    return list(small_and_medium_cases())


def small_and_medium_cases():
    for seed in range(80):
        case = random_case(seed, narrow=seed % 2 == 0)
        problem, circuit = compiled(case.graph, case.bounds)
        if (problem.low <= problem.high).all():
            yield problem, circuit, set(case.counts)
    for case in map(medium_case, range(30)):
        problem, circuit = compiled(case.graph, case.bounds)
        yield problem, circuit, finished(circuit, make_windows(problem, 1, problem.n, None), 0)


def test_coarse_passes_enclose_the_truth(cases):
    lost = invented = 0
    for problem, circuit, counts in cases:
        for divisions in (1, 3):
            windows = make_windows(problem, 1, problem.n, None)
            restricted = finished(circuit, windows, divisions)
            relaxed = finished(circuit, with_sums(windows), divisions)
            assert restricted <= counts <= relaxed
            lost, invented = lost + (restricted < counts), invented + (counts < relaxed)
            for limits in [(max(counts), None), (None, min(counts))] if counts else []:
                windows = with_sums(make_windows(problem, *limits, None))
                assert finished(circuit, windows, divisions)
    assert lost > 0
    assert invented > 0


def test_answers_are_exact_when_coarse_passes_go_first(cases, monkeypatch):
    monkeypatch.setattr(tables, "LARGE_PART", 0)
    monkeypatch.setattr(tables, "DIVISIONS", (1, 2, 4))
    monkeypatch.setattr(Pass, "expected_effort", np.inf)
    for problem, circuit, counts in cases:
        for limits, pick in [((1, None), max), ((None, problem.n), min), ((1, problem.n), None)]:
            question = tables.Tables(problem, circuit, Budget(None), *limits)
            found, _ = filled(question)
            assert found == ({pick(counts)} if pick and counts else counts)
            for parts in found:
                assert_valid(problem, question.plan(parts), parts)


def ladder(q):
    weights = np.random.default_rng(0).integers(1, 10, (q, 2000))
    return grid(1000, 2, dict(zip("ab", weights, strict=False))), weights.sum(axis=1)


@pytest.mark.parametrize("q", [1, 2])
@pytest.mark.parametrize("objective", ["min", "max"])
def test_effort_does_not_grow_with_the_bounds(q, objective):
    graph, totals = ladder(q)
    for high in (1500, 4500):
        problem, circuit = compiled(graph, dict.fromkeys("ab"[:q], (high * 3 // 5, high)))
        parts = int(
            -(-totals.max() // high) if objective == "min" else totals.min() * 5 // 3 // high
        )
        limits = (None, parts) if objective == "min" else (parts, None)
        question = tables.Tables(problem, circuit, Budget(None), *limits)
        found, effort = filled(question)
        assert found == {parts}
        assert effort < 20_000 * problem.n
        assert_valid(problem, question.plan(parts), parts)


def test_coarse_passes_go_on_when_the_exact_one_is_out_of_memory(monkeypatch):
    monkeypatch.setattr(tables, "COARSE_FRACTION", 0)
    problem, circuit = compiled(ladder(1)[0], {"a": (2000, 4000)})
    budget = Budget(None, "12MB")
    assert filled(tables.Tables(problem, circuit, budget, 4, 4))[0] == {4}
    assert budget.held == 0
    with pytest.raises(TooLarge, match="memory limit"):
        filled(tables.Tables(problem, circuit, Budget(None, "2MB"), 4, 4))
