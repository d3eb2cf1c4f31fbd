"""Stretches of chains as Dask tasks. They carry their own state, so any worker can redo one."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from typing import Any

from distributed import Client, KilledWorker

from evenpart.clock import CLOCK
from evenpart.engines.sampling.chains import Workers
from evenpart.engines.sampling.state import Chain
from evenpart.engines.sampling.walks import Stretch, Walk
from evenpart.errors import InputError, LimitReached


@contextmanager
def open_cluster_workers(client: Client, walk: Walk) -> Iterator[Workers]:
    where = client.scheduler.address
    try:
        with CLOCK.pause():
            client.run(_as_it_is, None)  # the workers import evenpart, or fail to
        with _Dealer(client, client.submit(_as_it_is, walk, pure=False)) as dealer:
            yield Workers(sum(dealer.threads.values()), 0.4, dealer.submit)
    except TimeoutError:
        raise InputError(f"No worker answers. Start one: dask worker {where}") from None
    except (CancelledError, KilledWorker):
        raise LimitReached(f"the cluster at {where} was lost") from None


class _Dealer(ExitStack):
    """Gives each stretch to the least busy worker. Dask would keep them where the graph is."""

    def __init__(self, client: Client, walk: Any) -> None:
        super().__init__()
        self.threads: dict[str, int] = client.nthreads()
        self._walk, self._pools = walk, {}
        self._given: dict[str, list[Future[Stretch]]] = {worker: [] for worker in self.threads}
        for worker in self.threads:
            pool = client.get_executor(pure=False, workers=[worker], allow_other_workers=True)
            self._pools[worker] = pool
            self.callback(pool.shutdown, wait=False)

    def submit(self, chain: Chain, stops: range, work: int) -> Future[Stretch]:
        for given in self._given.values():
            given[:] = [future for future in given if not future.done()]
        worker = min(self.threads, key=lambda each: len(self._given[each]) / self.threads[each])
        future = self._pools[worker].submit(Walk.advance, self._walk, chain, stops, work)
        self._given[worker].append(future)
        return future


def _as_it_is(walk: Walk | None) -> Walk | None:
    """The result of a task is sent to each worker once, and made again if it is lost."""
    return walk
