"""Tables of the cheapest walk from each face back to a root, by the angle enclosed so far.

Angles are sorted into buckets, and a step may lead to either of two buckets. Costs are rounded
down to 16 bits. A walk may repeat a face. So no entry is above the cost of any true border.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenpart.arrays import Indices, Indices2D, Ints
from evenpart.engines.proofs.peeling.dual import TURN, Dual
from evenpart.kernels.jit import inlined, kernel, subroutine, vectorized, wide

Costs = NDArray[np.uint16]
# Above every cost that counts. Twice this still fits in 16 bits.
FAR = 30_000


class Family(NamedTuple):
    """The cycles that leave a root by the steps `first:last`, and avoid the earlier roots."""

    root: int
    first: int
    last: int
    rank: Indices
    sector: Indices  # of each step that leaves a root; a cycle returns by the reverse of one
    cost: Indices  # of each step
    most: int  # no dearer cycle matters


class Table(NamedTuple):
    """A row for each face; then one for each sector, with the cost to go on returning there."""

    rows: Annotated[Costs, 3]  # (resources, faces + sectors, buckets)
    filled: Indices2D  # (resources, faces + sectors): other rows are out of reach, and hold rubbish
    room: Indices  # what a walk may cost from each face on
    pending: Indices  # the least entry that a row has yet to pass on; FAR unless it is queued
    queue: Indices
    ends: Ints  # of the queue
    plain: Costs  # the row being passed on
    blurred: Costs  # the lesser of each two of its buckets, for two turns


def new_table(resources: int, rows: int, buckets: int) -> Table:
    return Table(
        np.empty((resources, rows, buckets), np.uint16),
        np.zeros((resources, rows), np.int32),
        np.zeros(rows, np.int32),
        np.zeros(rows, np.int32),
        np.zeros(rows + 1, np.int32),
        np.zeros(2, np.int64),
        np.zeros(buckets + 1, np.uint16),
        np.zeros(2 * buckets, np.uint16),
    )


@inlined
def row_after(dual: Dual, family: Family, step: int) -> int:
    if dual.head[step] == family.root:
        return len(family.rank) + wide(family.sector[dual.reverse[step]])
    return wide(dual.head[step])


@kernel
def open_table(dual: Dual, family: Family, table: Table, resource: int) -> int:
    """Find what is left to spend at each face, and queue the rows of the sectors."""
    faces, room, pending = len(family.rank), table.room, table.pending
    for row in range(len(room)):
        room[row], pending[row], table.filled[resource, row] = -1, FAR, row >= faces
    table.ends[0] = table.ends[1] = effort = 0
    room[family.root] = family.most
    _enqueue(table, family.root, wide(0))
    while table.ends[0] < table.ends[1]:
        face = _dequeue(table)
        pending[face], at_root = FAR, face == family.root
        first = family.first if at_root else wide(dual.start[face])
        for step in range(first, family.last if at_root else wide(dual.start[face + 1])):
            other, left = wide(dual.head[step]), room[face] - family.cost[step]
            if family.rank[other] > family.rank[family.root] and left > room[other]:
                room[other] = left
                _enqueue(table, other, wide(0))
        effort += 2
    room[family.root] = -1
    for row in range(faces, faces + family.sector[dual.start[family.root + 1] - 1] + 1):
        _enqueue(table, row, wide(0))
    return effort + faces // 8


@kernel
def fill_table(dual: Dual, family: Family, table: Table, resource: int, allowed: int) -> int:
    """Pass on changed rows until the queue is empty. Returns the effort."""
    rows, faces, effort = table.rows[resource], len(family.rank), 0
    each = 2 + rows.shape[1] // 160
    while table.ends[0] < table.ends[1] and effort < allowed:
        row = _dequeue(table)
        pending, table.pending[row] = table.pending[row], FAR
        face, loaded = (row if row < faces else family.root), False
        for back in range(dual.start[face], dual.start[face + 1]):
            step, other = wide(dual.reverse[back]), wide(dual.head[back])
            if pending + family.cost[step] > table.room[other] or other == face:
                continue
            if row >= faces and family.sector[back] != row - faces:
                continue
            if not loaded:
                _load(rows[row], table.plain, table.blurred)
                loaded, effort = True, effort + each
            if not table.filled[resource, other]:
                _set(rows[other], wide(table.room[other] + 1))
                table.filled[resource, other] = 1
            least = _pass_on(
                table, dual.angle[resource, step], wide(family.cost[step]), rows[other]
            )
            if least < FAR:
                _enqueue(table, other, least)
            effort += each
    return effort


@kernel
def read_table(
    dual: Dual, family: Family, table: Table, resource: int, closed: Annotated[Costs, 2]
) -> int:
    """For each sector, lower its row of `closed` to the walks that leave the root there."""
    for step in range(family.first, family.last):
        row = row_after(dual, family, step)
        if table.filled[resource, row]:
            _load(table.rows[resource, row], table.plain, table.blurred)
            _pass_on(
                table,
                dual.angle[resource, step],
                wide(family.cost[step]),
                closed[family.sector[step]],
            )
    return (family.last - family.first) * (4 + closed.shape[1] // 80)


@inlined
def _enqueue(table: Table, row: int, pending: int) -> None:
    if table.pending[row] == FAR:
        table.queue[table.ends[1] % len(table.queue)] = row
        table.ends[1] += 1
    table.pending[row] = min(wide(table.pending[row]), pending)


@inlined
def _dequeue(table: Table) -> int:
    table.ends[0] += 1
    return wide(table.queue[(table.ends[0] - 1) % len(table.queue)])


@subroutine
def _pass_on(table: Table, angle: int, cost: int, row: Costs) -> int:
    if angle == 0:
        return _lower(row, table.plain[0:], cost)  # a slice like the next, so one type compiles
    return _lower(row, table.blurred[angle * len(row) // TURN :], cost)


@vectorized
def _lower(row: Costs, onward: Costs, cost: int) -> int:
    """Returns the least entry that changed. Numba would widen the sums, and lose vector lanes."""
    least = np.uint16(FAR)
    for bucket in range(len(row)):
        old, new = row[bucket], np.uint16(onward[bucket] + np.uint16(cost))
        least = min(least, new if new < old else np.uint16(FAR))
        row[bucket] = min(old, new)
    return wide(least)


@vectorized
def _load(row: Costs, plain: Costs, blurred: Costs) -> None:
    size = len(row)
    following, again = plain[1:], blurred[size:]
    for bucket in range(size):
        plain[bucket] = row[bucket]
    plain[size] = row[0]
    for bucket in range(size):
        blurred[bucket] = again[bucket] = min(row[bucket], following[bucket])


@vectorized
def _set(row: Costs, cost: int) -> None:
    for bucket in range(len(row)):
        row[bucket] = cost
