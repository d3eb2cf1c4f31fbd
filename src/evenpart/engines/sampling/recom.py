"""ReCom (DeFord, Duchin and Solomon), with the choices that GerryChain 1.0 makes by default.

Any two neighbouring parts are as likely to be merged as any others. Minimum spanning trees of
random weights are drawn until one has a balanced cut, and its heaviest such edge is cut. A move
that breaks a cap is not a step.
"""

from typing import NamedTuple

import numpy as np

from evenpart.engines.sampling.givens import Givens
from evenpart.engines.sampling.state import (
    LINK,
    REFUSED,
    STALLED,
    STEPS,
    TREES,
    WORK,
    Chain,
    exchange,
    parts_across,
    random_cut_edge,
    window,
    within_caps,
)
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.kernels.randomness import below
from evenpart.kernels.trees import (
    EDGES,
    SIZE,
    TIERS,
    Places,
    Places2D,
    Region,
    choose_subtree,
    draw_tree,
    empty_region,
    gather,
    sum_subtrees,
)

# Where GerryChain would fail or run for ever, the step is given up and the plan stays.
MOST_TREES, MOST_REFUSED = 10_000, 1_000
# A step pauses only after so many trees, so the chain does not depend on where slices end.
_TREES_AT_ONCE = 50


class Merger(NamedTuple):
    """Room to redraw two parts."""

    region: Region
    unsorted: Places2D  # the region's edges: both ends, and the tier
    cuts: Places  # twice the top of a subtree, plus 1 if it goes to the second part
    movers: Places  # the vertices that the chosen cut moves


def new_merger(given: Givens) -> Merger:
    n, m = len(given.start) - 1, len(given.edges)
    region = empty_region(n, m, columns=1, tiers=len(given.own_group) + 1)
    cuts, movers = np.empty((2, 2 * n), np.uint32)
    return Merger(region, np.empty((m, 3), np.uint32), cuts, movers)


@kernel
def recombine(given: Givens, chain: Chain, merger: Merger, steps: int, work: int) -> None:
    """Go on until either counter reaches its limit."""
    counters, region = chain.counters, merger.region
    while counters[STEPS] < steps and counters[WORK] < work:
        if counters[LINK] < 0:
            counters[LINK], counters[TREES] = _random_pair(given, chain), 0
        first, second = _merge(given, chain, merger)
        found = 0
        for _ in range(_TREES_AT_ONCE):
            counters[WORK] += 2 * draw_tree(region, chain.random) + 2 * region.counts[SIZE]
            counters[TREES] += 1
            found = _balanced_cuts(given, chain, merger, first, second)
            if found > 0:
                break
        done = False
        if found > 0:
            movers = _movers(given, chain, merger, _heaviest(chain, merger, found), second)
            exchange(given, chain, merger.movers[:movers], first + second)
            done, counters[LINK] = within_caps(given, chain), -1
            if not done:
                exchange(given, chain, merger.movers[:movers], first + second)
                counters[REFUSED] += 1
        if done or counters[TREES] >= MOST_TREES or counters[REFUSED] >= MOST_REFUSED:
            counters[STEPS] += 1
            counters[STALLED] += not done
            counters[LINK], counters[REFUSED] = -1, 0


@inlined
def _random_pair(given: Givens, chain: Chain) -> int:
    """An edge between parts, each kept with a chance of one in the length of their border."""
    while True:
        link = random_cut_edge(chain)
        if below(chain.random, wide(chain.borders[parts_across(given, chain, link)])) == 0:
            return link


@subroutine
def _merge(given: Givens, chain: Chain, merger: Merger) -> tuple[int, int]:
    """Make the region of the two parts that the step's edge joins, and return those."""
    region, link = merger.region, given.edges[chain.counters[LINK]]
    first, second = wide(chain.label[link[0]]), wide(chain.label[link[1]])
    region.counts[SIZE] = region.counts[EDGES] = 0
    gather(given.start, given.neighbours, chain.label, region, wide(link[0]), second)
    chain.counters[WORK] += 2 * region.counts[EDGES] + 50
    if len(given.own_group) > 0:
        _sort_by_tier(given, region, merger.unsorted[: region.counts[EDGES]])
    return first, second


@inlined
def _sort_by_tier(given: Givens, region: Region, unsorted: Places2D) -> None:
    """An edge's tier is the number of capped groupings whose border it crosses."""
    for at in range(len(unsorted)):
        a, b, tier = region.ends[at, 0], region.ends[at, 1], 0
        for cap in range(len(given.own_group)):
            group = given.own_group[cap]
            tier += group[region.members[a]] != group[region.members[b]]
        unsorted[at, 0], unsorted[at, 1], unsorted[at, 2] = a, b, tier
    filled = 0
    for tier in range(len(given.own_group) + 1):
        for at in range(len(unsorted)):
            if unsorted[at, 2] == tier:
                region.ends[filled, 0], region.ends[filled, 1] = unsorted[at, 0], unsorted[at, 1]
                filled += 1
        region.counts[TIERS + tier] = filled


@subroutine
def _balanced_cuts(given: Givens, chain: Chain, merger: Merger, first: int, second: int) -> int:
    """List the cuts of the tree that leave both parts within bounds, and count them.

    Most trees have none, which the first weight alone usually shows.
    """
    region, cuts, found = merger.region, merger.cuts, 0
    size, sums = region.counts[SIZE], region.sums[:, 0]
    for j in range(len(given.weights)):
        for place in range(size):
            sums[place] = given.weights[j, region.members[place]]
        sum_subtrees(region, wide(1))
        chain.counters[WORK] += size
        low, high = window(given, wide(j), first, second, sums[0])
        if j == 0:
            for place in range(1, size):
                for side, total in ((0, sums[place]), (1, sums[0] - sums[place])):
                    cuts[found] = 2 * place + side
                    found += (low <= total) & (total <= high)
        else:
            candidates, found = found, 0
            for at in range(candidates):
                cut = cuts[found] = wide(cuts[at])
                total = sums[0] - sums[cut >> 1] if cut & 1 else sums[cut >> 1]
                found += (low <= total) & (total <= high)
        if found == 0:
            break
    return found


@subroutine
def _movers(given: Givens, chain: Chain, merger: Merger, cut: int, second: int) -> int:
    """Fill in the vertices that a cut moves, and count them."""
    region, size = merger.region, merger.region.counts[SIZE]
    choose_subtree(region, cut >> 1)
    count, to_first = 0, cut & 1 == 0
    for _ in range(2):
        count = 0
        for place in range(size):
            vertex = merger.movers[count] = region.members[place]
            count += region.chosen[place] ^ to_first != (chain.label[vertex] == second)
        if 2 * count <= size or not given.alike:
            break
        to_first = not to_first  # the same plan, for less work
    return count


@inlined
def _heaviest(chain: Chain, merger: Merger, found: int) -> int:
    """If either part may have the subtree, a coin decides."""
    best, heaviest, coin = 0, -1, below(chain.random, wide(2))
    for at in range(found):
        cut = wide(merger.cuts[at])
        weight = 2 * wide(merger.region.rank[cut >> 1]) + ((cut ^ coin) & 1)
        if weight > heaviest:
            best, heaviest = cut, weight
    return best
