"""The least range of the parts' totals, or the least gap to their ideals."""

from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.strategies.episodes import fresh, happens, patience, repair_for
from evenpart.problem.measure import OfTotals


def even_out(searcher: Searcher, measure: OfTotals) -> Engine:
    """Bring the best plan into a narrower window, again and again."""
    rng, failures, shrink, annealer = searcher.rng, 0, tuning.SHRINKINGS[0], None
    if searcher.priced_caps:
        from evenpart.engines.search.annealer import Annealer

        annealer = Annealer(searcher)
    while True:
        best, score = searcher.plan, int(searcher.score)
        width = max(int(searcher.task.floor), min(score - 1, int(score * shrink)))
        narrow = searcher.targets().narrowed(searcher.problem, measure, width, best, rng)
        repair, penalties = repair_for(searcher, narrow, failures)
        if annealer is not None:
            yield from annealer.episode(best.labels, narrow, annealer.schedule(failures))
        else:
            would_fray = searcher.starts.is_narrow(narrow) and failures % 3 < 2
            if would_fray or (failures > 0 and happens(searcher, tuning.EVEN_ANEW_CHANCE)):
                partition = yield from fresh(searcher, narrow, penalties, failures)
            else:
                partition = searcher.starts.partition(best.labels, penalties)
            yield from searcher.repair(partition, repair.settings, patience(searcher, failures))
        if searcher.score < score:
            failures = 0
        else:
            failures, shrink = failures + 1, float(rng.choice(tuning.SHRINKINGS))
