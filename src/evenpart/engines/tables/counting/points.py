"""Exact states. A point holds the closed parts, then each slot's totals; nothing is thinned."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D
from evenpart.engines.tables.circuit import Move, route
from evenpart.engines.tables.decompose import LARGEST_FRAME
from evenpart.kernels.jit import inlined, wide
from evenpart.problem.problem import Problem

# The fields of a point: its closed parts, and the first of its totals.
CLOSED, TOTALS = range(2)


class Adder(NamedTuple):
    """The problem, and the current move spelt out. A closing part's fields follow the point's."""

    weights: Ints2D
    low: Ints
    high: Ints
    per_part: int  # 1 to tell numbers of parts apart, 0 to lump them
    own: Ints  # what the move itself adds
    least: Ints  # the range that each field of the sum must lie in
    most: Ints
    to: Ints2D  # [LEFT, RIGHT]: where each field of a child's point goes
    partial: Ints
    point: Ints


def new_adder(problem: Problem, tracks_parts: bool) -> Adder:
    fields = TOTALS + problem.q * LARGEST_FRAME
    own, least, most, partial, point = np.zeros((5, fields), np.int64)
    to = np.zeros((2, fields), np.int64)
    limits = problem.weights, problem.low, problem.high
    return Adder(*limits, int(tracks_parts), own, least, most, to, partial, point)


@inlined
def fields_of(adder: Adder, slots: int) -> int:
    return TOTALS + slots * len(adder.low)


@inlined
def spell_out(adder: Adder, move: Move) -> None:
    """Set `own` and `to`, and the range of a closing part. The caller sets the other ranges."""
    for field in range(fields_of(adder, move.groups)):
        adder.own[field] = 0
    adder.own[CLOSED] = adder.per_part * (move.groups - move.slots)
    if move.vertex >= 0:
        first = fields_of(adder, move.vertex_group)
        for j, weight in enumerate(adder.weights[move.vertex]):
            adder.own[first + j] = weight
            if move.groups > move.slots:
                adder.least[first + j], adder.most[first + j] = adder.low[j], adder.high[j]
    for side, child in enumerate(move.children):
        route(adder.to[side], child, wide(TOTALS), len(adder.low))
