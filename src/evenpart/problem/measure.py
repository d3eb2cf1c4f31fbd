"""What engines know of an objective: a number for each plan, where lower is better."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evenpart.arrays import Floats, Indices, Ints
from evenpart.problem.problem import Plan, Problem

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A whole number of some fixed unit, or a float in the user's units.
Value = int | float
# Relative differences of floats: the most that is ever put down to rounding, the least gain that
# an exhaustive search looks for, and the gap within which a bound proves a value.
SAME, _LEAST_GAIN, PROVED = 1e-10, 1e-12, 1e-6


def shifted(value: Value, share: float) -> float:
    """Higher by this share of its size, whatever its sign."""
    return value * (1 + share if value > 0 else 1 - share)


class Measure(ABC):
    """It is defined on the user's units, each of which lies in one vertex of the problem."""

    name: str  # as the user gave it, after a "-" if its values are the score negated
    vertex: Indices  # of each unit
    whole = True  # its values are whole numbers, and exact
    noise = 0.0  # of other values: what rounding may add, even to 0
    labels = 0  # how many parts it tells apart, if a part's score depends on which part it is
    settles_borders = True  # its plans seldom tie, so it leaves nothing to tidy
    mends_start = False  # it is what a repair of the start keeps small
    lengths: Ints | None = None  # of the problem's edges, if the search should keep these short

    def value(self, plan: Plan) -> Value:
        if self.name not in plan.values:
            plan.values[self.name] = self._value(plan)
        return plan.values[self.name]

    def _value(self, plan: Plan) -> Value:
        total = float(self.own_scores(plan.labels[self.vertex], plan.parts).sum())
        return round(total) if self.whole else total

    @abstractmethod
    def part_scores(self, members: "csr_array", parts: int) -> Floats:
        """What each row, a set of units, adds to a plan with so many parts.

        With `labels` there is a column for each label, and a last for a part that has none.
        """

    def own_scores(self, unit_labels: Indices, parts: int) -> Floats:
        """What each part of a plan adds."""
        scores = self.part_scores(membership(unit_labels, parts), parts)
        return scores[np.arange(parts), np.minimum(np.arange(parts), self.labels)]

    def floor_from_borders(self, parts: int, length: int) -> Value:
        """No plan scores less if its cut edges have at least this sum of `lengths`."""
        return -math.inf

    def priced(self, limit: Value) -> "Cap":
        """What the search prices in order to keep within this limit."""
        return Cap(self, limit)

    @property
    def rounding(self) -> float:
        """How far two ways to add up the units may differ, relatively."""
        return 0.0 if self.whole else min(SAME, 4 * (len(self.vertex) + 16) * math.ulp(1.0))

    def same_as(self, value: Value) -> Value:
        """The largest value that is no worse than this one."""
        return value if self.whole else shifted(value, self.rounding) + self.noise

    def better_than(self, value: Value) -> Value:
        """The largest value that is better than this one."""
        if self.whole:
            return value - 1
        return shifted(value, -_LEAST_GAIN - 10 * self.rounding) - self.noise

    def beyond(self, limit: Value) -> Value:
        """The least value that a search within this limit has not ruled out."""
        return limit + 1 if self.whole else math.nextafter(limit, math.inf)

    def proves(self, floor: Value, value: Value) -> bool:
        return floor >= (value if self.whole else shifted(value, -0.9 * PROVED) - self.noise)


class EdgeSum(Measure):
    """The cost of the edges between parts."""

    edge_cost: Ints  # of each edge of the problem

    def floor_from_borders(self, parts: int, length: int) -> Value:
        return length


class Largest(Measure):
    """The largest of the parts' scores, in place of their sum."""

    def _value(self, plan: Plan) -> Value:
        return float(self.own_scores(plan.labels[self.vertex], plan.parts).max())


class OfTotals(Measure):
    """It goes by the parts' totals of one weight, so windows can stand in for a limit on it."""

    column: int  # of the problem's weights


class TotalGap(OfTotals, Largest):
    """How far any part's total is from its ideal. A limit on it is no more than narrower bounds."""

    @abstractmethod
    def within(self, problem: Problem, parts: int, limit: int) -> Problem:
        """The problem whose plans with so many parts are just those within the limit."""

    @abstractmethod
    def next_above(self, parts: int, limit: int) -> int:
        """The least value above the limit that a total can give."""


class TotalRange(OfTotals):
    """The largest of the parts' scores less the smallest. Each is a total times a factor."""

    factors: tuple[int, ...] | None  # by part; None if all are 1

    def scaled(self, totals: Ints) -> list[int]:
        amounts = totals[:, self.column].tolist()
        return (
            amounts
            if self.factors is None
            else list(map(math.prod, zip(amounts, self.factors, strict=True)))
        )


class Cap(NamedTuple):
    """Every plan must score at most this."""

    measure: Measure
    limit: Value

    def admits(self, plan: Plan) -> bool:
        return self.measure.value(plan) <= self.limit


def as_bounds(problem: Problem, parts: int, caps: Iterable[Cap]) -> tuple[Problem, list[Cap]]:
    """The problem with the caps that are only narrower bounds, and the other caps."""
    others = []
    for cap in caps:
        if isinstance(cap.measure, TotalGap):
            problem = cap.measure.within(problem, parts, int(cap.limit))
        else:
            others.append(cap)
    return problem, others


def membership(labels: Indices, groups: int) -> "csr_array":
    """A row for each label, with a 1 for each item that has it. A label of -1 is left out."""
    from scipy.sparse import csr_array

    order = np.argsort(labels, kind="stable").astype(np.int32)
    first = np.searchsorted(labels[order], np.arange(groups + 1)).astype(np.int32)
    items = order[first[0] :]
    return csr_array((np.ones(len(items)), items, first - first[0]), shape=(groups, len(labels)))


def border_lengths(members: "csr_array", edges: Indices, lengths: Floats) -> Floats:
    """For each row, a set of units, the length of the edges with just one end in it."""
    from scipy.sparse import csr_array

    signs, columns = np.tile([1.0, -1.0], len(edges)), np.repeat(np.arange(len(edges)), 2)
    ends = csr_array((signs, (edges.ravel(), columns)), shape=(members.shape[1], len(edges)))
    return abs(members @ ends) @ lengths
