"""One table under construction, kept small as a union of boxes.

A row is a box of states. For each dimension (the number of closed parts, the cut if wanted, and
each weight of each slot) it has two fields: the least value, and the greatest value negated. So
smaller is better in every field, fields add up when tables combine, and one box contains another
when none of its fields is larger. docs/methods/algorithms.md proves the reductions here exact.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D, Ints3D
from evenpart.engines.tables.store import (
    DONE,
    NEEDS_CELLS,
    NEEDS_INDEX,
    NEEDS_LISTS,
    Memory,
    Store,
    index_size,
)
from evenpart.engines.tables.windows import ENDS, FEWEST_PARTS, LEAST, MOST, PARTS, WEIGHT, Windows
from evenpart.kernels.bits import mix
from evenpart.kernels.jit import inlined, subroutine, vectorized, wide

# Columns of a field's layout.
_GAP, _ZONE_BITS, _BIAS, _SHIFT, _TOP, _PLACE = range(6)
# Columns of the guards.
_ALL_FIELDS, _TWO_SIDED = range(2)
# Columns of the index.
_KEY, _FIRST, _LENGTH, _ROOM = range(4)
# Counters.
_ROWS, _LISTED, _ZONES, _INDEX_MASK, WORK = range(5)
DEAD = -1  # in FEWEST_PARTS, marks a row that another has replaced
_BLOCK = 32
_WHOLE = 63  # zone bits that put every value in one zone
_SKETCH_BITS, _FEWEST_BITS, _MOST_BITS = 63, 3, 20  # of a sketch, and of one field in it
_TOLD_APART = 7  # numbers of parts, or cut edges, that a sketch keeps distinct


class Boxes(NamedTuple):
    """Only boxes in one zone, a coarse cell of weight space, are compared with each other.

    A sketch packs a box's fields, coarsened, into one word with a guard bit above each, so that
    one subtraction rules out most pairs.
    """

    layout: Ints3D  # [slots, field]: how the field merges, and how it enters zone and sketch
    guards: Ints2D  # [slots]: the guard bits of all fields, then of the two-sided ones
    zones: Ints2D  # hash table of zones, each with its span of `sketches` and `members`
    sketches: Ints
    members: Ints  # where each box starts in the store's cells
    counters: Ints


def new_boxes(windows: Windows, most_slots: int, memory: Memory) -> Boxes:
    fields = windows.head + ENDS * windows.q * most_slots
    layout = np.zeros((most_slots + 1, fields, _PLACE + 1), np.int64)
    guards = np.zeros((most_slots + 1, 2), np.int64)
    kinds = [_describe_kind(windows, kind) for kind in range(len(windows.low))]
    head = [
        (least._replace(zone_bits=_WHOLE), most._replace(zone_bits=_WHOLE))
        for least, most in kinds[: windows.head // ENDS]
    ]
    for slots in range(most_slots + 1):
        dimensions = head + kinds[WEIGHT:] * slots
        row = [field for kind in dimensions for field in kind]
        varying = max(1, sum(field.span > 0 for field in row))
        bits = max(_FEWEST_BITS, min(_MOST_BITS, _SKETCH_BITS // varying))
        place = 0
        for at, field in enumerate(row):
            sketched = field.span > 0 and place + bits <= _SKETCH_BITS
            shift = max(0, field.span.bit_length() - (bits - 1))
            top = (1 << bits - 1) - 1 if sketched else 0
            bias = field.span if at % ENDS == MOST else 0
            layout[slots, at] = field.gap, field.zone_bits, bias, shift, top, place
            if sketched:
                place += bits
                guards[slots] |= (1 << place - 1, (field.gap > 0) << place - 1)
    lists = memory.zeros(1024), memory.zeros(1024)
    return Boxes(layout, guards, memory.zeros(256, _ROOM + 1), *lists, memory.zeros(WORK + 1))


class _Field(NamedTuple):
    gap: int  # the greatest distance that two boxes may bridge; 0 if only one end matters
    zone_bits: int
    span: int  # the range of values within a zone; 0 for a field that is always 0


def _describe_kind(windows: Windows, kind: int) -> tuple[_Field, _Field]:
    low, high = int(windows.low[kind]), int(windows.high[kind])
    least, most = int(windows.tracks_least[kind]), int(windows.tracks_most[kind])
    if kind < WEIGHT:
        span = _TOLD_APART * (1 if kind == PARTS else int(windows.edge_cost.max(initial=1)))
        span = min(span, 2**60)
        return _Field(least * most, _WHOLE, least * span), _Field(least * most, _WHOLE, most * span)
    gap = (high - low + 1) * least * most
    zone_bits = min(_WHOLE, gap.bit_length()) if gap else _WHOLE
    return (
        _Field(gap, zone_bits, least * min(high, (1 << zone_bits) - 1)),
        _Field(gap, zone_bits, most * min(int(windows.cap[kind]), (2 << zone_bits) - 1)),
    )


@inlined
def begin_table(boxes: Boxes, candidates: int) -> None:
    size = index_size(candidates, len(boxes.zones))
    for entry in range(size):
        boxes.zones[entry, _ROOM] = 0
    boxes.counters[_ROWS] = boxes.counters[_LISTED] = boxes.counters[_ZONES] = 0
    boxes.counters[_INDEX_MASK] = size - 1
    boxes.counters[WORK] += size // 4


@inlined
def end_table(boxes: Boxes, store: Store, table: int, width: int) -> None:
    store.start[table], store.rows[table] = store.used[0], boxes.counters[_ROWS]
    close_up(store, table, width)


@subroutine
def close_up(store: Store, table: int, width: int) -> None:
    """Drop the dead rows of the last table."""
    first = to = store.start[table]
    for row in range(store.rows[table]):
        at = first + row * width
        if store.cells[at + FEWEST_PARTS] != DEAD:
            for field in range(width):
                store.cells[to + field] = store.cells[at + field]
            to += width
    store.rows[table], store.used[0] = (to - first) // width, to


@inlined
def add_box(boxes: Boxes, store: Store, box: Ints, slots: int, head: int) -> int:
    """Add a box unless the table covers it. On a NEEDS_ answer nothing was added."""
    layout, counters = boxes.layout[slots], boxes.counters
    if counters[_ROWS] == 0:
        for field in range(head):  # tallies are sketched relative to the table's first box
            middle = (layout[field, _TOP] + 1) // 2 << layout[field, _SHIFT]
            layout[field, _BIAS] = middle - box[field]
    key = 0
    for field in range(head, len(box), ENDS):
        key = key * 1_000_003 + (box[field + LEAST] >> layout[field + LEAST, _ZONE_BITS])
    entry = mix(key) & counters[_INDEX_MASK]
    while boxes.zones[entry, _ROOM] > 0 and boxes.zones[entry, _KEY] != key:
        entry = (entry + 1) & counters[_INDEX_MASK]
    zone = boxes.zones[entry]
    sketch = _sketch(layout, box)
    if zone[_ROOM] > 0 and _is_covered(boxes, store.cells, zone, box, sketch, slots):
        return DONE
    if zone[_ROOM] == 0:
        zone[_KEY], zone[_LENGTH] = key, 0
    return _insert(boxes, store, zone, box, slots)


@inlined
def _sketch(layout: Ints, box: Ints) -> int:
    sketch = 0
    for field in range(0, len(box), ENDS):
        least, most = layout[field + LEAST], layout[field + MOST]
        origin = box[field + LEAST] >> least[_ZONE_BITS] << least[_ZONE_BITS]
        level = (box[field + LEAST] - origin + least[_BIAS]) >> least[_SHIFT]
        sketch |= min(max(level, 0), least[_TOP]) << least[_PLACE]
        level = (box[field + MOST] + origin + most[_BIAS]) >> most[_SHIFT]
        sketch |= min(max(level, 0), most[_TOP]) << most[_PLACE]
    return sketch


@inlined
def _is_covered(boxes: Boxes, cells: Ints, zone: Ints, box: Ints, sketch: int, slots: int) -> bool:
    guards = boxes.guards[slots, _ALL_FIELDS]
    sketches = boxes.sketches[zone[_FIRST] : zone[_FIRST] + zone[_LENGTH]]
    members = boxes.members[zone[_FIRST] : zone[_FIRST] + zone[_LENGTH]]
    at = _scan(sketches, wide(0), sketch | guards, wide(-1), guards, wide(0))
    while at < len(sketches) and not _contains(cells[members[at] :], box):
        boxes.counters[WORK] += 1
        at = _scan(sketches, at + 1, sketch | guards, wide(-1), guards, wide(0))
    boxes.counters[WORK] += at >> 6
    if at == len(sketches):
        return False
    ahead = at // 4  # a box that covered one candidate tends to cover the next
    sketches[at], sketches[ahead] = sketches[ahead], sketches[at]
    members[at], members[ahead] = members[ahead], members[at]
    return True


@vectorized
def _scan(sketches: Ints, at: int, base: int, sign: int, guards: int, excused: int) -> int:
    """The next sketch for which `base + sign * sketch` keeps all guards, bar one excused."""
    while at < len(sketches):
        block = sketches[at : at + _BLOCK]
        if at > 0 and len(block) == _BLOCK:
            misses = 0
            for offset in range(_BLOCK):  # no early exit, so that it runs as vector code
                lost = ~(base + sign * block[offset]) & guards
                misses += lost & ((lost - 1) | ~excused) != 0
            if misses == _BLOCK:
                at += _BLOCK
                continue
        for offset in range(len(block)):
            lost = ~(base + sign * block[offset]) & guards
            if lost & ((lost - 1) | ~excused) == 0:
                return at + offset
        at += len(block)
    return at


@inlined
def _contains(outer: Ints, inner: Ints) -> bool:
    for field in range(len(inner)):  # noqa: SIM110
        if outer[field] > inner[field]:
            return False
    return True


@inlined
def _stretch(box: Ints, other: Ints, layout: Ints) -> bool:
    """Stretch `box` over `other` in one dimension, if `other` contains it in all the rest."""
    odd = -1
    for field in range(len(box)):
        if other[field] > box[field]:
            if odd >= 0:
                return False
            odd = field
    far = odd ^ 1  # the other end of that dimension
    if odd < 0 or other[far] >= box[far]:
        return False
    if other[odd] + box[far] > layout[odd, _GAP]:  # the distance between their near ends
        return False
    box[far] = other[far]
    return True


@subroutine
def _insert(boxes: Boxes, store: Store, zone: Ints, box: Ints, slots: int) -> int:
    layout, counters = boxes.layout[slots], boxes.counters
    guards, two_sided = boxes.guards[slots, _ALL_FIELDS], boxes.guards[slots, _TWO_SIDED]
    width, cells = len(box), store.cells
    place = store.used[0] + counters[_ROWS] * width
    if place + width > len(cells):
        return NEEDS_CELLS
    if zone[_LENGTH] == zone[_ROOM]:
        outcome = _make_room(boxes, zone)
        if outcome != DONE:
            return outcome
    sketches, members = boxes.sketches[zone[_FIRST] :], boxes.members[zone[_FIRST] :]
    length = zone[_LENGTH]
    counters[WORK] += 3 + length // 32
    sketch = _sketch(layout, box)
    at = wide(0)
    while True:
        at = _scan(sketches[:length], at, sketch | guards, wide(-1), guards, two_sided)
        if at == length:
            break
        if _stretch(box, cells[members[at] :], layout):
            sketch = _sketch(layout, box)
        at += 1
    at, reused = wide(0), False
    while True:
        at = _scan(sketches[:length], at, guards - sketch, wide(1), guards, two_sided)
        if at == length:
            break
        other = cells[members[at] : members[at] + width]
        if _contains(box, other):
            other[FEWEST_PARTS], place, reused = DEAD, members[at], True
            length -= 1
            sketches[at], members[at] = sketches[length], members[length]
        else:
            if _stretch(other, box, layout):
                sketches[at] = _sketch(layout, other)
            at += 1
    for field in range(width):
        cells[place + field] = box[field]
    counters[_ROWS] += not reused
    ahead = length // 8
    sketches[length], members[length] = sketches[ahead], members[ahead]
    sketches[ahead], members[ahead] = sketch, place
    zone[_LENGTH] = length + 1
    return DONE


@inlined
def _make_room(boxes: Boxes, zone: Ints) -> int:
    """Move a zone's list to the end, with twice the room."""
    counters = boxes.counters
    if zone[_ROOM] == 0 and 2 * counters[_ZONES] > counters[_INDEX_MASK]:
        return NEEDS_INDEX
    first, room = counters[_LISTED], 2 * zone[_ROOM] + 1
    if first + room > len(boxes.members):
        return NEEDS_LISTS
    for at in range(zone[_LENGTH]):
        boxes.sketches[first + at] = boxes.sketches[zone[_FIRST] + at]
        boxes.members[first + at] = boxes.members[zone[_FIRST] + at]
    counters[_ZONES] += zone[_ROOM] == 0
    counters[_LISTED] += room
    zone[_FIRST], zone[_ROOM] = first, room
    return DONE
