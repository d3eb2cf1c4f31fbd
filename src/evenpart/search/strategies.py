"""For each objective, an endless sequence of episodes.

Episodes vary their settings and their length, since no one setting suits every graph and the
time to success has a heavy tail.
"""

from dataclasses import replace
from itertools import count

import numpy as np

from evenpart.ledger import Engine
from evenpart.model.problem import Plan
from evenpart.search import settings
from evenpart.search.greedy import greedy_labels
from evenpart.search.scout import Scout
from evenpart.search.settings import Repair, Schedule, Target
from evenpart.search.site import Drafting

# From this size on, a start through a coarsened graph pays even when borders do not matter.
_LARGE = 8000
# A window counts as fine when this many fit into a mean vertex.
_FINE = 100


def find_any(scout: Scout) -> Engine:
    site, hint = scout.site, scout.orders.hint
    target = site.target(scout.orders.fewest)
    for failures in count():
        repair = _repair_for(scout, target, failures)
        if hint is not None and failures % 2 == 0:
            draft = yield from site.resized(hint, target, repair.aim(target, site.problem.n))
        else:
            draft = yield from _fresh(scout, target, repair, failures)
        if len(draft.totals) == target.parts:
            yield from scout.repair(draft, repair.style, _patience(scout, failures))


def push_parts(scout: Scout) -> Engine:
    """Stride towards the bound while that is easy, then go on one part at a time."""
    site, rng, n = scout.site, scout.rng, scout.site.problem.n
    sign = 1 if scout.orders.objective == "max" else -1
    stride, failures = n, 0
    if n >= _LARGE and (site.problem.high == site.problem.total).all():
        scout.offer(greedy_labels(site.terrain, site.problem.low))
        yield 20.0 * n
    while True:
        base, orders = scout.best, scout.orders
        if base is None:
            parts = _likely_count(scout, failures)
        else:
            bound = orders.most if sign > 0 else orders.fewest
            gap = abs(bound - base.parts)
            stride = min(stride, max((gap + 2) // 3, gap - bound // 5))
            # With bounds on both sides, one number of parts can be impossible and the next not.
            leap = failures > 2 and site.problem.two_sided and rng.random() < 0.2
            parts = base.parts + sign * (int(rng.integers(1, min(gap, 4) + 1)) if leap else stride)
        target = site.target(parts)
        repair = _repair_for(scout, target, failures)
        anew = failures % 4 == 3 and parts < 100
        if base is None or anew or 4 * abs(parts - base.parts) > base.parts:
            draft = yield from _fresh(scout, target, repair, failures)
        else:
            draft = yield from site.resized(base, target, repair.aim(target, n))
        hurried = base is not None and stride > 1
        patience = _patience(scout, failures) / (10 if hurried else 1)
        yield from scout.repair(draft, repair.style, patience)
        if scout.best is not None and (base is None or scout.best.parts != base.parts):
            failures = 0
        elif hurried:
            stride //= 2
        else:
            failures += 1


def shorten_cut(scout: Scout) -> Engine:
    """Anneal the best plan or a new one, and repair an invalid end that looks promising."""
    site, rng, n = scout.site, scout.rng, scout.site.problem.n
    target = site.target(scout.orders.fewest)
    small_parts = n < 20 * target.parts
    for episode in count():
        assert scout.best is not None
        aim = target.aim(n, pull=_about(rng, 0.02), charge=_about(rng, 0.025))
        repair = _repair_for(scout, target, episode)
        heat, parts = 0.7, None
        if episode > 1 and target.parts > 4 and rng.random() < 1 - 3 / target.parts:
            # Gains in a few parts at a time add up; over a whole map, gains and losses cancel.
            draft, heat = site.draft(scout.best.labels, target, aim), 1.25
            size = int(rng.integers(2, 8)) + target.parts // 50
            parts = site.shares.neighbourhood(scout.best, size)
        elif episode % 4 == 0 or (episode > 1 and rng.random() < 0.3):
            draft = site.draft(scout.best.labels, target, aim)
        elif small_parts and rng.random() < 0.3:
            # Where valid plans are rare, annealing seldom ends on one.
            draft = yield from site.ragged(target, repair.aim(target, n))
            style = repair.style._replace(per_cut=_about(rng, 0.07))
            yield from scout.repair(draft, style, _patience(scout, 0) / 3)
            continue
        elif not small_parts and (n >= _LARGE or rng.random() < 0.65):
            draft = yield from site.compact(target, aim, 2 + _about(rng, 12))
        else:
            draft, heat = (yield from site.ragged(target, aim)), 1.0
        schedule = _schedule(rng, episode, heat, bold=episode > 3 and rng.random() < 0.25)
        found = yield from draft.anneal(schedule, scout.best.cut, parts)
        if found is not None:
            scout.offer(found)
        elif draft.cut < scout.best.cut:
            draft.reprice(repair.aim(target, n))
            style = repair.style._replace(per_cut=_about(rng, 0.035))
            yield from scout.repair(draft, style, _about(rng, 0.25) * draft.effort)


def _schedule(rng: np.random.Generator, episode: int, heat: float, bold: bool) -> Schedule:
    """The first episodes are short. A bold one cares more for the bounds and less for the cut."""
    usual, scale = settings.SHORTENING, _about(rng, 2.5) if bold else 1.0
    price = scale**0.5 * 5 ** rng.random()
    length = min(1, 0.2 + episode / 4) * _luby(episode // 8) ** 0.5
    return Schedule(
        sweeps=2 + int(_about(rng, usual.sweeps * length)),
        hot=_about(rng, usual.hot * heat * scale),
        cold=_about(rng, usual.cold * scale),
        first_price=_about(rng, usual.first_price * price),
        last_price=_about(rng, usual.last_price * price),
    )


def _about(rng: np.random.Generator, value: float) -> float:
    return value * rng.lognormal(0, 0.3)


def even_out(scout: Scout) -> Engine:
    """Repair the best plan into a narrower window, again and again."""
    site, rng = scout.site, scout.rng
    target, failures, shrink = site.target(scout.orders.fewest), 0, 0.3
    while True:
        best = scout.best
        assert best is not None
        spread = max(int(scout.orders.floor), min(best.spread - 1, int(best.spread * shrink)))
        narrow = _narrowed(scout, target, best, spread)
        repair = _repair_for(scout, narrow, failures)
        if failures > 0 and rng.random() < 0.2:
            draft = yield from _fresh(scout, narrow, repair, failures)
        else:
            draft = site.draft(best.labels, narrow, repair.aim(narrow, site.problem.n))
        yield from scout.repair(draft, repair.style, _patience(scout, failures))
        if scout.score < best.spread:
            failures = 0
        else:
            failures, shrink = failures + 1, float(rng.choice([0.3, 0.7, 1.0]))


def _repair_for(scout: Scout, target: Target, failures: int) -> Repair:
    problem = scout.site.problem
    many = problem.n < 12 * target.parts and not problem.two_sided
    if failures > 0 and scout.rng.random() < 0.25:
        many = not many
    repair = settings.MANY_PARTS if many else settings.FEW_PARTS
    if (_FINE * problem.n * (target.high - target.low + 1.0) < target.total).any():
        repair = settings.FINE_WINDOW
    if problem.tree_like:  # there, few single vertices can move
        return replace(repair, style=repair.style._replace(tree_share=0.7))
    return repair


def _fresh(scout: Scout, target: Target, repair: Repair, failures: int) -> Drafting:
    site, n = scout.site, scout.site.problem.n
    if n < 50 * target.parts or (n < _LARGE and failures % 2 == 0):
        return (yield from site.ragged(target, repair.aim(target, n)))
    draft = yield from site.compact(target, target.aim(n, pull=1.0, charge=3.0), 25)
    yield from draft.press(site.problem.edges)
    draft.reprice(repair.aim(target, n))
    return draft


def _luby(index: int) -> int:
    """1, 2, 1, 4, 1, 2, 1, 8, ...: mostly short, now and then long."""
    return (index + 1) & -(index + 1)


def _patience(scout: Scout, failures: int) -> float:
    return (100_000 + 15_000 * scout.site.problem.n) * _luby(failures)


def _likely_count(scout: Scout, failures: int) -> int:
    """First the number of parts that leaves most slack on both sides, then others around it."""
    fewest, most = scout.orders.fewest, scout.orders.most
    place = scout.rng.triangular(0, 0.5, 1) if failures else 0.5
    return round(fewest * (most / fewest) ** place)


def _narrowed(scout: Scout, target: Target, best: Plan, spread: int) -> Target:
    """A window of this width that holds the mean and the heaviest vertex."""
    problem, total = scout.site.problem, int(target.total[0])
    top = max(-(-total // target.parts), int(problem.weights[:, 0].max()))
    first, last = top - spread, total // target.parts
    first, last = max(first, int(problem.low[0])), min(last, int(problem.high[0]) - spread)
    # Where a heavy or light region forces one end, the best plan shows it.
    least = int(best.totals[:, 0].min())
    wanted = scout.rng.choice([least, least + best.spread - spread, (first + last) // 2])
    low, high = target.low.copy(), target.high.copy()
    low[0] = min(max(int(wanted), first), last)
    high[0] = low[0] + spread
    return replace(target, low=low, high=high)
