"""The stages of `solve`: the number of parts and the caps, each ranked objective, tidying."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Ledger
from evenpart.engines.proofs.causes import NoPlan
from evenpart.engines.proofs.presolve import count_range
from evenpart.engines.turns import capped
from evenpart.errors import LimitReached
from evenpart.kernels.loading import to_the_end
from evenpart.objectives.base import Objective
from evenpart.problem.levels import RatioWindow
from evenpart.problem.problem import Plan
from evenpart.solver.caps import CapWork
from evenpart.solver.claims import Claims
from evenpart.solver.goal import Goal
from evenpart.solver.instances import check_rules
from evenpart.solver.naming import assignment_of
from evenpart.solver.options import Options
from evenpart.solver.portfolio import Portfolio
from evenpart.text.wording import number

_PROGRESS_INTERVAL = 0.1
# Of the time that is left: what a stage may use if another follows, and what tidying may claim.
_BEFORE_A_STAGE, _LEAST_FOR_TIDYING, _MOST_FOR_TIDYING = 0.6, 0.05, 0.25


Kind = TypeVar("Kind", bound=Claims)


def solve_goal(goal: Goal, parts: int | str, options: Options, budget: Budget) -> Claims:
    return run_stages(_in_ranks, Claims(goal, options.method), parts, options, budget)


def run_stages(
    stages: Callable[[Portfolio, Kind, int | str], None],
    claims: Kind,
    parts: int | str,
    options: Options,
    budget: Budget,
) -> Kind:
    """However they end, the claims hold what was found."""
    with Portfolio(claims.goal, options, budget) as portfolio:
        if options.progress is not None:
            portfolio.tell = _ProgressReporter(claims, options, budget)
        try:
            stages(portfolio, claims, parts)
        except NoPlan as cause:
            claims.cause = cause
        except LimitReached as limit:
            claims.stopped_by = str(limit)
        except KeyboardInterrupt:
            budget.interrupted = True
            claims.stopped_by = "the run was interrupted"
        with to_the_end():
            claims.round_off()
    if not claims.stopped_by and not all(map(claims.proved, claims.hurried)):
        claims.stopped_by = f"the time limit of {number(budget.time_limit)} s cut a stage short"
    if options.progress is not None:
        with suppress(KeyboardInterrupt):  # the run has ended, as that asks
            options.progress(claims.progress("done", budget.elapsed))
    return claims


def find_first_plan(portfolio: Portfolio, claims: Claims, parts: int | str, share: float) -> None:
    """Settle the number of parts, and meet the caps."""
    goal = claims.goal
    portfolio.prepare()
    check_rules(goal.instance)
    ends = count_range(goal.instance, parts if isinstance(parts, int) else None)
    first = portfolio.open_ledger(parts, *ends)
    if goal.caps:
        free, first = first, replace(first, caps=goal.caps, best=None, obstacles=[])
        claims.cap_work = CapWork(portfolio, first, free)
    claims.ledgers = [first]
    _drive(portfolio, claims, 0, share)


def _in_ranks(portfolio: Portfolio, claims: Claims, parts: int | str) -> None:
    goal = claims.goal
    find_first_plan(portfolio, claims, parts, _BEFORE_A_STAGE if goal.ranked else 1.0)
    if claims.plan is None:
        return
    _later_ranks(portfolio, claims)
    # If the later stages ended early, the time that is left goes back to the first open one.
    if portfolio.options.patient and (rank := claims.deciding) < len(goal.ranked):
        _drive(portfolio, claims, rank, share_before_tidying(goal, portfolio.budget, claims.plan))
        _later_ranks(portfolio, claims)
    for done, objective in enumerate(goal.tidying):
        claims.tidied = claims.ledger_after(goal.ranked + goal.tidying[:done], objective)
        tidy(portfolio, claims.tidied)


def _later_ranks(portfolio: Portfolio, claims: Claims) -> None:
    """Work on each stage that is new or out of date."""
    last = len(claims.goal.ranked)
    while (rank := len(claims.current)) <= last:
        claims.open_next()
        _drive(portfolio, claims, rank, _BEFORE_A_STAGE if rank < last else 1.0)


def _drive(portfolio: Portfolio, claims: Claims, rank: int, share: float) -> None:
    ledger, cap_work = claims.ledgers[rank], claims.cap_work
    if claims.goal.tidying:
        share = min(share, share_before_tidying(claims.goal, portfolio.budget, claims.plan))
    work = cap_work.work() if cap_work and rank == 0 else portfolio.settle(ledger)
    if portfolio.drive(ledger, work, share):
        claims.hurried.append(ledger)


def share_before_tidying(goal: Goal, budget: Budget, plan: Plan | None, plans: int = 1) -> float:
    effort = plans * sum(each.tidying_effort(plan, True) for each in goal.tidying if plan)
    share = effort / SECOND / max(budget.remaining, 1e-9)
    return 1 - min(max(share, _LEAST_FOR_TIDYING), _MOST_FOR_TIDYING)


def tidy(portfolio: Portfolio, ledger: Ledger, most: float = math.inf) -> None:
    assert ledger.best is not None
    assert isinstance(ledger.objective, Objective)
    portfolio.tell("tidying")
    hemmed_in = bool(ledger.caps or ledger.problem.rule(RatioWindow))
    effort = min(most, ledger.objective.tidying_effort(ledger.best, hemmed_in))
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
