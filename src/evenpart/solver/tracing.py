"""Trace a trade-off: lower one score under a limit on the other, in rounds of growing effort.

Each such question is one of `solve`'s, and has all its engines. It starts from the best plan and
the best bound that any other has left in the frontier.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.turns import capped
from evenpart.model.status import Progress
from evenpart.problem.measure import Cap, TotalGap, TotalRange, Value, shifted
from evenpart.problem.problem import Plan
from evenpart.solver.claims import Claims
from evenpart.solver.frontier import Found, Frontier
from evenpart.solver.goal import Goal
from evenpart.solver.openings import ledger_under
from evenpart.solver.options import Options
from evenpart.solver.portfolio import PATIENCE, WORTH_THE_WAIT, Portfolio
from evenpart.solver.stages import find_first_plan, run_stages, share_before_tidying, tidy

# Up to so many vertices every point is sought: always, or while no more than these are unproved.
_ALWAYS_EVERY_POINT, _EVERY_POINT, _MOST_OPEN = 40, 300, 40
_FEW_POINTS = 12  # otherwise
_FIRST_EFFORT, _FIRST_EFFORT_PER_VERTEX, _GROWTH = 0.04 * SECOND, 2000, 2
_THE_HARD_WAY = 0.4  # of the effort
_MOST_PAUSED = 16  # questions whose engines are kept between rounds; others begin anew
# Of the time limit: what the number of parts may take, and one question of a few.
_FOR_THE_COUNT, _FOR_ONE_OF_FEW = 0.3, 1 / 40

Question = tuple[int, Value]  # the axis to lower, and the limit on the other


@dataclass
class CurveClaims(Claims):
    """Its only ledger is that of the number of parts."""

    frontier: Frontier | None = None
    only_a_few: bool = False  # of the points are sought

    @property
    def plan(self) -> Plan | None:
        return super().plan if self.frontier is None else self.frontier.newest

    @property
    def complete(self) -> bool:
        return self.frontier is not None and self.ledgers[0].settled and self.frontier.complete

    def chosen(self) -> list[Found]:
        """The plans that the user gets."""
        assert self.frontier is not None
        if self.complete or not self.only_a_few:
            return self.frontier.found
        return self.frontier.spread_out(_FEW_POINTS)

    def progress(self, stage: str, seconds: float) -> Progress:
        plans = 0 if self.frontier is None else len(self.frontier.found)
        plans = min(plans, _FEW_POINTS) if self.only_a_few and not self.complete else plans
        return replace(super().progress(stage, seconds), plans=plans)

    def round_off(self) -> None:
        if self.frontier is None and self.plan is not None:
            frontier = Frontier(self.goal, self.plan.parts)
            frontier.offer(self.plan, self.ledgers[0].finder)
            self.frontier = frontier


def trace_goal(goal: Goal, parts: int | str, options: Options, budget: Budget) -> CurveClaims:
    claims = CurveClaims(goal, options.method, only_a_few=goal.instance.problem.n > _EVERY_POINT)
    return run_stages(_trace, claims, parts, options, budget)


def _trace(portfolio: Portfolio, claims: CurveClaims, parts: int | str) -> None:
    find_first_plan(portfolio, claims, parts, _FOR_THE_COUNT)
    claims.round_off()
    if claims.frontier is not None:
        _Tracer(portfolio, claims, claims.frontier).run()


class _Tracer:
    def __init__(self, portfolio: Portfolio, claims: CurveClaims, frontier: Frontier) -> None:
        self._portfolio, self._claims, self._frontier = portfolio, claims, frontier
        self._goal, self._budget = portfolio.goal, portfolio.budget
        # A limit on a deviation is only narrower bounds, so the other score is the one to lower.
        self._axes = [at for at in (1, 0) if not isinstance(frontier.axes[at], TotalGap)] or [1]
        self._paused: dict[Question, tuple[Ledger, Engine]] = {}
        self._stop_at = -math.inf  # the seconds that are kept for tidying

    def run(self) -> None:
        if self._goal.tidying:
            share = share_before_tidying(self._goal, self._budget, self._claims.plan, _FEW_POINTS)
            self._stop_at = self._budget.remaining * (1 - share)
        try:
            self._rounds()
        finally:
            self._paused.clear()
        plans = list(self._claims.chosen()) if self._goal.tidying else []
        for done, found in enumerate(plans):
            kept = [Cap(each, each.same_as(each.value(found.plan))) for each in self._frontier.axes]
            ledger = ledger_under(self._goal, self._goal.tidying[0], kept, found.plan, found.finder)
            ledger.witness = self._frontier.offer
            seconds = 0.8 * self._budget.remaining / (len(plans) - done)
            tidy(self._portfolio, ledger, seconds * SECOND)

    def _rounds(self) -> None:
        claims, frontier = self._claims, self._frontier
        effort = _FIRST_EFFORT + _FIRST_EFFORT_PER_VERTEX * self._portfolio.problem.n
        idle = 0  # rounds on end
        for turn in count():
            axis = self._axes[turn % len(self._axes)]
            before, corners = frontier.found, frontier.corners
            sweeps = not claims.only_a_few and turn >= len(self._axes)
            if not sweeps:
                effort = min(effort, _FOR_ONE_OF_FEW * SECOND * self._budget.time_limit)
            spent = self._round(
                axis, effort * (_THE_HARD_WAY if self._is_hard(axis) else 1), sweeps
            )
            if frontier.complete or claims.stopped_by:
                return
            advancing = (sweeps and frontier.corners != corners) or self._gained(before)
            if spent > PATIENCE / 2 and not (advancing or self._portfolio.options.patient):
                return
            idle = 0 if spent else idle + 1
            if idle > 2 * len(self._axes):  # every engine has withdrawn
                return
            effort *= _GROWTH if axis == self._axes[-1] else 1

    def _round(self, axis: int, effort: float, sweeps: bool) -> float:
        """Returns the effort spent."""
        spent, frontier = 0.0, self._frontier
        for question in self._each_gap(axis) if sweeps else self._spread_out(axis):
            spent += self._ask(question, effort, resumed=sweeps)
            if self._budget.remaining < self._stop_at:
                self._claims.stopped_by = self._budget.time_up
            if sweeps and self._is_dense(axis):
                self._claims.only_a_few = True
                break
            if self._claims.stopped_by or frontier.complete:
                break
        gaps = set() if self._claims.only_a_few else set(self._each_gap(axis))
        for question in [each for each in self._paused if each[0] == axis and each not in gaps]:
            del self._paused[question]
        return spent

    def _is_dense(self, axis: int) -> bool:
        unproved = (each for each in self._frontier.found if not self._frontier.is_best(each, axis))
        return self._portfolio.problem.n > _ALWAYS_EVERY_POINT and len([*unproved]) > _MOST_OPEN

    def _is_hard(self, axis: int) -> bool:
        """Borders are more easily shortened under a cap than held under one."""
        lowered, limited = (self._frontier.axes[at].lengths for at in (axis, 1 - axis))
        return lowered is None and limited is not None

    def _each_gap(self, axis: int) -> Iterator[Question]:
        """From the loose end: below each plan's other score in turn. These settle the curve."""
        limit = math.inf
        while True:
            yield axis, limit
            if (best := self._frontier.best(axis, limit)) is None:
                return
            limit = self._frontier.just_below(best, 1 - axis)
            if self._frontier.best(axis, limit) is None:
                yield 1 - axis, math.inf

    def _spread_out(self, axis: int) -> Iterator[Question]:
        """Both ends, and then even steps along the curve as it is at the time."""
        frontier, other = self._frontier, self._frontier.axes[1 - axis]
        yield from [(axis, math.inf), (1 - axis, math.inf)]
        steps, asked = np.linspace(0, 1, _FEW_POINTS)[:: 1 if axis else -1], set()
        for position in steps[[0, *range(_FEW_POINTS - 2, 0, -1)]]:
            scores = [each.scores[1 - axis] for each in frontier.found]
            between = float(np.interp(position, frontier.positions(), np.array(scores, float)))
            limit = max(min(scores), int(between) if other.whole else between)
            if limit not in asked:
                asked.add(limit)
                yield axis, other.same_as(limit)
        for found in frontier.spread_out(_FEW_POINTS):  # to rule out a tie in the proved score
            if frontier.is_best(found, axis) and not frontier.is_best(found, 1 - axis):
                yield axis, frontier.just_below(found, 1 - axis)

    def _ask(self, question: Question, effort: float, resumed: bool) -> float:
        """Returns the effort spent. With `resumed`, the question is likely to be asked again."""
        (axis, limit), frontier = question, self._frontier
        best, floor = frontier.best(axis, limit), frontier.floor(axis, limit)
        paused, spent = self._paused.pop(question, None), 0.0
        self._budget.check_time()
        if best is None or frontier.axes[axis].proves(floor, best.scores[axis]):
            return spent
        ledger, work = paused or self._opened(question, best)
        ledger.offer(best.plan, best.finder)
        ledger.raise_floor(floor, "a wider question", "presolve")
        try:
            for more in capped(work, effort):
                spent += more
                if self._budget.remaining < self._stop_at:
                    break
        finally:
            frontier.raise_floor(axis, limit, ledger.floor)
        # A cluster works on one question at a time.
        resumed &= self._portfolio.options.executor is None and len(self._paused) < _MOST_PAUSED
        if resumed and not ledger.settled:
            self._paused[question] = ledger, work
        return spent

    def _opened(self, question: Question, best: Found) -> tuple[Ledger, Engine]:
        (axis, limit), frontier = question, self._frontier
        kept = [Cap(frontier.axes[1 - axis], limit)] if limit < math.inf else []
        ledger = ledger_under(self._goal, frontier.axes[axis], kept, best.plan, best.finder)
        _narrow_to_ranges(ledger)
        ledger.witness = frontier.offer
        return ledger, self._portfolio.settle(ledger)

    def _gained(self, before: list[Found]) -> bool:
        """Whether some plan is clearly better, in one score or the other, than each earlier one."""
        to_beat = [[shifted(score, -WORTH_THE_WAIT) for score in each.scores] for each in before]
        now = (each.scores for each in self._frontier.found)
        return any(all(a < x or b < y for x, y in to_beat) for a, b in now)


def _narrow_to_ranges(ledger: Ledger) -> None:
    """Totals within a range of each other are near their mean. The proofs gain by knowing it."""
    parts = ledger.fewest
    for measure, limit in ledger.caps:
        if isinstance(measure, TotalRange) and ledger.problem.roles is None:
            total, slack = int(ledger.problem.total[measure.column]), (parts - 1) * int(limit)
            low, high = max(0, -((slack - total) // parts)), min(total, (total + slack) // parts)
            ledger.problem = ledger.problem.narrowed(measure.column, low, high)
