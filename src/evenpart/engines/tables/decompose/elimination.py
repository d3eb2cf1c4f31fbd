"""Elimination orders: the candidates from which a tree decomposition is chosen.

Minimum degree and minimum fill give small width. A sweep keeps the removed vertices in one
piece, so that two large tables never meet, and often wins at a slightly greater width.
"""

import heapq
import random
from collections.abc import Callable, Iterable

from evenpart.budget import Budget

Neighbours = list[set[int]]
Score = Callable[[Neighbours, int], int]

VERTICES_BETWEEN_CLOCKS = 4096
_WIDEST_COUNTED = 32  # a vertex with more neighbours will not be picked
# Each sweep draws one of each: the noise on a degree, and what a vertex gains by waiting a step.
_NOISES, _PATIENCES = (0.0, 0.0, 1.5), (0.0, 0.02, 0.1)
_LEAST_PATIENCE = 1e-6  # breaks ties
# A sweep starts within this fraction of the farthest vertices, at the least degree of a few.
_FAR, _FEW = 0.2, 4


def degree(graph: Neighbours, vertex: int) -> int:
    return len(graph[vertex])


def fill(graph: Neighbours, vertex: int) -> int:
    """The edges that eliminating the vertex would add, doubled; then its degree."""
    around, per_edge = graph[vertex], 2 * _WIDEST_COUNTED
    if len(around) > _WIDEST_COUNTED:
        return per_edge * len(around) ** 2
    missing = sum(len(around) - 1 - len(around & graph[other]) for other in around)
    return per_edge * missing + len(around)


class Elimination:
    """A graph from which vertices are removed, each leaving its neighbours a clique."""

    def __init__(self, graph: Neighbours, widest: int, rng: random.Random, budget: Budget) -> None:
        self._budget = budget
        self.graph = [set(around) for around in graph]
        self.gone = [False] * len(graph)
        self.order: list[int] = []
        self.width = 0
        self._widest = widest
        self._rng = rng

    @property
    def finished(self) -> bool:
        return len(self.order) == len(self.graph)

    def remove(self, vertex: int) -> set[int]:
        if (len(self.order) + 1) % VERTICES_BETWEEN_CLOCKS == 0:
            self._budget.check_time()
        around = self.graph[vertex]
        for other in around:
            theirs = self.graph[other]
            theirs |= around
            theirs.discard(other)
            theirs.discard(vertex)
        self.gone[vertex] = True
        self.order.append(vertex)
        self.width = max(self.width, len(around))
        return around

    def greedily(self, score: Score, widest: int | None = None) -> None:
        """Remove the vertex of least score, among those with at most `widest` neighbours."""
        widest = self._widest if widest is None else widest
        heap: list[tuple[int, float, int]] = []

        def offer(vertices: Iterable[int]) -> None:
            for vertex in vertices:
                if len(self.graph[vertex]) <= widest:
                    # Ties go to the latest offer, which keeps the work in one place.
                    tie = -len(self.order) - self._rng.random()
                    heapq.heappush(heap, (score(self.graph, vertex), tie, vertex))

        offer(vertex for vertex, gone in enumerate(self.gone) if not gone)
        while heap:
            promised, _, vertex = heapq.heappop(heap)
            if self.gone[vertex] or len(self.graph[vertex]) > widest:
                continue
            if score(self.graph, vertex) > promised:
                offer([vertex])
            else:
                offer(self.remove(vertex))

    def sweep(self) -> None:
        """In each component grow one removed piece, keeping its border short."""
        starts = list(range(len(self.graph)))
        self._rng.shuffle(starts)
        for start in starts:
            if not self.gone[start] and not self._sweep_from(self._far_from(start)):
                return

    def _far_from(self, start: int) -> int:
        reached, queue = {start}, [start]
        for vertex in queue:
            fresh = self.graph[vertex] - reached
            reached |= fresh
            queue += fresh
        tail = queue[-1 - int(len(queue) * _FAR * self._rng.random() ** 3) :]
        return min(tail[:_FEW], key=lambda vertex: len(self.graph[vertex]))

    def _sweep_from(self, vertex: int) -> bool:
        noise, patience = self._rng.choice(_NOISES), self._rng.choice(_PATIENCES)
        joined: dict[int, int] = {}
        while len(self.graph[vertex]) <= self._widest:
            border = self.remove(vertex)
            if not border:
                return True
            ranked = []
            for other in border:
                waited = len(self.order) - joined.setdefault(other, len(self.order))
                preference = (patience + _LEAST_PATIENCE) * waited + noise * self._rng.random()
                ranked.append((len(self.graph[other]) - preference, other))
            vertex = min(ranked)[1]
        return False
