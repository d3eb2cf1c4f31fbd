"""Peel listed parts off the graph, shortest border first, to bound the sum of a plan's borders.

The listed parts of a plan come first in that order. Each other part has a border above the list's
limit, and the last part is whatever is left.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Ints, Ints2D
from evenpart.engines.proofs.peeling.graph import (
    ArcGraph,
    Flood,
    Sets,
    border_of_part,
    first_member,
    fits,
    holds,
    new_flood,
    overlap,
    set_of,
    take_piece,
)
from evenpart.engines.proofs.peeling.workers import DEPTH, FOUND
from evenpart.kernels.bits import lowest_bit
from evenpart.kernels.jit import inlined, kernel, subroutine, wide

# Further places in `Peeled.state`. Sums of borders above WANTED are of no more interest.
WANTED, BEST, EFFORT, EXITS, EXITS_BORDER = range(2, 7)
_PLANS_AT_ONCE = 64


class Listed(NamedTuple):
    sets: Sets  # sorted by border
    charge: Ints  # of each arc
    whole: Ints  # both charges of its edge
    limit: int
    scale: int  # the borders of a plan add up to its cut times this
    # If not negative, every plan with a sum from here up is wanted, and not just a better one.
    every_from: int


class Peeled(NamedTuple):
    """The state of the search. At depth d, that many parts are off."""

    rest: Ints2D  # the set that is left
    spent: Ints  # the sum of the borders
    reach: Ints  # the options hold every later part in the rest with a border up to this
    options: Indices  # one stretch for each depth
    at: Ints  # the option being tried
    end: Ints  # of the stretch
    floors: Ints2D  # (parts, parts): the i-th longest border in the rest is at least this
    found: Ints2D  # the parts but one of each plan. The least sum so far is BEST.
    exits: Indices  # the first EXITS arcs leave the last rest, and add up to EXITS_BORDER
    cut_off: Ints  # for each listed part, both charges of its border; -1 until needed
    uncovered: Ints
    totals: Ints
    flood: Flood
    state: Ints
    stride: int  # between first parts


def new_peeled(graph: ArcGraph, listed: Listed, first: int, stride: int, wanted: int) -> Peeled:
    (n, q), parts, size = graph.weights.shape, graph.parts, len(listed.sets.border)
    everything = set_of(np.ones(n, np.bool_))
    rows = min(parts, size + 2)
    peeled = Peeled(
        rest=np.tile(everything, (rows, 1)),
        spent=np.zeros(rows, np.int64),
        reach=np.full(rows, listed.limit, np.int64),
        options=np.empty(size * rows, np.int32),
        at=np.full(rows, first - stride, np.int64),
        end=np.full(rows, size, np.int64),
        floors=np.zeros((rows, parts), np.int64),
        found=np.zeros((_PLANS_AT_ONCE, parts - 1), np.int64),
        exits=np.zeros(len(graph.head), np.int32),
        cut_off=np.full(size, -1, np.int64),
        uncovered=everything,
        totals=np.zeros(q, np.int64),
        flood=new_flood(graph),
        state=np.array([0, 0, wanted, np.iinfo(np.int64).max, 0, 0, 0], np.int64),
        stride=stride,
    )
    peeled.options[:size] = np.arange(size)
    return peeled


@kernel
def peel(graph: ArcGraph, listed: Listed, peeled: Peeled, allowed: int) -> int:
    """Lower WANTED below every sum that a plan might have. DEPTH is -1 at the end."""
    state, members, borders = peeled.state, listed.sets.members, listed.sets.border
    depth, state[EFFORT] = state[DEPTH], 0
    if depth == 0 and peeled.at[0] < 0:
        _find_floors(graph, listed, peeled, wide(0), wide(0))
    while depth >= 0 and state[EFFORT] < allowed and state[FOUND] < len(peeled.found):
        peeled.at[depth] += 1 if depth else peeled.stride
        at, left = peeled.at[depth], graph.parts - depth
        state[EFFORT] += 3 + members.shape[1] // 2
        if at >= peeled.end[depth] or not _within(peeled, depth, left, borders[peeled.options[at]]):
            depth -= 1
            continue
        part = peeled.options[at]
        for word in range(members.shape[1]):
            peeled.rest[depth + 1, word] = peeled.rest[depth, word] & ~members[part, word]
        peeled.spent[depth + 1] = peeled.spent[depth] + borders[part]
        if left == 2:
            _finish(graph, listed, peeled, depth + 1)
        elif _open(graph, listed, peeled, depth + 1, borders[part]):
            depth += 1
    state[DEPTH] = depth
    return state[EFFORT]


@inlined
def _within(peeled: Peeled, depth: int, left: int, shortest: int) -> bool:
    """Whether the parts left can be cheap enough, if none has a border below `shortest`."""
    room = peeled.state[WANTED] - peeled.spent[depth]
    for place in range(left):
        if room < 0:
            return False
        room -= max(shortest, peeled.floors[depth, place])
    return room >= 0


@inlined
def _allow(peeled: Peeled, total: int, scale: int) -> None:
    """A plan may have this sum, so no higher bound can come of this search."""
    peeled.state[WANTED] = min(peeled.state[WANTED], (total - 1) // scale * scale)


@subroutine
def _finish(graph: ArcGraph, listed: Listed, peeled: Peeled, depth: int) -> None:
    """Take the rest as the last part. Its border is quicker to find than whether it is valid."""
    state, part = peeled.state, peeled.options[peeled.at[depth - 1]]
    members, checking = listed.sets.members[part], len(graph.head) // graph.parts
    if peeled.cut_off[part] < 0:
        peeled.cut_off[part] = border_of_part(graph, listed.whole, members, peeled.flood)
        state[EFFORT] += checking
    between = peeled.cut_off[part]
    for arc in peeled.exits[: state[EXITS]]:
        between -= listed.whole[arc] * holds(members, wide(graph.tail[arc]))
    state[EFFORT] += state[EXITS] // 6
    total = peeled.spent[depth - 1] + state[EXITS_BORDER] + between
    if listed.every_from < 0:
        is_new = total < state[BEST]
    else:  # a plan counts in just one order of its parts, but for ties
        in_order = total - peeled.spent[depth] >= listed.sets.border[part]
        is_new = in_order and listed.every_from <= total <= state[WANTED]
    if not is_new:
        return
    state[EFFORT] += checking
    if border_of_part(graph, listed.charge, peeled.rest[depth], peeled.flood) >= 0:
        for place in range(depth):
            peeled.found[state[FOUND], place] = peeled.options[peeled.at[place]]
        state[FOUND] += 1
        if listed.every_from < 0:
            state[BEST] = total
            _allow(peeled, total, listed.scale)


@subroutine
def _open(graph: ArcGraph, listed: Listed, peeled: Peeled, depth: int, last: int) -> bool:
    """Gather the options after a part with the border `last`. False if none is worth trying."""
    members, borders, left = listed.sets.members, listed.sets.border, graph.parts - depth
    room, at = peeled.state[WANTED] - peeled.spent[depth], peeled.at[depth - 1]
    # The longest border need not be listed, and the second longest is at most this.
    reach = peeled.reach[depth] = min(peeled.reach[depth - 1], (room - (left - 2) * last) // 2)
    first = end = peeled.end[depth - 1]
    taken = members[peeled.options[at]]
    for part in peeled.options[at + 1 : first]:
        if borders[part] > reach:
            break
        if not overlap(members[part], taken):
            peeled.options[end] = part
            end += 1
    peeled.state[EFFORT] += (first - at) // 12 + (end - first) * (1 + len(taken) // 4)
    peeled.at[depth], peeled.end[depth] = first - 1, end
    if first == end and reach >= room // left:
        return False
    _find_floors(graph, listed, peeled, depth, first)
    if not _within(peeled, depth, left, last) or not _can_be_split(graph, listed, peeled, depth):
        return False
    if reach < room // left:
        _allow(peeled, peeled.spent[depth] + left * (reach + 1), listed.scale)
    if left == 2 and first < end:
        _find_exits(graph, listed, peeled, depth)
    return first < end


@inlined
def _find_exits(graph: ArcGraph, listed: Listed, peeled: Peeled, depth: int) -> None:
    rest, size, border = peeled.rest[depth], 0, 0
    for vertex in range(len(graph.weights)):
        if holds(rest, vertex):
            for arc in range(graph.start[vertex], graph.start[vertex + 1]):
                if not holds(rest, wide(graph.head[arc])):
                    peeled.exits[size], size, border = arc, size + 1, border + listed.charge[arc]
    peeled.state[EXITS], peeled.state[EXITS_BORDER] = size, border
    peeled.state[EFFORT] += len(graph.head) // 12


@subroutine
def _find_floors(graph: ArcGraph, listed: Listed, peeled: Peeled, depth: int, first: int) -> None:
    """What no option below some border holds lies in parts with at least that border."""
    uncovered, totals, floors = peeled.uncovered, peeled.totals, peeled.floors[depth]
    left = graph.parts - depth
    for word in range(len(uncovered)):
        uncovered[word] = peeled.rest[depth, word]
    for j in range(len(totals)):
        totals[j] = 0
    for word in range(len(uncovered)):
        _weigh(graph, word, uncovered[word], totals, wide(1))
    for at in range(first, peeled.end[depth]):
        part = peeled.options[at]
        if overlap(listed.sets.members[part], uncovered):
            for word in range(len(uncovered)):
                covered = uncovered[word] & listed.sets.members[part, word]
                _weigh(graph, word, covered, totals, wide(-1))
                uncovered[word] &= ~covered
            needed = _parts_for(graph, totals) if first_member(uncovered) >= 0 else 0
            while left > needed:
                left -= 1
                floors[left] = listed.sets.border[part]
            if left == 0:
                break
    for place in range(left):
        floors[place] = peeled.reach[depth] + 1
    peeled.state[EFFORT] += len(graph.weights) + (peeled.end[depth] - first) * len(uncovered) // 8


@subroutine
def _weigh(graph: ArcGraph, word: int, bits: int, totals: Ints, sign: int) -> None:
    while bits:
        for j in range(len(totals)):
            totals[j] += sign * graph.weights[64 * word + lowest_bit(bits), j]
        bits &= bits - 1


@inlined
def _parts_for(graph: ArcGraph, totals: Ints) -> int:
    """The fewest parts that can hold these totals."""
    needed = 1
    for j in range(len(totals)):
        while totals[j] > graph.high[needed, j]:
            needed += 1
    return needed


@subroutine
def _can_be_split(graph: ArcGraph, listed: Listed, peeled: Peeled, depth: int) -> bool:
    """Whether each piece of the rest weighs as much as some whole parts."""
    flood, rest, left = peeled.flood, peeled.rest[depth], graph.parts - depth
    for word in range(len(rest)):
        flood.unseen[word] = rest[word]
    fewest = most = 0
    peeled.state[EFFORT] += len(graph.head) * left // (4 * graph.parts)
    while first_member(flood.unseen) >= 0:
        take_piece(graph, listed.charge, rest, flood)
        parts = _parts_for(graph, flood.totals)
        if fewest + parts > left or not fits(graph, flood.totals, parts):
            return False
        fewest += parts
        while parts < left and fits(graph, flood.totals, parts + 1):
            parts += 1
        most += parts
    return most >= left
