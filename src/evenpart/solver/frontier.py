"""What is known of a trade-off: the plans that nothing found beats, and where no plan can be."""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats
from evenpart.problem.measure import Value
from evenpart.problem.problem import Plan
from evenpart.solver.goal import Goal

_FOR_A_PROOF = 0.1  # of the squared mean gap

Pair = tuple[Value, Value]  # by axis; lower is better in both


class Found(NamedTuple):
    scores: Pair
    plan: Plan
    finder: str


class Frontier:
    """Both lists rise in the first score and fall in the second."""

    def __init__(self, goal: Goal, parts: int) -> None:
        self._goal, self.parts, self.axes = goal, parts, goal.ranked
        self.found: list[Found] = []
        self.newest: Plan | None = None
        first, second = (each.floor(goal.instance.problem, parts)[0] for each in self.axes)
        self.corners: list[Pair] = [(first, second)]  # each plan is no better than one of these

    def offer(self, plan: Plan, finder: str) -> None:
        """Keep a partition into connected parts, if it is valid and nothing found is as good."""
        goal, (across, up) = self._goal, self.axes
        if plan.parts != self.parts or not goal.instance.problem.admits(plan):
            return
        scores = across.value(plan), up.value(plan)
        place = bisect_right(self.found, across.same_as(scores[0]), key=lambda each: each.scores[0])
        if place and self._as_good((rival := self.found[place - 1]).scores, scores):
            tidier = any(each.value(plan) < each.value(rival.plan) for each in goal.tidying)
            if not (tidier and self._as_good(scores, rival.scores)):
                return
        if all(cap.admits(plan) for cap in goal.caps):
            kept = [each for each in self.found if not self._as_good(scores, each.scores)]
            self.found = sorted([*kept, Found(scores, plan, finder)], key=lambda each: each.scores)
            self.newest = plan

    def _as_good(self, scores: Pair, others: Pair) -> bool:
        across, up = self.axes
        return scores[0] <= across.same_as(others[0]) and scores[1] <= up.same_as(others[1])

    def best(self, axis: int, limit: Value) -> Found | None:
        """In one score, among the plans whose other score is at most the limit."""
        within = (each for each in self.found if each.scores[1 - axis] <= limit)
        return min(within, key=lambda each: each.scores[axis], default=None)

    def just_below(self, found: Found, axis: int) -> Value:
        """The largest limit on a score that leaves this plan out."""
        score = found.scores[axis]
        limit = self.axes[axis].better_than(score)
        return limit if limit < score else math.nextafter(score, -math.inf)  # a float of 0

    def floor(self, axis: int, limit: Value) -> Value:
        """Proved of one score, among the plans whose other score is at most the limit."""
        within = (corner[axis] for corner in self.corners if corner[1 - axis] <= limit)
        return min(within, default=math.inf)

    def raise_floor(self, axis: int, limit: Value, floor: Value) -> None:
        beyond = self.axes[1 - axis].beyond(limit)
        x, y = (beyond, floor) if axis else (floor, beyond)  # no plan is below both
        moved: list[Pair] = []
        for a, b in self.corners:
            moved += [(a, y), (x, b)] if a < x and b < y else [(a, b)]
        kept: list[Pair] = []
        for corner in sorted(corner for corner in moved if math.inf not in corner):
            if not kept or corner[1] < kept[-1][1]:
                kept.append(corner)
        self.corners = kept  # at once: after Ctrl-C, half a list would claim too much

    @property
    def complete(self) -> bool:
        return all(any(self._attains(each.scores, c) for each in self.found) for c in self.corners)

    def is_best(self, found: Found, axis: int) -> bool:
        """Proved, in one score, among the plans that are as good in the other."""
        return self.axes[axis].proves(self.floor_beside(found, axis), found.scores[axis])

    def floor_beside(self, found: Found, axis: int) -> Value:
        return self.floor(axis, self.axes[1 - axis].same_as(found.scores[1 - axis]))

    def _attains(self, scores: Pair, corner: Pair) -> bool:
        across, up = self.axes
        return across.proves(corner[0], scores[0]) and up.proves(corner[1], scores[1])

    def positions(self) -> Floats:
        """How far along the curve each plan lies, from 0 to 1. Both scores count alike."""
        (left, top), (right, bottom) = self.found[0].scores, self.found[-1].scores
        across = [(each.scores[0] - left) / (right - left or 1) for each in self.found]
        down = [(top - each.scores[1]) / (top - bottom or 1) for each in self.found]
        return np.add(across, down) / 2

    def spread_out(self, count: int) -> list[Found]:
        """Both ends, and between them the plans that leave the most even gaps, or are proved."""
        if len(self.found) <= count:
            return self.found
        position = self.positions()
        gap = position[:, None] - position
        proved = np.array([self.is_best(each, 0) + self.is_best(each, 1) for each in self.found])
        cost = np.where(gap > 0, gap**2 - _FOR_A_PROOF * proved / count**2, np.inf)
        least, earlier = cost[:, 0], []
        for _ in range(count - 2):
            earlier.append((cost + least).argmin(axis=1))
            least = (cost + least).min(axis=1)
        chosen = [len(position) - 1]
        for before in reversed(earlier):
            chosen.append(int(before[chosen[-1]]))
        return [self.found[at] for at in sorted({0, *chosen})]
