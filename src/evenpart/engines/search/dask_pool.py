"""The same searchers on Dask workers: one for each of their threads."""

import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from threading import Event
from typing import Any

from distributed import Client, Future, KilledWorker, WorkerPlugin, get_worker

from evenpart.budget import Budget
from evenpart.clock import CLOCK
from evenpart.engines.dask_client import ANSWER_SECONDS
from evenpart.engines.ledger import SECOND
from evenpart.engines.search.tasks import Finds, Task
from evenpart.engines.search.workspace import LEAD, Workspace
from evenpart.kernels.ahead import AHEAD

# A round is waited for this long, plus so many times what it should take.
_GRACE_SECONDS, _SLOWNESS = 0.1, 3
# How a lost worker or scheduler shows. A time-out is an OSError too.
_LOSSES = (OSError, CancelledError, KilledWorker)
_LOCAL_SLOT = 2**20
_OVERRUN_SECONDS = 0.3  # past the time limit, for the last answers


class _WorkspacePlugin(WorkerPlugin):
    """The scheduler sends a plugin once to each worker, also to those that join later."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.answered: dict[int, bool] = {}  # for each slot that has begun its first task

    def teardown(self, worker: Any) -> None:
        self.workspace.stopped = True


def _work(name: str, slot: int, task: Task, round_number: int) -> Finds:
    plugin: Any = get_worker().plugins.get(name)
    if plugin is None:
        return Finds(task.question)
    plugin.answered.setdefault(slot, False)
    try:
        with AHEAD.compiling(threads=1):
            return plugin.workspace.work(slot, task, round_number, LEAD)
    finally:
        plugin.answered[slot] = True


def _loading(name: str, dask_worker: Any) -> tuple[bool, bool, bool]:
    """Whether a first task is under way here, the clock stands still, and that is to compile."""
    is_first = not all(list(dask_worker.plugins[name].answered.values()))
    return is_first, CLOCK.paused, CLOCK.compiling


class _DaskPool:
    """A worker that is late, as one busy with other work is, holds up nobody.

    It gets no new task until it has answered, and its answer counts in the round where it comes.
    """

    shortest_round, longest_round = 0.05 * SECOND, SECOND

    def __init__(self, client: Client, name: str, workspace: Workspace, budget: Budget) -> None:
        self._client, self._name, self._workspace, self._budget = client, name, workspace, budget
        self._rounds = count()
        self._slots: dict[tuple[str, int], int] = {}  # a searcher stays with its worker
        self._pending: dict[int, Future] = {}

    def begin(self, task: Task) -> Callable[[], list[Finds]]:
        number, sent = next(self._rounds), []
        for address, threads in sorted(self._workers().items()):
            for thread in range(threads):
                slot = self._slots.setdefault((address, thread), len(self._slots))
                if slot not in self._pending:
                    where = {"workers": [address], "allow_other_workers": True, "pure": False}
                    sent.append(self._client.submit(_work, self._name, slot, task, number, **where))
                    self._pending[slot] = sent[-1]
        seconds = _GRACE_SECONDS + _SLOWNESS * task.effort / SECOND
        # If no worker answers, the round is done here.
        return lambda: (
            self._collect(sent, seconds, number == 0)
            or [self._workspace.work(_LOCAL_SLOT, task, number)]
        )

    def _collect(self, sent: list[Future], seconds: float, first: bool) -> list[Finds]:
        finished = Event()

        def notice(_: Future) -> None:
            if all(future.done() for future in sent):
                finished.set()

        for future in sent:
            future.add_done_callback(notice)
        if sent:
            finished.wait(min(seconds, self._budget.remaining + _OVERRUN_SECONDS))
        if first:
            self._let_workers_load(finished)
        answers = []
        for slot in sorted(slot for slot, future in self._pending.items() if future.done()):
            with suppress(*_LOSSES):
                answers.append(self._pending.pop(slot).result(timeout=ANSWER_SECONDS))
        return answers

    def _let_workers_load(self, finished: Event) -> None:
        """A first task is slow, as it loads or compiles the kernels. That stops our clock too."""
        with ExitStack() as pause, suppress(OSError):
            while not finished.is_set() and self._budget.remaining > 0:
                states = self._client.run(_loading, self._name, on_error="ignore").values()
                pause.close()
                if not any(is_first for is_first, _, _ in states):
                    break
                if any(paused for _, paused, _ in states):
                    pause.enter_context(CLOCK.pause(any(compiling for _, _, compiling in states)))
                finished.wait(_GRACE_SECONDS)

    def _workers(self) -> dict[str, int]:
        with suppress(OSError):
            if self._client.status == "running":
                return dict(self._client.nthreads())
        return {}


@contextmanager
def open_dask_pool(client: Client, workspace: Workspace, budget: Budget) -> Iterator[_DaskPool]:
    name = f"evenpart-{uuid.uuid4().hex}"
    try:
        with CLOCK.pause():  # the workers import evenpart
            client.register_plugin(_WorkspacePlugin(workspace), name=name)
        yield _DaskPool(client, name, workspace, budget)
    finally:
        with suppress(OSError, ValueError):
            if client.status == "running":
                client.unregister_worker_plugin(name)
