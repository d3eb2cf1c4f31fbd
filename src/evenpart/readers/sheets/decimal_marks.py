"""Which decimal mark a file uses, for the columns that do not show it themselves."""

from contextlib import suppress
from itertools import islice
from typing import Any

from evenpart.data.columns import find_axes
from evenpart.readers.text import Reading
from evenpart.text.numerals import (
    COMMA,
    EITHER,
    POINT,
    MarkedColumn,
    are_point_decimals,
    possible_marks,
    read_numeral,
)

_SAMPLE = 1000


def mark_decimals(
    columns: dict[str, Any], source: str, reading: Reading, point_is_usual: bool
) -> None:
    """Replace columns by ones that carry the user's mark, or the one that other columns prove."""
    lists = {name: values for name, values in columns.items() if isinstance(values, list)}
    if reading.decimal is not None:
        columns.update({name: MarkedColumn(lists[name], reading.decimal) for name in lists})
        return
    samples = {name: texts for name in lists if (texts := _with_marks(lists[name]))}
    marks = {name: possible_marks(texts) for name, texts in samples.items()}
    proved = set().union(*(found for found in marks.values() if len(found) == 1))
    in_doubt = EITHER if proved or not point_is_usual else None
    mark = proved.pop() if len(proved) == 1 else in_doubt
    degrees = {name for axes in find_axes(columns) if axes.degrees for name in axes[:2]}
    for name in [name for name in marks if len(marks[name]) == 2 and name not in degrees]:
        values, example = lists[name], samples[name][0]
        if len(possible_marks(_with_marks(values, None))) < 2:
            continue  # a value below the sample settles it
        if mark == EITHER:
            columns[name] = MarkedColumn(values, EITHER)
        elif mark == COMMA or (mark == POINT and COMMA in example):
            columns[name] = MarkedColumn(values, mark)
            reading.notes.append(_assumption(source, name, example, mark))
        elif are_point_decimals(value for value in values if isinstance(value, str)):
            reading.notes.append(_assumption(source, name, example, POINT))


def _with_marks(values: list[Any], most: int | None = _SAMPLE) -> list[str]:
    with suppress(TypeError):  # a column of text alone is searched at once
        joined = "".join(values)
        if POINT not in joined and COMMA not in joined:
            return []
    texts = (value for value in values if type(value) is str and (POINT in value or COMMA in value))
    return list(islice(texts, most))


def _assumption(source: str, name: str, example: str, mark: str) -> str:
    value = read_numeral(example, mark)
    return (
        f"{source}: {example!r} in column {name!r} is taken to be {value}. "
        f"If that is wrong, give --decimal {COMMA if mark == POINT else POINT}"
    )
