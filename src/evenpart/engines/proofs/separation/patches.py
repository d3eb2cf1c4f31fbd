"""Better plans: hold all of a plan but a patch where it is, and solve the rest again."""

from collections.abc import Generator

import numpy as np

from evenpart.arrays import Indices, Ints, is_cut
from evenpart.engines.proofs.separation.branching import Branching
from evenpart.engines.turns import capped
from evenpart.engines.ways import shortest_ways
from evenpart.problem.problem import Problem

# Patches grow by this factor while they are solved within this effort, and otherwise shrink.
_FIRST_SIZE, _GROWTH, _EFFORT = 100.0, 1.15, 3e6


class Patches:
    """A patch lies where the plan and the cores differ, or along a border in two or three parts."""

    def __init__(self, problem: Problem, held: Indices) -> None:
        self._problem, self._held, self._rng = problem, held, np.random.default_rng(0)
        self._sizes = [_FIRST_SIZE, _FIRST_SIZE]  # of each kind
        self.spent = 0.0

    def redraw(
        self, labels: Indices, cut: int, cores: Indices
    ) -> Generator[float, None, Indices | None]:
        """Returns connected parts with a smaller cut, if it finds any."""
        problem, rng = self._problem, self._rng
        differing = np.flatnonzero((cores >= 0) & (cores != labels))
        by_cores = len(differing) > 0 and rng.random() < 0.5
        near = self._by_distance(differing) if by_cores else self._along_a_border(labels)
        held = labels.copy()
        held[near[: int(self._sizes[by_cores]) + by_cores * len(differing)]] = -1
        held = np.maximum(held, self._held)
        for part in np.setdiff1d(labels, held):
            held[rng.choice(np.flatnonzero(labels == part))] = part
        branching = Branching(problem, held, cut)
        for effort in capped(branching.explore(), _EFFORT):
            self.spent += effort
            yield effort
        factor = _GROWTH if branching.floor >= branching.ceiling else 1 / _GROWTH
        self._sizes[by_cores] = min(self._sizes[by_cores] * factor, problem.n)
        return branching.found

    def _along_a_border(self, labels: Indices) -> Ints:
        edges = self._problem.edges
        near = self._by_distance(self._rng.choice(edges[is_cut(labels, edges)]))
        firsts = np.sort(np.unique(labels[near], return_index=True)[1])
        return near[np.isin(labels[near], labels[near[firsts[: self._rng.integers(2, 4)]]])]

    def _by_distance(self, sources: Ints) -> Ints:
        """All the vertices, roughly the nearest first."""
        graph = self._problem.adjacency
        lengths = self._rng.lognormal(0, 0.5, len(self._problem.edges))[graph.edge]
        ways = shortest_ways(graph, lengths, indices=sources, min_only=True)
        return np.argsort(ways, kind="stable")
