"""What the two ways of listing parts have in common."""

from collections.abc import Iterable
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from evenpart.arrays import Ints
from evenpart.engines.proofs.peeling.graph import ArcGraph, Sets, words_for
from evenpart.engines.proofs.peeling.workers import FOUND, Job, Work, Workers

# Joining and sorting copy the list.
_COPIES = 4


class _Rows(Protocol):
    def take(self, rows: Ints) -> Self: ...


Batch = TypeVar("Batch", bound=_Rows)


class Lister(Protocol):
    """Lists come with the shortest borders first."""

    most_shift: float  # how far from even the charges should go: 1 lets one end pay for all

    def measure(self, charge: Ints, ceiling: int) -> Work[int]:
        """Set the charges and the highest limit to come. No part's border is below the result."""

    def parts(self, limit: int) -> Work[Sets]:
        """Every part of a plan with a border of at most `limit`, and perhaps other valid parts."""


def batch_size(graph: ArcGraph) -> int:
    """How many sets a kernel may write before Python takes them away."""
    return max(1, min(512, 2**17 // words_for(len(graph.weights))))


class Collector(Generic[Batch]):
    """What the jobs of one listing have found, held under the memory limit."""

    def __init__(self, graph: ArcGraph, workers: Workers, already: int = 0) -> None:
        self._graph, self._workers, self._already = graph, workers, already
        self._batches: list[list[Batch]] = [[] for _ in range(workers.count)]
        self._counts = [0] * workers.count

    def take(self, found: Batch, state: Ints, worker: int) -> None:
        """Copy what a kernel has written, and let it start again from the top."""
        if count := int(state[FOUND]):
            self._batches[worker].append(found.take(np.arange(count)))
            self._counts[worker] += count
            state[FOUND] = 0

    def gather(self, jobs: Iterable[Job]) -> Work[list[Batch]]:
        each = _COPIES * (8 * words_for(len(self._graph.weights)) + 56)
        for effort in self._workers.run(jobs):
            self._workers.hold(id(self._graph), each * (self._already + sum(self._counts)))
            yield effort
        return [batch for own in self._batches for batch in own]
