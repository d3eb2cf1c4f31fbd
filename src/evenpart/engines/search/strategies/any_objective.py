"""The least value of any objective that has move costs."""

import math
from bisect import insort
from collections.abc import Generator
from contextlib import suppress
from itertools import count

import numpy as np

from evenpart.engines.ledger import SECOND, Engine
from evenpart.engines.search.annealer import Annealer
from evenpart.engines.search.groups.regrouping import with_group_moves
from evenpart.engines.search.part_pool import NO_POOL, PartPool, new_part_pool
from evenpart.engines.search.schedules import Schedule
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import NoStart
from evenpart.engines.search.strategies.episodes import coarseness, with_changed
from evenpart.engines.search.targets import Targets
from evenpart.engines.turns import Turn, interleave
from evenpart.model.arrays import Indices, Ints
from evenpart.model.measure import Measure
from evenpart.model.problem import Plan

# A smaller gain, as a share, does not keep a new plan in the running.
_STEP = 0.001
_POOLED = 256  # vertices


def anneal_objective(searcher: Searcher, usual: Schedule) -> Engine:
    """Improve the best plan. Beside that, make new ones, unless parts are many or caps tight."""
    share = 0.1 if searcher.priced_caps else min(1.5, (20 / searcher.task.fewest) ** 2)
    problem, parts, objective, pool = (
        searcher.problem,
        searcher.task.fewest,
        searcher.objective,
        NO_POOL,
    )
    assert isinstance(objective, Measure)
    if not (problem.rules or searcher.caps or objective.labels) and problem.n <= min(
        _POOLED, 30 * parts
    ):
        pool = new_part_pool(problem.n, 2**14)
    lines = [
        Turn("", with_group_moves(searcher, _improve(searcher, Annealer(searcher, usual, pool)))),
        Turn("", _restart(searcher, usual, pool), share),
        Turn("", _assemble(searcher, objective, pool), 0.8, 0.03 * SECOND),
    ]
    return interleave(lines, lambda: False, [], lambda stage: None)


def _improve(searcher: Searcher, annealer: Annealer) -> Engine:
    for episode in count():
        yield from _improve_once(searcher, annealer, episode)


def _improve_once(searcher: Searcher, annealer: Annealer, episode: int) -> Engine:
    """Anneal the best plan, or a few of its parts, which may first be drawn anew."""
    best, rng, targets = searcher.best, searcher.rng, searcher.targets()
    assert best is not None
    labels, parts, heat = best.labels, None, 1.0
    if episode > 3 and targets.parts > 3 and rng.random() < 1 - 1 / targets.parts:
        # Gains in a few parts at a time add up; over a whole map, gains and losses cancel.
        size = int(rng.integers(2, 8)) + targets.parts // 50
        parts = searcher.starts.allocation.neighbourhood(best, size)
        if rng.random() < 0.6:
            labels, parts = yield from _redrawn(searcher, targets, best, parts)
    elif episode > 3:
        heat = rng.random()
    schedule = annealer.schedule(episode, heat)
    yield from annealer.episode(labels, targets, schedule, parts, coarseness(searcher))


def _restart(searcher: Searcher, usual: Schedule, pool: PartPool) -> Engine:
    """New plans. One that is among the best of them is improved for as long as that pays."""
    rival = Searcher(searcher.starts, searcher.objective, searcher.caps, searcher.task)
    annealer, scores = Annealer(rival, usual, pool), list[float]()
    for episode in count(2):
        rival.best, targets = None, searcher.targets()
        with suppress(NoStart):
            labels = yield from searcher.starts.grown(targets)
            schedule = annealer.schedule(episode)
            yield from annealer.episode(labels, targets, schedule, None, coarseness(searcher))
        insort(scores, rival.score)
        idle = 0 if rival.score <= scores[len(scores) // 4] and len(scores) > 3 else math.inf
        while rival.best is not None:
            score = rival.score
            if score < searcher.score:
                searcher.offer(rival.best.labels)
            if idle > targets.parts:
                break
            yield from _improve_once(rival, annealer, 8)
            idle = 0 if rival.score < score * (1 - _STEP) else idle + 1


def _assemble(searcher: Searcher, objective: Measure, pool: PartPool) -> Engine:
    while pool is not NO_POOL:
        from evenpart.engines.search.assembly import assemble_plans

        yield from assemble_plans(searcher, objective, pool)
        yield 0.01 * SECOND


def _redrawn(
    searcher: Searcher, targets: Targets, best: Plan, parts: Ints
) -> Generator[float, None, tuple[Indices, Ints]]:
    """Grow these parts anew. With one from elsewhere among them, a part may change places."""
    if searcher.rng.random() < 0.3:
        parts = np.union1d(parts, searcher.rng.integers(targets.parts, size=1))
    labels = yield from searcher.starts.grown(targets, best.labels, parts)
    return labels, with_changed(parts, best.labels, labels)
