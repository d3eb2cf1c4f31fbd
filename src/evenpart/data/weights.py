"""A column of the user's numbers as 64-bit fixed point."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np

from evenpart.arrays import Floats, Ints
from evenpart.data.faults import NameOf, prefixed, refuse_any
from evenpart.errors import InputError
from evenpart.text.numerals import COMMA, POINT, is_nil, read_numerals
from evenpart.text.wording import number, plain

# Half the int64 range, so that engines may add two totals.
TOTAL_LIMIT = 2**62
# Digits kept in the total of a column whose own digits do not fit.
ROUNDED_DIGITS = 15
_MOST_DECIMALS = 300
# A float keeps any decimal of this many digits.
_FLOAT_DIGITS = 15
_NOT_PLAIN = re.compile(r"[^0-9.]")
_NOT_THOUSANDS = re.compile(r"\.(?![0-9]{3}(?:\n|$))")


@dataclass(frozen=True, eq=False)
class Weight:
    """The user's number for item i is `values[i] * unit`. The values have no common divisor."""

    name: str
    values: Ints
    unit: Fraction

    @classmethod
    def reduced(cls, name: str, values: Ints, unit: Fraction) -> "Weight":
        divisor = int(np.gcd.reduce(values)) or 1
        return cls(name, values // divisor, unit * divisor)

    @property
    def total(self) -> int:
        return int(self.values.sum())

    def amount(self, value: int) -> int | float:
        """A fixed-point value in the user's units."""
        exact = int(value) * self.unit
        return int(exact) if self.unit.denominator == 1 else float(exact)

    def show(self, value: int) -> str:
        return number(int(value) * self.unit)

    def typed(self, value: int) -> str:
        """A fixed-point value as advice gives it, to be pasted into a bound."""
        return plain(int(value) * self.unit)


def to_weight(name: str, raw: Any, where: str, name_of: NameOf, gap_advice: str = "") -> Weight:
    """Validate and convert a column. `name_of` names an item in messages."""
    title, values = f"{where}: column {name!r}", raw
    missing = f"{title} is missing", name_of, f"Give each a number; 0 is allowed.{gap_advice}"
    if not isinstance(raw, np.ndarray) or raw.dtype.kind not in "biuf":
        items, mark = _items(raw), getattr(raw, "mark", None)
        values = _plain_numbers(items, mark)
        if values is None:
            refuse_any(np.fromiter(map(is_missing, items), bool), *missing)
            values = _read_objects(items, mark, title, name_of, gap_advice)
    if values.dtype.kind == "f":
        # Through text, so that a float32 0.1 stays 0.1.
        values = values if values.dtype == np.float64 else values.astype(str).astype(np.float64)
        refuse_any(np.isnan(values), *missing)
    refuse_any(values < 0, f"{title} is negative", name_of, "Weights must be 0 or more.", values)
    refuse_any(values == math.inf, f"{title} is infinite", name_of, "Weights must be finite.")
    if (found := _fixed_point(values)) is None:
        raise InputError(
            f"{title} would overflow: its total must stay below {TOTAL_LIMIT:.1e}. "
            "Use a larger unit."
        )
    fixed, decimals = found
    return Weight.reduced(name, fixed, Fraction(1, 10**decimals))


def _items(raw: Any) -> list[Any]:
    if not isinstance(raw, np.ndarray):
        return list(raw)
    # `tolist` would turn dates into counts of nanoseconds.
    return (raw.astype(str) if raw.dtype.kind in "mM" else raw).tolist()


def _plain_numbers(items: list[Any], mark: str | None) -> Any:
    """The fast way: an array, if one holds these items exactly and beyond doubt. Else None."""
    kinds = set(map(type, items))
    if kinds == {str}:
        return _plain_texts(items, mark)
    if kinds == {float} or (kinds == {int} and max(map(abs, items)) < TOTAL_LIMIT):
        return np.array(items)
    if kinds == {int, float} and all(abs(item) < 10**_FLOAT_DIGITS for item in items):
        return np.array(items, np.float64)
    return None


def _plain_texts(texts: list[str], mark: str | None) -> Any:
    digits = "".join(texts)
    if _NOT_PLAIN.search(digits) or max(map(len, texts)) > _FLOAT_DIGITS:
        return None
    point_is_decimal = mark == POINT or (mark != COMMA and _NOT_THOUSANDS.search("\n".join(texts)))
    if POINT in digits and not point_is_decimal:
        return None
    try:
        return np.array(list(map(float if POINT in digits else int, texts)))
    except ValueError:
        return None


def is_missing(item: object) -> bool:
    """None, NaN, pandas' NA and NaT, or blank text."""
    if isinstance(item, str):
        return not item.strip()
    if isinstance(item, Decimal):
        return item.is_nan()
    if isinstance(item, float | np.floating):
        return math.isnan(item)
    return item is None or type(item).__name__ in ("NAType", "NaTType")


def is_gap(item: object) -> bool:
    """Whether a cell is missing, or says that there is nothing."""
    return is_nil(item) if isinstance(item, str) else is_missing(item)


def with_texts_read(items: Any, mark: str | None, name_of: NameOf) -> list[Any]:
    """The items, with a Decimal for each text, or None if it is no number."""
    rows = [row for row, item in enumerate(items) if isinstance(item, str)]
    read = iter(read_numerals([items[row] for row in rows], lambda at: name_of(rows[at]), mark))
    return [next(read) if isinstance(item, str) else item for item in items]


def _read_objects(
    items: list[Any], mark: str | None, title: str, name_of: NameOf, gap_advice: str
) -> Any:
    with prefixed(f"{title}:"):
        exact = list(map(_to_decimal, with_texts_read(items, mark, name_of)))
    unread = np.array([value is None or value.is_nan() for value in exact])
    if len(rows := np.flatnonzero(unread)):
        advice = gap_advice if any(is_gap(items[row]) for row in rows) else ""
        remedy = f"Correct it, or bound another column.{advice}"
        quoted = {row: repr(items[row]) for row in rows[:5]}
        refuse_any(unread, f"{title} is not a number", name_of, remedy, quoted)
    return np.fromiter(exact, dtype=object, count=len(exact))


def _to_decimal(item: object) -> Decimal | None:
    if isinstance(item, Decimal):
        return item
    if isinstance(item, Integral | np.bool_):
        return Decimal(int(item))
    if isinstance(item, float | np.floating):
        return Decimal(str(item))
    return Decimal(repr(float(item))) if isinstance(item, Real) else None


def _fixed_point(values: Any) -> tuple[Ints, int] | None:
    """The values times 10^decimals, and the decimals. None if their total is too large."""
    if values.max(initial=0) >= TOTAL_LIMIT:
        return None
    if not _fits(rough_total := float(values.astype(np.float64).sum()), 0):
        return None
    exact: tuple[Ints, int] | None = None
    if values.dtype.kind in "biu":
        exact = values.astype(np.int64), 0
    elif values.dtype.kind == "f":
        exact = _short_floats(values, rough_total)
    exact = exact or _exact_decimals(values, rough_total)
    if exact is not None and int(exact[0].sum()) < TOTAL_LIMIT:
        return exact
    if rough_total >= TOTAL_LIMIT or (exact is not None and exact[1] == 0):
        return None
    decimals = max(0, ROUNDED_DIGITS - 1 - math.floor(math.log10(max(rough_total, 1e-280))))
    return np.rint(values.astype(np.float64) * 10.0**decimals).astype(np.int64), decimals


def _fits(rough_total: float, decimals: int) -> bool:
    return decimals <= _MOST_DECIMALS and rough_total * 10.0**decimals <= 1.5 * TOTAL_LIMIT


def _short_floats(values: Floats, rough_total: float) -> tuple[Ints, int] | None:
    """The fast way, for floats with so few digits that scaling them is exact."""
    for decimals in range(16):
        scaled = np.rint(values * 10.0**decimals)
        if scaled.max(initial=0) >= 1e15 or not _fits(rough_total, decimals):
            break
        if np.array_equal(scaled / 10.0**decimals, values):
            return scaled.astype(np.int64), decimals
    return None


def _exact_decimals(values: Any, rough_total: float) -> tuple[Ints, int] | None:
    decimals, ratios = 0, []
    for value in values.tolist():
        exact = value if isinstance(value, Decimal) else Decimal(repr(value))
        if exact and exact.adjusted() < -_MOST_DECIMALS:
            return None
        ratios.append(exact.as_integer_ratio() if exact else (0, 1))
        while 10**decimals % ratios[-1][1]:
            decimals += 1
            if not _fits(rough_total, decimals):
                return None
    scale = 10**decimals
    return np.array([top * scale // bottom for top, bottom in ratios], np.int64), decimals
