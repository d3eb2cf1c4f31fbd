"""What each part needs of its sums, and what it pays for falling short.

A need is a window on a weight, a bound on a ratio, or the condition of a count. It is made of
tests, each of one sum against one edge. A part's margin is the least of them, in mean vertices.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats, Floats2D, Ints, Ints2D
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.targets import Targets
from evenpart.kernels.jit import inlined, unsigned, wide
from evenpart.problem.levels import Condition, PartCount, RatioWindow

# Sums stay below 2 to this power. Larger ones lose their last bits, which only blurs the search.
_BITS = 60
_AT_ONCE = 10
# Columns of `Needs.terms`.
SIGN, JUMP, CUSHION, RISE, FALL, LOWEST, HIGHEST = range(7)


class Wish(NamedTuple):
    condition: Condition
    sign: int  # -1 if parts are to fail it
    parts: tuple[int, ...] | None  # those that it binds, if not all
    enough: int | None  # how many parts are enough, if it does not matter which


class Needs(NamedTuple):
    """The windows come first, and then the wishes."""

    first: Ints  # of each need, its first test
    column: Ints  # of each test, among the graph's weights
    scale: Floats  # of each test; negative for an upper end
    edge: Floats2D  # [part, test]
    terms: Floats2D  # [need, ...]
    price: Floats2D  # [part, need]; 0 where the part is not asked to meet it
    enough: Ints  # of each need: so many parts must meet it


def wishes_of(searcher: Searcher, parts: int) -> list[Wish]:
    """If the objective is a count, it comes last, and asks for one part better than the best."""
    rules = (rule for rule in searcher.problem.rules if isinstance(rule, RatioWindow))
    wishes = [Wish(rule.condition, 1, rule.parts, None) for rule in rules]
    for each, limit in [*searcher.caps, (searcher.objective, searcher.score - 1)]:
        if isinstance(each, PartCount):
            count = max(0, int(-limit if each.raised else parts - limit))
            wishes.append(Wish(each.condition, 1 if each.raised else -1, None, count))
    return wishes


def columns_of(wishes: Sequence[Wish]) -> list[Ints]:
    """The wishes' signed weights."""
    return [
        (column >> max(0, int(abs(column).sum()).bit_length() - _BITS)).astype(np.int64)
        for wish in wishes
        for column in wish.condition.values.T
    ]


def new_needs(targets: Targets, wishes: Sequence[Wish], weights: Ints) -> Needs:
    """`weights` are those of the targets, followed by `columns_of(wishes)`."""
    parts, q = targets.low.shape
    per_vertex = len(weights) / np.maximum(np.abs(weights).sum(axis=0, dtype=np.float64), 1)
    sizes, tests = [2] * q, []
    for j in range(q):
        low, high = targets.low[:, j], targets.high[:, j]
        tests.append((j, per_vertex[j], np.where(low > 0, low - 0.5, -np.inf)))
        tests.append((j, -per_vertex[j], np.where(high < targets.total[j], high + 0.5, np.inf)))
    for wish in wishes:
        sizes.append(len(wish.condition.least))
        bound = np.isin(np.arange(parts), range(parts) if wish.parts is None else wish.parts)
        for least in wish.condition.least:
            j = len(tests) - q
            # Where no value is negative, a test is met at once, and should not hide the others.
            scale = per_vertex[j] * (_AT_ONCE if weights[:, j].min() >= 0 < least else 1)
            tests.append((j, scale, np.where(bound, least - 0.5, -np.inf)))
    column, scale, edges = zip(*tests, strict=True)
    terms = np.ones((len(sizes), HIGHEST + 1))
    terms[q:, SIGN] = [wish.sign for wish in wishes]
    enough = [parts] * q + [parts if wish.enough is None else wish.enough for wish in wishes]
    return Needs(
        np.cumsum([0, *sizes]),
        np.array(column),
        np.array(scale),
        np.column_stack(edges),
        terms,
        np.ones((parts, len(sizes))),
        np.array(enough),
    )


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
def part_cost(needs: Needs, part: int, totals: Ints2D, row: int) -> float:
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
