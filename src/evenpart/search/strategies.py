"""For each objective, an endless sequence of episodes. Each draws its own settings, since no one
setting suits every graph."""

import math
from collections.abc import Generator
from dataclasses import replace
from itertools import count

import numpy as np

from evenpart.ledger import Engine
from evenpart.model.problem import Plan
from evenpart.search.draft import Draft, Target, aim_at
from evenpart.search.repair import Style
from evenpart.search.scout import Scout
from evenpart.search.site import Drafting, Schedule
from evenpart.search.state import Aim

# From this size on, a start through a coarsened graph pays even when borders do not matter.
_LARGE = 8000
C = dict(sweeps=300, hot=0.8, cold=0.2, p0=0.2, p1=2., rise=1.02, fall=0.99, pull=0.1, charge=0.01, fresh=0.5, rehot=0.5, coarse=0.3, per=10, rcut=0.02, reff=0.3, jit=0.3)
M = dict(step=.47,rnd=.01,hot=.16,tree=.1,rise=.3,decay=.12,trees=2,ps=8.,pc=1.3,len=3.,rv=.28,temp=.07,pull=.05,cut=.01)
F = dict(step=.35,rnd=.01,hot=.05,tree=.1,rise=.05,decay=.1,trees=1,ps=1.6,pc=1.2,len=8.,rv=.06,temp=.04,pull=.12,cut=.005)


def _settings(scout: Scout, target: Target, k=None) -> tuple[Aim, Style]:
    site = scout.site
    if k is None:
        k = M if site.problem.n < 12 * target.parts else F
    problem = site.problem
    sparse = len(problem.edges) < 1.25 * problem.n
    style = Style(k['rnd'], k['hot'], k['rv'], 0.7 if sparse else k['tree'], int(k['trees']), k['rise'], k['decay'], k['temp'], k['cut'] / site.mean_cost, k['ps'], k['pc'] / site.mean_cost, k['len'])
    return aim_at(target, problem.n, k['pull'], k['step']), style


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


def _fresh(scout: Scout, target: Target, aim: Aim) -> Drafting:
    n = scout.site.problem.n
    if n >= _LARGE and n >= 50 * target.parts:
        return scout.site.compact(target, aim, 25)
    return scout.site.ragged(target, aim)


def _patience(scout: Scout, failures: int) -> float:
    """Mostly short, now and then long (Luby's sequence), since time to success has a heavy tail."""
    doublings = ((failures + 1) & -(failures + 1)).bit_length() - 1
    return (100_000 + 15_000 * scout.site.problem.n) * 2**doublings


def find_any(scout: Scout) -> Engine:
    site, hint = scout.site, scout.orders.hint
    target = site.target(scout.orders.fewest)
    for failures in count():
        aim, style = _settings(scout, target)
        if hint is not None and failures % 2 == 0:
            draft = yield from site.resized(hint, target, aim)
        else:
            draft = yield from _fresh(scout, target, aim)
        if len(draft.totals) == target.parts:
            yield from scout.repair(draft, style, _patience(scout, failures))


def push_parts(scout: Scout) -> Engine:
    """Bisect towards the bound while that is easy, then go on one part at a time."""
    site, rng = scout.site, scout.rng
    sign = 1 if scout.orders.objective == "max" else -1
    stride, failures = site.problem.n, 0
    while True:
        base, orders = scout.best, scout.orders
        if base is None:
            parts = _likely_count(scout, failures)
        else:
            gap = (orders.most if sign > 0 else orders.fewest) * sign - base.parts * sign
            stride = min(stride, (gap + 1) // 2)
            # A number of parts can be impossible while the next is not.
            leap = failures > 2 and rng.random() < 0.2 and site.two_sided
            parts = base.parts + sign * (int(rng.integers(1, min(gap, 4) + 1)) if leap else stride)
        target = site.target(parts)
        aim, style = _settings(scout, target)
        anew = failures % 4 == 3 and site.problem.n < 1000
        if base is None or anew or 4 * abs(parts - base.parts) > base.parts:
            draft = yield from _fresh(scout, target, aim)
        else:
            draft = yield from site.resized(base, target, aim)
        hurried = base is not None and stride > 1
        yield from scout.repair(draft, style, _patience(scout, failures) / (10 if hurried else 1))
        if scout.best is not None and (base is None or scout.best.parts != base.parts):
            failures = 0
        elif hurried:
            stride //= 2
        else:
            failures += 1


def _likely_count(scout: Scout, failures: int) -> int:
    """First the number of parts that leaves most slack on both sides, then others around it."""
    fewest, most = scout.orders.fewest, scout.orders.most
    place = scout.rng.triangular(0, 0.5, 1) if failures else 0.5
    return round(fewest * (most / fewest) ** place)


def shorten_cut(scout: Scout) -> Engine:
    site, rng = scout.site, scout.rng
    n, target = site.problem.n, site.target(scout.orders.fewest)
    for episode in count():
        assert scout.best is not None
        k = {name: value * math.exp(C['jit'] * rng.normal()) for name, value in C.items()}
        aim = aim_at(target, n, k['pull'], k['charge'])
        hot = k['hot']
        sweeps = k['sweeps'] * min(1.0, 0.2 + episode / 4)
        if episode == 0 or rng.random() > C['fresh']:
            draft = site.draft(scout.best.labels, target, aim)
            hot = k['rehot']
        elif n >= 20 * target.parts and (n >= _LARGE or rng.random() < C['coarse']):
            draft = yield from site.compact(target, aim, k['per'] + 2)
            hot = k['rehot']
        else:
            draft = yield from site.ragged(target, aim)
        schedule = Schedule(int(sweeps) + 2, hot, k['cold'], k['p0'], k['p1'], 1 + (C['rise'] - 1), C['fall'])
        found = yield from draft.anneal(schedule.heat(site.terrain), schedule.sweeps, scout.best.cut + 1)
        if found is not None:
            scout.offer(found)
        elif not draft.valid and draft.cut < scout.best.cut:
            draft.relax()
            aim, style = _settings(scout, target, {**F, 'cut': k['rcut']})
            draft.aim = aim
            yield from scout.repair(draft, style, k['reff'] * draft.effort)


def even_out(scout: Scout) -> Engine:
    """Repair the best plan into a narrower window, again and again."""
    site, rng = scout.site, scout.rng
    target, failures, shrink = site.target(scout.orders.fewest), 0, 0.3
    while True:
        best = scout.best
        assert best is not None
        spread = max(int(scout.orders.floor), min(best.spread - 1, int(best.spread * shrink)))
        narrow = _narrowed(scout, target, best, spread)
        aim, style = _settings(scout, narrow, F)
        if failures % 3 == 2:
            draft = yield from _fresh(scout, narrow, aim)
        else:
            draft = site.draft(best.labels, narrow, aim)
        yield from scout.repair(draft, style, _patience(scout, failures))
        if scout.score < best.spread:
            failures = 0
        else:
            failures, shrink = failures + 1, float(rng.choice([0.3, 0.7, 1.0]))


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
