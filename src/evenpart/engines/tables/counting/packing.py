"""Points packed into words, so that all fields of a word are added and tested at once.

A field has the bits for any sum that a move can form, and above them one guard bit. Adding
`guard - least` to a field, or taking it from `guard + most`, leaves that bit set just if the field
is on the right side of that end.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D, Ints3D
from evenpart.engines.tables.circuit import Move
from evenpart.engines.tables.counting.points import Adder, fields_of
from evenpart.engines.tables.decompose import LARGEST_FRAME
from evenpart.kernels.jit import inlined, subroutine, unsigned
from evenpart.problem.problem import Problem

BATCH = 256
_WORD_BITS = 63
# Columns of a transfer: the bits under a mask go from one word to another, shifted.
_FROM, _TO, _MASK, _DOWN, _UP = range(5)


class Packing(NamedTuple):
    """Where each field lies, and then the current move in words."""

    word: Ints
    shift: Ints
    guard: Ints  # before the shift
    own: Ints
    guards: Ints
    above: Ints  # guard - least
    below: Ints  # guard + most
    stays: Ints  # a mask without the fields of a closing part
    transfers: Ints3D  # [LEFT, RIGHT]: they take a child's fields to their places
    transfer_count: Ints  # [LEFT, RIGHT]
    partial: Ints2D  # one point: the move's own, plus a right row
    sums: Ints2D  # that plus each of a batch of left rows
    chosen: Ints


def new_packing(problem: Problem) -> Packing:
    # Each child brings at most the upper bound, and the move adds one vertex.
    ends = problem.total.tolist(), problem.high.tolist(), problem.weights.max(axis=0).tolist()
    reach = [min(total, 2 * high + heaviest) for total, high, heaviest in zip(*ends, strict=True)]
    places, word, shift = [], 0, 0
    for largest in [problem.n, *reach * LARGEST_FRAME]:
        bits = largest.bit_length()
        if shift + bits >= _WORD_BITS:
            word, shift = word + 1, 0
        places.append((word, shift, 1 << bits))
        shift += bits + 1
    words, shifts, guard = np.array(places, np.int64).T.copy()
    own, guards, above, below, stays = np.zeros((5, word + 1), np.int64)
    transfers, count = np.zeros((2, len(places), _UP + 1), np.int64), np.zeros(2, np.int64)
    partial, sums = (np.zeros((rows, word + 1), np.int64) for rows in (1, BATCH))
    scratch = partial, sums, np.zeros(BATCH, np.int64)
    return Packing(
        words, shifts, guard, own, guards, above, below, stays, transfers, count, *scratch
    )


@inlined
def words_of(packing: Packing, fields: int) -> int:
    return packing.word[fields - 1] + 1


@subroutine
def pack_move(packing: Packing, adder: Adder, move: Move) -> None:
    """Pack the move that the adder has spelt out."""
    fields = fields_of(adder, move.groups)
    for word in range(words_of(packing, fields)):
        packing.own[word] = packing.guards[word] = packing.stays[word] = 0
        packing.above[word] = packing.below[word] = 0
    for field in range(fields):
        word, shift, guard = packing.word[field], packing.shift[field], packing.guard[field]
        packing.own[word] |= adder.own[field] << shift
        packing.guards[word] |= guard << shift
        packing.above[word] |= guard - min(adder.least[field], guard) << shift
        packing.below[word] |= guard + min(adder.most[field], guard - 1) << shift
        if field < fields_of(adder, move.slots):
            packing.stays[word] |= guard - 1 << shift
    for side, child in enumerate(move.children):
        to = adder.to[side, : fields_of(adder, child.slots)]
        packing.transfer_count[side] = _list_transfers(packing, to, packing.transfers[side])


@inlined
def _list_transfers(packing: Packing, to: Ints, transfers: Ints) -> int:
    """Fields that go the same way share one transfer."""
    count = 0
    for field in range(len(to)):
        source, target = packing.word[field], packing.word[to[field]]
        rise = packing.shift[to[field]] - packing.shift[field]
        for at in range(count + 1):
            way = transfers[at]
            if at == count:
                way[_FROM], way[_TO], way[_MASK] = source, target, 0
                way[_DOWN], way[_UP] = max(0, -rise), max(0, rise)
                count += 1
            if way[_FROM] == source and way[_TO] == target and way[_UP] - way[_DOWN] == rise:
                way[_MASK] |= packing.guard[field] - 1 << packing.shift[field]
                break
    return count


@inlined
def add_points(sums: Ints, base: Ints, cells: Ints, width: int, transfers: Ints) -> None:
    """Add `base` to each of a run of points, which lie in `cells` at intervals of `width`."""
    for word in range(len(base)):
        bits = base[word]
        for at in range(len(sums)):
            sums[at, word] = bits
    for way in transfers:
        source, target = way[_FROM], unsigned(way[_TO])
        mask, down, up = way[_MASK], way[_DOWN], way[_UP]
        for at in range(len(sums)):
            sums[at, target] += (cells[unsigned(at * width + source)] & mask) >> down << up


@inlined
def select_in_range(packing: Packing, sums: Ints, words: int) -> int:
    """List in `chosen` the sums with each field in its range, and clear a closing part's fields.

    Whether a sum is in range is hard to predict, so no branch depends on it.
    """
    chosen, count = packing.chosen, len(sums)
    for at in range(count):
        chosen[at] = at
    for word in range(words):
        above, below = packing.above[word], packing.below[word]
        guards, stays = packing.guards[word], packing.stays[word]
        candidates, count = count, 0
        for candidate in range(candidates):
            row = unsigned(chosen[candidate])
            bits = sums[row, word]
            sums[row, word], chosen[unsigned(count)] = bits & stays, row
            count += (bits + above) & (below - bits) & guards == guards
    return count
