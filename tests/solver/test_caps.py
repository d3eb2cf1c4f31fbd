"""Caps at their edges: beside the fewest or most parts, huge, or within a hair of a score."""

import itertools
import random

import numpy as np
import pytest
from brute_force import Case, grid, path

import evenpart
from evenpart.clock import CLOCK
from evenpart.model.names import match_by_overlap


@pytest.mark.parametrize("parts", ["min", "max"])
def test_the_number_of_parts_under_a_cap(parts):
    for seed in range(40):
        rng, edges = random.Random(seed), grid(3, 3).edges.tolist()
        weights = {"a": [rng.randint(1, 9) for _ in range(9)]}
        case = Case(9, edges, weights, {"a": (rng.randint(5, 12), 25)}, [1] * len(edges))
        cap = rng.randint(2, 6)
        counts = [len(plan) for plan in case.plans if case.cut(plan) <= cap]
        result = evenpart.solve(case.graph, case.bounds, parts, at_most={"cut": cap}, threads=1)
        best = {"min": min, "max": max}[parts](counts, default=None)
        assert (result.status, result.parts) == ("optimal" if counts else "infeasible", best)


def test_a_run_ends_once_every_engine_has_withdrawn():
    asked = {"at_most": {"cut": 20}, "method": "treewidth", "memory_limit": "1KB"}
    result = evenpart.solve(grid(6, 6), {"a": (2, 7)}, "min", **asked)
    assert result.status == "unknown"
    assert "memory limit" in result.reason


@pytest.mark.parametrize("base", [10**9, 10**12])
@pytest.mark.parametrize("name", ["distance", "inertia"])
def test_caps_tell_scores_apart_that_differ_in_the_last_digit(base, name):
    rng = random.Random(base)
    extra = [rng.randrange(10) for _ in range(8)]
    x, y = np.divmod(np.arange(8), 4)
    graph = grid(2, 4, {"a": [base + more for more in extra], "x": x, "y": y})
    bounds = {"a": (2 * base, 3 * base - 1)}
    plans = evenpart.all_plans(graph, bounds)
    least = min(evenpart.check(graph, bounds, plan, scores=name).scores[name] for plan in plans)
    assert evenpart.solve(graph, bounds, 4, at_most={name: least}).scores[name] == least
    assert evenpart.solve(graph, bounds, 4, at_most={name: least - 1}).status == "infeasible"
    assert evenpart.solve(graph, bounds, 4, minimize=name).bound <= least


@pytest.mark.parametrize("method", ["auto", "treewidth", "cp-sat"])
@pytest.mark.parametrize("cap", [1e7, 1e30, 1.7e308])
def test_a_cap_far_above_every_score_is_none(method, cap):
    lengths = np.random.default_rng(1).random(7) * 1e-9
    graph = evenpart.Graph.from_edges(
        grid(2, 3).edges, {"a": [0.1, 0.2, 0.3, 0.4, 0.5, 0.7]}, edge_weights={"len": lengths}
    )
    for minimize, capped in (("spread", "cut:len"), ("cut:len", "spread")):
        free, under = (
            evenpart.solve(graph, {"a": "50%"}, 2, minimize=minimize, at_most=caps, method=method)
            for caps in (None, {capped: cap})
        )
        assert (under.status, under.bound) == ("optimal", free.bound)


def test_overlaps_are_compared_exactly():
    result = evenpart.solve(
        path([2**60, 2**60 + 1]), {"a": (0, None)}, 1, minimize="change", start=["A", "B"]
    )
    assert (result.bound, result.names) == (2**60, {1: "B"})
    rng = np.random.default_rng(0)
    for _ in range(100):
        new, old = rng.integers(0, 3, 9, np.int32), rng.integers(-1, 4, 9, np.int32)
        weight = 2**57 + rng.integers(0, 3, 9)
        match = match_by_overlap(new, 3, old, 4, weight)
        orders = map(np.array, itertools.permutations(range(4), 3))
        assert len(set(match.tolist()) - {-1}) == 3
        assert weight[match[new] == old].sum() == max(weight[o[new] == old].sum() for o in orders)


def test_a_reason_names_the_time_limit_that_ended_a_stage(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(CLOCK, "now", lambda: next(ticks) / 400)
    monkeypatch.setattr(type(CLOCK), "paused_for", 0.0)
    weights = {"a": np.random.default_rng(0).integers(1, 10**9, 400)}
    asked = {"minimize": "spread", "method": "search", "threads": 1, "time_limit": 5}
    result = evenpart.solve(grid(20, 20, weights), {"a": "5%"}, 4, **asked)
    assert result.status == "feasible"
    assert "time limit of 5 s" in result.reason
