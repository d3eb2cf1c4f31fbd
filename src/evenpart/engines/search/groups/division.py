"""Divide a connected region into given parts, by halving it again and again.

Each cut splits at most its share of the groups that may be split, so s parts can do with s - 1
splits of each kind. A side that will not divide sends the search back to the cut before.
"""

from collections.abc import Generator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Indices, Ints
from evenpart.engines.search import tuning
from evenpart.engines.search.groups.halving import Halver, Halving, on_both_sides
from evenpart.engines.search.groups.pieces import groupings_of
from evenpart.engines.search.groups.tree_cuts import TreeCutter
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import Starts
from evenpart.engines.search.targets import Targets, sum_up_to
from evenpart.engines.ways import shortest_ways


class _Division(NamedTuple):
    labels: Indices
    targets: Targets
    strict: bool


class Divider:
    def __init__(self, starts: Starts, groupings: Sequence[Indices], quick: bool = False) -> None:
        """The groupings have no blanks, and the one with the largest groups is the first.

        If `quick`, a `TreeCutter` has the first tries at each cut.
        """
        self._cutter = TreeCutter(starts, groupings[0]) if quick else None
        self._starts, self._rng, self._halver = starts, starts.rng, Halver(starts.graph, starts.rng)
        self._groups, first = np.empty((len(groupings), starts.problem.n), np.int32), 0
        for row, group in zip(self._groups, groupings, strict=True):
            row[:] = np.where(np.bincount(group)[group] > 1, first + group, -1)
            first += int(group.max()) + 1

    def divide(
        self,
        labels: Indices,
        vertices: Ints,
        parts: Ints,
        targets: Targets,
        allowed: Ints,
        strict: bool = True,
    ) -> Generator[float, None, bool]:
        """Label the vertices anew, with so many splits, or else with one for each cut.

        Unless `strict`, groups in pieces may add more. False if that takes too long.
        """
        effort = tuning.DIVIDING_EFFORT * len(parts)
        effort += tuning.DIVIDING_EFFORT_PER_VERTEX * len(vertices) * len(parts).bit_length()
        effort *= 1 + len(allowed)
        if self._starts.is_narrow(targets):
            allowed = np.maximum(allowed, len(parts) - 1)
        division = _Division(labels, targets, strict)
        work = self._divide(division, vertices.astype(np.int32), parts, allowed)
        while effort > 0:
            try:
                spent = next(work)
            except StopIteration as end:
                return bool(end.value)
            effort -= spent
            yield spent
        return False

    def shift(
        self, labels: Indices, pair: Ints, targets: Targets, allowed: Ints
    ) -> Generator[float, None, bool]:
        """Redraw the border of two parts near where it is, perhaps through other groups."""
        vertices = np.flatnonzero((labels == pair[0]) | (labels == pair[1])).astype(np.int32)
        task = self._task(vertices, [pair[:1], pair[1:]], targets, allowed)._replace(
            hint=(labels[vertices] == pair[1]).astype(np.int32),
            kept=int(self._rng.integers(len(allowed) + 1)),
        )
        if (sides := (yield from self._halver.halve(task))) is not None:
            labels[vertices] = pair[sides]
        return sides is not None

    @cached_property
    def inner_edges(self) -> Indices:
        """Those within a group of every grouping. A border along one costs no further split."""
        edges = self._starts.problem.edges
        for row in self._groups:
            tails, heads = row[edges.T]
            edges = edges[(tails == heads) | (tails < 0) | (heads < 0)]
        return edges

    def in_whole_groups(self, labels: Indices) -> Flags:
        """The vertices that cannot move alone without a further split."""
        whole = np.zeros(len(labels), np.bool_)
        for row in self._groups:
            example = np.zeros(row.max() + 2, np.int32)
            example[row] = labels
            split = np.zeros(len(example), np.bool_)
            split[row[example[row] != labels]] = split[-1] = True
            whole |= ~split[row]
        return whole

    def splits_within(self, vertices: Ints, labels: Indices) -> Ints:
        """For each grouping, the splits that would go if these vertices were one part."""
        own, span = labels[vertices], np.int64(labels.max()) + 1
        met = (np.unique((row * span + own)[row >= 0]) // span for row in self._groups[:, vertices])
        return np.array([np.count_nonzero(np.diff(groups) == 0) for groups in met], np.int64)

    def _divide(
        self, division: _Division, vertices: Indices, parts: Ints, allowed: Ints
    ) -> Generator[float, None, bool]:
        cuts, dead_ends = len(parts) - 1, 0
        if cuts == 0 or len(vertices) <= cuts:
            division.labels[vertices] = parts[0]
            return cuts == 0
        # A cut that splits nothing is tried first, as it is easiest while the region is large.
        allowance = (allowed >= cuts) + self._rng.binomial((allowed - cuts).clip(0), 1 / cuts)
        allowances = [allowance] * tuning.WHOLE_TRIES * (0 in allowance)
        allowances += [allowance.clip(1)] * tuning.HALVING_TRIES
        for attempt, allowance in enumerate(allowances):
            found = None
            if self._cutter is not None and attempt < tuning.TREE_TRIES:
                found = yield from self._cutter.cut(vertices, len(parts), division.targets)
            if found is None:
                halves = self._halves(parts, vertices)
                task = self._task(vertices, halves, division.targets, allowance)
                if (sides := (yield from self._halver.halve(task))) is None:
                    continue
            else:
                halves, sides = np.split(parts, found[:1]), found[1]
            groups = self._groups[:, vertices]
            split = (np.unique(row[on_both_sides(row, sides)]) for row in groups)
            spent = np.array(list(map(len, split)), np.int64)
            if division.strict and (spent > allowance).any():
                continue
            left = np.maximum(allowed - spent, np.minimum(allowed, cuts) - 1).clip(0)
            first = left * (len(halves[0]) - 1) // max(1, cuts - 1)
            for side, own in enumerate((first, left - first)):
                inside = vertices[sides == side]
                if not (yield from self._divide(division, inside, halves[side], own)):
                    break
            else:
                return True
            if (dead_ends := dead_ends + 1) == tuning.DEAD_ENDS:
                break
        return False

    def _halves(self, parts: Ints, vertices: Indices) -> list[Ints]:
        """The fewer parts come first: if they fail, less is lost."""
        rng, problem, count = self._rng, self._starts.problem, len(parts)
        roles, place = problem.roles, rng.random(count)
        if roles is not None and len(holds := vertices[roles.held[vertices] >= 0]) and count > 2:
            # Parts whose holds lie near each other go together.
            holders, first = np.unique(roles.held[holds], return_index=True)
            steps = shortest_ways(problem.adjacency, indices=rng.choice(vertices))
            rank = np.argsort(np.argsort(steps[holds[first]]))
            order = np.argsort(parts)
            held = order[np.searchsorted(parts[order], holders)]
            place[held] = np.sort(place[held])[rank]
        fewer = int(rng.integers(max(1, count // 4), count // 2 + 1))
        return np.split(parts[np.argsort(place)], [fewer])

    def _task(
        self, vertices: Indices, halves: list[Ints], targets: Targets, allowed: Ints
    ) -> Halving:
        tie, roles = self._starts.tie, self._starts.problem.roles
        if tie is not None:
            holders = 0 if roles is None else targets.parts
            side = 2 + np.arange(max(holders, tie.max() + 1) + 1, dtype=np.int32)
            side[-1] = -1
            if holders:
                side[halves[0]], side[halves[1]] = 0, 1
            tie = side[tie[vertices]] if (tie[vertices] >= 0).any() else None
        total = self._starts.graph.weights[vertices].sum(axis=0)
        windows = _windows(targets, halves, total)
        return Halving(vertices, self._groups[:, vertices], allowed, windows, tie)


def divided_whole(searcher: Searcher, targets: Targets) -> Generator[float, None, Indices | None]:
    """A first plan of a connected graph, which splits few of the groups that will matter later."""
    groupings = [each.vertex_group for each in groupings_of(searcher.to_come)]
    divider, labels = Divider(searcher.starts, groupings), np.empty(searcher.problem.n, np.int32)
    vertices, parts = np.arange(len(labels)), np.arange(targets.parts)
    allowed = np.full(len(groupings), targets.parts - 1)
    for strict in (True, False):
        if (yield from divider.divide(labels, vertices, parts, targets, allowed, strict)):
            return labels
    return None


def _windows(targets: Targets, halves: list[Ints], total: Ints) -> Targets:
    """A side of several parts keeps some of their slack for the cuts to come."""
    low = np.array([sum_up_to(total, targets.low[half]) for half in halves])
    high = np.array([sum_up_to(total, targets.high[half]) for half in halves])
    middle = Targets(low, high, total).middle
    kept = np.array([[tuning.SLACK_KEPT * (len(half) > 1)] for half in halves])
    inner_low = low + (kept * np.maximum(middle - low, 0)).astype(np.int64)
    inner_high = high - (kept * np.maximum(high - middle, 0)).astype(np.int64)
    return Targets(inner_low, inner_high, total)
