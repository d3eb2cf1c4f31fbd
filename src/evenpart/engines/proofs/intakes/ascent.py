"""Good prices, by Shor's r-algorithm. Its floats only steer: any prices give a true bound.

It follows the slope, and at each ridge that it crosses it shrinks space in that direction.
"""

import math
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats, Floats2D, Ints
from evenpart.engines.proofs.intakes.relaxation import HIGHEST_PRICE, ONE, Homes, bound_at
from evenpart.kernels.jit import inlined, kernel

_FIRST_STRIDE, _LONGER, _SHORTER = 0.5 * ONE, 1.2, 0.9
_SHRINKING = 1 - 1 / 2.5**2


class Ascent(NamedTuple):
    best: Ints  # the prices to begin with, and then the best
    prices: Ints  # on trial
    left: Ints  # of each good at those prices, which is the slope
    slope: Floats  # where it last turned
    heading: Floats
    space: Floats2D

    @classmethod
    def of(cls, goods: int) -> "Ascent":
        best, prices, left = np.zeros((3, goods), np.int64)
        return cls(best, prices, left, np.zeros(goods), np.zeros(goods), np.eye(goods))


@kernel
def climb(homes: Homes, least: Ints, most: Ints, work: Ascent, enough: int, trials: int) -> int:
    """For intakes within `least..most`, until the bound is `enough`. Returns the trials made."""
    best, prices, left, slope, heading, space = work
    goods, record, stride, straight = len(best), -(2**63) + 1, _FIRST_STRIDE, 0
    for good in range(goods):
        prices[good], slope[good], heading[good] = best[good], 0.0, 0.0
        for other in range(goods):
            space[good, other] = good == other
    for trial in range(trials):
        bound, rise = bound_at(homes, prices, least, most, left), 0.0
        for good in range(goods):
            best[good] = prices[good] if bound > record else best[good]
            rise += left[good] * heading[good]
        record = max(record, bound)
        if rise > 0:
            stride, straight = stride * (_LONGER if straight else 1.0), straight + 1
        else:
            stride, straight = stride * (1.0 if straight else _SHORTER), 0
            if not _turn(work, trial > 0):
                return trial
        if record // ONE >= enough:
            return trial
        for good in range(goods):
            moved = prices[good] + stride * heading[good]
            prices[good] = round(max(-HIGHEST_PRICE, min(HIGHEST_PRICE, moved)))
    return trials


@inlined
def _turn(work: Ascent, at_ridge: bool) -> bool:
    """Returns whether there is still a way up."""
    _, _, left, slope, heading, space = work
    for good in range(len(left)):
        slope[good] -= left[good]
    if at_ridge and _head_along(work):
        for good in range(len(left)):
            share = _SHRINKING * heading[good]
            for other in range(len(left)):
                space[good, other] -= share * heading[other]
    for good in range(len(left)):
        slope[good] = left[good]
    return _head_along(work)


@inlined
def _head_along(work: Ascent) -> bool:
    """Set the heading to the slope as the shrunken space sees it, if that has any length."""
    _, _, _, slope, heading, space = work
    square = 0.0
    for good in range(len(slope)):
        total = 0.0
        for other in range(len(slope)):
            total += space[good, other] * slope[other]
        heading[good], square = total, square + total * slope[good]
    if not square > 1e-12:
        return False
    for good in range(len(slope)):
        heading[good] /= math.sqrt(square)
    return True
