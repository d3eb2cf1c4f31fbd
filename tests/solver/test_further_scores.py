"""Polsby-Popper, deviation, radius and travel, and the raising of scores, against brute force."""

import math
import random
from dataclasses import replace

import pytest
from brute_force import grid
from made_up_maps import path_of, town_map
from ruled_cases import (
    FURTHER,
    LINEAR,
    OBJECTIVES,
    assert_proved,
    assert_true_claims,
    ruled_case,
    solved,
    with_travel,
)
from share_cases import share_case

import evenpart
from evenpart.budget import Budget
from evenpart.model.request import make_request
from evenpart.problem.problem import Plan
from evenpart.solver import portfolio
from evenpart.solver.goal import make_goal
from evenpart.solver.openings import objective_ledger

MAP = town_map()
MIXED = [*FURTHER, "distance", "inertia:b", "cut", "spread", "shape"]


def mixed_case(seed, objectives=MIXED):
    return ruled_case(seed, objectives, vary=with_travel)


@pytest.mark.parametrize("block", range(3))
def test_small_cases_always_end_in_a_proof(block):
    for seed in range(100 * block, 100 * block + 60):
        case = mixed_case(seed, MIXED if block else OBJECTIVES + FURTHER)
        if len(case.plans) < 5000:  # or else it is the enumeration that is slow
            assert_proved(case, seed=seed)


def test_a_cap_a_floor_and_a_rank_on_one_count():
    name, statuses = "majority:yes/all", set()
    for seed in range(40):
        case, rng = share_case(seed, ["deviation", "radius"]), random.Random(seed)
        case.at_most[name], case.at_least[name] = rng.randrange(3), rng.randrange(3)
        case.minimize = rng.choice([[], [name], [f"-{name}"]]) + case.minimize
        result = case.solve(threads=1, tidy=False)
        assert assert_true_claims(case, result) == (result.status != "infeasible")
        assert [score.name for score in result.details].count(name) == (result.parts is not None)
        statuses.add(result.status)
    assert {"optimal", "infeasible"} <= statuses <= {"optimal", "infeasible", "feasible"}


def test_cp_sat_and_the_tables_prove_a_deviation():
    for seed in range(500, 520):
        assert_proved(mixed_case(seed, LINEAR[::2] + FURTHER[:2]), method="cp-sat", tidy=False)
    for seed in range(200):
        case = ruled_case(seed, ["cut:length", "spread:b", *FURTHER[:2]])
        if not isinstance(case.parts, list) and not case.keep_together:
            assert_proved(case, method="treewidth", tidy=False)


def test_limits_that_were_copied_from_a_plan_can_be_met():
    asked = 0
    for seed in range(1000, 1070):
        case = mixed_case(seed)
        if (first := solved(case, tidy=False)) is None or not assert_true_claims(case, first):
            continue
        names, given = [name.lstrip("-") for name in FURTHER], isinstance(case.parts, list)
        scores = evenpart.check(
            case.graph, case.bounds, first.assignment, parts=case.parts if given else None,
            scores=names,
        ).scores  # fmt: skip
        floors = {"polsby_popper": scores.pop("polsby_popper")}
        result = replace(case, at_most=scores, at_least=floors).solve(threads=1, tidy=False)
        assert result.status in ("optimal", "feasible"), (seed, result.reason)
        asked += 1
    assert asked > 20


@pytest.mark.parametrize("name", ["deviation", "radius", "-polsby_popper", "inertia"])
def test_no_bound_passes_the_best_plan_though_it_knows_only_the_worst(name):
    useful = 0
    for seed in range(2000, 2120):
        case = mixed_case(seed, [])
        if not case.plans or case.keep_together:
            continue
        plans = sorted(case.plans, key=lambda plan: case.score(name, plan))
        plans = [plan for plan in plans if len(plan) == len(plans[-1])]
        parts = None if isinstance(case.parts, str) else case.parts
        goal = make_goal(make_request(case.graph, case.bounds, parts, **case.rules), name)
        (objective,), problem = goal.ranked, goal.instance.problem
        labels = goal.instance.vertex.copy()
        for label, units in enumerate(plans[-1].values()):
            labels[list(units)] = label
        ledger = objective_ledger(problem, objective, [], Plan.of(problem, labels), "")
        for turn in objective.provers(ledger, Budget(None), 1):
            sum(turn.engine)
        floor, least = objective.sign * objective.amount(ledger.floor), case.score(name, plans[0])
        assert floor <= least + 1e-12 * abs(least), seed
        useful += floor >= (0.9 * least if least > 0 else 100 * least)
    assert useful > 20


