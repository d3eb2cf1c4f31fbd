"""A column of the user's numbers as floats, which may be negative, or as several for a unit."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from evenpart.arrays import Flags, Floats, Ints, sum_by
from evenpart.data.faults import NameOf, prefixed, refuse_any
from evenpart.data.weights import Weight, is_missing, to_weight, with_texts_read
from evenpart.text.numerals import COMMA, POINT, possible_marks


def to_floats(values: Any, title: str, name_of: NameOf, blank: float | None = None) -> Floats:
    """Finite numbers. `title` names the column in messages; `blank` stands in for gaps."""
    with prefixed(f"{title}:"):
        numbers = read_floats(values, name_of)
    if blank is not None:
        numbers[_gaps(numbers, values)] = blank
    require_finite(numbers, values, title, name_of)
    return numbers


def read_floats(values: Any, name_of: NameOf) -> Floats:
    """NaN stands for what is no number. Only doubt about the decimal mark is refused."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return values.astype(np.float64)
    texts = [value for value in values if isinstance(value, str)]
    mark = getattr(values, "mark", None)
    if mark == POINT or not texts or (mark != COMMA and _shows_a_point(texts)):
        with suppress(TypeError, ValueError, OverflowError):
            return np.array(list(map(float, values)), np.float64)
    return np.array(list(map(as_float, with_texts_read(values, mark, name_of))))


def _shows_a_point(texts: list[str]) -> bool:
    """Whether `float` reads these rightly, if it reads them at all."""
    pointed = [text for text in texts if POINT in text]
    return not pointed or COMMA not in possible_marks(pointed)


def as_float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _gaps(numbers: Floats, values: Any) -> Flags:
    gaps = np.isnan(numbers)
    gaps[gaps] = [is_missing(values[row]) for row in np.flatnonzero(gaps)]
    return gaps


def require_finite(numbers: Floats, values: Any, title: str, name_of: NameOf) -> None:
    """`numbers` were read from `values`."""
    refuse_any(_gaps(numbers, values), f"{title} is missing", name_of, "Give each a number.")
    refuse_any(np.isnan(numbers), f"{title} is not a number", name_of, "Correct it.", values)
    refuse_any(np.isinf(numbers), f"{title} is infinite", name_of, "Correct it.")


def require_squarable(numbers: Floats, title: str, name_of: NameOf) -> None:
    """Sums of squares must stay finite."""
    remedy = "If that marks a gap, give a number; otherwise scale the column down."
    refuse_any(np.abs(numbers) > 1e100, f"{title} is too large", name_of, remedy, numbers)


class Cells(NamedTuple):
    """Each unit's number is the sum of its cells, which are validated when they are used."""

    values: Any
    unit: Ints  # of each cell

    def weight(self, name: str, n: int, where: str, name_of: NameOf, advice: str = "") -> Weight:
        each = to_weight(name, self.values, where, lambda at: name_of(int(self.unit[at])), advice)
        return Weight.reduced(name, sum_by(self.unit, each.values, n), each.unit)

    def floats(self, n: int, title: str, name_of: NameOf) -> Floats:
        each = to_floats(self.values, title, lambda at: name_of(int(self.unit[at])))
        return np.bincount(self.unit, each, n).astype(np.float64)
