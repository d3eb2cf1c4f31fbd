"""The same searchers on a Dask cluster: one for each thread of each worker."""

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
from evenpart.engines.ledger import SECOND
from evenpart.engines.search.tasks import Finds, Task
from evenpart.engines.search.workspace import LEAD, Workspace
from evenpart.errors import InputError

_CONNECT_SECONDS = 3
# A round is waited for this long, plus so many times what it should take.
_GRACE_SECONDS, _SLOWNESS = 0.1, 3
# How a lost worker or scheduler shows. A time-out is an OSError too.
_LOSSES = (OSError, CancelledError, KilledWorker)
_LOCAL_SLOT = 2**20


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
        return plugin.workspace.work(slot, task, round_number, LEAD)
    finally:
        plugin.answered[slot] = True


def _loading(name: str, dask_worker: Any) -> tuple[bool, bool]:
    """Whether a first task is under way here, and whether it is compiling."""
    return not all(list(dask_worker.plugins[name].answered.values())), CLOCK.paused


class _Cluster:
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
            finished.wait(min(seconds, self._budget.remaining + 0.3))
        if first:
            self._let_workers_load(finished)
        answers = []
        for slot in sorted(slot for slot, future in self._pending.items() if future.done()):
            with suppress(*_LOSSES):
                answers.append(self._pending.pop(slot).result(timeout=_CONNECT_SECONDS))
        return answers

    def _let_workers_load(self, finished: Event) -> None:
        """A first task is slow, as it loads or compiles the kernels. Compiling stops the clock."""
        with ExitStack() as compiling, suppress(OSError):
            while not finished.is_set() and self._budget.remaining > 0:
                states = self._client.run(_loading, self._name, on_error="ignore").values()
                compiling.close()
                if not any(loading for loading, _ in states):
                    break
                if any(paused for _, paused in states):
                    compiling.enter_context(CLOCK.pause(compiling=True))
                finished.wait(_GRACE_SECONDS)

    def _workers(self) -> dict[str, int]:
        with suppress(OSError):
            if self._client.status == "running":
                return dict(self._client.nthreads())
        return {}


@contextmanager
def open_cluster(executor: Any, workspace: Workspace, budget: Budget) -> Iterator[_Cluster]:
    """`executor` is a client, which stays open, or the address of a scheduler."""
    with ExitStack() as stack:
        client = (
            stack.enter_context(connect_client(executor)) if isinstance(executor, str) else executor
        )
        if not isinstance(client, Client) or client.status != "running":
            raise InputError("executor must be an open Dask client, or a scheduler's address.")
        name, where = f"evenpart-{uuid.uuid4().hex}", client.scheduler.address
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {where} has no workers. Start one: dask worker {where}"
            ) from None
        try:
            client.register_plugin(_WorkspacePlugin(workspace), name=name)
            yield _Cluster(client, name, workspace, budget)
        except ImportError as fault:
            raise InputError(
                f"The cluster at {where} cannot load evenpart ({fault}). "
                "Install it on every machine."
            ) from None
        finally:
            with suppress(OSError, ValueError):
                if client.status == "running":
                    client.unregister_worker_plugin(name)


def connect_client(address: str) -> Client:
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, which looks like "
            "tcp://HOST:8786, or start one with `dask scheduler`."
        ) from None
