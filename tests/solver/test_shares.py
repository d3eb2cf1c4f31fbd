"""Bounds and scores on ratios: against brute force, and on maps where luck will not do."""

import csv
import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from brute_force import goal_of
from ruled_cases import assert_true_claims
from share_cases import LINEAR, share_case

import evenpart
from evenpart import Part
from evenpart.cli import main
from evenpart.problem.problem import Plan

MAJORITY = "majority:group/all"


@pytest.mark.parametrize("seeds", [range(first, first + 40) for first in (0, 40)])
def test_small_graphs_end_in_a_true_proof(seeds):
    for seed in seeds:
        case = share_case(seed)
        result = case.solve()
        exists = assert_true_claims(case, result)
        asks = case.minimize or case.parts in ("min", "max")
        assert result.status == ("infeasible" if not exists else "optimal" if asks else "feasible")


def test_cp_sat_takes_ratios():
    for seed in range(20):
        case = share_case(seed, LINEAR)
        result = case.solve(method="cp-sat")
        assert assert_true_claims(case, result) == (result.status != "infeasible")


def test_the_checker_agrees_on_every_plan():
    judged = set()
    for seed in range(50):
        case = share_case(seed)
        if isinstance(case.parts, list) or not case.ratios:
            continue
        bounds, ratios, case.ratios = case.asked[0], case.ratios, {}
        case.__dict__.pop("plans", None)
        for plan in case.plans[:10]:
            labels = {v: name for name, units in plan.items() for v in units}
            valid = all(case.meets(ratios, units) for units in plan.values())
            assert bool(evenpart.check(case.graph, bounds, labels)) == valid
            judged.add(valid)
    assert judged == {True, False}


