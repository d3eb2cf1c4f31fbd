"""Look for a plan: fix a part that the LP uses much, generate parts for the rest, and repeat."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from evenpart.arrays import Ints
from evenpart.engines.proofs.prices.covering import Decisions
from evenpart.engines.proofs.prices.generation import NOISE, Relaxation
from evenpart.engines.proofs.prices.master import Solution
from evenpart.engines.proofs.prices.pricing import Pricer

# How far a part's amount may be below the largest, for it to be fixed first.
_CHANCE = 0.3
# Small parts go first: their heavy vertices fit together in few ways, and light ones in many.
_PER_VERTEX = 0.15
# The parts that are tried at one step, before a loss in the LP's value is accepted.
_TRIES = 4
# Losses in the LP's value: one that needs no new parts, and one that needs no other try.
_TINY_LOSS, _SMALL_LOSS = 0.02, 0.1


def dive(relaxation: Relaxation, rng: np.random.Generator) -> Iterator[float]:
    """End with a plan, or as soon as the LP promises none that is better than the best."""
    master, pricer = relaxation.master, relaxation.pricer(Decisions())
    fixed = np.zeros(relaxation.covering.problem.n, np.int64)  # the fixed parts, numbered from 1
    solution = yield from _solve_rest(relaxation, pricer, fixed, math.inf)
    while solution.value + NOISE >= relaxation.value + 1:
        amounts, before = solution.amounts, solution.value
        split = np.flatnonzero((amounts > NOISE) & (amounts < 1 - NOISE))
        if len(split) == 0:
            return
        merit = amounts[split] - _PER_VERTEX * np.diff(master.sets.indptr)[split]
        ranked = split[np.argsort(-merit - _CHANCE * rng.random(len(split)), kind="stable")]
        trials, values = [], []
        for part in master.sets[ranked[:_TRIES]].toarray():
            trials.append(np.where(part, fixed.max() + 1, fixed))
            solution = yield from _solve_rest(relaxation, pricer, trials[-1], before - _TINY_LOSS)
            values.append(solution.value)
            if solution.value + NOISE >= max(before - _SMALL_LOSS, relaxation.value + 1):
                break
        fixed = trials[int(np.argmax(values))]
        if fixed is not trials[-1]:
            solution = yield from _solve_rest(relaxation, pricer, fixed, before)


def _solve_rest(
    relaxation: Relaxation, pricer: Pricer, fixed: Ints, aim: float
) -> Generator[float, None, Solution]:
    """Allow only the fixed parts, and the parts that avoid them."""
    parts, pricer.gone = relaxation.master.sets, fixed > 0
    first = np.minimum.reduceat(fixed[parts.indices], parts.indptr[:-1])
    last = np.maximum.reduceat(fixed[parts.indices], parts.indptr[:-1])
    is_whole = np.bincount(fixed)[first] == np.diff(parts.indptr)
    relaxation.master.allow((first == last) & ((first == 0) | is_whole))
    return (yield from relaxation.generate(pricer, aim))
