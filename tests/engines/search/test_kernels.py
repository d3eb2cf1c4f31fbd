"""Sums kept move by move, against recomputation."""

import networkx as nx
import numpy as np
import pytest
from brute_force import finish, problem_of

import evenpart
from evenpart.engines.search.coarsen import coarsen
from evenpart.engines.search.greedy import greedy_labels
from evenpart.engines.search.starts import Starts
from evenpart.engines.search.tuning import MANY_PARTS, Schedule
from evenpart.problem.problem import Plan

NETWORKS = [
    nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(12, 20)),
    nx.random_labeled_tree(150, seed=1),
    nx.star_graph(40),
    nx.gnm_random_graph(80, 300, seed=2),
    nx.disjoint_union(nx.cycle_graph(50), nx.ladder_graph(30)),
]


def starts_on(network, seed):
    rng, n = np.random.default_rng(seed), len(network)
    weights = {"a": rng.integers(0, 1000, n), "b": rng.integers(0, 3, n)}
    lengths = {"length": rng.integers(0, 9, network.number_of_edges())}
    graph = evenpart.Graph.from_edges(list(network.edges), weights, edge_weights=lengths)
    bounds = {"a": f"{weights['a'].sum() // 9}+-30%", "b": (2, n)}
    problem = problem_of(graph, bounds, edge_weight="length")
    return Starts(problem, False, rng)


def assert_consistent(network, problem, partition, parts):
    plan = Plan.of(problem, partition.labels)
    assert (plan.parts, plan.cut, problem.admits(plan)) == (parts, partition.cut, partition.valid)
    assert np.array_equal(plan.totals, partition.totals)
    for part in range(parts):
        assert nx.is_connected(network.subgraph(np.flatnonzero(plan.labels == part).tolist()))
    return plan


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("seed", range(3))
def test_every_kind_of_move_keeps_sums_and_connectivity(network, seed):
    starts = starts_on(network, seed)
    targets = starts.targets(9)
    penalties = targets.penalties(len(network), MANY_PARTS.pull, MANY_PARTS.charge)
    for start in (starts.ragged(targets, penalties), starts.compact(targets, penalties, 4)):
        partition = finish(start)
        assert_consistent(network, starts.problem, partition, 9)
        for tree_chance in (0.0, 1.0, 0.5):
            schedule = Schedule(20, 3.0, 1.0, 0.01, 0.1)
            found = finish(partition.anneal(schedule, 10**9))
            assert found is None or starts.problem.admits(Plan.of(starts.problem, found))
            assert_consistent(network, starts.problem, partition, 9)
            finish(partition.repair(MANY_PARTS.settings._replace(tree_chance=tree_chance), 100_000))
            plan = assert_consistent(network, starts.problem, partition, 9)
    for parts in (8, 10):
        resized = finish(
            starts.resized(
                plan, starts.targets(parts), starts.targets(parts).penalties(len(network), 0.1, 0.1)
            )
        )
        assert_consistent(network, starts.problem, resized, parts)


@pytest.mark.parametrize("network", NETWORKS)
def test_coarsening_is_a_contraction_of_connected_chunks(network):
    starts = starts_on(network, 0)
    level = coarsen(
        starts.graph,
        np.ones(len(network), np.int32),
        np.array([2500, 9]),
        starts.problem.components[1],
        starts.rng,
    )
    expected, coarse = starts.problem.contracted(level.chunk, len(level.size)), level.graph
    assert len(level.size) < len(network)
    assert np.array_equal(coarse.weights, expected.weights)
    tails = np.repeat(np.arange(len(level.size)), np.diff(coarse.start))
    arcs = sorted(
        arc for arc in zip(tails, coarse.neighbours, coarse.cost, strict=True) if arc[0] < arc[1]
    )
    assert arcs == list(zip(*expected.edges.T, expected.edge_cost, strict=True))
    for chunk in range(len(level.size)):
        assert nx.is_connected(network.subgraph(np.flatnonzero(level.chunk == chunk).tolist()))


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("low", [[1500, 0], [0, 0], [4000, 9]])
def test_greedy_parts_are_connected_and_reach_the_lower_bounds(network, low):
    starts = starts_on(network, 0)
    labels = greedy_labels(starts.graph, np.array(low))
    plan = Plan.of(starts.problem, labels)
    assert (plan.totals >= low).all()
    for part in range(plan.parts):
        assert nx.is_connected(network.subgraph(np.flatnonzero(labels == part).tolist()))


def test_pressing_makes_a_rough_draft_valid():
    starts = starts_on(NETWORKS[0], 0)
    targets = starts.targets(9)
    rough = finish(
        starts.ragged(starts.targets(10), starts.targets(10).penalties(len(NETWORKS[0]), 1.0, 3.0))
    )
    labels = starts.allocation.merged(Plan.of(starts.problem, rough.labels), 1)
    partition = starts.partition(labels, targets.penalties(len(labels), 1.0, 3.0))
    before = partition.valid
    finish(partition.press(starts.problem.edges))
    assert_consistent(NETWORKS[0], starts.problem, partition, 9)
    assert (before, partition.valid) == (False, True)
