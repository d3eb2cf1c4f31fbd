"""Sums kept move by move, against recomputation."""

import networkx as nx
import numpy as np
import pytest

import evenpart
from evenpart.model.bounds import resolve_bounds
from evenpart.model.problem import Plan
from evenpart.search.coarsen import coarsen
from evenpart.search.greedy import greedy_labels
from evenpart.search.settings import MANY_PARTS, Schedule
from evenpart.search.site import Site
from evenpart.solver.terms import make_terms

NETWORKS = [
    nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(12, 20)),
    nx.random_labeled_tree(150, seed=1),
    nx.star_graph(40),
    nx.gnm_random_graph(80, 300, seed=2),
    nx.disjoint_union(nx.cycle_graph(50), nx.ladder_graph(30)),
]


def site_on(network, seed):
    rng, n = np.random.default_rng(seed), len(network)
    weights = {"a": rng.integers(0, 1000, n), "b": rng.integers(0, 3, n)}
    lengths = {"length": rng.integers(0, 9, network.number_of_edges())}
    graph = evenpart.Graph.from_edges(list(network.edges), weights, edge_weights=lengths)
    bounds = resolve_bounds(graph, {"a": f"{weights['a'].sum() // 9}+-30%", "b": (2, n)}, None)
    problem = make_terms(graph, bounds, "length").problem
    return Site(problem, problem.edge_cost[problem.adjacency.edge], False, rng)


def finish(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def assert_consistent(network, problem, draft, parts):
    plan = Plan.of(problem, draft.labels)
    assert (plan.parts, plan.cut, problem.admits(plan)) == (parts, draft.cut, draft.valid)
    assert np.array_equal(plan.totals, draft.totals)
    for part in range(parts):
        assert nx.is_connected(network.subgraph(np.flatnonzero(plan.labels == part).tolist()))
    return plan


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("seed", range(3))
def test_every_kind_of_move_keeps_sums_and_connectivity(network, seed):
    site = site_on(network, seed)
    target = site.target(9)
    aim = MANY_PARTS.aim(target, len(network))
    for start in (site.ragged(target, aim), site.compact(target, aim, 4)):
        draft = finish(start)
        assert_consistent(network, site.problem, draft, 9)
        for tree_share in (0.0, 1.0, 0.5):
            schedule = Schedule(20, 3.0, 1.0, 0.01, 0.1)
            found = finish(draft.anneal(schedule, 10**9))
            assert found is None or site.problem.admits(Plan.of(site.problem, found))
            assert_consistent(network, site.problem, draft, 9)
            finish(draft.repair(MANY_PARTS.style._replace(tree_share=tree_share), 100_000))
            plan = assert_consistent(network, site.problem, draft, 9)
    for parts in (8, 10):
        resized = finish(site.resized(plan, site.target(parts), aim))
        assert_consistent(network, site.problem, resized, parts)


@pytest.mark.parametrize("network", NETWORKS)
def test_coarsening_is_a_contraction_of_connected_clusters(network):
    site = site_on(network, 0)
    level = coarsen(site.terrain, np.ones(len(network), np.int32), np.array([2500, 9]), site.rng)
    expected, coarse = site.problem.contracted(level.cluster, len(level.size)), level.terrain
    assert len(level.size) < len(network)
    assert np.array_equal(coarse.weights, expected.weights)
    tails = np.repeat(np.arange(len(level.size)), np.diff(coarse.start))
    arcs = sorted(
        arc for arc in zip(tails, coarse.neighbours, coarse.cost, strict=True) if arc[0] < arc[1]
    )
    assert arcs == list(zip(*expected.edges.T, expected.edge_cost, strict=True))
    for cluster in range(len(level.size)):
        assert nx.is_connected(network.subgraph(np.flatnonzero(level.cluster == cluster).tolist()))


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("low", [[1500, 0], [0, 0], [4000, 9]])
def test_greedy_parts_are_connected_and_reach_the_lower_bounds(network, low):
    site = site_on(network, 0)
    labels = greedy_labels(site.terrain, np.array(low))
    plan = Plan.of(site.problem, labels)
    assert (plan.totals >= low).all()
    for part in range(plan.parts):
        assert nx.is_connected(network.subgraph(np.flatnonzero(labels == part).tolist()))


def test_pressing_makes_a_rough_draft_valid():
    site = site_on(NETWORKS[0], 0)
    target = site.target(9)
    rough = finish(site.ragged(site.target(10), target.aim(len(NETWORKS[0]), 1.0, 3.0)))
    labels = site.shares.merged(Plan.of(site.problem, rough.labels), 1)
    draft = site.draft(labels, target, rough.aim)
    before = draft.valid
    finish(draft.press(site.problem.edges))
    assert_consistent(NETWORKS[0], site.problem, draft, 9)
    assert (before, draft.valid) == (False, True)
