"""Partitions of a frame, packed as one four-bit label for each vertex."""

from evenpart.arrays import Ints
from evenpart.engines.tables.circuit import nibble
from evenpart.engines.tables.compiler import Pattern
from evenpart.kernels.jit import inlined, subroutine

# A child's shape: its number, and how it sorts the terminals into slots.
Source = tuple[int, int]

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
def describe(
    row: Ints, pattern: Pattern, groups: int, pieces: int, left: Source, right: Source
) -> None:
    """Write a move from the canonical groups of its frame.

    Its shape has no number yet, so the first column gets its slots and one more its pieces.
    """
    slots = count = 0
    for at in range(pattern.size):
        count = max(count, nibble(groups, at) + 1)
        slots = count if at < pattern.kept else slots
    own = groups & ((1 << 4 * pattern.kept) - 1), slots, count, groups
    from_left = _columns_of(left, pattern.left_places, pattern.left_size, groups)
    from_right = _columns_of(right, pattern.right_places, pattern.right_size, groups)
    for column, value in enumerate((*own, *from_left, *from_right, pieces)):
        row[column] = value


@inlined
def _columns_of(source: Source, places: int, size: int, groups: int) -> tuple[int, int, int]:
    number, by_slot = source
    slots, slot_map = 0, 0
    for at in range(size):
        if nibble(by_slot, at) == slots:
            slot_map |= nibble(groups, nibble(places, at)) << 4 * slots
            slots += 1
    return number, slots, slot_map
