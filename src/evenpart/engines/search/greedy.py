"""A first plan in one pass, when there are only lower bounds: grow parts one after another."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.engines.search.state import WeightedGraph
from evenpart.kernels.jit import inlined, kernel, wide

_FREE, _LEFT_OVER = -1, -2


class _Growth(NamedTuple):
    low: Ints
    label: Indices
    seeds: Indices  # in the order first seen, so that parts advance as one front
    queue: Indices
    seen_by: Indices  # the last seed whose part looked at each vertex, or -1
    totals: Ints
    counts: Ints  # one number: the length of `seeds`


def greedy_labels(graph: WeightedGraph, low: Ints) -> Indices:
    """Parts that just reach the lower bounds, which each component must meet."""
    label, seeds, queue, seen_by = np.full((4, len(graph.weights)), _FREE, np.int32)
    totals, counts = np.zeros(len(low), np.int64), np.zeros(1, np.int64)
    _grow_all(graph, _Growth(low, label, seeds, queue, seen_by, totals, counts))
    return label


@kernel
def _grow_all(graph: WeightedGraph, growth: _Growth) -> None:
    label, parts, head = growth.label, wide(0), 0
    for first in range(len(label)):
        _notice(growth, np.int32(first), wide(len(label)))
        while head < growth.counts[0]:
            if label[growth.seeds[head]] == _FREE:
                parts += _grow(graph, growth, wide(growth.seeds[head]), parts)
            head += 1
    # Each leftover joins the nearest part.
    queued = 0
    for vertex in range(len(label)):
        growth.queue[queued] = vertex
        queued += label[vertex] >= 0
    for head in range(len(label)):
        member = growth.queue[head]
        for other in graph.neighbours[graph.start[member] : graph.start[member + 1]]:
            if label[other] == _LEFT_OVER:
                label[other], growth.queue[queued] = label[member], other
                queued += 1


@inlined
def _notice(growth: _Growth, vertex: np.int32, seed: int) -> None:
    if growth.seen_by[vertex] < 0:
        growth.seeds[growth.counts[0]] = vertex
        growth.counts[0] += 1
    growth.seen_by[vertex] = seed


@inlined
def _grow(graph: WeightedGraph, growth: _Growth, seed: int, part: int) -> bool:
    """Breadth first from the seed. False if it runs out of vertices below a lower bound."""
    queue, totals, head, queued = growth.queue, growth.totals, 0, 1
    queue[0] = growth.seen_by[seed] = seed
    for j in range(len(totals)):
        totals[j] = 0
    while head < queued:
        vertex, reached = queue[head], True
        head += 1
        growth.label[vertex] = part
        for j in range(len(totals)):
            totals[j] += graph.weights[vertex, j]
            reached &= totals[j] >= growth.low[j]
        for other in graph.neighbours[graph.start[vertex] : graph.start[vertex + 1]]:
            if growth.label[other] == _FREE and growth.seen_by[other] != seed:
                _notice(growth, other, seed)
                queue[queued] = other
                queued += 1
        if reached:
            return True
    for vertex in queue[:queued]:
        growth.label[vertex] = _LEFT_OVER
    return False
