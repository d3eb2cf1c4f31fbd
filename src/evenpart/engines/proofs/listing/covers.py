"""Branch and bound over the ways to cover all vertices by listed parts.

The part of the lowest uncovered vertex is chosen next. A choice is a part with a label, and it adds
to each of several sums, or raises a maximum. A remainder that was reached before with all of those
no larger is not searched again.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats, Floats2D, Ints, Ints2D
from evenpart.kernels.bits import lowest_bit, mix
from evenpart.kernels.jit import inlined, kernel, wide

PAUSED, FOUND, DONE = range(3)
DEPTH, WORK = range(2)
_LEFT, _LABELS, _PARTS = range(3)


class Choices(NamedTuple):
    """Sorted by lowest vertex and then by mask."""

    first: Ints  # by lowest vertex
    mask: Ints
    label: Ints  # as a bit, or 0 for none
    needs: Ints  # the bit of an equal label that must be taken first, or 0
    totals: Ints2D
    scores: Floats2D  # [choice, column]
    least: Floats2D  # [choice, column]: its score, less the price of its vertices


class Limits(NamedTuple):
    parts: int
    low: Ints
    high: Ints
    sums: int  # so many columns add up; each two after them are a largest and a negated smallest
    limit: Floats  # by column; for a range, at its first
    margin: Floats  # by column: scores that are closer than this may be in the wrong order


class Walk(NamedTuple):
    """By depth."""

    left: Ints  # the uncovered vertices
    labels: Ints  # those taken
    choice: Ints  # the next to try; the one before it is the one taken
    totals: Ints2D  # of the uncovered vertices
    scores: Floats2D
    floors: Floats2D  # of the sums, for any way to finish
    seen: Ints2D  # hash table of remainders
    seen_scores: Floats2D
    cursor: Ints


@kernel
def next_cover(choices: Choices, limits: Limits, walk: Walk, until: int) -> int:
    """Go on until a plan within the limits is FOUND, all is DONE or the work reaches `until`."""
    cursor = walk.cursor
    while cursor[WORK] < until:
        depth = cursor[DEPTH]
        if depth < 0:
            return DONE
        left, start = walk.left[depth], walk.choice[depth]
        end = choices.first[lowest_bit(left) + 1]
        if depth + 1 == limits.parts:  # the last part can only be all that is left
            start += np.searchsorted(choices.mask[start:end], left)
        at = start
        while at < end and choices.mask[at] & ~left != 0:
            at += 1
        cursor[WORK] += 4 + (at - start) // 8
        walk.choice[depth] = at + 1
        if at >= end or (depth + 1 == limits.parts and choices.mask[at] != left):
            cursor[DEPTH] -= 1
        elif _take(choices, limits, walk, depth, at):
            if depth + 1 == limits.parts:
                return FOUND
            if walk.left[depth + 1] != 0 and _is_new(limits, walk, depth + 1):
                walk.choice[depth + 1] = choices.first[lowest_bit(walk.left[depth + 1])]
                cursor[DEPTH] += 1
    return PAUSED


@inlined
def _take(choices: Choices, limits: Limits, walk: Walk, depth: int, at: int) -> bool:
    taken, later = walk.labels[depth], float(limits.parts - depth - 1)
    if choices.label[at] & taken != 0 or choices.needs[at] & ~taken != 0:
        return False
    for column in range(limits.sums):
        walk.scores[depth + 1, column] = walk.scores[depth, column] + choices.scores[at, column]
        walk.floors[depth + 1, column] = walk.floors[depth, column] + choices.least[at, column]
        if walk.floors[depth + 1, column] > limits.limit[column]:
            return False
    for column in range(limits.sums, len(limits.limit), 2):
        for side in range(column, column + 2):
            walk.scores[depth + 1, side] = max(walk.scores[depth, side], choices.scores[at, side])
        width = walk.scores[depth + 1, column] + walk.scores[depth + 1, column + 1]
        if width > limits.limit[column]:
            return False
    for j in range(len(limits.low)):
        rest = walk.totals[depth + 1, j] = walk.totals[depth, j] - choices.totals[at, j]
        # Products may pass 2^63, so they are floats, with a margin that errs towards keeping.
        if not later * limits.low[j] * (1 - 1e-12) <= rest <= later * limits.high[j] * (1 + 1e-12):
            return False
    walk.left[depth + 1] = walk.left[depth] & ~choices.mask[at]
    walk.labels[depth + 1] = taken | choices.label[at]
    return True


@inlined
def _is_new(limits: Limits, walk: Walk, depth: int) -> bool:
    left, labels = walk.left[depth], walk.labels[depth]
    entry = mix(mix(left) + mix(labels) + depth) & wide(len(walk.seen) - 1)
    seen = walk.seen[entry]
    covered = seen[_LEFT] == left and seen[_LABELS] == labels and seen[_PARTS] == depth
    for column in range(walk.scores.shape[1]):
        earlier = walk.seen_scores[entry, column] + limits.margin[column]
        covered &= earlier <= walk.scores[depth, column]
    walk.cursor[WORK] += 10
    if not covered:
        seen[_LEFT], seen[_LABELS], seen[_PARTS] = left, labels, depth
        for column in range(walk.scores.shape[1]):
            walk.seen_scores[entry, column] = walk.scores[depth, column]
    return not covered
