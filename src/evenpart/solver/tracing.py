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
from evenpart.engines.ledger import SECOND, Ledger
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

# Up to so many vertices every point is sought. Beyond, a few that are spread out.
_EVERY_POINT, _FEW_POINTS = 300, 12
_FIRST_EFFORT, _FIRST_EFFORT_PER_VERTEX, _GROWTH = 0.04 * SECOND, 2000, 3
# Of the time limit: what the number of parts may take, and one question of a few.
_FOR_THE_COUNT, _FOR_ONE_OF_FEW = 0.3, 1 / 40

Question = tuple[int, Value]  # the axis to lower, and the limit on the other


@dataclass
class CurveClaims(Claims):
    """Its only ledger is that of the number of parts."""

    frontier: Frontier | None = None

    @property
    def plan(self) -> Plan | None:
        return super().plan if self.frontier is None else self.frontier.newest

    @property
    def complete(self) -> bool:
        return self.ledgers[0].settled and self.frontier is not None and self.frontier.complete

    def chosen(self) -> list[Found]:
        """The plans that the user gets."""
        assert self.frontier is not None
        if self.goal.instance.problem.n <= _EVERY_POINT or self.complete:
            return self.frontier.found
        return self.frontier.spread_out(_FEW_POINTS)

    def progress(self, stage: str, seconds: float) -> Progress:
        plans = 0 if self.frontier is None else len(self.chosen())
        return replace(super().progress(stage, seconds), plans=plans)

    def round_off(self) -> None:
        if self.frontier is None and self.plan is not None:
            frontier = Frontier(self.goal, self.plan.parts)
            frontier.offer(self.plan, self.ledgers[0].finder)
            self.frontier = frontier


def trace_goal(goal: Goal, parts: int | str, options: Options, budget: Budget) -> CurveClaims:
    return run_stages(_trace, CurveClaims(goal, options.method), parts, options, budget)


def _trace(portfolio: Portfolio, claims: CurveClaims, parts: int | str) -> None:
    find_first_plan(portfolio, claims, parts, _FOR_THE_COUNT)
    claims.round_off()
    if claims.frontier is not None:
        _Tracer(portfolio, claims, claims.frontier).run()


class _Tracer:
    def __init__(self, portfolio: Portfolio, claims: CurveClaims, frontier: Frontier) -> None:
        self._portfolio, self._claims, self._frontier = portfolio, claims, frontier
        self._goal, self._budget = portfolio.goal, portfolio.budget
        self._every_point = portfolio.problem.n <= _EVERY_POINT
        # A limit on a deviation is only narrower bounds, so the other score is the one to lower.
        self._axes = [at for at in (1, 0) if not isinstance(frontier.axes[at], TotalGap)] or [1]

    def run(self) -> None:
        self._rounds()
        for found in list(self._claims.chosen()) if self._goal.tidying else ():
            kept = [Cap(each, each.same_as(each.value(found.plan))) for each in self._frontier.axes]
            ledger = ledger_under(self._goal, self._goal.tidying[0], kept, found.plan, found.finder)
            ledger.witness = self._frontier.offer
            left = sum(each.scores >= found.scores for each in self._claims.chosen())
            tidy(self._portfolio, ledger, 0.8 * SECOND * self._budget.remaining / max(left, 1))

    def _rounds(self) -> None:
        budget, frontier, newest = self._budget, self._frontier, self._frontier.found[0].plan
        effort = _FIRST_EFFORT + _FIRST_EFFORT_PER_VERTEX * self._portfolio.problem.n
        longest = math.inf if self._every_point else _FOR_ONE_OF_FEW * SECOND * budget.time_limit
        share = share_before_tidying(self._goal, budget, newest, _FEW_POINTS)
        self._stop_at = budget.remaining * (1 - share) if self._goal.tidying else -math.inf
        for turn in count():
            axis, before, spent = self._axes[turn % len(self._axes)], frontier.found, 0.0
            corners, sweeps = frontier.corners, self._every_point and turn >= len(self._axes)
            for question in self._each_gap(axis) if sweeps else self._spread_out(axis):
                spent += self._ask(question, min(effort, longest))
                if frontier.complete:
                    return
                if budget.remaining < self._stop_at:
                    self._claims.stopped_by = "the time was used up"
                    return
            if sweeps and not spent:  # every engine has withdrawn
                return
            advancing = (sweeps and frontier.corners != corners) or self._gained(before)
            if spent > PATIENCE / _GROWTH and not (advancing or self._portfolio.options.patient):
                return
            effort *= _GROWTH if axis == self._axes[-1] else 1

    def _each_gap(self, axis: int) -> Iterator[Question]:
        """From the loose end: below each plan's other score in turn. These settle the curve."""
        limit, other = math.inf, self._frontier.axes[1 - axis]
        while self._frontier.best(axis, limit) is not None:
            yield axis, limit
            best = self._frontier.best(axis, limit)
            assert best is not None
            limit = other.better_than(best.scores[1 - axis])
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

    def _ask(self, question: Question, effort: float) -> float:
        """Returns the effort spent."""
        (axis, limit), frontier = question, self._frontier
        objective, best = frontier.axes[axis], frontier.best(axis, limit)
        assert best is not None
        self._budget.check_time()
        if objective.proves(floor := frontier.floor(axis, limit), best.scores[axis]):
            return 0.0
        kept = [Cap(frontier.axes[1 - axis], limit)] if limit < math.inf else []
        ledger = ledger_under(self._goal, objective, kept, best.plan, best.finder)
        _narrow_to_ranges(ledger)
        ledger.witness, spent = frontier.offer, 0.0
        ledger.raise_floor(floor, "a wider question", "presolve")
        try:
            for more in capped(self._portfolio.settle(ledger), effort):
                spent += more
                if self._budget.remaining < self._stop_at:
                    break
        finally:
            frontier.raise_floor(axis, limit, ledger.floor)
        return spent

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
