"""The trees of `kernels/trees.py` on the search's graph and state, with their work counted."""

from evenpart.engines.search.state import WORK, State, WeightedGraph
from evenpart.kernels.jit import subroutine, wide
from evenpart.kernels.randomness import RandomState, below
from evenpart.kernels.trees import (
    EDGES,
    SIZE,
    Region,
    draw_tree,
    empty_region,
    gather,
    sum_subtrees,
)

# Columns of `Region.sums`. Weight j is column WEIGHT + j.
VERTICES, TOKEN, WEIGHT = range(3)


def new_region(graph: WeightedGraph) -> Region:
    n, q = graph.weights.shape
    return empty_region(n, len(graph.neighbours) // 2, WEIGHT + q, 1)


@subroutine
def add_part(graph: WeightedGraph, state: State, region: Region, part: int) -> int:
    """Returns the part across a random one of its borders, or -1."""
    before, anchor = region.counts[EDGES], wide(state.anchor[part])
    leaving = gather(graph.start, graph.neighbours, state.label, region, anchor, part)
    state.counters[WORK] += 3 * (region.counts[EDGES] - before) + leaving + 4
    return wide(state.label[region.beyond[below(state.random, leaving)]] if leaving else -1)


@subroutine
def draw_summed_tree(graph: WeightedGraph, region: Region, random: RandomState) -> int:
    """Returns the work done."""
    draw_tree(region, random)
    for place in range(region.counts[SIZE]):
        vertex = region.members[place]
        region.sums[place, VERTICES] = 1
        region.sums[place, TOKEN] = graph.token[vertex] if len(graph.token) > 0 else 0
        for j in range(graph.weights.shape[1]):
            region.sums[place, WEIGHT + j] = graph.weights[vertex, j]
    sum_subtrees(region, region.sums.shape[1])
    return 3 * region.counts[EDGES] + 5 * region.counts[SIZE]
