"""A run's claims as one sentence."""

import numpy as np

from evenpart.engines.ledger import Attempt, Ledger
from evenpart.model.status import Status
from evenpart.objectives.base import Objective
from evenpart.problem.instance import Instance
from evenpart.problem.problem import Plan
from evenpart.rules.base import BrokenRule
from evenpart.solver.claims import Claims
from evenpart.solver.goal import Goal
from evenpart.solver.instances import glosses
from evenpart.text.spelling import limit_on
from evenpart.text.wording import counted, listing, plain

_BETTER_COUNT = {"min": "fewer", "max": "more"}


def reason_for(claims: Claims) -> str:
    advice = claims.goal.instance.request.graph.neighbour_advice
    if advice and claims.status in (Status.INFEASIBLE, Status.UNKNOWN):
        return f"{_reason(claims)} {advice}"
    return _reason(claims)


def about_curve(claims: Claims, plans: int, proved: int, complete: bool) -> str:
    count, plan = claims.ledgers[0], claims.plan
    assert plan is not None
    found = f"{counted(plans, 'plan')} of {counted(plan.parts, 'part')}"
    if complete:
        return f"{found}: the whole curve, as every plan is proved no better than one of these."
    stop = f" ({claims.stopped_by})" if claims.stopped_by else ""
    if not count.settled:
        return f"{found}; no plan has {_ruled_out(claims, 0)}{stop}."
    return f"{found}, {proved or 'none'} of them proved unbeaten; points may be missing{stop}."


def about_point(claims: Claims) -> str:
    """The floor of each score holds among the plans that are as good in the other."""
    goal, plan, ledger = claims.goal, claims.plan, claims.ledgers[claims.deciding]
    assert plan is not None
    found, objective = _found(goal, plan), ledger.objective
    if not isinstance(objective, Objective):
        return f"{found}; no plan {_within(goal)}has {_ruled_out(claims, 0)}."
    if claims.proved(ledger):
        return f"{found}; no plan {_within(goal)}is better in one and as good in the other."
    if objective.says_nothing(ledger.floor):
        return f"{found}; it is not proved that no plan beats it."
    other = next(each for each in goal.ranked if each is not objective)
    below = objective.phrase_below(ledger.floor)
    return f"{found}; no plan {_within(goal)}that is as good in {other.spelt} has {below}."


def _found(goal: Goal, plan: Plan) -> str:
    scores = listing([each.phrase(each.value(plan)) for each in goal.reported], 9)
    return counted(plan.parts, "part") + (f" with {scores}" if goal.asked else "")


def _within(goal: Goal) -> str:
    return f"within the {_kinds_of_limit(list(goal.limits), 's')} " if goal.caps else ""


def _reason(claims: Claims) -> str:
    if claims.cause is not None:
        more = [] if isinstance(claims.cause, BrokenRule) else glosses(claims.goal.instance)
        return " ".join([claims.cause.reason, *more])
    if claims.plan is not None:
        return _about_plan(claims, claims.plan)
    instance, ledger = claims.goal.instance, claims.ledgers[0] if claims.ledgers else None
    approaches = claims.cap_work.approaches.values() if claims.cap_work else ()
    stuck = [approach.ledger for approach in approaches]
    # Of the ways to the caps, the one that came nearest.
    furthest = max(
        stuck, key=lambda each: (each.best is not None, len(each.caps), -each.score), default=ledger
    )
    if ledger is not None and ledger.settled:
        return _about_proof(instance, ledger, furthest or ledger)
    why = claims.stopped_by or listing(ledger.obstacles if ledger else [])
    nearness = ""
    if furthest is not None and isinstance(furthest.objective, Objective):
        side = "below its floor" if furthest.objective.raised else "above its cap"
        nearness = f"; {_best_found(furthest)}, {side}"
    elif (
        furthest is not None
        and furthest.closest
        and _misses_only_bounds(instance, furthest.closest)
    ):
        nearness = f"; {_nearness(instance, furthest.closest)}"
    return f"Neither a plan nor a proof was found: {why}{nearness}."


