"""Divide a connected region into given parts, along random trees that follow the groups.

Such a tree spans each group before it joins them, so one cut splits at most one group, and s parts
cost at most s - 1 splits. A side that will not divide sends the search back to the cut before.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from evenpart.engines.search.starts import Starts
from evenpart.engines.search.state import WeightedGraph
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.trees import TOKEN, VERTICES, WEIGHT, draw_summed_tree, new_region
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.kernels.randomness import RandomState, below, new_random_state, uniform
from evenpart.kernels.trees import EDGES, SIZE, TIERS, Region, choose_subtree
from evenpart.model.arrays import Floats, Indices, Ints, Ints2D, Ints3D, sum_by

_SLICE = 1_500_000
_CUTS_BEFORE_GOING_BACK = 3
# Columns of `_Division.stack`. A side is a run of `vertices` and a run of `parts`.
_FIRST, _END, _FIRST_PART, _END_PART, _MIDDLE, _MIDDLE_PART, _SIDES_BEGUN, _TREES, _CUTS = range(9)
# Places in `_Division.counters`.
_DEPTH, _WORK, _STAMP = range(3)


class Patience(NamedTuple):
    """Numbers of trees, for one cut."""

    whole: int  # so many are searched only for a cut that splits no group
    strict: int  # until then, a cut may not also part the pieces of a group
    most: int


class _Rules(NamedTuple):
    group: Indices  # of each vertex
    low: Ints2D  # [part, weight]
    high: Ints2D
    token: Ints  # the sum over the vertices that each part must hold
    per_unit: Floats  # by weight: one over a mean vertex


class _Division(NamedTuple):
    label: Indices
    vertices: Indices
    parts: Indices
    stack: Ints2D
    least: Ints3D  # [end, count, weight]: the bounds of so many parts from the first or the last
    most: Ints3D
    tokens: Ints  # [count]: of so many parts from the first
    seen: Ints  # for each group: a stamp, plus the side where it was met, or 2 for both
    counters: Ints
    random: RandomState


class Divider:
    def __init__(self, starts: Starts, group: Indices) -> None:
        """`group` has no blanks."""
        self._starts, self.group, self._region = starts, group, new_region(starts.graph, 2)

    def held_tokens(self, parts: int) -> Ints:
        """For each part, the sum over the vertices that it must hold."""
        roles, token = self._starts.problem.roles, self._starts.graph.token
        if roles is None or len(token) == 0:
            return np.zeros(parts, np.int64)
        return sum_by(roles.held + 1, token, parts + 1)[1:]

    def divide(
        self, vertices: Ints, parts: Ints, targets: Targets, patience: Patience, effort: float
    ) -> Generator[float, None, Indices | None]:
        """Each vertex's place in `parts`, or None once the effort is spent."""
        graph, count, token = self._starts.graph, len(parts), self.held_tokens(targets.parts)
        n, q = graph.weights.shape
        per_unit = len(vertices) / np.maximum(graph.weights[vertices].sum(axis=0), 1)
        rules = _Rules(self.group, targets.low[parts], targets.high[parts], token[parts], per_unit)
        division = _Division(
            np.empty(n, np.int32),
            vertices.astype(np.int32),
            np.arange(count, dtype=np.int32),
            np.zeros((count + 1, _CUTS + 1), np.int64),
            np.zeros((2, count + 1, q), np.int64),
            np.zeros((2, count + 1, q), np.int64),
            np.zeros(count + 1, np.int64),
            np.zeros(n, np.int64),
            np.zeros(3, np.int64),
            new_random_state(self._starts.rng),
        )
        division.stack[0, _END], division.stack[0, _END_PART] = len(vertices), count
        while effort > 0:
            done = _divide(graph, rules, division, self._region, patience, int(min(effort, _SLICE)))
            spent = float(division.counters[_WORK]) + 10_000
            effort -= spent
            yield spent
            if done:
                return division.label[vertices]
        return None


@kernel
def _divide(
    graph: WeightedGraph,
    rules: _Rules,
    division: _Division,
    region: Region,
    patience: Patience,
    effort: int,
) -> bool:
    """Go on from the top of the stack. Returns whether every part has its vertices."""
    counters = division.counters
    counters[_WORK] = 0
    while counters[_DEPTH] >= 0 and counters[_WORK] < effort:
        side = division.stack[counters[_DEPTH]]
        if side[_END_PART] - side[_FIRST_PART] == 1:
            for at in range(side[_FIRST], side[_END]):
                division.label[division.vertices[at]] = division.parts[side[_FIRST_PART]]
            counters[_DEPTH] -= 1
        elif side[_SIDES_BEGUN] == 2:
            counters[_DEPTH] -= 1
        elif side[_SIDES_BEGUN] == 1:
            _push(division, side)
        elif side[_TREES] >= patience.most or side[_CUTS] >= _CUTS_BEFORE_GOING_BACK:
            counters[_DEPTH] = max(0, counters[_DEPTH] - 1)
            earlier = division.stack[counters[_DEPTH]]
            earlier[_SIDES_BEGUN] = earlier[_TREES] = 0
            earlier[_CUTS] = earlier[_CUTS] + 1 if counters[_DEPTH] > 0 else 0
        else:
            if side[_TREES] == 0:
                _gather(graph, rules.group, division, region, side)
            counters[_WORK] += draw_summed_tree(graph, region, division.random) + 50
            _sum_bounds(rules, division, region, side)
            side[_TREES] += 1
            if _cut(rules, division, region, patience, side):
                _push(division, side)
    return bool(counters[_DEPTH] < 0)


