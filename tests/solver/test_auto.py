"""The whole solver: every claim against brute force, then stopping and repeating."""

import random

import networkx as nx
import pytest
from brute_force import (
    Case,
    as_sets,
    assert_solved,
    assert_true_claims,
    grid,
    path,
    random_case,
)

import evenpart
from evenpart.solver import portfolio


@pytest.mark.parametrize("minimize", [None, "cut", "spread"])
def test_small_cases_always_end_in_a_proof(minimize):
    for seed in range(70):
        case = random_case(seed)
        for parts in ("min", "max", 1 + seed % 4):
            result = evenpart.solve(case.graph, case.bounds, parts, minimize=minimize, seed=seed)
            assert_solved(case, result, parts, minimize)


@pytest.mark.parametrize("minimize", [None, "cut", "spread"])
def test_the_search_finds_the_best_plans_and_claims_nothing_false(minimize, monkeypatch):
    monkeypatch.setattr(portfolio, "PATIENCE", 2e6)
    for seed in range(70):
        case = random_case(seed)
        for parts in ("min", "max", *case.counts[1:-1]) if case.plans else ():
            result = evenpart.solve(
                case.graph,
                case.bounds,
                parts,
                method="search",
                minimize=minimize,
                edge_weight="length",
            )
            assert as_sets(result.assignment) in assert_true_claims(
                case, result, parts, minimize, True
            )


def test_feasible_counts_match_brute_force():
    for seed in range(200):
        case = random_case(seed)
        assert evenpart.feasible_counts(case.graph, case.bounds) == case.counts


def test_feasible_counts_may_have_holes():
    # A ladder splits into its two rails or its four rungs, but not into three parts.
    edges = [(v, v + 1) for v in range(0, 8, 2)] + [(v, v + 2) for v in range(6)]
    weights = {
        "a": [1, 4, 1, 4, 1, 4, 2, 4],
        "b": [0, 2, 4, 1, 1, 1, 0, 1],
        "c": [2, 0, 3, 1, 3, 4, 4, 2],
    }
    case = Case(8, edges, weights, {"a": (5, 16), "b": (1, 5), "c": (2, 12)}, [1] * 10)
    assert evenpart.feasible_counts(case.graph, case.bounds) == case.counts == [2, 4]
    for method in ("auto", "series-parallel", "treewidth", "cp-sat"):
        for parts in (3, "min", "max"):
            assert_solved(
                case, evenpart.solve(case.graph, case.bounds, parts, method=method), parts
            )


def test_feasible_counts_on_a_graph_too_wide_for_tables():
    assert evenpart.feasible_counts(grid(20, 20), {"a": (50, 100)}) == [4, 5, 6, 7, 8]


def test_a_graph_too_dense_for_tables_is_proved():
    graph = evenpart.Graph.from_edges(list(nx.complete_graph(18).edges), {"a": [10] * 17 + [1]})
    result = evenpart.solve(graph, {"a": (25, 60)}, "max")
    assert (result.status, result.parts) == ("optimal", 5)


def rough_grid(side=14, seed=0):
    rng = random.Random(seed)
    return grid(
        side, side, {name: [rng.randint(1, 10**6) for _ in range(side**2)] for name in "ab"}
    )


@pytest.mark.parametrize("threads", [1, 3])
def test_the_same_seed_and_threads_give_the_same_plan(threads, monkeypatch):
    monkeypatch.setattr(portfolio, "PATIENCE", 3e6)

    def plan(seed):
        options = {"seed": seed, "threads": threads, "minimize": "cut", "method": "search"}
        return dict(evenpart.solve(rough_grid(), {"a": "1%", "b": "3%"}, 7, **options).assignment)

    assert plan(1) == plan(1) != plan(2)


def test_ctrl_c_returns_the_best_plan_so_far():
    seen = []

    def interrupt(progress):
        seen.append(progress)
        if progress.stage != "done" and progress.objective == "cut":
            raise KeyboardInterrupt

    result = evenpart.solve(rough_grid(), {"a": "1%"}, 7, minimize="cut", progress=interrupt)
    assert (result.status, result.parts, result.cut) == ("feasible", 7, seen[-1].cut)
    assert "interrupted" in result.reason


