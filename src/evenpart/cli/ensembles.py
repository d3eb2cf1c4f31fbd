"""What the commands that draw or measure plans share: their flags, and the progress bar."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from evenpart.cli import flags
from evenpart.cli import options as shared
from evenpart.cli.flags import RUN, SCORES, Group
from evenpart.cli.progress import progress_bar

if TYPE_CHECKING:
    from evenpart.ensembles.sampling import Sampling


def add_figures(parser: argparse.ArgumentParser) -> None:
    """What to measure of a given plan."""
    add = Group(parser, SCORES).add_many
    add(
        "--score NAME",
        "an objective of `solve`, efficiency_gap:A/B, mean_median:A/B, reock or hull",
    )
    add(
        "--share A/B[@LEVEL]",
        "a ratio to give for each part, such as dem/dem+rep or bvap/vap@55%; the level is 50% "
        "unless given",
    )


def add_sampling(parser: argparse.ArgumentParser, distribution: str) -> None:
    shared.add_limits(parser)
    add = Group(parser, RUN).add
    add(
        "--distribution NAME",
        "uniform (narrow graphs only), tree (by numbers of spanning trees) or recom "
        f"(GerryChain's chain); default: {distribution}",
        default=distribution,
    )
    number = flags.whole_number
    add("--steps N", "of a chain, between two plans (default: chosen)", type=number)
    add("--seed N", "default: 0", type=number, default=0)
    add("--threads N", "each runs a chain (default: all cores)", type=number)
    add("--scheduler --executor ADDRESS", "of a Dask cluster", dest="executor")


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
