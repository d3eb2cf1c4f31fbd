"""Choose a tree decomposition by its estimated cost, and turn it into steps."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Adjacency
from evenpart.budget import Budget, TooLarge
from evenpart.engines.tables.decompose import LARGEST_FRAME, Steps
from evenpart.engines.tables.decompose.elimination import (
    VERTICES_BETWEEN_CLOCKS,
    Elimination,
    Neighbours,
    degree,
    fill,
)

WIDEST = LARGEST_FRAME - 1
_TOO_WIDE = f"no tree decomposition of width {WIDEST} or less was found"
_PATCH = 3000
_PATIENCE, _ALIKE = 30, 1.5  # orders; and the factor within which their costs are alike
# The most orders, and the most vertices in them all: to choose one, and to estimate the width.
_MOST_TRIES, _MOST_VERTICES_TRIED = 200, 12_000
_MOST_ESTIMATES, _MOST_VERTICES_ESTIMATED = 12, 20_000
# By turn: before a sweep, vertices of at most this degree go. None is a greedy order instead.
_TRIMMED = (None, 0, 1, 2)
# Estimated rows that tables handle in the time that trying an order takes for one vertex.
_ROWS_PER_VERTEX_TRIED = 10_000


class _Subgraph(NamedTuple):
    size: float  # estimated rows of its table
    step: int
    terminals: tuple[int, ...]  # as ranks in the order; ascending once the pivot is forgotten


@dataclass(frozen=True)
class Decomposition:
    steps: Steps
    width: int
    cost: float  # estimated rows combined
    tries: int  # the orders that were compared


def neighbour_sets(adjacency: Adjacency) -> Neighbours:
    neighbours = adjacency.neighbours.tolist()
    return [set(neighbours[a:b]) for a, b in pairwise(adjacency.start.tolist())]


def estimate_width(adjacency: Adjacency, widest: int) -> int | None:
    """An upper bound on the treewidth, or None if none up to `widest` was found."""
    if _has_wide_patch(adjacency, Budget(math.inf)):
        return None
    graph = neighbour_sets(adjacency)
    widths = []
    for attempt in range(max(1, min(_MOST_ESTIMATES, _MOST_VERTICES_ESTIMATED // len(graph)))):
        elimination = _eliminate(graph, attempt, widest, Budget(math.inf))
        if elimination.finished:
            widths.append(elimination.width)
    return min(widths, default=None)


def choose_decomposition(adjacency: Adjacency, variety: float, budget: Budget) -> Decomposition:
    """Try orders for as long as a better one could repay the effort.

    `variety` is the factor by which one more terminal is expected to enlarge a table.
    """
    if _has_wide_patch(adjacency, budget):
        raise TooLarge(_TOO_WIDE)
    graph = neighbour_sets(adjacency)
    best: _Builder | None = None
    costs, improved_at = [], 0
    for attempt in range(max(2, min(_MOST_TRIES, _MOST_VERTICES_TRIED // len(graph)))):
        budget.check_time()
        elimination = _eliminate(graph, attempt, WIDEST, budget)
        if elimination.finished:
            to_beat = math.inf if best is None else best.cost
            built = _Builder(adjacency, elimination.order, variety, budget, _ALIKE * to_beat)
            costs.append(built.cost)
            if best is None or built.cost < to_beat:
                best, improved_at = built, attempt
        if attempt > _PATIENCE + 2 * improved_at:
            break
        if best is not None:
            # The more orders cost about as much as the best, the less is to be hoped of another.
            alike = sum(cost <= _ALIKE * best.cost for cost in costs)
            if best.cost / alike**2 < (attempt + 1) * len(graph) * _ROWS_PER_VERTEX_TRIED:
                break
    if best is None:
        raise TooLarge(_TOO_WIDE)
    return best.decomposition(attempt + 1)


def decomposition_from_order(
    adjacency: Adjacency, order: list[int], variety: float, budget: Budget
) -> Decomposition:
    return _Builder(adjacency, order, variety, budget).decomposition(1)


def _has_wide_patch(adjacency: Adjacency, budget: Budget) -> bool:
    """A large map shows its width in any patch, and that spares trying orders on all of it."""
    n = len(adjacency.start) - 1
    if n <= 2 * _PATCH:
        return False
    place, patch, graph = {n // 2: 0}, [n // 2], []
    for vertex in patch:
        around = adjacency.neighbours[
            adjacency.start[vertex] : adjacency.start[vertex + 1]
        ].tolist()
        for other in around:
            if other not in place and len(patch) < _PATCH:
                place[other] = len(patch)
                patch.append(other)
        graph.append({place[other] for other in around if other in place})
    return not _eliminate(graph, 0, 2 * WIDEST, budget).finished


def _eliminate(graph: Neighbours, attempt: int, widest: int, budget: Budget) -> Elimination:
    elimination = Elimination(graph, widest, random.Random(attempt), budget)
    cycle, turn = divmod(attempt, len(_TRIMMED))
    if _TRIMMED[turn] is None:
        elimination.greedily(fill if cycle % 2 else degree)
    else:
        elimination.greedily(degree, widest=_TRIMMED[turn])
        elimination.sweep()
    return elimination


class _Builder:
    """Bucket elimination: unite the subgraphs at a vertex, add its edges, forget it."""

    def __init__(
        self,
        adjacency: Adjacency,
        order: list[int],
        variety: float,
        budget: Budget,
        too_dear: float = math.inf,
    ) -> None:
        """It stops short once its cost is `too_dear`."""
        self.cost = 0.0
        self._order = order
        self._variety = variety
        self._rows: list[tuple[int, int, int]] = [(0, 0, 0)]
        self._frames: list[tuple[int, ...]] = [()]
        self._links: list[list[int]] = [[]]
        empty = finished = _Subgraph(1.0, 0, ())
        buckets: list[list[_Subgraph]] = [[] for _ in order]
        for pivot, edges in enumerate(_later_edges(adjacency, order)):
            if self.cost > too_dear:
                return
            if (pivot + 1) % VERTICES_BETWEEN_CLOCKS == 0:
                budget.check_time()
            waiting = sorted(buckets[pivot]) or [empty]
            result = self._step(waiting[0], empty, pivot, edges, forget=len(waiting) == 1)
            for at, other in enumerate(waiting[1:], start=2):
                result = self._step(other, result, pivot, {}, forget=at == len(waiting))
            if result.terminals:
                buckets[result.terminals[0]].append(result)
            else:
                finished = self._step(finished, result, None, {}, forget=False)

    def _step(
        self,
        left: _Subgraph,
        right: _Subgraph,
        pivot: int | None,
        edges: dict[int, int],
        forget: bool,
    ) -> _Subgraph:
        if not forget and not edges and right.step == 0:
            return left
        if pivot is None and left.step == 0:
            return right
        others = sorted({*left.terminals, *right.terminals, *edges} - {pivot})
        frame = tuple(others) if pivot is None else (*others, pivot)
        if len(frame) > LARGEST_FRAME:
            raise TooLarge(f"the tree decomposition is wider than {WIDEST}")
        terminals = tuple(others) if forget else frame
        self._rows.append((left.step, right.step, len(terminals)))
        self._frames.append(frame)
        self._links.append([edges.get(vertex, -1) for vertex in frame])
        pairs = left.size * right.size * 2 ** len(edges)
        self.cost += pairs
        size = min(pairs, self._variety ** len(terminals))
        return _Subgraph(size, len(self._rows) - 1, terminals)

    def decomposition(self, tries: int) -> Decomposition:
        left, right, kept = np.array(self._rows, np.int32).T.copy()
        sizes = [len(frame) for frame in self._frames]
        ranks = np.fromiter(chain.from_iterable(self._frames), np.int32)
        steps = Steps(
            left,
            right,
            kept,
            frame_start=np.cumsum([0, *sizes], dtype=np.int64),
            frame=np.array(self._order, np.int32)[ranks],
            link=np.fromiter(chain.from_iterable(self._links), np.int32),
        )
        return Decomposition(steps, max(sizes) - 1, self.cost, tries)


def _later_edges(adjacency: Adjacency, order: list[int]) -> Iterator[dict[int, int]]:
    """For each vertex in order: the ranks of its later neighbours, and the edges to them."""
    ranks = np.argsort(order)[adjacency.neighbours].tolist()
    edges, start = adjacency.edge.tolist(), adjacency.start.tolist()
    for rank, vertex in enumerate(order):
        span = range(start[vertex], start[vertex + 1])
        yield {ranks[at]: edges[at] for at in span if ranks[at] > rank}
