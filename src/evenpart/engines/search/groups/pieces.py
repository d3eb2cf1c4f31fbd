"""Measures that want groups of units kept whole, and the graph of the groups' pieces."""

from collections.abc import Iterable
from typing import Protocol, runtime_checkable

import numpy as np

from evenpart.arrays import Floats, Indices, Ints
from evenpart.engines.search.coarsen import Level, by_chunk, coarsen, pieces_level
from evenpart.engines.search.starts import Starts
from evenpart.engines.search.state import WeightedGraph


@runtime_checkable
class Grouped(Protocol):
    """A measure that rises when a group is shared among more parts."""

    @property
    def vertex_group(self) -> Indices:
        """One group of each vertex, numbered from 0. A blank vertex has one to itself."""


def groupings_of(measures: Iterable[object]) -> list[Grouped]:
    """Those with the largest groups first."""
    grouped = dict.fromkeys(each for each in measures if isinstance(each, Grouped))
    return sorted(grouped, key=lambda each: each.vertex_group.max())


def pieces_of(graph: WeightedGraph, keys: Indices) -> Level:
    """The graph with a vertex for each connected piece of one key. The key -1 joins nothing."""
    return pieces_level(graph, np.arange(len(keys), dtype=np.int32), keys)


def meetings(group: Indices, labels: Indices) -> Indices:
    """For each vertex, a number that stands for its group and its part."""
    pairs = group * (np.int64(labels.max()) + 1) + labels
    return np.unique(pairs, return_inverse=True)[1].astype(np.int32)


def chunks_of(
    starts: Starts, labels: Indices, parts: Ints, group: Indices, mean: Floats, per_part: float
) -> tuple[WeightedGraph, Indices]:
    """A coarse graph for moves among these parts, and each vertex's chunk in it.

    Most groups are one chunk, and so move whole. Those that are split, a random few of the heavy
    ones, and the blanks come in small chunks, by which the parts keep their `mean` totals.
    """
    rng, opened = starts.rng, np.zeros(labels.max() + 1, np.bool_)
    opened[parts] = True
    moves, alone = opened[labels], np.bincount(group)[group] == 1
    group = np.where(moves & ~alone, group + 1, np.int32(0))
    whole, size, piece = pieces_of(starts.graph, meetings(group, labels))
    example = by_chunk(piece, np.arange(len(piece)))
    load = (whole.weights / np.maximum(mean, 1)).mean(axis=1)
    shared = np.bincount(group[example])[group[example]] > 1
    broken = moves[example] & (shared | alone[example] | (rng.random(len(size)) < load**2))
    graph, size, chunk = pieces_of(starts.graph, np.where(broken[piece], np.int32(-1), piece))
    heaviest = (mean * min(1, 1.5 / per_part)).astype(np.int64)
    while True:
        level = coarsen(graph, size, heaviest, by_chunk(chunk, piece), rng)
        if len(level.size) > 0.93 * len(size):
            return graph, chunk
        graph, size, chunk = level.graph, level.size, level.chunk[chunk]
