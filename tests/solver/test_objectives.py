"""Each objective: its move costs against recomputation, its wording and its faults."""

import math
import random
from pathlib import Path

import geopandas
import numpy as np
import pytest
from brute_force import finish, grid
from made_up_maps import path_of, town_map

import evenpart
from evenpart.checker.labels import Labelling
from evenpart.checker.scores import score
from evenpart.engines.search.anneal_costs import Growth, anneal_costs
from evenpart.engines.search.coarsen import chunks_in
from evenpart.engines.search.costs.costing import Costing
from evenpart.engines.search.partition import Partition
from evenpart.engines.search.starts import Starts
from evenpart.engines.search.walk import Tariff, new_walk
from evenpart.model.request import make_request
from evenpart.model.start import start_from
from evenpart.solver import portfolio
from evenpart.solver.goal import make_goal

PRICED = ["cut", "change", "splits:county", "distance", "inertia:@count", "shape", "variance:x,a"]
PRICED += ["-polsby_popper"]


MAP = town_map()


@pytest.mark.parametrize("name", PRICED)
def test_running_values_match_recomputation_on_every_level(name):
    start = start_from(MAP, list(MAP.columns["old"]))
    goal = make_goal(make_request(MAP, {"a": "2%"}, 3, start, keep_together="block"), name)
    (objective,), problem, rng = goal.ranked, goal.instance.problem, np.random.default_rng(0)
    starts = Starts(problem, False, rng)
    targets = starts.targets(3)
    levels, labels = finish(starts.coarsened(finish(starts.grown(targets)), 1, targets, 30))
    assert len(levels) > 2
    for level, chunk in zip(levels[::-1], chunks_in(levels)[::-1], strict=True):
        vertex, before = chunk[objective.vertex], labels
        penalties = targets.penalties(len(labels))
        penalties.per_miss[:] /= 10
        partition = Partition(level.graph, labels, penalties, rng)
        costing = Costing([objective], level.graph, chunk, 3, smooths=False)
        costs, off, one = costing.of(partition.state), np.zeros(1), np.ones(1)
        walk = new_walk(partition, costs, Tariff(costs.per_move(), one, off, off))
        growth = Growth(1.0, 1.0, 1.0, 1.0, 0.0, one, costs.per_move(), np.zeros(1, np.int64))
        with partition.opened(None):
            anneal_costs(walk, growth, 20)
        labels = partition.labels
        assert (labels != before).any()
        if hasattr(objective, "power"):  # its centres lag behind, so they are made afresh
            costs = costing.of(partition.state)
        named = labels[vertex] if name != "change" else costs.marks[0][labels[vertex]]
        plan = Labelling(start.names if name == "change" else range(3), named.astype(np.int64))
        checked = score(goal.instance.request, plan, objective.spelt)
        exact = objective.amount(1) * costs.value[0], checked
        assert exact[0] == pytest.approx(exact[1], rel=0.01 if name == "distance" else 1e-9)
        labels = labels[level.chunk]


def test_squares_are_the_best_shapes_and_have_the_least_inertia(monkeypatch):
    monkeypatch.setattr(portfolio, "PATIENCE", 1e7)
    graph, options = town_map(10), {"method": "search", "threads": 1}
    shape = evenpart.solve(graph, {"@count": "0%"}, 4, minimize="shape", **options)
    inertia = evenpart.solve(graph, {"@count": "0%"}, 4, minimize="inertia", **options)
    assert shape.scores == {"shape": pytest.approx(4 / math.pi)}
    assert inertia.scores == {"inertia": pytest.approx(400)}


def test_a_list_never_gives_up_an_earlier_objective(monkeypatch):
    monkeypatch.setattr(portfolio, "PATIENCE", 1e7)
    seen, ranks = [], ["splits:county", "shape", "spread"]
    result = evenpart.solve(
        MAP, {"a": "5%"}, 5, minimize=ranks, method="search", threads=1, progress=seen.append
    )
    history = [[round(each.scores[name], 9) for name in ranks] for each in seen if each.scores]
    assert [row[0] for row in history] == sorted((row[0] for row in history), reverse=True)
    assert history[-1][0] == min(history)[0] < history[0][0]
    assert history[-1][1] < next(row for row in history if row[0] == history[-1][0])[1]
    assert result.scores == pytest.approx(
        evenpart.check(MAP, {"a": "5%"}, result.assignment, scores=ranks).scores
    )


def test_the_most_parts_under_a_cap():
    result = evenpart.solve(grid(2, 30), {"a": (4, None)}, "max", at_most={"cut": 9})
    assert (result.status, result.parts, result.scores) == ("optimal", 5, {"cut": 8})


def test_a_cap_that_cannot_be_met_says_what_can():
    result = evenpart.solve(grid(4, 4), {"a": "0%"}, 2, at_most={"cut": 3})
    assert result.status == "infeasible"
    assert result.reason.startswith("No plan with 2 parts meets the cap, as proved by")
    assert "so raise the cap on 'cut' to 4," in result.reason


def test_the_reason_names_every_rank():
    result = evenpart.solve(
        town_map(3), {"@count": (3, 6)}, "max", minimize=["splits:county", "cut"]
    )
    assert result.reason.startswith(
        "3 parts with 2 county splits and a cut of 6; no plan has more parts, or as many with "
        "fewer county splits, or ties there with a smaller cut, as proved by"
    )


