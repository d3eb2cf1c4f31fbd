"""A lower bound on the weight that must leave its home part."""

import numpy as np

from evenpart.arrays import Indices, Ints, sum_by
from evenpart.problem.problem import Problem


def least_moved(
    problem: Problem, parts: int, home: Indices, homes: int, amount: Ints, weights: list[Ints]
) -> int:
    """The arrays are by unit; `weights` are those of the problem, and a home of -1 is none.

    Each part sheds its surplus, and each takes in its lack from elsewhere. Either is a bound.
    """
    low, high = problem.windows(homes if problem.roles is None else parts)
    own = sum_by(home + 1, amount, homes + 1)[1:]
    kept, arriving = own.copy(), 0
    for j, weight in enumerate(weights):
        totals = sum_by(home + 1, weight, homes + 1)[1:]
        cheapest = np.argsort(amount / np.maximum(weight, 1), kind="stable")
        cheapest = cheapest[weight[cheapest] > 0]
        by_home = cheapest[np.argsort(home[cheapest], kind="stable")]
        ends = np.searchsorted(home[by_home], np.arange(homes + 1))
        for part in np.flatnonzero(totals > high[:, j]).tolist():
            units, surplus = by_home[ends[part] : ends[part + 1]], int(totals[part] - high[part, j])
            kept[part] = min(
                kept[part], own[part] - _least_amount(amount[units], weight[units], surplus)
            )
        lacks = sorted(np.maximum(low[:, j] - totals, 0).tolist())[:parts]
        lack = sum(lacks) + (parts - len(lacks)) * int(problem.low[j])
        arriving = max(arriving, _least_amount(amount[cheapest], weight[cheapest], lack))
    return max(arriving, int(amount.sum()) - sum(sorted(kept.tolist(), reverse=True)[:parts]))


def _least_amount(amount: Ints, weight: Ints, needed: int) -> int:
    """The fractional knapsack, on units in ascending order of amount per weight."""
    sums = np.cumsum(weight)
    if needed <= 0 or len(sums) == 0:
        return 0
    # Any rate gives a true bound, so an order that floats got slightly wrong does no harm.
    last = min(int(np.searchsorted(sums, min(needed, int(sums[-1])))), len(sums) - 1)
    top, bottom = int(amount[last]), int(weight[last])
    savings = np.maximum(weight.astype(object) * top - amount.astype(object) * bottom, 0).sum()
    return max(0, -(-(needed * top - int(savings)) // bottom))
