"""A checked plan with all that its scores have to tell, as `solve` gives one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from evenpart.checker.judged import Judged, judged
from evenpart.checker.labels import Labelling
from evenpart.checker.measured import explanation_of
from evenpart.checker.verdict import Verdict
from evenpart.errors import InputError
from evenpart.model.answer import Explanation, Score
from evenpart.model.names import name_key
from evenpart.model.request import Request

# An objective explains only a plan that has every unit, and just the parts that were asked for.
_MISFITS = ("unassigned", "part-count", "unknown-part", "empty-part")


def explained(request: Request, plan: Labelling, verdict: Verdict, shares: Sequence[str]) -> Judged:
    """`plan` is as `in_order` gives it."""
    shown, start, moves = judged(request, plan, verdict, shares), request.start, None
    told = {name: explanation_of(request.graph, plan, name) for name in verdict.scores}
    objectives = [name for name in told if told[name] is None]
    if shown.assignment and (objectives or start) and all(v.kind not in _MISFITS for v in verdict):
        from evenpart.solver.goal import make_goal, usual_way

        comparable = start and set(map(name_key, start.names)) & set(map(name_key, plan.names))
        with suppress(InputError):  # an objective may refuse a map that the checker can measure
            goal = make_goal(replace(request, rules=()), list(map(usual_way, objectives)))
            for each in goal.ranked:
                if comparable or not each.follows_start:
                    told[each.spelt] = each.explain(request, shown.assignment)
            if comparable and (closeness := goal.closeness):
                moves = told.get(closeness.spelt) or closeness.explain(request, shown.assignment)
    details = tuple(
        Score(name, value, None, False, None, told[name] or Explanation(""))
        for name, value in verdict.scores.items()
    )
    if moves is None:
        return replace(shown, details=details)
    repair = (score for score in details if score.explanation is moves)
    unasked = Score("", 0, None, False, None, moves)
    return replace(shown, details=details, start=start, repair=next(repair, unasked))
