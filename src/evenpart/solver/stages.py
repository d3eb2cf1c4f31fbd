"""The stages of `solve`: the number of parts and the caps, each ranked objective, tidying."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.proofs.causes import NoPlan
from evenpart.engines.proofs.presolve import count_range
from evenpart.engines.turns import capped
from evenpart.errors import LimitReached
from evenpart.kernels.loading import to_the_end
from evenpart.objectives.base import Objective
from evenpart.problem.levels import RatioWindow
from evenpart.problem.measure import Cap
from evenpart.solver.caps import CapWork
from evenpart.solver.claims import Claims
from evenpart.solver.goal import Goal
from evenpart.solver.instances import check_rules
from evenpart.solver.naming import assignment_of
from evenpart.solver.openings import objective_ledger
from evenpart.solver.options import Options
from evenpart.solver.portfolio import Portfolio
from evenpart.text.wording import number

_PROGRESS_INTERVAL = 0.1
# Of the time that is left: what a stage may use if another follows, and what tidying may claim.
_BEFORE_A_STAGE, _LEAST_FOR_TIDYING, _MOST_FOR_TIDYING = 0.6, 0.05, 0.25


def solve_goal(goal: Goal, parts: int | str, options: Options, budget: Budget) -> Claims:
    claims = Claims(goal, options.method)
    with Portfolio(goal, options, budget) as portfolio:
        if options.progress is not None:
            portfolio.tell = _ProgressReporter(claims, options, budget)
        stages = _Stages(portfolio, claims)
        try:
            stages.run(parts)
        except NoPlan as cause:
            claims.cause = cause
        except LimitReached as limit:
            claims.stopped_by = str(limit)
        except KeyboardInterrupt:
            budget.interrupted = True
            claims.stopped_by = "the run was interrupted"
        with to_the_end():
            while claims.plan is not None and len(claims.current) <= len(goal.ranked):
                stages.open_next()  # for its cheap bound, which may even settle it
    if not claims.stopped_by and not all(map(claims.proved, claims.hurried)):
        claims.stopped_by = f"the time limit of {number(budget.time_limit)} s cut a stage short"
    if options.progress is not None:
        with suppress(KeyboardInterrupt):  # the run has ended, as that asks
            options.progress(claims.progress("done", budget.elapsed))
    return claims


class _Stages:
    def __init__(self, portfolio: Portfolio, claims: Claims) -> None:
        self._portfolio, self._claims, self._goal = portfolio, claims, portfolio.goal

    def run(self, parts: int | str) -> None:
        portfolio, claims, instance = self._portfolio, self._claims, self._goal.instance
        portfolio.prepare()
        check_rules(instance)
        ends = count_range(instance, parts if isinstance(parts, int) else None)
        first = portfolio.open_ledger(parts, *ends)
        if self._goal.caps:
            free, first = first, replace(first, caps=self._goal.caps, best=None, obstacles=[])
            claims.cap_work = CapWork(portfolio, first, free)
        claims.ledgers = [first]
        self._from(0)
        if claims.plan is None:
            return
        # If the later stages ended early, the time that is left goes back to the first open one.
        if portfolio.options.patient and (rank := claims.deciding) < len(self._goal.ranked):
            self._from(rank, self._before_tidying())
        self._tidy()

    def open_next(self) -> Ledger:
        claims = self._claims
        claims.ledgers = claims.current
        done = len(claims.ledgers) - 1
        ledger = self._ledger_of(self._goal.ranked[done], self._goal.ranked[:done])
        claims.ledgers.append(ledger)
        return ledger

    def _from(self, rank: int, share: float | None = None) -> None:
        """Work on this stage, and on each later one that is new or out of date."""
        claims, last = self._claims, len(self._goal.ranked)
        ledger = claims.ledgers[rank]
        while True:
            usual = _BEFORE_A_STAGE if rank < last else 1.0
            usual = min(usual, self._before_tidying()) if self._goal.tidying else usual
            if self._portfolio.drive(ledger, self._work(ledger), share or usual):
                claims.hurried.append(ledger)
            if ledger.best is None or len(claims.current) > last:
                return
            ledger, share = self.open_next(), None
            rank = len(claims.ledgers) - 1

    def _before_tidying(self) -> float:
        plan, remaining = self._claims.plan, max(self._portfolio.budget.remaining, 1e-9)
        efforts = (each.tidying_effort(plan, True) for each in self._goal.tidying if plan)
        return 1 - min(
            max(sum(efforts) / SECOND / remaining, _LEAST_FOR_TIDYING), _MOST_FOR_TIDYING
        )

    def _work(self, ledger: Ledger) -> Engine:
        if self._claims.cap_work is not None and ledger is self._claims.ledgers[0]:
            return self._claims.cap_work.work()
        return self._portfolio.settle(ledger)

    def _ledger_of(self, objective: Objective, earlier: tuple[Objective, ...]) -> Ledger:
        """No earlier objective may get worse."""
        plan, problem = self._claims.plan, self._portfolio.problem
        assert plan is not None
        limits = dict(self._goal.caps)
        for each in earlier:
            kept = each.same_as(each.value(plan))
            limits[each] = min(limits.get(each, kept), kept)
        caps = [
            Cap(measure, limit) for measure, limit in limits.items() if measure is not objective
        ]
        return objective_ledger(problem, objective, caps, plan, self._claims.ledgers[-1].finder)

    def _tidy(self) -> None:
        portfolio, goal = self._portfolio, self._goal
        for done, objective in enumerate(goal.tidying):
            portfolio.tell("tidying")
            ledger = self._ledger_of(objective, goal.ranked + goal.tidying[:done])
            self._claims.tidied = ledger
            assert ledger.best is not None
            hemmed_in = bool(ledger.caps or ledger.problem.rule(RatioWindow))
            effort = objective.tidying_effort(ledger.best, hemmed_in)
            for _ in capped(portfolio.search(ledger), effort) if effort else ():
                if ledger.settled:
                    break
                portfolio.budget.check_time()


class _ProgressReporter:
    """Calls the user's `progress` for each better plan, and a few times a second besides."""

    def __init__(self, claims: Claims, options: Options, budget: Budget) -> None:
        self._claims, self._progress, self._budget = claims, options.progress, budget
        self._told_at, self._plan = -_PROGRESS_INTERVAL, claims.plan

    def __call__(self, stage: str) -> None:
        now, plan = self._budget.elapsed, self._claims.plan
        if self._progress and (plan is not self._plan or now >= self._told_at + _PROGRESS_INTERVAL):
            self._told_at, self._plan = now, plan
            if plan is not None and (follow := getattr(self._progress, "_follow_plan", None)):
                follow(partial(assignment_of, self._claims.goal, plan))  # private, for the editor
            self._progress(self._claims.progress(stage, now))
