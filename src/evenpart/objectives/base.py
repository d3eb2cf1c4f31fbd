"""What every objective provides: its value, a bound, a search and its wording.

An objective may also be `Priced`, for the search, and `Linear`, for CP-SAT. The engines' modules
are imported inside the methods that need them, so that a run loads only what it uses.
"""

import math
from abc import abstractmethod
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar, TypeAlias

import numpy as np

from evenpart.arrays import Indices
from evenpart.budget import Budget
from evenpart.checker.start_scores import score_of_start
from evenpart.data.weights import Weight
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.turns import Turn
from evenpart.errors import InputError
from evenpart.model.answer import Explanation
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.problem.instance import Instance
from evenpart.problem.measure import Measure, Value, shifted
from evenpart.problem.problem import Plan, Problem
from evenpart.text.wording import number

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from evenpart.engines.proofs.cp_sat import linear, model
    from evenpart.engines.search import searcher, state

# For the objectives' annotations, as these modules take long to load.
Members: TypeAlias = "csr_array"  # a row for each set of units
Form: TypeAlias = "linear.Form"
PlanModel: TypeAlias = "model.PlanModel"
Searcher: TypeAlias = "searcher.Searcher"
WeightedGraph: TypeAlias = "state.WeightedGraph"


LOWERED, RAISED = 1, -1
_TIDYING_IF_CAPPED = 5


class Objective(Measure):
    """It keeps only arrays of its instance, as it may be sent to a cluster.

    Where the score is to be raised, `sign` is -1, and every value here is the score times that.
    """

    kind: ClassVar[str]  # the word before the colon
    signs: ClassVar[tuple[int, ...]] = (LOWERED,)  # the ways that it may go
    takes_column: ClassVar[bool] = True
    follows_start: ClassVar[bool] = False  # it compares each part with its earlier self
    unit = Fraction(1)  # of a whole value, in the user's units
    offset = 0  # what every plan scores, and so is left out of a whole value
    largest: Value = 1e300  # no plan scores more, so no cap need be higher

    def __init__(self, name: str, argument: str, instance: Instance) -> None:
        self.name, self.vertex, self._argument = name, instance.vertex, argument
        self.spelt, self.raised = name.removeprefix("-"), name.startswith("-")
        self.sign = RAISED if self.raised else LOWERED
        if argument and not self.takes_column:
            raise InputError(
                f"The objective {self.kind!r} takes no column, but is given as {self.spelt!r}."
            )

    @classmethod
    def totals_needed(cls, argument: str, request: Request) -> list[Weight]:
        """Weights that the problem must have, even without a bound."""
        return []

    def floor(self, problem: Problem, parts: int) -> tuple[Value, str]:
        """A cheap bound, and a phrase that can follow "proved by"."""
        assert not self.raised, "an objective that may be raised needs a bound of its own"
        return 0, "the fact that it cannot be negative"

    def says_nothing(self, floor: Value) -> bool:
        """Whether a bound is not worth telling."""
        return floor <= 0 and not self.raised

    def search(self, searcher: Searcher) -> Engine:
        from evenpart.engines.search.strategies.any_objective import anneal_objective

        return anneal_objective(searcher)

    def provers(self, ledger: Ledger, budget: Budget, threads: int) -> list[Turn]:
        """Engines of its own. Their waits count from when the solver first tries for a proof."""
        return []

    def tidier(self, instance: Instance) -> "Objective | None":
        """What to lower among plans that tie, in place of the length of the borders."""
        return None

    def tidying_effort(self, plan: Plan, capped: bool) -> float:
        """It grows with a small graph, and then hardly. Under caps each gain takes longer."""
        n = len(plan.labels)
        effort = min(0.005 * SECOND + 20_000 * n, 0.4 * SECOND + 100 * n)
        return effort * (_TIDYING_IF_CAPPED if capped else 1)

    def marks(self, unit_labels: Indices, parts: int) -> Indices:
        return np.full(parts, -1, np.int32)

    @abstractmethod
    def explain(self, request: Request, plan: Assignment) -> Explanation: ...

    def amount(self, value: Value) -> int | float:
        """A value in the user's units."""
        if not self.whole:
            return self.sign * float(value) + 0.0
        exact = self.sign * (int(value) + self.offset) * self.unit
        return int(exact) if self.unit.denominator == 1 else float(exact)

    def hundred_percent(self, request: Request) -> tuple[Fraction, str]:
        """What a cap in percent refers to, in the user's units, and a phrase to follow "% of"."""
        return score_of_start(request, self.spelt), "the start's own score"

    def limit_for(self, cap: Fraction) -> Value:
        """The largest value within a cap, or a floor, that is given in the user's units."""
        cap *= self.sign
        if not self.whole:
            return self.same_as(min(float(cap), self.largest))
        limit = math.floor(cap / self.unit) - self.offset
        if limit >= self.largest:
            return self.largest
        if self.unit.denominator == 1:
            return limit
        # A cap that was copied from a result stands for every value that rounds to that float.
        nearest = float(cap)
        last = math.floor((Fraction(nearest) + Fraction(math.ulp(nearest)) / 2) / self.unit)
        last -= self.offset
        return max(limit, last - (self.sign * self.amount(last) > nearest))

    def show(self, value: Value, rounding: str = ROUND_CEILING) -> str:
        """Long decimals are rounded so that a limit copied from the text admits the value."""
        exact = Fraction(repr(float(value)))
        exact = (int(value) + self.offset) * self.unit if self.whole else exact
        digits = max(10 if self.whole else 7, len(str(abs(int(exact)))))
        if not self.whole and digits < 12 and rounding == ROUND_CEILING:
            # Caps allow for rounding, so 1.5000000000000002 need not become 1.500001.
            eased = shifted(value, -self.rounding / 2) - self.noise / 2
            exact = Fraction(eased if self.raised else max(0.0, eased))
        with localcontext(prec=digits, rounding=rounding):
            return number(self.sign * Fraction(Decimal(exact.numerator) / exact.denominator))

    def phrase(self, value: Value) -> str:
        """To follow "4 parts with"."""
        return f"{self._a_noun} of {self.show(value)}"

    def phrase_below(self, value: Value) -> str:
        """To follow "no plan has": a better score than this."""
        side = "above" if self.raised else "below"
        return f"{self._a_noun} {side} {self.show(value, ROUND_FLOOR)}"

    def phrase_better(self) -> str:
        return f"a {'larger' if self.raised else 'smaller'} {self.noun}"

    @property
    def noun(self) -> str:
        return f"{self.kind} ({self._argument})" if self._argument else self.kind

    @property
    def _a_noun(self) -> str:
        return f"{'an' if self.noun[0] in 'aeiou' else 'a'} {self.noun}"
