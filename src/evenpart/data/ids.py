"""Vertex ids: validating them, and naming vertices in messages."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from evenpart.data.weights import is_missing
from evenpart.errors import InputError
from evenpart.text.wording import listing

_NAME_COLUMNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (r"name_?\d*", r"namelsad\d*", r".*name.*", r"label|nom|nombre|county")
]
_SAMPLE = 200
_LONGEST_NAME = 60
# Dave's Redistricting has a node for the outside, which would join all units on the rim.
OUTSIDE_NODES = ("OUT_OF_STATE", "OUT_OF_BOUNDS")


def outside_note(node: str, source: str) -> str:
    return f"Left out {node} of {source}, which stands for the outside and is not a unit."


def plain_value(value: Any) -> Any:
    """In Python's own types, and 7 for the 7.0 of a column with blanks."""
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def tidy_id(value: Any) -> Any:
    """An id as it was meant: 12.0 is 12, text has no padding, and a list is a tuple."""
    if isinstance(value := plain_value(value), str):
        return value.strip()
    if isinstance(value, Decimal) and value.is_finite() and value == value.to_integral_value():
        return int(value)
    return tuple(map(tidy_id, value)) if isinstance(value, list | tuple) else value


def tidy_ids(values: Any) -> list[Any]:
    """`tidy_id` of a whole column."""
    items = values.tolist() if isinstance(values, np.ndarray) else values
    kinds = set(map(type, items))
    if kinds == {int}:
        return list(items)
    return list(map(str.strip if kinds == {str} else tidy_id, items))


def require_unique(ids: Sequence[Hashable], where: str, remedy: str, rows: Any = None) -> None:
    """Refuse ids that are missing, repeated or unfit to be keys. `rows` place them in a file."""
    if isinstance(ids, range):
        return
    try:
        distinct = set(ids)
    except TypeError:
        raise InputError(f"{where} has ids that are neither text nor numbers. {remedy}") from None
    plain = set(map(type, distinct)) <= {int, str} and "" not in distinct
    if not plain and (blank := [at for at, unit in enumerate(ids) if is_missing(unit)]):
        places = listing([at + 1 if rows is None else rows[at] for at in blank])
        noun = "for unit number" if rows is None else "in row"
        raise InputError(f"{where} has no id {noun} {places}. {remedy}")
    if len(distinct) < len(ids):
        repeated = [unit for unit, times in Counter(ids).items() if times > 1]
        raise InputError(f"{where} repeats the ids {listing(repeated)}. {remedy}")


def could_be_ids(values: Any) -> bool:
    """Whether a column has a value of its own in every row."""
    try:
        require_unique(tidy_ids(values), "", "")
    except InputError:
        return False
    return True


class VertexNames:
    """Names a vertex by its id, and by its name where a column holds names."""

    def __init__(self, ids: Sequence[Hashable], columns: Mapping[str, Any]) -> None:
        self._ids = ids
        self._names = next(
            (
                values
                for pattern in _NAME_COLUMNS
                for title, values in columns.items()
                if pattern.fullmatch(title) and _holds_names(values)
            ),
            None,
        )

    def __call__(self, vertex: int) -> str:
        unit = self._ids[vertex]
        name = None if self._names is None else self._names[vertex]
        if isinstance(name, str) and name.strip() not in ("", unit):
            return f"{_one_line(name)[:_LONGEST_NAME]} [{_one_line(str(unit))}]"
        if isinstance(unit, tuple):
            return f"unit [{', '.join(map(str, unit))}]"
        return _one_line(unit) if isinstance(unit, str) else f"unit {unit}"


def _holds_names(values: Any) -> bool:
    """Words that tell vertices apart: not codes, and not the name of the whole region."""
    sample = values[:: max(1, len(values) // _SAMPLE)]
    words = {name for name in sample if isinstance(name, str) and any(map(str.isalpha, name))}
    return 2 * len(words) > len(sample)


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()


# A map file may give its features ids apart from their columns. Readers make a column of them and
# name it in the frame's `attrs`, so that a map written in the same format can put them back.
GEOJSON_ID = "evenpart.geojson_id"
GEOPACKAGE_FID = "evenpart.geopackage_fid"


def own_id_column(frame: Any, kind: str) -> str | None:
    """The column that holds the ids of this kind, if the frame has it."""
    name = frame.attrs.get(kind)
    return name if isinstance(name, str) and name in frame.columns else None
