"""Jobs in slices on several threads, in an order that does not depend on timing."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine

Outcome = TypeVar("Outcome")
# An engine that ends with a result.
Work = Generator[float, None, Outcome]
# It is told which worker runs it, so that it can use that worker's arrays.
Job = Callable[[int], Engine]

# The effort after which a kernel returns.
SLICE = int(0.005 * SECOND)
# The effort of the Python around a call of a kernel.
CALL = 1000.0
# A kernel's search keeps these first in its `state`: its depth, or -1 at the end, and the number of
# results that Python has not yet taken.
DEPTH, FOUND = range(2)
_ROUND = 6 * SLICE
_JOBS_AT_ONCE = 256


class Workers:
    """The threads of one engine, and the memory that it holds."""

    def __init__(self, threads: int, budget: Budget) -> None:
        self.count, self.budget = threads, budget
        self.done = 0.0  # the effort of all threads together
        self._pool = ThreadPoolExecutor(max(1, threads - 1), thread_name_prefix="evenpart")
        self._held: dict[object, int] = {}

    def close(self) -> None:
        self._pool.shutdown(wait=False)
        self.budget.hold(-sum(self._held.values()))
        self._held.clear()

    def hold(self, purpose: object, size: int) -> None:
        """Set the bytes that are held for a purpose."""
        self.budget.hold(size - self._held.get(purpose, 0))
        self._held[purpose] = size

    def run(self, jobs: Iterable[Job]) -> Engine:
        """Yield after each round, while no thread is at work. One thread does the first round."""
        fresh, waiting = iter(jobs), deque[Job]()
        running: list[Engine | None] = [None] * self.count

        def work(worker: int, own: deque[Job], allowed: float) -> float:
            spent = 0.0
            while spent < allowed and (running[worker] or own):
                job = running[worker] = running[worker] or own.popleft()(worker)
                if (effort := next(job, None)) is None:
                    running[worker] = None
                spent += effort or 0
            return spent

        active, allowed = 1, SLICE // 4
        while True:
            waiting += islice(fresh, _JOBS_AT_ONCE * self.count - len(waiting))
            if not waiting and not any(running):
                return
            idle_first = sorted(range(active), key=lambda worker: running[worker] is not None)
            dealt = {w: deque(islice(waiting, i, None, active)) for i, w in enumerate(idle_first)}
            others = [self._pool.submit(work, w, dealt[w], allowed) for w in range(1, active)]
            spent = [work(0, dealt[0], allowed)] + [other.result() for other in others]
            self.done += sum(spent)
            unstarted = {id(job) for own in dealt.values() for job in own}
            waiting = deque(job for job in waiting if id(job) in unstarted)
            active, allowed = self.count, _ROUND
            yield max(spent)


def at_most(work: Work[Outcome], allowed: float) -> Work[Outcome | None]:
    """Give up after this effort."""
    try:
        while allowed > 0:
            effort = next(work)
            allowed -= effort
            yield effort
    except StopIteration as end:
        return end.value
    work.close()
    return None
