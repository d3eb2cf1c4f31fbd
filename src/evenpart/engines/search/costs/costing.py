"""From objectives to the arrays that price their moves, on the problem's graph or a coarser one."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from evenpart.arrays import Floats, Indices
from evenpart.engines.search.costs.moves import measure
from evenpart.engines.search.costs.terms import EDGES, Costs, Term
from evenpart.engines.search.state import State, WeightedGraph
from evenpart.kernels.jit import kernel


@runtime_checkable
class Priced(Protocol):
    """An objective with move costs."""

    vertex: Indices  # of each unit

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        """Its arrays on a graph in which each unit lies in `vertex[unit]`."""

    def marks(self, unit_labels: Indices, parts: int) -> Indices:
        """What its term needs to know of each part."""


class Costing:
    def __init__(
        self, priced: Sequence[Any], graph: WeightedGraph, chunk: Indices, parts: int, smooths: bool
    ) -> None:
        """Each of the problem's vertices lies in `chunk[vertex]` of the graph.

        If it `smooths`, a last term is the length of the borders.
        """
        self._priced, self._graph, self._chunk, self._parts = priced, graph, chunk, parts
        terms = [each.term(graph, chunk[each.vertex], parts) for each in priced]
        if smooths:
            terms.append(Term(EDGES, chunk[:0], arcs=graph.cost.astype(float)))
        self._packed = _packed(terms, graph)

    def of(self, state: State) -> Costs:
        """Fresh sums for a partition."""
        packed, labels, parts = self._packed, state.label, self._parts
        marks = np.full((len(packed.form), parts), -1, np.int32)
        for row, each in zip(marks, self._priced, strict=False):
            row[:] = each.marks(labels[self._chunk][each.vertex], parts)
        costs = packed._replace(
            cells=np.zeros_like(packed.cells),
            marks=marks,
            sums=np.zeros((*marks.shape, 3 * packed.data.shape[1] + 4)),
            value=packed.value.copy(),
            typical=np.zeros(len(marks)),
        )
        measure(costs, self._graph, labels, np.full_like(labels, -1), state.random)
        return costs


def _packed(terms: Sequence[Term], graph: WeightedGraph) -> Costs:
    """The arrays that do not depend on the partition, and the values while no vertex has a part."""
    n, arcs = len(graph.weights), len(graph.neighbours)
    width = np.array([0 if term.data is None else term.data.shape[1] for term in terms], np.int64)
    starts = np.cumsum([0] + [len(term.vertex) for term in terms])
    first = np.empty((len(terms), n + 1), np.int32)
    owner, key = np.zeros((2, starts[-1]), np.int32)
    data = np.zeros((starts[-1], width.max()))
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
    cells = np.zeros((len(terms), max(term.cells for term in terms)), np.int32)
    unset = np.zeros((0, 0), np.int32), np.zeros((0, 0, 0)), offset, np.zeros(0)
    return Costs(form, setting, first, owner, key, data, width, on_arcs, cells, *unset)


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
