"""One question's graph, and the ways to make a first partition of it."""

from collections.abc import Generator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from evenpart.arrays import Indices, Ints, sum_by
from evenpart.engines.search import tuning
from evenpart.engines.search.allocation import Allocation
from evenpart.engines.search.coarsen import Level, levels_of
from evenpart.engines.search.connectors import connect, must_share
from evenpart.engines.search.growth import completed, main_pieces
from evenpart.engines.search.partition import Partition
from evenpart.engines.search.state import Penalties, WeightedGraph
from evenpart.engines.search.targets import Targets
from evenpart.problem.problem import Plan, Problem
from evenpart.problem.rules import Ties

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
        self.problem, self.rng, self._clip = problem, rng, clip
        weights, self._total = problem.weights, problem.total
        only_low = clip & (problem.high == problem.total) & (problem.low > 0)
        if problem.roles is None and only_low.any():
            weights = np.where(only_low, np.minimum(weights, problem.low), weights)
            self._total = weights.sum(axis=0)
        self.tie = must_share(problem)
        # Whether a spanning tree may be cut anywhere.
        self.unfettered = problem.roles is None and self.tie is None
        start, neighbours, _ = problem.adjacency
        self.graph = WeightedGraph(start, neighbours, problem.arc_cost, weights, self._tokens())
        self.allocation = Allocation(problem, weights, self._total, rng)

    def targets(self, parts: int) -> Targets:
        return Targets(*self.problem.windows(parts), self._total)

    def inside(self, vertices: Ints, parts: Ints) -> "Starts":
        return Starts(self.problem.inside(vertices, parts), self._clip, self.rng)

    def is_roomy(self, parts: int) -> bool:
        return self.problem.n >= tuning.ROOMY * parts

    def is_narrow(self, targets: Targets) -> bool:
        """Whether parts have to be made valid one after another."""
        odds = targets.windows_per_vertex(self.problem.n)
        return self.is_roomy(targets.parts) and tuning.NARROW < odds < tuning.TOO_NARROW

    def partition(self, labels: Indices, penalties: Penalties) -> Partition:
        return Partition(self.graph, labels, penalties, self.rng)

    def ragged(self, targets: Targets, penalties: Penalties) -> Building:
        """Split each component along random spanning trees, or grow parts that have rules."""
        if not self.unfettered:
            return self.partition((yield from self.grown(targets)), penalties)
        partition = self.partition(self.problem.components[1], penalties)
        yield from partition.split(self.allocation.of_components(targets.parts))
        return partition

    def compact(self, targets: Targets, penalties: Penalties, chunks_per_part: float) -> Building:
        """Divide a coarsened graph, and anneal the borders on the way back to the vertices."""
        if self.unfettered:
            labels, quota = self.problem.components[1], self.allocation.of_components(targets.parts)
        else:
            labels, quota = (yield from self.grown(targets)), np.ones(targets.parts, np.int64)
        levels, labels = yield from self.coarsened(labels, quota, targets, chunks_per_part)

        def loose(level: Level) -> Penalties:
            return targets.penalties(len(level.size), pull=1.0, leeway=0.5)

        partition = Partition(levels[-1].graph, labels, loose(levels[-1]), self.rng)
        yield from partition.split(quota)
        sweeps = min(tuning.COARSEST.sweeps, 20 + _COARSEST_MOVES // len(labels))
        yield from partition.anneal(replace(tuning.COARSEST, sweeps=sweeps))
        for coarser, level in pairwise(reversed(levels)):
            partition = partition.refined(level.graph, coarser.chunk, loose(level))
            large = len(level.size) > _LARGE_LEVEL
            yield from partition.anneal(tuning.REFINING_LARGE if large else tuning.REFINING)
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
        labels, tie = np.where(labels < targets.parts, labels, np.int32(-1)), self.tie
        if tie is not None and (roles := self.problem.roles) is not None:
            labels = np.where(roles.held >= 0, roles.held, labels)
            body, tie = main_pieces(self.problem, labels, None, targets.parts), tie.copy()
            # What a part holds apart from its body is joined to that, and does not take its place.
            strays = np.unique(roles.held[(roles.held >= 0) & (body < 0)])
            for part in strays.tolist():
                tie[self.rng.permutation(np.flatnonzero((body == part) & (tie < 0)))[:1]] = part
            all_there = np.bincount(body + 1, minlength=targets.parts + 1)[1:].all()
            if all_there and len(strays) == 0 and self.problem.rule(Ties) is None:
                tie = None
        return (yield from self._completed(targets, labels, None, tie))

    def grown(
        self, targets: Targets, labels: Indices | None = None, anew: Ints | None = None
    ) -> Labelling:
        """Complete partial labels, after clearing the parts in `anew`."""
        return self._completed(targets, labels, anew, self.tie)

    def _completed(
        self, targets: Targets, labels: Indices | None, anew: Ints | None, tie: Indices | None
    ) -> Labelling:
        """The vertices that share a number in `tie` are joined by paths first."""
        nothing, rng = np.full(self.problem.n, -1, np.int32), self.rng
        labels = nothing if labels is None else labels
        resting = np.zeros(targets.parts + 1, np.bool_)
        if anew is not None:
            resting[:-1], resting[anew] = True, False
        for _ in range(_GROWINGS):
            problem, graph, chunk = self.problem, self.graph, np.arange(len(labels), dtype=np.int32)
            if tie is not None and np.bincount(tie + 1)[1:].max() > 1:
                joined = yield from connect(problem, graph, tie, labels, rng)
                if joined is None:
                    yield 50_000.0
                    continue
                problem, chunk = problem.contracted(joined, int(joined.max()) + 1), joined
                start, neighbours, _ = problem.adjacency
                graph = graph._replace(start=start, neighbours=neighbours)
            seeds, held = np.empty(problem.n, np.int32), np.zeros(problem.n, np.bool_)
            seeds[chunk] = labels if anew is None else np.where(resting[labels], labels, -1)
            if self.problem.roles is not None:
                holds = np.flatnonzero(self.problem.roles.held >= 0)
                seeds[chunk[holds]], held[chunk[holds]] = self.problem.roles.held[holds], True
            whole = completed(problem, graph, seeds, held, targets.loads, resting[:-1], rng)
            yield 40_000.0 + 30 * len(labels)
            if whole is not None:
                return whole[chunk]
            labels, tie = np.where(labels == rng.integers(targets.parts), nothing, labels), self.tie
        raise NoStart

    def coarsened(
        self, labels: Indices, quota: Ints | int, targets: Targets, chunks_per_part: float
    ) -> Generator[float, None, tuple[list[Level], Indices]]:
        """The levels, finest first, and the labels of the last. Each label keeps its quota."""
        heaviest = (targets.total / targets.parts * min(1, 3 / chunks_per_part)).astype(np.int64)
        enough = 1.4 * chunks_per_part * targets.parts
        return levels_of(self.graph, labels, heaviest, enough, quota, self.rng)

    def _tokens(self) -> Ints:
        if self.tie is None:
            return np.zeros(0, np.int64)
        tokens = self.rng.integers(1, 2**36, self.problem.n) * (self.tie >= 0)
        if (tied := self.problem.rule(Ties)) is not None:
            ties, firsts = np.unique(tied.number, return_index=True)
            sums = sum_by(tied.number + 1, tokens, int(ties[-1]) + 2)
            free = ties >= 0
            if self.problem.roles is not None:
                free &= self.problem.roles.held[firsts] < 0
            tokens[firsts[free]] -= sums[ties[free] + 1]
        return tokens
