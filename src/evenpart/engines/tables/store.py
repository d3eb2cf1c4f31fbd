"""Where tables live: one growing array of cells, under the memory limit."""

import math
from typing import Any, NamedTuple

import numpy as np

from evenpart.arrays import Ints
from evenpart.budget import Budget
from evenpart.engines.tables.circuit import EMPTY_TABLE, Circuit, move_at, move_count
from evenpart.kernels.jit import inlined

# What a kernel that fills tables returns.
DONE, PAUSED, NEEDS_CELLS, NEEDS_INDEX, NEEDS_LISTS = range(5)
# A cursor: where the next slice resumes. The two moves count from the recipe's first.
STEP, TABLE_MOVE, MOVE, RIGHT_ROW, LEFT_ROW, BEGUN = range(6)
# Room for the empty step's row of zeros, whatever shape reads it.
_ZERO_ROW = 1024


class Store(NamedTuple):
    """Table t has `rows[t]` rows of one length, side by side from `cells[start[t]]`."""

    cells: Ints
    start: Ints
    rows: Ints
    used: Ints  # one number: the cells that finished tables take


def new_cursor() -> Ints:
    cursor = np.zeros(BEGUN + 1, np.int64)
    cursor[STEP] = 1  # the empty step needs no filling
    return cursor


@inlined
def survey_table(circuit: Circuit, store: Store, step: int, first: int) -> tuple[int, int]:
    """Where the moves into one table end, and how many pairs of rows they combine."""
    last, pairs, table = first, 0, move_at(circuit, step, first).table
    while last < move_count(circuit, step) and move_at(circuit, step, last).table == table:
        left, right = move_at(circuit, step, last).children
        pairs += store.rows[left.table] * store.rows[right.table]
        last += 1
    return last, pairs


@inlined
def index_size(entries: int, most: int) -> int:
    """The power of two that leaves a hash table half empty, or else `most`."""
    size = 2
    while size < most and size < 2 * entries:
        size *= 2
    return size


class Memory:
    """Allocates the arrays of one pass, and holds their size in the budget while it lives."""

    def __init__(self, budget: Budget, circuit: Circuit) -> None:
        self._budget, self._held = budget, 0
        self._hold(sum(array.nbytes for array in (*circuit.steps, *circuit[1:])))

    def __del__(self) -> None:
        self._budget.hold(-self._held)

    def zeros(self, *shape: int) -> Ints:
        self._hold(8 * math.prod(map(int, shape)))
        try:
            return np.zeros(shape, np.int64)
        except MemoryError:
            raise self._budget.out_of_memory() from None

    def grow(self, array: Any, factor: float, partly: bool = False) -> None:
        """Lengthen an array in place; with `partly`, by whatever the limit still allows."""
        row = array.nbytes // len(array)
        extra = int(len(array) * (factor - 1))
        if partly:
            extra = max(min(extra, self._budget.free * 7 // 8 // row), len(array) // 64 + 1)
        self._hold(extra * row)
        try:
            array.resize((len(array) + extra, *array.shape[1:]), refcheck=False)
        except MemoryError:
            raise self._budget.out_of_memory() from None

    def release(self, *arrays: Ints) -> None:
        """The caller is about to drop these."""
        self._hold(-sum(array.nbytes for array in arrays))

    def supply(self, need: int, store: Store, index: Ints, *lists: Ints) -> None:
        """Lengthen what a kernel has asked for, if anything."""
        if need == NEEDS_CELLS:
            # New cells are zeroed at once, so a large store grows in steps that take little time.
            self.grow(store.cells, 1 + min(1.0, 2**25 / len(store.cells)), partly=True)
        elif need == NEEDS_INDEX:
            self.grow(index, 4)
        elif need == NEEDS_LISTS:
            for array in lists:
                self.grow(array, 2)

    def new_store(self, circuit: Circuit, q: int) -> Store:
        tables, zero_row = int(circuit.first_table[-1]), _ZERO_ROW + 4 * q
        store = Store(
            self.zeros(4 * zero_row), self.zeros(tables), self.zeros(tables), self.zeros(1)
        )
        store.rows[EMPTY_TABLE], store.used[0] = 1, zero_row
        return store

    def _hold(self, size: int) -> None:
        self._budget.hold(size)
        self._held += size
