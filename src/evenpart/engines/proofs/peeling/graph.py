"""A connected graph to be split into a given number of parts, and sets of its vertices."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Floats, Indices, Ints, Ints2D
from evenpart.kernels.bits import lowest_bit
from evenpart.kernels.jit import inlined, subroutine, wide
from evenpart.problem.problem import Problem


class ArcGraph(NamedTuple):
    """Each edge is two arcs. Those that leave v are numbered `start[v]:start[v + 1]`."""

    start: Indices
    tail: Indices
    head: Indices
    reverse: Indices
    weights: Ints2D  # (n, q)
    low: Ints2D  # (parts + 1, q): the least that so many parts of a plan weigh together
    high: Ints2D
    parts: int


class Sets(NamedTuple):
    """Sets of vertices, each with the sum of the charges of the arcs that leave it."""

    members: Ints2D  # (sets, words): a bit for each vertex
    border: Ints

    def take(self, rows: Ints | Flags | slice) -> "Sets":
        return Sets(self.members[rows], self.border[rows])

    def flags(self, n: int) -> Flags:
        bits = np.ascontiguousarray(self.members, "<i8").view(np.uint8)
        return np.unpackbits(bits, axis=1, count=n, bitorder="little").view(np.bool_)


class Flood(NamedTuple):
    """Room for `take_piece`, and what it found."""

    unseen: Ints  # a set
    queue: Indices
    totals: Ints


def arc_graph_of(problem: Problem, parts: int) -> ArcGraph:
    start, head, _ = problem.adjacency
    tail = np.repeat(np.arange(problem.n, dtype=np.int32), np.diff(start))
    reverse = np.lexsort((tail, head)).astype(np.int32)
    # Python's integers, since a bound times the parts may not fit in 64 bits.
    total, low, high = (ends.astype(object) for ends in (problem.total, problem.low, problem.high))
    some = np.arange(parts + 1).astype(object)[:, None]
    least = np.maximum(some * low, total - (parts - some) * high)
    most = np.minimum(some * high, total - (parts - some) * low)
    lows, highs = (np.clip(ends, -1, total + 1).astype(np.int64) for ends in (least, most))
    weights = np.ascontiguousarray(problem.weights)
    return ArcGraph(start, tail, head, reverse, weights, lows, highs, int(parts))


def masses(graph: ArcGraph) -> Floats:
    """Each vertex's rough size, as a fraction of the whole."""
    fractions = graph.weights / np.maximum(graph.high[-1], 1)
    mass = fractions.sum(axis=1) + 0.2 / len(fractions)
    return mass / mass.sum()


def words_for(n: int) -> int:
    return (n + 63) // 64


def set_of(flags: Flags) -> Ints:
    padded = np.zeros(64 * words_for(len(flags)), np.bool_)
    padded[: len(flags)] = flags
    return np.packbits(padded, bitorder="little").view("<i8").astype(np.int64)


def new_sets(graph: ArcGraph, size: int) -> Sets:
    words = words_for(len(graph.weights))
    return Sets(np.zeros((size, words), np.int64), np.zeros(size, np.int64))


def joined(graph: ArcGraph, batches: list[Sets]) -> Sets:
    """One list, with the shortest borders first."""
    sets = Sets(*map(np.concatenate, zip(new_sets(graph, 0), *batches, strict=True)))
    return sets.take(np.argsort(sets.border, kind="stable"))


def new_flood(graph: ArcGraph) -> Flood:
    n, q = graph.weights.shape
    return Flood(np.zeros(words_for(n), np.int64), np.zeros(n, np.int32), np.zeros(q, np.int64))


@inlined
def holds(members: Ints, vertex: int) -> bool:
    return (members[vertex >> 6] >> (vertex & 63)) & 1 != 0


@inlined
def toggle(members: Ints, vertex: int) -> None:
    members[vertex >> 6] ^= 1 << (vertex & 63)


@inlined
def overlap(first: Ints, second: Ints) -> bool:
    shared = 0
    for word in range(len(first)):
        shared |= first[word] & second[word]
    return shared != 0


@inlined
def first_member(members: Ints) -> int:
    """-1 for the empty set."""
    for word in range(len(members)):
        if members[word]:
            return 64 * word + lowest_bit(members[word])
    return -1


@inlined
def fits(graph: ArcGraph, totals: Ints, parts: int) -> bool:
    """Whether so many parts of a plan may have these totals together."""
    within = True
    for j in range(len(totals)):
        within &= graph.low[parts, j] <= totals[j] <= graph.high[parts, j]
    return within


@subroutine
def take_piece(graph: ArcGraph, charge: Ints, members: Ints, flood: Flood) -> int:
    """Remove one connected piece of `members` from `flood.unseen`. Weigh it; return its border."""
    unseen, queue, totals = flood
    queue[0], reached, border = first_member(unseen), 1, 0
    toggle(unseen, wide(queue[0]))
    for j in range(len(totals)):
        totals[j] = 0
    for at in range(len(queue)):
        if at == reached:
            break
        vertex = queue[at]
        for j in range(len(totals)):
            totals[j] += graph.weights[vertex, j]
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            other = wide(graph.head[arc])
            if holds(unseen, other):
                toggle(unseen, other)
                queue[reached] = other
                reached += 1
            elif not holds(members, other):
                border += charge[arc]
    return border


@subroutine
def border_of_part(graph: ArcGraph, charge: Ints, members: Ints, flood: Flood) -> int:
    """-1 unless the set is connected and within the bounds."""
    for word in range(len(members)):
        flood.unseen[word] = members[word]
    if first_member(members) < 0:
        return -1
    border = take_piece(graph, charge, members, flood)
    whole = first_member(flood.unseen) < 0
    return border if whole and fits(graph, flood.totals, wide(1)) else -1
