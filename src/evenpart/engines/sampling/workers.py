"""Where chains run: on threads, or on Dask workers."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from evenpart.clock import CLOCK
from evenpart.engines.dask_client import open_client
from evenpart.engines.sampling.state import Chain
from evenpart.engines.sampling.stepper import Stepper, Stretch
from evenpart.errors import InputError, LimitReached

if TYPE_CHECKING:
    from distributed import Client

# The length of a stretch. To send one to another machine costs more.
_THREAD_SECONDS, _DASK_SECONDS = 0.05, 0.4


class Workers(NamedTuple):
    threads: int
    stretch_seconds: float
    submit: Callable[[Chain, range, int], Future[Stretch]]  # the arguments of `Stepper.advance`


def open_workers(stepper: Stepper, threads: int, executor: Any) -> AbstractContextManager[Workers]:
    return _open_threads(stepper, threads) if executor is None else _open_dask(stepper, executor)


@contextmanager
def _open_threads(stepper: Stepper, threads: int) -> Iterator[Workers]:
    pool = ThreadPoolExecutor(threads, thread_name_prefix="evenpart")
    try:
        yield Workers(threads, _THREAD_SECONDS, lambda *task: pool.submit(stepper.advance, *task))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def _open_dask(stepper: Stepper, executor: Any) -> Iterator[Workers]:
    """Stretches carry their own state, so any worker can redo one."""
    with open_client(executor) as client:
        from distributed import KilledWorker

        where = client.scheduler.address
        try:
            with CLOCK.pause():
                client.run(_as_it_is, None)  # the workers import evenpart, or fail to
            with _Dealer(client, client.submit(_as_it_is, stepper, pure=False)) as dealer:
                yield Workers(sum(dealer.threads.values()), _DASK_SECONDS, dealer.submit)
        except TimeoutError:
            raise InputError(f"No worker answers. Start one: dask worker {where}") from None
        except (CancelledError, KilledWorker):
            raise LimitReached(f"the cluster at {where} was lost") from None


class _Dealer(ExitStack):
    """Gives each stretch to the least busy worker. Dask would keep them where the graph is."""

    def __init__(self, client: "Client", stepper: Any) -> None:
        super().__init__()
        self.threads: dict[str, int] = client.nthreads()
        self._stepper, self._pools = stepper, {}
        self._given: dict[str, list[Future[Stretch]]] = {worker: [] for worker in self.threads}
        for worker in self.threads:
            pool = client.get_executor(pure=False, workers=[worker], allow_other_workers=True)
            self._pools[worker] = pool
            self.callback(pool.shutdown, wait=False)

    def submit(self, chain: Chain, stops: range, work: int) -> Future[Stretch]:
        for given in self._given.values():
            given[:] = [future for future in given if not future.done()]
        worker = min(self.threads, key=lambda each: len(self._given[each]) / self.threads[each])
        future = self._pools[worker].submit(Stepper.advance, self._stepper, chain, stops, work)
        self._given[worker].append(future)
        return future


def _as_it_is(stepper: Stepper | None) -> Stepper | None:
    """The result of a task is sent to each worker once, and made again if it is lost."""
    return stepper