def test_the_search_alone_mostly_finds_the_best(monkeypatch):
    monkeypatch.setattr(portfolio, "PATIENCE", 3e6)
    hits = []
    for seed in range(3000, 3080):
        case = mixed_case(seed, [*FURTHER, "distance"])
        if case.plans and case.minimize and not isinstance(case.parts, str):
            result = solved(case, method="search", tidy=False)
            assert_true_claims(case, result)
            if result.assignment is not None:
                first, plans = case.minimize[0], filter(case.within_caps, case.plans)
                best = abs(min(case.score(first, plan) for plan in plans))
                hits.append(math.isclose(result.scores[first.lstrip("-")], best))
    assert sum(hits) >= 0.85 * len(hits) > 10


def test_squares_are_the_roundest_parts_and_have_the_least_radius(monkeypatch):
    monkeypatch.setattr(portfolio, "PATIENCE", 2e7)
    question, options = (town_map(10), {"@count": "0%"}, 4), {"method": "search", "threads": 1}
    result = evenpart.solve(*question, maximize="polsby_popper", **options)
    assert result.scores == {"polsby_popper": pytest.approx(math.pi / 4)}
    assert result.bound > result.scores["polsby_popper"]
    assert "polsby_popper is not proved greatest" in result.reason
    radius = evenpart.solve(*question, minimize="radius", **options).scores["radius"]
    assert radius == pytest.approx(8**0.5)


def test_maximize_ranks_first_and_a_sign_reverses_an_entry():
    question = town_map(3), {"@count": (1, 8)}, 2
    first = evenpart.solve(*question, minimize="deviation", maximize="polsby_popper")
    same = evenpart.solve(*question, maximize=["polsby_popper", "-deviation"])
    last = evenpart.solve(*question, minimize=["deviation", "-polsby_popper"])
    assert first.scores == same.scores != last.scores
    assert last.objective == "polsby_popper"
    assert 0 <= last.bound - last.scores["polsby_popper"] < 1e-6
    assert "or ties there with a larger Polsby-Popper score, as proved" in last.reason


def test_a_floor_that_cannot_be_met_says_what_can():
    question = town_map(2), {"@count": "0%"}, 2
    reason = evenpart.solve(*question, at_least={"polsby_popper": 0.7}).reason
    assert reason.startswith("No plan with 2 parts meets the floor, as proved by")
    assert "Polsby-Popper score of 0.6981317, so lower the floor on 'polsby_popper' to" in reason


def test_percentages_are_of_the_start_and_of_the_ideal():
    result = evenpart.solve(
        town_map(2), {"@count": (1, 3)}, 2, start=[1, 1, 2, 2],
        at_least={"polsby_popper": "90%"}, at_most={"deviation": "25%"},
    )  # fmt: skip
    assert result.details[0].floor == pytest.approx(0.9 * 2 * math.pi / 9)
    assert "The cap on deviation is 0: 25% of the ideal @count, 2." in result.notes
    assert "Floor" in str(result)


def test_a_deviation_is_exact_for_any_number_of_parts():
    result = evenpart.solve(path_of(*[1] * 103), {"w": (1, 2)}, "max", minimize="deviation")
    assert (result.parts, result.scores) == (103, {"deviation": 0})
    graph = path_of(*[1] * 100, 2)
    for cap, parts in ((100 / 101, 101), (0.99, 100)):
        assert (
            evenpart.solve(graph, {"w": (1, 2)}, "max", at_most={"deviation": cap}).parts == parts
        )