def towns(side=24, seed=0):
    """A group of a fifth or so, in scattered towns that are each too small for a part."""
    rng, at = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    edges = np.r_[
        np.c_[at[:, :-1].ravel(), at[:, 1:].ravel()], np.c_[at[:-1].ravel(), at[1:].ravel()]
    ]
    y, x = np.divmod(at.ravel(), side)
    in_town = (x * 24 // side % 6 < 3) & (y * 24 // side % 8 < 3)
    people = rng.integers(80, 120, side * side)
    group = (people * np.where(in_town, 0.85, 0.1)).astype(int)
    columns = {"all": people, "group": group, "county": x * 4 // side + y * 4 // side * 4}
    return evenpart.Graph.from_edges(edges, columns | {"x": x, "y": y, "stripe": 1 + x * 8 // side})


def shares_of(graph, assignment):
    labels = np.array([assignment[v] for v in graph.ids])
    top, bottom = (np.bincount(labels, graph.columns[name])[1:] for name in ("group", "all"))
    return top / bottom


def test_majority_parts_are_built_out_of_several_towns_under_a_cap_on_splits():
    graph = towns()
    limits = {"at_least": {MAJORITY: 2}, "at_most": {"splits:county": 16}}
    result = evenpart.solve(graph, {"all": "5%"}, 8, **limits, tidy=False, threads=1)
    assert (shares_of(graph, result.assignment) > 0.5).sum() >= 2


@pytest.mark.parametrize("side", [24, 96])
def test_named_parts_get_their_own_ratios(side):
    graph = towns(side)
    parts = [Part(bounds={"group/all": "45%.."}), Part(bounds={"group/all": "..11%"})]
    result = evenpart.solve(graph, {"all": "1%"}, parts + [Part()] * 6, tidy=False, threads=1)
    shares = shares_of(graph, result.assignment)
    assert shares[0] >= 0.45
    assert shares[1] <= 0.11


def test_a_start_is_repaired_into_a_window_and_mostly_kept():
    graph = towns()
    start = dict(enumerate(graph.columns["stripe"].tolist()))
    result = evenpart.solve(
        graph, {"all": "5%", "group/all": (0.15, 0.33)}, 8, start=start, threads=1
    )
    assert (abs(shares_of(graph, result.assignment) - 0.24) <= 0.09).all()
    assert sum(result.assignment[v] != start[v] for v in start) < len(start) / 5


@pytest.mark.parametrize("distribution", ["recom", "tree"])
def test_chains_keep_windows_and_floors(distribution):
    graph, bounds = towns(), {"all": "10%", "group/all": (0.15, None)}
    options = {"at_least": {f"{MAJORITY}@28%": 1}, "distribution": distribution, "steps": 10}
    plans = list(evenpart.sample_plans(graph, bounds, 4, size=12, **options))
    assert all(shares_of(graph, plan).min() >= 0.15 for plan in plans)
    assert all(shares_of(graph, plan).max() > 0.28 for plan in plans)
    assert len({plan.numbers.tobytes() for plan in plans}) > 5


def test_a_floor_beyond_the_supply_is_refuted_by_counting():
    result = evenpart.solve(towns(), {"all": "1%"}, 8, at_least={MAJORITY: 3})
    assert result.status == "infeasible"
    assert "any 3 parts must hold all" in result.reason
    assert "group/all of at most 50%" in result.reason
    assert "or try up to 2," in result.reason


def test_the_bound_by_counting_never_cuts_off_a_plan():
    binding = 0
    for seed in range(40):
        case = share_case(seed, [])
        for name in LINEAR[:10] if isinstance(case.parts, int) and case.plans else ():
            goal = goal_of(case.graph, case.bounds, case.parts, minimize=name)
            floor = goal.ranked[0].floor(goal.instance.problem, case.parts)[0]
            assert floor <= min(case.score(name, plan) for plan in case.plans)
            binding += floor > (-case.parts if name.startswith("-") else 0)
    assert binding > 5


@pytest.mark.parametrize(
    ("bounds", "parts", "words"),
    [
        ({"group/all": "30%.."}, 8, "group/all of at least 30%, as the whole has 23.49%"),
        ({}, [Part("North", bounds={"group/all": (0.7, None)}), Part()], "North cannot have"),
    ],
)
def test_a_bound_that_cannot_be_met_says_why(bounds, parts, words):
    result = evenpart.solve(towns(), {"all": "5%"} | bounds, parts)
    assert result.status == "infeasible"
    assert words in result.reason


@pytest.mark.parametrize(
    ("spec", "ends"),
    [
        ("45%..55%", ("9/20", "11/20")),
        ("45..55%", ("9/20", "11/20")),
        ("0.45..55 %", ("9/20", "11/20")),
        ("12..20", (12, 20)),
        ("0.5+-10%", ("9/20", "11/20")),
        ("10%", ("9/40", "11/40")),
        ((0.3, None), ("3/10", None)),
    ],
)
def test_the_forms_of_a_bound(spec, ends):
    graph = evenpart.Graph.from_edges([(0, 1)], {"a": [0.5, 0.5], "b": [1, 3]})
    (bound,) = goal_of(graph, {"a/b": spec}, 1).instance.request.ratios
    assert [bound.low, bound.high] == [end and Fraction(end) for end in ends]


@pytest.mark.parametrize(
    ("bounds", "options", "words"),
    [
        ({"group/al": (0, 1)}, {}, "no column 'al'"),
        ({"group/all": "55%..45%"}, {}, "low end first"),
        ({"group/all": "half"}, {}, "cannot be read"),
        ({"group/all@50%": (0, 1)}, {}, "takes no level"),
        ({"group/all": (0, 1), "Group/All": (0, 1)}, {}, "bounded twice"),
        ({}, {"maximize": "majority"}, "needs a ratio"),
        ({}, {"maximize": f"{MAJORITY}@120%"}, "from 0% to 100%"),
        ({}, {"maximize": "dissimilarity:group/all"}, "can only be lowered"),
        ({}, {"minimize": "dissimilarity:all/group"}, "between 0% and 100%"),
    ],
)
def test_bad_input_is_refused(bounds, options, words):
    with pytest.raises(evenpart.InputError, match=words):
        evenpart.solve(towns(6), {"all": "5%"} | bounds, 2, **options)


def test_a_violation_that_rounding_hides_is_called_just_that():
    graph = evenpart.Graph.from_edges([(0, 1)], {"a": [10**9 - 1, 1], "b": [2 * 10**9, 0]})
    assert list(map(str, evenpart.check(graph, {"a/b": "50%..60%"}, ["N", "S"]))) == [
        "Part N has a/b just below the lower bound 50%.",
        "Part S has a/b with a denominator of 0, above the upper bound 60%.",
    ]


def test_a_table_of_parts_and_the_flag_bound_ratios(tmp_path):
    graph, parts, plan = (tmp_path / name for name in ("graph.json", "parts.csv", "plan.csv"))
    path = nx.path_graph(4)
    nx.set_node_attributes(path, dict(enumerate([1, 3, 4, 3])), "yes")
    nx.set_node_attributes(path, dict(enumerate([3, 1, 0, 1])), "no")
    graph.write_text(json.dumps(nx.adjacency_data(path)))
    parts.write_text("name,yes/yes+no\nHigh,80%..\nRest,\n")
    words = ["solve", graph, "--parts", parts, "--bound", "yes/yes+no=45%..55%", "-o", plan]
    assert main(list(map(str, words))) == 0
    rows = csv.DictReader(plan.read_text(encoding="utf-8-sig").splitlines())
    assert [row["part"] for row in rows] == ["Rest", "Rest", "High", "High"]


def test_a_part_s_own_ratio_holds_where_parts_are_cut_out():
    graph = evenpart.Graph.from_edges([(0, 1), (1, 2)], {"a": [0, 0, 1], "b": [1, 1, 1]})
    parts = [Part(), Part(), Part(bounds={"a/b": (1, None)})]
    inner = goal_of(graph, {"b": (1, 1)}, parts).instance.problem.inside(*[np.array([1, 2])] * 2)
    plans = (Plan.of(inner, np.array(labels, np.int32)) for labels in ([0, 1], [1, 0]))
    assert list(map(inner.admits, plans)) == [True, False]


@pytest.mark.parametrize(("parts", "minimize"), [("max", None), (8, "deviation"), (8, "radius")])
def test_other_questions_are_pressed_within_a_window(parts, minimize):
    graph, first = towns(), []

    def until_better(now):
        first.extend([(now.parts, now.scores)] * bool(now.parts))
        if now.stage != "done" and first and first[0] != first[-1] and (minimize or now.parts > 7):
            raise KeyboardInterrupt

    bounds = {"all": (4000, 30_000), "group/all": (0.22, 0.25)}
    options = {"minimize": minimize, "progress": until_better, "threads": 1}
    result = evenpart.solve(graph, bounds, parts, **options)
    assert result.parts >= 8
    assert not minimize or result.scores[minimize] < first[0][1][minimize]
    assert (abs(shares_of(graph, result.assignment) - 0.235) <= 0.015 + 1e-12).all()
