"""The connection to a Dask cluster, which searchers and chains share."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from evenpart.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

ANSWER_SECONDS = 3


@contextmanager
def open_client(executor: Any) -> Iterator["Client"]:
    """`executor` is a client, which stays open, or the address of a scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A cluster needs Dask. Install evenpart with its `cluster` extra."
        ) from None

    with ExitStack() as stack:
        client = executor
        if isinstance(executor, str):
            try:
                client = Client(executor, timeout=ANSWER_SECONDS, set_as_default=False)
            except (OSError, ValueError):
                raise InputError(
                    f"No Dask scheduler answers at {executor}. Check the address, which looks like "
                    "tcp://HOST:8786, or start one with `dask scheduler`."
                ) from None
            stack.enter_context(client)
        if not isinstance(client, Client) or client.status != "running":
            raise InputError("executor must be an open Dask client, or a scheduler's address.")
        where = client.scheduler.address
        try:
            client.wait_for_workers(1, timeout=ANSWER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {where} has no workers. Start one: dask worker {where}"
            ) from None
        try:
            yield client
        except ImportError as fault:
            raise InputError(
                f"The cluster at {where} cannot load evenpart ({fault}). "
                "Install it on every machine."
            ) from None