@pytest.mark.parametrize("distribution", ["recom", "tree"])
def test_limits_hold_in_chains(distribution):
    at_most, at_least = {"deviation": 60, "radius": 13}, {"polsby_popper": 0.33}
    plans = evenpart.sample_plans(
        MAP, {"a": "20%"}, 4, 24, distribution=distribution, steps=3, threads=1,
        at_most=at_most, at_least=at_least,
    )  # fmt: skip
    assert len({tuple(plan.values()) for plan in plans}) > 4
    for plan in plans:
        scores = evenpart.check(MAP, {"a": "20%"}, plan, scores=[*at_most, *at_least]).scores
        assert all(scores[name] <= cap for name, cap in at_most.items())
        assert scores["polsby_popper"] >= 0.33


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"maximize": "cut"}, "'cut' can only be lowered"),
        ({"at_least": {"radius": 1}}, "'radius' can only be lowered"),
        ({"minimize": "polsby_popper"}, "can only be raised. Use maximize"),
        ({"at_most": {"polsby_popper": 1}}, "can only be raised"),
        ({"maximize": "reock"}, "only measured"),
        ({"at_most": {"mean_median:a/a": -0.1}}, "only measured"),
        ({"at_most": {"-polsby_popper": 1}}, "without a sign"),
        ({"at_least": {"polsby_popper": math.inf}}, "must be finite"),
        ({"at_least": {"polsby_popper": -1}}, "The floor on 'polsby_popper' must be"),
        ({"at_least": {"polsby_popper": "90%"}}, "refers to the start"),
        ({"at_least": 3}, "at_least must map"),
        ({"minimize": ["cut", "-cut"]}, "both minimized and maximized"),
        ({"minimize": "radius:a"}, "takes no column"),
    ],
)
def test_wrong_ways_are_named(options, fault):
    with pytest.raises(evenpart.InputError, match=fault):
        evenpart.solve(MAP, {"a": "5%"}, 2, **options)


def test_a_part_that_could_have_no_perimeter_is_refused():
    columns = {"w": [1] * 3, "area": [1] * 3, "boundary_perim": [1, 0, 0]}
    graph = evenpart.Graph.from_edges(
        [(0, 1), (1, 2)], columns, edge_weights={"shared_perim": [0, 1]}
    )
    with pytest.raises(evenpart.InputError, match="unit 1 and unit 2 would have none"):
        evenpart.solve(graph, {"w": (1, 2)}, 2, maximize="polsby_popper")


@pytest.mark.parametrize(
    ("travel", "fault"),
    [
        (None, r"Part 2 \(B\) has no travel column"),
        ("far", "no column 'far'"),
        ("back", r"Part 2 \(B\): .* 'back' is negative for unit 1"),
        ("gap", "'gap' is missing for unit 0"),
        ("word", "'word' is not a number"),
        ([1, 2], "must be the name of a column"),
    ],
)
def test_bad_travel_is_named(travel, fault):
    graph = path_of(1, 1, near=[0, 1], back=[0, -1], gap=["", "1"], word=["a", "b"])
    parts = [evenpart.Part("A", travel="near"), evenpart.Part("B", travel=travel)]
    with pytest.raises(evenpart.InputError, match=fault):
        evenpart.solve(graph, {"w": (1, 1)}, parts, minimize="distance")


def test_travel_needs_no_positions_and_gets_the_transport_bound(monkeypatch):
    monkeypatch.setattr(portfolio, "PATIENCE", 3e7)
    rng, centres = random.Random(0), [0, 35, 1295]
    columns = {
        f"to {c}": [abs(v % 36 - c % 36) + 2 * abs(v // 36 - c // 36) for v in range(36 * 36)]
        for c in centres
    }
    columns["w"] = [rng.randint(1, 9) for _ in range(36 * 36)]
    graph = evenpart.Graph.from_edges(grid(36, 36).edges, columns)
    parts = [evenpart.Part(centre=c, travel=f"to {c}") for c in centres]
    for name in ("distance", "radius"):
        result = evenpart.solve(graph, {"w": "2%"}, parts, minimize=name, threads=1, tidy=False)
        assert result.scores[name] >= result.bound > 0.97 * result.scores[name]


def test_a_part_without_travel_goes_by_straight_lines_and_says_so():
    graph = path_of(1, 1, 1, x=[0, 3, 7], y=[0, 0, 0], far=[0, 5, 9])
    parts = [evenpart.Part("A", travel="far"), evenpart.Part("B", centre=2)]
    result = evenpart.solve(graph, {"w": (1, 2)}, parts, minimize="distance")
    assert (result.status, result.scores["distance"]) == ("optimal", 4)
    assert "mixes travel with straight lines, for B" in " ".join(result.notes)
