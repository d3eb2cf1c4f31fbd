"""Fill tables whose rows are a packed point and the number of ways to reach it.

Those numbers have no size limit: each is a run of 31-bit limbs, least significant first, as many
as the largest number in its table needs.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D
from evenpart.engines.tables.circuit import (
    EMPTY_TABLE,
    LEFT,
    RIGHT,
    Circuit,
    Move,
    move_at,
    move_count,
)
from evenpart.engines.tables.counting.packing import (
    BATCH,
    Packing,
    add_points,
    new_packing,
    pack_move,
    select_in_range,
    words_of,
)
from evenpart.engines.tables.counting.points import Adder, fields_of, spell_out
from evenpart.engines.tables.counting.ranges import Ranges, aim_at
from evenpart.engines.tables.store import (
    BEGUN,
    DONE,
    LEFT_ROW,
    MOVE,
    NEEDS_CELLS,
    NEEDS_INDEX,
    NEEDS_LISTS,
    PAUSED,
    RIGHT_ROW,
    STEP,
    TABLE_MOVE,
    Memory,
    Store,
    index_size,
    new_cursor,
    survey_table,
)
from evenpart.kernels.bits import mix
from evenpart.kernels.jit import inlined, kernel, subroutine, unsigned, wide
from evenpart.problem.problem import Problem

LIMB_BITS = 31
_LIMB_MASK = (1 << LIMB_BITS) - 1
WORK, FOUND, _INDEX_MASK, _LAST_START, _STEP_START = range(5)
# Columns of a source: where the row that it gives starts in the cells, the move, and the two rows.
SOURCE_CELL, SOURCE_MOVE, SOURCE_LEFT, SOURCE_RIGHT = range(4)
# Columns of `wanted`.
_TABLE, _ROW = range(2)
# Columns of `probes`. Reading a batch of entries ahead lets their cache misses overlap.
_ENTRY, _READ = range(2)


class Tally(NamedTuple):
    store: Store
    ranges: Ranges
    packing: Packing
    limbs: Ints  # of each table
    lookup: Ints  # hash table of the current table's rows: where each starts in the cells, or 0
    probes: Ints2D  # where in it to look for each sum of a batch
    sources: Ints2D  # the sums that explaining has found
    cursor: Ints
    counters: Ints
    forgetful: bool  # only the count is wanted, so a table may be overwritten once it is used


class _View(NamedTuple):
    """Where one table lies in the cells. A row is the words of a point, then limbs."""

    number: int
    start: int
    rows: int
    words: int
    limbs: int
    width: int


def new_tally(
    circuit: Circuit, ranges: Ranges, problem: Problem, memory: Memory, forgetful: bool
) -> Tally:
    store, limbs = memory.new_store(circuit, problem.q), memory.zeros(len(ranges.alive))
    store.cells[1] = limbs[EMPTY_TABLE] = 1  # one word of zeros, reached in one way
    lookup, sources = memory.zeros(1024), memory.zeros(1024, SOURCE_RIGHT + 1)
    counters = memory.zeros(_STEP_START + 1)
    counters[_STEP_START] = store.used[0]
    packing, probes = new_packing(problem), np.zeros((BATCH, 2), np.int64)
    return Tally(
        store, ranges, packing, limbs, lookup, probes, sources, new_cursor(), counters, forgetful
    )


@kernel
def advance(circuit: Circuit, adder: Adder, tally: Tally, wanted: Ints2D, until: int) -> int:
    """Fill tables from the cursor on. Given `wanted` rows of the cursor's step, explain those.

    `wanted` has a table and a row in each line, sorted. Explaining repeats the step's sums, and
    lists in `sources` the ones that give a wanted row.
    """
    store, cursor, explaining = tally.store, tally.cursor, len(wanted) > 0
    while cursor[STEP] < len(circuit.recipe):
        step = cursor[STEP]
        while cursor[TABLE_MOVE] < move_count(circuit, step):
            first = cursor[TABLE_MOVE]
            table = move_at(circuit, step, first).table
            last, pairs = survey_table(circuit, store, step, first)
            if not cursor[BEGUN] and pairs > 0 and tally.ranges.alive[table]:
                cursor[MOVE], cursor[RIGHT_ROW], cursor[LEFT_ROW] = first, 0, 0
                if explaining:
                    cursor[BEGUN] = _index_wanted(tally, table, wanted)
                else:
                    cursor[BEGUN] = _begin_table(circuit, tally, table, last, pairs)
            while cursor[BEGUN] and cursor[MOVE] < last:
                move = move_at(circuit, step, cursor[MOVE])
                aim_at(adder, tally.ranges, table)
                spell_out(adder, move)
                pack_move(tally.packing, adder, move)
                outcome = _combine(adder, tally, move, explaining, until)
                if outcome != DONE:
                    cursor[BEGUN] = outcome != NEEDS_INDEX  # a new index starts empty
                    return outcome
                cursor[MOVE] += 1
            if cursor[BEGUN] and not explaining:
                _end_table(tally, table)
            cursor[TABLE_MOVE], cursor[BEGUN] = last, 0
            tally.counters[WORK] += last - first
        if explaining:
            break
        _end_step(circuit, tally, step)
        cursor[STEP], cursor[TABLE_MOVE] = step + 1, 0
    return DONE


@inlined
def _end_step(circuit: Circuit, tally: Tally, step: int) -> None:
    """If allowed, move the step's tables down over those of a child that lies just before."""
    store, counters, steps = tally.store, tally.counters, circuit.steps
    if tally.forgetful and step > 1 and max(steps.left[step], steps.right[step]) == step - 1:
        shift = counters[_STEP_START] - counters[_LAST_START]
        for cell in range(counters[_STEP_START], store.used[0]):
            store.cells[cell - shift] = store.cells[cell]
        for table in range(circuit.first_table[step], circuit.first_table[step + 1]):
            store.start[table] -= shift
        store.used[0] -= shift
    else:
        counters[_LAST_START] = counters[_STEP_START]
    counters[_STEP_START] = store.used[0]


