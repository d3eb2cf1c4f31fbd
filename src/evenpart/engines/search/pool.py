"""Searchers that work in rounds, on threads or on Dask workers."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol

from evenpart.budget import Budget
from evenpart.engines.dask_client import open_client
from evenpart.engines.ledger import SECOND
from evenpart.engines.search.tasks import Finds, Task
from evenpart.engines.search.workspace import LEAD, Workspace

# What one searcher holds at its peak, coarsened graphs included.
_BYTES_PER_VERTEX, _BYTES_PER_WEIGHT, _BYTES_PER_EDGE = 130, 40, 70
_BYTES_PER_UNIT = 200  # for each further objective
_WORTH_A_THREAD = 0.001 * SECOND


class Pool(Protocol):
    shortest_round: float  # in effort: below it, handing out the work costs more than doing it
    longest_round: float

    def begin(self, task: Task) -> Callable[[], list[Finds]]:
        """Start a round. The function returned finishes it, with the finds in a fixed order."""


@contextmanager
def open_pool(workspace: Workspace, threads: int, executor: Any, budget: Budget) -> Iterator[Pool]:
    problem = workspace.problem
    each = problem.n * (_BYTES_PER_VERTEX + _BYTES_PER_WEIGHT * problem.q)
    each += _BYTES_PER_EDGE * len(problem.edges)
    each += _BYTES_PER_UNIT * sum(len(measure.vertex) for measure in workspace.measures[1:])
    budget.check_memory(each)
    if executor is not None:
        with open_client(executor) as client:
            from evenpart.engines.search.dask_pool import open_dask_pool

            with open_dask_pool(client, workspace, budget) as pool:
                yield pool
        return
    searchers = max(1, min(threads, budget.free // 2 // each))
    budget.hold(searchers * each)
    others = ThreadPoolExecutor(max(1, searchers - 1), thread_name_prefix="evenpart")
    try:
        yield _Threads(workspace, searchers, others)
    finally:
        budget.hold(-searchers * each)
        workspace.stopped = True
        others.shutdown(wait=False)


class _Threads:
    shortest_round, longest_round = 0.0003 * SECOND, 0.1 * SECOND

    def __init__(self, workspace: Workspace, searchers: int, pool: ThreadPoolExecutor) -> None:
        self._workspace, self._searchers, self._pool = workspace, searchers, pool

    def begin(self, task: Task) -> Callable[[], list[Finds]]:
        return partial(self._round, task)  # until then, the other engines have the cores

    def _round(self, task: Task) -> list[Finds]:
        long = task.effort >= self.longest_round and self._searchers > 1
        work = partial(self._workspace.work, lead=LEAD * long)
        if task.effort < _WORTH_A_THREAD:
            return [work(0, task)]
        others = [self._pool.submit(work, slot, task) for slot in range(1, self._searchers)]
        return [work(0, task)] + [other.result() for other in others]
