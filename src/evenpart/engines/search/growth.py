"""Complete a partial labelling: keep one piece of each part, seed the missing ones, grow all."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Floats, Indices, components_of, is_cut
from evenpart.engines.search.state import WeightedGraph
from evenpart.kernels.heap import Heap, new_heap, pop, push
from evenpart.kernels.jit import inlined, kernel, wide
from evenpart.problem.problem import Problem


class _Fronts(NamedTuple):
    """For each part, a queue of the arcs that lead out of it."""

    first: Indices
    last: Indices
    following: Indices  # of each arc
    filled: Floats  # the share of its wanted load that each part has


def completed(
    problem: Problem,
    graph: WeightedGraph,
    labels: Indices,
    held: Flags,
    wanted: Floats,
    resting: Flags,
    rng: np.random.Generator,
) -> Indices | None:
    """Connected parts that agree with `labels` where they can, and with it on `held` vertices.

    `wanted` is each part's share of the load. A `resting` part takes only what no other reaches.
    None if some component is left without a part.
    """
    load = (problem.weights / np.maximum(problem.total, 1)).mean(axis=1) + 1e-3 / problem.n
    load /= load.sum()
    labels = main_pieces(problem, labels, load + held, len(wanted))
    if not _seed(problem, labels, held, load, wanted, rng):
        return None
    first, last = np.full((2, len(wanted)), -1, np.int32)
    fronts = _Fronts(first, last, np.empty_like(graph.neighbours), np.where(resting, 1e9, 0.0))
    _grow(graph, labels, load, 1 / wanted, fronts, new_heap(len(wanted)))
    return labels if labels.min() >= 0 else None


def main_pieces(problem: Problem, labels: Indices, worth: Floats | None, parts: int) -> Indices:
    """The labels, with -1 outside the piece of each part that is worth the most, or is largest."""
    if labels.max() < 0:
        return labels.copy()
    count, piece = components_of(problem.n, problem.edges[~is_cut(labels, problem.edges)])
    owner, main = np.empty(count, np.int32), np.full(parts + 1, -1)
    owner[piece] = labels
    ascending = np.argsort(np.bincount(piece, worth))
    main[owner[ascending]] = ascending
    return np.where(main[labels] == piece, labels, np.int32(-1))


def _seed(
    problem: Problem,
    labels: Indices,
    held: Flags,
    load: Floats,
    wanted: Floats,
    rng: np.random.Generator,
) -> bool:
    """Give a vertex to each part that has none, where most load is to spare."""
    sizes = np.bincount(labels + 1, minlength=len(wanted) + 1)[1:]
    missing = np.flatnonzero(sizes == 0)
    if len(missing) == 0:
        return True
    count, component = problem.components
    home = np.zeros(len(wanted) + 1, np.int64)
    home[labels] = component
    present = np.flatnonzero(sizes)
    spare = np.bincount(component, load) - np.bincount(home[present], wanted[present], count)
    settled = np.bincount(home[present], minlength=count) > 0
    surplus = np.bincount(labels + 1, load, len(wanted) + 1)[1:] / wanted - 1
    appeal = load * np.append(1e-3 * np.maximum(surplus, 1e-3), 1.0)[labels]
    ranked = np.argsort(rng.exponential(size=problem.n) / appeal)
    ranked = ranked[~held[ranked]]
    ranked = ranked[np.argsort(component[ranked], kind="stable")]
    ends = np.searchsorted(component[ranked], np.arange(count + 1))
    turn, taken = ends[:-1].copy(), False
    noise = rng.lognormal(0, 0.5 * rng.random() ** 2, len(missing))
    for left, part in zip(
        range(len(missing), 0, -1), missing[np.argsort(-wanted[missing] * noise)], strict=True
    ):
        has_room = (turn < ends[1:]) & ~(settled & (left <= np.count_nonzero(~settled)))
        if not has_room.any():
            return False
        at = int(np.where(has_room, spare, -np.inf).argmax())
        taken |= labels[ranked[turn[at]]] >= 0
        labels[ranked[turn[at]]], settled[at] = part, True
        spare[at] -= wanted[part]
        turn[at] += 1
    if taken:  # from a part, which may have fallen apart or vanished
        labels[:] = main_pieces(problem, labels, load + held, len(wanted))
    return not taken or len(np.unique(labels[labels >= 0])) == len(wanted)


@kernel
def _grow(
    graph: WeightedGraph,
    labels: Indices,
    load: Floats,
    per_load: Floats,
    fronts: _Fronts,
    heap: Heap,
) -> None:
    """Breadth first from every part. The one that is least filled goes next."""
    for vertex in range(len(labels)):
        if labels[vertex] >= 0:
            fronts.filled[labels[vertex]] += load[vertex] * per_load[labels[vertex]]
            _extend_front(graph, labels, fronts, wide(vertex))
    for part in range(len(per_load)):
        push(heap, fronts.filled[part], wide(part))
    while heap.size[0] > 0:
        part = pop(heap)
        while fronts.first[part] >= 0:
            vertex = wide(graph.neighbours[fronts.first[part]])
            fronts.first[part] = fronts.following[fronts.first[part]]
            if labels[vertex] < 0:
                labels[vertex] = part
                fronts.filled[part] += load[vertex] * per_load[part]
                _extend_front(graph, labels, fronts, vertex)
                push(heap, fronts.filled[part], part)
                break


@inlined
def _extend_front(graph: WeightedGraph, labels: Indices, fronts: _Fronts, vertex: int) -> None:
    part = labels[vertex]
    for arc in range(graph.start[vertex], graph.start[vertex + 1]):
        if labels[graph.neighbours[arc]] < 0:
            if fronts.first[part] < 0:
                fronts.first[part] = arc
            else:
                fronts.following[fronts.last[part]] = arc
            fronts.last[part], fronts.following[arc] = arc, -1
