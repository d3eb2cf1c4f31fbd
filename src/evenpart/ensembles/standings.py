"""A plan's figures, and where each stands among those of other plans."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from evenpart.arrays import Floats
from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.problem.measure import SAME
from evenpart.problem.problem import Plan
from evenpart.solver.goal import make_goal, usual_way

# A figure in the outer so many percent is reported as an outlier, so ties must not put it there.
_TAIL = 1.0


@dataclass(frozen=True, eq=False)
class Standing:
    """One figure of the plan, beside the same figure of each drawn plan.

    Attributes:
        meaning: What the figure is, as a phrase.
        value: The plan's.
        ensemble: Those of the drawn plans, in their order.
        below: How many of them are lower. `equal` and `above` count the others.
        percentile: The percentage that is lower, with half of those that are equal. It is
            below 1 or above 99 only if it would be however the ties were broken.
    """

    meaning: str
    value: int | float
    ensemble: Floats = field(repr=False)
    below: int
    equal: int
    above: int
    percentile: float

    @classmethod
    def of(cls, meaning: str, value: int | float, ensemble: Floats) -> "Standing":
        margin = 0 if isinstance(value, int) else 10 * SAME * abs(value)
        below = int((ensemble < value - margin).sum())
        above = int((ensemble > value + margin).sum())
        equal = len(ensemble) - below - above
        percentile = 100 * (below + equal / 2) / len(ensemble)
        if 100 * max(below, above) <= (100 - _TAIL) * len(ensemble):
            percentile = min(max(percentile, _TAIL), 100 - _TAIL)
        return cls(meaning, value, ensemble, below, equal, above, percentile)


@dataclass(frozen=True, eq=False)
class ShareStanding:
    """The plan's parts in order of a share, each beside the parts of that rank in the drawn plans.

    Attributes:
        parts: Their names, from the lowest share to the highest.
        ranks: A `Standing` for each.
        majorities: That of the number of parts whose share is above one half.
    """

    parts: tuple[Hashable, ...]
    ranks: tuple[Standing, ...]
    majorities: Standing


class ColumnShare:
    """One column over another in each part, such as `dem/votes` or `dem/dem+rep`."""

    def __init__(self, graph: Graph, name: str) -> None:
        self.name, self.undefined = name, False
        self._counted, self._whole = _two_sides(graph, name)
        if not self._whole.any():
            raise InputError(f"The share {name!r} divides by a column that is 0 throughout.")

    @property
    def warning(self) -> str:
        return f"In some parts {self.name} divides by 0. Their share is taken as 0."

    def by_part(self, plan: Assignment) -> Floats:
        counted, whole = (np.bincount(plan.numbers, x)[1:] for x in (self._counted, self._whole))
        self.undefined |= not whole.all()
        return np.divide(counted, whole, out=np.zeros(len(whole)), where=whole > 0)


def _two_sides(graph: Graph, name: str) -> tuple[Floats, Floats]:
    """A column's own name may hold a slash, so each is tried."""
    fault = InputError(f"The share {name!r} is not one column over another, as in 'dem/votes'.")
    for at in (at for at, letter in enumerate(name) if letter == "/" and 0 < at < len(name) - 1):
        try:
            return _sum_of(graph, name[:at]), _sum_of(graph, name[at + 1 :])
        except InputError as trouble:
            fault = trouble
    raise fault


def _sum_of(graph: Graph, text: str) -> Floats:
    columns = [text] if text in graph.columns else text.strip().strip("()").split("+")
    weights = [graph.weight(column) for column in columns]
    return np.sum([weight.values * float(weight.unit) for weight in weights], axis=0)


class Scorer:
    """A plan's figures: its scores, and then each share's sorted parts."""

    def __init__(self, request: Request, scores: Sequence[str], shares: Sequence[str]) -> None:
        # The plan to be placed may break any rule.
        self._request = replace(request, rules=())
        self._goal = make_goal(self._request, list(map(usual_way, scores)))
        self.shares = [ColumnShare(request.graph, name) for name in shares]

    def of(self, plan: Assignment) -> list[int | float]:
        measured = Plan.of(self._goal.instance.problem, plan.numbers - 1)
        figures = [each.amount(each.value(measured)) for each in self._goal.ranked]
        for share in self.shares:
            figures += np.sort(share.by_part(plan)).tolist()
        return figures

    def standings(
        self, plan: Assignment, values: list[int | float], drawn: Floats
    ) -> tuple[dict[str, Standing], dict[str, ShareStanding]]:
        scores = {
            each.spelt: Standing.of(each.explain(self._request, plan).meaning, value, column)
            for each, value, column in zip(self._goal.ranked, values, drawn.T, strict=False)
        }
        shares, parts = {}, len(plan.names)
        for at, share in enumerate(self.shares):
            columns, own = drawn[:, len(scores) + at * parts :][:, :parts], share.by_part(plan)
            order = np.argsort(own, kind="stable").tolist()
            shares[share.name] = ShareStanding(
                tuple(plan.names[part] for part in order),
                tuple(
                    Standing.of(
                        f"{share.name} in part {plan.names[part]}", float(own[part]), column
                    )
                    for part, column in zip(order, columns.T, strict=True)
                ),
                Standing.of(
                    f"parts where {share.name} is above one half",
                    int((own > 0.5).sum()),
                    (columns > 0.5).sum(axis=1).astype(float),
                ),
            )
        return scores, shares
