"""No bound cuts off a plan, and each cause is named with a remedy that removes it."""

import pytest
from brute_force import goal_of, path, random_case

import evenpart
from evenpart.budget import Budget
from evenpart.engines.proofs.causes import NoPlan
from evenpart.engines.proofs.presolve import count_range, tight_count_range
from evenpart.engines.proofs.probing import probe_heavy_vertices


def refuted(instance, parts):
    try:
        count_range(instance, parts)
        fewest, most = tight_count_range(instance, parts)
        list(probe_heavy_vertices(instance, parts, parts, Budget(None)))
    except NoPlan as cause:
        return cause.reason
    return None if fewest <= parts <= most else "counting"


@pytest.mark.parametrize("narrow", [False, True])
def test_no_bound_cuts_off_a_plan(narrow):
    openings = set()
    for seed in range(120):
        case = random_case(seed, narrow, largest=8)
        goal = goal_of(case.graph, case.bounds, edge_weight="length")
        instance = goal.instance
        for parts in range(1, case.n + 2):
            reason, plans = refuted(instance, parts), case.with_parts(parts)
            assert not (reason and plans), reason
            openings.add(" ".join((reason or "").split()[:2]))
            if plans:
                cut, spread = (
                    each.amount(each.floor(instance.problem, parts)[0])
                    for each in (goal.borders, goal.evenness)
                )
                assert cut <= min(case.cut(plan, True) for plan in plans)
                assert spread <= min(map(case.spread, plans))
    assert {"No plan", "No part", "No number", "An island", "Cut off"} <= openings


def reason_for(graph, bound, parts, at_fault):
    result = evenpart.solve(graph, {"a": bound}, parts)
    assert (result.status, result.at_fault) == ("infeasible", at_fault)
    return result.reason


def test_a_heavy_unit():
    graph = path([4_731_145, 2_000, 3_000], ["Harris", "Polk", "Tyler"])
    assert reason_for(graph, (None, 770_821), "min", ("Harris",)).startswith(
        "Harris (4,731,145) alone is above the upper bound 770,821 on a; "
        "raise that bound to 4731145"
    )


def test_a_heavy_unit_under_a_percentage_suggests_fewer_parts():
    reason = reason_for(path([30] + [1] * 70), "10%", 5, (0,))
    assert reason.startswith("Unit 0 (30) alone is above the upper bound 22 on a")
    assert "ask for at most 3 parts" in reason


def test_a_light_island():
    graph = evenpart.Graph.from_edges([(0, 1)], {"a": [5, 5, 0.5]}, ["East", "West", "Rock"])
    reason = reason_for(graph, (4, 6), 3, ("Rock",))
    assert "Rock (0.5)" in reason
    assert "--connect-islands" in reason


def test_a_pocket_behind_a_heavy_unit():
    edges = [(0, 1), (0, 2), (0, 3), (3, 4)]
    graph = evenpart.Graph.from_edges(edges, {"a": [7, 2, 2, 3, 5]}, ["Gate", "x", "y", "z", "w"])
    reason = reason_for(graph, (8, 10), 2, ("Gate", "x", "y"))
    assert reason.startswith("x and y cannot reach a lower bound without Gate (7)")
    assert "raise that bound to 11" in reason


def test_totals_that_no_number_of_parts_fits():
    reason = reason_for(path([1] * 25), (10, 12), "max", ())
    assert "raise the upper bound on a to 13 or lower the lower bound on a to 8" in reason
    assert evenpart.solve(path([1] * 25), {"a": (10, 13)}, "max").parts == 2
    assert evenpart.solve(path([1] * 25), {"a": (8, 12)}, "max").parts == 3


@pytest.mark.parametrize(
    ("parts", "remedy"),
    [
        (2, "ask for at least 3, or raise that bound to 6"),
        (6, "ask for at most 4, or lower that bound to 2"),
        (13, "there are only 12 units; ask for at most 4"),
    ],
)
def test_the_nearest_number_of_parts(parts, remedy):
    assert remedy in reason_for(path([1] * 12), (3, 4), parts, ())


def test_a_window_between_two_possible_totals():
    assert "multiple of 10" in reason_for(path([10] * 4), (14, 16), "min", ())


def test_an_exhaustive_proof_offers_bounds_that_work():
    graph = path([2] * 51 + [1, 2, 2, 2, 1] + [2] * 47)
    result = evenpart.solve(graph, {"a": (6, 6)}, 34)
    assert (result.status, result.method) == ("infeasible", "series-parallel")
    wider = result.reason.split("widen a to ")[1].split(",")[0]
    assert evenpart.solve(graph, {"a": wider}, 34).status == "feasible"
