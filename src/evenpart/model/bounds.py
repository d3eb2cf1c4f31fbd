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
from evenpart.data.weights import Weight
from evenpart.errors import InputError
from evenpart.text.wording import number, plain

# `(100, 200)`, `(100, None)`, `"100..200"`, `"0.5%"` or `"50000+-5%"`.
BoundSpec = str | Sequence[float | Fraction | Decimal | None]
BoundSpecs = Mapping[str, BoundSpec]

_NUMBER = r"[-+]?(?:\d+(?:_\d+)*(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{1,3})?"
_RANGE = re.compile(rf"({_NUMBER})?\s*\.\.(?!\.)\s*({_NUMBER})?")
_AROUND = re.compile(rf"(?:({_NUMBER})?\s*(?:\+-|\+/-|±)\s*)?({_NUMBER})\s*%")
_FORMS = "Write 100..200, 100.., ..200, 0.5% or 50000+-5%; in Python also (100, 200)."


@dataclass(frozen=True, eq=False)
class Bound:
    """A weight with its inclusive ends in the user's units; None is an open end."""

    weight: Weight
    low: Fraction | None
    high: Fraction | None
    shared_by: int | None = None  # the number of parts, if the ends are shares of the total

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


def resolve_bounds(graph: Graph, specs: BoundSpecs, parts: int | Fraction | None) -> list[Bound]:
    """Turn the user's bounds into ends. A percentage refers to total / `parts`."""
    if not isinstance(specs, Mapping) or not specs:
        raise InputError("Give at least one bound, as a mapping such as {'pop': (100, 200)}.")
    bounds: dict[str, Bound] = {}
    for name, spec in specs.items():
        weight = graph.weight(name)
        if weight.name in bounds:
            raise InputError(f"Column {weight.name!r} is bounded twice. Give one bound for it.")
        low, high = _ends(weight, spec, parts)
        if high is not None and high < 0:
            raise InputError(f"The bound on {name!r} ends at {number(high)}, below 0.")
        if low is not None and high is not None and low > high:
            raise InputError(
                f"The bound on {name!r} has its low end {number(low)} above its high end "
                f"{number(high)}. Write the low end first."
            )
        bounds[weight.name] = Bound(
            weight, low, high, parts if isinstance(parts, int) and _is_share(spec) else None
        )
    return list(bounds.values())


def _is_share(spec: Any) -> bool:
    found = _AROUND.fullmatch(spec.strip()) if isinstance(spec, str) else None
    return found is not None and found[1] is None


def _ends(
    weight: Weight, spec: Any, parts: int | Fraction | None
) -> tuple[Fraction | None, Fraction | None]:
    if isinstance(spec, str):
        if found := _RANGE.fullmatch(spec.strip()):
            return _end(weight, found[1], -math.inf), _end(weight, found[2], math.inf)
        if found := _AROUND.fullmatch(spec.strip()):
            return _around(weight, found[1], Fraction(found[2]), parts)
    elif hasattr(spec, "__len__") and not isinstance(spec, Mapping | set) and len(spec) == 2:
        low, high = spec
        return _end(weight, low, -math.inf), _end(weight, high, math.inf)
    commas = " Its numbers may not hold commas." if isinstance(spec, str) and "," in spec else ""
    raise InputError(f"The bound {spec!r} on {weight.name!r} cannot be read.{commas} {_FORMS}")


def _end(weight: Weight, end: Any, open_end: float) -> Fraction | None:
    if end is None or end == open_end:
        return None
    if isinstance(end, Integral) and not isinstance(end, bool):
        return Fraction(int(end))
    if isinstance(end, Fraction):
        return end
    if isinstance(end, Real | Decimal | str) and re.fullmatch(_NUMBER, str(end)):
        return Fraction(str(end))  # through text, so that 0.3 means three tenths
    raise InputError(f"The bound on {weight.name!r} has the end {end!r}, which is not a number.")


def _around(
    weight: Weight, target: str | None, percent: Fraction, parts: int | Fraction | None
) -> tuple[Fraction, Fraction]:
    if percent < 0:
        raise InputError(f"The bound on {weight.name!r} has a negative percentage.")
    if target is not None:
        middle = Fraction(target)
    elif parts is not None:
        middle = weight.total * weight.unit / parts
    else:
        raise InputError(
            f"The bound {number(percent)}% on {weight.name!r} is a share of total / parts, so it "
            f"needs a given number of parts. Give one, or a target: 50000+-{plain(percent)}%."
        )
    low, high = max(Fraction(0), middle * (1 - percent / 100)), middle * (1 + percent / 100)
    # No total has more decimals than the weights, so these shorter ends mean the same.
    scale = next(10**digits for digits in count() if 10**digits % weight.unit.denominator == 0)
    short = Fraction(math.ceil(low * scale), scale), Fraction(math.floor(high * scale), scale)
    return short if short[0] <= short[1] else (low, high)
