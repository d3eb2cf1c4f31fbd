"""One question's graph, and the ways to begin a draft on it."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from evenpart.model.arrays import Indices, Ints, sum_by
from evenpart.model.counts import capacity_of
from evenpart.model.problem import Plan, Problem
from evenpart.search.anneal import Heat
from evenpart.search.coarsen import Level, coarsen
from evenpart.search.draft import Draft, Target, aim_at
from evenpart.search.state import Aim, Terrain

Drafting = Generator[float, None, Draft]
P = dict(lsweeps=30, lpull=1., lT0=0.6, lT1=0.15, ls0=0.1, ls1=1., lrise=1.05, lfall=.95, leeway=0.5, per=25, csweeps=300)


@dataclass(frozen=True)
class Schedule:
    """An annealing run. Temperatures are in mean edges, and so is the price of one mean vertex."""

    sweeps: int
    hot: float
    cold: float
    first_price: float
    last_price: float
    rise: float
    fall: float

    def heat(self, terrain: Terrain) -> Heat:
        sample = terrain.cost[:: 1 + len(terrain.cost) // 10_000]
        edge = max(float(sample.mean()), 1e-9) if len(sample) else 1.0
        cooling = (self.hot / self.cold) ** (1 / self.sweeps)
        tightening = cooling * (self.last_price / self.first_price) ** (1 / self.sweeps)
        per_cut, per_strain = 1 / (self.hot * edge), self.first_price / self.hot
        return Heat(per_cut, per_strain, cooling, tightening, self.rise, self.fall)


class Site:
    def __init__(self, problem: Problem, costs: Ints, clip: bool, rng: np.random.Generator) -> None:
        """With `clip`, a weight that has only a lower bound counts for no more than that bound."""
        self.problem, self.rng = problem, rng
        weights, self._total = problem.weights, problem.total
        only_low = clip & (problem.high == problem.total) & (problem.low > 0)
        if only_low.any():
            weights = np.where(only_low, np.minimum(weights, problem.low), weights)
            self._total = weights.sum(axis=0)
        self.terrain = Terrain(problem.adjacency.start, problem.adjacency.neighbours, costs, weights)
        self.two_sided = bool((problem.low > 0).any() and (problem.high < problem.total).any())
        self.mean_cost = max(float(costs[:100_000].mean()), 1e-9) if len(costs) else 1.0

    def target(self, parts: int) -> Target:
        return Target(parts, self.problem.low, self.problem.high, self._total)

    def draft(self, labels: Indices, target: Target, aim: Aim) -> Draft:
        return Draft(self.terrain, labels, target.parts, aim, self.rng)

    def ragged(self, target: Target, aim: Aim) -> Drafting:
        """Split each component along random spanning trees."""
        draft = self.draft(self.problem.components[1], target, aim)
        yield from draft.split(self._quota(target.parts))
        return draft

    def compact(self, target: Target, aim: Aim, clusters_per_part: float) -> Drafting:
        """Split a coarsened graph, and anneal the borders on the way back to the vertices."""
        levels = [Level(self.terrain, np.ones(self.problem.n, np.int32), np.empty(0, np.int32))]
        component, quota = self.problem.components[1], self._quota(target.parts)
        heaviest = (target.total / target.parts * 3 / clusters_per_part).astype(np.int64)
        while len(component) > 1.4 * clusters_per_part * target.parts:
            level = coarsen(levels[-1].terrain, levels[-1].size, heaviest, self.rng)
            yield 6.0 * len(component)
            coarser = np.zeros(len(level.size), np.int32)
            if len(quota) > 1:
                coarser[level.cluster] = component
            if len(coarser) > 0.9 * len(component) or (np.bincount(coarser) < quota).any():
                break
            levels.append(level)
            component = coarser
        labels, first = component, True
        while len(levels) > 1 or first:
            level = levels[-1]
            loose = aim_at(target, len(labels), P['lpull'], 0.0, P['leeway'])
            draft = Draft(level.terrain, labels, target.parts, loose, self.rng)
            if first:
                yield from draft.split(quota)
            schedule = Schedule(int(P['csweeps'] if first else P['lsweeps']), P['lT0'], P['lT1'], P['ls0'], P['ls1'], P['lrise'], P['lfall'])
            yield from draft.anneal(schedule.heat(level.terrain), schedule.sweeps, 0)
            labels, first = draft.labels, False
            if len(levels) > 1:
                labels = labels[levels.pop().cluster]
        return self.draft(labels, target, aim)

    def resized(self, plan: Plan, target: Target, aim: Aim) -> Drafting:
        """Split the heaviest parts of a plan, or merge the lightest. It may fall short."""
        labels = plan.labels
        if target.parts < plan.parts:
            labels = self._merged(labels, plan.parts, plan.parts - target.parts)
        draft = Draft(self.terrain, labels, max(target.parts, plan.parts), aim, self.rng)
        if target.parts > plan.parts:
            quota = np.ones(plan.parts, np.int64)
            load = self._load(draft.totals) * (np.bincount(labels) > 1)
            order = np.argsort(-load)[: np.count_nonzero(load)]
            room = self._capacity()[1] - np.bincount(self._homes(labels, plan.parts))
            quota[_within(order, self._homes(labels, plan.parts), room)[: target.parts - plan.parts]] = 2
            yield from draft.split(quota)
        yield 10.0 * len(labels)
        return draft

    def _merged(self, labels: Indices, parts: int, merges: int) -> Indices:
        pairs = labels[self.problem.edges]
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        load = self._load(sum_by(labels, self.terrain.weights, parts))
        homes = self._homes(labels, parts)
        room = (np.bincount(homes) - self._capacity()[0]).tolist()
        into, taken = np.arange(parts), set()
        for a, b in pairs[np.argsort(load[pairs].sum(axis=1))[: 200 * merges + 10_000]].tolist():
            if a not in taken and b not in taken and room[homes[a]] > 0:
                into[b] = a
                taken |= {a, b}
                room[homes[a]] -= 1
                if len(taken) == 2 * merges:
                    break
        return np.unique(into, return_inverse=True)[1].astype(np.int32)[labels]

    def _homes(self, labels: Indices, parts: int) -> Indices:
        """The component of each part."""
        homes = np.zeros(parts, np.int32)
        homes[labels] = self.problem.components[1]
        return homes

    def _capacity(self) -> tuple[Ints, Ints]:
        if self.problem.components[0] == 1:
            return np.array([1]), np.array([self.problem.n])
        return capacity_of(self.problem).overall()

    def _load(self, totals: Ints) -> np.ndarray:
        """Each row's share of all weights, with noise so that a retry chooses otherwise."""
        share = (totals / np.maximum(self._total, 1)).sum(axis=1) + 1e-12
        return share * np.exp(self.rng.normal(0, 0.3 * self.rng.random() ** 2, len(totals)))

    def _quota(self, parts: int) -> Ints:
        """Share the parts among the components, by Sainte-Laguë's rule within their capacity."""
        count, component = self.problem.components
        if count == 1:
            return np.array([parts])
        fewest, most = self._capacity()
        load = self._load(sum_by(component, self.terrain.weights, count))
        bidder = np.repeat(np.arange(count), most - fewest)
        seat = np.arange(len(bidder)) - np.searchsorted(bidder, bidder) + fewest[bidder]
        winners = bidder[np.argsort(-load[bidder] / (seat + 0.5))[: parts - fewest.sum()]]
        return fewest + np.bincount(winners, minlength=count)


def _within(order: Ints, homes: Indices, room: Ints) -> Ints:
    """The parts in `order`, leaving out those past their component's room."""
    home = homes[order]
    by_home = np.argsort(home, kind="stable")
    rank = np.empty(len(order), np.int64)
    rank[by_home] = np.arange(len(order)) - np.searchsorted(home[by_home], home[by_home])
    return order[rank < room[home]]
