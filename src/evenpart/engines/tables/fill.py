"""Fill a circuit's tables from the leaves to the root, in slices of bounded work."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D
from evenpart.engines.tables.boxes import WORK, Boxes, add_box, begin_table, end_table
from evenpart.engines.tables.circuit import (
    Circuit,
    Move,
    cut_by,
    forgotten_by,
    move_at,
    move_count,
    nibble,
    route,
)
from evenpart.engines.tables.coarse import Grid, coarsen, tighten
from evenpart.engines.tables.decompose import LARGEST_FRAME
from evenpart.engines.tables.store import (
    BEGUN,
    DONE,
    LEFT_ROW,
    MOVE,
    NEEDS_INDEX,
    PAUSED,
    RIGHT_ROW,
    STEP,
    TABLE_MOVE,
    Memory,
    Store,
    new_cursor,
    survey_table,
)
from evenpart.engines.tables.windows import (
    CUT,
    ENDS,
    FEWEST_PARTS,
    LEAST,
    LEAST_CUT,
    MOST,
    MOST_PARTS,
    OPEN,
    PARTS,
    SUMS,
    WEIGHT,
    Windows,
    field_of,
    has_sums,
    row_width,
)
from evenpart.kernels.jit import inlined, kernel, subroutine, unsigned, wide


class Combiner(NamedTuple):
    """One move, spelt out field by field. The closing parts' fields follow the new row's."""

    own: Ints  # what the move itself adds: forgotten vertices, closed parts, cut edges
    ceiling: Ints  # a box with a larger field is hopeless
    floor: Ints  # a smaller field is no better than this
    left_to: Ints  # where each field of a left row goes
    right_to: Ints
    partial: Ints  # `own` plus the current right row
    box: Ints
    ahead: Ints2D  # [step]: the weight that the step has not forgotten
    cursor: Ints


def new_combiner(circuit: Circuit, windows: Windows, memory: Memory) -> Combiner:
    fields = np.zeros((7, windows.head + ENDS * windows.q * LARGEST_FRAME), np.int64)
    ahead = memory.zeros(len(circuit.recipe), windows.q)
    ahead[0] = windows.total
    return Combiner(*fields, ahead, new_cursor())  # type: ignore[call-arg]


@kernel
def fill(
    circuit: Circuit,
    windows: Windows,
    store: Store,
    boxes: Boxes,
    grid: Grid,
    combiner: Combiner,
    until: int,
) -> int:
    """Go on until all is DONE, the work reaches `until` or room runs out."""
    cursor = combiner.cursor
    while cursor[STEP] < len(circuit.recipe):
        step = cursor[STEP]
        _weigh_step(circuit, windows, combiner.ahead, step)
        while cursor[TABLE_MOVE] < move_count(circuit, step):
            first = cursor[TABLE_MOVE]
            last, candidates = survey_table(circuit, store, step, first)
            if not cursor[BEGUN]:
                begin_table(boxes, candidates)
                cursor[MOVE], cursor[RIGHT_ROW], cursor[LEFT_ROW] = first, 0, 0
                cursor[BEGUN] = 1
            while cursor[MOVE] < last:
                move = move_at(circuit, step, cursor[MOVE])
                left, right = move.children
                if store.rows[left.table] > 0 and store.rows[right.table] > 0:
                    _spell_out(circuit, windows, combiner, move)
                    outcome = _combine(windows, store, boxes, combiner, move, until)
                    if outcome != DONE:
                        cursor[BEGUN] = outcome != NEEDS_INDEX  # a new index starts empty
                        return outcome
                cursor[MOVE] += 1
                boxes.counters[WORK] += 1
            move = move_at(circuit, step, first)
            end_table(boxes, store, move.table, row_width(windows, move.slots))
            if grid.divisions:
                boxes.counters[WORK] += store.rows[move.table]
                coarsen(grid, windows, store, move.table, row_width(windows, move.slots))
            cursor[TABLE_MOVE], cursor[BEGUN] = last, 0
        if store.used[0] == store.start[circuit.first_table[step]]:
            break  # the step has no row, so the root gets none
        cursor[STEP], cursor[TABLE_MOVE] = step + 1, 0
    return DONE


@inlined
def _weigh_step(circuit: Circuit, windows: Windows, ahead: Ints, step: int) -> None:
    steps = circuit.steps
    vertex = forgotten_by(steps, step)
    for j in range(windows.q):
        ahead[step, j] = ahead[steps.left[step], j] + ahead[steps.right[step], j] - windows.total[j]
        if vertex >= 0:
            ahead[step, j] -= windows.weights[vertex, j]


@inlined
def _spell_out(circuit: Circuit, windows: Windows, combiner: Combiner, move: Move) -> None:
    own, ceiling, floor, steps = combiner.own, combiner.ceiling, combiner.floor, circuit.steps
    for field in range(row_width(windows, move.groups)):
        own[field], ceiling[field], floor[field] = 0, OPEN, -OPEN
    _add_amount(windows, own, wide(PARTS), move.groups - move.slots)
    ceiling[FEWEST_PARTS] = windows.high[PARTS] - (move.slots > 0)
    if windows.head > LEAST_CUT:
        _add_amount(windows, own[LEAST_CUT:], wide(CUT), cut_by(steps, move, windows.edge_cost))
        ceiling[LEAST_CUT] = windows.high[CUT]
    for j in range(windows.q):
        kind = WEIGHT + j
        for group in range(move.groups):
            field = field_of(windows, group, j)
            ceiling[field + LEAST], floor[field + MOST] = windows.high[kind], -windows.cap[kind]
            ceiling[field + MOST] = 0 if group < move.slots else -windows.low[kind]
        for at in range(steps.kept[move.step]):  # a terminal: not in the row, but in its part
            field = field_of(windows, nibble(move.frame_map, wide(at)), j)
            weight = windows.weights[steps.frame[steps.frame_start[move.step] + at], j]
            ceiling[field + LEAST] -= weight
            floor[field + MOST] = min(0, floor[field + MOST] + weight)
        if move.vertex >= 0:
            weight = windows.weights[move.vertex, j]
            _add_amount(windows, own[field_of(windows, move.vertex_group, j) :], kind, weight)
            if has_sums(windows):
                _add_amount(windows, own[SUMS + ENDS * j :], kind, weight)
    left, right = move.children
    route(combiner.left_to, left, windows.head, ENDS * windows.q)
    route(combiner.right_to, right, windows.head, ENDS * windows.q)


@inlined
def _add_amount(windows: Windows, ends: Ints, kind: int, amount: int) -> None:
    ends[LEAST] += amount * windows.tracks_least[kind]
    ends[MOST] -= amount * windows.tracks_most[kind]


@subroutine
def _combine(
    windows: Windows, store: Store, boxes: Boxes, combiner: Combiner, move: Move, until: int
) -> int:
    """Add the sum of each left row and each right row, where it can still be completed."""
    (left, right), cursor = move.children, combiner.cursor
    partial, box = combiner.partial, combiner.box[: row_width(windows, move.groups)]
    row, ahead = box[: row_width(windows, move.slots)], combiner.ahead[move.step]
    left_to = combiner.left_to[: row_width(windows, left.slots)]
    right_to = combiner.right_to[: row_width(windows, right.slots)]
    for b in range(cursor[RIGHT_ROW], store.rows[right.table]):
        theirs = store.cells[store.start[right.table] + b * len(right_to) :]
        _add_fields(partial[: len(box)], combiner.own, theirs, right_to)
        for a in range(cursor[LEFT_ROW], store.rows[left.table]):
            outcome = DONE if boxes.counters[WORK] < until else PAUSED
            if outcome == DONE:
                boxes.counters[WORK] += 1
                ours = store.cells[store.start[left.table] + a * len(left_to) :]
                if _is_too_heavy(ours, left_to, combiner):
                    continue
                _add_fields(box, partial, ours, left_to)
                if (
                    _settle(box, combiner)
                    and (not has_sums(windows) or tighten(windows, box, move.slots, move.groups))
                    and _rest_fits(windows, row, ahead)
                ):
                    outcome = add_box(boxes, store, row, move.slots, windows.head)
            if outcome != DONE:
                cursor[RIGHT_ROW], cursor[LEFT_ROW] = b, a
                return outcome
        cursor[LEFT_ROW] = 0
    cursor[RIGHT_ROW] = 0
    return DONE


@inlined
def _is_too_heavy(row: Ints, to: Ints, combiner: Combiner) -> bool:
    """Many pairs fail by one least value alone, which is quicker to see than their sum."""
    heavy = False
    for field in range(LEAST, len(to), ENDS):
        place = unsigned(to[field])
        heavy |= combiner.partial[place] + row[field] > combiner.ceiling[place]
    return heavy


@inlined
def _add_fields(result: Ints, base: Ints, row: Ints, to: Ints) -> None:
    """`base`, plus each field of `row` at its place in `to`."""
    for field in range(len(result)):
        result[field] = base[field]
    for field in range(len(to)):
        result[unsigned(to[field])] += row[field]


@inlined
def _settle(box: Ints, combiner: Combiner) -> bool:
    """Cap what has reached the lower bound, and say whether every part can still be valid."""
    hopeless = False
    for field in range(len(box)):
        hopeless |= box[field] > combiner.ceiling[field]
        box[field] = max(box[field], combiner.floor[field])
    return not hopeless


@inlined
def _rest_fits(windows: Windows, row: Ints, ahead: Ints) -> bool:
    """Whether the weight outside the closed parts suits the number of parts still to come."""
    most_to_come = float(windows.high[PARTS] - row[FEWEST_PARTS])
    fewest_to_come = float(windows.low[PARTS] + row[MOST_PARTS])
    for j in range(windows.q):
        least = most = ahead[j]
        for field in range(windows.head + ENDS * j, len(row), ENDS * windows.q):
            least += row[field + LEAST]
            most += min(-row[field + MOST], windows.low[WEIGHT + j])
        if has_sums(windows):
            least = ahead[j] + row[SUMS + ENDS * j + LEAST]
            most = min(most, ahead[j] - row[SUMS + ENDS * j + MOST])
        # Products may pass 2^63, so they are floats, with a margin that errs towards keeping.
        if least > most_to_come * windows.high[WEIGHT + j] * (1 + 1e-12):
            return False
        if most < fewest_to_come * windows.low[WEIGHT + j] * (1 - 1e-12):
            return False
    return True
