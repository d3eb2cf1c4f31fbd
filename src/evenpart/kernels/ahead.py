"""Compile kernels in other processes, before they are called.

Numba compiles one function at a time, so only processes can put more cores to use. They start when
a call finds a kernel missing, hand over their work through the cache, and end with the call.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from numbers import Integral

from evenpart.kernels.folders import folder_of, is_trusted, lock, readable_roots
from evenpart.kernels.loading import imports_as_loading
from evenpart.kernels.sources import kernel_modules
from evenpart.machine import free_memory, usable_cores
from evenpart.processes import end_python, start_python

# On a worker's command line: the modules after this one are compiled at low priority.
LATER = "later"
_MOST_WORKERS = 7
_BYTES_PER_WORKER = 2**29


class _Ahead:
    def __init__(self) -> None:
        self.first: Sequence[str] = ()  # the modules whose kernels the call is likely to need
        self._lock = threading.RLock()
        self._calls: list[int] = []  # the threads that each call under way may use
        self._until_the_last_ends = ExitStack()
        self._has_looked = False  # for an empty cache: once, or each call may start workers
        self._has_started = False

    @contextmanager
    def compiling(self, first: Sequence[str] = (), threads: int | None = None) -> Iterator[None]:
        """Around a call, whose imports then count as loading. It costs next to nothing."""
        allowed = int(threads) if isinstance(threads, Integral) else _MOST_WORKERS + 1
        with self._lock:
            if not self._calls:
                self.first, self._has_started = first, False
                self._until_the_last_ends.enter_context(imports_as_loading())
            self._calls.append(allowed)
        try:
            if first and not self._has_looked:
                self._has_looked = True
                if not any(map(_has_folder, first)):
                    self.missing(first[0])
            yield
        finally:
            with self._lock:
                self._calls.remove(allowed)
                if not self._calls:
                    self._until_the_last_ends.close()

    def missing(self, module: str) -> None:
        """Its neighbours are likely to be needed next, so they go before the rest."""
        with self._lock:
            if self._calls and not self._has_started and folder_of(module):
                self._has_started = True
                folder = module.rpartition(".")[0]
                rest = sorted(kernel_modules(), key=lambda other: not other.startswith(folder))
                workers = workers_on([*self.first, LATER, *rest], min(self._calls))
                self._until_the_last_ends.enter_context(workers)


def _has_folder(module: str) -> bool:
    return any(is_trusted(root / str(folder_of(module))) for root in readable_roots())


@contextmanager
def workers_on(modules: Sequence[str], threads: int | None) -> Iterator[None]:
    """One for each core but the caller's own. All processes on a cache share those places."""
    places = min(usable_cores() - 1, _MOST_WORKERS)
    wanted = min(threads - 1 if threads else places, free_memory() // 4 // _BYTES_PER_WORKER)
    with ExitStack() as running:
        for place in range(places):
            if wanted > 0 and running.enter_context(lock(f"worker-{place}", 0)):
                wanted -= 1
                if worker := start_python("evenpart.kernels.worker", *modules):
                    running.callback(end_python, worker)
        yield


AHEAD = _Ahead()
