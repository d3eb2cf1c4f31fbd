"""What the search for the cheapest part reads, and its state."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Adjacency, Flags, Ints, Ints2D
from evenpart.kernels.jit import inlined

NEVER = 2**61  # the price of what cannot be had
# The cursor. LEAST is proved: no valid part with a finished root costs less.
WORK, LEAST, SETS, CUT_SHORT, ROOTS, DEPTH, NEAR, PRICE, LIMIT, FLOOR, STOP = range(11)


class Subproblem(NamedTuple):
    """The graph at one set of prices."""

    adjacency: Adjacency
    conflicts: Adjacency  # pairs that may not share a part
    weights: Ints2D
    low: Ints
    high: Ints
    prices: Ints
    triple_start: Ints  # vertex v counts in each of `triples[triple_start[v]:triple_start[v + 1]]`
    triples: Ints
    surcharges: Ints  # of each triple: paid by a part in which it counts twice or more
    packing: bool  # there is no upper bound, and no negative price
    sizes: Ints2D  # [weight, vertex]: the weight shifted down, so that products with prices fit
    shifts: Ints
    by_ratio: Ints2D  # [weight]: the vertices by price over size
    lengths: Ints  # no part that is wanted holds a path whose vertices are longer than `radius`
    radius: int
    threshold: int  # parts that cost less are wanted
    patience: int  # the work after which a root is given up


class Listing(NamedTuple):
    barred: Ints  # the number of reasons why each vertex cannot be taken
    touching: Ints  # its neighbours in the set
    inside: Flags
    trail: Ints  # the vertices taken or barred, in order
    taken_at: Ints  # beside `trail`: the work when the vertex was taken
    totals: Ints
    held: Ints  # how often each triple counts in the set
    lengths: Ints  # scratch for shortest paths, like the next three
    distance: Ints
    queue: Ints
    queued: Flags
    near: Ints2D  # `by_ratio`, of the vertices in the root's reach
    start: Ints  # part i, the cheapest of its root, is `members[start[i]:start[i + 1]]`
    members: Ints
    cursor: Ints


def new_listing(subproblem: Subproblem, gone: Flags) -> Listing:
    n, q = subproblem.weights.shape
    cursor = np.zeros(STOP + 1, np.int64)
    cursor[LEAST] = subproblem.threshold
    return Listing(
        barred=gone.astype(np.int64),
        touching=np.zeros(n, np.int64),
        inside=np.zeros(n, np.bool_),
        trail=np.zeros(n, np.int64),
        taken_at=np.zeros(n, np.int64),
        totals=np.zeros(q, np.int64),
        held=np.zeros(len(subproblem.surcharges), np.int64),
        lengths=np.full(n, NEVER, np.int64),
        distance=np.full(n, NEVER, np.int64),
        queue=np.zeros(n, np.int64),
        queued=np.zeros(n, np.bool_),
        near=np.zeros((q, n), np.int64),
        start=np.zeros(n + 2, np.int64),
        members=np.empty(32 * n, np.int64),
        cursor=cursor,
    )


@inlined
def can_take(subproblem: Subproblem, listing: Listing, vertex: int) -> bool:
    if listing.barred[vertex]:
        return False
    if subproblem.packing:
        return listing.cursor[PRICE] + subproblem.prices[vertex] < listing.cursor[LIMIT]
    fits = True
    for j in range(len(subproblem.low)):
        fits &= listing.totals[j] + subproblem.weights[vertex, j] <= subproblem.high[j]
    return fits


@inlined
def bar(listing: Listing, vertex: int) -> None:
    listing.trail[listing.cursor[DEPTH]] = vertex
    listing.barred[vertex] += 1
    listing.cursor[DEPTH] += 1
