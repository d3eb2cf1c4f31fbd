"""What every way of drawing plans provides, and the check that all drawn plans pass."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping

from evenpart.arrays import Floats, Indices
from evenpart.checker.labels import labelling_of, with_rows
from evenpart.checker.plans import all_valid
from evenpart.checker.scores import score
from evenpart.ensembles.diagnostics import Diagnostics
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.problem.measure import PROVED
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
    if not all_valid(request, plans) or not all(_within_caps(request, goal, p) for p in plans):
        raise AssertionError("evenpart drew an invalid plan; please report this.")
    return plans


def _within_caps(request: Request, goal: Goal, plan: Assignment) -> bool:
    if not goal.limits:
        return True
    labelling = with_rows(request, labelling_of(request.graph, plan))
    return not any(
        breaks(score(request, labelling, name.removeprefix("-")), name, limit)
        for name, limit in goal.limits.items()
    )


def breaks(value: int | float, name: str, limit: int | float) -> bool:
    """Whether the checker's value is beyond the limit with this signed name."""
    slack = 0 if isinstance(value, int) else limit * 0.1 * PROVED + 1e-9
    return (limit - value if name.startswith("-") else value - limit) > slack