def _about_plan(claims: Claims, plan: Plan) -> str:
    ledger = claims.ledgers[claims.deciding]
    found, within = _found(claims.goal, plan), _within(claims.goal)
    stop = f" ({claims.stopped_by})" if claims.stopped_by else ""
    if ledger.objective == "any":
        return f"{found}, each connected and within its bounds{stop}."
    objective, is_open = ledger.objective, not claims.proved(ledger)
    if isinstance(objective, Objective) and objective.says_nothing(ledger.floor) and is_open:
        earlier = _ruled_out(claims, claims.deciding - 1)
        found += f"; no plan {within}has {earlier}" if earlier else ""
        best = "greatest" if objective.raised else "least"
        return f"{found}; {objective.spelt} is not proved {best}{stop}."
    claim = f"{found}; no plan {within}has {_ruled_out(claims, claims.deciding)}"
    if claims.proved(ledger):
        return f"{claim}, as proved by {ledger.proof}{stop}."
    why = claims.stopped_by or listing(ledger.obstacles if claims.method != "search" else [])
    return f"{claim} ({why})." if why else f"{claim}."


def _ruled_out(claims: Claims, last: int) -> str:
    words = ""
    for ledger in claims.ledgers[: last + 1]:
        objective, is_last = ledger.objective, ledger is claims.ledgers[last]
        if isinstance(objective, Objective):
            proved = claims.proved(ledger)
            words += objective.phrase_better() if proved else objective.phrase_below(ledger.floor)
            words += "" if is_last else ", or ties there with "
        elif objective != "any":
            words += _BETTER_COUNT[str(objective)]
            words += "" if ledger.settled else f" than {abs(int(ledger.floor)):,}"
            words += " parts" * (last < claims.deciding) if is_last else " parts, or as many with "
    return words


def _about_proof(instance: Instance, ledger: Ledger, furthest: Ledger) -> str:
    which = counted(ledger.fewest, "part") if ledger.objective == "any" else "any number of parts"
    other = ", or ask for another number of parts" if ledger.objective == "any" else ""
    rules, remedy = "the bounds", "widen a bound"
    if isinstance(furthest.objective, Objective):
        objective, names = furthest.objective, [cap.measure.name for cap in furthest.caps]
        rules = f"the {_kinds_of_limit([*names, objective.name])}"
        ease = f"{'lower' if objective.raised else 'raise'} the {limit_on(objective.name)}"
        remedy = f"{_best_found(furthest)}, so {ease} to {plain(objective.amount(furthest.score))}"
        if objective.raised and objective.whole and furthest.floor < furthest.score:
            remedy += f", or try up to {plain(objective.amount(furthest.floor))}"
    elif furthest.closest is not None and _misses_only_bounds(instance, furthest.closest):
        remedy = _wider_bounds(instance, furthest.closest)
    elif instance.problem.rules or instance.request.without_groups().rules:
        rules, remedy = "the bounds and rules", "widen a bound or relax a rule"
    claim = f"No plan with {which} meets {rules}, as proved by {ledger.proof}; {remedy}{other}."
    return " ".join([claim, *glosses(instance)])


def _kinds_of_limit(names: list[str], ending: str = "") -> str:
    """Such as "caps and floor"."""
    floors = sum(name.startswith("-") for name in names)
    counts = {"cap": len(names) - floors, "floor": floors}
    return " and ".join(kind + ("s" if n > 1 else ending) for kind, n in counts.items() if n)


def _misses_only_bounds(instance: Instance, attempt: Attempt) -> bool:
    """The problem's later weights stand for rules."""
    return not any(attempt.misses(instance.problem)[len(instance.request.bounds) :])


def _best_found(ledger: Ledger) -> str:
    assert isinstance(ledger.objective, Objective)
    return f"the best plan found has {ledger.objective.phrase(ledger.score)}"


def _nearness(instance: Instance, attempt: Attempt) -> str:
    misses = attempt.misses(instance.problem)
    j = int(np.argmax(misses))
    bound = instance.bounds[j]
    span = f"{bound.weight.show(attempt.least[j])}..{bound.weight.show(attempt.most[j])}"
    return (
        f"the closest attempt had {counted(attempt.parts, 'part')} with {bound.weight.name} "
        f"{span}, which misses {bound} by {100 * misses[j]:.2g}%"
    )


def _wider_bounds(instance: Instance, attempt: Attempt) -> str:
    problem, wider = instance.problem, []
    for j in np.flatnonzero(attempt.misses(problem)).tolist():
        bound = instance.bounds[j]
        low, high = min(attempt.least[j], problem.low[j]), max(attempt.most[j], problem.high[j])
        ends = [
            "" if end is None else bound.weight.typed(value)
            for end, value in ((bound.low, low), (bound.high, high))
        ]
        wider.append(f"{bound.weight.name} to {'..'.join(ends)}")
    return f"widen {listing(wider)}, for which a plan was found"
