"""One question's graph, and the ways to make a first partition of it."""

from collections.abc import Generator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from evenpart.engines.search import schedules
from evenpart.engines.search.allocation import Allocation
from evenpart.engines.search.coarsen import Level, coarsen
from evenpart.engines.search.connectors import connect, must_share
from evenpart.engines.search.growth import completed
from evenpart.engines.search.partition import Partition
from evenpart.engines.search.state import Penalties, WeightedGraph
from evenpart.engines.search.targets import Targets
from evenpart.model.arrays import Indices, Ints, sum_by
from evenpart.model.problem import Plan, Problem
from evenpart.model.rules import Ties

Building = Generator[float, None, Partition]
Labelling = Generator[float, None, Indices]
_COARSEST_MOVES = 3_000_000
_LARGE_LEVEL = 50_000
_GROWINGS = 10


class NoStart(Exception):
    """No partition was found that keeps all ties and holds. There may be none."""


class Starts:
    def __init__(self, problem: Problem, clip: bool, rng: np.random.Generator) -> None:
        """With `clip`, a weight that has only a lower bound counts for no more than that bound."""
        self.problem, self.rng = problem, rng
        weights, self._total = problem.weights, problem.total
        only_low = clip & (problem.high == problem.total) & (problem.low > 0)
        if problem.roles is None and only_low.any():
            weights = np.where(only_low, np.minimum(weights, problem.low), weights)
            self._total = weights.sum(axis=0)
        self._tie = must_share(problem)
        self.unfettered = (
            problem.roles is None and self._tie is None
        )  # any tree may be cut anywhere
        self.graph = WeightedGraph(
            *problem.adjacency[:2], problem.arc_cost, weights, self._tokens()
        )
        self.allocation = Allocation(problem, weights, self._total, rng)

    def targets(self, parts: int) -> Targets:
        return Targets(*self.problem.windows(parts), self._total)

    def partition(self, labels: Indices, penalties: Penalties) -> Partition:
        return Partition(self.graph, labels, penalties, self.rng)

    def ragged(self, targets: Targets, penalties: Penalties) -> Building:
        """Split each component along random spanning trees, or grow parts that have rules."""
        if not self.unfettered:
            return self.partition((yield from self.grown(targets)), penalties)
        partition = self.partition(self.problem.components[1], penalties)
        yield from partition.split(self.allocation.of_components(targets.parts))
        return partition

    def compact(self, targets: Targets, penalties: Penalties, clusters_per_part: float) -> Building:
        """Divide a coarsened graph, and anneal the borders on the way back to the vertices."""
        if self.unfettered:
            labels, quota = self.problem.components[1], self.allocation.of_components(targets.parts)
        else:
            labels, quota = (yield from self.grown(targets)), np.ones(targets.parts, np.int64)
        levels, labels = yield from self.coarsened(labels, quota, targets, clusters_per_part)

        def loose(level: Level) -> Penalties:
            return targets.penalties(len(level.size), pull=1.0, charge=0.0, leeway=0.5)

        partition = Partition(levels[-1].graph, labels, loose(levels[-1]), self.rng)
        yield from partition.split(quota)
        sweeps = min(schedules.COARSEST.sweeps, 20 + _COARSEST_MOVES // len(labels))
        yield from partition.anneal(replace(schedules.COARSEST, sweeps=sweeps))
        for coarser, level in pairwise(reversed(levels)):
            partition = partition.refined(level.graph, coarser.cluster, loose(level))
            large = len(level.size) > _LARGE_LEVEL
            yield from partition.anneal(schedules.REFINING_LARGE if large else schedules.REFINING)
        return Partition(self.graph, partition.labels, penalties, self.rng, partition.cut)

    def resized(self, plan: Plan, targets: Targets, penalties: Penalties) -> Building:
        """Split the heaviest parts of a plan, or merge the lightest. It may fall short."""
        change = targets.parts - plan.parts
        labels = self.allocation.merged(plan, -change) if change < 0 else plan.labels
        if (room := int(labels.max()) + 1) > targets.parts:
            alike = np.zeros(room, np.int64)
            low, high, middle = penalties.low[alike], penalties.high[alike], penalties.middle[alike]
            penalties = penalties._replace(low=low, high=high, middle=middle)
        partition = self.partition(labels, penalties)
        if change > 0:
            yield from partition.split(self.allocation.splits(plan, change))
        yield 10.0 * len(labels)
        return partition

    def from_start(self, targets: Targets) -> Labelling:
        """The user's plan, made whole and connected. If it has too many parts, light ones go."""
        labels = self.problem.start
        assert labels is not None
        if self.problem.roles is None and labels.max() >= targets.parts:
            kept = self.allocation.heaviest(labels, targets.parts)
            renumbered = np.full(labels.max() + 2, -1, np.int32)
            renumbered[kept] = np.arange(len(kept))
            labels = renumbered[labels]
        return (
            yield from self.grown(targets, np.where(labels < targets.parts, labels, np.int32(-1)))
        )

    def grown(
        self, targets: Targets, labels: Indices | None = None, anew: Ints | None = None
    ) -> Labelling:
        """Complete partial labels, after clearing the parts in `anew`."""
        nothing, rng = np.full(self.problem.n, -1, np.int32), self.rng
        labels = nothing if labels is None else labels
        resting = np.zeros(targets.parts + 1, np.bool_)
        if anew is not None:
            resting[:-1], resting[anew] = True, False
        for _ in range(_GROWINGS):
            problem, graph, cluster = (
                self.problem,
                self.graph,
                np.arange(len(labels), dtype=np.int32),
            )
            if self._tie is not None and np.bincount(self._tie + 1)[1:].max() > 1:
                joined = yield from connect(problem, graph, labels, rng)
                if joined is None:
                    yield 50_000.0
                    continue
                problem, cluster = problem.contracted(joined, int(joined.max()) + 1), joined
                graph = graph._replace(
                    start=problem.adjacency.start, neighbours=problem.adjacency.neighbours
                )
            seeds, held = np.empty(problem.n, np.int32), np.zeros(problem.n, np.bool_)
            seeds[cluster] = labels if anew is None else np.where(resting[labels], labels, -1)
            if self.problem.roles is not None:
                holds = np.flatnonzero(self.problem.roles.held >= 0)
                seeds[cluster[holds]], held[cluster[holds]] = self.problem.roles.held[holds], True
            whole = completed(problem, graph, seeds, held, targets.loads, resting[:-1], rng)
            yield 40_000.0 + 30 * len(labels)
            if whole is not None:
                return whole[cluster]
            labels = np.where(labels == rng.integers(targets.parts), nothing, labels)
        raise NoStart

    def coarsened(
        self, labels: Indices, quota: Ints, targets: Targets, clusters_per_part: float
    ) -> Generator[float, None, tuple[list[Level], Indices]]:
        """The levels, finest first, and the labels of the last. Each label keeps its quota."""
        levels = [Level(self.graph, np.ones(self.problem.n, np.int32), np.empty(0, np.int32))]
        heaviest = (targets.total / targets.parts * min(1, 3 / clusters_per_part)).astype(np.int64)
        while len(labels) > 1.4 * clusters_per_part * targets.parts:
            level = coarsen(levels[-1].graph, levels[-1].size, heaviest, labels, self.rng)
            yield 6.0 * len(labels)
            coarser = np.zeros(len(level.size), np.int32)
            coarser[level.cluster] = labels
            if len(coarser) > 0.9 * len(labels) or (np.bincount(coarser) < quota).any():
                break
            levels.append(level)
            labels = coarser
        return levels, labels

    def _tokens(self) -> Ints:
        if self._tie is None:
            return np.zeros(0, np.int64)
        tokens = self.rng.integers(1, 2**36, self.problem.n) * (self._tie >= 0)
        if (tied := self.problem.rule(Ties)) is not None:
            ties, firsts = np.unique(tied.number, return_index=True)
            sums = sum_by(tied.number + 1, tokens, int(ties[-1]) + 2)
            free = ties >= 0
            if self.problem.roles is not None:
                free &= self.problem.roles.held[firsts] < 0
            tokens[firsts[free]] -= sums[ties[free] + 1]
        return tokens
