"""`deviation[:W]`: the largest distance of a part's total from its ideal."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats
from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.turns import Turn
from evenpart.errors import InputError
from evenpart.model.answer import Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives.base import Form, Members, PlanModel
from evenpart.objectives.spread import LARGEST_FACTOR, Evenness
from evenpart.problem.counts import lightest_part_at_most
from evenpart.problem.instance import Instance
from evenpart.problem.measure import TotalGap, Value
from evenpart.problem.problem import Plan, Problem

# While the number of parts is open, values are in so many fractions of a weight's unit. That is
# exact up to 100 parts, and beyond is off by far less than a float can show.
_ANY_COUNT = math.lcm(*range(1, 101))
_PEELED = 1000  # vertices
# With no more vertices and parts than these, peeling also finds plans sooner than the search.
_SOON_PEELED, _FEW_PARTS = 150, 5


class _Ideals(NamedTuple):
    """Part k is `step * abs(scale * total - scaled[k])` from its ideal."""

    scale: int
    scaled: list[int]
    step: int


class Deviation(Evenness, TotalGap):
    kind = "deviation"

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        own, parts = instance.request.own, instance.request.parts
        self._shares = own.shares if own and len(set(own.shares)) > 1 else ()
        self._fine = _ANY_COUNT if parts is None else self._scaled(parts)[0]
        if self._fine > LARGEST_FACTOR:
            raise InputError(
                "The shares have too many digits for 'deviation' to be exact. Round them."
            )
        self.unit, self.labels = self._weight.unit / self._fine, len(self._shares)
        self.largest = 2 * self._weight.total * self._fine

    def _scaled(self, parts: int) -> tuple[int, list[int]]:
        per_share = Fraction(self._weight.total, sum(self._shares) or parts)
        ideals = [per_share * share for share in self._shares or (1,)]
        scale = math.lcm(*(ideal.denominator for ideal in ideals))
        return scale, [int(ideal * scale) for ideal in ideals] * (parts // len(ideals))

    def _ideals(self, parts: int) -> _Ideals:
        scale, scaled = self._scaled(max(parts, self.labels))
        return _Ideals(scale, scaled, -(-self._fine // scale))

    def hundred_percent(self, request: Request) -> tuple[Fraction, str]:
        mean = "mean " if self._shares else ""
        ideal = self._weight.total * self._weight.unit / self._given_parts(request)
        return ideal, f"the {mean}ideal {self._weight.name}"

    def _value(self, plan: Plan) -> Value:
        (scale, scaled, step), totals = self._ideals(plan.parts), plan.totals[:, self.column]
        pairs = zip(totals.tolist(), scaled, strict=False)
        return step * max(abs(scale * total - ideal) for total, ideal in pairs)

    def part_scores(self, members: Members, parts: int) -> Floats:
        """Whole units are taken off first, so that floats lose nothing of a small gap."""
        scale, scaled, step = self._ideals(parts)
        totals, columns = members.astype(np.int64) @ self._weight.values, []
        for ideal in [*scaled[: self.labels], scaled[0]]:
            nearest = (2 * ideal + scale) // (2 * scale)
            columns.append((totals - nearest) * float(scale) + float(nearest * scale - ideal))
        return np.abs(np.stack(columns, axis=1)) * float(step)

    def within(self, problem: Problem, parts: int, limit: int) -> Problem:
        (scale, scaled, step), total = self._ideals(parts), self._weight.total
        low, high = (ends.copy() for ends in problem.windows(parts))
        lows = [max(0, -((limit // step - ideal) // scale)) for ideal in scaled]
        highs = [min(total, (limit // step + ideal) // scale) for ideal in scaled]
        low[:, self.column] = np.maximum(low[:, self.column], lows)
        high[:, self.column] = np.minimum(high[:, self.column], highs)
        return problem.with_windows(low, high)

    def next_above(self, parts: int, limit: int) -> int:
        scale, scaled, step = self._ideals(parts)
        least = limit // step + 1
        sides = (sign * ideal for ideal in set(scaled) for sign in (1, -1))
        return step * (least + min((side - least) % scale for side in sides))

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        """Whole totals must add up, and some part holds the heaviest vertex."""
        (scale, scaled, step), weights = self._ideals(parts), problem.weights[:, self.column]
        rests = sorted((ideal % scale for ideal in scaled), reverse=True)
        rounded_up = sum(rests) // scale
        gaps = [scale - rest for rest in rests[:rounded_up]] + rests[rounded_up:]
        gaps.append(scale * int(weights.max()) - max(scaled))
        gaps.append(min(scaled) - scale * lightest_part_at_most(weights, parts))
        return step * max(gaps), "counting the weights"

    def provers(self, ledger: Ledger, budget: Budget, threads: int) -> list[Turn]:
        def engine() -> Engine:
            from evenpart.engines.proofs.narrowing import narrowing_engine

            yield from narrowing_engine(ledger, budget, threads)

        if ledger.problem.n <= _SOON_PEELED and ledger.fewest <= _FEW_PARTS and not ledger.caps:
            return [Turn("peeling", engine(), 3.0, 0.1 * SECOND)]
        return [Turn("peeling", engine(), 0.2, SECOND)] if ledger.problem.n <= _PEELED else []

    def linear_form(self, model: PlanModel) -> Form:
        from evenpart.engines.proofs.cp_sat.linear import negated

        scale, scaled, step = self._ideals(model.parts)
        gap = model.number(scale * self._weight.total)
        for part, used in enumerate(model.used):
            total = {flag: scale * each for flag, each in model.total(part, self.column).items()}
            total[used] = total.get(used, 0) - scaled[part if self.labels else 0]
            model.at_most(total | negated(gap), 0)
            model.at_most(negated(total) | negated(gap), 0)
        return {flag: step * value for flag, value in gap.items()}

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        return Explanation(f"largest distance of a part's {self._weight.name} from its ideal")
