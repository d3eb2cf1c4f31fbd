"""Shrink a graph by joining neighbours, so that a move on it carries a whole chunk."""

from collections.abc import Generator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Ints, Ints2D, sum_by
from evenpart.engines.search.state import WeightedGraph
from evenpart.kernels.jit import inlined, kernel, unsigned, wide

# Up to this size vertices are visited in random order; beyond it, in the order that memory likes.
_SHUFFLED = 30_000
_LEAST_SHRINKING = 0.9


class Level(NamedTuple):
    graph: WeightedGraph
    size: Indices  # the original vertices in each chunk
    chunk: Indices  # of each vertex of the next finer level


class _Chunks(NamedTuple):
    of: Indices  # each vertex's chunk
    first: Indices  # each chunk's members, as a linked list
    following: Indices
    size: Indices
    weights: Ints2D


def coarsen(
    graph: WeightedGraph, size: Indices, heaviest: Ints, labels: Indices, rng: np.random.Generator
) -> Level:
    """Pair each vertex with a neighbour of its label, where they stay within `heaviest`."""
    order, chunks = np.arange(len(size), dtype=np.int32), _new_chunks(graph)
    if len(size) <= _SHUFFLED:
        rng.shuffle(order)
    return _level(graph, chunks, _match(graph, size, heaviest, labels, order, chunks))


def levels_of(
    graph: WeightedGraph,
    labels: Indices,
    heaviest: Ints,
    enough: float,
    quota: Ints | int,
    rng: np.random.Generator,
) -> Generator[float, None, tuple[list[Level], Indices]]:
    """Coarsen down to `enough` vertices. Returns the levels, finest first, and the last's labels.

    Each label keeps at least its quota of vertices.
    """
    levels = [Level(graph, np.ones(len(labels), np.int32), np.arange(len(labels), dtype=np.int32))]
    while len(labels) > enough:
        level = coarsen(levels[-1].graph, levels[-1].size, heaviest, labels, rng)
        yield 3000.0 + 6 * len(labels)
        coarser = by_chunk(level.chunk, labels)
        if len(coarser) > _LEAST_SHRINKING * len(labels) or (np.bincount(coarser) < quota).any():
            break
        levels.append(level)
        labels = coarser
    return levels, labels


def chunks_in(levels: list[Level]) -> list[Indices]:
    """For each level, the chunk of every vertex of the first."""
    return list(accumulate((level.chunk for level in levels), lambda fine, step: step[fine]))


def by_chunk(chunk: Indices, values: np.ndarray) -> np.ndarray:
    """For each chunk, the value of one of its vertices."""
    each = np.empty(chunk.max() + 1, values.dtype)
    each[chunk] = values
    return each


def pieces_level(graph: WeightedGraph, vertices: Indices, keys: Indices) -> Level:
    """The graph of these vertices alone, with each connected piece of one key as a chunk.

    A vertex with the key -1 stays by itself. `chunk` is beside `vertices`.
    """
    key, chunks = np.empty(len(graph.weights), np.int32), _new_chunks(graph)
    key[:], key[vertices] = -1, keys
    count = _find_pieces(graph, vertices, key, chunks)
    chunks.of[chunks.of < 0] = count
    return _level(graph, chunks, count)._replace(chunk=chunks.of[vertices])


def _new_chunks(graph: WeightedGraph) -> _Chunks:
    of, first, following, sizes = np.empty((4, len(graph.weights)), np.int32)
    of[:] = -1
    return _Chunks(of, first, following, sizes, np.empty_like(graph.weights))


def _level(graph: WeightedGraph, chunks: _Chunks, count: int) -> Level:
    """A vertex whose chunk is `count` is left out."""
    start, slot = np.zeros(count + 1, np.int32), np.full(count + 1, -1, np.int32)
    neighbours = np.empty(len(graph.neighbours) + 2, np.int32)
    cost = np.empty(len(neighbours), np.int64)
    token = sum_by(chunks.of, graph.token, count + 1)[:count] if len(graph.token) else graph.token
    coarse = WeightedGraph(start, neighbours, cost, chunks.weights[:count], token)
    _contract(graph, chunks, slot, coarse)
    coarse = coarse._replace(neighbours=neighbours[: start[-1]], cost=cost[: start[-1]])
    return Level(coarse, chunks.size[:count], chunks.of)


