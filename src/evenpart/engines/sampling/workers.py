"""Where chains run: on threads, or on a cluster."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from evenpart.engines.dask_client import open_client
from evenpart.engines.sampling.chains import Workers
from evenpart.engines.sampling.walks import Walk


@contextmanager
def open_workers(walk: Walk, threads: int, executor: Any) -> Iterator[Workers]:
    if executor is not None:
        with open_client(executor) as client:
            from evenpart.engines.sampling.cluster import open_cluster_workers

            with open_cluster_workers(client, walk) as workers:
                yield workers
        return
    pool = ThreadPoolExecutor(threads, thread_name_prefix="evenpart")
    try:
        yield Workers(threads, 0.05, lambda *stretch: pool.submit(walk.advance, *stretch))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
