"""Work out the caps that are given as percentages."""

import math
from collections.abc import Mapping
from fractions import Fraction

from evenpart.model.request import Request
from evenpart.objectives.base import Objective
from evenpart.text.spelling import Percentage
from evenpart.text.wording import number


def caps_as_numbers(
    request: Request, caps: Mapping[str, Fraction | Percentage], asked: Mapping[str, Objective]
) -> tuple[dict[str, Fraction], tuple[str, ...]]:
    """The caps in the user's units, and a note of what each percentage came to."""
    numbers, notes = {}, []
    for name, cap in caps.items():
        if not isinstance(cap, Percentage):
            numbers[name] = cap
            continue
        objective = asked[name]
        whole, phrase = objective.hundred_percent(request)
        numbers[name] = whole * cap.percent / 100
        if objective.whole and objective.unit.denominator == 1:
            numbers[name] = Fraction(objective.sign * math.floor(objective.sign * numbers[name]))
        notes.append(
            f"The {'floor' if objective.raised else 'cap'} on {objective.spelt} is "
            f"{number(numbers[name])}: {number(cap.percent)}% of {phrase}, {number(whole)}."
        )
    return numbers, tuple(notes)