def test_unknown_says_how_close_it_came_and_on_which_weight(ticking_clock):
    result = evenpart.solve(
        rough_grid(), {"a": "30%", "b": "0.0001%"}, 16, method="search", time_limit=300, threads=1
    )
    assert (result.status, result.assignment) == ("unknown", None)
    assert "time limit" in result.reason
    assert "closest attempt had 16 parts with b " in result.reason


def test_a_gap_is_shown_in_numbers_and_words(ticking_clock):
    result = evenpart.solve(
        rough_grid(), {"a": (1_100_000, None)}, "max", method="search", time_limit=900, threads=1
    )
    assert result.status == "feasible"
    assert result.bound > result.parts
    assert result.reason.startswith(f"{result.parts} parts; no plan has more than {result.bound}")


def test_feasible_counts_raises_at_a_limit(ticking_clock):
    with pytest.raises(evenpart.LimitReached, match="still open"):
        evenpart.feasible_counts(rough_grid(), {"a": (1_100_000, None)}, time_limit=50)


def test_tidy_shortens_borders():
    plain, tidy = (
        evenpart.solve(grid(30, 30), {"a": "2%"}, 9, tidy=tidy) for tidy in (False, True)
    )
    assert tidy.cut <= 135 < plain.cut  # nine squares have 120


def test_tidy_keeps_the_least_spread():
    result = evenpart.solve(grid(12, 12), {"a": "20%"}, 4, minimize="spread")
    assert (result.status, result.spread, result.cut) == ("optimal", 0, 24)


def test_parts_are_shared_among_islands():
    edges = [(v, v + 1) for v in range(2999) if v not in (499, 1499)]
    graph = evenpart.Graph.from_edges(edges, {"a": [1] * 3000})
    for parts in ("min", 29, 30, 31, "max"):
        result = evenpart.solve(graph, {"a": (90, 110)}, parts, method="search", tidy=False)
        assert result.parts == {"min": 5 + 10 + 14, "max": 5 + 11 + 16}.get(parts, parts)


def test_a_large_graph_starts_from_a_coarse_one():
    result = evenpart.solve(rough_grid(120), {"a": "0.5%", "b": "2%"}, 16, tidy=False)
    assert result.parts == 16
    assert result.cut < 1.35 * 6 * 120  # sixteen squares have 6 * 120


def test_units_are_kept_together():
    network = nx.path_graph(6)
    for vertex, town in enumerate([None, "Ash", "Ash", "Ash", "", "Elm"]):
        network.add_node(vertex, town=town)
    result = evenpart.solve(network, {"@count": (2, 4)}, "max", keep_together="town")
    assert (result.status, list(result.assignment.values())) == ("optimal", [1, 1, 1, 1, 2, 2])
    assert evenpart.feasible_counts(network, {"@count": (2, 4)}, keep_together="town") == [2]
    refused = evenpart.solve(network, {"@count": (1, 2)}, "max", keep_together="town")
    assert refused.reason.startswith("town Ash (3) alone is above")
    assert refused.at_fault == (1, 2, 3)
    network.add_node(5, town="Ash")
    apart = evenpart.solve(network, {"@count": (1, 5)}, "max", keep_together="town")
    assert (apart.status, list(apart.assignment.values())) == ("optimal", [1, 2, 2, 2, 2, 2])
    assert evenpart.feasible_counts(network, {"@count": (1, 6)}, keep_together="town") == [1, 2]
    with pytest.raises(evenpart.InputError, match="as town Ash is"):
        evenpart.count_plans(network, {"@count": (1, 5)}, keep_together="town")


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ({"parts": 0}, "number of parts"),
        ({"parts": 2.5}, "number of parts"),
        ({"parts": True}, "number of parts"),
        ({"parts": "most"}, "'min', 'max' or a list"),
        ({"method": "magic"}, "no method 'magic'"),
        ({"minimize": "area"}, "no objective 'area'"),
        ({"time_limit": 0}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"memory_limit": "lots"}, "memory limit"),
        ({"threads": 0}, "threads"),
        ({"seed": -1}, "seed"),
        ({"edge_weight": "length"}, "no edge column 'length'"),
    ],
)
def test_bad_options_are_named(arguments, fault):
    with pytest.raises(evenpart.InputError, match=fault):
        evenpart.solve(path([1, 1]), {"a": (1, 2)}, **{"parts": 1, **arguments})
