"""Turn a run's claims into its answer. The plan and its scores go through the checker."""

import math
from dataclasses import replace
from typing import TypeVar

from evenpart.checker.labels import labelling_of
from evenpart.checker.plans import check_plan
from evenpart.model.answer import Answer, Score
from evenpart.model.assignment import Assignment
from evenpart.objectives.base import Objective
from evenpart.problem.measure import PROVED
from evenpart.problem.problem import Plan
from evenpart.solver.claims import Claims
from evenpart.solver.naming import assignment_of
from evenpart.solver.reasons import reason_for

Kind = TypeVar("Kind", bound=Answer)


def answer_of(claims: Claims, seconds: float, kind: type[Kind]) -> Kind:
    goal, plan, request = claims.goal, claims.plan, claims.goal.instance.request
    objective, bound = claims.bound()
    answer = kind(
        claims.status,
        reason_for(claims),
        claims.method,
        request.graph,
        request.bounds,
        objective=objective,
        bound=bound,
        at_fault=() if claims.cause is None else claims.cause.at_fault,
        seconds=seconds,
        notes=(() if request.start is None else request.start.notes) + goal.notes,
        own=request.own,
        start=request.start,
        ratios=request.ratios,
    )
    if plan is None:
        return answer
    assignment = assignment_of(goal, plan)
    labelling = labelling_of(request.graph, assignment)
    verdict = check_plan(request, labelling, [each.spelt for each in goal.reported])
    if not verdict or not all(cap.admits(plan) for cap in goal.caps):
        raise AssertionError(f"evenpart made an invalid plan; please report this. {verdict}")
    details = tuple(
        _score(claims, each, plan, assignment, verdict.scores[each.spelt]) for each in goal.reported
    )
    repair = next(
        (
            score
            for score, each in zip(details, goal.reported, strict=True)
            if each is goal.closeness
        ),
        None,
    )
    if goal.closeness is not None and repair is None:
        value = goal.closeness.amount(goal.closeness.value(plan))
        repair = Score(
            goal.closeness.kind,
            value,
            None,
            False,
            None,
            goal.closeness.explain(request, assignment),
        )
    told = {score.name: score.bound for score in details if score.bound is not None}
    return replace(
        answer,
        assignment=assignment,
        bound=told.get(objective or "", bound),
        cut=goal.borders.amount(goal.borders.value(plan)),
        spread=goal.evenness.amount(goal.evenness.value(plan)),
        notes=answer.notes + verdict.notes,
        details=details,
        repair=repair,
    )


def _score(
    claims: Claims, objective: Objective, plan: Plan, assignment: Assignment, checked: int | float
) -> Score:
    value, floor = objective.value(plan), claims.floor(objective)
    if not math.isclose(objective.amount(value), checked, rel_tol=0.1 * PROVED, abs_tol=1e-9):
        raise AssertionError(
            f"evenpart scored {objective.spelt} as {objective.amount(value)}, and its checker as "
            f"{checked}; please report this."
        )
    limits, better = claims.goal.limits, max if objective.raised else min
    bound = checked if floor == value else better(checked, objective.amount(floor))
    proved = objective.proves(floor, value)
    return Score(
        objective.spelt,
        checked,
        None if objective.raised and objective.says_nothing(floor) and not proved else bound,
        proved,
        limits.get(objective.spelt),
        objective.explain(claims.goal.instance.request, assignment),
        limits.get(f"-{objective.spelt}"),
        objective.raised,
    )
