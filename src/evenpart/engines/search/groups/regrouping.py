"""Large moves for any objective, where single flips fail: they cannot carry a whole group, nor keep
a narrow window."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.annealer import Annealer
from evenpart.engines.search.coarsen import by_chunk
from evenpart.engines.search.groups.division import Divider
from evenpart.engines.search.groups.pieces import Grouped, chunks_of, groupings_of
from evenpart.engines.search.partition import Partition
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import Labelling
from evenpart.engines.search.strategies.episodes import about
from evenpart.engines.search.tuning import Schedule
from evenpart.engines.turns import capped
from evenpart.problem.measure import EdgeSum, Measure
from evenpart.problem.problem import Plan


def with_group_moves(searcher: Searcher, search: Engine, turns: float = 1.0) -> Engine:
    """Let large moves take turns with an endless search, where there is use for them."""
    grouped = groupings_of([searcher.objective, *(cap.measure for cap in searcher.caps)])
    if grouped or searcher.starts.is_narrow(searcher.targets()):
        regrouping = _Regrouping(searcher, grouped).search()
        while True:
            yield from capped(regrouping, tuning.REGROUPING_TURNS * tuning.TURN)
            if turns:
                yield from capped(search, turns * tuning.TURN)
    yield from search


class _Regrouping:
    def __init__(self, searcher: Searcher, grouped: list[Grouped]) -> None:
        self._searcher, self._starts, self._rng = searcher, searcher.starts, searcher.rng
        self._annealer, self._grouped = Annealer(searcher), grouped
        self._targets = searcher.targets()
        self._divider = Divider(searcher.starts, [each.vertex_group for each in grouped])
        measures = [searcher.objective, *(cap.measure for cap in searcher.priced_caps)]
        # Halving serves these by itself.
        self._needs_annealing = not all(isinstance(each, EdgeSum | Grouped) for each in measures)

    def search(self) -> Engine:
        smallness = min(1, tuning.FRESH_WALK_PARTS / self._targets.parts)
        chance, fresh = tuning.FRESH_WALK_CHANCE * smallness**2, False
        while True:
            self._targets = self._searcher.targets()
            improved = yield from self._walk(fresh)
            fresh = self._rng.random() < (chance / 3 if improved else chance)

    def _walk(self, fresh: bool) -> Generator[float, None, bool]:
        """Wander from the best plan until there is a better one. Broken rules cost ever more."""
        searcher, rng, count = self._searcher, self._rng, self._targets.parts
        plan, score = searcher.plan, searcher.score
        if fresh:
            plan = searcher.offer((yield from self._move(plan, np.arange(count))))
        for move in range(tuning.WALK_MOVES * count):
            if searcher.score < score:
                break
            moved = searcher.offer((yield from self._move(plan, self._parts(plan))))
            price = tuning.WALK_PRICE * abs(score) / count * (1 + move / count)
            change = self._cost(moved, price) - self._cost(plan, price)
            if change <= tuning.WALK_TEMPERATURE * abs(score) / count * rng.exponential():
                plan = moved
            yield 20_000.0 + 12 * len(plan.labels)
        return searcher.score < score

    def _cost(self, plan: Plan, price: float) -> float:
        objective, broken = self._searcher.objective, self._targets.outside(plan.totals).sum()
        assert isinstance(objective, Measure)
        for measure, limit in self._searcher.priced_caps:
            if (excess := measure.value(plan) - limit) > 0:
                broken += max(1.0, excess * plan.parts / (abs(limit) + excess))
        return objective.value(plan) + max(price, 1.5 * objective.whole) * broken

    def _parts(self, plan: Plan) -> Ints:
        """A few neighbours, if possible with one that is outside its bounds."""
        rng, outside = self._rng, self._targets.outside(plan.totals)
        size = int(rng.integers(2, 7 + plan.parts // 25))
        sharing = self._starts.is_narrow(self._targets) and rng.random() < tuning.SHARING_CHANCE
        for _ in range(4 if outside.any() else 1):
            edges = self._divider.inner_edges if sharing else None
            parts = self._starts.allocation.neighbourhood(plan, size, edges)
            if outside[parts].any():
                break
        return parts

    def _move(self, plan: Plan, parts: Ints) -> Labelling:
        """Draw these parts anew, or anneal them, or both."""
        rng, targets, labels, frozen = self._rng, self._targets, plan.labels, None
        if self._starts.is_narrow(targets):
            if not self._needs_annealing:
                return (yield from self._redrawn(plan, parts))
            if rng.random() < tuning.DIVIDE_CHANCE:
                labels = yield from self._redrawn(plan, parts)
            frozen = self._divider.in_whole_groups(labels)
        else:
            if rng.random() < tuning.WIDE_DIVIDE_CHANCE or not self._grouped:
                labels = self._searcher.offer((yield from self._redrawn(plan, parts))).labels
            if self._grouped:
                labels = yield from self._anneal_chunks(labels, parts)
        schedule = _varied(rng, tuning.UNCHUNKED)
        return (yield from self._annealer.episode(labels, targets, schedule, parts, frozen=frozen))

    def _redrawn(self, plan: Plan, parts: Ints) -> Labelling:
        divider, targets, labels = self._divider, self._targets, plan.labels.copy()
        vertices = np.flatnonzero(np.isin(np.arange(plan.parts), parts)[labels])
        if len(parts) < 2 or np.ptp(self._starts.problem.components[1][vertices]) > 0:
            return labels
        allowed, limits = divider.splits_within(vertices, labels), dict(self._searcher.caps)
        for at, each in enumerate(self._grouped):
            assert isinstance(each, Measure)
            if each is self._searcher.objective:
                allowed[at] = min(allowed[at], len(parts)) - 1
            else:
                allowed[at] += limits[each] - each.value(plan)
        allowed = allowed.clip(0)
        if len(parts) == 2 and self._rng.random() < tuning.SHIFT_CHANCE:
            done = yield from divider.shift(labels, parts, targets, allowed)
        else:
            strict = self._rng.random() < tuning.STRICT_CHANCE
            done = yield from divider.divide(labels, vertices, parts, targets, allowed, strict)
        return labels if done else plan.labels

    def _anneal_chunks(self, labels: Indices, parts: Ints) -> Labelling:
        starts, rng, targets = self._starts, self._rng, self._targets
        per_part, mean = about(rng, tuning.CHUNKS_PER_PART), targets.total / targets.parts
        group = self._grouped[rng.integers(len(self._grouped))].vertex_group
        graph, chunk = chunks_of(starts, labels, parts, group, mean, per_part)
        yield 150_000.0 + 80 * len(labels)
        loose = targets.penalties(targets.parts * per_part, leeway=about(rng, tuning.CHUNK_LEEWAY))
        partition = Partition(graph, by_chunk(chunk, labels), loose, rng)
        schedule = _varied(rng, tuning.CHUNKS)
        yield from self._annealer.anneal_coarse(partition, chunk, schedule, parts)
        return partition.labels[chunk]


def _varied(rng: np.random.Generator, usual: Schedule) -> Schedule:
    price = about(rng, 1, 0.4)
    return replace(
        usual,
        sweeps=1 + int(about(rng, usual.sweeps)),
        hot=about(rng, usual.hot),
        cold=about(rng, usual.cold),
        first_price=usual.first_price * price,
        last_price=usual.last_price * price,
        excess=about(rng, usual.excess),
    )
