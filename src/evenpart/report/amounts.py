"""Amounts with as many decimals as a reader needs, and no more."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from evenpart.model.bounds import Bound
from evenpart.text.wording import number

_DIGITS = 6  # of a total
_WINDOW_DIGITS = 3  # of the distance between the bounds, so that tight bounds show differences


def brief(value: int | float | Fraction) -> str:
    """A whole number in full, any other to six digits."""
    exact = Fraction(value)
    return number(round(exact, _decimals_for(exact, _DIGITS)))


def lined_up(values: Sequence[int | float | Fraction], digits: int) -> list[str]:
    """A column of figures with the same decimals: enough for so many digits of the largest."""
    if all(value % 1 == 0 for value in values):
        return [f"{int(value):,}" for value in values]
    decimals = _decimals_for(max(abs(Fraction(value)) for value in values), digits)
    return [f"{float(value):,.{decimals}f}" for value in values]


@dataclass(frozen=True)
class Scale:
    """Shows one weight's totals and bounds with the same decimals, so that they line up."""

    unit: Fraction
    decimals: int

    @classmethod
    def of(cls, limit: Bound, largest: int) -> "Scale":
        """`largest` is the greatest fixed-point total to be shown."""
        unit = limit.weight.unit
        wanted = _decimals_for(largest * unit, _DIGITS)
        if limit.low is not None and limit.high is not None:
            wanted = max(wanted, _decimals_for(limit.high - limit.low, _WINDOW_DIGITS))
        exact = (places for places in range(wanted) if 10**places % unit.denominator == 0)
        return cls(unit, next(exact, wanted))

    def total(self, fixed: int) -> str:
        if self.unit.denominator == 1:
            return f"{fixed * self.unit.numerator:,}"
        return self._rounded(fixed * self.unit, round)

    def ends(self, limit: Bound) -> tuple[str | None, str | None]:
        """The bounds, rounded so that a total within them also looks it."""
        totals_are_exact = 10**self.decimals % self.unit.denominator == 0
        up, down = (math.ceil, math.floor) if totals_are_exact else (round, round)
        return (
            None if limit.low is None else self._rounded(limit.low, up),
            None if limit.high is None else self._rounded(limit.high, down),
        )

    def _rounded(self, value: Fraction, to_whole: Callable[..., int]) -> str:
        steps = to_whole(value * 10**self.decimals)
        whole, rest = divmod(abs(steps), 10**self.decimals)
        text = f"{'-' if steps < 0 else ''}{whole:,}"
        return f"{text}.{rest:0{self.decimals}}" if self.decimals else text


def _decimals_for(value: Fraction, digits: int) -> int:
    if value == 0:
        return 0
    magnitude = math.log10(abs(value.numerator)) - math.log10(value.denominator)
    return max(0, digits - 1 - math.floor(magnitude))
