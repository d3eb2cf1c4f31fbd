"""Every form of bound, worked out in exact arithmetic."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import count
from numbers import Integral, Real
from typing import Any

from evenpart.data.graph import Graph
from evenpart.data.ratios import Ratio, is_ratio, percent, ratio_of
from evenpart.data.weights import Weight
from evenpart.errors import InputError
from evenpart.text.wording import number, plain

# `(100, 200)`, `(100, None)`, `"100..200"`, `"0.5%"` or `"50000+-5%"`.
BoundSpec = str | Sequence[float | Fraction | Decimal | None]
BoundSpecs = Mapping[str, BoundSpec]
_Ends = tuple[Fraction | None, Fraction | None]

_NUMBER = r"[-+]?(?:\d+(?:_\d+)*(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{1,3})?"
_RANGE = re.compile(rf"({_NUMBER})?\s*\.\.(?!\.)\s*({_NUMBER})?")
_AROUND = re.compile(rf"(?:({_NUMBER})?\s*(?:\+-|\+/-|±)\s*)?({_NUMBER})\s*%")
_FORMS = "Write 100..200, 100.., ..200, 0.5% or 50000+-5%; in Python also (100, 200)."
_SHARES = re.compile(rf"(?:({_NUMBER})\s*(%?))?\s*\.\.(?!\.)\s*(?:({_NUMBER})\s*(%?))?")
_RATIO_FORMS = "Write 45%..55%, 50%.. or 0.2..0.4; in Python also (0.5, None)."


@dataclass(frozen=True, eq=False)
class Bound:
    """A weight with its inclusive ends in the user's units; None is an open end."""

    weight: Weight
    low: Fraction | None
    high: Fraction | None
    shared_by: int | None = None  # the number of parts, if the ends are shares of the total

    @classmethod
    def stand_in(cls, graph: Graph) -> "Bound":
        """For where only ratios are bounded."""
        return cls(graph.weight("@count"), None, None)

    @property
    def fixed_low(self) -> int:
        """The least fixed-point total allowed, at most one above the weight's total."""
        if self.low is None:
            return 0
        return min(max(0, math.ceil(self.low / self.weight.unit)), self.weight.total + 1)

    @property
    def fixed_high(self) -> int:
        """The greatest fixed-point total allowed, at most the weight's total."""
        if self.high is None:
            return self.weight.total
        return min(math.floor(self.high / self.weight.unit), self.weight.total)

    def __str__(self) -> str:
        return "..".join("" if end is None else number(end) for end in (self.low, self.high))


@dataclass(frozen=True, eq=False)
class RatioBound:
    """On each part's sums: low * denominator <= numerator <= high * denominator."""

    ratio: Ratio
    low: Fraction | None
    high: Fraction | None
    part: int | None = None  # the row of the one `Part` that it binds, if not all

    @property
    def terms(self) -> tuple[str, Fraction | None, Fraction | None]:
        return self.ratio.name, self.low, self.high

    def show(self, value: Fraction | float) -> str:
        """As a percentage, unless the bound is one such as pupils for each teacher."""
        if max(self.low or 0, self.high or 0) <= 1:
            return percent(value)
        return number(value if isinstance(value, Fraction) else round(value, 4))

    def __str__(self) -> str:
        return "..".join("" if end is None else self.show(end) for end in (self.low, self.high))


def resolve_bounds(graph: Graph, specs: BoundSpecs, parts: int | Fraction | None) -> list[Bound]:
    """Turn the user's bounds on weights into ends. A percentage refers to total / `parts`."""
    if not isinstance(specs, Mapping) or not specs:
        raise InputError("Give at least one bound, as a mapping such as {'pop': (100, 200)}.")
    bounds: dict[str, Bound] = {}
    for name, spec in specs.items():
        if is_ratio(graph, name):
            continue
        weight = graph.weight(name)
        if weight.name in bounds:
            raise InputError(f"Column {weight.name!r} is bounded twice. Give one bound for it.")
        bound = bounds[weight.name] = _bound(weight, spec, parts)
        _require_order(name, bound.low, bound.high)
    return list(bounds.values())


