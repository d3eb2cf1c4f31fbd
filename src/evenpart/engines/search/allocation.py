"""Decide where parts go: how many to each component, and which to split, merge or redraw."""

from functools import cached_property

import numpy as np

from evenpart.arrays import Floats, Indices, Ints, borders, sum_by
from evenpart.engines.search.coarsen import by_chunk
from evenpart.problem.counts import capacity_of
from evenpart.problem.problem import Plan, Problem


class Allocation:
    """Every choice stays within what counting allows each component."""

    def __init__(
        self, problem: Problem, weights: Ints, total: Ints, rng: np.random.Generator
    ) -> None:
        self._problem, self._weights, self._total, self._rng = problem, weights, total, rng

    def of_components(self, parts: int) -> Ints:
        """By Sainte-Lague's rule."""
        count, component = self._problem.components
        if count == 1:
            return np.array([parts])
        fewest, most = self._capacity
        load = self._load(component, count)
        bidder = np.repeat(np.arange(count), most - fewest)
        seat = _rank_in_run(bidder) + fewest[bidder]
        winners = bidder[np.argsort(-load[bidder] / (seat + 0.5))[: parts - fewest.sum()]]
        return fewest + np.bincount(winners, minlength=count)

    def splits(self, plan: Plan, wanted: int) -> Ints:
        """For each part, 2 if it is to be split, else 1."""
        homes, divisible = self._homes(plan), np.flatnonzero(np.bincount(plan.labels) > 1)
        load = self._load(plan.labels, plan.parts)
        by_home = divisible[np.lexsort((-load[divisible], homes[divisible]))]
        room = self._capacity[1] - np.bincount(homes)
        allowed = by_home[_rank_in_run(homes[by_home]) < room[homes[by_home]]]
        quota = np.ones(plan.parts, np.int64)
        quota[allowed[np.argsort(-load[allowed])[:wanted]]] = 2
        return quota

    def heaviest(self, labels: Indices, parts: int) -> Ints:
        """The labels with the most load, in order. -1 is no label."""
        return np.sort(np.argsort(-self._load(labels + 1, int(labels.max()) + 2)[1:])[:parts])

    def neighbourhood(self, plan: Plan, size: int, edges: Indices | None = None) -> Ints:
        """Up to `size` parts that touch, favouring long borders; if possible, along these edges."""
        pairs = borders(plan.labels, self._problem.edges if edges is None else edges)
        if len(pairs) == 0:
            return np.arange(plan.parts) if edges is None else self.neighbourhood(plan, size)
        chosen = np.zeros(plan.parts, np.bool_)
        chosen[pairs[self._rng.integers(len(pairs))]] = True
        while (missing := size - np.count_nonzero(chosen)) > 0:
            around = pairs[chosen[pairs[:, 0]] != chosen[pairs[:, 1]]]
            if len(around) == 0:
                break
            chosen[around[self._rng.integers(len(around), size=(missing + 3) // 4)]] = True
        return np.flatnonzero(chosen)

    def merged(self, plan: Plan, wanted: int) -> Indices:
        """The labels after merging light pairs of neighbours."""
        pairs = borders(plan.labels, self._problem.edges)
        load, homes = self._load(plan.labels, plan.parts), self._homes(plan)
        room = np.bincount(homes) - self._capacity[0]
        pairs = pairs[room[homes[pairs[:, 0]]] > 0]
        into, taken = np.arange(plan.parts), set[int]()
        for a, b in pairs[np.argsort(load[pairs].sum(axis=1))[: 10 * wanted]].tolist():
            if len(taken) < 2 * wanted and a not in taken and b not in taken and room[homes[a]] > 0:
                into[b] = a
                taken |= {a, b}
                room[homes[a]] -= 1
        return np.unique(into, return_inverse=True)[1].astype(np.int32)[plan.labels]

    @cached_property
    def _capacity(self) -> tuple[Ints, Ints]:
        return capacity_of(self._problem).overall()

    def _homes(self, plan: Plan) -> Indices:
        """The component of each part."""
        return by_chunk(plan.labels, self._problem.components[1])

    def _load(self, group: Indices, groups: int) -> Floats:
        """Each group's share of all weights, with noise so that a retry chooses otherwise."""
        share = (sum_by(group, self._weights, groups) / np.maximum(self._total, 1)).sum(axis=1)
        noise = self._rng.normal(0, 0.5 * self._rng.random() ** 2, groups)
        return (share + 1e-12) * np.exp(noise)


def _rank_in_run(ascending: Ints | Indices) -> Ints:
    return np.arange(len(ascending)) - np.searchsorted(ascending, ascending)


def leaves_first(pairs: Indices, count: int, parts: Ints | None) -> list[tuple[int, int, Ints]]:
    """Take apart a spanning forest of these parts, or all, that follows their longest borders.

    Each step has a part, its neighbour in the forest, and all that remain of its tree. `pairs` has
    the two parts at each edge of a border.
    """
    chosen = np.arange(count) if parts is None else parts
    place = np.full(count, -1)
    place[chosen] = np.arange(len(chosen))
    ends = place[pairs][(place[pairs] >= 0).all(axis=1)]
    length = np.zeros((len(chosen), len(chosen)))
    np.add.at(length, (ends.ravel(), ends[:, ::-1].ravel()), 1)
    longest, partner = np.zeros(len(chosen)), np.zeros(len(chosen), np.int64)
    steps, tree = [], list[int]()
    for _ in chosen:
        if longest[at := int(longest.argmax())] > 0:
            steps.append((int(chosen[at]), int(chosen[partner[at]]), chosen[tree]))
        else:
            tree = []
        tree.append(at)
        longest[at], length[:, at] = -1, -1
        partner[length[at] > longest] = at
        longest = np.maximum(longest, length[at])
    return steps[::-1]
