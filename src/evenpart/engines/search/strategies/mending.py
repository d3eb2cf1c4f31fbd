"""Repair the user's start where it is broken: only the parts that the balance needs are opened."""

from itertools import count

import numpy as np

from evenpart.arrays import Flags, Indices, adjacency_of, borders, sum_by
from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.annealer import Annealer
from evenpart.engines.search.costs.costing import Priced
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.strategies.episodes import coarseness, weighty
from evenpart.engines.search.targets import Targets
from evenpart.engines.ways import pieces_among, ways_from
from evenpart.problem.measure import Measure


def mend(searcher: Searcher, disturbance: Measure, episodes: int | None = None) -> Engine:
    """Anneal the start, in ever more parts while that fails; or else the best plan."""
    starts, rng, rival = searcher.starts, searcher.rng, searcher.rival(disturbance)
    annealer, failures = Annealer(rival, tuning.MENDING), 0
    whole = yield from starts.from_start(searcher.targets())
    for episode in count() if episodes is None else range(episodes):
        best, targets, rival.best = searcher.best, searcher.targets(), None
        schedule, frozen, chunks = annealer.schedule(6 + failures), None, np.inf
        if best is not None and (episode % 8 != 1 if searcher.caps else episode % 2 == 1):
            labels, frozen = best.labels, weighty(searcher) if episode % 8 == 0 else None
            parts = _upset(searcher, disturbance, labels, targets)
            if searcher.caps and frozen is None:  # a tight cap is met again by few parts at a time
                pairs = borders(labels, searcher.problem.edges)
                pairs = pairs[parts[pairs].all(axis=1)]
                parts = np.isin(np.arange(len(parts)), rng.permutation(pairs)[:1])
        else:
            labels = whole = (yield from starts.from_start(targets)) if failures else whole
            parts = _upset(searcher, disturbance, labels, targets)
            pairs = borders(labels, searcher.problem.edges)
            parts = _with_room(searcher, labels, targets, parts, pairs)
            chance = tuning.MORE_PARTS_CHANCE * (failures + (best is not None) * rng.random())
            beside = np.unique(pairs[parts[pairs].any(axis=1)])
            parts[beside[rng.random(len(beside)) < chance]] = True
            if parts.sum() > tuning.FEW_MENDED:
                chunks = tuning.CORRIDOR_ROOM * coarseness(searcher)
        yield 20.0 * len(labels)
        opened = np.flatnonzero(parts)
        yield from annealer.episode(labels, targets, schedule, opened, chunks, frozen)
        if rival.best is None:
            failures += labels is whole
        else:
            searcher.offer(rival.best.labels)


def _upset(searcher: Searcher, disturbance: Measure, labels: Indices, targets: Targets) -> Flags:
    """The parts that are out of bounds, or have gained or lost a vertex."""
    start, upset = searcher.problem.start, targets.outside(_totals(searcher, labels, targets))
    assert start is not None
    assert isinstance(disturbance, Priced)
    earlier = disturbance.marks(labels[disturbance.vertex], targets.parts)
    moved = earlier[labels] != start
    upset[labels[moved]] = True
    return upset | np.isin(earlier, start[moved])


def _totals(searcher: Searcher, labels: Indices, targets: Targets) -> np.ndarray:
    return sum_by(labels, searcher.starts.graph.weights, targets.parts)


def _with_room(
    searcher: Searcher, labels: Indices, targets: Targets, chosen: Flags, pairs: Indices
) -> Flags:
    """Add the ways to the nearest parts with room, until all that touch can balance each other."""
    totals, count = _totals(searcher, labels, targets), targets.parts
    # Columns: for each weight what a part can take, and then what it can give.
    room = np.hstack([targets.high - totals, totals - targets.low]).astype(float)
    pairs = np.unique(np.sort(pairs), axis=0)
    graph, lengths = adjacency_of(count, pairs), 1 + searcher.rng.random(len(pairs)) / 2
    while True:
        group = pieces_among(pairs, chosen)[1]
        sums = np.stack([np.bincount(group, column * chosen) for column in room.T], axis=1)
        short, lacking = np.unravel_index(sums.argmin(), sums.shape)
        if sums[short, lacking] >= 0:
            return chosen
        way, before, _ = ways_from(np.flatnonzero(group == short), graph, lengths)
        spare = np.where(chosen, sums[group, lacking], room[:, lacking])
        appeal = spare.clip(0, -sums[short, lacking]) / np.maximum(way, 1) ** 3
        if appeal[part := int(appeal.argmax())] == 0:
            return chosen
        while part >= 0:
            chosen[part], part = True, before[part]
