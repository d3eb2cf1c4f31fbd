"""Episodes of annealing for any objective under any caps, through coarse graphs if that pays."""

import math
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

import numpy as np

from evenpart.arrays import Flags, Indices, Ints, is_cut, sum_by
from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.allocation import leaves_first
from evenpart.engines.search.anneal_costs import Growth, anneal_costs
from evenpart.engines.search.coarsen import chunks_in
from evenpart.engines.search.costs.costing import Costing, Priced
from evenpart.engines.search.costs.terms import Costs
from evenpart.engines.search.part_pool import NO_POOL, PartPool
from evenpart.engines.search.partition import Partition, holding_still
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.state import WeightedGraph
from evenpart.engines.search.strategies.episodes import about, luby, repair_for
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.tuning import Schedule
from evenpart.engines.search.walk import Tariff, Walk, new_walk
from evenpart.problem.measure import Measure, Value, shifted

# A long run offers what it has found after about this much effort for each vertex.
_OFFER_EVERY = 3000


class Annealer:
    def __init__(
        self, searcher: Searcher, usual: Schedule = tuning.ANY_OBJECTIVE, pool: PartPool = NO_POOL
    ) -> None:
        self._searcher, self._rng, self._usual, self._pool = searcher, searcher.rng, usual, pool
        objective, starts = searcher.objective, searcher.starts
        self._lowers, self._caps = isinstance(objective, Priced), searcher.priced_caps
        lowered: list[Any] = [objective] if self._lowers else []
        self._priced = lowered + [cap.measure for cap in self._caps]
        self._units = len(self._priced[0].vertex)
        # Where nothing else holds a long border straight, a last term does: its length.
        is_loose = isinstance(objective, Measure) and not objective.settles_borders
        self._smooths = is_loose and starts.is_roomy(searcher.task.fewest)
        self._finest = self._costing(starts.graph, np.arange(starts.problem.n, dtype=np.int32))

    def schedule(self, episode: int, heat: float = 1.0) -> Schedule:
        """The usual settings, varied. The first episodes are short."""
        usual, rng = self._usual, self._rng
        length = min(1, 0.1 + episode / 6) * luby(episode // 8) ** 0.5
        price = about(rng, 1, 0.7)
        cold = about(rng, usual.cold, 0.5)
        coarse = self._searcher.problem.n < tuning.COARSE_PARTS * self._searcher.task.fewest
        if coarse and rng.random() < tuning.WARM_CHANCE:
            cold = max(cold, about(rng, tuning.WARM_END, 0.6))
            price *= about(rng, tuning.WARM_PRICE)
        return replace(
            usual,
            sweeps=10 + int(about(rng, usual.sweeps * length)),
            hot=max(cold, about(rng, usual.hot * heat, 0.6)),
            cold=cold,
            first_price=about(rng, usual.first_price * price),
            last_price=about(rng, usual.last_price * price),
            stiffness=about(rng, usual.stiffness, 0.5),
            excess=about(rng, usual.excess, 0.7),
            smoothing=about(rng, usual.smoothing, 0.8),
        )

    def episode(
        self,
        labels: Indices,
        targets: Targets,
        schedule: Schedule,
        parts: Ints | None = None,
        chunks_per_part: float = math.inf,
        frozen: Flags | None = None,
    ) -> Generator[float, None, Indices]:
        """Anneal some parts or all, and offer what is found. Repair an end that looks promising."""
        searcher, starts, n = self._searcher, self._searcher.starts, len(labels)
        if n > 1.4 * chunks_per_part * targets.parts:
            labels = yield from self._descend(labels, targets, schedule, parts, chunks_per_part)
            schedule = _gentler(schedule)
        graph = starts.graph if frozen is None else holding_still(starts.graph, frozen)
        narrow = starts.is_narrow(targets)
        partition = Partition(graph, labels, targets.penalties(n, leeway=narrow / 2), self._rng)
        if narrow:
            yield from self._run(partition, self._finest, schedule, parts)
            return (yield from self._settle(graph, partition.labels, targets, parts))
        promising = yield from self._run(partition, self._finest, schedule, parts, searcher.offer)
        if promising and not partition.valid and frozen is None:
            repair, penalties = repair_for(searcher, targets, 0)
            partition.reprice(penalties)
            yield from partition.repair(repair.settings._replace(roam=0.0), 0.2 * partition.effort)
            if partition.valid:
                price = 10 * schedule.last_price
                quench = replace(
                    schedule, sweeps=10, hot=schedule.cold, first_price=price, last_price=price
                )
                yield from self._run(partition, self._finest, quench, None, searcher.offer)
        return partition.labels

    def _settle(
        self, graph: WeightedGraph, labels: Indices, targets: Targets, parts: Ints | None
    ) -> Generator[float, None, Indices]:
        """Make one part after another exact, each by trade with one that is still to come."""
        edges, found = self._searcher.problem.edges, list[Indices]()
        pairs = edges[is_cut(labels, edges)]
        pairs = pairs[(graph.token[pairs] == 0).any(axis=1)] if len(graph.token) else pairs
        for part, partner, rest in leaves_first(labels[pairs], targets.parts, parts):
            totals = sum_by(labels, graph.weights, targets.parts)
            if not (own := targets.for_one(part, rest, totals)).outside(totals).any():
                continue
            pair = np.array([part, partner])
            for schedule in tuning.to_hit(tuning.SETTLING, own.windows_per_vertex(len(labels))):
                partition = Partition(graph, labels, own.penalties(len(labels)), self._rng)
                yield from self._run(
                    partition, self._finest, schedule, pair, found.append, math.inf
                )
                if found:
                    break
            else:
                return labels
            labels, found = found[-1], []
        self._searcher.offer(labels)
        return labels

    def anneal_coarse(
        self, partition: Partition, chunk: Indices, schedule: Schedule, parts: Ints | None
    ) -> Engine:
        """Anneal on a graph of the caller's, in which each vertex lies in `chunk[vertex]`."""
        costing = self._costing(partition.graph, chunk)
        yield 40.0 * self._units * len(self._priced)
        yield from self._run(partition, costing, schedule, parts)

    def _descend(
        self,
        labels: Indices,
        targets: Targets,
        schedule: Schedule,
        parts: Ints | None,
        chunks_per_part: float,
    ) -> Generator[float, None, Indices]:
        """Anneal on the coarsest level, and more gently on every second one back."""
        starts = self._searcher.starts
        levels, labels = yield from starts.coarsened(labels, 1, targets, chunks_per_part)
        chunks = chunks_in(levels)
        for depth in range(len(levels) - 1, 0, -1):
            level, coarsest = levels[depth], depth == len(levels) - 1
            if coarsest or depth % 2 == 0:
                loose = targets.penalties(len(labels), leeway=0.3)
                partition = Partition(level.graph, labels, loose, self._rng)
                chosen = schedule if coarsest else _gentler(schedule)
                yield from self.anneal_coarse(partition, chunks[depth], chosen, parts)
                labels = partition.labels
            labels = labels[level.chunk]
        return labels

    def _run(
        self,
        partition: Partition,
        costing: Costing,
        schedule: Schedule,
        parts: Ints | None,
        keep: Callable[[Indices], object] | None = None,
        record: Value | None = None,
    ) -> Generator[float, None, bool]:
        """One run on one level. `keep` gets valid plans that beat the record, by default the best.

        Returns whether it ends on a record, valid or not.
        """
        costs = costing.of(partition.state)
        walk, growth = self._walk(partition, costs, schedule, record or self._searcher.score)
        walk = walk._replace(pool=self._pool) if keep else walk
        sweeps, saved, offered_at = schedule.sweeps, False, partition.effort
        yield 30_000.0 + 10 * self._units * len(costs.form)
        with partition.opened(parts):
            while sweeps > 0:
                now = min(sweeps, partition.sweeps_per_slice)
                saved |= anneal_costs(walk, growth, now)
                sweeps -= now
                due = sweeps == 0 or partition.effort > offered_at + _OFFER_EVERY * self._units
                if keep and saved and due:
                    keep(partition.state.saved)
                    saved, offered_at = False, partition.effort
                    yield 30_000.0 + 20 * self._units * len(costs.form)
                yield partition.new_effort()
        return bool((costs.value <= walk.tariff.limit).all())

    def _walk(
        self, partition: Partition, costs: Costs, schedule: Schedule, record: Value
    ) -> tuple[Walk, Growth]:
        """The objective comes first, then the caps, and last the length of the borders."""
        terms = np.arange(len(costs.form))
        lowered, smoothing = terms < self._lowers, terms == len(self._priced)
        price = np.where(lowered, 1.0, schedule.excess) / schedule.hot
        price = costs.per_move() * np.where(smoothing, schedule.smoothing, price)
        limits = [record] * self._lowers + [cap.limit for cap in self._caps]
        limit = np.array([*map(as_float, self._priced, limits)] + [math.inf] * self._smooths)
        tariff = Tariff(price, (lowered | smoothing).astype(float), limit, lowered.astype(float))

        n, per_penalty = len(partition.labels), schedule.first_price / schedule.hot
        sample = partition.graph.weights[:: 1 + n // 5000].astype(float)
        border = 4 * (n / len(partition.totals)) ** 0.5
        penalties = partition.penalties._replace(
            per_miss=per_penalty * partition.penalties.per_miss,
            pull=per_penalty * schedule.stiffness / border / (1 + (sample**2).mean(axis=0)),
        )
        cost, penalty = schedule.growth
        by_term = np.where(smoothing, 1.0, cost), price.copy(), np.zeros(1, np.int64)
        growth = Growth(cost, penalty, schedule.rise, schedule.fall, schedule.step, *by_term)
        return new_walk(partition, costs, tariff)._replace(penalties=penalties), growth

    def _costing(self, graph: WeightedGraph, chunk: Indices) -> Costing:
        return Costing(self._priced, graph, chunk, self._searcher.task.fewest, self._smooths)


def _gentler(schedule: Schedule) -> Schedule:
    """The second half of a run."""
    return replace(
        schedule,
        sweeps=1 + schedule.sweeps // 2,
        hot=(schedule.hot * schedule.cold) ** 0.5,
        first_price=(schedule.first_price * schedule.last_price) ** 0.5,
    )


def as_float(each: Measure, limit: Value) -> float:
    """With room for the rounding that running sums gather."""
    return shifted(limit, 1e-12) + 0.5 if each.whole else shifted(limit, 1e-9) + each.noise
