"""The choices that all strategies make: how to begin an episode, and how long to go on."""

import math
from dataclasses import replace

import numpy as np

from evenpart.engines.search import settings
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.settings import Repair
from evenpart.engines.search.starts import Building
from evenpart.engines.search.state import Penalties
from evenpart.engines.search.targets import Targets
from evenpart.model.arrays import Indices, Ints

# From this size on, a start through a coarsened graph pays even when borders do not matter.
LARGE = 8000
# A window counts as fine when this many fit into a mean vertex.
_FINE = 100


def about(rng: np.random.Generator, value: float, deviation: float = 0.3) -> float:
    return value * rng.lognormal(0, deviation)


def luby(index: int) -> int:
    """1, 2, 1, 4, 1, 2, 1, 8, ...: mostly short, now and then long."""
    return (index + 1) & -(index + 1)


def coarseness(searcher: Searcher) -> float:
    """The clusters for each part, on the coarsest level that is to be annealed."""
    large = searcher.problem.n > 100 * searcher.task.fewest
    return about(searcher.rng, 50, 0.5) + 10 if large and searcher.rng.random() < 0.8 else math.inf


def with_changed(parts: Ints, before: Indices, after: Indices) -> Ints:
    """These parts, and all that differ between two labellings."""
    moved = before != after
    return np.unique(np.concatenate([parts, before[moved], after[moved]]))


def patience(searcher: Searcher, failures: int) -> float:
    return (100_000 + 15_000 * searcher.problem.n) * luby(failures)


def repair_for(searcher: Searcher, targets: Targets, failures: int) -> tuple[Repair, Penalties]:
    problem = searcher.problem
    many = problem.n < 12 * targets.parts and not problem.two_sided
    if failures > 0 and searcher.rng.random() < 0.25:
        many = not many
    repair = settings.MANY_PARTS if many else settings.FEW_PARTS
    if (_FINE * problem.n * (targets.high - targets.low + 1.0) < targets.total).any():
        repair = settings.FINE_WINDOW
    if problem.tree_like:  # there, few single vertices can move
        repair = replace(repair, settings=repair.settings._replace(tree_share=0.7))
    return repair, targets.penalties(problem.n, repair.pull, repair.charge)


def fresh(searcher: Searcher, targets: Targets, penalties: Penalties, failures: int) -> Building:
    starts, problem = searcher.starts, searcher.problem
    # Grown parts are far from balance, which annealing mends much sooner than repair.
    rough_will_do = problem.n < LARGE and failures % 2 == (0 if starts.unfettered else 1)
    if problem.n < (50 if starts.unfettered else 10) * targets.parts or rough_will_do:
        return (yield from starts.ragged(targets, penalties))
    partition = yield from starts.compact(targets, targets.penalties(problem.n, 1.0, 3.0), 25)
    yield from partition.press(problem.edges)
    partition.reprice(penalties)
    return partition


def from_start(searcher: Searcher, targets: Targets, penalties: Penalties) -> Building:
    """The user's plan, pressed towards the windows."""
    starts, problem = searcher.starts, searcher.problem
    labels = yield from starts.from_start(targets)
    partition = starts.partition(labels, targets.penalties(problem.n, 1.0, 3.0))
    yield from partition.press(problem.edges)
    partition.reprice(penalties)
    return partition
