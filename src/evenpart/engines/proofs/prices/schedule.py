"""Which compartments are worked on, and how each divides its effort between dives and branches."""

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from itertools import islice

import numpy as np

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND
from evenpart.engines.proofs.prices.branching import Tree
from evenpart.engines.proofs.prices.compartments import Compartments
from evenpart.engines.proofs.prices.diving import dive
from evenpart.engines.proofs.prices.generation import NOISE, Relaxation

# Beyond these, in vertices, the LP or the listing is too slow to be of use.
_LARGEST_COMPARTMENT, _LARGEST_PART = 1000, 20
_AT_ONCE = 8  # compartments
_BYTES_PER_VERTEX, _BYTES_PER_SEARCH = 60_000, 2_000_000
_MOST_EFFORT = 600 * SECOND  # for one compartment
_DIVING_RATIO = 1.0  # to the effort on branches


def settle_compartments(compartments: Compartments, budget: Budget) -> Generator[float, None, None]:
    """They take turns, a few at a time and the smallest first."""
    sizes, bounds = compartments.sizes, compartments.bounds
    largest = np.minimum(_LARGEST_COMPARTMENT, _LARGEST_PART * np.abs(bounds))
    wanted = np.flatnonzero((compartments.values < bounds) & (sizes <= largest))
    order = wanted[np.argsort(sizes[wanted], kind="stable")].tolist()
    waiting = (_settle(compartments, at, budget) for at in order)
    running = deque(islice(waiting, _AT_ONCE))
    try:
        while running:
            budget.check_time()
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


def _settle(compartments: Compartments, at: int, budget: Budget) -> Generator[float, None, None]:
    values, bounds = compartments.values, compartments.bounds
    with holding_search(budget, int(compartments.sizes[at])):
        relaxation = Relaxation(compartments.covering_of(at), int(values[at]))
        tree = Tree(relaxation, int(bounds[at]))
        for effort in _search(relaxation, tree):
            if relaxation.labels is not None and relaxation.value > values[at]:
                compartments.improve(at, relaxation.value, relaxation.labels)
            relaxation.value = int(values[at])  # another engine may have done better
            bounds[at] = tree.bound
            yield effort
            if values[at] >= bounds[at]:
                return


def _search(relaxation: Relaxation, tree: Tree) -> Iterator[float]:
    """Bound the whole compartment first, and then divide the effort between dives and branches."""
    yield from relaxation.seed()
    if tree.can_go_on:
        yield from tree.step()
    # Dives need the root's cuts, which the branches would replace by their own.
    for_branches, for_dives = relaxation.master, cache(relaxation.master.copy)
    rng, diving, branching = np.random.default_rng(0), 0.0, 0.0
    while tree.can_go_on and diving + branching < _MOST_EFFORT:
        if (
            diving < _DIVING_RATIO * (1 + branching)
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
