"""Chains side by side, on threads or on Dask workers.

Each has its own random numbers, and plans are taken from them in turn. So what is drawn depends on
their number, but not on where or how fast they run.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

import numpy as np

from evenpart.arrays import Indices
from evenpart.engines.sampling.state import STEPS, WORK_PER_SECOND, Chain
from evenpart.engines.sampling.stepper import Stretch
from evenpart.engines.sampling.workers import Workers

# Of all chains together, the labels that may wait to be taken.
_MOST_LABELS = 1_000_000
_LEAST_LABELS = 100  # that a plan counts as
# A stretch begins by copying the state, and does at least so many times that work.
_WORK_PER_COPY = 10
_PATIENCE_SECONDS = 0.1


class Chains:
    """`watch` is called several times a second, and ends the run by raising."""

    def __init__(self, states: list[Chain], workers: Workers, watch: Callable[[], None]) -> None:
        self.states, self._workers, self._watch = states, workers, watch
        copying = len(states[0].place) + states[0].borders.size + states[0].meetings.size
        self._work = int(workers.stretch_seconds * WORK_PER_SECOND) + _WORK_PER_COPY * copying
        self._room = max(1, _MOST_LABELS // len(states) // max(_LEAST_LABELS, len(states[0].label)))

    def __len__(self) -> int:
        return len(self.states)

    def total(self, counter: int) -> int:
        return sum(int(state.counters[counter]) for state in self.states)

    def draw(self, size: int, steps: int) -> Iterator[Indices]:
        """Batches with a row for each plan. Plan i is from chain i modulo their number."""
        stops, taken = [], 0
        for number, state in enumerate(self.states):
            first, plans = int(state.counters[STEPS]) + steps, len(range(number, size, len(self)))
            stops.append(range(first, first + steps * plans, steps))
        waiting: list[list[Indices]] = [[] for _ in stops]
        running: dict[Future[Stretch], int] = {}
        while taken < size:
            self._watch()
            for future in wait(running, _PATIENCE_SECONDS, FIRST_COMPLETED).done:
                number = running.pop(future)
                self.states[number], drawn = future.result()
                waiting[number] += drawn
                stops[number] = stops[number][len(drawn) :]
            batch = self._in_turn(waiting, taken)
            for number, state in enumerate(self.states):
                wanted = stops[number][: self._room - len(waiting[number])]
                if wanted and number not in running.values():
                    running[self._workers.submit(state, wanted, self._work)] = number
            if batch:
                taken += len(batch)
                yield np.stack(batch)

    def _in_turn(self, waiting: list[list[Indices]], taken: int) -> list[Indices]:
        batch: list[Indices] = []
        while queue := waiting[(taken + len(batch)) % len(self)]:
            batch.append(queue.pop(0))
        return batch
