"""Meet the caps: find any plan, then lower each capped objective in turn until it is within.

So every engine and bound that serves an objective also serves its cap.
"""

import math

from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.proofs.causes import NoPlan
from evenpart.engines.turns import capped
from evenpart.objectives.base import Objective
from evenpart.solver.openings import objective_ledger
from evenpart.solver.portfolio import Portfolio

# Each number of parts gets this much effort in the first round, and more in each later one.
_FIRST_EFFORT, _FIRST_EFFORT_PER_VERTEX, _EFFORT_GROWTH = 0.05 * SECOND, 500, 1.5
# With no more open numbers of parts than this, each round tries them all.
_FEW = 8


class Approach:
    """The way to the caps with one number of parts. `ledger` is the question that it is at."""

    def __init__(self, portfolio: Portfolio, ledger: Ledger) -> None:
        self._portfolio, self.ledger, self._begun = portfolio, ledger, 0
        self.ended = False  # with a plan, with a proof, or as every engine has withdrawn

    @property
    def failed(self) -> bool:
        ledger = self.ledger
        return ledger.settled and (ledger.best is None or ledger.score > ledger.wanted)

    def work(self, outer: Ledger) -> Engine:
        """Offers the plan to `outer` once it meets every cap."""
        portfolio, caps = self._portfolio, self._portfolio.goal.caps
        while True:
            yield from portfolio.settle(self.ledger)
            plan, finder = self.ledger.best, self.ledger.finder
            if plan is None or self.failed or not self.ledger.settled:
                outer.obstacles += [
                    why for why in self.ledger.obstacles if why not in outer.obstacles
                ]
                break
            if self._begun == len(caps):
                outer.offer(plan, finder)
                break
            objective, limit = caps[self._begun]
            assert isinstance(objective, Objective)
            met = caps[: self._begun]
            self.ledger = objective_ledger(portfolio.problem, objective, met, plan, finder, limit)
            self._begun += 1
        self.ended = True


class CapWork:
    """Settles a ledger of the number of parts whose plans must meet the caps."""

    def __init__(self, portfolio: Portfolio, ledger: Ledger, free: Ledger) -> None:
        """`free` is the same question without the caps."""
        self._portfolio, self._ledger, self._free = portfolio, ledger, free
        self.approaches: dict[int, Approach] = {}

    def work(self) -> Engine:
        ledger, free = self._ledger, self._free
        if ledger.objective == "any":
            approach = self.approaches.setdefault(ledger.fewest, Approach(self._portfolio, free))
            yield from approach.work(ledger)
            if approach.failed:
                ledger.raise_floor(math.inf, approach.ledger.proof, approach.ledger.prover)
            return
        effort = _FIRST_EFFORT + _FIRST_EFFORT_PER_VERTEX * ledger.problem.n
        while not ledger.settled and self._worth_trying():
            yield from capped(self._portfolio.settle(free), effort)
            self._lift_floor()
            tried: set[int] = set()
            while not ledger.settled and (parts := self._next(tried)) is not None:
                tried.add(parts)
                yield from self._try(parts, effort)
                self._lift_floor()
            self._portfolio.budget.check_time()
            effort *= _EFFORT_GROWTH

    def _worth_trying(self) -> list[int]:
        """The open numbers of parts, best first, but for those where all work has ended."""
        fewest, most = self._ledger.open_counts()
        ended = {parts for parts, approach in self.approaches.items() if approach.ended}
        wanted = [parts for parts in range(fewest, most + 1) if parts not in ended]
        return wanted if self._ledger.objective == "min" else wanted[::-1]

    def _next(self, tried: set[int]) -> int | None:
        """Caps bind less at one end or the other, so both are tried; and then it is a bisection."""
        wanted = self._worth_trying()
        if len(wanted) > _FEW:
            ends = [wanted[0], wanted[-1]] if self._ledger.best is None else []
            known = [] if self._free.best is None else [self._free.best.parts]
            failed = max((at for at, parts in enumerate(wanted) if parts in tried), default=-1)
            failed = 0 if self._ledger.best is None else failed
            middle = wanted[(failed + len(wanted)) // 2 :][:1]
            wanted = [k for k in known if k in wanted and ends] + ends + middle
        return next((parts for parts in wanted if parts not in tried), None)

    def _try(self, parts: int, effort: float) -> Engine:
        known = self._free.best
        if parts not in self.approaches:
            first = self._portfolio.open_ledger(parts, parts, parts)
            if known is not None:
                first.offer(known, self._free.finder)
                first.hint = known if 4 * abs(known.parts - parts) <= parts else None
            self.approaches[parts] = Approach(self._portfolio, first)
        approach = self.approaches[parts]
        try:
            yield from capped(approach.work(self._ledger), effort)
        except NoPlan:
            approach.ledger.raise_floor(math.inf, "counting the weights", "presolve")
            approach.ended = True

    def _lift_floor(self) -> None:
        """To what holds without the caps, and past each number of parts that is ruled out."""
        ledger, free = self._ledger, self._free
        ledger.raise_floor(free.floor, free.proof, free.prover)
        while not ledger.settled:
            approach = self.approaches.get(int(abs(ledger.floor)))
            if approach is None or not approach.failed:
                return
            ledger.raise_floor(ledger.floor + 1, approach.ledger.proof, approach.ledger.prover)
