"""What the commands that draw or measure plans share: their flags, and the progress bar."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from evenpart.cli import options as shared
from evenpart.cli.progress import progress_bar

if TYPE_CHECKING:
    from evenpart.ensembles.sampling import Sampling


def add_figures(parser: argparse.ArgumentParser, title: str) -> argparse._ArgumentGroup:
    """What to measure of a given plan, and how to show it. Returns the flags' group."""
    group = parser.add_argument_group(title)
    add = group.add_argument
    add(
        "--score",
        action="append",
        metavar="NAME",
        help="an objective of `solve`, or efficiency_gap:A/B, mean_median:A/B, reock or hull; may "
        "be repeated",
    )
    add(
        "--share",
        action="append",
        metavar="A/B[@LEVEL]",
        help="a ratio to give for each part, such as dem/dem+rep or bvap/vap@55%%; the level is "
        "50%% unless given; may be repeated",
    )
    add("--report", type=shared.path, metavar="FILE", help="write a page that works offline: .html")
    shared.add_json(group)
    return group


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
