"""What each part needs of its sums, and what it pays for falling short.

A need is a window on a weight, a bound on a ratio, or the condition of a count. It is made of
tests, each of one sum against one edge. A part's margin is the least of them, in mean vertices.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats, Floats2D, Ints, Ints2D
from evenpart.kernels.jit import inlined, unsigned, wide

# Columns of `Needs.terms`.
SIGN, JUMP, CUSHION, RISE, FALL, LOWEST, HIGHEST = range(7)


class Needs(NamedTuple):
    """The windows come first, and then the wishes."""

    first: Ints  # of each need, its first test
    column: Ints  # of each test, among the graph's weights
    scale: Floats  # of each test; negative for an upper end
    edge: Floats2D  # [part, test]
    terms: Floats2D  # [need, ...]
    price: Floats2D  # [part, need]; 0 where the part is not asked to meet it
    enough: Ints  # of each need: so many parts must meet it


_NONE, _NO_ROWS = np.zeros(0, np.int64), np.zeros((0, 0))
NO_NEEDS = Needs(_NONE, _NONE, np.zeros(0), _NO_ROWS, _NO_ROWS, _NO_ROWS, _NONE)


def margins(needs: Needs, totals: Ints) -> Floats:
    """[part, need]"""
    tests = (totals[:, needs.column] - needs.edge) * needs.scale
    return np.minimum.reduceat(tests, needs.first[:-1], axis=1) * needs.terms[:, SIGN]


@inlined
def _margin(needs: Needs, need: int, part: int, totals: Ints2D, row: int) -> float:
    least = np.inf
    for test in range(unsigned(needs.first[need]), unsigned(needs.first[need + 1])):
        total = totals[unsigned(row), unsigned(needs.column[test])]
        least = min(least, (total - needs.edge[unsigned(part), test]) * needs.scale[test])
    return least * needs.terms[need, SIGN]


@inlined
def needs_cost(needs: Needs, part: int, totals: Ints2D, row: int) -> float:
    """What the part would pay with the totals in this row.

    Short of an edge it pays a jump and a slope. Inside, a cushion pushes it gently away, so that it
    draws on the neighbours that have most to spare.
    """
    cost, terms = 0.0, needs.terms
    for need in range(len(needs.enough)):
        price = needs.price[unsigned(part), need]
        if price > 0:
            margin = _margin(needs, need, part, totals, row)
            cushion = terms[need, CUSHION]
            if margin > 0:
                cost += price * cushion * cushion / (cushion + margin)
            else:
                cost += price * (cushion + terms[need, JUMP] - margin)
    return cost


@inlined
def reprice(needs: Needs, totals: Ints2D) -> None:
    """A price rises while its part falls short, and falls otherwise."""
    terms = needs.terms
    for part in range(len(totals)):
        for need in range(len(needs.enough)):
            price = needs.price[part, need]
            if price > 0:
                met = _margin(needs, need, part, totals, part) > 0
                price *= 1 - terms[need, FALL] if met else 1 + terms[need, RISE]
                needs.price[part, need] = min(terms[need, HIGHEST], max(terms[need, LOWEST], price))


@inlined
def all_met(needs: Needs, totals: Ints2D) -> bool:
    for need in range(len(needs.enough)):
        spare = len(totals) - needs.enough[need]
        for part in range(len(totals)):
            spare -= wide(_margin(needs, need, part, totals, part) <= 0)
            if spare < 0:
                return False
    return True
