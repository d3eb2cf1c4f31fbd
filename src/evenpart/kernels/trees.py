"""Random spanning trees of a region: a few parts, taken out of the graph.

`gather` the parts, `draw_tree`, `sum_subtrees` to judge each edge as a cut, and `choose_subtree`.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenpart.arrays import Flags, Indices, Ints, Ints2D
from evenpart.kernels.jit import inlined, subroutine, wide
from evenpart.kernels.randomness import RandomState, below

# Unsigned, so that compiled code need not look for negative indices. Arithmetic needs `wide`, as
# Numba makes a float of a signed and an unsigned number.
Places = NDArray[np.uint32]
Places2D = Annotated[Places, 2]

# Places in `Region.counts`. From TIERS on it holds where each tier of edges ends; a tree takes all
# that it can of one tier before the next. The last ends with the last edge.
SIZE, TIERS, EDGES = 0, 1, -1


class Region(NamedTuple):
    """Vertices go by their places in `members`. A tree has its root at place 0."""

    members: Places
    local: Places  # the place of each vertex of the graph; stale outside the region
    ends: Places2D  # [edge, end]
    beyond: Places  # the vertex across each edge that leaves the parts gathered last
    component: Places  # union-find for Kruskal's algorithm
    degree: Places
    rank: Places  # the row of `ends` that leads to the parent; until then the XOR over all edges
    parent: Places
    order: Places  # children before parents, without the root
    sums: Ints2D  # [place, column]
    chosen: Flags
    counts: Ints


def empty_region(n: int, m: int, columns: int, tiers: int = 1) -> Region:
    """With room for n vertices and m edges."""
    members, local, component, degree, rank, parent, order = np.zeros((7, n + 1), np.uint32)
    return Region(
        members,
        local,
        np.empty((m, 2), np.uint32),
        np.empty(m, np.uint32),
        component,
        degree,
        rank,
        parent,
        order,
        sums=np.empty((n, columns), np.int64),
        chosen=np.empty(n, np.bool_),
        counts=np.zeros(TIERS + tiers, np.int64),
    )


@inlined
def gather(
    start: Indices | Places,
    neighbours: Indices | Places,
    label: Indices,
    region: Region,
    vertex: int,
    other_part: int,
) -> int:
    """Add a vertex's part, and another that touches it or is the same. Counts those `beyond`."""
    members, local, part = region.members, region.local, label[vertex]
    head = first = region.counts[SIZE]
    members[first], local[vertex] = vertex, first
    size, edges, leaving = first + 1, region.counts[EDGES], 0
    while head < size:
        vertex = wide(members[head])
        for at in range(wide(start[vertex]), wide(start[vertex + 1])):
            neighbour = np.uint32(neighbours[at])
            place = wide(local[neighbour])
            if place >= size or members[place] != neighbour:
                if label[neighbour] != part and label[neighbour] != other_part:
                    region.beyond[leaving] = neighbour
                    leaving += 1
                    continue
                place, members[size], local[neighbour] = size, neighbour, size
                size += 1
            if place > head or place < first:
                region.ends[edges, 0], region.ends[edges, 1] = head, place
                edges += 1
        head += 1
    region.counts[SIZE], region.counts[EDGES] = size, edges
    return leaving


@subroutine
def draw_tree(region: Region, random: RandomState) -> int:
    """Kruskal's algorithm on shuffled edges. Returns how many it looked at."""
    size, ends, component = region.counts[SIZE], region.ends, region.component
    degree, rank, order = region.degree, region.rank, region.order
    for place in range(size):
        component[place], degree[place], rank[place] = place, 0, 0
    at, missing = 0, size - 1
    for tier in range(TIERS, len(region.counts)):
        end = region.counts[tier]
        while at < end and missing > 0:
            pick = np.uint32(at + below(random, end - at))
            a, b = ends[pick, 0], ends[pick, 1]
            ends[pick, 0], ends[pick, 1], ends[at, 0], ends[at, 1] = ends[at, 0], ends[at, 1], a, b
            root_a, root_b = _root(component, a), _root(component, b)
            # Without a branch, which would be mispredicted half of the time.
            joins = wide(root_a != root_b)
            component[max(root_a, root_b)] = min(root_a, root_b)
            for tip in (a, b):
                degree[tip] += joins
                rank[tip] ^= at * joins
            missing -= joins
            at += 1
    # Peel off leaves, with `order` as their queue. A leaf's XOR of edges is its one edge.
    queued = 0
    degree[0] += 2  # the root is never a leaf
    for place in range(size):
        order[queued] = place
        queued += degree[place] == 1
    for peeled in range(size - 1):
        leaf = order[peeled]
        edge = rank[leaf]
        parent = np.uint32(ends[edge, 0] ^ ends[edge, 1] ^ leaf)
        region.parent[leaf], order[queued] = parent, parent
        rank[parent] ^= edge
        degree[parent] -= 1
        queued += degree[parent] == 1
    return at


@inlined
def _root(component: Places, place: np.uint32) -> np.uint32:
    """The first hops are taken unasked, as a hop costs less than a wrong guess about it."""
    root = component[component[component[place]]]
    while component[root] != root:
        component[root] = component[component[root]]
        root = component[root]
    component[place] = root
    return root


@inlined
def sum_subtrees(region: Region, columns: int) -> None:
    """The first columns of `sums` hold each member's own numbers, and then its subtree's."""
    for at in range(region.counts[SIZE] - 1):
        place = region.order[at]
        for column in range(columns):
            region.sums[region.parent[place], column] += region.sums[place, column]


@subroutine
def choose_subtree(region: Region, top: int) -> None:
    region.chosen[0] = False
    for at in range(region.counts[SIZE] - 2, -1, -1):
        place = region.order[at]
        region.chosen[place] = region.chosen[region.parent[place]] | (place == top)
