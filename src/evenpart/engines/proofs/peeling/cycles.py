"""List the cycles of the dual that can be on a short border, by a search that the tables prune."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Indices, Ints, Ints2D
from evenpart.engines.proofs.peeling.dual import ANGLE_BITS, TURN, Dual
from evenpart.engines.proofs.peeling.graph import ArcGraph, Sets, fits, holds, new_sets
from evenpart.engines.proofs.peeling.walks import Family, Table, row_after
from evenpart.engines.proofs.peeling.workers import DEPTH, FOUND
from evenpart.kernels.jit import inlined, kernel, subroutine, wide

# What a cycle can be, as bits.
WHOLE = 1  # the whole border of a part
SOME = 2  # one of several cycles around a part
CROSSED = 4  # an undrawn edge crosses it


class Cycles(NamedTuple):
    inside: Sets  # the borders count drawn arcs only
    undrawn: Ints  # the charges of the other arcs that leave the inside
    angle: Ints2D  # (cycles, resources)
    kind: Ints

    def take(self, rows: Ints) -> "Cycles":
        return Cycles(self.inside.take(rows), self.undrawn[rows], self.angle[rows], self.kind[rows])


class Path(NamedTuple):
    """The state of the search, with a row for each depth."""

    step: Indices
    cost: Ints  # before that step
    angle: Ints2D  # (faces + 1, resources)
    visited: Flags  # for each face
    totals: Ints
    state: Ints


class Query(NamedTuple):
    charge: Ints  # of each arc
    shift: int  # the tables drop this many bits of a charge
    limit: int


def new_cycles(graph: ArcGraph, dual: Dual, size: int) -> Cycles:
    undrawn, kind = np.zeros(size, np.int64), np.zeros(size, np.int64)
    return Cycles(new_sets(graph, size), undrawn, np.zeros((size, len(dual.angle)), np.int64), kind)


def joined_cycles(batches: list[Cycles]) -> Cycles:
    insides, *others = zip(*batches, strict=True)
    inside = Sets(*map(np.concatenate, zip(*insides, strict=True)))
    return Cycles(inside, *map(np.concatenate, others))


def new_path(graph: ArcGraph, dual: Dual, first: int) -> Path:
    rows = len(dual.start)
    return Path(
        np.full(rows, first - 1, np.int32),
        np.zeros(rows, np.int64),
        np.zeros((rows, len(dual.angle)), np.int64),
        np.zeros(rows, np.bool_),
        np.zeros(graph.weights.shape[1], np.int64),
        np.zeros(2, np.int64),
    )


@kernel
def list_cycles(
    graph: ArcGraph,
    dual: Dual,
    family: Family,
    table: Table,
    query: Query,
    path: Path,
    found: Cycles,
    allowed: int,
) -> int:
    """Go on until the end, until `found` is full, or for the effort allowed."""
    state, effort = path.state, 0
    depth, limit = state[DEPTH], query.limit
    while depth >= 0 and effort < allowed and state[FOUND] < len(found.kind):
        effort += 1
        path.step[depth] += 1
        step = wide(path.step[depth])
        if depth == 0:
            if step == family.last:
                depth = -1
                break
        elif step == dual.start[dual.head[path.step[depth - 1]] + 1]:
            path.visited[dual.head[path.step[depth - 1]]] = False
            depth -= 1
            continue
        row, cost = row_after(dual, family, step), path.cost[depth] + query.charge[dual.arc[step]]
        face = dual.head[step]
        if cost > limit or path.visited[face]:
            continue
        to_go = _cost_to_go(dual, table, path, depth, row) << query.shift
        if to_go < 0 or to_go > limit - cost:
            continue
        if face != family.root:
            depth += 1
            path.step[depth], path.cost[depth] = dual.start[face] - 1, cost
            path.visited[face] = True
        elif step != dual.reverse[path.step[0]]:
            effort += 10 + depth
            _record(graph, dual, query.charge, path, depth, found)
    state[DEPTH] = depth
    return effort


@inlined
def _cost_to_go(dual: Dual, table: Table, path: Path, depth: int, row: int) -> int:
    """Take the step at this depth. The least that the border costs after it, or -1."""
    to_go = 0
    for resource in range(len(dual.angle)):
        if not table.filled[resource, row]:
            return -1
        angle = (path.angle[depth, resource] + dual.angle[resource, path.step[depth]]) & (TURN - 1)
        path.angle[depth + 1, resource] = angle
        to_go = max(
            to_go, wide(table.rows[resource, row, angle * table.rows.shape[2] >> ANGLE_BITS])
        )
    return to_go


@subroutine
def _record(
    graph: ArcGraph, dual: Dual, charge: Ints, path: Path, depth: int, found: Cycles
) -> None:
    """Keep the closed path, if it can be on a border."""
    at, totals = path.state[FOUND], path.totals
    inside = found.inside.members[at]
    for word in range(len(inside)):
        inside[word] = 0
    for j in range(len(totals)):
        totals[j] = 0
    for step in path.step[: depth + 1]:
        if dual.below[step] >= 0:
            for word in range(len(inside)):
                inside[word] ^= dual.subtree[dual.below[step], word]
            for j in range(len(totals)):
                totals[j] += dual.load[step, j]  # it may wrap around, but ends exact
    if not holds(inside, wide(graph.tail[dual.arc[path.step[0]]])):
        for word in range(len(inside)):
            inside[word] ^= dual.everything[word]
        for j in range(len(totals)):
            totals[j] += graph.high[graph.parts, j]

    kind, undrawn = WHOLE * fits(graph, totals, wide(1)), 0
    for arc in dual.undrawn:
        if holds(inside, wide(graph.tail[arc])) and not holds(inside, wide(graph.head[arc])):
            kind, undrawn = kind | SOME | CROSSED, undrawn + charge[arc]
    for parts in range(2, graph.parts):
        kind |= SOME * fits(graph, totals, parts)
    found.inside.border[at] = path.cost[depth] + charge[dual.arc[path.step[depth]]]
    found.undrawn[at], found.kind[at] = undrawn, kind
    for resource in range(len(dual.angle)):
        found.angle[at, resource] = path.angle[depth + 1, resource]
    path.state[FOUND] += kind != 0
