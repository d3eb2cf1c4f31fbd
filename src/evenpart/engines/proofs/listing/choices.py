"""Give each listed part the labels that it may have, and its scores under each."""

from collections.abc import Generator

import numpy as np
from scipy.sparse import csr_array

from evenpart.arrays import Flags, Floats, Ints
from evenpart.budget import Budget
from evenpart.engines.proofs.listing.covers import Choices
from evenpart.problem.levels import RatioWindow
from evenpart.problem.measure import Largest, Measure, TotalRange, membership
from evenpart.problem.problem import Problem
from evenpart.problem.rules import PartByPart

# Pairs of a part and a unit that are scored between two looks at the clock.
_BATCH = 300_000


def scored_choices(
    problem: Problem, masks: Ints, parts: int, measures: list[Measure], budget: Budget
) -> Generator[float, None, tuple[Choices, Floats]]:
    """Also gives a floor on each sum. The measures that are sums come first."""
    labels = parts if problem.roles else max((measure.labels for measure in measures), default=0)
    sums = sum(map(is_sum, measures))
    columns = 2 * len(measures) - sums
    budget.check_memory(24 * len(masks) * (labels + 1) * (4 + problem.q + 2 * columns))
    masks = masks[np.lexsort((masks, masks & -masks))]
    units = membership(measures[0].vertex, problem.n) if measures else None
    size = 1 + _BATCH // (problem.n if units is None else units.shape[1])
    batches, prices = [], np.full((problem.n, sums), np.inf)
    for first in range(0, len(masks) + 1, size):
        budget.check_time()
        inside = _bits(masks[first : first + size], problem.n)
        totals = inside @ problem.weights
        row, label = np.nonzero(_allowed(problem, inside, totals, labels))
        pieces = [np.empty((len(row), 0))]
        for measure in measures:
            table = measure.part_scores(csr_array(inside.astype(float)) @ units, parts)
            own = table[row, np.minimum(label, measure.labels), None]
            smallest = own if isinstance(measure, TotalRange) else 0 * own
            pieces.append(own if is_sum(measure) else np.hstack([own, -smallest]))
        batches.append((masks[first + row], label, totals[row], np.hstack(pieces)))
        shares = batches[-1][3][:, :sums] / inside.sum(axis=1)[row, None]
        for vertex in range(problem.n if sums else 0):
            prices[vertex] = np.minimum(
                prices[vertex], shares[inside[row, vertex]].min(0, initial=np.inf)
            )
        yield 100_000.0 * (1 + len(measures)) + 3 * inside.size * (1 + 3 * len(measures))
    mask, label, totals, scores = map(np.concatenate, zip(*batches, strict=True))
    prices = np.where(prices < np.inf, prices, 0.0)
    least = scores[:, :sums].copy()
    for vertex in range(problem.n if sums else 0):
        least -= (mask >> vertex & 1)[:, None] * prices[vertex]
    first_of = np.searchsorted(mask & -mask, 1 << np.arange(problem.n + 1))
    bit = np.where(label < labels, 1 << label, 0)
    needs = _needs(problem, labels, measures)[label]
    return Choices(first_of, mask, bit, needs, totals, scores, least), prices.sum(axis=0)


def is_sum(measure: Measure) -> bool:
    """Any other is a range. A largest score is one that reaches down to 0."""
    return not isinstance(measure, TotalRange | Largest)


def _bits(masks: Ints, n: int) -> Flags:
    return (masks[:, None] >> np.arange(n) & 1).astype(np.bool_)


def _allowed(problem: Problem, inside: Flags, totals: Ints, labels: int) -> Flags:
    """[part, label]; the last column is for a part without a label."""
    allowed = np.ones((len(inside), labels + 1), np.bool_)
    for rule in problem.rules:
        if isinstance(rule, PartByPart):
            allowed &= rule.allows(inside)[:, None]
        elif isinstance(rule, RatioWindow):
            met = rule.condition.reached_by(inside @ rule.condition.values)
            allowed[:, slice(None) if rule.parts is None else list(rule.parts)] &= met[:, None]
    if (roles := problem.roles) is not None:
        holds = roles.held >= 0
        allowed[:, -1] = False
        for label in range(labels):
            within = (totals >= roles.low[label]) & (totals <= roles.high[label])
            allowed[:, label] &= within.all(axis=1)
            allowed[:, label] &= (inside[:, holds] == (roles.held[holds] == label)).all(axis=1)
    return allowed


def _needs(problem: Problem, labels: int, measures: list[Measure]) -> Ints:
    """Labels that nothing tells apart are taken in order."""
    needs, last = np.zeros(labels + 1, np.int64), dict[bytes, int]()
    if (roles := problem.roles) is not None and not any(measure.labels for measure in measures):
        ratios = [rule.parts or () for rule in problem.rules if isinstance(rule, RatioWindow)]
        for label in set(range(labels)) - set(roles.held.tolist()):
            bounds = roles.low[label].tobytes() + roles.high[label].tobytes()
            bounds += bytes(label in parts for parts in ratios)
            needs[label], last[bounds] = last.get(bounds, 0), 1 << label
    return needs
