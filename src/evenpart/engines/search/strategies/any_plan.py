"""Any plan with a given number of parts."""

from contextlib import suppress
from itertools import count

from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import NoStart
from evenpart.engines.search.strategies.episodes import fresh, from_start, patience, repair_for


def find_any(searcher: Searcher) -> Engine:
    targets, hint = searcher.targets(), searcher.task.hint
    if hint is None and searcher.problem.start is not None:
        for each in searcher.to_come:
            if each.mends_start:
                from evenpart.engines.search.strategies.mending import mend

                with suppress(NoStart):
                    yield from mend(searcher, each, tuning.FIRST_MENDINGS)
    for failures in count():
        repair, penalties = repair_for(searcher, targets, failures)
        if hint is not None and failures % 2 == 0:
            partition = yield from searcher.starts.resized(hint, targets, penalties)
        elif searcher.problem.start is not None and failures % 3 == 0:
            partition = yield from from_start(searcher, targets, penalties)
        else:
            partition = yield from fresh(searcher, targets, penalties, failures)
        if len(partition.totals) == targets.parts:
            yield from searcher.repair(partition, repair.settings, patience(searcher, failures))
