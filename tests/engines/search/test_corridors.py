"""Borders that move to minimum cuts."""

import networkx as nx
import numpy as np
import pytest
from brute_force import finish, grid, problem_of

import evenpart
from evenpart.engines.search.partition import Partition, holding_still
from evenpart.engines.search.starts import Starts
from evenpart.problem.problem import Plan


def random_map(rng):
    edges = grid(12, 12).edges
    edges = edges[
        (rng.random(len(edges)) < 0.8) | (edges[:, 1] - edges[:, 0] == 1) | (edges[:, 0] % 12 == 0)
    ]
    top = rng.choice([3, 10**12])
    weights = {name: rng.integers(0, top, 144) for name in "ab"}
    return evenpart.Graph.from_edges(
        edges, weights, edge_weights={"c": rng.integers(0, top, len(edges))}
    )


def test_a_move_keeps_every_rule_and_never_lengthens_the_border():
    gains = 0
    for seed in range(60):
        rng, parts = np.random.default_rng(seed), 2 + seed % 4
        problem = problem_of(random_map(rng), {"a": "30%", "b": "50%"}, parts, "c")
        starts = Starts(problem, False, rng)
        targets, frozen = starts.targets(parts), rng.random(144) < 0.05 * (seed % 2)
        before = Plan.of(problem, finish(starts.grown(targets)))
        penalties = targets.penalties(144, 0.0, 0.0)
        partition = Partition(holding_still(starts.graph, frozen), before.labels, penalties, rng)
        gained = finish(partition.cut_corridors(1 + seed % 7))
        after = Plan.of(problem, partition.labels)
        assert (partition.cut, partition.totals.tolist()) == (after.cut, after.totals.tolist())
        assert after.cut <= before.cut
        assert gained.any() == (after.cut < before.cut)
        assert (after.labels[frozen] == before.labels[frozen]).all()
        assert (after.labels[partition.state.anchor] == np.arange(parts)).all()
        assert (after.totals >= np.minimum(before.totals, targets.low)).all()
        assert (after.totals <= np.maximum(before.totals, targets.high)).all()
        network = nx.empty_graph(144)
        network.add_edges_from(e for e in problem.edges.tolist() if len(set(after.labels[e])) == 1)
        assert nx.number_connected_components(network) == parts
        gains += gained.any()
    assert gains > 40


@pytest.mark.parametrize(("bound", "column"), [("40%", 13), ("0%", 10)])
def test_a_border_finds_the_cheapest_line_that_the_balance_allows(bound, column):
    edges = grid(6, 20).edges
    crossed = np.where(edges[:, 1] - edges[:, 0] == 1, edges[:, 1] % 20, -1)
    cost = np.select([crossed == 13, crossed == 10], [1, 3], 5)
    graph = evenpart.Graph.from_edges(edges, {"a": [1] * 120}, edge_weights={"c": cost})
    starts = Starts(problem_of(graph, {"a": bound}, 2, "c"), False, np.random.default_rng(0))
    rows, columns = np.divmod(np.arange(120), 20)
    zigzag = (columns >= 9 + 2 * (rows % 2)).astype(np.int32)
    partition = starts.partition(zigzag, starts.targets(2).penalties(120, 0.0, 0.0))
    finish(partition.cut_corridors(6))
    assert (partition.labels == (columns >= column)).all()
