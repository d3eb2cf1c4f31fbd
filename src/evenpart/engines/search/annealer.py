"""Episodes of annealing for any objective under any caps, through coarse graphs if that pays."""

import math
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any, Protocol, runtime_checkable

import numpy as np

from evenpart.arrays import Flags, Indices, Ints, is_cut, sum_by
from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.allocation import leaves_first
from evenpart.engines.search.anneal_costs import Growth, Weighting, anneal_costs
from evenpart.engines.search.costs.moves import measure
from evenpart.engines.search.costs.terms import EDGES, Costs, Term, for_parts, packed
from evenpart.engines.search.part_pool import NO_POOL, PartPool
from evenpart.engines.search.partition import Partition, holding_still
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.state import WeightedGraph
from evenpart.engines.search.strategies.episodes import about, luby, repair_for
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.tuning import Schedule
from evenpart.problem.measure import Measure, Value, shifted

# A long run offers what it has found after about this much effort for each vertex.
_OFFER_EVERY = 3000


@runtime_checkable
class Priced(Protocol):
    """An objective with move costs."""

    vertex: Indices  # of each unit

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        """Its arrays on a graph in which each unit lies in `vertex[unit]`."""

    def marks(self, unit_labels: Indices, parts: int) -> Indices:
        """What its term needs to know of each part."""


