"""The least radius. A largest distance gives no slope, but the overreach of a shorter one does."""

from collections.abc import Callable
from itertools import count

from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.strategies.any_objective import anneal_objective
from evenpart.engines.search.strategies.episodes import luby
from evenpart.engines.turns import capped
from evenpart.problem.measure import Measure


def shorten_radius(searcher: Searcher, overreach: Callable[[float], Measure]) -> Engine:
    """A far shorter reach rearranges the parts, and a slightly shorter one trims them."""
    failures = 0
    for episode in count():
        score = searcher.score
        shrink = tuning.REACHES[episode % len(tuning.REACHES)]
        rival = searcher.rival(overreach(score * shrink))
        rival.best = offered = searcher.best
        effort = tuning.REACH_EFFORT + tuning.REACH_EFFORT_PER_VERTEX * searcher.problem.n
        work = anneal_objective(rival, tuning.WITHIN_REACH)
        for spent in capped(work, effort * luby(failures // len(tuning.REACHES))):
            if rival.best is not None and rival.best is not offered:
                offered = rival.best
                searcher.offer(offered.labels)
            yield spent
            if rival.score == 0:
                break
        failures = 0 if searcher.score < score else failures + 1
