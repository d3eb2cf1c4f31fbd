"""How many parts each component can hold, by counting alone."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, sum_by
from evenpart.problem.problem import Problem


class Capacity(NamedTuple):
    """One row for each component, one column for each weight."""

    totals: Ints
    fewest: Ints
    most: Ints

    def overall(self) -> tuple[Ints, Ints]:
        """Each component's fewest and most parts, all weights considered."""
        return self.fewest.max(axis=1), self.most.min(axis=1)


def parts_that_fit(totals: Ints, low: Ints, high: Ints, vertices: Ints | int) -> tuple[Ints, Ints]:
    """The fewest and the most parts of each row of totals, by each weight alone."""
    fewest = np.maximum(-(-totals // np.maximum(high, 1)), 1)
    return fewest, np.where(low > 0, np.minimum(totals // np.maximum(low, 1), vertices), vertices)


def capacity_of(problem: Problem) -> Capacity:
    """Assumes that no vertex is above an upper bound."""
    count, component = problem.components
    weights, low, high = problem.weights, problem.low, problem.high
    totals = sum_by(component, weights, count)
    # No two vertices above half the upper bound share a part.
    large = sum_by(component, (weights > high // 2).astype(np.int64), count)
    sizes = np.bincount(component)[:, None]
    fewest = np.maximum(parts_that_fit(totals, low, high, sizes)[0], large)
    # What a vertex has beyond the lower bound helps no other part.
    useful = sum_by(component, np.minimum(weights, low), count)
    return Capacity(totals, fewest, parts_that_fit(useful, low, high, sizes)[1])


def lightest_part_at_most(weights: Ints, parts: int) -> int:
    """However the heaviest vertices are placed, the parts without one share what they leave."""
    heaviest = np.sort(weights)[::-1][:parts]
    left = weights.sum() - np.cumsum(heaviest) + heaviest
    return int((left // (parts - np.arange(len(heaviest)))).min())