class Annealer:
    def __init__(
        self,
        searcher: Searcher,
        usual: Schedule = tuning.ANY_OBJECTIVE,
        pool: PartPool = NO_POOL,
    ) -> None:
        self._pool = pool
        self._searcher, self._rng, self._usual = searcher, searcher.rng, usual
        self._lowers = isinstance(searcher.objective, Priced)
        self._caps = searcher.priced_caps
        lowered = [searcher.objective] if self._lowers else []
        self._measures: list[Any] = [*lowered, *(cap.measure for cap in self._caps)]  # all `Priced`
        self._unit_vertex = self._measures[0].vertex
        # Where nothing else holds a long border straight, a last term does: its length.
        objective, is_roomy = searcher.objective, searcher.starts.is_roomy(searcher.task.fewest)
        self._smooths = (
            is_roomy and isinstance(objective, Measure) and not objective.settles_borders
        )
        self._finest = self._costs_on(searcher.starts.graph, self._unit_vertex)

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
        partition = Partition(graph, labels, targets.penalties(n, 0.0, 0.0, narrow / 2), self._rng)
        if narrow:
            yield from self._run(partition, self._finest, self._unit_vertex, schedule, parts, None)
            return (yield from self._settle(graph, partition.labels, targets, parts))
        promising = yield from self._run_and_offer(partition, schedule, parts)
        if promising and not partition.valid and frozen is None:
            repair, penalties = repair_for(searcher, targets, 0)
            partition.reprice(penalties)
            yield from partition.repair(repair.settings._replace(roam=0.0), 0.2 * partition.effort)
            if partition.valid:
                price = 10 * schedule.last_price
                quench = replace(
                    schedule, sweeps=10, hot=schedule.cold, first_price=price, last_price=price
                )
                yield from self._run_and_offer(partition, quench, None)
        return partition.labels

    def _run_and_offer(
        self, partition: Partition, schedule: Schedule, parts: Ints | None
    ) -> Generator[float, None, bool]:
        finest = self._finest, self._unit_vertex
        return self._run(partition, *finest, schedule, parts, self._searcher.offer)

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
                partition = Partition(
                    graph, labels, own.penalties(len(labels), 0.0, 0.0), self._rng
                )
                finest = self._finest, self._unit_vertex
                yield from self._run(partition, *finest, schedule, pair, found.append, math.inf)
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
        vertex = chunk[self._unit_vertex]
        costs = self._costs_on(partition.graph, vertex)
        yield 40.0 * len(vertex) * len(self._measures)
        yield from self._run(partition, costs, vertex, schedule, parts, None)

    def _descend(
        self,
        labels: Indices,
        targets: Targets,
        schedule: Schedule,
        parts: Ints | None,
        chunks_per_part: float,
    ) -> Generator[float, None, Indices]:
        """Anneal on the coarsest level, and more gently on every second one back."""
        quota = np.ones(targets.parts, np.int64)
        starts = self._searcher.starts
        levels, labels = yield from starts.coarsened(labels, quota, targets, chunks_per_part)
        vertices = [self._unit_vertex]
        for level in levels[1:]:
            vertices.append(level.chunk[vertices[-1]])
        for depth in range(len(levels) - 1, 0, -1):
            level, coarsest = levels[depth], depth == len(levels) - 1
            if coarsest or depth % 2 == 0:
                loose = targets.penalties(len(labels), 0.0, 0.0, leeway=0.3)
                partition = Partition(level.graph, labels, loose, self._rng)
                costs = self._costs_on(level.graph, vertices[depth])
                yield 40.0 * len(self._unit_vertex) * len(self._measures)
                chosen = schedule if coarsest else _gentler(schedule)
                yield from self._run(partition, costs, vertices[depth], chosen, parts, None)
                labels = partition.labels
            labels = labels[level.chunk]
        return labels

    def _run(
        self,
        partition: Partition,
        costs: Costs,
        vertex: Indices,
        schedule: Schedule,
        parts: Ints | None,
        keep: Callable[[Indices], object] | None,
        record: Value | None = None,
    ) -> Generator[float, None, bool]:
        """One run on one level. `keep` gets valid plans that beat the record, by default the best.

        Returns whether it ends on a record, valid or not.
        """
        graph, state, count = partition.graph, partition.state, len(partition.totals)
        marks = np.full((len(costs.form), count), -1, np.int32)
        for row, each in zip(marks, self._measures, strict=False):
            row[:] = each.marks(partition.labels[vertex], count)
        costs = for_parts(costs, marks)
        measure(costs, graph, partition.labels, np.full_like(partition.labels, -1), state.random)
        prices, growth = self._prices(partition, costs, schedule, record or self._searcher.score)
        sweeps, saved, offered_at = schedule.sweeps, False, partition.effort
        yield 30_000.0 + 10 * len(vertex) * len(marks)
        with partition.opened(parts):
            while sweeps > 0:
                now = min(sweeps, partition.sweeps_per_slice)
                saved |= anneal_costs(
                    graph,
                    state,
                    partition.penalties,
                    partition.border,
                    costs,
                    prices,
                    growth,
                    self._pool if keep else NO_POOL,
                    now,
                )
                sweeps -= now
                due = sweeps == 0 or partition.effort > offered_at + _OFFER_EVERY * len(vertex)
                if keep and saved and due:
                    keep(state.saved)
                    saved, offered_at = False, partition.effort
                    yield 30_000.0 + 20 * len(vertex) * len(marks)
                yield partition.new_effort()
        return bool((costs.value <= prices.limit).all())

    def _prices(
        self, partition: Partition, costs: Costs, schedule: Schedule, record: Value
    ) -> tuple[Weighting, Growth]:
        penalties, count = partition.penalties, len(partition.totals)
        terms = np.arange(len(costs.form))
        lowered, steady = terms < self._lowers, terms == len(self._measures)
        limits = [record] * self._lowers + [cap.limit for cap in self._caps]
        per_move = 1 / np.where(costs.typical > 0, costs.typical, 1.0)
        sample = partition.graph.weights[:: 1 + len(partition.labels) // 5000].astype(float)
        border = (len(partition.labels) / count) ** 0.5 * 4
        penalties.pull[:] = schedule.stiffness / border / (1 + (sample**2).mean(axis=0))
        prices = Weighting(
            per_value=per_move * (lowered + steady * schedule.smoothing * schedule.hot),
            per_excess=per_move * ~lowered * schedule.excess,
            pressure=np.ones(len(lowered)),
            limit=np.array([*map(as_float, self._measures, limits)] + [math.inf] * self._smooths),
            tightens=lowered.astype(np.float64),
            steady=steady.astype(np.float64),
            shift=np.zeros_like(penalties.middle),
            now=np.array([1 / schedule.hot, schedule.first_price / schedule.hot, 0.0]),
        )
        cost = (schedule.hot / schedule.cold) ** (1 / schedule.sweeps)
        penalty = cost * (schedule.last_price / schedule.first_price) ** (1 / schedule.sweeps)
        return prices, Growth(cost, penalty, schedule.rise, schedule.fall, schedule.step)

    def _costs_on(self, graph: WeightedGraph, vertex: Indices) -> Costs:
        terms = [each.term(graph, vertex, self._searcher.task.fewest) for each in self._measures]
        if self._smooths:
            terms.append(Term(EDGES, vertex[:0], arcs=graph.cost.astype(float)))
        return packed(terms, len(graph.weights), len(graph.neighbours))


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
