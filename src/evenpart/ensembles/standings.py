"""A plan's figures, and where each stands among those of other plans."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from evenpart.arrays import Floats
from evenpart.checker.labels import labelling_of
from evenpart.checker.measured import explanation_of, is_measured
from evenpart.checker.scores import score
from evenpart.checker.tally import level_of, share_of
from evenpart.data.ratios import percent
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
        majorities: That of the number of parts whose share is above its level, or one half.
    """

    parts: tuple[Hashable, ...]
    ranks: tuple[Standing, ...]
    majorities: Standing


class Scorer:
    """A plan's figures: its scores, and for each share its count of parts and then each part's."""

    def __init__(self, request: Request, scores: Sequence[str], shares: Sequence[str]) -> None:
        # The plan to be placed may break any rule.
        self._request, self._scores = replace(request, rules=()), scores
        objectives = [usual_way(name) for name in scores if not is_measured(name)]
        self._goal = make_goal(self._request, objectives)
        self._objectives = {each.spelt: each for each in self._goal.ranked}
        self._shares = {name: share_of(request.graph, name) for name in shares}
        self.warnings: dict[str, str] = {}

    def of(self, plan: Assignment) -> list[int | float]:
        measured = Plan.of(self._goal.instance.problem, plan.numbers - 1)
        figures = [
            each.amount(each.value(measured))
            if (each := self._objectives.get(name))
            else score(self._request, labelling_of(plan.graph, plan), name)
            for name in self._scores
        ]
        for name in self._shares:
            above, by_part = self._share(name, plan)
            figures += [above, *sorted(by_part)]
        return figures

    def _share(self, name: str, plan: Assignment) -> tuple[int, list[float]]:
        """The number of parts above the level, and each part's ratio."""
        ratio = self._shares[name]
        sums = list(zip(*ratio.sums(plan.numbers - 1, len(plan.names)), strict=True))
        if not all(bottom for _, bottom in sums):
            self.warnings[name] = f"In some parts {name} divides by 0. Their share is taken as 0."
        a, b = level_of(ratio).as_integer_ratio()
        above = sum(top * b > a * bottom for top, bottom in sums if bottom)
        return above, [top / bottom if bottom else 0.0 for top, bottom in sums]

    def standings(
        self, plan: Assignment, values: list[int | float], drawn: Floats
    ) -> tuple[dict[str, Standing], dict[str, ShareStanding]]:
        figures, scores, shares = zip(values, drawn.T, strict=True), {}, {}
        for name in self._scores:
            told = explanation_of(plan.graph, labelling_of(plan.graph, plan), name)
            told = told or self._objectives[name].explain(self._request, plan)
            scores[name] = Standing.of(told.meaning, *next(figures))
        for name, ratio in self._shares.items():
            level = "one half" if ratio.level is None else percent(ratio.level)
            above = Standing.of(f"parts where {ratio.name} is above {level}", *next(figures))
            order = np.argsort(self._share(name, plan)[1], kind="stable").tolist()
            parts = tuple(plan.names[part] for part in order)
            ranks = (Standing.of(f"{ratio.name} in part {part}", *next(figures)) for part in parts)
            shares[name] = ShareStanding(parts, tuple(ranks), above)
        return scores, shares
