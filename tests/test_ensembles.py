"""`sample_plans` and `compare`: repeatability, rules, limits and warnings."""

import pickle
import weakref
from itertools import product

import networkx as nx
import numpy as np
import pytest

import evenpart
from evenpart import InputError, LimitReached, Part
from evenpart.engines.sampling import chains
from evenpart.ensembles.standings import Scorer, Standing
from evenpart.report.comparison.rows import _row

BOUNDS = {"pop": "10%"}
CHAINS = pytest.mark.parametrize("distribution", ["tree", "recom"])


@pytest.fixture(scope="module")
def grid():
    """Too large to list. `band` is a valid plan of four stripes."""
    network = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12))
    y, x = np.divmod(np.arange(144), 12)
    columns = {"pop": 10**12 * (x % 3), "x": x, "y": y, "county": x // 3 * 4 + y // 3}
    columns |= {"band": [f"b{row // 3}" for row in y], "dem": 11 - y, "rep": y}
    return evenpart.Graph.from_edges(list(network.edges), columns)


@pytest.fixture(autouse=True)
def no_listing(monkeypatch, request):
    if "grid" in request.fixturenames:
        monkeypatch.setattr("evenpart.ensembles.exact.listed_source", lambda *_: None)


def draw(graph, distribution="recom", parts=4, size=40, **more):
    more = {"steps": 10, "threads": 1, **more}
    return evenpart.sample_plans(graph, BOUNDS, parts, size, distribution=distribution, **more)


def rows(plans):
    return [plan.numbers.tolist() for plan in plans]


def test_uniform_plans_are_those_of_the_first_release():
    plans = evenpart.sample_plans(nx.path_graph(9), {"@count": (1, 4)}, 3, 3, 5)
    assert isinstance(plans, list)
    assert ["".join(map(str, plan.values())) for plan in plans] == [
        "111122223",
        "112222333",
        "111222333",
    ]
    assert pickle.loads(pickle.dumps(plans)).diagnostics.exact


@CHAINS
def test_the_seed_alone_decides(grid, distribution, monkeypatch):
    first = rows(draw(grid, distribution))
    assert rows(draw(grid, distribution, seed=1)) != first
    monkeypatch.setattr(chains, "WORK_PER_SECOND", 10**5)
    assert rows(draw(grid, distribution, threads=3)) == first


def test_a_cluster_has_a_chain_for_each_thread(grid):
    from distributed import Client

    local = {"processes": False, "protocol": "inproc://", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=1, threads_per_worker=5, set_as_default=False, **local) as client:
        plans = draw(grid, executor=client)
    assert plans.diagnostics.chains == 5
    assert rows(plans) == rows(draw(grid, threads=5))


@CHAINS
def test_chosen_steps_make_plans_worth_keeping(grid, distribution):
    found = draw(grid, distribution, size=400, steps=None).diagnostics
    assert (found.exact, found.chains, found.warnings) == (False, 4, ())
    assert found.effective_size > 150
    assert found.r_hat < 1.05
    assert "independent" not in str(found)
    assert "uniform" not in str(found)


def test_too_few_steps_or_plans_get_a_warning(grid):
    assert "--steps" in draw(grid, "tree", size=400, steps=1).diagnostics.warnings[0]
    assert "too small" in draw(grid, size=3).diagnostics.warnings[0]


def test_a_ring_that_no_chain_can_turn(monkeypatch):
    """Two of its three arcs can only be split as they were."""
    ring, bounds = nx.cycle_graph(12), {"@count": (4, 4)}
    exact = evenpart.sample_plans(ring, bounds, 3, 400, distribution="tree")
    assert np.unique(rows(exact), axis=0, return_counts=True)[1] == pytest.approx([100] * 4, abs=35)
    assert exact.diagnostics.warnings == ()
    monkeypatch.setattr("evenpart.ensembles.exact.listed_source", lambda *_: None)
    for distribution in ("tree", "recom"):
        stuck = evenpart.sample_plans(ring, bounds, 3, 40, distribution=distribution, threads=1)
        assert "stuck" in stuck.diagnostics.warnings[0]


def test_one_frozen_corner_gets_a_warning():
    network = nx.disjoint_union(nx.cycle_graph(24), nx.grid_2d_graph(4, 6))
    plans = evenpart.sample_plans(
        network, {"@count": (8, 8)}, 6, 200, distribution="recom", threads=1
    )
    assert "apart in 100% of one chain's plans" in plans.diagnostics.warnings[0]


def test_chains_that_find_no_move_give_up():
    """Only one split of this graph is balanced, and hardly any tree has it."""
    rng = np.random.default_rng(0)
    weights = rng.integers(10**11, 10**12, 24)
    weights[-1] += max(0, gap := weights[:12].sum() - weights[12:].sum())
    weights[0] += max(0, -gap)
    graph = evenpart.Graph.from_edges(list(nx.complete_graph(24).edges), {"w": weights})
    start = [1] * 12 + [2] * 12
    with pytest.raises(LimitReached, match="stuck"):
        evenpart.sample_plans(graph, {"w": "0%"}, 2, distribution="recom", start=start, threads=1)


def test_trees_favour_whole_counties_under_a_cap(grid):
    plans = draw(grid, at_most={"splits:county": 2})
    assert len(np.unique(rows(plans), axis=0)) > 20
    assert "favour whole" in plans.diagnostics.notes[0]


@pytest.mark.parametrize("caps", [{"change": 70 * 10**12}, {"inertia": 1.3e15}], ids=str)
def test_a_start_gives_its_names_and_any_cap_is_met(grid, caps):
    plans = draw(grid, size=4, start="band", at_most=caps)
    ((name, cap),) = caps.items()
    for plan in plans:
        assert sorted(plan.names) == ["b0", "b1", "b2", "b3"]
        assert evenpart.check(grid, BOUNDS, plan, start="band", scores=name).scores[name] <= cap


@CHAINS
def test_shares_and_held_units(grid, distribution):
    parts = [Part("North", share=2, holds=[0, 11]), Part("South", holds=[143]), Part("Rest")]
    plans = draw(grid, distribution, parts)
    assert len(np.unique(rows(plans), axis=0)) > 30
    assert all(evenpart.check(grid, BOUNDS, plan.named(), parts=parts) for plan in plans)


@CHAINS
def test_nothing_to_move_and_nothing_to_draw(grid, distribution):
    assert rows(draw(grid, distribution, 1, size=2)) == [[1] * 144] * 2
    assert draw(grid, distribution, size=0) == []
    none = draw(grid, distribution, 143)
    assert none == []
    assert "no valid plan" in none.diagnostics.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ({"distribution": "trees"}, "no distribution 'trees'"),
        ({"steps": 0}, "number of steps"),
        ({"steps": 10**30}, "at most"),
        ({"threads": 1.5}, "number of threads"),
        ({"executor": 3}, "Dask client"),
        ({"distribution": "uniform"}, "takes no steps"),
        ({"distribution": "uniform", "steps": None, "at_most": {"cut": 50}}, "takes no caps"),
        ({"distribution": "uniform", "steps": None, "parts": [Part(share=2), Part()]}, "'recom'"),
    ],
)
def test_refusals(grid, arguments, fault):
    with pytest.raises(InputError, match=fault):
        draw(grid, **arguments)


