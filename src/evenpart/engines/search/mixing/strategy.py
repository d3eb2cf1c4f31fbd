"""Walks that build parts on purpose, in turns with the usual search, which knows no ratio."""

from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from evenpart.arrays import Indices, sum_by
from evenpart.engines.ledger import Engine
from evenpart.engines.search.annealer import Priced
from evenpart.engines.search.coarsen import levels_of
from evenpart.engines.search.groups.pieces import groupings_of, pieces_of
from evenpart.engines.search.mixing import tuning
from evenpart.engines.search.mixing.episode import Episode
from evenpart.engines.search.mixing.needs import columns_of, margins, new_needs, wishes_of
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import Labelling, NoStart
from evenpart.engines.search.state import WeightedGraph
from evenpart.engines.search.strategies.episodes import fresh, happens, repair_for
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.tuning import SHRINKINGS
from evenpart.problem.levels import PartCount
from evenpart.problem.measure import Measure, OfTotals


def with_mixing(searcher: Searcher, usual: Engine) -> Engine:
    """The usual search gets most of the effort while the wishes are not in its way."""
    mixer = _Mixer(searcher)
    walks, credit, judged, share = mixer.search(), 0.0, None, tuning.USUAL_AT_FIRST
    if isinstance(searcher.objective, PartCount):
        yield from walks
    while True:
        if searcher.best is not judged:
            judged = searcher.best
            share = tuning.USUAL_IF_SLACK if mixer.is_slack() else tuning.USUAL_IF_BOUND
        spent = next(usual if credit >= 0 else walks)
        credit += -spent if credit >= 0 else share * spent
        yield spent


class _Mixer:
    def __init__(self, searcher: Searcher) -> None:
        self._searcher, self._starts, self._rng = searcher, searcher.starts, searcher.rng
        graph, columns = (
            searcher.starts.graph,
            columns_of(wishes_of(searcher, searcher.task.fewest)),
        )
        self._graph = graph._replace(weights=np.column_stack([graph.weights, *columns]))
        self._guide = searcher.objective if isinstance(searcher.objective, Priced) else None
        if searcher.objective == "any" and searcher.problem.start is not None:
            self._guide = next((each for each in searcher.to_come if each.mends_start), None)

    def is_slack(self) -> bool:
        """Whether the best plan meets every wish with room to spare."""
        best, q, weights = self._searcher.best, self._searcher.problem.q, self._graph.weights
        assert best is not None
        wishes = wishes_of(self._searcher, best.parts)
        needs = new_needs(self._starts.targets(best.parts), wishes, weights)
        roomy = margins(needs, sum_by(best.labels, weights, best.parts)) > tuning.SLACK
        return bool((roomy.sum(axis=0) >= needs.enough)[q:].all())

    def search(self) -> Engine:
        """Episodes grow longer, but not while they gain whole steps."""
        searcher, length = self._searcher, float(tuning.LENGTH)
        for episode in count():
            targets, score = self._targets(), searcher.score
            with suppress(NoStart):
                labels = yield from self._begin(targets, episode)
                if labels.max() + 1 == targets.parts:
                    yield from self._episode(labels, targets, length)
            if not (isinstance(score, int) and searcher.score < score):
                length = min(tuning.LONGEST * tuning.LENGTH, length * tuning.GROWTH)
            yield 10_000.0

    def _targets(self) -> Targets:
        searcher, rng = self._searcher, self._rng
        objective, best, task = searcher.objective, searcher.best, searcher.task
        if objective in ("min", "max"):
            fewest = best.parts + 1 if best and objective == "max" else task.fewest
            most = best.parts - 1 if best and objective == "min" else task.most
            # Ratios are easier to meet in few parts, and a next step is easier than a leap.
            step = int(max(0, most - fewest + 1) * rng.random() ** 3)
            return self._starts.targets(
                most - step if best and objective == "min" else fewest + step
            )
        if isinstance(objective, OfTotals) and best is not None:
            width = min(searcher.score - 1, searcher.score * rng.choice(SHRINKINGS))
            width = int(max(task.floor, width))
            return searcher.targets().narrowed(searcher.problem, objective, width, best, rng)
        return searcher.targets()

    def _begin(self, targets: Targets, episode: int) -> Labelling:
        searcher, guide = self._searcher, self._guide
        best, penalties = searcher.best, repair_for(searcher, targets, 0)[1]
        mends = isinstance(guide, Measure) and guide.mends_start
        if mends and episode % 4 < (3 if best is None else 1):
            return (yield from self._starts.from_start(targets))
        if best is not None and best.parts == targets.parts:
            return best.labels
        near = best or searcher.task.hint
        if near is not None and 4 * abs(near.parts - targets.parts) <= near.parts + 4:
            return (yield from self._starts.resized(near, targets, penalties)).labels
        return (yield from fresh(searcher, targets, penalties, episode)).labels

    def _episode(self, labels: Indices, targets: Targets, length: float) -> Engine:
        """On chunks first, if the parts are large. A miss of a narrow window is repaired."""
        searcher, n, guide = self._searcher, len(labels), self._guide
        score, effort, begin = searcher.score, length * n, 0.0
        if n > 2 * tuning.CHUNKS_PER_PART * targets.parts:
            effort = length * tuning.CHUNKS_PER_PART * targets.parts
            if searcher.best is None or not happens(searcher, tuning.FINE_ONLY_CHANCE):
                graph, chunk, coarse = yield from self._coarsened(labels, targets)
                loose = _at_least_a_vertex_wide(targets, len(coarse))
                labels = yield from Episode(searcher, guide, loose, graph, chunk, coarse).run(
                    effort
                )
            effort, begin = effort / 2 + tuning.FINE_EFFORT_PER_VERTEX * n, tuning.FINE_FROM
        episode = Episode(
            searcher, guide, targets, self._graph, np.arange(n, dtype=np.int32), labels
        )
        labels = yield from episode.run(effort, begin, leaps=begin == 0)
        if searcher.score == score and targets.windows_per_vertex(n) > 1:
            repair, penalties = repair_for(searcher, targets, 0)
            partition = self._starts.partition(labels, penalties)
            settings = repair.settings._replace(roam=0.0, tree_chance=0.0)
            yield from searcher.repair(partition, settings, effort / 4)

    def _coarsened(
        self, labels: Indices, targets: Targets
    ) -> Generator[float, None, tuple[WeightedGraph, Indices, Indices]]:
        """A graph of chunks that cross no part or group, each vertex's chunk, and their labels."""
        searcher, enough = self._searcher, tuning.CHUNKS_PER_PART * targets.parts
        grouped = groupings_of([self._guide, *(cap.measure for cap in searcher.caps)])
        piece = pieces_of(searcher.problem, labels, *(each.vertex_group for each in grouped[:1]))
        heaviest = np.full(self._graph.weights.shape[1], 2**62)
        heaviest[: len(targets.total)] = 3 * (targets.total // enough + 1)
        levels, _ = yield from levels_of(self._graph, piece, heaviest, enough, 0, self._rng)
        chunk = np.arange(len(labels), dtype=np.int32)
        for level in levels[1:]:
            chunk = level.chunk[chunk]
        coarse = np.empty(len(levels[-1].size), np.int32)
        coarse[chunk] = labels
        return levels[-1].graph, chunk, coarse


def _at_least_a_vertex_wide(targets: Targets, n: int) -> Targets:
    extra = (targets.total // n - (targets.high - targets.low)).clip(0) // 2
    return replace(targets, low=targets.low - extra, high=targets.high + extra)
