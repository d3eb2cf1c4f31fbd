"""`majority` and `competitive` count parts by a ratio. `dissimilarity` is how unlike they are."""

from abc import abstractmethod
from fractions import Fraction

import numpy as np

from evenpart.arrays import Floats, Indices
from evenpart.data.ratios import Ratio, percent, ratio_of
from evenpart.engines.proofs.best_mix import BestMix, Shortfall
from evenpart.engines.search.costs.terms import IMBALANCES, Term, summed_term
from evenpart.errors import InputError
from evenpart.model.answer import Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives.base import (
    LOWERED,
    RAISED,
    Form,
    Members,
    Objective,
    PlanModel,
    WeightedGraph,
)
from evenpart.problem.instance import Instance
from evenpart.problem.levels import Condition, PartCount
from evenpart.problem.measure import Value
from evenpart.problem.problem import Plan, Problem
from evenpart.text.wording import counted

_HALF = Fraction(1, 2)


class _Count(Objective, PartCount):
    signs = LOWERED, RAISED
    settles_borders = False

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        self._ratio = _ratio_in(self, argument, instance)
        self._weights = [bound.weight for bound in instance.bounds]
        self._on_units, self.largest = self._condition(), len(self.vertex)
        self.condition = self._on_units.summed(self.vertex, instance.problem.n)

    @abstractmethod
    def _condition(self) -> Condition: ...

    @property
    @abstractmethod
    def _range(self) -> str:
        """To follow the ratio's name."""

    @abstractmethod
    def _missed(self, column: int) -> str:
        """What the ratio is where this column falls short, or, if lowered, does not."""

    def _value(self, plan: Plan) -> Value:
        return self.sign * int(self.condition.met_by(plan.labels, plan.parts).sum())

    def part_scores(self, members: Members, parts: int) -> Floats:
        met = self._on_units.reached_by(_row_sums(members, self._on_units.values))
        return self.sign * met[:, None].astype(np.float64)

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        """So many parts that count, or that do not, would need more than any units can supply."""
        most, columns = parts, self.condition.values.T
        proof = "the number of parts" if self.raised else super().floor(problem, parts)[1]
        for column, least in enumerate(self.condition.least):
            if not self.raised and len(columns) > 1:  # a part may then miss either end
                break
            mix = BestMix(problem, parts, -self.sign * columns[column])
            least = least if self.raised else 1 - least
            able = mix.most_parts(least)
            if able < most and (short := mix.shortfall(able + 1, least)):
                most, proof = able, self._proof(able + 1, short, column)
        return -most if self.raised else parts - most, proof

    def _proof(self, count: int, short: Shortfall, column: int) -> str:
        weight = self._weights[short.weight]
        return (
            f"counting: any {counted(count, 'part')} must hold {weight.name} "
            f"{weight.show(short.low)} to {weight.show(short.high)} in all, and even the best "
            "choice of units with that total, connected or not, leaves one of them with "
            f"{self._ratio.name} {self._missed(column)}"
        )

    def linear_form(self, model: PlanModel) -> Form:
        """A part's flag may be set only if it counts, or, if lowered, be clear only if not."""
        form: Form = {}
        for part in range(len(model.used)):
            counts, misses = model.flag(), []
            for values, least in zip(self.condition.values.T, self.condition.least, strict=True):
                total, reach = model.sum_of(part, values), int(abs(values).sum()) + 1
                if self.raised:
                    model.at_least(total | {counts: -reach}, least - reach)
                else:
                    misses.append(model.flag())
                    model.at_most(total | {misses[-1]: reach}, least - 1 + reach)
            if misses:
                model.any_of(counts, *misses)
            form[counts] = self.sign
        return form

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        return Explanation(f"parts with {self._ratio.name} {self._range}")

    def phrase(self, value: Value) -> str:
        return f"{self._ratio.name} {self._range} in {counted(abs(int(value)), 'part')}"

    def phrase_below(self, value: Value) -> str:
        side, parts = "more" if self.raised else "fewer", counted(abs(int(value)), "part")
        return f"{self._ratio.name} {self._range} in {side} than {parts}"

    def phrase_better(self) -> str:
        return f"{self._ratio.name} {self._range} in {'more' if self.raised else 'fewer'} parts"


class Majority(_Count):
    kind = "majority"

    @property
    def _level(self) -> Fraction:
        return _HALF if self._ratio.level is None else self._ratio.level

    @property
    def _range(self) -> str:
        return f"above {percent(self._level)}"

    def _condition(self) -> Condition:
        return Condition(self._ratio.surplus(self._level)[:, None], (1,))

    def _missed(self, column: int) -> str:
        return f"of at most {percent(self._level)}" if self.raised else self._range


class Competitive(_Count):
    kind = "competitive"

    @property
    def _ends(self) -> tuple[Fraction, Fraction]:
        within = Fraction(5, 100) if self._ratio.level is None else self._ratio.level
        return max(Fraction(0), _HALF - within), _HALF + within

    @property
    def _range(self) -> str:
        return "from {} to {}".format(*map(percent, self._ends))

    def _condition(self) -> Condition:
        """A part with a denominator of 0 is at both ends, but does not count."""
        (low, high), ratio = self._ends, self._ratio
        has_some = (ratio.denominator.values > 0).astype(np.int64)
        columns = [ratio.surplus(low), -ratio.surplus(high), has_some]
        return Condition(np.stack(columns, axis=1), (0, 0, 1))

    def _missed(self, column: int) -> str:
        low, high = map(percent, self._ends)
        return (f"below {low}", f"above {high}", "undefined")[column]


class Dissimilarity(Objective):
    kind = "dissimilarity"
    whole, settles_borders = False, False

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        ratio = self._ratio = _ratio_in(self, argument, instance)
        if ratio.level is not None:
            raise InputError(f"The objective {self.spelt!r} takes no level.")
        top, bottom = (side.total * side.unit for side in (ratio.numerator, ratio.denominator))
        if not 0 < top < bottom:
            raise InputError(
                f"The objective {self.spelt!r} needs {ratio.name} to lie between 0% and 100% over "
                "all units. Divide a group by a total that includes it, as in 'poor/pupils'."
            )
        # A part's term is its surplus over the ratio of the whole, times a constant.
        self._surplus = ratio.surplus(top / bottom)[:, None]
        scale = ratio.surplus_scale(top / bottom)
        self._factor = float(bottom / (2 * top * (bottom - top) * scale))

    def part_scores(self, members: Members, parts: int) -> Floats:
        return np.abs(_row_sums(members, self._surplus).astype(np.float64)) * self._factor

    def term(self, graph: WeightedGraph, vertex: Indices, parts: int) -> Term:
        return summed_term(IMBALANCES, vertex, self._surplus.T.astype(float) * self._factor)

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        return Explanation(
            f"share of {self._ratio.numerator.name} that must move for all parts to have one "
            f"{self._ratio.name}"
        )


def _ratio_in(objective: Objective, argument: str, instance: Instance) -> Ratio:
    if not argument:
        raise InputError(
            f"The objective {objective.spelt!r} needs a ratio, as in '{objective.kind}:poor/all'."
        )
    return ratio_of(instance.request.graph, argument)


def _row_sums(members: Members, values: np.ndarray) -> np.ndarray:
    """Exact. A running sum may wrap around, but its differences do not."""
    running = np.cumsum(np.vstack([0 * values[:1], values[members.indices]]), axis=0)
    return np.diff(running[members.indptr], axis=0)