def resolve_ratios(graph: Graph, specs: BoundSpecs, known: dict[str, Ratio]) -> list[RatioBound]:
    """The bounds on ratios among these. `known` keeps the ratios that have been read."""
    bounds: dict[str, RatioBound] = {}
    for name in (name for name in specs if is_ratio(graph, name)):
        ratio = known[name] = known.get(name) or ratio_of(graph, name)
        if ratio.level is not None:
            raise InputError(f"The bound on {name!r} takes no level. {_RATIO_FORMS}")
        if ratio.name in bounds:
            raise InputError(f"The ratio {ratio.name!r} is bounded twice. Give one bound for it.")
        low, high = _ratio_ends(ratio, specs[name])
        _require_order(name, low, high)
        bounds[ratio.name] = RatioBound(ratio, low, high)
    return list(bounds.values())


def _ratio_ends(ratio: Ratio, spec: Any) -> _Ends:
    name, top, bottom = ratio.name, ratio.numerator, ratio.denominator
    text = spec.strip() if isinstance(spec, str) else ""
    if _is_pair(spec):
        return _ends(name, *spec)
    if found := _SHARES.fullmatch(text):
        low, high = _ends(name, found[1], found[3])
        # In 45..55% the sign belongs to both ends; in 0.45..55% it does not.
        both = found[4] and low is not None and low >= 1
        low = low and low / (100 if found[2] or both else 1)
        return low, high and high / (100 if found[4] else 1)
    found = _AROUND.fullmatch(text)
    if found is None or Fraction(found[2]) < 0 or not (found[1] or bottom.total):
        raise InputError(f"The bound {spec!r} on {name!r} cannot be read. {_RATIO_FORMS}")
    middle = Fraction(found[1] or top.total * top.unit / (bottom.total * bottom.unit))
    slack = Fraction(found[2]) / 100
    return max(Fraction(0), middle * (1 - slack)), middle * (1 + slack)


def _require_order(name: str, low: Fraction | None, high: Fraction | None) -> None:
    if high is not None and high < 0:
        raise InputError(f"The bound on {name!r} ends at {number(high)}, below 0.")
    if low is not None and high is not None and low > high:
        raise InputError(
            f"The bound on {name!r} has its low end {number(low)} above its high end "
            f"{number(high)}. Write the low end first."
        )


def _is_pair(spec: Any) -> bool:
    return hasattr(spec, "__len__") and not isinstance(spec, str | Mapping | set) and len(spec) == 2


def _bound(weight: Weight, spec: Any, parts: int | Fraction | None) -> Bound:
    text = spec.strip() if isinstance(spec, str) else ""
    if _is_pair(spec):
        return Bound(weight, *_ends(weight.name, *spec))
    if found := _RANGE.fullmatch(text):
        return Bound(weight, *_ends(weight.name, *found.groups()))
    if found := _AROUND.fullmatch(text):
        shared_by = parts if found[1] is None and isinstance(parts, int) else None
        return Bound(weight, *_around(weight, found[1], Fraction(found[2]), parts), shared_by)
    commas = " Its numbers may not hold commas." if "," in text else ""
    raise InputError(f"The bound {spec!r} on {weight.name!r} cannot be read.{commas} {_FORMS}")


def _ends(name: str, low: Any, high: Any) -> _Ends:
    return _end(name, low, -math.inf), _end(name, high, math.inf)


def _end(name: str, end: Any, open_end: float) -> Fraction | None:
    if end is None or (isinstance(end, Real | Decimal) and end == open_end):
        return None
    if isinstance(end, Integral) and not isinstance(end, bool):
        return Fraction(int(end))
    if isinstance(end, Fraction):
        return end
    if isinstance(end, Real | Decimal | str) and re.fullmatch(_NUMBER, str(end)):
        return Fraction(str(end))  # through text, so that 0.3 means three tenths
    raise InputError(f"The bound on {name!r} has the end {end!r}, which is not a number.")


def _around(
    weight: Weight, target: str | None, slack: Fraction, parts: int | Fraction | None
) -> _Ends:
    if slack < 0:
        raise InputError(f"The bound on {weight.name!r} has a negative percentage.")
    if target is not None:
        middle = Fraction(target)
    elif parts is not None:
        middle = weight.total * weight.unit / parts
    else:
        raise InputError(
            f"The bound {number(slack)}% on {weight.name!r} is a share of total / parts, so it "
            f"needs a given number of parts. Give one, or a target: 50000+-{plain(slack)}%."
        )
    low, high = max(Fraction(0), middle * (1 - slack / 100)), middle * (1 + slack / 100)
    # No total has more decimals than the weights, so these shorter ends mean the same.
    scale = next(10**digits for digits in count() if 10**digits % weight.unit.denominator == 0)
    short = Fraction(math.ceil(low * scale), scale), Fraction(math.floor(high * scale), scale)
    return short if short[0] <= short[1] else (low, high)
