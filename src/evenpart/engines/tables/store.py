"""Where tables live: one growing array of cells, under the memory limit."""

import math
from typing import Any, NamedTuple

import numpy as np

from evenpart.arrays import Ints
from evenpart.budget import Budget
from evenpart.engines.tables.circuit import EMPTY_TABLE, SHAPE, Circuit, child_tables
from evenpart.kernels.jit import inlined

# What a kernel that fills tables returns.
DONE, DEAD_END, PAUSED, NEEDS_CELLS, NEEDS_INDEX, NEEDS_LISTS = range(6)
# A cursor: where the next slice resumes. The two moves count from the recipe's first.
STEP, TABLE_MOVE, MOVE, RIGHT_ROW, LEFT_ROW, BEGUN = range(6)
# The one number in `Store.used`.
CELLS = 0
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
def survey_table(
    circuit: Circuit, store: Store, step: int, moves: Ints, first: int
) -> tuple[int, int]:
    """Where the moves into one table end, and how many pairs of rows they combine."""
    last, pairs = first, 0
    while last < len(moves) and moves[last, SHAPE] == moves[first, SHAPE]:
        left, right = child_tables(circuit, step, moves[last])
        pairs += store.rows[left] * store.rows[right]
        last += 1
    return last, pairs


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

    def grow_cells(self, cells: Ints) -> None:
        # New cells are zeroed at once, so a large store grows in steps that take little time.
        self.grow(cells, 1 + min(1.0, 2**25 / len(cells)), partly=True)

    def new_store(self, circuit: Circuit, q: int) -> Store:
        tables, zero_row = int(circuit.first_table[-1]), _ZERO_ROW + 4 * q
        store = Store(
            self.zeros(4 * zero_row), self.zeros(tables), self.zeros(tables), self.zeros(1)
        )
        store.rows[EMPTY_TABLE], store.used[CELLS] = 1, zero_row
        return store

    def _hold(self, size: int) -> None:
        self._budget.hold(size)
        self._held += size