@inlined
def _clear_index(tally: Tally, rows: int) -> None:
    size = index_size(rows, len(tally.lookup))
    for entry in range(size):
        tally.lookup[entry] = 0
    tally.counters[_INDEX_MASK] = size - 1
    tally.counters[WORK] += size // 16


@inlined
def _begin_table(circuit: Circuit, tally: Tally, table: int, last: int, pairs: int) -> bool:
    store, step = tally.store, tally.cursor[STEP]
    _clear_index(tally, pairs)
    limbs, is_join = 0, circuit.steps.right[step] > 0
    for at in range(tally.cursor[TABLE_MOVE], last):
        left, right = move_at(circuit, step, at).children
        limbs = max(limbs, tally.limbs[left.table] + is_join * tally.limbs[right.table])
    tally.limbs[table] = limbs + 1 + (pairs > _LIMB_MASK)  # room for the sum of all products
    store.start[table], store.rows[table] = store.used[0], 0
    return True


@inlined
def _index_wanted(tally: Tally, table: int, wanted: Ints) -> bool:
    first = wide(np.searchsorted(wanted[:, _TABLE], table))
    last = wide(np.searchsorted(wanted[:, _TABLE], table + 1))
    _clear_index(tally, 4 * (last - first))
    view = _view(tally, table)
    for row in wanted[first:last, _ROW]:
        point = tally.store.cells[_row_at(view, row) :]
        entry = _entry_of(tally, point, view.words, _first_entry(tally, point, view.words))
        tally.lookup[entry] = _row_at(view, row)
    return last > first


@inlined
def _end_table(tally: Tally, table: int) -> None:
    """Drop the limbs that no row uses."""
    view, limbs = _view(tally, table), 1
    cells = tally.store.cells[view.start :]
    for row in range(view.rows):
        for limb in range(limbs, view.limbs):
            if cells[unsigned(row * view.width + view.words + limb)]:
                limbs = limb + 1
    width = view.words + limbs
    for row in range(1, view.rows):
        for cell in range(width):
            cells[unsigned(row * width + cell)] = cells[unsigned(row * view.width + cell)]
    tally.limbs[table] = limbs
    tally.store.used[0] += view.rows * width


@inlined
def _view(tally: Tally, table: int) -> _View:
    store, limbs = tally.store, tally.limbs[table]
    words = words_of(tally.packing, tally.ranges.start[table + 1] - tally.ranges.start[table])
    return _View(table, store.start[table], store.rows[table], words, limbs, words + limbs)


@inlined
def _row_at(table: _View, row: int) -> int:
    return table.start + row * table.width


@inlined
def _first_entry(tally: Tally, point: Ints, words: int) -> int:
    """The index entry at which the search for a point begins."""
    key = 0
    for word in range(words):
        key = mix(key ^ point[word])
    return key & tally.counters[_INDEX_MASK]


@inlined
def _entry_of(tally: Tally, point: Ints, words: int, first: int) -> np.uint64:
    """The index entry that holds the point's row, or the free one for it."""
    entry, mask = np.uint64(first), np.uint64(tally.counters[_INDEX_MASK])
    while tally.lookup[entry]:
        row, differs = tally.lookup[entry], 0
        for word in range(words):
            differs |= tally.store.cells[unsigned(row + word)] ^ point[word]
        if differs == 0:
            break
        entry = (entry + np.uint64(1)) & mask
    return entry


