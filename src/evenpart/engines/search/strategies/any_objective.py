"""The least value of any objective that has move costs."""

import math
from bisect import insort
from collections.abc import Generator
from contextlib import suppress
from itertools import count

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.engines.ledger import SECOND, Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.annealer import Annealer
from evenpart.engines.search.groups.regrouping import with_group_moves
from evenpart.engines.search.part_pool import NO_POOL, PartPool, new_part_pool
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import NoStart
from evenpart.engines.search.strategies.episodes import (
    coarseness,
    few_parts,
    happens,
    weighty,
    with_changed,
)
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.tuning import Schedule
from evenpart.engines.turns import Turn, interleave
from evenpart.problem.measure import Measure, shifted
from evenpart.problem.problem import Plan


def anneal_objective(searcher: Searcher, usual: Schedule = tuning.ANY_OBJECTIVE) -> Engine:
    """Improve the best plan. Beside that, make new ones, unless parts are many or caps tight."""
    if searcher.starts.is_narrow(searcher.targets()):
        return with_group_moves(searcher, iter(()), turns=0)
    problem, parts, objective = searcher.problem, searcher.task.fewest, searcher.objective
    assert isinstance(objective, Measure)
    restarts = min(tuning.RESTART_EFFORT, (tuning.RESTART_PARTS / parts) ** 2)
    restarts = tuning.RESTART_EFFORT_IF_CAPPED if searcher.priced_caps else restarts
    pool, is_small = NO_POOL, problem.n <= min(tuning.POOLED_VERTICES, tuning.COARSE_PARTS * parts)
    if is_small and not (problem.rules or searcher.caps or objective.labels):
        pool = new_part_pool(problem.n, tuning.POOLED_PARTS)
    lines = [
        Turn("", with_group_moves(searcher, _improve(searcher, Annealer(searcher, usual, pool)))),
        Turn("", _restart(searcher, usual, pool), restarts),
        Turn("", _assemble(searcher, objective, pool), tuning.ASSEMBLY_EFFORT, 0.03 * SECOND),
    ]
    return interleave(lines, lambda: False, [], lambda stage: None)


def _improve(searcher: Searcher, annealer: Annealer) -> Engine:
    for episode in count():
        yield from _improve_once(searcher, annealer, episode)


def _improve_once(searcher: Searcher, annealer: Annealer, episode: int) -> Engine:
    """Anneal the best plan, or a few of its parts, which may first be drawn anew."""
    best, targets = searcher.plan, searcher.targets()
    labels, parts, heat, is_late = best.labels, None, 1.0, episode >= tuning.FIRST_EPISODES
    if is_late and targets.parts > 3 and not happens(searcher, 1 / targets.parts):
        parts = few_parts(searcher)
        if happens(searcher, tuning.REGROW_CHANCE):
            labels, parts = yield from _redrawn(searcher, targets, best, parts)
    elif is_late:
        heat = searcher.rng.random()
    schedule = annealer.schedule(episode, heat)
    if labels is best.labels and episode % 2 == 0 and (frozen := weighty(searcher)) is not None:
        yield from annealer.episode(labels, targets, schedule, parts, frozen=frozen)
    else:
        yield from annealer.episode(labels, targets, schedule, parts, coarseness(searcher))


def _restart(searcher: Searcher, usual: Schedule, pool: PartPool) -> Engine:
    """New plans. One that is among the best of them is improved for as long as that pays."""
    rival = searcher.rival(searcher.objective)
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
            yield from _improve_once(rival, annealer, 2 * tuning.FIRST_EPISODES)
            idle = 0 if rival.score < shifted(score, -tuning.RESTART_GAIN) else idle + 1


def _assemble(searcher: Searcher, objective: Measure, pool: PartPool) -> Engine:
    while pool is not NO_POOL:
        from evenpart.engines.search.assembly import assemble_plans

        yield from assemble_plans(searcher, objective, pool)
        yield 0.01 * SECOND


def _redrawn(
    searcher: Searcher, targets: Targets, best: Plan, parts: Ints
) -> Generator[float, None, tuple[Indices, Ints]]:
    """Grow these parts anew. With one from elsewhere among them, a part may change places."""
    if happens(searcher, tuning.DISTANT_PART_CHANCE):
        parts = np.union1d(parts, searcher.rng.integers(targets.parts, size=1))
    labels = yield from searcher.starts.grown(targets, best.labels, parts)
    return labels, with_changed(parts, best.labels, labels)
