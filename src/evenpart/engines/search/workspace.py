"""The searchers of one process. They are paused between rounds."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evenpart.clock import CLOCK
from evenpart.engines.ledger import Engine
from evenpart.engines.search.searcher import Searchable, Searcher
from evenpart.engines.search.starts import NoStart, Starts
from evenpart.engines.search.strategies.any_plan import find_any
from evenpart.engines.search.strategies.part_count import push_parts
from evenpart.engines.search.tasks import Finds, Task
from evenpart.problem.levels import PartCount, RatioWindow
from evenpart.problem.measure import Cap, Measure, OfTotals
from evenpart.problem.problem import Problem

# Of a round: how far a searcher may get ahead. Equal efforts take unequal times.
LEAD = 0.5


@dataclass
class _Running:
    searcher: Searcher
    steps: Engine
    credit: float = 0.0  # a slice that overruns one round is taken off the next
    head_start: Future[None] | None = None
    dropped: bool = False


class Workspace:
    """When it is sent to another process, only the problem and the objectives travel."""

    def __init__(self, problem: Problem, measures: Sequence[Measure], seed: int) -> None:
        self.problem, self.measures, self.seed = problem, measures, seed
        self.stopped = False
        self._running: dict[int, _Running] = {}
        self._begun: Counter[tuple[int, int]] = Counter()  # by slot and question

    def __reduce__(self) -> tuple[Any, ...]:
        return Workspace, (self.problem, self.measures, self.seed)

    def work(self, slot: int, task: Task, round_number: int = 0, lead: float = 0.0) -> Finds:
        """A missing searcher is made anew; `round_number` keeps it from repeating itself.

        Rather than wait for slower searchers, it then goes on for a share `lead` of a round. That
        is always finished before the next task is read, so what it finds depends on no clock.
        """
        running = self._running.pop(slot, None)
        if running is not None and running.searcher.task.question != task.question:
            running.dropped, running = True, None
        if running is None:
            again = self._begun[slot, task.question]
            self._begun[slot, task.question] += 1
            running = self._begin(task, [self.seed, slot, task.question, round_number + again])
        end = CLOCK.now() + task.seconds
        if running.head_start is not None:
            running.head_start.result()
        running.searcher.begin_round(task)
        running.credit += task.effort
        self._advance(running, end, 0.0)
        finds, running.head_start = running.searcher.end_round(), None
        if lead:
            thread = ThreadPoolExecutor(1, thread_name_prefix="evenpart")
            running.head_start = thread.submit(self._advance, running, end, lead * task.effort)
            thread.shutdown(wait=False)
        self._running[slot] = running
        return finds

    def _advance(self, running: _Running, end: float, overdraft: float) -> None:
        while running.credit > -overdraft and not running.searcher.satisfied:
            if CLOCK.now() >= end or self.stopped or running.dropped:
                return
            running.credit -= next(running.steps)

    def _begin(self, task: Task, seed: list[int]) -> _Running:
        named = {measure.name: measure for measure in self.measures}
        caps = [Cap(named[name], limit) for name, limit in task.caps]
        objective, problem = None if task.minimize is None else named[task.minimize], self.problem
        lengths = None if objective is None else objective.lengths
        if lengths is not None and lengths is not problem.edge_cost:
            problem = replace(problem, edge_cost=lengths)
        if task.windows is not None:
            problem = problem.with_windows(*task.windows)
        if task.safe is not None:
            problem = problem.with_edges(task.safe)
        in_use = [objective, *(cap.measure for cap in caps)]
        clip = not any(isinstance(measure, OfTotals) for measure in in_use)
        starts = Starts(problem, clip, np.random.default_rng(seed))
        searcher = Searcher(starts, objective or task.count, caps, task, self.measures)
        return _Running(searcher, _steps(searcher))


def _steps(searcher: Searcher) -> Engine:
    measures = [searcher.objective, *(cap.measure for cap in searcher.caps)]
    if searcher.problem.rule(RatioWindow) or any(isinstance(m, PartCount) for m in measures):
        from evenpart.engines.search.mixing.strategy import with_mixing

        return with_mixing(searcher, _usual_steps(searcher))
    return _usual_steps(searcher)


def _usual_steps(searcher: Searcher) -> Engine:
    while True:
        with suppress(NoStart):
            if isinstance(searcher.objective, Searchable):
                yield from searcher.objective.search(searcher)
            yield from (find_any if searcher.objective == "any" else push_parts)(searcher)