@kernel
def _find_pieces(graph: WeightedGraph, vertices: Indices, key: Indices, chunks: _Chunks) -> int:
    """A chunk's linked list is also the queue of its search."""
    count = 0
    for first in vertices:
        if chunks.of[first] >= 0:
            continue
        chunks.of[first], chunks.following[first] = count, -1
        chunks.first[count], chunks.size[count] = first, 0
        for j in range(graph.weights.shape[1]):
            chunks.weights[count, j] = 0
        vertex = last = first
        while vertex >= 0:
            chunks.size[count] += 1
            for j in range(graph.weights.shape[1]):
                chunks.weights[count, j] += graph.weights[vertex, j]
            end = graph.start[vertex + (key[first] >= 0)]
            for at in range(unsigned(graph.start[vertex]), unsigned(end)):
                other = graph.neighbours[at]
                if chunks.of[unsigned(other)] < 0 and key[unsigned(other)] == key[first]:
                    chunks.of[other], chunks.following[other] = count, -1
                    chunks.following[last], last = other, other
            vertex = chunks.following[vertex]
        count += 1
    return count


@kernel
def _match(
    graph: WeightedGraph,
    size: Indices,
    heaviest: Ints,
    labels: Indices,
    order: Indices,
    chunks: _Chunks,
) -> int:
    """A vertex with no free neighbour joins a neighbour's chunk, so that stars shrink too."""
    count = 0
    for vertex in order:
        if chunks.of[vertex] >= 0:
            continue
        first, last = graph.start[vertex], graph.start[vertex + 1]
        partner, best = -1, 0.0
        for at in range(unsigned(first), unsigned(last)):
            other = unsigned(graph.neighbours[at])
            # Long shared borders and small partners make round chunks of even size.
            appeal = (graph.cost[at] + 0.01) ** 2 / size[other]
            appeal *= (chunks.of[other] < 0) & (labels[other] == labels[vertex])
            for j in range(len(heaviest)):
                appeal *= graph.weights[vertex, j] + graph.weights[other, j] <= heaviest[j]
            partner, best = (wide(other) if appeal > best else partner), max(appeal, best)
        if partner < 0 and last - first <= 2:
            partner = _joined_neighbour(graph, heaviest, labels, chunks, wide(vertex))
        if partner >= 0 and chunks.of[partner] >= 0:
            _join(graph, size, chunks, wide(vertex), wide(chunks.of[partner]))
            continue
        chunks.first[count], chunks.size[count] = -1, 0
        for j in range(len(heaviest)):
            chunks.weights[count, j] = 0
        _join(graph, size, chunks, wide(vertex), wide(count))
        if partner >= 0:
            _join(graph, size, chunks, wide(partner), wide(count))
        count += 1
    return count


@inlined
def _joined_neighbour(
    graph: WeightedGraph, heaviest: Ints, labels: Indices, chunks: _Chunks, vertex: int
) -> int:
    """The neighbour whose chunk the vertex had best join, or -1."""
    partner, best = -1, 0.0
    for at in range(graph.start[vertex], graph.start[vertex + 1]):
        other = graph.neighbours[at]
        taken = chunks.of[other]
        if taken >= 0 and labels[other] == labels[vertex]:
            appeal = (graph.cost[at] + 0.01) ** 2 / chunks.size[taken]
            for j in range(len(heaviest)):
                appeal *= graph.weights[vertex, j] + chunks.weights[taken, j] <= heaviest[j]
            if appeal > best:
                partner, best = other, appeal
    return partner


@inlined
def _join(graph: WeightedGraph, size: Indices, chunks: _Chunks, vertex: int, chunk: int) -> None:
    chunks.of[vertex] = chunk
    chunks.following[vertex], chunks.first[chunk] = chunks.first[chunk], vertex
    chunks.size[chunk] += size[vertex]
    for j in range(graph.weights.shape[1]):
        chunks.weights[chunk, j] += graph.weights[vertex, j]


@kernel
def _contract(graph: WeightedGraph, chunks: _Chunks, slot: Indices, coarse: WeightedGraph) -> None:
    """`slot` remembers where the current chunk's edge to each other chunk was written."""
    written, spare = 0, len(coarse.cost) - 1
    slot[-1] = spare
    for chunk in range(len(slot) - 1):
        vertex, first = chunks.first[chunk], written
        slot[chunk] = spare  # takes the edges inside, so that the loop has no branch to miss
        while vertex >= 0:
            for at in range(unsigned(graph.start[vertex]), unsigned(graph.start[vertex + 1])):
                other = unsigned(chunks.of[unsigned(graph.neighbours[at])])
                coarse.neighbours[unsigned(written)], coarse.cost[unsigned(written)] = other, 0
                is_new = slot[other] < first
                to = slot[other] = written if is_new else slot[other]
                coarse.cost[unsigned(to)] += graph.cost[at]
                written += is_new
            vertex = chunks.following[vertex]
        coarse.start[chunk + 1], slot[chunk] = written, -1
