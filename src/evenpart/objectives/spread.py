"""`spread[:W]`: the largest total less the smallest, each divided by its part's share."""

import math
from fractions import Fraction

import numpy as np

from evenpart.arrays import Floats
from evenpart.data.weights import Weight
from evenpart.engines.ledger import Engine
from evenpart.errors import InputError
from evenpart.model.answer import Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives.base import Form, Members, Objective, PlanModel, Searcher
from evenpart.problem.counts import lightest_part_at_most
from evenpart.problem.instance import Instance
from evenpart.problem.measure import OfTotals, TotalRange, Value
from evenpart.problem.problem import Plan, Problem

# The engines also hold totals times factors as floats, which end near 10^308.
LARGEST_FACTOR = 10**280


class Evenness(Objective, OfTotals):
    """What `spread` and `deviation` have in common."""

    settles_borders = False

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        self._weight = instance.request.weight(argument)
        self.column = [bound.weight.name for bound in instance.bounds].index(self._weight.name)

    @classmethod
    def totals_needed(cls, argument: str, request: Request) -> list[Weight]:
        return [request.weight(argument)]

    def search(self, searcher: Searcher) -> Engine:
        from evenpart.engines.search.strategies.even_totals import even_out

        return even_out(searcher, self)

    def _given_parts(self, request: Request) -> int:
        if request.parts is None:
            raise InputError(
                f"A percentage cap on {self.name!r} refers to the ideal, total / parts, so it "
                "needs a given number of parts. Give one, or give the cap as a number."
            )
        return request.parts


class Spread(Evenness, TotalRange):
    kind = "spread"

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        super().__init__(name, argument, instance)
        own = instance.request.own
        shares = own.shares if own else (self.unit,)
        factors, unit = _whole_factors(shares)
        self.unit = self._weight.unit * unit
        self.factors = None if len(set(shares)) == 1 else factors
        self.labels, self.largest = len(self.factors or ()), self._weight.total * max(factors)

    @classmethod
    def totals_needed(cls, argument: str, request: Request) -> list[Weight]:
        weight = request.weight(argument)
        if request.own and max(_whole_factors(request.own.shares)[0]) > LARGEST_FACTOR:
            raise InputError(
                "The shares have too many different digits for 'spread' to compare the parts "
                "exactly. Round them to fewer digits."
            )
        return [weight]

    def hundred_percent(self, request: Request) -> tuple[Fraction, str]:
        shares = sum(request.own.shares) if request.own else self._given_parts(request)
        each = "" if shares == request.parts and self.factors is None else " per share"
        phrase = f"the ideal {self._weight.name}{each}"
        return self._weight.total * self._weight.unit / shares, phrase

    def _value(self, plan: Plan) -> Value:
        scores = self.scaled(plan.totals)
        return max(scores) - min(scores)

    def part_scores(self, members: Members, parts: int) -> Floats:
        factors = np.array([*(self.factors or ()), 1], np.float64)
        return np.outer(members.astype(np.int64) @ self._weight.values, factors)

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        """The largest total is at least the mean; the smallest shares what heavy vertices leave."""
        if self.factors is not None:
            return super().floor(problem, parts)
        weights = problem.weights[:, self.column]
        largest = max(-(-int(weights.sum()) // parts), int(weights.max()))
        return largest - lightest_part_at_most(weights, parts), "counting the weights"

    def linear_form(self, model: PlanModel) -> Form:
        from evenpart.engines.proofs.cp_sat.linear import negated

        factors = self.factors or (1,) * len(model.used)
        top = int(model.problem.high[self.column]) * max(factors)
        base, width = model.number(top), model.number(top)
        for part, factor in enumerate(factors):
            total = {flag: factor * each for flag, each in model.total(part, self.column).items()}
            used = model.used[part]  # it may be one of the total's own flags
            model.at_least(total | negated(base) | {used: total.get(used, 0) - top}, -top)
            model.at_most(total | negated(base) | negated(width), 0)
        return width

    def explain(self, request: Request, plan: Assignment) -> Explanation:
        per_share = "" if self.unit == self._weight.unit and self.factors is None else " per share"
        return Explanation(f"largest less smallest {self._weight.name}{per_share}")


def _whole_factors(shares: tuple[Fraction, ...]) -> tuple[tuple[int, ...], Fraction]:
    """Dividing by a share is multiplying by a whole number, in a finer unit."""
    scale = math.lcm(*(share.numerator for share in shares))
    factors = [int(scale / share) for share in shares]
    common = math.gcd(*factors)
    return tuple(each // common for each in factors), Fraction(common, scale)
