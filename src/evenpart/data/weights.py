"""A column of the user's numbers as 64-bit fixed point."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, NoReturn

import numpy as np

from evenpart.arrays import Floats, Ints
from evenpart.errors import InputError
from evenpart.text.numerals import COMMA, POINT, is_nil, read_numerals
from evenpart.text.wording import listing, number, plain

NameOf = Callable[[int], str]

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


def with_values(rows: Any, name_of: NameOf, values: Any = None) -> str:
    """The first few items by name, with their values if those are given."""
    if values is None:
        return listing(rows, show=name_of)
    return listing(rows, show=lambda row: f"{name_of(row)} ({str(values[row])[:40]})")


@dataclass(frozen=True)
class _Column:
    """Words the complaints about one column."""

    title: str
    name_of: NameOf
    gap_advice: str

    def refuse(self, rows: Any, fault: str, remedy: str, values: Any = None) -> NoReturn:
        shown = with_values(rows, self.name_of, values)
        raise InputError(f"{self.title} is {fault} for {shown}. {remedy}")

    def refuse_missing(self, rows: Any) -> NoReturn:
        self.refuse(rows, "missing", f"Give each a number; 0 is allowed.{self.gap_advice}")

    def refuse_overflow(self) -> NoReturn:
        raise InputError(
            f"{self.title} would overflow: its total must stay below {TOTAL_LIMIT:.1e}. "
            "Use a larger unit."
        )


def to_weight(name: str, raw: Any, where: str, name_of: NameOf, gap_advice: str = "") -> Weight:
    """Validate and convert a column. `name_of` names an item in messages."""
    column = _Column(f"{where}: column {name!r}", name_of, gap_advice)
    values = raw
    if not isinstance(raw, np.ndarray) or raw.dtype.kind not in "biuf":
        items, mark = _items(raw), getattr(raw, "mark", None)
        values = _plain_numbers(items, mark)
        if values is None:
            values = _read_objects(items, column, mark)
    if values.dtype.kind == "f":
        # Through text, so that a float32 0.1 stays 0.1.
        values = values if values.dtype == np.float64 else values.astype(str).astype(np.float64)
        if np.isnan(values).any():
            column.refuse_missing(np.flatnonzero(np.isnan(values)))
    if (values < 0).any():
        negative = np.flatnonzero(values < 0)
        column.refuse(negative, "negative", "Weights must be 0 or more.", values)
    if (values == math.inf).any():
        column.refuse(np.flatnonzero(values == math.inf), "infinite", "Weights must be finite.")
    fixed, decimals = _fixed_point(values, column)
    divisor = int(np.gcd.reduce(fixed)) or 1
    return Weight(name, fixed // divisor, Fraction(divisor, 10**decimals))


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


def _read_objects(items: list[Any], column: _Column, mark: str | None) -> Any:
    missing = [row for row, item in enumerate(items) if is_missing(item)]
    if missing:
        column.refuse_missing(missing)
    exact = [_to_decimal(item) for item in items]
    text_rows = [row for row, item in enumerate(items) if isinstance(item, str)]
    try:
        read = read_numerals(
            [items[row] for row in text_rows], lambda at: column.name_of(text_rows[at]), mark
        )
    except InputError as doubt:
        raise InputError(f"{column.title}: {doubt}") from None
    for row, value in zip(text_rows, read, strict=True):
        exact[row] = value
    unread = [row for row, value in enumerate(exact) if value is None or value.is_nan()]
    if unread:
        quoted = {row: repr(items[row])[:40] for row in unread[:5]}
        advice = column.gap_advice if any(is_gap(items[row]) for row in unread) else ""
        column.refuse(
            unread, "not a number", f"Correct it, or bound another column.{advice}", quoted
        )
    return np.fromiter(exact, dtype=object, count=len(exact))


def _to_decimal(item: object) -> Decimal | None:
    if isinstance(item, Decimal):
        return item
    if isinstance(item, Integral | np.bool_):
        return Decimal(int(item))
    if isinstance(item, float | np.floating):
        return Decimal(str(item))
    return Decimal(repr(float(item))) if isinstance(item, Real) else None


def _fixed_point(values: Any, column: _Column) -> tuple[Ints, int]:
    """The values times 10^decimals, and the decimals."""
    if len(values) == 0:
        return np.zeros(0, np.int64), 0
    if values.max() >= TOTAL_LIMIT:
        column.refuse_overflow()
    rough_total = float(values.astype(np.float64).sum())
    if rough_total > 1.5 * TOTAL_LIMIT:
        column.refuse_overflow()
    exact: tuple[Ints, int] | None = None
    if values.dtype.kind in "biu":
        exact = values.astype(np.int64), 0
    elif values.dtype.kind == "f":
        exact = _short_floats(values, rough_total)
    if exact is None:
        exact = _exact_decimals(values, rough_total)
    if exact is not None and int(exact[0].sum()) < TOTAL_LIMIT:
        return exact
    decimals = max(0, ROUNDED_DIGITS - 1 - math.floor(math.log10(max(rough_total, 1e-280))))
    if rough_total >= TOTAL_LIMIT or (exact is not None and exact[1] == 0):
        column.refuse_overflow()
    return np.rint(values.astype(np.float64) * 10.0**decimals).astype(np.int64), decimals


def _fits(rough_total: float, decimals: int) -> bool:
    return decimals <= _MOST_DECIMALS and rough_total * 10.0**decimals <= 1.5 * TOTAL_LIMIT


def _short_floats(values: Floats, rough_total: float) -> tuple[Ints, int] | None:
    """The fast way, for floats with so few digits that scaling them is exact."""
    for decimals in range(16):
        scaled = np.rint(values * 10.0**decimals)
        if scaled.max() >= 1e15 or not _fits(rough_total, decimals):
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
