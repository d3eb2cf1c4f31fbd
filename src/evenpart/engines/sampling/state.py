"""The state of a chain, and the moves of vertices between two parts that keep its counts true."""

from typing import NamedTuple

from evenpart.arrays import Indices, Indices2D, Ints, Ints2D
from evenpart.engines.sampling.givens import Givens
from evenpart.kernels.jit import inlined, subroutine, wide
from evenpart.kernels.randomness import RandomState, below
from evenpart.kernels.trees import Places

# Places in `Chain.counters`. STALLED steps are those that ReCom gave up.
STEPS, STALLED, WORK, CUT = range(4)
# ReCom's step under way: an edge between its two parts, or -1, and what it has tried in vain.
LINK, TREES, REFUSED = range(4, 7)
# About as much work as a core does in a second. Work, unlike time, is the same in every run.
WORK_PER_SECOND = 200_000_000


class Chain(NamedTuple):
    label: Indices
    cut_edges: Places  # the first CUT entries, in no order
    place: Places  # of each cut edge in that list
    borders: Indices2D  # [part, later part]: the number of edges between them
    meetings: Indices2D  # [group, part]: the vertices in both
    values: Ints  # beside `Givens.limit`
    parent: Indices  # Cycle Walk's spanning tree of each part; -1 at its root
    sums: Ints2D  # [weight, vertex]: of the subtrees
    counters: Ints
    random: RandomState


@inlined
def random_cut_edge(chain: Chain) -> int:
    return wide(chain.cut_edges[below(chain.random, chain.counters[CUT])])


@inlined
def parts_across(given: Givens, chain: Chain, edge: int) -> tuple[int, int]:
    """The lower first."""
    one, other = wide(chain.label[given.edges[edge, 0]]), wide(chain.label[given.edges[edge, 1]])
    return min(one, other), max(one, other)


@inlined
def window(given: Givens, j: int, part: int, rest: int, total: int) -> tuple[int, int]:
    """What one part may have of two parts' total."""
    low = max(given.low[part, j], total - given.high[rest, j])
    return low, min(given.high[part, j], total - given.low[rest, j])


@inlined
def within_caps(given: Givens, chain: Chain) -> bool:
    within = True
    for cap in range(len(given.limit)):
        within &= chain.values[cap] <= given.limit[cap]
    return within


@subroutine
def exchange(given: Givens, chain: Chain, movers: Places, pair: int) -> None:
    """Each mover goes to the other of two parts, whose labels add up to `pair`.

    To do it again takes it back.
    """
    label, counters = chain.label, chain.counters
    for vertex in movers:
        old = wide(label[vertex])
        label[vertex] = new = pair - old
        for at in range(wide(given.start[vertex]), wide(given.start[wide(vertex) + 1])):
            across, edge = wide(label[given.neighbours[at]]), given.edge[at]
            chain.borders[min(old, across), max(old, across)] -= 1
            chain.borders[min(new, across), max(new, across)] += 1
            if across == old:
                chain.cut_edges[counters[CUT]], chain.place[edge] = edge, counters[CUT]
                counters[CUT] += 1
            elif across == new:
                counters[CUT] -= 1
                last = chain.cut_edges[chain.place[edge]] = chain.cut_edges[counters[CUT]]
                chain.place[last] = chain.place[edge]
            for cap in range(len(given.edge_cost)):
                gained = wide(across == old) - wide(across == new)
                chain.values[cap] += gained * given.edge_cost[cap, edge]
        for cap in range(len(given.first_group)):
            first, last = given.first_group[cap, vertex], given.first_group[cap, wide(vertex) + 1]
            for row in range(first, last):
                met = chain.meetings[given.group[row]]
                gained = wide(met[new] == 0) - wide(met[old] == 1)
                chain.values[len(given.edge_cost) + cap] += gained
                met[old] -= 1
                met[new] += 1
    counters[WORK] += 12 * len(movers)
