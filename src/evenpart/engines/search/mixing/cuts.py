"""Spanning trees that keep like vertices and groups together, and the best edge to cut in one."""

import math
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats, Indices, Ints, Ints2D
from evenpart.engines.search.mixing.needs import Needs, needs_cost
from evenpart.engines.search.state import WORK, State, WeightedGraph
from evenpart.engines.search.trees import TOKEN, WEIGHT, draw_summed_tree
from evenpart.kernels.jit import subroutine, wide
from evenpart.kernels.randomness import uniform
from evenpart.kernels.trees import EDGES, SIZE, TIERS, Places2D, Region, empty_region, gather

_GRADES = 3  # of likeness, within groups and again between them
# Places in `Cutter.habits`.
LIKENESS, KEEPING, SPLIT_PRICE, NOISE = range(4)


class Cutter(NamedTuple):
    region: Region
    group: Indices  # of each vertex
    tone: Floats  # of each vertex
    appeal: Floats  # of each part: the chance that a border of it is taken
    habits: Floats
    unsorted: Places2D
    filled: Ints
    vertices: Indices  # of the region, and the labels that they are to get
    labels: Indices


def tones(graph: WeightedGraph, column: int) -> Floats:
    """A signed weight for each unit of the first weight, in standard deviations."""
    size = graph.weights[:, 0].astype(np.float64)
    tone = graph.weights[:, column] / (size + size.mean() / 10 + 1e-9)
    return tone / (tone.std() or 1.0)


def new_cutter(graph: WeightedGraph, group: Indices, tone: Floats, parts: int) -> Cutter:
    (n, q), m = graph.weights.shape, len(graph.neighbours) // 2
    region = empty_region(n, m, WEIGHT + q, 2 * _GRADES)
    vertices, labels = np.zeros((2, n), np.int32)
    scratch = region.ends.copy(), np.zeros(2 * _GRADES, np.int64), vertices, labels
    return Cutter(region, group, tone, np.ones(parts), np.zeros(4), *scratch)


@subroutine
def draw_biased_tree(
    graph: WeightedGraph, state: State, cutter: Cutter, vertex: int, other_part: int
) -> None:
    """Edges between groups come last. Before them come those between unlike vertices."""
    region, filled, random = cutter.region, cutter.filled, state.random
    region.counts[SIZE] = region.counts[EDGES] = 0
    gather(graph.start, graph.neighbours, state.label, region, vertex, other_part)
    edges, tiers = region.counts[EDGES], region.beyond
    likeness = cutter.habits[LIKENESS] * uniform(random) ** 2
    keeping = _GRADES * (uniform(random) < cutter.habits[KEEPING])
    for tier in range(len(filled)):
        filled[tier] = 0
    for edge in range(edges):
        cutter.unsorted[edge, 0], cutter.unsorted[edge, 1] = region.ends[edge]
        u, v = region.members[region.ends[edge, 0]], region.members[region.ends[edge, 1]]
        grade = likeness * abs(cutter.tone[u] - cutter.tone[v]) + uniform(random)
        grade += keeping * (state.label[u] != state.label[v])
        tiers[edge] = min(_GRADES - 1, int(grade)) + _GRADES * (cutter.group[u] != cutter.group[v])
        filled[tiers[edge]] += 1
    end = 0
    for tier in range(len(filled)):
        filled[tier], end = end, end + filled[tier]
        region.counts[TIERS + tier] = end
    for edge in range(edges):
        at = filled[tiers[edge]]
        region.ends[at, 0], region.ends[at, 1] = cutter.unsorted[edge, 0], cutter.unsorted[edge, 1]
        filled[tiers[edge]] += 1
    state.counters[WORK] += draw_summed_tree(graph, region, random) + 2 * edges
    # What the first part holds, for `best_cut`.
    filled[0] = 0
    for place in range(region.counts[SIZE] if len(graph.token) > 0 else 0):
        if state.label[region.members[place]] != other_part:
            filled[0] += graph.token[region.members[place]]


@subroutine
def best_cut(
    state: State, needs: Needs, cutter: Cutter, trial: Ints2D, pair: tuple[int, int], most: float
) -> tuple[int, int]:
    """The top of a subtree, and its part, that cost the least. -1 if none costs at most `most`."""
    region, sums, best, inner = cutter.region, cutter.region.sums, wide(-1), wide(-1)
    tokens = cutter.filled[0], sums[0, TOKEN] - cutter.filled[0]
    for top in range(1, region.counts[SIZE]):
        vertex, above = region.members[top], region.members[region.parent[top]]
        for j in range(trial.shape[1]):
            trial[0, j] = sums[top, WEIGHT + j]
            trial[1, j] = sums[0, WEIGHT + j] - sums[top, WEIGHT + j]
        own = wide(state.label[vertex])
        extra = cutter.habits[SPLIT_PRICE] * (cutter.group[vertex] == cutter.group[above])
        for turn in range(2):
            part = own if turn == 0 else pair[0] + pair[1] - own
            as_now = turn == 0 and state.label[above] != own and trial[0, 0] == state.totals[own, 0]
            if as_now or sums[top, TOKEN] != tokens[wide(part != pair[0])]:
                continue
            cost = extra + needs_cost(needs, part, trial, wide(0))
            if cost > most:
                continue
            cost += needs_cost(needs, pair[0] + pair[1] - part, trial, wide(1))
            if cost < most:
                cost += cutter.habits[NOISE] * (turn - math.log(uniform(state.random)))
                if cost < most:
                    best, inner, most = wide(top), part, cost
    state.counters[WORK] += (2 + len(needs.column)) * region.counts[SIZE]
    return best, inner
