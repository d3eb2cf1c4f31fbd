"""The fewest or the most parts."""

from contextlib import suppress

from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.greedy import greedy_labels
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import Building, NoStart
from evenpart.engines.search.state import Penalties
from evenpart.engines.search.strategies.episodes import (
    fresh,
    from_start,
    happens,
    patience,
    repair_for,
)
from evenpart.engines.search.targets import Targets


def push_parts(searcher: Searcher) -> Engine:
    """Stride towards the bound while that is easy, then go on one part at a time."""
    starts, problem, rng = searcher.starts, searcher.problem, searcher.rng
    sign = 1 if searcher.objective == "max" else -1
    stride, failures = problem.n, 0
    if problem.n >= tuning.LARGE and not problem.rules and (problem.high == problem.total).all():
        searcher.offer(greedy_labels(starts.graph, problem.low))
        yield 20.0 * problem.n
    while True:
        base, task = searcher.best, searcher.task
        if base is None:
            parts = _likely_count(searcher, failures)
        else:
            bound = task.most if sign > 0 else task.fewest
            gap = abs(bound - base.parts)
            stride = min(stride, max((gap + 2) // 3, gap - bound // 5))
            # With bounds on both sides, one number of parts can be impossible and the next not.
            leap = failures > 2 and problem.two_sided and happens(searcher, tuning.LEAP_CHANCE)
            step = int(rng.integers(1, min(gap, tuning.LONGEST_LEAP) + 1)) if leap else stride
            parts = base.parts + sign * step
        targets = starts.targets(parts)
        repair, penalties = repair_for(searcher, targets, failures)
        hurried = base is not None and stride > 1
        effort = patience(searcher, failures) / (tuning.STRIDE_HASTE if hurried else 1)
        with suppress(NoStart):
            partition = yield from _begin(searcher, targets, penalties, failures)
            yield from searcher.repair(partition, repair.settings, effort)
        if searcher.best is not None and (base is None or searcher.best.parts != base.parts):
            failures = 0
        elif hurried:
            stride //= 2
        else:
            failures += 1


def _begin(searcher: Searcher, targets: Targets, penalties: Penalties, failures: int) -> Building:
    base, anew = searcher.best, failures % 4 == 3 and targets.parts < tuning.MOST_PARTS_ANEW
    if base is None and searcher.problem.start is not None and failures % 3 == 0:
        return from_start(searcher, targets, penalties)
    if base is None or anew or 4 * abs(targets.parts - base.parts) > base.parts:
        return fresh(searcher, targets, penalties, failures)
    return searcher.starts.resized(base, targets, penalties)


def _likely_count(searcher: Searcher, failures: int) -> int:
    """First the number of parts that leaves most slack on both sides, then others around it."""
    fewest, most = searcher.task.fewest, searcher.task.most
    place = searcher.rng.triangular(0, 0.5, 1) if failures else 0.5
    return round(fewest * (most / fewest) ** place)
