"""Measures that want groups of units kept whole, and the graph of the groups' pieces."""

from collections.abc import Iterable
from typing import Protocol, runtime_checkable

import numpy as np

from evenpart.arrays import Floats, Indices, Ints, components_of, is_cut, sum_by
from evenpart.engines.search.coarsen import coarsen
from evenpart.engines.search.starts import Starts
from evenpart.engines.search.state import WeightedGraph
from evenpart.problem.problem import Problem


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


def pieces_of(problem: Problem, *labellings: Indices) -> Indices:
    """For each vertex, its connected piece of those that agree in every labelling."""
    edges = problem.edges
    for labels in labellings:
        edges = edges[~is_cut(labels, edges)]
    return components_of(problem.n, edges)[1]


def piece_graph(problem: Problem, graph: WeightedGraph, piece: Indices) -> WeightedGraph:
    """The problem's graph with one vertex for each piece."""
    count = int(piece.max()) + 1
    small = problem.contracted(piece, count)
    token: Ints = sum_by(piece, graph.token, count) if len(graph.token) else graph.token
    weights = sum_by(piece, graph.weights, count)
    return WeightedGraph(*small.adjacency[:2], small.arc_cost, weights, token)


def chunks_of(
    starts: Starts, labels: Indices, parts: Ints, group: Indices, mean: Floats, per_part: float
) -> tuple[WeightedGraph, Indices]:
    """A coarse graph for moves among these parts, and each vertex's chunk in it.

    Most groups are one chunk, and so move whole. Those that are split, a random few of the heavy
    ones, and the blanks come in small chunks, by which the parts keep their `mean` totals.
    """
    problem, fine, rng = starts.problem, starts.graph, starts.rng
    moves, alone = np.isin(labels, parts), np.bincount(group)[group] == 1
    group = np.where(moves & ~alone, group + 1, np.int32(0))
    piece = pieces_of(problem, labels, group)
    first = np.unique(piece, return_index=True)[1]
    load = (sum_by(piece, fine.weights, len(first)) / np.maximum(mean, 1)).mean(axis=1)
    shared = np.bincount(group[first])[group[first]] > 1
    broken = moves[first] & (shared | alone[first] | (rng.random(len(first)) < load**2))
    names = np.where(broken[piece], len(first) + np.arange(problem.n), piece)
    chunk = np.unique(names, return_inverse=True)[1].astype(np.int32)
    graph, size = piece_graph(problem, fine, chunk), np.bincount(chunk).astype(np.int32)
    heaviest = (mean * min(1, 1.5 / per_part)).astype(np.int64)
    while True:
        within = np.empty(len(size), np.int32)
        within[chunk] = piece
        level = coarsen(graph, size, heaviest, within, rng)
        if len(level.size) > 0.93 * len(size):
            return graph, chunk
        graph, size, chunk = level.graph, level.size, level.chunk[chunk]
