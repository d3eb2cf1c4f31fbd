"""The plan nearest to the user's start."""

from itertools import count

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.annealer import Annealer
from evenpart.engines.search.costs.costing import Priced
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.strategies.episodes import coarseness, few_parts, happens, with_changed


def stay_close(searcher: Searcher, change: Priced) -> Engine:
    """Anneal the start itself, or the best plan, or that with a few parts set back to the start."""
    starts, rng, start = searcher.starts, searcher.rng, searcher.problem.start
    assert start is not None
    annealer = Annealer(searcher, tuning.LEAST_CHANGE)
    for episode in count():
        best, targets = searcher.plan, searcher.targets()
        labels, parts, heat = best.labels, None, 1.0
        is_late = episode >= tuning.FIRST_EPISODES
        if is_late and targets.parts > 4 and not happens(searcher, 3 / targets.parts):
            parts = few_parts(searcher, tuning.PARTS_PER_FURTHER_CHANGED)
            if happens(searcher, tuning.SET_BACK_CHANCE):
                earlier = change.marks(labels[change.vertex], targets.parts)
                labels = yield from starts.grown(targets, _set_back(labels, start, earlier, parts))
                parts = with_changed(parts, best.labels, labels)
        elif episode % 2 == 0:
            labels = yield from starts.from_start(targets)
        else:
            heat = rng.random()
        chunks = tuning.CORRIDOR_ROOM * coarseness(searcher)
        schedule = annealer.schedule(episode, heat)
        yield from annealer.episode(labels, targets, schedule, parts, chunks)


def _set_back(labels: Indices, start: Indices, earlier: Indices, parts: Ints) -> Indices:
    """Undo the moves among these parts. `earlier` is each part's label in the start, or -1."""
    heir = np.full(max(start.max(), earlier.max()) + 2, -1, np.int32)
    heir[earlier[parts]], heir[-1] = parts, -1
    return np.where(np.isin(labels, parts) & (heir[start] >= 0), heir[start], labels)
