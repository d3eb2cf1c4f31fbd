"""One question's graph, and the ways to begin a draft on it."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from evenpart.model.arrays import Indices, Ints
from evenpart.model.problem import Plan, Problem
from evenpart.search import settings
from evenpart.search.coarsen import Level, coarsen
from evenpart.search.draft import Draft
from evenpart.search.settings import Target
from evenpart.search.shares import Shares
from evenpart.search.state import Aim, Terrain

Drafting = Generator[float, None, Draft]
_COARSEST_MOVES = 3_000_000


class Site:
    def __init__(self, problem: Problem, costs: Ints, clip: bool, rng: np.random.Generator) -> None:
        """With `clip`, a weight that has only a lower bound counts for no more than that bound."""
        self.problem, self.rng = problem, rng
        weights, self._total = problem.weights, problem.total
        only_low = clip & (problem.high == problem.total) & (problem.low > 0)
        if only_low.any():
            weights = np.where(only_low, np.minimum(weights, problem.low), weights)
            self._total = weights.sum(axis=0)
        self.terrain = Terrain(
            problem.adjacency.start, problem.adjacency.neighbours, costs, weights
        )
        self.shares = Shares(problem, weights, self._total, rng)

    def target(self, parts: int) -> Target:
        return Target(parts, self.problem.low, self.problem.high, self._total)

    def draft(self, labels: Indices, target: Target, aim: Aim) -> Draft:
        return Draft(self.terrain, labels, target.parts, aim, self.rng)

    def ragged(self, target: Target, aim: Aim) -> Drafting:
        """Split each component along random spanning trees."""
        draft = self.draft(self.problem.components[1], target, aim)
        yield from draft.split(self.shares.of_components(target.parts))
        return draft

    def compact(self, target: Target, aim: Aim, clusters_per_part: float) -> Drafting:
        """Split a coarsened graph, and anneal the borders on the way back to the vertices."""
        quota = self.shares.of_components(target.parts)
        levels, labels = yield from self._coarsened(target, quota, clusters_per_part)
        for level in reversed(levels):
            loose = target.aim(len(labels), pull=1.0, charge=0.0, leeway=0.5)
            draft = Draft(level.terrain, labels, target.parts, loose, self.rng)
            schedule = settings.REFINING
            if level is levels[-1]:
                yield from draft.split(quota)
                sweeps = min(settings.COARSEST.sweeps, 20 + _COARSEST_MOVES // len(labels))
                schedule = replace(settings.COARSEST, sweeps=sweeps)
            yield from draft.anneal(schedule)
            labels = draft.labels if level is levels[0] else draft.labels[level.cluster]
        return self.draft(labels, target, aim)

    def resized(self, plan: Plan, target: Target, aim: Aim) -> Drafting:
        """Split the heaviest parts of a plan, or merge the lightest. It may fall short."""
        change = target.parts - plan.parts
        labels = self.shares.merged(plan, -change) if change < 0 else plan.labels
        draft = Draft(self.terrain, labels, max(target.parts, plan.parts), aim, self.rng)
        if change > 0:
            yield from draft.split(self.shares.splits(plan, change))
        yield 10.0 * len(labels)
        return draft

    def _coarsened(
        self, target: Target, quota: Ints, clusters_per_part: float
    ) -> Generator[float, None, tuple[list[Level], Indices]]:
        """The levels, finest first, and the component of each vertex of the last."""
        levels = [Level(self.terrain, np.ones(self.problem.n, np.int32), np.empty(0, np.int32))]
        component = self.problem.components[1]
        heaviest = (target.total / target.parts * min(1, 3 / clusters_per_part)).astype(np.int64)
        while len(component) > 1.4 * clusters_per_part * target.parts:
            level = coarsen(levels[-1].terrain, levels[-1].size, heaviest, self.rng)
            yield 6.0 * len(component)
            coarser = np.zeros(len(level.size), np.int32)
            coarser[level.cluster] = component
            if len(coarser) > 0.9 * len(component) or (np.bincount(coarser) < quota).any():
                break
            levels.append(level)
            component = coarser
        return levels, component
