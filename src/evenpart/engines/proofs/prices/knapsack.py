"""Bound the price of any part that holds a set, by a knapsack of the vertices in reach."""

from typing import NamedTuple

from evenpart.arrays import Ints
from evenpart.engines.proofs.prices.subproblem import (
    LIMIT,
    NEAR,
    NEVER,
    PRICE,
    WORK,
    Listing,
    Subproblem,
    bar,
    can_take,
)
from evenpart.kernels.jit import inlined, subroutine


class _Knapsack(NamedTuple):
    price: int
    weight: int
    cost: int  # of the vertex that is taken in part
    size: int


@inlined
def find_near(subproblem: Subproblem, listing: Listing, root: int) -> None:
    """List the vertices in reach of the root."""
    distance = listing.distance
    distance[root], listing.trail[0] = subproblem.lengths[root], root
    _reach(subproblem, listing, subproblem.lengths, listing.trail[:1], subproblem.radius)
    for j in range(len(subproblem.low)):
        count = 0
        for vertex in subproblem.by_ratio[j]:
            listing.near[j, count] = vertex
            count += distance[vertex] < NEVER
        listing.cursor[NEAR] = count
    for vertex in listing.near[0, : listing.cursor[NEAR]]:
        distance[vertex] = NEVER
    listing.cursor[WORK] += len(distance) // 2


@subroutine
def least_price(subproblem: Subproblem, listing: Listing) -> _Knapsack:
    """What any valid part that holds the set costs at least: the best of one knapsack for each
    weight, in which vertices may be taken in part and need not touch."""
    cursor, best = listing.cursor, _Knapsack(-NEVER, 0, 0, 1)
    for j in range(len(subproblem.low)):
        shift, price, seen, last_cost, last_size = subproblem.shifts[j], cursor[PRICE], 0, 0, 1
        # Each size may have been rounded down, by less than 1.
        need = ((subproblem.low[j] - listing.totals[j]) >> shift) - (cursor[NEAR] if shift else 0)
        room = (subproblem.high[j] - listing.totals[j]) >> shift
        for vertex in listing.near[j, : cursor[NEAR]]:
            seen += 1
            if can_take(subproblem, listing, vertex):
                cost, size = subproblem.prices[vertex], subproblem.sizes[j, vertex]
                wanted = room if cost < 0 else need
                if cost >= 0 and need <= 0:
                    break
                if size >= wanted and size > 0:
                    price, need, last_cost, last_size = price + cost * wanted // size, 0, cost, size
                    break
                price, need, room = price + cost, need - size, room - size
        cursor[WORK] += 4 + seen
        if need > 0 or price > best.price:
            best = _Knapsack(price if need <= 0 else NEVER, j, last_cost, last_size)
    return best


@subroutine
def sift(subproblem: Subproblem, listing: Listing) -> None:
    """Bar the vertices that cost too much to reach, for as long as that raises the knapsack.

    A vertex with a worse ratio than the knapsack's last adds the difference to the price, and so
    does each one on the way to it.
    """
    cursor, before = listing.cursor, -NEVER
    near, first_triple = listing.near[0, : cursor[NEAR]], subproblem.triple_start
    while True:
        knapsack = least_price(subproblem, listing)
        if knapsack.price >= cursor[LIMIT] or knapsack.price == before:
            return
        before, sizes = knapsack.price, subproblem.sizes[knapsack.weight]
        for vertex in near:
            if can_take(subproblem, listing, vertex):
                extra = subproblem.prices[vertex] * knapsack.size - knapsack.cost * sizes[vertex]
                listing.lengths[vertex] = max(0, extra) // knapsack.size
                for at in range(first_triple[vertex], first_triple[vertex + 1]):
                    triple = subproblem.triples[at]
                    if listing.held[triple] == 1:  # half, as a path may take both
                        listing.lengths[vertex] += subproblem.surcharges[triple] // 2
            elif listing.inside[vertex]:
                listing.distance[vertex] = 0
        _reach(subproblem, listing, listing.lengths, near, cursor[LIMIT] - 1 - knapsack.price)
        for vertex in near:
            if listing.distance[vertex] == NEVER and not listing.barred[vertex]:
                bar(listing, vertex)
            listing.distance[vertex] = listing.lengths[vertex] = NEVER
        cursor[WORK] += 8 * len(near)


@subroutine
def _reach(
    subproblem: Subproblem, listing: Listing, lengths: Ints, among: Ints, radius: int
) -> None:
    """Extend the distances that some vertices have, by shortest paths up to `radius`."""
    start, neighbours, _ = subproblem.adjacency
    distance, queue, n = listing.distance, listing.queue, len(listing.queue)
    first = last = 0
    for vertex in among:
        if distance[vertex] < NEVER:
            queue[last] = vertex
            last += 1
    while first < last:
        vertex = queue[first % n]
        listing.queued[vertex] = False
        first += 1
        for at in range(start[vertex], start[vertex + 1]):
            other = neighbours[at]
            length = distance[vertex] + lengths[other]
            if length <= radius and length < distance[other] and not listing.barred[other]:
                distance[other] = length
                if not listing.queued[other]:
                    queue[last % n], listing.queued[other] = other, True
                    last += 1
    listing.cursor[WORK] += 16 * last
