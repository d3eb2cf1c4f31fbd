"""All that a call of `tradeoff` has to say, as data."""

from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from evenpart.model.answer import Answer
from evenpart.model.status import Status

Kind = TypeVar("Kind", bound=Answer)
Point = tuple[int | float, int | float]  # the two scores, in the user's units


class Axis(NamedTuple):
    name: str  # as in `Answer.scores`
    raised: bool


class Today(NamedTuple):
    """Where the start lies."""

    point: Point
    valid: bool


class Findings(NamedTuple):
    axes: tuple[Axis, Axis]
    whole: Answer  # the run's status, reason, notes and seconds, with no plan
    complete: bool
    # Proved: each valid plan is no better in either score than one of these corners. They are
    # in the order of the plans, and are just the plans' own points if those are complete.
    limit: tuple[Point, ...]
    today: Today | None


class Curve(list[Kind], Generic[Kind]):
    """The fields of `evenpart.Tradeoff`, which describes them. Writers and the report read this."""

    def __init__(self, plans: Iterable[Kind], findings: Findings) -> None:
        super().__init__(plans)
        self._findings = findings

    @property
    def complete(self) -> bool:
        return self._findings.complete

    @property
    def status(self) -> Status:
        return self._findings.whole.status

    @property
    def reason(self) -> str:
        return self._findings.whole.reason


def findings_of(curve: Curve) -> Findings:
    """For the package's own use: they are not public."""
    return curve._findings
