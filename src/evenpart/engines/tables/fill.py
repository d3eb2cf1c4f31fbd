"""Fill a circuit's tables from the leaves to the root, in slices of bounded work."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D
from evenpart.engines.tables.boxes import WORK, Boxes, add_box, begin_table, end_table
from evenpart.engines.tables.circuit import (
    FRAME_MAP,
    GROUPS,
    LEFT,
    LEFT_MAP,
    LEFT_SLOTS,
    RIGHT,
    RIGHT_MAP,
    RIGHT_SLOTS,
    SHAPE,
    SLOTS,
    Circuit,
    child_tables,
    cut_by,
    forgotten_by,
    moves_of,
    nibble,
    route,
)
from evenpart.engines.tables.coarse import Grid, coarsen, tighten
from evenpart.engines.tables.decompose import LARGEST_FRAME
from evenpart.engines.tables.store import (
    BEGUN,
    CELLS,
    DEAD_END,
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
    MOST_CUT,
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
from evenpart.kernels.jit import inlined, kernel, subroutine, unsigned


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
    """Go on until all is DONE, a step has no row, the work reaches `until` or room runs out."""
    cursor = combiner.cursor
    while cursor[STEP] < len(circuit.recipe):
        step = cursor[STEP]
        moves = circuit.moves[moves_of(circuit, step)]
        _weigh_step(circuit, windows, combiner.ahead, step)
        while cursor[TABLE_MOVE] < len(moves):
            first = cursor[TABLE_MOVE]
            last, candidates = survey_table(circuit, store, step, moves, first)
            if not cursor[BEGUN]:
                begin_table(boxes, candidates)
                cursor[MOVE], cursor[RIGHT_ROW], cursor[LEFT_ROW] = first, 0, 0
                cursor[BEGUN] = 1
            while cursor[MOVE] < last:
                move = moves[cursor[MOVE]]
                tables = child_tables(circuit, step, move)
                if store.rows[tables[LEFT]] > 0 and store.rows[tables[RIGHT]] > 0:
                    _spell_out(circuit, windows, combiner, step, move)
                    outcome = _combine(windows, store, boxes, combiner, move, tables, until)
                    if outcome != DONE:
                        cursor[BEGUN] = outcome != NEEDS_INDEX  # a new index starts empty
                        return outcome
                cursor[MOVE] += 1
                boxes.counters[WORK] += 1
            width = row_width(windows, moves[first, SLOTS])
            table = circuit.first_table[step] + moves[first, SHAPE]
            end_table(boxes, store, table, width)
            if grid.divisions:
                boxes.counters[WORK] += store.rows[table]
                coarsen(grid, windows, store, table, width)
            cursor[TABLE_MOVE], cursor[BEGUN] = last, 0
        if store.used[CELLS] == store.start[circuit.first_table[step]]:
            return DEAD_END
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
def _spell_out(
    circuit: Circuit, windows: Windows, combiner: Combiner, step: int, move: Ints
) -> None:
    own, ceiling, floor = combiner.own, combiner.ceiling, combiner.floor
    head, q = windows.head, windows.q
    closed = move[GROUPS] - move[SLOTS]
    own[FEWEST_PARTS] = closed * windows.tracks_least[PARTS]
    own[MOST_PARTS] = -closed * windows.tracks_most[PARTS]
    ceiling[FEWEST_PARTS], ceiling[MOST_PARTS] = windows.high[PARTS] - (move[SLOTS] > 0), 0
    floor[FEWEST_PARTS] = floor[MOST_PARTS] = -OPEN
    if head > LEAST_CUT:
        own[LEAST_CUT] = cut_by(circuit.steps, step, move, windows.edge_cost)
        own[LEAST_CUT] *= windows.tracks_least[CUT]
        ceiling[LEAST_CUT], floor[LEAST_CUT] = windows.high[CUT], 0
        own[MOST_CUT] = ceiling[MOST_CUT] = floor[MOST_CUT] = 0
    for field in range(SUMS, head):
        own[field], ceiling[field], floor[field] = 0, OPEN, -OPEN
    for group in range(move[GROUPS]):
        for j in range(q):
            field = field_of(windows, group, j)
            low, cap = windows.low[WEIGHT + j], windows.cap[WEIGHT + j]
            own[field + LEAST] = own[field + MOST] = floor[field + LEAST] = 0
            ceiling[field + LEAST], floor[field + MOST] = windows.high[WEIGHT + j], -cap
            ceiling[field + MOST] = 0 if group < move[SLOTS] else -low
    steps = circuit.steps
    frame = steps.frame[steps.frame_start[step] : steps.frame_start[step + 1]]
    for at in range(len(frame)):
        for j in range(q):
            field = field_of(windows, nibble(move[FRAME_MAP], at), j)
            weight = windows.weights[frame[at], j]
            if at < steps.kept[step]:  # a terminal: not in the row, but in its part
                ceiling[field + LEAST] -= weight
                floor[field + MOST] = min(0, floor[field + MOST] + weight)
            else:
                own[field + LEAST] += weight * windows.tracks_least[WEIGHT + j]
                own[field + MOST] -= weight
                if has_sums(windows):
                    own[SUMS + ENDS * j + LEAST] += weight * windows.tracks_least[WEIGHT + j]
                    own[SUMS + ENDS * j + MOST] -= weight
    route(combiner.left_to, move[LEFT_MAP], move[LEFT_SLOTS], head, ENDS * q)
    route(combiner.right_to, move[RIGHT_MAP], move[RIGHT_SLOTS], head, ENDS * q)


@subroutine
def _combine(
    windows: Windows,
    store: Store,
    boxes: Boxes,
    combiner: Combiner,
    move: Ints,
    tables: tuple[int, int],
    until: int,
) -> int:
    """Add the sum of each left row and each right row, where it can still be completed."""
    head, span, cursor = windows.head, ENDS * windows.q, combiner.cursor
    left, right = tables
    left_width, right_width = head + span * move[LEFT_SLOTS], head + span * move[RIGHT_SLOTS]
    partial, box = combiner.partial, combiner.box[: head + span * move[GROUPS]]
    row, ahead = box[: head + span * move[SLOTS]], combiner.ahead[cursor[STEP]]
    left_to, right_to = combiner.left_to[:left_width], combiner.right_to[:right_width]
    for b in range(cursor[RIGHT_ROW], store.rows[right]):
        theirs = store.cells[store.start[right] + b * right_width :]
        _add_fields(partial[: len(box)], combiner.own, theirs, right_to)
        for a in range(cursor[LEFT_ROW], store.rows[left]):
            outcome = DONE if boxes.counters[WORK] < until else PAUSED
            if outcome == DONE:
                boxes.counters[WORK] += 1
                _add_fields(
                    box, partial, store.cells[store.start[left] + a * left_width :], left_to
                )
                if (
                    _settle(box, combiner)
                    and (not has_sums(windows) or tighten(windows, box, move[SLOTS], move[GROUPS]))
                    and _rest_fits(windows, row, ahead)
                ):
                    outcome = add_box(boxes, store, row, move[SLOTS], head)
            if outcome != DONE:
                cursor[RIGHT_ROW], cursor[LEFT_ROW] = b, a
                return outcome
        cursor[LEFT_ROW] = 0
    cursor[RIGHT_ROW] = 0
    return DONE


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
