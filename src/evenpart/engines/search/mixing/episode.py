"""One walk from warm to cold, on one graph: its prices, and which parts are asked to count."""

import math
from collections.abc import Generator
from typing import Any

import numpy as np

from evenpart.arrays import Indices
from evenpart.engines.search.annealer import as_float
from evenpart.engines.search.costs.costing import Costing
from evenpart.engines.search.groups.pieces import Grouped, groupings_of
from evenpart.engines.search.mixing import tuning
from evenpart.engines.search.mixing.cuts import Cutter, new_cutter, tones
from evenpart.engines.search.mixing.leaps import walk_on
from evenpart.engines.search.mixing.needs import FALL, HIGHEST, JUMP, RISE, Needs, margins
from evenpart.engines.search.mixing.wishes import new_needs, wishes_of
from evenpart.engines.search.partition import Partition
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.state import Penalties, WeightedGraph
from evenpart.engines.search.strategies.episodes import about
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.walk import Tariff, new_walk
from evenpart.problem.levels import PartCount

_SLICE, _LEAST_SLICES, _CALL = 1_000_000, 50, 15_000
_EFFORT_PER_WORK = 1.2
_OPEN_END, _HIGHEST_PRICE = 2**61, 1e5


class Episode:
    def __init__(
        self,
        searcher: Searcher,
        guide: Any,
        targets: Targets,
        graph: WeightedGraph,
        chunk: Indices,
        labels: Indices,
    ) -> None:
        """`guide` is the `Priced` measure to lower, if any. The graph has the wishes' columns.

        Each of the problem's vertices lies in `chunk[vertex]` of that graph.
        """
        self._searcher, self._guide, self._chunk = searcher, guide, chunk
        self._lowers = guide is searcher.objective
        self._improves_count = isinstance(searcher.objective, PartCount)
        self._q, self._parts = searcher.problem.q, targets.parts
        style = tuning.BUILDING if guide is None else tuning.LOWERING
        style = tuning.UNSPLITTING if isinstance(guide, Grouped) else style
        self._style = style._replace(
            first_ceiling=about(searcher.rng, style.first_ceiling, 0.5),
            hot=about(searcher.rng, style.hot),
            smoothing=about(searcher.rng, style.smoothing),
        )
        self._whims = searcher.rng.lognormal(0, tuning.WHIM * searcher.rng.random(), self._parts)
        self._further = searcher.rng.integers(1 + int(tuning.FURTHER * self._parts))
        self._measures = [guide] * (guide is not None) + [c.measure for c in searcher.priced_caps]
        self._grouped = groupings_of(self._measures)[:1]
        columns = graph.weights.shape[1]
        ends, free = np.full((self._parts, columns - self._q), _OPEN_END), np.zeros(columns)
        low, high = np.c_[targets.low, -ends], np.c_[targets.high, ends]
        penalties = Penalties(low, high, np.zeros((0, 0)), free, free, 0.0)
        self._partition = Partition(graph, labels, penalties, searcher.rng)
        smooths = guide is None or not guide.settles_borders
        costs = Costing(self._measures, graph, chunk, self._parts, smooths).of(
            self._partition.state
        )
        self._per_move = costs.per_move()
        if isinstance(guide, Grouped):
            self._per_move[0] = 1.0
        self._walk = new_walk(self._partition, costs, self._tariff(), self._needs(targets))

    def run(
        self, effort: float, begin: float = 0.0, leaps: bool = True
    ) -> Generator[float, None, Indices]:
        """Cool from this far along, and offer what is found. Returns the problem's labels."""
        searcher, partition, needs = self._searcher, self._partition, self._walk.needs
        cutter, saved, n = self._cutter(), False, len(self._chunk)
        pace = self._style.pace._replace(leaping=self._style.pace.leaping * leaps)
        yield 100_000.0 + 50 * n
        end, landing = partition.effort + effort, False
        while partition.effort < end + tuning.LANDING * effort:
            if partition.effort >= end and not landing:
                # No price falls any more, so that all needs come to be met at once.
                landing, needs.terms[:, FALL], needs.terms[:, RISE] = True, 0, tuning.LANDING_RISE
                pace = pace._replace(leaping=pace.leaping / 4, rise=10 * pace.rise, fall=0.0)
            done = 1 - (1 - begin) * max(0, end - partition.effort) / effort
            split_price = self._cool(done)
            cutter.habits[:] = tuning.LIKENESS, tuning.KEEPING_CHANCE, split_price, tuning.NOISE
            cutter.appeal[:] = np.where(self._ask(done), 1.0, self._style.idle_appeal)
            until = partition.effort + 1 + int(min(_SLICE, effort / _LEAST_SLICES))
            if walk_on(self._walk, cutter, pace._replace(hope=pace.hope + split_price), until):
                saved, score = True, searcher.score
                searcher.offer(partition.state.saved[self._chunk])
                yield 30_000.0 + 20 * n
                if self._guide is None and searcher.score == score:
                    break  # as good as this graph allows, with its wider windows
            yield _EFFORT_PER_WORK * partition.new_effort() + _CALL
            if landing and self._has_landed():
                break
        return (partition.state.saved if saved else partition.labels)[self._chunk]

    def _has_landed(self) -> bool:
        needs, tariff = self._walk.needs, self._walk.tariff
        met = (margins(needs, self._partition.totals) > 0).sum(axis=0) >= needs.enough
        over = (self._walk.costs.value > tariff.limit) & (tariff.below < 1)
        return bool(met.all() and not over.any())

    def _cool(self, done: float) -> float:
        """Set the prices that go by time. Returns that of a split."""
        style, tariff, guide = self._style, self._walk.tariff, self._guide
        ceiling = style.first_ceiling * (style.last_ceiling / style.first_ceiling) ** done
        self._walk.needs.terms[self._q :, HIGHEST] = ceiling if done < 1 else _HIGHEST_PRICE
        lowest, highest = self._per_move / _HIGHEST_PRICE, self._per_move * _HIGHEST_PRICE
        tariff.price[:] = tariff.price.clip(lowest, highest)
        if guide is not None:
            tariff.price[0] = self._per_move[0] / (style.hot * (style.cold / style.hot) ** done)
        if self._lowers:
            better = as_float(guide, guide.better_than(self._searcher.score))
            tariff.limit[0] = min(tariff.limit[0], better)
        return float(sum(tariff.price[self._measures.index(each)] for each in self._grouped))

    def _ask(self, done: float) -> np.ndarray:
        """Of each count, ask the parts that come nearest. Says of which anything is wished.

        A count that is to improve first tries a few more, and not only the nearest.
        """
        needs, wished = self._walk.needs, np.zeros(self._parts, np.bool_)
        margin, early = margins(needs, self._partition.totals), max(0, 1 - done / tuning.TRYING)
        for at, wish in enumerate(wishes_of(self._searcher, self._parts), start=self._q):
            price, asked = needs.price[:, at], wish.enough
            if asked is not None:
                needs.enough[at], nearness = asked, margin[:, at]
                if self._improves_count and at == len(needs.enough) - 1:
                    nearness = nearness * self._whims**early
                    asked += math.ceil(self._further * early)
                price[price == 0] = price[price > 0].mean() if price.any() else 1.0
                price[np.argsort(-nearness)[asked:]] = 0
            wished |= (price > 0) & np.isfinite(margin[:, at])
        return wished

    def _tariff(self) -> Tariff:
        """The guide comes first, then the caps, and last the length of the borders."""
        style, caps, terms = self._style, self._searcher.priced_caps, len(self._per_move)
        capped = slice(len(self._measures) - len(caps), len(self._measures))
        price, below = self._per_move * style.smoothing, np.ones(terms)
        limit, tightens = np.full(terms, math.inf), np.zeros(terms)
        price[capped] = self._per_move[capped] * tuning.FIRST_CAP_PRICE
        below[capped], limit[capped] = tuning.WITHIN_CAP, [as_float(*cap) for cap in caps]
        tightens[0] = self._guide is not None and not self._improves_count
        return Tariff(price, below, limit, tightens)

    def _needs(self, targets: Targets) -> Needs:
        style, q, wishes = self._style, self._q, wishes_of(self._searcher, self._parts)
        needs = new_needs(targets, wishes, self._partition.graph.weights)
        # So seldom may a total be outside, if all are often to be inside at once.
        fall = tuning.WINDOWS.fall / max(5, self._parts)
        needs.terms[:q, JUMP:] = *tuning.WINDOWS._replace(fall=fall), _HIGHEST_PRICE
        needs.terms[q:, JUMP:HIGHEST] = style.wishes
        needs.price[:, :q], needs.price[:, q:] = tuning.FIRST_WINDOW_PRICE, style.first_ceiling
        return needs

    def _cutter(self) -> Cutter:
        graph, needs = self._walk.graph, self._walk.needs
        group = np.zeros(len(graph.weights), np.int32)
        for each in self._grouped:
            group[self._chunk] = each.vertex_group
        wish = self._searcher.rng.integers(self._q, len(needs.enough))
        return new_cutter(graph, group, tones(graph, needs.column[needs.first[wish]]), self._parts)
