"""Recover a plan from filled tables, from the root down.

A box may hold totals that no partition has, so there are no pointers to follow. Instead each
waiting step claims one point of its table, and accounts hold what all claims and placed vertices
add up to: the number of parts, the cut, and every part's totals. A step swaps its claim for claims
of its children that keep every account within its window. The reductions guarantee that it can.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Ints, Ints2D
from evenpart.engines.tables.circuit import (
    RIGHT,
    Child,
    Circuit,
    Move,
    cut_by,
    move_at,
    move_count,
    nibble,
)
from evenpart.engines.tables.decompose import LARGEST_FRAME
from evenpart.engines.tables.labels import ALL_APART
from evenpart.engines.tables.store import DONE, PAUSED, Store
from evenpart.engines.tables.windows import (
    CUT,
    ENDS,
    LEAST,
    MOST,
    PARTS,
    WEIGHT,
    Windows,
    row_width,
)
from evenpart.kernels.jit import inlined, kernel, subroutine, wide

STUCK = -1
_DEPTH, _PARTS_MADE, _MOVE, _RIGHT_ROW, _WORK = range(5)
_STEP, _TABLE, _SLOT_PARTS = range(3)
# The rows of `owed`: those of the children are LEFT and RIGHT.
_OWN = 2


class Tracer(NamedTuple):
    """Accounts PARTS and CUT come first; weight j of part k is account WEIGHT + k * q + j."""

    low: Ints  # each kind's window, with those of the tallies narrowed to the plan wanted
    high: Ints
    accounts: Ints
    waiting: Ints2D  # stack of step, table, and the part of each slot
    claims: Ints2D  # beside `waiting`: a value for each dimension
    part_of: Ints  # of each group of the current move
    owed: Ints2D  # [LEFT, RIGHT, _OWN]: the account of each dimension
    extra: Ints2D  # scratch beside `accounts`: what the least and the greatest values would add
    labels: Indices
    cursor: Ints


def new_tracer(circuit: Circuit, windows: Windows, parts: int, cut: int) -> Tracer:
    """Trace a plan with this many parts and at most this cut, which the root table must hold."""
    low, high = windows.low.copy(), windows.high.copy()
    low[PARTS] = parts * windows.tracks_most[PARTS]
    high[PARTS] = parts if windows.tracks_least[PARTS] else high[PARTS]
    high[CUT] = cut
    n, slots = len(windows.weights), int(circuit.steps.kept.max())
    accounts = WEIGHT + (parts + LARGEST_FRAME + 1) * windows.q
    depth = len(circuit.recipe) + 2  # a worst case: pages that are never reached cost nothing
    tracer = Tracer(
        low,
        high,
        accounts=np.zeros(accounts, np.int64),
        waiting=np.zeros((depth, _SLOT_PARTS + slots + 1), np.int64),
        claims=np.zeros((depth, WEIGHT + (slots + 1) * windows.q), np.int64),
        part_of=np.zeros(LARGEST_FRAME + 1, np.int64),
        owed=np.zeros((3, WEIGHT + (LARGEST_FRAME + 1) * windows.q), np.int64),
        extra=np.zeros((accounts, ENDS), np.int64),
        labels=np.zeros(n, np.int32),
        cursor=np.zeros(_WORK + 1, np.int64),
    )
    tracer.waiting[0, :_SLOT_PARTS] = len(circuit.recipe) - 1, circuit.first_table[-2]
    tracer.cursor[_DEPTH] = 1
    return tracer


@kernel
def trace(circuit: Circuit, windows: Windows, store: Store, tracer: Tracer, work: int) -> int:
    """Go on until every vertex is labelled (DONE) or this much work is spent (PAUSED)."""
    cursor = tracer.cursor
    cursor[_WORK] = work
    while cursor[_DEPTH] > 0:
        top = tracer.waiting[cursor[_DEPTH] - 1]
        if cursor[_MOVE] == move_count(circuit, top[_STEP]):
            return STUCK
        move = move_at(circuit, top[_STEP], cursor[_MOVE])
        if move.table == top[_TABLE]:
            _book(circuit, windows, tracer, move, wide(1))
            a, right_rows = -1, store.rows[move.children[RIGHT].table]
            while a < 0 and cursor[_RIGHT_ROW] < right_rows and cursor[_WORK] > 0:
                a = _find_left_row(windows, store, tracer, move)
                cursor[_RIGHT_ROW] += a < 0
            if a >= 0:
                _descend(circuit, windows, store, tracer, move, a)
                cursor[_MOVE] = cursor[_RIGHT_ROW] = 0
                continue
            _book(circuit, windows, tracer, move, wide(-1))
            if cursor[_WORK] <= 0:
                return PAUSED
        cursor[_MOVE], cursor[_RIGHT_ROW] = cursor[_MOVE] + 1, 0
    return DONE


@subroutine
def _book(circuit: Circuit, windows: Windows, tracer: Tracer, move: Move, sign: int) -> None:
    """Give up the top step's claim and book what the move itself adds; with sign -1, undo that."""
    depth, q, tallies = tracer.cursor[_DEPTH] - 1, windows.q, windows.head // ENDS
    top, owed = tracer.waiting[depth], tracer.owed
    for group in range(move.groups):
        closing = tracer.cursor[_PARTS_MADE] + group - move.slots
        tracer.part_of[group] = top[_SLOT_PARTS + group] if group < move.slots else closing
    for side, child in enumerate((*move.children, Child(move.table, move.groups, wide(ALL_APART)))):
        owed[side, PARTS], owed[side, CUT] = PARTS, CUT
        for slot in range(child.slots):
            part = tracer.part_of[nibble(child.slot_map, slot)]
            for j in range(q):
                owed[side, tallies + slot * q + j] = WEIGHT + part * q + j
    for at in range(tallies + move.slots * q):
        tracer.accounts[owed[_OWN, at]] -= sign * tracer.claims[depth, at]
    tracer.accounts[PARTS] += sign * (move.groups - move.slots)
    if tallies > CUT:
        tracer.accounts[CUT] += sign * cut_by(circuit.steps, move, windows.edge_cost)
    if move.vertex >= 0:
        part = tracer.labels[move.vertex] = tracer.part_of[move.vertex_group]
        for j in range(q):
            tracer.accounts[WEIGHT + part * q + j] += sign * windows.weights[move.vertex, j]


