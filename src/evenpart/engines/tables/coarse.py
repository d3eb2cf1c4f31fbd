"""Keep a table small on a grid over weight space, at the price of exactness on one side.

A restricted table keeps a few rows of each cell, so it may lose plans but invents none. A relaxed
table keeps their hull, so it loses none but may invent some. See docs/methods/algorithms.md.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D
from evenpart.engines.tables.boxes import DEAD, close_up
from evenpart.engines.tables.store import Memory, Store, index_size
from evenpart.engines.tables.windows import (
    ENDS,
    FEWEST_PARTS,
    LEAST,
    MOST,
    MOST_PARTS,
    SUMS,
    WEIGHT,
    Windows,
    field_of,
    has_sums,
)
from evenpart.kernels.bits import mix
from evenpart.kernels.jit import inlined, subroutine

# Columns of the index: the cell's row that is best at each end, counted from 1, and its key.
_KEY = ENDS
_LARGEST_INDEX = 1 << 17
_RADIX = 1_000_003  # of the keys
_TIE_BREAK = 1e-4  # what the other end counts for


class Grid(NamedTuple):
    divisions: int  # of each weight's range; 0 leaves the tables exact
    side: Ints  # of a cell, in each weight
    entries: Ints2D  # hash table of one table's cells


def new_grid(windows: Windows, divisions: int, memory: Memory) -> Grid:
    reach = np.where(windows.tracks_least, windows.high, windows.low)[WEIGHT:]
    entries = memory.zeros(_LARGEST_INDEX if divisions else 1, _KEY + 1)
    return Grid(divisions, reach // max(1, divisions) + 1, entries)


@subroutine
def coarsen(grid: Grid, windows: Windows, store: Store, table: int, width: int) -> None:
    """Shrink the table that was finished last. Leaving one as it is, is always safe."""
    rows = store.rows[table]
    if rows <= 2 * grid.divisions or 2 * rows > len(grid.entries):
        return
    cells = store.cells[store.start[table] :]
    entries = grid.entries[: index_size(rows, len(grid.entries))]
    for entry in entries:
        entry[LEAST] = 0
    for number in range(1, rows + 1):
        row = cells[(number - 1) * width : number * width]
        entry = entries[_entry_of(grid, windows, entries, row)]
        if entry[LEAST] == 0:
            entry[LEAST] = entry[MOST] = number
            continue
        rivals = entry[LEAST], entry[MOST], number
        if has_sums(windows):
            hull = cells[(entry[LEAST] - 1) * width :]
            for field in range(width):
                hull[field] = min(hull[field], row[field])
        else:
            for end in range(ENDS):
                if _is_better(grid, windows, row, cells[(entry[end] - 1) * width :], end):
                    entry[end] = number
        for rival in rivals:
            if rival != entry[LEAST] and rival != entry[MOST]:
                cells[(rival - 1) * width + FEWEST_PARTS] = DEAD
    close_up(store, table, width)


@inlined
def _entry_of(grid: Grid, windows: Windows, entries: Ints, row: Ints) -> int:
    """The entry for a row's numbers of parts and the cell of its middle."""
    key = row[FEWEST_PARTS] * _RADIX + row[MOST_PARTS]
    for j in range(windows.q):
        ends = max(1, windows.tracks_least[WEIGHT + j] + windows.tracks_most[WEIGHT + j])
        for field in range(windows.head + ENDS * j, len(row), ENDS * windows.q):
            middle = (row[field + LEAST] - row[field + MOST]) // ends
            key = key * _RADIX + middle // grid.side[j]
    at = mix(key) & (len(entries) - 1)
    while entries[at, LEAST] > 0 and entries[at, _KEY] != key:
        at = (at + 1) & (len(entries) - 1)
    entries[at, _KEY] = key
    return at


@inlined
def _is_better(grid: Grid, windows: Windows, row: Ints, other: Ints, end: int) -> bool:
    """Whether a row's slots together reach further at one end, or else at the other."""
    gain = 0.0
    for j in range(windows.q):
        ahead = behind = 0
        for field in range(windows.head + ENDS * j, len(row), ENDS * windows.q):
            ahead += other[field + end] - row[field + end]
            behind += other[field + 1 - end] - row[field + 1 - end]
        gain += (ahead + _TIE_BREAK * behind) / grid.side[j]
    return gain > 0


@subroutine
def tighten(windows: Windows, box: Ints, slots: int, groups: int) -> bool:
    """Narrow a relaxed box's groups and sums by each other, and take the closing parts out of the
    sums. Say whether any state is left."""
    for j in range(windows.q):
        sums = box[SUMS + ENDS * j :]
        least = most = 0
        for group in range(groups):
            ends = box[field_of(windows, group, j) :]
            if group >= slots:
                ends[LEAST] = max(ends[LEAST], windows.low[WEIGHT + j])
            least, most = least + ends[LEAST], most - ends[MOST]
        room_above, room_below = -sums[MOST] - least, most - sums[LEAST]
        if room_above < 0 or room_below < 0:
            return False
        least = most = 0
        for group in range(groups):
            ends = box[field_of(windows, group, j) :]
            low, high = ends[LEAST], -ends[MOST]
            low, high = max(low, high - room_below), min(high, low + room_above)
            if low > high:
                return False
            if group < slots:
                ends[LEAST], ends[MOST] = low, -high
                least, most = least + low, most + high
            else:
                sums[LEAST] -= high
                sums[MOST] += low
        sums[LEAST], sums[MOST] = max(sums[LEAST], least), max(sums[MOST], -most)
    return True
