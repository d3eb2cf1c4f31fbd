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
from evenpart.kernels.bits import lowest_bit
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.kernels.randomness import RandomState, below, uniform
from evenpart.kernels.trees import EDGES, SIZE, Region

FEWEST, MOST, WHICH = range(3)
# The graph's last weights. HOLDERS counts the parts that hold a vertex, or if parts are unequal has
# a bit for each. Keys are random, so that their sum names a cluster.
SIZES, HOLDERS, URGENCY, KEY = range(-4, 0)
_SUBSETS_TRIED = 4
ONE = 2**20  # the urgency that is worth one cluster


class Fit(NamedTuple):
    """What decides how many parts a cluster holds. The bounds are those of one part."""

    low: Ints
    high: Ints
    margin: Ints  # what a cluster keeps clear of its bounds, for each cut that will divide it
    own_low: Ints2D  # [part, weight], if parts are unequal; or else no rows
    own_high: Ints2D
    parts: int
    banned: Ints  # the keys of clusters that would not divide, each at its remainder


class Clusters(NamedTuple):
    """A cluster's label is one of its vertices."""

    state: State  # `label`, `anchor`, and the number of clusters at PARTS
    holds: Ints2D  # [label, column]: its numbers of parts, and WHICH as bits if they are unequal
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
                for column in range(3):
                    clusters.best_holds[vertex, column] = clusters.holds[vertex, column]
            state.counters[WORK] += len(state.label)
        region.counts[SIZE] = region.counts[EDGES] = 0
        label = wide(state.label[below(state.random, len(state.label))])
        fewest, most, merged, worth = clusters.sums[FEWEST], clusters.sums[MOST], 0, 0.0
        pool = wide(0)
        while label >= 0 and (merged < 2 or uniform(state.random) < chosen.widen):
            fewest -= clusters.holds[label, FEWEST]
            most -= clusters.holds[label, MOST]
            pool |= clusters.holds[label, WHICH]
            before, parts, urgency = region.counts[SIZE], clusters.holds[label, FEWEST], 0
            label = add_part(graph, state, region, label)
            for vertex in region.members[before : region.counts[SIZE]]:
                urgency += graph.weights[vertex, URGENCY]
            worth += _worth(region.counts[SIZE] - before, parts, urgency, chosen.skew)
            merged += 1
        worth += chosen.temperature * math.log(uniform(state.random))
        for _ in range(chosen.trees):
            state.counters[WORK] += draw_summed_tree(graph, region, state.random) + 10
            if _cut_tree(fit, clusters, region, (fewest, most), pool, chosen.skew) >= worth:
                state.counters[PARTS] -= merged
                clusters.sums[FEWEST], clusters.sums[MOST] = fewest, most
                _relabel(clusters, region)
                break
            if state.counters[WORK] > 2 * effort:
                break
    return record


@inlined
def _cut_tree(
    fit: Fit, clusters: Clusters, region: Region, outside: tuple[int, int], pool: int, skew: float
) -> float:
    """Cut off clusters from the leaves up, and return their worth.

    `outside` are the fewest and most parts of the other clusters, and `pool` the region's own.
    """
    cut, sums, rest, worth = clusters.cut, region.sums, clusters.rest, 0.0
    (fewest, most), size = outside, region.counts[SIZE]
    for at in range(size):
        top = wide(region.order[at]) if at < size - 1 else wide(0)
        cut[top, FEWEST] = 0
        totals, which = sums[top, WEIGHT:], pool
        if sums[top, TOKEN] != 0:
            continue
        first, last = (wide(1), wide(1)) if pool else _holds(fit, totals)
        if first > last or _is_banned(fit, totals):
            continue
        for j in range(len(rest)):
            rest[j] = sums[0, WEIGHT + j] - totals[j]
        if top > 0 and _is_banned(fit, rest):
            continue
        if pool:
            if top > 0:
                which = _some_of(fit, pool, totals, rest, clusters.state.random)
            first = last = _count_if_fitting(fit, which, totals)
            if first <= 0:
                continue
        else:
            rest_first, rest_last = _holds(fit, rest) if top > 0 else (wide(0), wide(0))
            in_all = fewest + first + rest_first <= fit.parts <= most + last + rest_last
            if rest_first > rest_last or not in_all:
                continue
        cut[top, FEWEST], cut[top, MOST], cut[top, WHICH], pool = first, last, which, pool ^ which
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
    return fewest, most


@inlined
def _is_banned(fit: Fit, totals: Ints) -> bool:
    return fit.banned[totals[KEY] % len(fit.banned)] == totals[KEY]


@subroutine
def _some_of(fit: Fit, pool: int, totals: Ints, rest: Ints, random: RandomState) -> int:
    """Random parts of the pool that fit the totals while the others fit the rest; or 0."""
    for _ in range(_SUBSETS_TRIED):
        which, free = totals[HOLDERS], pool & ~(totals[HOLDERS] | rest[HOLDERS])
        count = _count_if_fitting(fit, which, totals)
        while count == 0 and free != 0:
            later = free & -1 << below(random, fit.parts)
            bit = 1 << lowest_bit(later if later else free)
            which, free = which | bit, free ^ bit
            count = _count_if_fitting(fit, which, totals)
        if count > 0 and _count_if_fitting(fit, pool ^ which, rest) > 0:
            return which
    return wide(0)


@subroutine
def _count_if_fitting(fit: Fit, which: int, totals: Ints) -> int:
    """The number of these parts, or 0 if they are too few for the totals, or -1 if too many."""
    too_few, count = which == 0, wide(0)
    for j in range(fit.own_low.shape[1]):
        low, high, left, count = -fit.margin[j], fit.margin[j], which, wide(0)
        while left:
            part, left, count = lowest_bit(left), left & (left - 1), count + 1
            low += fit.own_low[part, j] + fit.margin[j] * (fit.own_low[part, j] > 0)
            high += min(fit.own_high[part, j] - fit.margin[j], totals[j] - high)
        if low > totals[j] or count > totals[SIZES]:
            return wide(-1)
        too_few |= high < totals[j]
    return wide(0) if too_few else count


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
        for column in range(3):
            clusters.holds[vertex, column] = clusters.cut[member, column]
        for end in (FEWEST, MOST):
            clusters.sums[end] += clusters.cut[member, end]
