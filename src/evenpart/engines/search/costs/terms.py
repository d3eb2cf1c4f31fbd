"""The objectives of a search, as arrays. Each is one term, in one of a few forms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from evenpart.arrays import Floats, Floats2D, Floats3D, Indices, Indices2D, Ints
from evenpart.engines.search.state import WeightedGraph
from evenpart.kernels.jit import kernel

# The forms. The function of each, in `moves.py` or `centres.py`, says what its arrays mean.
EDGES, HOMES, GROUPS, CENTRES, TABLE, OUTLINES, MOMENTS, IMBALANCES = range(8)


@dataclass(frozen=True, eq=False)
class Term:
    """One objective on one graph. A vertex has any number of rows, such as one for each unit."""

    form: int
    vertex: Indices  # of each row
    key: Indices | None = None  # of each row
    data: Floats | None = None  # (rows, columns)
    arcs: Floats | None = None  # beside each neighbour
    setting: float = 0.0
    offset: float = 0.0  # what the form lacks of the objective's value
    cells: int = 0  # the scratch that it needs


class Costs(NamedTuple):
    """Row t of each array with one for each term belongs to term t."""

    form: Ints
    setting: Floats
    offset: Floats
    first: Indices2D  # [term, vertex]: its rows run up to the next vertex's first
    owner: Indices  # the vertex of each row
    key: Indices
    data: Floats2D
    width: Ints  # the columns of `data` that each term uses
    arcs: Floats2D  # [term, arc]
    cells: Indices2D  # [term, ...]: scratch
    marks: Indices2D  # [term, part]: what the objective says of each part, or -1
    sums: Floats3D  # [term, part, ...]
    value: Floats
    typical: Floats  # the mean size of a boundary move's effect


def arc_sums(graph: WeightedGraph, ends: Indices, amounts: Floats) -> tuple[Floats, Floats]:
    """Beside each neighbour, the sum over the pairs in `ends` that the edge to it joins.

    Also, for each vertex, the sum over its pairs that no edge joins, as a rule keeps them apart.
    """
    n, ends = len(graph.weights), np.ascontiguousarray(ends, np.int32).ravel()
    last, slot = np.full((2, n), -1, np.int32)
    sums = _ArcSums(last, np.empty_like(ends), slot, np.zeros(len(graph.neighbours)), np.zeros(n))
    _add_to_arcs(graph, ends, np.array(amounts, np.float64), sums)
    return sums.arcs, sums.walls


class _ArcSums(NamedTuple):
    last: Indices  # the ends at each vertex, as a linked list
    before: Indices
    slot: Indices  # the arc from the present vertex to each neighbour
    arcs: Floats
    walls: Floats


@kernel
def _add_to_arcs(graph: WeightedGraph, ends: Indices, amounts: Floats, sums: _ArcSums) -> None:
    for end in range(len(ends)):
        if ends[end] != ends[end ^ 1]:
            sums.before[end], sums.last[ends[end]] = sums.last[ends[end]], end
    for vertex in range(len(sums.last)):
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            sums.slot[graph.neighbours[arc]] = arc
        at = sums.last[vertex]
        while at >= 0:
            if sums.slot[ends[at ^ 1]] >= graph.start[vertex]:
                sums.arcs[sums.slot[ends[at ^ 1]]] += amounts[at >> 1]
            else:
                sums.walls[vertex] += amounts[at >> 1]
            at = sums.before[at]


def packed(terms: Sequence[Term], n: int, arcs: int) -> Costs:
    """The arrays that do not depend on the partition. `for_parts` adds the others."""
    width = np.array([0 if term.data is None else term.data.shape[1] for term in terms], np.int64)
    starts = np.cumsum([0] + [len(term.vertex) for term in terms])
    first = np.empty((len(terms), n + 1), np.int32)
    owner, key = np.zeros((2, starts[-1]), np.int32)
    data = np.zeros((starts[-1], width.max(initial=0)))
    on_arcs = np.zeros((len(terms), arcs if any(term.arcs is not None for term in terms) else 0))
    for t, term in enumerate(terms):
        order, rows = np.argsort(term.vertex, kind="stable"), slice(starts[t], starts[t + 1])
        owner[rows] = term.vertex[order]
        first[t] = starts[t] + np.searchsorted(owner[rows], np.arange(n + 1))
        if term.key is not None:
            key[rows] = term.key[order]
        if term.data is not None:
            data[rows, : width[t]] = term.data[order]
        if term.arcs is not None:
            on_arcs[t] = term.arcs
    form = np.array([term.form for term in terms], np.int64)
    setting = np.array([term.setting for term in terms], np.float64)
    offset = np.array([term.offset for term in terms], np.float64)
    cells = np.zeros((len(terms), max((term.cells for term in terms), default=0)), np.int32)
    unset = np.zeros((0, 0), np.int32), np.zeros((0, 0, 0)), np.zeros(0), np.zeros(0)
    return Costs(form, setting, offset, first, owner, key, data, width, on_arcs, cells, *unset)


def for_parts(costs: Costs, marks: Indices) -> Costs:
    """Fresh sums for a partition in which no vertex has a part yet."""
    terms, parts = marks.shape
    return costs._replace(
        cells=np.zeros_like(costs.cells),
        marks=marks,
        sums=np.zeros((terms, parts, 3 * costs.data.shape[1] + 4)),
        value=costs.offset.copy(),
        typical=np.zeros(terms),
    )


# Makes a literal a plain boolean, so that the function it goes to compiles once.
flag: Callable[[bool], bool] = cast(Any, np.bool_)


class Move(NamedTuple):
    vertex: int
    source: int  # -1 while the sums are first made
    to: int
    commit: bool  # change the sums; otherwise only work out the cost
