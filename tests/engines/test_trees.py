"""The tree routines that the search and ReCom share, against NetworkX."""

import networkx as nx
import numpy as np
import pytest
from numba import njit

from evenpart.arrays import adjacency_of
from evenpart.kernels.trees import (
    EDGES,
    SIZE,
    TIERS,
    choose_subtree,
    draw_tree,
    empty_region,
    gather,
    sum_subtrees,
)


@njit
def tree_of_two_parts(adjacency, label, region, vertices, first_tier, random):
    for vertex in vertices:
        leaving = gather(
            adjacency.start, adjacency.neighbours, label, region, vertex, label[vertex]
        )
    region.counts[TIERS] = first_tier
    draw_tree(region, random)
    sum_subtrees(region, 2)
    choose_subtree(region, 5)
    return leaving


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_spans_the_parts_and_sums_its_subtrees(seed):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 4))
    label = np.arange(32, dtype=np.int32) // 8
    region, first_tier = empty_region(32, len(grid.edges), columns=2, tiers=2), 12
    region.sums[:] = own = np.random.default_rng(seed).integers(10**12, size=(32, 2))
    adjacency = adjacency_of(32, np.array(grid.edges, np.int32))
    random = np.array([seed], np.uint64)
    leaving = tree_of_two_parts(adjacency, label, region, (9, 20), first_tier, random)

    members, ends = region.members[: region.counts[SIZE]], region.ends[: region.counts[EDGES]]
    assert sorted(np.sort(members[ends]).tolist()) == sorted(
        map(sorted, grid.subgraph(range(8, 24)).edges)
    )
    assert sorted(region.beyond[:leaving]) == [24, 25, 26, 27]
    tree = nx.DiGraph((int(region.parent[place]), place) for place in range(1, len(members)))
    assert nx.is_arborescence(tree)
    assert all(grid.has_edge(members[a], members[b]) for a, b in tree.edges)
    favoured = nx.Graph(ends[:first_tier].tolist())
    taken = sum(favoured.has_edge(*edge) for edge in tree.edges)
    assert taken == len(favoured) - nx.number_connected_components(favoured)
    for top in tree:
        assert (region.sums[top] == own[[top, *nx.descendants(tree, top)]].sum(axis=0)).all()
    assert set(np.flatnonzero(region.chosen[: len(members)])) == {5, *nx.descendants(tree, 5)}
