"""Which regions are worked on, and how each shares its effort between dives and branches."""

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from itertools import islice

import numpy as np

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND
from evenpart.engines.proofs.prices.branching import Tree
from evenpart.engines.proofs.prices.compartments import Regions
from evenpart.engines.proofs.prices.covering import Covering
from evenpart.engines.proofs.prices.diving import dive
from evenpart.engines.proofs.prices.generation import NOISE, Relaxation

# Beyond these, in vertices, the LP or the listing is too slow to be of use.
_LARGEST_REGION, _LARGEST_PART = 1000, 20
_AT_ONCE = 8  # regions
_BYTES_PER_VERTEX, _BYTES_PER_SEARCH = 60_000, 2_000_000
_MOST_EFFORT = 600 * SECOND  # for one region
_DIVING_SHARE = 1.0  # of the effort on branches


def settle_regions(regions: Regions, sign: int, budget: Budget) -> Generator[float, None, None]:
    """The regions take turns, a few at a time and the smallest first."""
    largest = np.minimum(_LARGEST_REGION, _LARGEST_PART * np.abs(regions.bounds))
    wanted = np.flatnonzero((regions.values < regions.bounds) & (regions.sizes <= largest))
    order = wanted[np.argsort(regions.sizes[wanted], kind="stable")].tolist()
    waiting = (_settle_region(regions, region, sign, budget) for region in order)
    running = deque(islice(waiting, _AT_ONCE))
    try:
        while running:
            if (effort := next(running[0], None)) is None:
                running.popleft()
                running.extend(islice(waiting, 1))
            else:
                running.rotate(-1)
                yield effort
    finally:
        for search in running:
            search.close()


@contextmanager
def holding(budget: Budget, size: int) -> Iterator[None]:
    budget.hold(size)
    try:
        yield
    finally:
        budget.hold(-size)


def holding_search(budget: Budget, vertices: int) -> AbstractContextManager[None]:
    return holding(budget, _BYTES_PER_SEARCH + _BYTES_PER_VERTEX * vertices)


def _settle_region(
    regions: Regions, region: int, sign: int, budget: Budget
) -> Generator[float, None, None]:
    with holding_search(budget, int(regions.sizes[region])):
        covering = Covering(regions.problem_of(region), sign, regions.packing)
        relaxation = Relaxation(covering, int(regions.values[region]))
        tree = Tree(relaxation, int(regions.bounds[region]))
        for effort in _search(relaxation, tree):
            if relaxation.labels is not None and relaxation.value > regions.values[region]:
                regions.improve(region, relaxation.value, relaxation.labels)
            relaxation.value = int(regions.values[region])  # another engine may have done better
            regions.bounds[region] = tree.bound
            yield effort
            if regions.values[region] >= regions.bounds[region]:
                return


def _search(relaxation: Relaxation, tree: Tree) -> Iterator[float]:
    """Bound the whole region first, and then share the effort between dives and branches."""
    yield from relaxation.seed()
    if tree.can_go_on:
        yield from tree.step()
    # Dives need the root's cuts, which the branches would replace by their own.
    for_branches, for_dives = relaxation.master, cache(relaxation.master.copy)
    rng, diving, branching = np.random.default_rng(0), 0.0, 0.0
    while tree.can_go_on and diving + branching < _MOST_EFFORT:
        if (
            diving < _DIVING_SHARE * (1 + branching)
            and tree.estimate + NOISE >= relaxation.value + 1
        ):
            relaxation.master = for_dives()
            for effort in dive(relaxation, rng):
                diving += effort
                yield effort
        else:
            relaxation.master = for_branches
            for effort in tree.step():
                branching += effort
                yield effort
    yield 0.0  # so that the last bound is read
