"""What a question wishes of the parts' ratios, and the needs that follow from it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints
from evenpart.engines.search.mixing.needs import HIGHEST, SIGN, Needs
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.targets import Targets
from evenpart.problem.levels import Condition, PartCount, RatioWindow

# Sums stay below 2 to this power. Larger ones lose their last bits, which only blurs the search.
_BITS = 60
_AT_ONCE = 10


class Wish(NamedTuple):
    condition: Condition
    sign: int  # -1 if parts are to fail it
    parts: tuple[int, ...] | None  # those that it binds, if not all
    enough: int | None  # how many parts are enough, if it does not matter which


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
