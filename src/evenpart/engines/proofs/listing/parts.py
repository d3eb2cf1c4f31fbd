"""List the connected sets of vertices that are within the bounds, as bit masks."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D
from evenpart.budget import Budget
from evenpart.kernels.bits import lowest_bit
from evenpart.kernels.jit import kernel
from evenpart.problem.problem import Problem

_MOST_PARTS, _MOST_STEPS, _SLICE = 3_000_000, 200_000_000, 2_000_000
_DEPTH, _FOUND, _ROOT = range(3)


class _Walk(NamedTuple):
    """A depth-first search. Each connected set is met once, from its lowest vertex."""

    members: Ints  # by depth
    frontier: Ints  # the neighbours still to be tried
    barred: Ints  # the vertices that no set below this one may gain anew
    totals: Ints2D
    cursor: Ints


def valid_parts(problem: Problem, budget: Budget) -> Generator[float, None, Ints | None]:
    """In ascending order of their lowest vertex. None if there are too many."""
    n, around = problem.n, np.zeros(problem.n, np.int64)
    np.bitwise_or.at(around, problem.edges, 1 << problem.edges[:, ::-1].astype(np.int64))
    members, frontier, barred = np.zeros((3, n + 1), np.int64)
    walk = _Walk(
        members, frontier, barred, np.zeros((n + 1, problem.q), np.int64), np.zeros(3, np.int64)
    )
    budget.check_memory(8 * _MOST_PARTS)
    found = np.empty(_MOST_PARTS, np.int64)
    for _ in range(_MOST_STEPS // _SLICE):
        budget.check_time()
        steps = _advance(around, problem.weights, problem.low, problem.high, walk, found, _SLICE)
        yield 20_000.0 + steps
        if walk.cursor[_FOUND] == len(found):
            break
        if steps < _SLICE:
            return found[: walk.cursor[_FOUND]].copy()
    return None


@kernel
def _advance(
    around: Ints, weights: Ints2D, low: Ints, high: Ints, walk: _Walk, found: Ints, steps: int
) -> int:
    cursor = walk.cursor
    for step in range(steps):
        depth = cursor[_DEPTH]
        if walk.frontier[depth] == 0:
            if depth > 0:
                cursor[_DEPTH] -= 1
                continue
            if cursor[_ROOT] == len(around):
                return step
            walk.frontier[0], walk.barred[0] = 1 << cursor[_ROOT], (2 << cursor[_ROOT]) - 1
            cursor[_ROOT] += 1
        vertex = lowest_bit(walk.frontier[depth])
        walk.frontier[depth] &= ~(1 << vertex)
        fits = suffices = True
        for j in range(len(low)):
            total = walk.totals[depth + 1, j] = walk.totals[depth, j] + weights[vertex, j]
            fits &= total <= high[j]
            suffices &= total >= low[j]
        if fits:
            walk.members[depth + 1] = walk.members[depth] | 1 << vertex
            walk.frontier[depth + 1] = walk.frontier[depth] | around[vertex] & ~walk.barred[depth]
            walk.barred[depth + 1] = walk.barred[depth] | around[vertex]
            cursor[_DEPTH] += 1
            if suffices:
                found[cursor[_FOUND]] = walk.members[depth + 1]
                cursor[_FOUND] += 1
                if cursor[_FOUND] == len(found):
                    return step
    return steps
