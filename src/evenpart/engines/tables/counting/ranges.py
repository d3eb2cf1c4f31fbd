"""For each table, the range of each field outside which a point is of no use.

One pass up the tree finds what can be reached, and one pass down what can be completed. Both
work on one range for each table, so they are cheap, and they empty most tables before the count.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D
from evenpart.budget import Budget
from evenpart.engines.tables.circuit import (
    EMPTY_TABLE,
    SHAPE,
    SLOTS,
    Circuit,
    Move,
    move_at,
    move_count,
)
from evenpart.engines.tables.counting.points import CLOSED, TOTALS, Adder, fields_of, spell_out
from evenpart.engines.tables.store import Memory
from evenpart.engines.tables.windows import ENDS, LEAST, MOST
from evenpart.kernels.jit import inlined, kernel, subroutine

_MOVES_PER_SLICE = 500_000


class Ranges(NamedTuple):
    start: Ints  # table t's fields are the rows `start[t]:start[t + 1]` of `ends`
    ends: Ints2D  # LEAST and MOST
    alive: Ints


def useful_ranges(
    circuit: Circuit, adder: Adder, parts: tuple[int, int], memory: Memory, budget: Budget
) -> Ranges:
    """`parts` is the range of the root's count."""
    tables = int(circuit.first_table[-1])
    start = memory.zeros(tables + 1)
    start[1:] = TOTALS + len(adder.low) * _slots_of_tables(circuit)
    np.cumsum(start, out=start)
    reach, useful = (
        Ranges(start, memory.zeros(start[-1], ENDS), memory.zeros(tables)) for _ in range(2)
    )
    reach.alive[EMPTY_TABLE] = 1
    slices = list(_slices(circuit))
    for first, last in slices:
        budget.check_time()
        _pass(circuit, adder, reach, reach, first, last, parts[MOST])
    if circuit.first_table[-2] < tables:
        useful.alive[-1], useful.ends[-1] = 1, parts
    for first, last in reversed(slices):
        budget.check_time()
        _pass(circuit, adder, reach, useful, last - 1, first - 1, parts[MOST])
    memory.release(reach.ends, reach.alive)
    return useful


def _slots_of_tables(circuit: Circuit) -> Ints:
    of_recipe = [np.zeros(1, np.int64)]
    for first, last in pairwise(circuit.recipe_start[1:].tolist()):
        moves = circuit.moves[first:last]
        of_recipe.append(moves[np.diff(moves[:, SHAPE], prepend=-1) != 0, SLOTS])
    return np.concatenate([of_recipe[recipe] for recipe in circuit.recipe.tolist()])


def _slices(circuit: Circuit) -> Iterator[tuple[int, int]]:
    slice_of = np.cumsum(np.diff(circuit.recipe_start)[circuit.recipe]) // _MOVES_PER_SLICE
    return pairwise(sorted({1, *(1 + np.flatnonzero(np.diff(slice_of))).tolist(), len(slice_of)}))


@kernel
def _pass(
    circuit: Circuit, adder: Adder, reach: Ranges, result: Ranges, first: int, stop: int, most: int
) -> None:
    """Upwards this widens each step's own tables in `result`; downwards, its children's."""
    upwards = first < stop
    for step in range(first, stop, 1 if upwards else -1):
        for at in range(move_count(circuit, step)):
            move = move_at(circuit, step, at)
            left, right = move.children
            if not (reach.alive[left.table] and reach.alive[right.table]):
                continue
            if upwards:
                adder.least[CLOSED], adder.most[CLOSED] = 0, most - adder.per_part * move.slots
                for field in range(TOTALS, fields_of(adder, move.slots)):
                    adder.least[field] = 0
                    adder.most[field] = adder.high[(field - TOTALS) % len(adder.low)]
            elif result.alive[move.table]:
                aim_at(adder, result, move.table)
            else:
                continue
            spell_out(adder, move)
            if _add_ranges(adder, reach, move):
                if upwards:
                    _widen_parent(adder, result, move.table)
                else:
                    _widen_children(adder, reach, result, move)


@inlined
def aim_at(adder: Adder, ranges: Ranges, table: int) -> None:
    ends = ranges.ends[ranges.start[table] : ranges.start[table + 1]]
    for field in range(len(ends)):
        adder.least[field], adder.most[field] = ends[field, LEAST], ends[field, MOST]


@subroutine
def _add_ranges(adder: Adder, reach: Ranges, move: Move) -> bool:
    """Put the least sum in `partial` and the greatest in `point`; say if any sum is in range."""
    fields = fields_of(adder, move.groups)
    for field in range(fields):
        adder.partial[field] = adder.point[field] = adder.own[field]
    for side, child in enumerate(move.children):
        ends = reach.ends[reach.start[child.table] :]
        for field in range(fields_of(adder, child.slots)):
            adder.partial[adder.to[side, field]] += ends[field, LEAST]
            adder.point[adder.to[side, field]] += ends[field, MOST]
    for field in range(fields):
        if adder.partial[field] > adder.most[field] or adder.point[field] < adder.least[field]:
            return False
    return True


@inlined
def _widen(ranges: Ranges, table: int, field: int, least: int, most: int) -> None:
    ends = ranges.ends[ranges.start[table] + field]
    ends[LEAST] = min(ends[LEAST], least) if ranges.alive[table] else least
    ends[MOST] = max(ends[MOST], most) if ranges.alive[table] else most


@inlined
def _widen_parent(adder: Adder, result: Ranges, table: int) -> None:
    for field in range(result.start[table + 1] - result.start[table]):
        most = min(adder.point[field], adder.most[field])
        _widen(result, table, field, adder.partial[field], most)
    result.alive[table] = 1


@inlined
def _widen_children(adder: Adder, reach: Ranges, result: Ranges, move: Move) -> None:
    for side, (table, _, _) in enumerate(move.children):
        ends = reach.ends[reach.start[table] : reach.start[table + 1]]
        for field in range(len(ends)):
            to = adder.to[side, field]
            least = max(ends[field, LEAST], adder.least[to] - (adder.point[to] - ends[field, MOST]))
            most = min(ends[field, MOST], adder.most[to] - (adder.partial[to] - ends[field, LEAST]))
            _widen(result, table, field, least, most)
        result.alive[table] = 1
