"""Find the cheapest valid part at given prices, by branch and bound in whole numbers.

Each vertex in turn is the root, and is barred afterwards. A set grows from the root by taking a
neighbour in or, on the way back, barring it.
"""

from evenpart.arrays import Ints
from evenpart.engines.proofs.prices.knapsack import find_near, least_price, sift
from evenpart.engines.proofs.prices.subproblem import (
    CUT_SHORT,
    DEPTH,
    FLOOR,
    LEAST,
    LIMIT,
    NEAR,
    PRICE,
    ROOTS,
    SETS,
    STOP,
    WORK,
    Listing,
    Subproblem,
    bar,
    can_take,
)
from evenpart.kernels.jit import inlined, kernel, subroutine, wide

# Sifting pays once a branch has taken this much work for each vertex in reach.
_SIFT_AFTER = 20


@kernel
def list_cheapest(subproblem: Subproblem, listing: Listing, until: int) -> bool:
    """Go on until the work reaches `until`. Say whether all roots are done."""
    cursor = listing.cursor
    while cursor[WORK] < until:
        is_root = cursor[DEPTH] == 0
        if is_root:
            if cursor[ROOTS] == len(subproblem.prices):
                return True
            vertex = subproblem.by_ratio[0, cursor[ROOTS]]
            cursor[ROOTS] += 1
            cursor[LIMIT] = subproblem.threshold
            if not can_take(subproblem, listing, vertex):
                continue
            find_near(subproblem, listing, vertex)
        else:
            vertex = _next_vertex(subproblem, listing)
            if vertex >= 0 and cursor[WORK] > cursor[STOP]:
                cursor[LEAST] = min(cursor[LEAST], cursor[FLOOR])
                cursor[CUT_SHORT], vertex = 1, -1
        if vertex < 0:
            if _back_up(subproblem, listing) > _SIFT_AFTER * cursor[NEAR]:
                sift(subproblem, listing)
            continue
        listing.taken_at[cursor[DEPTH]] = cursor[WORK]
        bar(listing, vertex)
        _move(subproblem, listing, vertex, wide(1))
        if cursor[PRICE] < cursor[LIMIT] and _is_enough(subproblem, listing.totals):
            _record(subproblem, listing)
        if is_root:
            sift(subproblem, listing)
            cursor[FLOOR] = least_price(subproblem, listing).price
            cursor[STOP] = cursor[WORK] + subproblem.patience
    return False


@inlined
def _is_enough(subproblem: Subproblem, totals: Ints) -> bool:
    enough = True
    for j in range(len(totals)):
        enough &= totals[j] >= subproblem.low[j]
    return enough


@inlined
def _next_vertex(subproblem: Subproblem, listing: Listing) -> int:
    """The neighbour of the set with the best ratio, or -1 if growing is of no use."""
    cursor = listing.cursor
    if least_price(subproblem, listing).price < cursor[LIMIT]:
        for at in range(cursor[NEAR]):
            vertex = listing.near[0, at]
            if listing.touching[vertex] and can_take(subproblem, listing, vertex):
                cursor[WORK] += at // 2
                return vertex
        cursor[WORK] += cursor[NEAR] // 2
    return -1


@subroutine
def _move(subproblem: Subproblem, listing: Listing, vertex: int, sign: int) -> None:
    """Put a vertex into the set, or with sign -1 take it out."""
    listing.inside[vertex] = sign > 0
    listing.cursor[PRICE] += sign * subproblem.prices[vertex]
    listing.cursor[WORK] += 8
    for j in range(len(subproblem.low)):
        listing.totals[j] += sign * subproblem.weights[vertex, j]
    for at in range(subproblem.adjacency.start[vertex], subproblem.adjacency.start[vertex + 1]):
        listing.touching[subproblem.adjacency.neighbours[at]] += sign
    for at in range(subproblem.conflicts.start[vertex], subproblem.conflicts.start[vertex + 1]):
        listing.barred[subproblem.conflicts.neighbours[at]] += sign
    for triple in subproblem.triples[
        subproblem.triple_start[vertex] : subproblem.triple_start[vertex + 1]
    ]:
        paid = listing.held[triple] >= 2
        listing.held[triple] += sign
        if paid != (listing.held[triple] >= 2):
            listing.cursor[PRICE] += sign * subproblem.surcharges[triple]


@inlined
def _is_free(subproblem: Subproblem, vertex: int) -> bool:
    """Whether taking the vertex does no harm, so that no part is cheaper without it."""
    return (
        subproblem.packing
        and subproblem.prices[vertex] == 0
        and subproblem.conflicts.start[vertex] == subproblem.conflicts.start[vertex + 1]
        and subproblem.triple_start[vertex] == subproblem.triple_start[vertex + 1]
    )


@inlined
def _back_up(subproblem: Subproblem, listing: Listing) -> int:
    """Bar the vertex that was taken last, and forget what was decided after it. Return the work
    that was spent with it, or 0 if the root is done."""
    cursor = listing.cursor
    while True:
        vertex = listing.trail[cursor[DEPTH] - 1]
        if listing.inside[vertex]:
            _move(subproblem, listing, vertex, wide(-1))
            if cursor[DEPTH] == 1:
                cursor[DEPTH] = 0
                cursor[SETS] += listing.start[cursor[SETS] + 1] > 0
                return 0
            if not _is_free(subproblem, vertex):
                return cursor[WORK] - listing.taken_at[cursor[DEPTH] - 1]
        listing.barred[vertex] -= 1
        cursor[DEPTH] -= 1


@subroutine
def _record(subproblem: Subproblem, listing: Listing) -> None:
    """Keep the set as its root's cheapest. A packing is better off without its spare leaves."""
    cursor = listing.cursor
    cursor[LIMIT], cursor[LEAST] = cursor[PRICE], min(cursor[LEAST], cursor[PRICE])
    end, spare = listing.start[cursor[SETS]], 0
    if end + cursor[DEPTH] > len(listing.members):
        return
    for at in range(cursor[DEPTH] - 1, -1, -1):
        vertex = listing.trail[at]
        if not listing.inside[vertex]:
            continue
        is_spare = subproblem.packing and listing.touching[vertex] == 1
        for j in range(len(subproblem.low)):
            is_spare &= listing.totals[j] - subproblem.weights[vertex, j] >= subproblem.low[j]
        if is_spare:
            _move(subproblem, listing, vertex, wide(-1))
            listing.queue[spare] = vertex
            spare += 1
        else:
            listing.members[end] = vertex
            end += 1
    listing.start[cursor[SETS] + 1] = end
    for vertex in listing.queue[:spare]:
        _move(subproblem, listing, vertex, wide(1))
