"""Bound the score with ever smaller sites, and then branch on the centres, lowest bound first."""

import heapq
import math
from itertools import count
from typing import NamedTuple

from evenpart.arrays import Floats, Indices
from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.proofs.centres.ascent import Ascent
from evenpart.engines.proofs.centres.branching import branches, promising
from evenpart.engines.proofs.centres.dual import Dual
from evenpart.engines.proofs.centres.leaves import cutoff, least_with_centres
from evenpart.engines.proofs.centres.model import Assignments, Choice
from evenpart.engines.scope import honours
from evenpart.engines.turns import Turn
from evenpart.problem.measure import Measure
from evenpart.problem.rules import PartByPart, Roles

_PROOF = "a Lagrangian relaxation"
# Up to so many units, each is a site from the start. Beyond, a part has about so many sites.
_FEW_UNITS, _FIRST_SITES = 1000, 24
_SHRINK = 4  # each site then gives way to so many smaller ones
# The smoothing of each climb: the first, those after finer sites, the last, and those of a branch.
_FIRST_SMOOTHING, _FINER_SMOOTHING = (0.2, 0.08), (0.04,)
_LAST_SMOOTHING, _BRANCH_SMOOTHING = (0.02, 0.01, 0.005, 0.002), (0.01, 0.003)
_FINEST_SMOOTHING = tuple(1e-3 / 3**k for k in range(8))
# Sites of several units lose more than further steps would gain.
_TRIALS, _COARSE_TRIALS = 20, 8
_BRANCHING_MEMORY = 200e6
# Periods of work are judged by the fraction of the gap that they close; see `_paced`.
_ROOT_PERIOD, _LEAST_PERIOD, _FAIR_GAIN = 5 * SECOND, 0.3 * SECOND, 0.1
_LEAST_SHARE = 0.01


@honours(Roles, PartByPart, Measure)
def centres_engine(
    ledger: Ledger, budget: Budget, turn: Turn, units: Floats, vertex: Indices, given: Indices,
    power: int, table: Floats | None = None,
) -> Engine:  # fmt: skip
    if ledger.settled:
        return
    parts = ledger.fewest
    budget.check_memory(
        (1000 + 150 * ledger.problem.q + 16 * parts * (table is not None)) * len(units)
    )
    model = Assignments(ledger.problem, parts, units, vertex, given, power, table)
    yield 200.0 * len(units)
    rough_score = min(ledger.score, max(model.rough_score(), ledger.score * 1e-6))
    dual = Dual(model.items, rough_score, budget)
    is_few = len(units) <= _FEW_UNITS or table is not None
    size = 1 if is_few else max(1, len(units) // (_FIRST_SITES * parts))
    root = Ascent(dual, model.choice(size), rough_score * dual.size)
    yield from _paced(ledger, turn, _refine(ledger, model, root, size), _ROOT_PERIOD)
    # A branch costs about as much as the root did, and it takes several to gain anything.
    period = max(_LEAST_PERIOD, turn.spent)
    yield from _paced(ledger, turn, _branch(ledger, budget, model, root), period)


def _refine(ledger: Ledger, model: Assignments, root: Ascent, size: int) -> Engine:
    yield from _raise(ledger, root, _FIRST_SMOOTHING)
    while root.choice.sites.room.max() > 1:
        size = max(1, size // _SHRINK)
        root.turn_to(model.choice(size))
        yield 200.0 * len(model.units)
        yield from _raise(ledger, root, _FINER_SMOOTHING)
    yield from _raise(ledger, root, _LAST_SMOOTHING)


def _raise(
    ledger: Ledger, ascent: Ascent, smoothings: tuple[float, ...], others: float = math.inf
) -> Engine:
    """`others` is a bound on the plans that the ascent's choice leaves out."""
    trials = _TRIALS if ascent.choice.sites.room.max() == 1 else _COARSE_TRIALS
    for smoothing in smoothings:
        scale = min(ledger.score, max(1.5 * ledger.floor, ascent.dual.rough_score / 2))
        for effort in ascent.climb(scale, smoothing, trials):
            _prove(ledger, min(ascent.bound, others))
            yield effort
            if ascent.bound >= cutoff(ledger):
                break
        _prove(ledger, min(ascent.bound, others))
        if ascent.bound >= cutoff(ledger):
            return


class _Node(NamedTuple):
    bound: float
    serial: int
    choice: Choice
    price: Floats  # to start from
    done: Ascent | None  # once it has prices of its own


def _branch(ledger: Ledger, budget: Budget, model: Assignments, root: Ascent) -> Engine:
    serial = count()
    waiting = [_Node(root.bound, next(serial), root.choice, root.price, root)]
    size = 100 * len(root.choice.sites.room) + 50 * len(root.price) + 2000
    while waiting and waiting[0].bound < cutoff(ledger):
        bound, _, choice, price, done = heapq.heappop(waiting)
        _prove(ledger, bound)
        if len(waiting) * size > min(_BRANCHING_MEMORY, budget.free / 4):
            return
        others = waiting[0].bound if waiting else math.inf
        if done is None:
            done = Ascent(root.dual, choice, price)
            yield from _raise(ledger, done, _BRANCH_SMOOTHING, others)
            done.forget()
            found = [(done.bound, choice)]
        elif done.best is None or done.last is None:
            return
        elif len(choice.sites.room) > ledger.fewest:
            kept = promising(choice, done.best, cutoff(ledger))
            found = branches(choice, done.best, done.last.presence, kept)
            price, done = done.price, None
            yield 50_000.0 + 20 * len(kept) * len(found)
        else:
            # Each listing aims twice as far as the last, so that the bound rises on the way.
            aim = bound + max(bound - done.bound, (cutoff(ledger) - done.bound) / 4)
            least = yield from least_with_centres(ledger, budget, model, choice.sites, aim)
            if least < min(aim, cutoff(ledger)):
                yield from _raise(ledger, done, _FINEST_SMOOTHING, others)
                _prove(ledger, min(max(least, done.bound), others))
                return
            found = [(least, choice)]
        for least, branch in found:
            if least < cutoff(ledger):
                heapq.heappush(waiting, _Node(max(bound, least), next(serial), branch, price, done))
    _prove(ledger, math.inf)


def _prove(ledger: Ledger, bound: float) -> None:
    """Whatever lies beyond the cutoff has been dropped unseen."""
    ledger.prove(min(bound, cutoff(ledger)), _PROOF, "presolve")


def _paced(ledger: Ledger, turn: Turn, engine: Engine, period: float) -> Engine:
    """Halve the share whenever a period of work closes too little of the gap."""
    spent, floor = 0.0, ledger.floor
    for effort in engine:
        yield effort
        spent += effort
        if spent > period:
            if ledger.floor - floor < _FAIR_GAIN * (cutoff(ledger) - floor):
                turn.wait, turn.spent = turn.position, 0.0
                turn.share = max(turn.share / 2, _LEAST_SHARE)
            spent, floor = 0.0, ledger.floor
