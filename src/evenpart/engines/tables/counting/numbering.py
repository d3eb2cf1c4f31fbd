"""All plans of a problem, numbered from 0: how many there are, and which plan has each number."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.budget import Budget
from evenpart.engines.tables.circuit import CHILDREN, FRAME_MAP, LEFT, RIGHT, SLOTS, Circuit
from evenpart.engines.tables.counting.points import new_adder
from evenpart.engines.tables.counting.ranges import useful_ranges
from evenpart.engines.tables.counting.tally import (
    FOUND,
    LIMB_BITS,
    SOURCE_CELL,
    SOURCE_LEFT,
    SOURCE_MOVE,
    WORK,
    advance,
    new_tally,
)
from evenpart.engines.tables.store import DONE, STEP, Memory
from evenpart.problem.problem import Problem

_SLICE = 1_000_000
_NOTHING_WANTED = np.zeros((0, 2), np.int64)


@dataclass
class _Visit:
    """Where each of a batch of plans passes through one step."""

    table: Ints
    row: Ints
    rank: Any  # among the ways to reach that row; Python integers where int64 is too small
    slot_parts: Indices  # a part is named after its last forgotten vertex


class Numbering:
    def __init__(
        self,
        problem: Problem,
        circuit: Circuit,
        parts: tuple[int, int] | None,
        budget: Budget,
        forgetful: bool,
    ) -> None:
        """With `parts` None the numbers of parts are neither limited nor told apart.

        A `forgetful` one needs far less memory, but cannot give `labels`.
        """
        self._n, self._circuit, self._budget = problem.n, circuit, budget
        self._memory = memory = Memory(budget, circuit)
        self._adder = new_adder(problem, tracks_parts=parts is not None)
        ranges = useful_ranges(circuit, self._adder, parts or (0, 0), memory, budget)
        self._tally = new_tally(circuit, ranges, problem, memory, forgetful)

    @property
    def vertices_done(self) -> int:
        steps, done = self._circuit.steps, int(self._tally.cursor[STEP])
        return int(np.count_nonzero((np.diff(steps.frame_start) > steps.kept)[:done]))

    @property
    def states(self) -> int:
        return int(self._tally.store.rows.sum())

    def count(self) -> dict[int, int]:
        """Fill the tables. Returns the plans for each number of parts, or all of them under 0."""
        self._advance(_NOTHING_WANTED)
        tables, rows = self._root_rows()
        parts = self._tally.store.cells[self._cell_of(tables, rows)].tolist()
        return dict(sorted(zip(parts, self._ways(tables, rows, object).tolist(), strict=True)))

    def labels(self, numbers: list[int]) -> Indices:
        """One row of labels for each plan number. Call `count` first."""
        tables, rows = self._root_rows()
        ways = self._ways(tables, rows, object)
        # The ways to reach the rows that plans use never add up to more than the plans.
        dtype = np.int64 if ways.sum() < 2**62 else object
        choice, rank = _pick(ways.astype(dtype), np.array(numbers, dtype))
        no_slots = np.zeros((len(numbers), 0), np.int32)
        visits = {
            len(self._circuit.recipe) - 1: _Visit(tables[choice], rows[choice], rank, no_slots)
        }
        labels = np.zeros((len(numbers), self._n), np.int32)
        while visits:
            step, visit = visits.popitem()
            visits.update(self._descend(step, visit, labels))
        return labels

    def _descend(self, step: int, visit: _Visit, labels: Indices) -> dict[int, _Visit]:
        circuit, steps = self._circuit, self._circuit.steps
        cells = self._cell_of(visit.table, visit.row)
        examples = np.unique(cells, return_index=True)[1]
        sources = self._sources(step, np.stack([visit.table, visit.row], axis=1)[examples])
        moves = circuit.moves[circuit.recipe_start[circuit.recipe[step]] + sources[:, SOURCE_MOVE]]
        children = [int(steps.left[step]), int(steps.right[step])]
        shapes, _, slot_maps = moves[:, CHILDREN:].reshape(-1, 2, 3).T  # each [side, source]
        tables, rows = circuit.first_table[children, None] + shapes, sources[:, SOURCE_LEFT:].T
        left, right = (self._ways(tables[at], rows[at], visit.rank.dtype) for at in (LEFT, RIGHT))
        ways = left * right
        before = (np.cumsum(ways) - ways)[np.searchsorted(sources[:, SOURCE_CELL], cells)]
        choice, rank = _pick(ways, before + visit.rank)
        ranks, moves = (rank // right[choice], rank % right[choice]), moves[choice]

        plans = np.arange(len(rank))
        frame = steps.frame[steps.frame_start[step] : steps.frame_start[step + 1]]
        kept = int(steps.kept[step])
        parts = np.zeros((len(rank), len(frame) + 1), np.int32)
        parts[:, :kept] = visit.slot_parts[:, :kept]
        if kept < len(frame):
            parts[plans, moves[:, SLOTS]] = frame[kept]
            labels[:, frame[kept]] = parts[plans, moves[:, FRAME_MAP] >> 4 * kept & 15]
        visits = {}
        for side, child in enumerate(children):
            if child > 0:
                groups = slot_maps[side, choice, None] >> 4 * np.arange(steps.kept[child]) & 15
                slot_parts = np.take_along_axis(parts, groups, axis=1)
                table, row = tables[side, choice], rows[side, choice]
                visits[child] = _Visit(table, row, ranks[side], slot_parts)
        return visits

    def _sources(self, step: int, wanted: Ints) -> Ints:
        """Every sum that gives a wanted row, sorted by that row."""
        tally = self._tally
        while len(tally.lookup) < 8 * len(wanted):
            self._memory.grow(tally.lookup, 2)
        tally.cursor[:], tally.counters[FOUND] = 0, 0
        tally.cursor[STEP] = step
        self._advance(wanted)
        sources = tally.sources[: tally.counters[FOUND]]
        return sources[np.argsort(sources[:, SOURCE_CELL], kind="stable")]

    def _advance(self, wanted: Ints) -> None:
        tally, outcome = self._tally, -1
        while outcome != DONE:
            self._budget.check_time()
            until = int(tally.counters[WORK]) + _SLICE
            outcome = advance(self._circuit, self._adder, tally, wanted, until)
            self._memory.supply(outcome, tally.store, tally.lookup, tally.sources)

    def _root_rows(self) -> tuple[Ints, Ints]:
        first, last = self._circuit.first_table[-2:]
        rows = np.arange(self._tally.store.rows[first] if first < last else 0)
        return np.full(len(rows), first), rows

    def _words(self, tables: Ints) -> Ints:
        start = self._tally.ranges.start
        return self._tally.packing.word[start[tables + 1] - start[tables] - 1] + 1

    def _cell_of(self, tables: Ints, rows: Ints) -> Ints:
        width = self._words(tables) + self._tally.limbs[tables]
        return self._tally.store.start[tables] + rows * width

    def _ways(self, tables: Ints, rows: Ints, dtype: Any) -> Any:
        first, limbs = self._cell_of(tables, rows) + self._words(tables), self._tally.limbs[tables]
        ways = np.zeros(len(rows), dtype)
        for limb in reversed(range(limbs.max(initial=0))):
            digits = np.where(limb < limbs, self._tally.store.cells[first + limb % limbs], 0)
            ways = (ways << LIMB_BITS) + digits.astype(dtype)
        return ways


def _pick(ways: Any, ranks: Any) -> tuple[Ints, Any]:
    """Lay the ways end to end: into which does each rank fall, and where within it?"""
    ends = np.cumsum(ways)
    choice = np.searchsorted(ends, ranks, side="right")
    return choice, ranks - (ends - ways)[choice]
