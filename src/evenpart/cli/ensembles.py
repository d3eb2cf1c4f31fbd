"""What the commands that draw plans share: their flags, and the progress bar."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from evenpart.cli import options as shared
from evenpart.cli.progress import progress_bar

if TYPE_CHECKING:
    from evenpart.ensembles.sampling import Sampling


def add_sampling(parser: argparse.ArgumentParser, distribution: str) -> None:
    add = shared.add_limits(parser).add_argument
    add(
        "--distribution",
        default=distribution,
        metavar="NAME",
        help="uniform (narrow graphs only), tree (by numbers of spanning trees) or recom "
        f"(GerryChain's chain); default: {distribution}",
    )
    number = shared.whole_number
    add("--steps", type=number, metavar="N", help="of a chain, between two plans (default: chosen)")
    add("--seed", type=number, default=0, metavar="N", help="default: 0")
    add("--threads", type=number, metavar="N", help="each runs a chain (default: all cores)")
    add("--scheduler", "--executor", dest="executor", metavar="ADDRESS", help="of a Dask cluster")


@contextmanager
def live_sampling(options: argparse.Namespace, bar: bool = True) -> Iterator[Sampling]:
    """The flags of `add_sampling`, with a bar that follows the run if there is a terminal."""
    from evenpart.ensembles.sampling import Sampling
    from evenpart.model.request import whole_number

    size, seed = whole_number("--size", options.size, 1), whole_number("--seed", options.seed, 0)
    with progress_bar(bar) as advance:
        advance("Preparing", 0, size)
        yield Sampling(
            options.distribution,
            size,
            seed,
            options.steps,
            options.threads,
            options.executor,
            options.time_limit,
            options.memory_limit,
            lambda stage, done: advance(stage, done, size),
        )