@inlined
def _locate(windows: Windows, store: Store, child: Child, row: int) -> slice:
    width = row_width(windows, child.slots)
    first = store.start[child.table] + row * width
    return slice(first, first + width)


@inlined
def _kind(windows: Windows, account: int) -> int:
    return account if account < WEIGHT else WEIGHT + (account - WEIGHT) % windows.q


@subroutine
def _find_left_row(windows: Windows, store: Store, tracer: Tracer, move: Move) -> int:
    """A left row that, with the current right row, can keep all accounts in their windows."""
    owed, extra, (left, right) = tracer.owed, tracer.extra, move.children
    theirs = store.cells[_locate(windows, store, right, tracer.cursor[_RIGHT_ROW])]
    touched = owed[_OWN, : row_width(windows, move.groups) // ENDS]
    for a in range(store.rows[left.table]):
        for account in touched:
            extra[account, LEAST] = extra[account, MOST] = tracer.accounts[account]
        for side, row in enumerate((store.cells[_locate(windows, store, left, a)], theirs)):
            for at in range(len(row) // ENDS):
                extra[owed[side, at], LEAST] += row[ENDS * at + LEAST]
                extra[owed[side, at], MOST] -= row[ENDS * at + MOST]
        for account in touched:
            kind = _kind(windows, account)
            if extra[account, LEAST] > tracer.high[kind] or extra[account, MOST] < tracer.low[kind]:
                break
        else:
            tracer.cursor[_WORK] -= a + 8
            return a
    tracer.cursor[_WORK] -= store.rows[left.table]
    return -1


@subroutine
def _descend(
    circuit: Circuit, windows: Windows, store: Store, tracer: Tracer, move: Move, a: int
) -> None:
    """Replace the top step by its children, claiming the least that fills each account."""
    cursor, extra, rows = tracer.cursor, tracer.extra, (a, tracer.cursor[_RIGHT_ROW])
    cursor[_DEPTH] -= 1
    cursor[_PARTS_MADE] += move.groups - move.slots
    for side, step in enumerate((circuit.steps.left[move.step], circuit.steps.right[move.step])):
        if step == 0:
            continue
        child = move.children[side]
        entry, claim = tracer.waiting[cursor[_DEPTH]], tracer.claims[cursor[_DEPTH]]
        cursor[_DEPTH] += 1
        entry[_STEP], entry[_TABLE] = step, child.table
        for slot in range(child.slots):
            entry[_SLOT_PARTS + slot] = tracer.part_of[nibble(child.slot_map, slot)]
        row = store.cells[_locate(windows, store, child, rows[side])]
        for at in range(len(row) // ENDS):
            account = tracer.owed[side, at]
            short = tracer.low[_kind(windows, account)] - extra[account, LEAST]
            rise = max(0, min(short, -row[ENDS * at + MOST] - row[ENDS * at + LEAST]))
            extra[account, LEAST] += rise
            claim[at] = row[ENDS * at + LEAST] + rise
            tracer.accounts[account] += claim[at]