def test_an_edge_column_after_the_colon_equals_edge_weight():
    graph = evenpart.Graph.from_edges(
        [(0, 1), (1, 2)], {"a": [1] * 3}, edge_weights={"km": [2.5, 0.5]}
    )
    spelt = evenpart.solve(graph, {"a": (1, 2)}, 2, minimize="cut:km")
    assert (spelt.cut, spelt.scores, spelt.objective, spelt.bound) == (
        0.5,
        {"cut:km": 0.5},
        "cut:km",
        0.5,
    )


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"minimize": "intertia"}, "Did you mean 'inertia'"),
        ({"minimize": "splits"}, "needs a column"),
        ({"minimize": "splits:"}, "names no column"),
        ({"minimize": "splits:state"}, "no column 'state'"),
        ({"minimize": "variance"}, "needs columns"),
        ({"minimize": "variance:a,flat"}, "'flat' is 7 for every unit"),
        ({"minimize": "variance:county"}, "'county'"),
        ({"minimize": "shape:a"}, "takes no column"),
        ({"minimize": {"cut", "shape"}}, "or a list"),
        ({"at_most": {"cut": -1}}, "0 or more"),
        ({"at_most": 13}, "must map"),
    ],
)
def test_bad_objectives_are_named(options, fault):
    with pytest.raises(evenpart.InputError, match=fault):
        evenpart.solve(MAP, {"a": "5%"}, 2, **options)


@pytest.mark.parametrize(
    ("name", "fault"), [("distance", "where its units lie"), ("shape", "'area'")]
)
def test_missing_positions_and_shapes_are_named(name, fault):
    with pytest.raises(evenpart.InputError, match=fault):
        evenpart.solve(grid(2, 2), {"a": "0%"}, 2, minimize=name)


def test_scores_agree_on_a_projected_map_and_the_same_map_in_degrees():
    degrees = geopandas.read_file(Path(__file__).parents[2] / "examples" / "georgia.geojson")
    plan, names = (
        1 + (degrees.index >= 60) + (degrees.index >= 90),
        ["distance", "inertia", "shape"],
    )
    scores = [
        evenpart.check(degrees.to_crs(crs), {"pop": "50%"}, list(plan), scores=names).scores
        for crs in (4326, 26917, 2240, 3857)  # degrees, metres, feet, and Web Mercator
    ]
    assert scores[1:] == [pytest.approx(scores[0], rel=0.005)] * 3


def test_a_progress_function_that_interrupts_at_every_plan_loses_none():
    def stop(progress):
        if progress.parts:
            raise KeyboardInterrupt

    result = evenpart.solve(path_of(1, 1, 2), {"w": (2, 2)}, 2, threads=1, progress=stop)
    assert dict(result.assignment) == {0: 1, 1: 1, 2: 2}


def test_a_reason_tells_two_objectives_of_one_kind_apart():
    result = evenpart.solve(path_of(1, 1), {"w": (1, 1)}, 2, minimize=["cut", "cut:road"])
    assert result.reason.startswith("2 parts with a cut of 1 and a cut (road) of 0.5;")


def test_a_reason_does_not_round_noise_up():
    graph = path_of(1, 1, x=[0, 0.1], y=[0, 0])
    result = evenpart.solve(graph, {"w": (2, 2)}, 1, minimize="inertia")
    assert result.scores["inertia"] > 0.01
    assert "an inertia of 0.01;" in result.reason
    assert evenpart.solve(graph, {"w": (2, 2)}, 1, at_most={"inertia": 0.01}).status == "feasible"


def test_spread_refuses_shares_too_fine_to_compare_but_is_still_reported():
    graph, rng = path_of(*[1] * 24), random.Random(0)
    parts = [evenpart.Part(share=1 + rng.random(), holds=[v]) for v in range(24)]
    with pytest.raises(evenpart.InputError, match="Round them to fewer digits"):
        evenpart.solve(graph, {"w": (1, 1)}, parts, minimize="spread")
    each = [1 / part.share for part in parts]
    result = evenpart.solve(graph, {"w": (1, 1)}, parts, threads=1)
    assert result.spread == pytest.approx(max(each) - min(each))


def test_a_cap_beyond_all_floats_is_none():
    assert evenpart.solve(path_of(1, 1), {"w": (1, 1)}, 2, at_most={"cut": 10**400}).cut == 1


@pytest.mark.parametrize("weight", [7, 8, 9, 10, 11])
def test_a_spread_with_float_shares_meets_the_cap_that_was_copied_from_it(weight):
    parts = [evenpart.Part(share=1 / 3, holds=[0]), evenpart.Part(share=0.7, holds=[1])]
    question = path_of(weight, 1), {"w": (1, None)}, parts
    spread = evenpart.solve(*question, threads=1).spread
    assert evenpart.solve(*question, at_most={"spread": spread}, threads=1).spread == spread
    less = math.nextafter(spread, 0)
    assert evenpart.solve(*question, at_most={"spread": less}, threads=1).status == "infeasible"


@pytest.mark.parametrize(
    ("objective", "odd", "cause"),
    [
        ("variance:x", -1.79e308, "'x' is too large for unit 1"),
        ("inertia", -1.79e308, "'x' is too large for unit 1"),
        ("variance:x", 1e-200, "'x' varies too little"),
    ],
)
def test_numbers_that_cannot_be_squared_are_refused(objective, odd, cause):
    graph = path_of(1, 1, 1, x=[0, odd, 0], y=[0, 1, 2])
    with pytest.raises(evenpart.InputError, match=cause):
        evenpart.solve(graph, {"w": (1, 2)}, 2, minimize=objective)


def test_parts_may_be_made_from_the_rows_of_a_table_with_blanks():
    parts = [evenpart.Part(np.int64(7), centre=np.float64(1)), evenpart.Part(np.nan, centre=np.nan)]
    result = evenpart.solve(path_of(1, 1), {"w": (1, 1)}, parts, minimize="cut")
    assert repr(result.names) == "{1: 7, 2: 2}"
    assert dict(result.assignment) == {0: 2, 1: 1}
