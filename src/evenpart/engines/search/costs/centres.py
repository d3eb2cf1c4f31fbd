"""CENTRES: weight times distance to the part's centre, squared if the setting is 2.

A unit's row holds its weight and three coordinates, and its key is its number. A part's mark is its
given centre, if any, or -2 less the unit at which its centre is to begin. Centres stand still
during moves, and `recentre` then improves those that are not given.

A negative setting is a reach, negated. Then a unit costs only for lying beyond it.
"""

import math

from evenpart.arrays import Indices
from evenpart.engines.search.costs.terms import LEAST_OVERREACH, MOST_OVERREACH, Costs, Move
from evenpart.kernels.jit import inlined, subroutine, wide
from evenpart.kernels.randomness import RandomState, uniform

_WEIGHT, _PLACE = 0, 1
# A part's sums. _AIM is three numbers: a point near which a better centre may lie.
_CENTRE, _COST, _MASS, _CANDIDATE, _NEAREST, _CANDIDATE_COST, _AIM = range(7)


@inlined
def _squared(costs: Costs, row: int, other: int) -> float:
    total = 0.0
    for axis in range(_PLACE, _PLACE + 3):
        total += (costs.data[row, axis] - costs.data[other, axis]) ** 2
    return total


@inlined
def _cost(costs: Costs, t: int, row: int, centre: int) -> float:
    squared = _squared(costs, row, centre)
    if costs.setting[t] < 0:
        excess = min(math.sqrt(squared) / -costs.setting[t] - 1, MOST_OVERREACH)
        return (excess + LEAST_OVERREACH) ** 2 if excess > 0 else 0.0
    return costs.data[row, _WEIGHT] * (squared if costs.setting[t] == 2 else math.sqrt(squared))


@inlined
def centres_cost(costs: Costs, t: int, move: Move) -> float:
    """A centre that leaves its part goes on serving it, until the next `recentre`."""
    change = 0.0
    if move.source >= 0:
        left = wide(costs.sums[t, move.source, _CENTRE])
        joined = wide(costs.sums[t, move.to, _CENTRE])
        for row in range(costs.first[t, move.vertex], costs.first[t, move.vertex + 1]):
            change += _cost(costs, t, wide(row), joined) - _cost(costs, t, wide(row), left)
    return change


@inlined
def table_cost(costs: Costs, t: int, move: Move) -> float:
    """TABLE: a vertex has one row, with what it costs in each part."""
    row = costs.first[t, move.vertex]
    return costs.data[row, move.to] - (costs.data[row, move.source] if move.source >= 0 else 0.0)


@inlined
def centres_stray(costs: Costs, t: int, label: Indices) -> bool:
    """Whether some centre lies outside its part, so that the value may be too low."""
    stray = False
    for part in range(costs.sums.shape[1]):
        stray |= label[costs.owner[wide(costs.sums[t, part, _CENTRE])]] != part
    return stray


@subroutine
def recentre(costs: Costs, t: int, label: Indices, random: RandomState, anew: bool) -> int:
    """Try one other centre in each part: near its centroid, or after a step of Weiszfeld's.

    That is the best one for squared distances. Under a reach, the step is towards the farthest
    units. Returns the work done.
    """
    sums, rows = costs.sums[t], range(costs.first[t, 0], costs.first[t, len(label)])
    for part in range(len(sums)):
        for column in range(_COST, _AIM + 3):
            sums[part, column] = 0.0
        sums[part, _NEAREST] = math.inf
    for row in rows:
        part, weight = label[costs.owner[row]], costs.data[row, _WEIGHT] + 1e-30
        if costs.setting[t] != 2 and not anew:
            squared = _squared(costs, wide(row), wide(sums[part, _CENTRE]))
            if costs.setting[t] < 0:
                weight = min(math.sqrt(squared) / -costs.setting[t], 100.0) ** 24 + 1e-300
            else:
                weight = weight / math.sqrt(squared) if squared > 0 else 1e-30
        sums[part, _MASS] += weight
        for axis in range(3):
            sums[part, _AIM + axis] += weight * costs.data[row, _PLACE + axis]
    for part in range(len(sums) if costs.setting[t] < 0 and not anew else 0):
        weight = sums[part, _MASS] * (2 + 40 * uniform(random) ** 2)
        sums[part, _MASS] += weight
        for axis in range(3):
            sums[part, _AIM + axis] += weight * costs.data[wide(sums[part, _CENTRE]), _PLACE + axis]
    for row in rows:
        part, squared = label[costs.owner[row]], 0.0
        for axis in range(3):
            aim = sums[part, _AIM + axis] / sums[part, _MASS]
            squared += (costs.data[row, _PLACE + axis] - aim) ** 2
        if costs.setting[t] != 2 and not anew:  # the best centre is near that point, if not nearest
            squared = 1e300 if row == sums[part, _CENTRE] else squared * (0.2 + uniform(random))
        mark = costs.marks[t, part]
        if mark >= 0 or (anew and mark < -1):
            squared = 0.0 if costs.key[row] == max(mark, -2 - mark) else 1e300
        if squared < sums[part, _NEAREST]:
            sums[part, _NEAREST], sums[part, _CANDIDATE] = squared, row
    for row in rows:
        part = label[costs.owner[row]]
        sums[part, _CANDIDATE_COST] += _cost(costs, t, wide(row), wide(sums[part, _CANDIDATE]))
        sums[part, _COST] += _cost(costs, t, wide(row), wide(sums[part, _CENTRE]))
    costs.value[t] = 0.0
    for part in range(len(sums)):
        stray = anew or label[costs.owner[wide(sums[part, _CENTRE])]] != part
        if stray or sums[part, _CANDIDATE_COST] < sums[part, _COST]:
            sums[part, _CENTRE] = sums[part, _CANDIDATE]
            sums[part, _COST] = sums[part, _CANDIDATE_COST]
        costs.value[t] += sums[part, _COST]
    return 3 * len(rows)
