"""Turn a traced trade-off into its answers. Each plan goes through the checker."""

from dataclasses import replace

from evenpart.checker.limits import broken_limits
from evenpart.checker.plans import check_plan
from evenpart.checker.start_scores import start_as_plan
from evenpart.engines.ledger import Ledger
from evenpart.errors import InputError
from evenpart.model.curve import Axis, Findings, Kind, Point, Today
from evenpart.model.status import Status
from evenpart.solver.answering import answer_of
from evenpart.solver.claims import Claims
from evenpart.solver.frontier import Found, Frontier, Pair
from evenpart.solver.goal import Goal
from evenpart.solver.reasons import about_curve, about_point
from evenpart.solver.tracing import CurveClaims


def curve_of(claims: CurveClaims, seconds: float, kind: type[Kind]) -> tuple[list[Kind], Findings]:
    goal, frontier = claims.goal, claims.frontier
    across, up = (Axis(each.spelt, each.raised) for each in goal.ranked)
    if frontier is None:
        whole = answer_of(claims, seconds, kind)
        return [], Findings(
            (across, up), whole, whole.status == Status.INFEASIBLE, (), _today(goal)
        )
    answers, complete = [], claims.complete
    for found in claims.chosen():
        own = _claims_of(found, claims, frontier)
        answers.append(replace(answer_of(own, seconds, kind), reason=about_point(own)))
    proved = sum(answer.status == Status.OPTIMAL for answer in answers)
    notes = tuple(note for note in answers[0].notes if all(note in each.notes for each in answers))
    whole = replace(
        answer_of(Claims(goal, claims.asked_method), seconds, kind),
        status=Status.OPTIMAL if complete else Status.FEASIBLE,
        reason=about_curve(claims, len(answers), proved, complete),
        notes=notes,
    )
    limit = [_in_users_units(goal, corner) for corner in frontier.corners]
    if complete:
        limit = [(each.scores[across.name], each.scores[up.name]) for each in answers]
    return answers, Findings((across, up), whole, complete, tuple(limit), _today(goal))


def _claims_of(found: Found, claims: CurveClaims, frontier: Frontier) -> Claims:
    """Nothing beats a plan just if each score is best among plans as good in the other."""
    count, plan = claims.ledgers[0], found.plan
    ledgers = [replace(count, best=plan)]
    for axis, objective in enumerate(frontier.axes):
        floor = frontier.floor_beside(found, axis)
        ledger = Ledger(count.problem, objective, plan.parts, plan.parts, floor=floor)
        ledgers.append(replace(ledger, best=plan, finder=found.finder))
    return Claims(claims.goal, claims.asked_method, ledgers)


def _in_users_units(goal: Goal, scores: Pair) -> Point:
    return goal.ranked[0].amount(scores[0]), goal.ranked[1].amount(scores[1])


def _today(goal: Goal) -> Today | None:
    """None for a start that is not whole, or cannot be scored."""
    request = goal.instance.request
    if request.start is None or (request.start.label < 0).any():
        return None
    try:
        verdict = check_plan(
            request, start_as_plan(request), [each.spelt for each in goal.reported]
        )
    except InputError:
        return None
    across, up = (verdict.scores[each.spelt] for each in goal.ranked)
    return Today((across, up), bool(verdict) and not broken_limits(goal.limits, verdict.scores))
