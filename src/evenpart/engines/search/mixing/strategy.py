"""Walks that build parts on purpose, in turns with the usual search, which knows no ratio."""

from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from evenpart.arrays import Indices, sum_by
from evenpart.engines.ledger import Engine
from evenpart.engines.search.coarsen import by_chunk, chunks_in, levels_of
from evenpart.engines.search.groups.pieces import groupings_of, meetings
from evenpart.engines.search.mixing import tuning
from evenpart.engines.search.mixing.cuts import tones
from evenpart.engines.search.mixing.episode import Episode
from evenpart.engines.search.mixing.needs import margins
from evenpart.engines.search.mixing.wishes import columns_of, new_needs, wishes_of
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import Labelling, NoStart
from evenpart.engines.search.state import WeightedGraph
from evenpart.engines.search.strategies.episodes import about, fresh, happens, repair_for
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.tuning import REACHES, SHRINKINGS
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
        graph, wishes = searcher.starts.graph, wishes_of(searcher, searcher.task.fewest)
        self._graph = graph._replace(weights=np.column_stack([graph.weights, *columns_of(wishes)]))
        self._guide: Measure | None = None

    def is_slack(self) -> bool:
        """Whether the best plan meets every wish with room to spare."""
        best, q, weights = self._searcher.plan, self._searcher.problem.q, self._graph.weights
        wishes = wishes_of(self._searcher, best.parts)
        needs = new_needs(self._starts.targets(best.parts), wishes, weights)
        roomy = margins(needs, sum_by(best.labels, weights, best.parts)) > tuning.SLACK
        return bool((roomy.sum(axis=0) >= needs.enough)[q:].all())

    def search(self) -> Engine:
        """Episodes grow longer, but not while they gain whole steps."""
        searcher, length, failures = self._searcher, float(tuning.LENGTH), 0
        for episode in count():
            targets, score = self._targets(), searcher.score
            self._guide = self._next_guide(failures)
            with suppress(NoStart):
                labels = yield from self._begin(targets, episode)
                if labels.max() + 1 == targets.parts:
                    yield from self._episode(labels, targets, length)
            failures = 0 if searcher.score < score else failures + 1
            if failures or not isinstance(score, int):
                length = min(tuning.LONGEST * tuning.LENGTH, length * tuning.GROWTH)
            yield 10_000.0

    def _next_guide(self, failures: int) -> Measure | None:
        """What the walk is to lower. Where that is left open, it mostly stays near the start."""
        searcher, objective = self._searcher, self._searcher.objective
        if isinstance(objective, Measure) and not isinstance(objective, PartCount | OfTotals):
            return objective.priced(searcher.score * self._rng.choice(REACHES)).measure
        stays = objective == "any" or isinstance(objective, PartCount)
        menders = (each for each in searcher.to_come if each.mends_start)
        return next(menders, None) if stays and failures % 4 < 3 else None

    def _targets(self) -> Targets:
        searcher, rng = self._searcher, self._rng
        objective, best, task = searcher.objective, searcher.best, searcher.task
        if objective in ("min", "max"):
            fewest = best.parts + 1 if best and objective == "max" else task.fewest
            most = best.parts - 1 if best and objective == "min" else task.most
            # Ratios are easier to meet in few parts, and a next step is easier than a leap.
            step = int(max(0, most - fewest + 1) * rng.random() ** 3)
            parts = most - step if best and objective == "min" else fewest + step
            return self._starts.targets(parts)
        if isinstance(objective, OfTotals) and best is not None:
            width = min(searcher.score - 1, searcher.score * rng.choice(SHRINKINGS))
            width = int(max(task.floor, width))
            return searcher.targets().narrowed(searcher.problem, objective, width, best, rng)
        return searcher.targets()

    def _begin(self, targets: Targets, episode: int) -> Labelling:
        searcher, guide = self._searcher, self._guide
        best, penalties = searcher.best, repair_for(searcher, targets, 0)[1]
        if guide is not None and guide.mends_start and (best is None or episode % 3 == 0):
            return (yield from self._starts.from_start(targets))
        # Where a few large parts lie is settled early, and a walk seldom changes it.
        anew = guide is None and happens(searcher, min(0.5, tuning.FRESH_PARTS / targets.parts))
        near = None if anew and episode > 1 else best or searcher.task.hint
        if near is not None and near.parts == targets.parts:
            return near.labels
        if near is not None and 4 * abs(near.parts - targets.parts) <= near.parts + 4:
            return (yield from self._starts.resized(near, targets, penalties)).labels
        return (yield from fresh(searcher, targets, penalties, episode)).labels

    def _episode(self, labels: Indices, targets: Targets, length: float) -> Engine:
        """On chunks first, if the parts are large. A miss of a narrow window is repaired."""
        searcher, n, score, begin = self._searcher, len(labels), self._searcher.score, 0.0
        stages = [(self._graph, np.arange(n, dtype=np.int32))]
        enough = about(self._rng, tuning.CHUNKS_PER_PART, 0.5) * targets.parts
        if n > 3 * enough and (searcher.best is None or happens(searcher, tuning.COARSE_CHANCE)):
            stages = (yield from self._coarser(labels, targets, enough)) + stages
        effort = length * min(n, 3 * enough)
        for graph, chunk in stages:
            size = len(graph.weights)
            windows = targets if size == n else _at_least_a_vertex_wide(targets, size)
            episode = Episode(searcher, self._guide, windows, graph, chunk, by_chunk(chunk, labels))
            effort = max(effort, tuning.LEAST_LENGTH * size)
            leaps = size < tuning.LEAPS_BELOW * targets.parts
            labels = yield from episode.run(effort, begin, leaps)
            effort, begin = effort / 2, tuning.FINER_FROM
        if searcher.score == score and targets.windows_per_vertex(n) > 1:
            repair, penalties = repair_for(searcher, targets, 0)
            partition = self._starts.partition(labels, penalties)
            settings = repair.settings._replace(roam=0.0, tree_chance=0.0)
            yield from searcher.repair(partition, settings, effort / 2)

    def _coarser(
        self, labels: Indices, targets: Targets, enough: float
    ) -> Generator[float, None, list[tuple[WeightedGraph, Indices]]]:
        """Some graphs of chunks, the coarsest first, each with the chunk of every vertex.

        Chunks cross no part or group, and join like vertices first.
        """
        searcher, graph = self._searcher, self._graph
        grouped = groupings_of([self._guide, *(cap.measure for cap in searcher.caps)])
        for each in grouped[:1]:
            labels = meetings(each.vertex_group, labels)
        heaviest = np.full(graph.weights.shape[1], 2**62)
        heaviest[: len(targets.total)] = targets.total * min(1, 3 / enough) + 1
        tone = tones(graph, len(targets.total))
        gaps = np.repeat(tone, np.diff(graph.start)) - tone[graph.neighbours]
        likeness = graph.cost / graph.cost.mean().clip(1) / (1 + gaps**2)
        graph = graph._replace(cost=(tuning.LIKENESS_STEPS * likeness).astype(np.int64))
        levels, _ = yield from levels_of(graph, labels, heaviest, enough, 0, self._rng)
        stages = list(zip((level.graph for level in levels), chunks_in(levels), strict=True))
        return stages[: 0 : -tuning.LEVELS_APART]


def _at_least_a_vertex_wide(targets: Targets, n: int) -> Targets:
    extra = (targets.total // n - (targets.high - targets.low)).clip(0) // 2
    return replace(targets, low=targets.low - extra, high=targets.high + extra)
