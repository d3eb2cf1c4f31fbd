"""Search for many clusters: connected sets of whole groups that each hold a whole number of parts.

A move merges a few neighbouring clusters and cuts a random tree of them wherever it can. Most moves
that succeed keep the number of clusters, so the search drifts until one more fits. Urgent vertices
steer the drift: they want to lie in clusters of few parts.
"""

import math
from typing import NamedTuple

from evenpart.arrays import Indices, Ints, Ints2D
from evenpart.engines.search.state import PARTS, WORK, State, WeightedGraph
from evenpart.engines.search.trees import TOKEN, VERTICES, WEIGHT, add_part, draw_summed_tree
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.kernels.randomness import below, uniform
from evenpart.kernels.trees import EDGES, SIZE, Region

FEWEST, MOST = range(2)
# The graph's last two weights have no bounds. Keys are random, so that their sum names a cluster.
URGENCY, KEY = -2, -1
ONE = 2**20  # the urgency that is worth one cluster


class Fit(NamedTuple):
    """What decides how many parts a cluster holds. The bounds are those of one part."""

    low: Ints
    high: Ints
    margin: Ints  # what a cluster keeps clear of its bounds, for each cut that will divide it
    parts: int
    banned: Ints  # the keys of clusters that would not divide, each at its remainder


class Clusters(NamedTuple):
    """A cluster's label is one of its vertices."""

    state: State  # `label`, `anchor`, and the number of clusters at PARTS
    holds: Ints2D  # [label, FEWEST or MOST]: its numbers of parts
    sums: Ints  # of `holds` over all clusters
    best: Indices  # the labels when there were most clusters
    best_holds: Ints2D
    cut: Ints2D  # scratch like `holds`, by the tree's vertex on top of each new cluster; else 0
    rest: Ints  # scratch for one row of weights


class Drift(NamedTuple):
    temperature: float  # in clusters
    skew: float  # the price of the logarithm of a cluster's size: small ones leave more choice
    widen: float  # the chance of merging one more cluster
    trees: int  # for each merger


@kernel
def drift(
    graph: WeightedGraph,
    fit: Fit,
    clusters: Clusters,
    region: Region,
    chosen: Drift,
    record: int,
    effort: int,
) -> int:
    """Returns the most clusters seen. If that beats the record, they are in `best`."""
    state = clusters.state
    state.counters[WORK] = 0
    while state.counters[WORK] < effort:
        if state.counters[PARTS] > record:
            record = state.counters[PARTS]
            for vertex in range(len(state.label)):
                clusters.best[vertex] = state.label[vertex]
                for end in range(2):
                    clusters.best_holds[vertex, end] = clusters.holds[vertex, end]
            state.counters[WORK] += len(state.label)
        region.counts[SIZE] = region.counts[EDGES] = 0
        label = wide(state.label[below(state.random, len(state.label))])
        fewest, most, merged, worth = clusters.sums[FEWEST], clusters.sums[MOST], 0, 0.0
        while label >= 0 and (merged < 2 or uniform(state.random) < chosen.widen):
            fewest -= clusters.holds[label, FEWEST]
            most -= clusters.holds[label, MOST]
            before, parts, urgency = region.counts[SIZE], clusters.holds[label, FEWEST], 0
            label = add_part(graph, state, region, label)
            for vertex in region.members[before : region.counts[SIZE]]:
                urgency += graph.weights[vertex, URGENCY]
            worth += _worth(region.counts[SIZE] - before, parts, urgency, chosen.skew)
            merged += 1
        worth += chosen.temperature * math.log(uniform(state.random))
        for _ in range(chosen.trees):
            state.counters[WORK] += draw_summed_tree(graph, region, state.random) + 10
            if _cut_tree(fit, clusters, region, fewest, most, chosen.skew) >= worth:
                state.counters[PARTS] -= merged
                clusters.sums[FEWEST], clusters.sums[MOST] = fewest, most
                _relabel(clusters, region)
                break
            if state.counters[WORK] > 2 * effort:
                break
    return record


@inlined
def _cut_tree(
    fit: Fit, clusters: Clusters, region: Region, fewest: int, most: int, skew: float
) -> float:
    """Cut off clusters from the leaves up, and return their worth.

    `fewest..most` are the parts that the clusters outside the region hold.
    """
    cut, sums, rest, worth = clusters.cut, region.sums, clusters.rest, 0.0
    size = region.counts[SIZE]
    for at in range(size):
        top = wide(region.order[at]) if at < size - 1 else wide(0)
        cut[top, FEWEST] = 0
        first, last = _holds(fit, sums[top, WEIGHT:])
        if first > last or sums[top, TOKEN] != 0:
            continue
        rest_first = rest_last = 0
        if top > 0:
            for j in range(len(rest)):
                rest[j] = sums[0, WEIGHT + j] - sums[top, WEIGHT + j]
            rest_first, rest_last = _holds(fit, rest)
        if rest_first > rest_last:
            continue
        if not fewest + first + rest_first <= fit.parts <= most + last + rest_last:
            continue
        cut[top, FEWEST], cut[top, MOST] = first, last
        fewest, most = fewest + first, most + last
        worth += _worth(sums[top, VERTICES], first, sums[top, URGENCY], skew)
        above = top
        while above > 0:
            above = wide(region.parent[above])
            for column in range(sums.shape[1]):
                sums[above, column] -= sums[top, column]
    return worth if cut[0, FEWEST] > 0 else -math.inf


@inlined
def _worth(size: int, parts: int, urgency: int, skew: float) -> float:
    return 1 - skew * math.log(size) - urgency / ONE * math.log(parts)


@inlined
def _holds(fit: Fit, totals: Ints) -> tuple[int, int]:
    """The fewest and the most parts of a cluster. The fewest is the larger if it is no cluster."""
    fewest, most = wide(1), fit.parts
    for j in range(len(fit.low)):
        margin = fit.margin[j]
        if fit.low[j] > 0:
            if totals[j] < fit.low[j]:
                return wide(1), wide(0)
            most = min(most, (totals[j] + margin) // (fit.low[j] + margin))
        if totals[j] > fit.high[j]:
            fewest = max(fewest, (totals[j] - margin - 1) // (fit.high[j] - margin) + 1)
        if fewest > most:
            return fewest, most
    key = totals[KEY]
    return fewest, wide(0) if fit.banned[key % len(fit.banned)] == key else most


@subroutine
def _relabel(clusters: Clusters, region: Region) -> None:
    state, size = clusters.state, region.counts[SIZE]
    for at in range(size - 1, -1, -1):
        member = wide(region.order[at]) if at < size - 1 else wide(0)
        vertex = region.members[member]
        if clusters.cut[member, FEWEST] == 0:
            state.label[vertex] = state.label[region.members[region.parent[member]]]
            continue
        state.label[vertex] = state.anchor[vertex] = vertex
        state.counters[PARTS] += 1
        for end in range(2):
            clusters.holds[vertex, end] = clusters.cut[member, end]
            clusters.sums[end] += clusters.cut[member, end]
