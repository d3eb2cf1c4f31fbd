"""Scores against their caps and floors."""

import math
from collections.abc import Mapping

from evenpart.checker.verdict import Violation
from evenpart.text.wording import number

# Sums of exact weights. Other scores that are no integers may be off by rounding.
_EXACT = ("cut", "change")
_ROUNDING, _NOISE = 1e-7, 1e-9


def broken_limits(
    limits: Mapping[str, int | float], scores: Mapping[str, int | float]
) -> list[Violation]:
    """`limits` go by signed name. A score that could not be measured breaks its limit."""
    violations = []
    for signed, limit in limits.items():
        name = signed.removeprefix("-")
        value = scores.get(name, math.nan)
        is_exact = isinstance(value, int) or name.partition(":")[0] in _EXACT
        excess, side = (value - limit, "most") if name == signed else (limit - value, "least")
        if not excess <= (0 if is_exact else _ROUNDING * limit + _NOISE):
            shown = number(value) if name in scores else "unknown"
            message = f"The score {name} is {shown}, and must be at {side} {number(limit)}."
            violations.append(Violation("limit", None, message))
    return violations