@subroutine
def _push(division: _Division, side: Ints) -> None:
    """The half with fewer parts goes first: if it fails, less is lost."""
    division.counters[_DEPTH] += 1
    half = division.stack[division.counters[_DEPTH]]
    for at in range(len(half)):
        half[at] = side[at] if at <= _END_PART else 0
    if (2 * side[_MIDDLE_PART] <= side[_FIRST_PART] + side[_END_PART]) == (side[_SIDES_BEGUN] == 0):
        half[_END], half[_END_PART] = side[_MIDDLE], side[_MIDDLE_PART]
    else:
        half[_FIRST], half[_FIRST_PART] = side[_MIDDLE], side[_MIDDLE_PART]
    side[_SIDES_BEGUN] += 1


@inlined
def _gather(
    graph: WeightedGraph, group: Indices, division: _Division, region: Region, side: Ints
) -> None:
    size, edges = side[_END] - side[_FIRST], 0
    for place in range(size):
        vertex = division.vertices[side[_FIRST] + place]
        region.members[place], region.local[vertex] = vertex, place
    for across in range(2):
        region.counts[TIERS] = edges
        for place in range(size):
            vertex = region.members[place]
            for at in range(graph.start[vertex], graph.start[vertex + 1]):
                other = graph.neighbours[at]
                earlier = (
                    region.local[other] < place and region.members[region.local[other]] == other
                )
                if earlier and (group[other] != group[vertex]) == across:
                    region.ends[edges, 0], region.ends[edges, 1] = region.local[other], place
                    edges += 1
    region.counts[SIZE], region.counts[EDGES] = size, edges
    division.counters[_WORK] += 4 * edges + size


@inlined
def _sum_bounds(rules: _Rules, division: _Division, region: Region, side: Ints) -> None:
    """Put the parts in a random order, and add up their bounds from either end."""
    parts = division.parts[side[_FIRST_PART] : side[_END_PART]]
    for at in range(len(parts)):
        pick = at + below(division.random, len(parts) - at)
        parts[at], parts[pick] = parts[pick], parts[at]
        division.tokens[at + 1] = division.tokens[at] + rules.token[parts[at]]
    for end in range(2):
        least, most = division.least[end], division.most[end]
        for at in range(len(parts)):
            part = parts[len(parts) - 1 - at if end else at]
            for j in range(len(rules.per_unit)):
                # A sum beyond twice the total changes nothing, and could overflow.
                spare = 2 * region.sums[0, WEIGHT + j] - most[at, j]
                least[at + 1, j] = least[at, j] + rules.low[part, j]
                most[at + 1, j] = most[at, j] + min(rules.high[part, j], spare)


@inlined
def _cut(
    rules: _Rules, division: _Division, region: Region, patience: Patience, side: Ints
) -> bool:
    """Take a random cut of the tree that leaves slack for the cuts to come, if there is one."""
    size, count = region.counts[SIZE], side[_END_PART] - side[_FIRST_PART]
    wanted = min(1.0, _slack(rules, division, region, wide(0), count, wide(0)))
    wanted *= 0.7 * max(0.0, 1 - 2 * side[_TREES] / patience.most)
    best, top, taken = -1.0, wide(0), wide(0)
    for member in range(1, size):
        above = region.members[region.parent[member]]
        inside = rules.group[region.members[member]] == rules.group[above]
        if inside and side[_TREES] <= patience.whole:
            continue
        for share in range(1, min(count, region.sums[member, VERTICES] + 1)):
            if division.least[0, share, 0] > region.sums[member, WEIGHT]:
                break
            if (
                region.sums[member, WEIGHT] <= division.most[0, share, 0]
                and count - share <= size - region.sums[member, VERTICES]
                and region.sums[member, TOKEN] == division.tokens[share]
                and _slack(rules, division, region, member, share, wide(0)) >= wanted
                and _slack(rules, division, region, member, count - share, wide(1)) >= wanted
            ):
                appeal = uniform(division.random) + (not inside)
                if appeal > best:
                    best, top, taken = appeal, member, share
    if top == 0:
        return False
    choose_subtree(region, top)
    if side[_TREES] <= patience.strict and _shared(rules.group, division, region) > 1:
        return False
    side[_MIDDLE], side[_MIDDLE_PART] = side[_FIRST], side[_FIRST_PART] + taken
    last = side[_END]
    for member in range(size):
        if region.chosen[member]:
            division.vertices[side[_MIDDLE]] = region.members[member]
            side[_MIDDLE] += 1
        else:
            last -= 1
            division.vertices[last] = region.members[member]
    return True


@subroutine
def _slack(
    rules: _Rules, division: _Division, region: Region, top: int, count: int, rest: int
) -> float:
    """Of a subtree, or the rest, as so many parts: in mean vertices for each cut, or -1."""
    slack = 1.0 * count
    for j in range(len(rules.per_unit)):
        total = region.sums[top, WEIGHT + j]
        total = region.sums[0, WEIGHT + j] - total if rest else total
        least, most = division.least[rest, count, j], division.most[rest, count, j]
        if total < least or total > most:
            return -1.0
        if least > 0:
            slack = min(slack, (total - least) * rules.per_unit[j])
        if total > 0:
            slack = min(slack, (most - total) * rules.per_unit[j])
    return 1.0 if count == 1 else slack / (count - 1)


@inlined
def _shared(group: Indices, division: _Division, region: Region) -> int:
    """The number of groups on both sides of the chosen cut."""
    division.counters[_STAMP] += 3
    stamp, shared = division.counters[_STAMP], 0
    for member in range(region.counts[SIZE]):
        own, here = group[region.members[member]], wide(region.chosen[member])
        if division.seen[own] < stamp:
            division.seen[own] = stamp + here
        elif division.seen[own] == stamp + 1 - here:
            division.seen[own] = stamp + 2
            shared += 1
    return shared
