"""Walkers that work in rounds, on threads or on a cluster."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol

from evenpart.budget import Budget
from evenpart.model.problem import Problem
from evenpart.search.orders import Haul, Orders
from evenpart.search.walker import Walker

# What one walker holds at its peak, coarsened graphs included.
_BYTES_PER_VERTEX, _BYTES_PER_WEIGHT, _BYTES_PER_EDGE = 130, 40, 70


class Crew(Protocol):
    shortest_round: float  # in effort: below it, handing out the work costs more than doing it
    longest_round: float

    def round(self, orders: Orders) -> list[Haul]:
        """Let every walker work, and return their hauls in a fixed order."""


class Camp:
    """The problem and the walkers of one process. Only the problem travels."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.seed = problem, seed
        self.stopped = False
        self._costs = problem.edge_cost[problem.adjacency.edge]
        self._walkers: dict[int, Walker] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Camp, (self.problem, self.seed)

    def walk(self, slot: int, orders: Orders, round_number: int = 0) -> Haul:
        """A walker that is missing is made anew; `round_number` keeps it from repeating itself."""
        walker = self._walkers.pop(slot, None)
        if walker is None or walker.question != orders.question:
            seed = [self.seed, slot, orders.question, round_number]
            walker = Walker(self.problem, self._costs, orders, seed)
        haul = walker.walk(orders, lambda: self.stopped)
        self._walkers[slot] = walker
        return haul


class _Threads:
    shortest_round, longest_round = 1e5, 1e7

    def __init__(self, camp: Camp, walkers: int, pool: ThreadPoolExecutor) -> None:
        self._camp, self._walkers, self._pool = camp, walkers, pool

    def round(self, orders: Orders) -> list[Haul]:
        others = [
            self._pool.submit(self._camp.walk, slot, orders) for slot in range(1, self._walkers)
        ]
        return [self._camp.walk(0, orders)] + [other.result() for other in others]


@contextmanager
def open_crew(
    problem: Problem, seed: int, threads: int, executor: Any, budget: Budget
) -> Iterator[Crew]:
    each = problem.n * (_BYTES_PER_VERTEX + _BYTES_PER_WEIGHT * problem.q)
    each += _BYTES_PER_EDGE * len(problem.edges)
    budget.check_memory(each)
    camp, walkers = Camp(problem, int(seed)), min(threads, budget.memory // each)
    pool = ThreadPoolExecutor(max(1, walkers - 1), thread_name_prefix="evenpart")
    try:
        yield _Threads(camp, walkers, pool)
    finally:
        camp.stopped = True
        pool.shutdown(wait=False)