@subroutine
def _combine(adder: Adder, tally: Tally, move: Move, explaining: bool, until: int) -> int:
    """From the cursor on, add each right row to one batch of left rows after another."""
    cells, cursor, packing = tally.store.cells, tally.cursor, tally.packing
    table, children = _view(tally, move.table), move.children
    left, right = _view(tally, children[LEFT].table), _view(tally, children[RIGHT].table)
    left_transfers = packing.transfers[LEFT, : packing.transfer_count[LEFT]]
    right_transfers = packing.transfers[RIGHT, : packing.transfer_count[RIGHT]]
    words = words_of(packing, fields_of(adder, move.groups))
    own, partial = packing.own[:words], packing.partial[0, :words]
    for b in range(cursor[RIGHT_ROW], right.rows):
        add_points(packing.partial, own, cells[_row_at(right, b) :], right.width, right_transfers)
        for first in range(cursor[LEFT_ROW], left.rows, BATCH):
            cursor[RIGHT_ROW], cursor[LEFT_ROW] = b, first
            if tally.counters[WORK] >= until:
                return PAUSED
            sums = packing.sums[: left.rows - first]
            tally.counters[WORK] += len(sums) * (1 + left.limbs * right.limbs // 16)
            add_points(sums, partial, cells[_row_at(left, first) :], left.width, left_transfers)
            chosen = packing.chosen[: select_in_range(packing, sums, words)]
            outcome = _enter_sums(tally, chosen, table, left, right, explaining)
            if outcome != DONE:
                return outcome
        cursor[LEFT_ROW] = 0
    cursor[RIGHT_ROW] = 0
    return DONE


@inlined
def _enter_sums(
    tally: Tally, chosen: Ints, table: _View, left: _View, right: _View, explaining: bool
) -> int:
    """Count or list the chosen sums of the cursor's batch. Stop at one that finds no room."""
    sums, probes = tally.packing.sums, tally.probes
    first, b = tally.cursor[LEFT_ROW], tally.cursor[RIGHT_ROW]
    for at in range(len(chosen)):
        entry = _first_entry(tally, sums[unsigned(chosen[at])], table.words)
        probes[at, _ENTRY], probes[at, _READ] = entry, tally.lookup[unsigned(entry)]
    for at in range(len(chosen)):
        a, point = first + chosen[at], sums[unsigned(chosen[at])]
        found = _entry_of(tally, point, table.words, probes[at, _ENTRY])
        if explaining:
            outcome = _list_source(tally, tally.lookup[found], a, b)
        else:
            outcome = _ensure_row(tally, table, found, point)
            if outcome == DONE:
                ways = tally.lookup[found] + table.words
                _add_product(tally.store.cells, ways, left, a, right, b)
        if outcome != DONE:
            tally.cursor[LEFT_ROW] = a
            return outcome
    return DONE


@inlined
def _ensure_row(tally: Tally, table: _View, entry: np.uint64, point: Ints) -> int:
    store = tally.store
    if tally.lookup[entry] == 0:
        at = _row_at(table, store.rows[table.number])
        if at + table.width > len(store.cells):
            return NEEDS_CELLS
        if 2 * store.rows[table.number] > tally.counters[_INDEX_MASK]:
            return NEEDS_INDEX
        for cell in range(table.width):
            store.cells[unsigned(at + cell)] = point[cell] if cell < table.words else 0
        tally.lookup[entry] = at
        store.rows[table.number] += 1
    return DONE


@inlined
def _add_product(cells: Ints, result: int, left: _View, a: int, right: _View, b: int) -> None:
    """Add the product of the ways of two rows to the number that starts at `cells[result]`."""
    ours, theirs = _row_at(left, a) + left.words, _row_at(right, b) + right.words
    for shift in range(right.limbs):
        carry, limb, factor = 0, 0, cells[unsigned(theirs + shift)]
        while limb < left.limbs or carry:
            at = unsigned(result + shift + limb)
            carry += cells[at]
            if limb < left.limbs:
                carry += cells[unsigned(ours + limb)] * factor
            cells[at] = carry & _LIMB_MASK
            carry >>= LIMB_BITS
            limb += 1


@inlined
def _list_source(tally: Tally, row: int, a: int, b: int) -> int:
    if row:
        if tally.counters[FOUND] == len(tally.sources):
            return NEEDS_LISTS
        source = tally.sources[tally.counters[FOUND]]
        source[SOURCE_CELL], source[SOURCE_MOVE] = row, tally.cursor[MOVE]
        source[SOURCE_LEFT], source[SOURCE_RIGHT] = a, b
        tally.counters[FOUND] += 1
    return DONE
