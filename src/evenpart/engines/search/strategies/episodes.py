"""The choices that all strategies make: how to begin an episode, and how long to go on."""

import math
from dataclasses import replace

import numpy as np

from evenpart.arrays import Flags, Indices, Ints
from evenpart.engines.search import tuning
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import Building
from evenpart.engines.search.state import Penalties
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.tuning import Repair


def about(rng: np.random.Generator, value: float, deviation: float = 0.3) -> float:
    return value * rng.lognormal(0, deviation)


def happens(searcher: Searcher, chance: float) -> bool:
    return searcher.rng.random() < chance


def luby(index: int) -> int:
    """1, 2, 1, 4, 1, 2, 1, 8, ...: mostly short, now and then long."""
    return (index + 1) & -(index + 1)


def coarseness(searcher: Searcher) -> float:
    """The chunks for each part, on the coarsest level that is to be annealed."""
    if searcher.starts.is_roomy(searcher.task.fewest) and happens(searcher, tuning.COARSE_CHANCE):
        return about(searcher.rng, tuning.COARSEST_PER_PART, 0.5) + 10
    return math.inf


def few_parts(searcher: Searcher, per_further_one: float = tuning.PARTS_PER_FURTHER_ONE) -> Ints:
    """Neighbours in the best plan. Gains in a few add up; over a whole map, losses cancel them."""
    best = searcher.plan
    size = searcher.rng.integers(*tuning.FEW_PARTS_AT_ONCE) + best.parts // per_further_one
    return searcher.starts.allocation.neighbourhood(best, int(size))


def weighty(searcher: Searcher) -> Flags | None:
    """Under a cap, only the other vertices may be free to move. None if that is of no use."""
    frozen = np.asarray(searcher.problem.weights.any(axis=1))
    return frozen if searcher.priced_caps and not frozen.all() else None


def with_changed(parts: Ints, before: Indices, after: Indices) -> Ints:
    """These parts, and all that differ between two labellings."""
    moved = before != after
    return np.unique(np.concatenate([parts, before[moved], after[moved]]))


def patience(searcher: Searcher, failures: int) -> float:
    return (tuning.PATIENCE + tuning.PATIENCE_PER_VERTEX * searcher.problem.n) * luby(failures)


def repair_for(searcher: Searcher, targets: Targets, failures: int) -> tuple[Repair, Penalties]:
    problem = searcher.problem
    many = problem.n < tuning.TINY_PARTS * targets.parts and not problem.two_sided
    if failures > 0 and happens(searcher, tuning.OTHER_REPAIR_CHANCE):
        many = not many
    repair = tuning.MANY_PARTS if many else tuning.FEW_PARTS
    if targets.windows_per_vertex(problem.n) > tuning.FINE:
        repair = tuning.FINE_WINDOW
    if problem.tree_like:
        settings = repair.settings._replace(tree_chance=tuning.TREE_CHANCE_IN_NETWORKS)
        repair = replace(repair, settings=settings)
    return repair, targets.penalties(problem.n, repair.pull, repair.charge)


def fresh(searcher: Searcher, targets: Targets, penalties: Penalties, failures: int) -> Building:
    starts, problem = searcher.starts, searcher.problem
    if starts.is_narrow(targets) and problem.components[0] == 1 and failures % 3 < 2:
        from evenpart.engines.search.groups.division import divided_whole

        if (labels := (yield from divided_whole(searcher, targets))) is not None:
            return starts.partition(labels, penalties)
    # Grown parts are far from balance, which annealing mends much sooner than repair.
    rough_will_do = problem.n < tuning.LARGE and failures % 2 == (0 if starts.unfettered else 1)
    too_small = tuning.RAGGED_BELOW if starts.unfettered else tuning.GROWN_BELOW
    if problem.n < too_small * targets.parts or rough_will_do:
        return (yield from starts.ragged(targets, penalties))
    firm = targets.penalties(problem.n, *tuning.FIRM)
    partition = yield from starts.compact(targets, firm, tuning.COARSEST_OF_FIRST_PLAN)
    yield from partition.press(problem.edges)
    partition.reprice(penalties)
    return partition


def from_start(searcher: Searcher, targets: Targets, penalties: Penalties) -> Building:
    """The user's plan, pressed towards the windows."""
    starts, problem = searcher.starts, searcher.problem
    labels = yield from starts.from_start(targets)
    partition = starts.partition(labels, targets.penalties(problem.n, *tuning.FIRM))
    yield from partition.press(problem.edges)
    partition.reprice(penalties)
    return partition
