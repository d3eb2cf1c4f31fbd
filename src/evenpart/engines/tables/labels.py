"""Partitions of a frame, packed as one four-bit label for each vertex."""

from evenpart.arrays import Ints
from evenpart.engines.tables.circuit import (
    FRAME_MAP,
    GROUPS,
    LEFT_MAP,
    LEFT_SLOTS,
    RIGHT_MAP,
    RIGHT_SLOTS,
    SHAPE,
    SLOTS,
    nibble,
)
from evenpart.engines.tables.compiler import Pattern
from evenpart.kernels.jit import inlined, subroutine

ALL_APART = 0xEDCBA9876543210
_ONES = 0x111111111111111


@inlined
def rename(labels: int, old: int, new: int) -> int:
    """Replace one four-bit label by another, everywhere."""
    differs = labels ^ (old * _ONES)
    differs |= differs >> 2
    same = ~(differs | differs >> 1) & _ONES
    return labels ^ (same * (old ^ new))


@subroutine
def unite(labels: int, shape: int, places: int, size: int) -> int:
    """Give one label to the frame vertices that a child's shape puts together."""
    firsts, seen = 0, 0
    for at in range(size):
        slot, place = nibble(shape, at), nibble(places, at)
        if slot == seen:
            firsts |= place << 4 * slot
            seen += 1
        else:
            labels = rename(labels, nibble(labels, place), nibble(labels, nibble(firsts, slot)))
    return labels


@subroutine
def canonical(labels: int, size: int) -> int:
    """Renumber labels in order of first appearance."""
    result, names, seen, count = 0, 0, 0, 0
    for at in range(size):
        label = nibble(labels, at)
        if not seen >> label & 1:
            seen |= 1 << label
            names |= count << 4 * label
            count += 1
        result |= nibble(names, label) << 4 * at
    return result


@subroutine
def describe(move: Ints, pattern: Pattern, groups: int, left: int, right: int) -> None:
    """Fill in a move from the canonical groups of its frame. SHAPE gets the packed shape."""
    move[FRAME_MAP] = groups
    move[SHAPE] = groups & ((1 << 4 * pattern.kept) - 1)
    move[SLOTS] = move[GROUPS] = 0
    for at in range(pattern.size):
        move[GROUPS] = max(move[GROUPS], nibble(groups, at) + 1)
        if at < pattern.kept:
            move[SLOTS] = move[GROUPS]
    move[LEFT_SLOTS], move[LEFT_MAP] = _slot_map(
        left, pattern.left_places, pattern.left_size, groups
    )
    move[RIGHT_SLOTS], move[RIGHT_MAP] = _slot_map(
        right, pattern.right_places, pattern.right_size, groups
    )


@inlined
def _slot_map(shape: int, places: int, size: int, groups: int) -> tuple[int, int]:
    slots, packed = 0, 0
    for at in range(size):
        if nibble(shape, at) == slots:
            packed |= nibble(groups, nibble(places, at)) << 4 * slots
            slots += 1
    return slots, packed
