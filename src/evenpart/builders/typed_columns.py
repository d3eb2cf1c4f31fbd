"""A table's columns with the types that a map should give them."""

import re
from decimal import Decimal
from typing import Any

import numpy as np
import pandas

from evenpart.data.floats import read_floats
from evenpart.data.weights import is_missing
from evenpart.errors import InputError
from evenpart.text.numerals import is_numeral

# Postal codes and telephone numbers, and what has more digits than a float keeps.
_CODE = re.compile(r"^\s*(0\d|\+\d+\s*$|'|-?\d{16,}\s*$)", re.MULTILINE)
_FRACTION = re.compile(r"[.,](\d{1,2}|\d{4,})\b")
_EXACT_FLOATS = 2**53


def typed_column(values: Any, keep_text: bool = False) -> Any:
    """Numbers if all values are numbers, whole ones if they can be; blanks become nulls."""
    if isinstance(values, np.ndarray):
        return values
    present = [None if is_missing(value) else value for value in values]
    kinds = set(map(type, present)) - {type(None)}
    if str in kinds and not keep_text and kinds <= {str, int, float, Decimal}:
        numbers = _numbers(values, [value for value in present if isinstance(value, str)])
        if numbers is not None:
            return numbers
    if len(kinds) > 1 and kinds != {int, float}:  # no map format has mixed columns
        present = [None if value is None else str(value) for value in present]
    column = pandas.Series(present)
    if kinds in ({int}, {bool}) and column.hasnans:
        return pandas.array(present)  # keeps the type in spite of the nulls
    return column.array


def _numbers(values: Any, texts: list[str]) -> Any:
    lines = "\n".join(texts)
    if not is_numeral(texts[0]) or _CODE.search(lines):
        return None
    try:
        numbers = read_floats(values, str)
    except InputError:  # in doubt about the decimal mark, the text says most
        return None
    known = numbers[np.isfinite(numbers)]
    if len(known) < sum(not is_missing(value) for value in values):
        return None
    if _FRACTION.search(lines) or (known % 1).any() or (np.abs(known) > _EXACT_FLOATS).any():
        return numbers
    return (
        numbers.astype(np.int64) if len(known) == len(numbers) else pandas.array(numbers, "Int64")
    )
