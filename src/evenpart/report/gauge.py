"""Where each part's total of one weight lies between its bounds."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from evenpart.arrays import Floats, Ints
from evenpart.model.bounds import Bound
from evenpart.report.amounts import Scale
from evenpart.report.printable import printable

Ends = tuple[str | None, str | None]  # None is an open end


@dataclass(frozen=True)
class Track(ABC):
    """One figure of each part, as a dot on a line."""

    name: str
    totals: np.ndarray  # by part
    places: Floats  # by part, from 0 to 1
    sides: Ints  # by part: -1 below its bounds, 1 above them, and else 0

    @abstractmethod
    def total(self, row: int) -> str: ...

    @property
    def smallest(self) -> str:
        return self.total(int(self.totals.argmin()))

    @property
    def largest(self) -> str:
        return self.total(int(self.totals.argmax()))


@dataclass(frozen=True)
class Gauge(Track):
    """One weight's totals, in fixed point. The line runs from a part's lower bound to its upper."""

    scale: Scale
    low: str | None  # of all parts, unless there are `own_ends`
    high: str | None
    own_ends: Sequence[Ends] = ()  # by part, if their bounds differ

    def total(self, row: int) -> str:
        return self.scale.total(int(self.totals[row]))

    def ends(self, row: int) -> Ends:
        return self.own_ends[row] if self.own_ends else (self.low, self.high)

    @property
    def allowed(self) -> str:
        return "within its own bounds" if self.own_ends else range_in_words(self.low, self.high)


def gauge_of(limits: Sequence[Bound], totals: Ints) -> Gauge:
    """`limits` holds each part's bound, or one for all."""
    first, largest = limits[0], int(totals.max())
    lows, highs = np.array([(limit.fixed_low, limit.fixed_high) for limit in limits]).T
    name, sides = printable(first.weight.name), np.where(totals < lows, -1, totals > highs)
    if len({(limit.low, limit.high) for limit in limits}) == 1:
        scale, places = Scale.of(first, largest), _places(first, totals, largest)
        return Gauge(name, totals, places, sides, scale, *scale.ends(first))
    scale = max((Scale.of(limit, largest) for limit in limits), key=lambda each: each.decimals)
    places = np.array([_places(limit, totals[row], largest) for row, limit in enumerate(limits)])
    return Gauge(name, totals, places, sides, scale, None, None, list(map(scale.ends, limits)))


def _places(limit: Bound, totals: Ints, largest: int) -> Floats:
    # An open end is drawn at zero, or at the largest total.
    start = Fraction(0) if limit.low is None else limit.low / limit.weight.unit
    stop = Fraction(largest) if limit.high is None else limit.high / limit.weight.unit
    if stop <= start:
        return np.full(np.shape(totals), 0.0 if limit.high is None else 0.5)
    step, top = float(1 / max(stop - start, Fraction(1))), int(totals.max())
    return np.clip(float((top - start) / (stop - start)) - (top - totals) * step, 0, 1)


def range_in_words(low: str | None, high: str | None) -> str:
    if low is None:
        return "any total" if high is None else f"at most {high}"
    if high is None:
        return f"at least {low}"
    return f"exactly {low}" if low == high else f"{low} to {high}"
