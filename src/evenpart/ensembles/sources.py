"""What every way of drawing plans provides, and the check that all drawn plans pass."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping

from evenpart.arrays import Floats, Indices
from evenpart.checker.labels import labelling_of, with_rows
from evenpart.checker.limits import broken_limits
from evenpart.checker.plans import all_valid
from evenpart.checker.scores import score
from evenpart.ensembles.diagnostics import Diagnostics
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.problem.problem import Plan
from evenpart.solver.goal import Goal
from evenpart.solver.naming import assignment_of

Batches = Generator[list[Assignment], None, None]


class NoValidPlan(Exception):
    """It is proved that there is nothing to draw. The message says why, if that is known."""


class Source(ABC):
    @abstractmethod
    def batches(self) -> Batches:
        """Checked plans. May raise `NoValidPlan` before the first, or `LimitReached`."""

    @abstractmethod
    def diagnostics(self, size: int, figures: Mapping[str, Floats]) -> Diagnostics:
        """Of the first `size` plans. `figures` are more to judge, with a value for each plan."""


def checked(request: Request, goal: Goal, labels: Indices) -> list[Assignment]:
    """`labels` has a row for each plan of the goal's problem. `request` has the user's rules."""
    instance = goal.instance
    if request.own is None and request.start is None:
        plans = [Assignment(request.graph, row) for row in labels[:, instance.vertex]]
    else:
        plans = [assignment_of(goal, Plan.of(instance.problem, row)) for row in labels]
    beyond_limits = (_beyond_limits(request, goal, plan) for plan in plans if goal.limits)
    if not all_valid(request, plans) or any(beyond_limits):
        raise AssertionError("evenpart drew an invalid plan; please report this.")
    return plans


def _beyond_limits(request: Request, goal: Goal, plan: Assignment) -> bool:
    labelling = with_rows(request, labelling_of(request.graph, plan))
    scores = {each.spelt: score(request, labelling, each.spelt) for each in goal.reported}
    return bool(broken_limits(goal.limits, scores))
