"""Cut a region along a random tree that spans each group first, so that one at most is split.

It is far quicker than halving, but leaves a ragged border and cannot hit a narrow window.
"""

from collections.abc import Generator

import numpy as np

from evenpart.arrays import Floats2D, Indices
from evenpart.engines.search import tuning
from evenpart.engines.search.starts import Starts
from evenpart.engines.search.state import WeightedGraph
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.trees import WEIGHT, draw_summed_tree
from evenpart.kernels.jit import inlined, kernel, wide
from evenpart.kernels.randomness import RandomState, new_random_state, uniform
from evenpart.kernels.trees import SIZE, TIERS, Region, choose_subtree, empty_region

_LOW, _MEAN, _HIGH = range(3)
_KEPT = tuning.SLACK_KEPT


class TreeCutter:
    """For parts that are alike, and hold nothing."""

    def __init__(self, starts: Starts, group: Indices) -> None:
        self._graph, self._random = starts.graph, new_random_state(starts.rng)
        edges = starts.problem.edges
        across = group[edges[:, 0]] != group[edges[:, 1]]
        self._tiers = edges[~across], edges[across]
        n, q = starts.graph.weights.shape
        self._region = empty_region(n, len(edges), WEIGHT + q, len(self._tiers))

    def cut(
        self, vertices: Indices, parts: int, targets: Targets
    ) -> Generator[float, None, tuple[int, Indices] | None]:
        """The number of parts on side 0, and each vertex's side."""
        region, size = self._region, len(vertices)
        place = np.full(len(self._graph.weights), -1, np.int32)
        place[vertices] = np.arange(size)
        ends = [(own := place[edges])[own.min(axis=1) >= 0] for edges in self._tiers]
        region.counts[SIZE], region.counts[TIERS:] = size, np.cumsum(list(map(len, ends)))
        region.members[:size], region.ends[: sum(map(len, ends))] = vertices, np.concatenate(ends)
        mean = self._graph.weights[vertices].sum(axis=0) / parts
        window = np.array([targets.low[0], mean, targets.high[0]], np.float64)
        yield 10_000.0 + 3 * len(place)
        for _ in range(tuning.TREE_ROUNDS):
            taken = _cut(self._graph, region, window, parts, self._random)
            yield 2_000.0 + 60 * size
            if taken:
                return taken, (~region.chosen[:size]).astype(np.int32)
        return None


@kernel
def _cut(
    graph: WeightedGraph, region: Region, window: Floats2D, parts: int, random: RandomState
) -> int:
    """Choose a subtree, if one of a few trees has any that fits. Returns its parts, or 0."""
    sums, main = region.sums, 0
    for j in range(window.shape[1]):
        if window[_MEAN, j] * window[_HIGH, main] > window[_MEAN, main] * window[_HIGH, j]:
            main = j
    for _ in range(4):
        draw_summed_tree(graph, region, random)
        best, top, taken = 0.0, wide(0), wide(0)
        for place in range(1, region.counts[SIZE]):
            own = wide(sums[place, WEIGHT + main] / max(window[_MEAN, main], 1e-9) + 0.5)
            fits = 0 < own < parts
            for j in range(window.shape[1]):
                inside, whole = sums[place, WEIGHT + j], sums[0, WEIGHT + j]
                fits = fits and _fits(window, j, inside, own)
                fits = fits and _fits(window, j, whole - inside, parts - own)
            appeal = min(own, parts - own) + uniform(random) if fits else 0.0
            if appeal > best:
                best, top, taken = appeal, place, own
        if taken:
            choose_subtree(region, top)
            return taken
    return wide(0)


@inlined
def _fits(window: Floats2D, j: int, total: int, parts: int) -> bool:
    """Several parts keep some of their slack for the cuts to come."""
    kept, mean = _KEPT * (parts > 1), window[_MEAN, j]
    low, high = window[_LOW, j], window[_HIGH, j]
    return parts * (low + kept * (mean - low)) <= total <= parts * (high - kept * (high - mean))