def test_limits(grid, ticking_clock):
    with pytest.raises(LimitReached, match="'tree' or 'recom'"):
        draw(grid, "uniform", steps=None, time_limit=2)
    with pytest.raises(LimitReached, match="memory limit"):
        draw(grid, size=10**6, memory_limit="10MB")


def test_a_comparison_is_of_the_plans_that_sampling_gives(grid):
    asked = {"scores": ["cut", "splits:county", "inertia"], "size": 60, "steps": 20, "threads": 1}
    found = evenpart.compare(grid, BOUNDS, "band", shares="dem/dem+rep", **asked)
    plans = draw(grid, size=60, steps=20)
    checked = [evenpart.check(grid, BOUNDS, plan, scores=asked["scores"]).scores for plan in plans]
    for name, standing in found.scores.items():
        assert standing.ensemble == pytest.approx([scores[name] for scores in checked])
    cuts = found.scores["cut"].ensemble
    assert found.scores["cut"].value == 36
    assert found.percentiles["cut"] == pytest.approx(
        50 * ((cuts < 36).mean() + (cuts <= 36).mean())
    )
    share, dem = found.shares["dem/dem+rep"], np.asarray(grid.columns["dem"])
    assert share.parts == ("b3", "b2", "b1", "b0")
    assert [rank.value for rank in share.ranks] == pytest.approx([1 / 11, 4 / 11, 7 / 11, 10 / 11])
    lowest = [min(dem[plan.numbers == k].mean() / 11 for k in range(1, 5)) for plan in plans]
    assert share.ranks[0].ensemble == pytest.approx(lowest)
    assert share.ranks[0].percentile < 5 < 95 < share.ranks[3].percentile
    assert share.majorities.value == 2
    assert "cut" in found.diagnostics.figures


def test_a_percentile_in_a_tail_is_marked_even_with_ties():
    for size, beyond, equal, sign in product((99, 150, 1000), range(13), range(25), (1, -1)):
        drawn = sign * np.repeat([1.0, 2, 3], [beyond, equal, size - beyond - equal])
        row = _row("cut", Standing.of("", sign * 2, drawn), False)
        percentile = row.standing.percentile
        assert 1 <= percentile <= 99 or row.unusual
        assert not (1 < percentile < 99 and row.unusual)


def test_a_plan_that_breaks_a_rule_is_compared_with_a_warning(grid):
    plan = [1] * 12 + [2] * 132
    found = evenpart.compare(grid, BOUNDS, plan, size=4, steps=2, threads=1)
    assert not found.verdict
    assert "breaks rules" in found.warnings[0]
    assert "Warning: The plan breaks rules" in str(found)


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ({"plan": [None] + [1] * 143}, "No part holds"),
        ({"parts": 3}, "has 4 parts"),
        ({"shares": "dem"}, "is not a ratio"),
        ({"shares": "dem/vots"}, "no column 'vots'"),
        ({"scores": "cuts"}, "Did you mean 'cut'"),
        ({"size": 0}, "size"),
        ({"plan": list(range(144))}, "no valid plan to compare with"),
    ],
)
def test_comparisons_that_are_refused(grid, arguments, fault):
    with pytest.raises(InputError, match=fault):
        evenpart.compare(grid, BOUNDS, **{"plan": "band", "threads": 1, **arguments})


def test_a_comparison_keeps_no_plans(grid, monkeypatch):
    monkeypatch.setattr(chains, "_MOST_LABELS", 20_000)

    seen, alive, score = [], [], Scorer.of

    def watched(self, plan):
        seen.append(weakref.ref(plan))
        if len(seen) % 100 == 0:
            alive.append(sum(each() is not None for each in seen))
        return score(self, plan)

    monkeypatch.setattr(Scorer, "of", watched)
    evenpart.compare(grid, BOUNDS, "band", size=2000, steps=1, threads=1)
    assert len(alive) == 20
    assert max(alive) < 300
