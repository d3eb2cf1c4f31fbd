"""Walkers that work in rounds, on threads or on a cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from importlib.util import find_spec
from typing import Any, Protocol

from evenpart.budget import Budget
from evenpart.errors import InputError
from evenpart.ledger import SECOND
from evenpart.model.problem import Problem
from evenpart.search.camp import Camp
from evenpart.search.orders import Haul, Orders

# What one walker holds at its peak, coarsened graphs included.
_BYTES_PER_VERTEX, _BYTES_PER_WEIGHT, _BYTES_PER_EDGE = 130, 40, 70
_WORTH_A_THREAD = 0.001 * SECOND


class Crew(Protocol):
    shortest_round: float  # in effort: below it, handing out the work costs more than doing it
    longest_round: float

    def begin(self, orders: Orders) -> Callable[[], list[Haul]]:
        """Start a round. The function returned finishes it, with the hauls in a fixed order."""


def open_crew(
    problem: Problem, seed: int, threads: int, executor: Any, budget: Budget
) -> AbstractContextManager[Crew]:
    each = problem.n * (_BYTES_PER_VERTEX + _BYTES_PER_WEIGHT * problem.q)
    each += _BYTES_PER_EDGE * len(problem.edges)
    budget.check_memory(each)
    camp = Camp(problem, int(seed))
    if executor is None:
        return _open_threads(camp, max(1, min(threads, budget.free // 2 // each)), each, budget)
    if find_spec("distributed") is None:
        raise InputError("A cluster needs Dask. Install evenpart with its `cluster` extra.")
    from evenpart.search.cluster import open_cluster

    return open_cluster(executor, camp, budget)


class _Threads:
    shortest_round, longest_round = 0.0003 * SECOND, 0.1 * SECOND

    def __init__(self, camp: Camp, walkers: int, pool: ThreadPoolExecutor) -> None:
        self._camp, self._walkers, self._pool = camp, walkers, pool

    def begin(self, orders: Orders) -> Callable[[], list[Haul]]:
        return partial(self._round, orders)  # until then, the other engines have the cores

    def _round(self, orders: Orders) -> list[Haul]:
        walk = self._camp.walk
        if orders.effort < _WORTH_A_THREAD:
            return [walk(0, orders)]
        others = [self._pool.submit(walk, slot, orders) for slot in range(1, self._walkers)]
        return [walk(0, orders)] + [other.result() for other in others]


@contextmanager
def _open_threads(camp: Camp, walkers: int, each: int, budget: Budget) -> Iterator[Crew]:
    budget.hold(walkers * each)
    pool = ThreadPoolExecutor(max(1, walkers - 1), thread_name_prefix="evenpart")
    try:
        yield _Threads(camp, walkers, pool)
    finally:
        budget.hold(-walkers * each)
        camp.stopped = True
        pool.shutdown(wait=False)
