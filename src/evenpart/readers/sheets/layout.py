"""Finding the table among a file's rows: below titles, above totals and footnotes."""

import math
import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from statistics import median_high
from typing import Any

import numpy as np

from evenpart.arrays import Ints
from evenpart.data.columns import named_columns
from evenpart.data.sizes import require_cells
from evenpart.errors import InputError
from evenpart.text.numerals import COMMA, POINT, is_numeral, read_numerals

Row = list[Any]  # an empty cell is ""
NumberedRow = tuple[int, Row]

_TOP_ROWS = 100
_TITLE_ROWS = 10
_ROWS_AT_ONCE = 20_000
_CENSUS_IDS = ("GEO_ID", "GEO.ID", "GEOID")
_CENSUS_ID_LABELS = ("geography", "id", "geographic identifier code")
UNNAMED = "column {}"
FOOTNOTE = re.compile(r"(sources?|notes?|quelle|fuente)\s*:|[*©] ", re.IGNORECASE)
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|(ins)?gesamt|totaal|totale|suma):?", re.I)
# Printed totals are often sums of figures that were rounded afterwards.
_ROUNDING = 0.01


@dataclass(frozen=True)
class Table:
    source: str
    columns: dict[str, Any]
    lines: Ints  # each row's number in the file

    def __len__(self) -> int:
        return len(self.lines)

    def without_row_numbers(self) -> list[str]:
        """The columns' names, less the unnamed first one that pandas and R write."""
        names = list(self.columns)
        indexed = len(names) > 2 and names[0] == UNNAMED.format(1) and names[1] != UNNAMED.format(2)
        return names[indexed:]


def find_table(
    rows: Iterator[NumberedRow],
    source: str,
    notes: list[str],
    is_data: Callable[[Row], bool] | None,
    columns_below: Callable[[int, int], list[Row] | None],
) -> Table:
    """`columns_below(line, width)` may give all the lines below one at once, as columns."""
    top = list(islice(rows, _TOP_ROWS))
    if not top:
        raise InputError(f"{source} is empty.")
    if (labels := _census_labels([row for _, row in top[:_TITLE_ROWS]])) is not None:
        notes.append(f"{source}, row {top.pop(labels)[0]} is left out: it describes the columns.")
    header, first = _split_top(top, is_data)
    for line, row in top[:first]:
        if row is not header and _filled(row) > 1 and not _all_words(row):
            notes.append(f"{source}, row {line} is left out as a title: {_shown(row)}.")
    if _gives_units([row for _, row in top[first:]]):
        notes.append(
            f"{source}, row {top[first][0]} is left out: it has neither an id nor numbers."
        )
        first += 1
    last = top[-1][0]
    rest = columns_below(last, len(header))
    if rest is None or "" in rest[0] or header[0] in rest[0]:  # blank rows and repeats are dropped
        cells, lines = _transposed(chain(top[first:], rows), header, source)
    else:
        cells, lines = _transposed(iter(top[first:]), header, source)
        cells = [upper + lower for upper, lower in zip(cells, rest, strict=True)]
        lines.frombytes((np.arange(len(rest[0]), dtype=np.int64) + last + 1).tobytes())
    while lines and (kind := trailer_kind(cells)):
        if is_data is not None and is_data([column[-1] for column in cells]):
            break
        shown = _shown([column.pop() for column in cells])
        notes.append(f"{source}, row {lines.pop()} is left out as {kind}: {shown}.")
    names = [" ".join(str(name).removeprefix("#").split()) for name in header]
    columns = named_columns(
        (name or UNNAMED.format(at), column)
        for at, (name, column) in enumerate(zip(names, cells, strict=True), 1)
        if name or column.count("") < len(column)
    )
    return Table(source, columns, np.array(lines, np.int64))


def _shown(row: Row) -> str:
    return repr(" ".join(map(str, row)).strip()[:60])


def _census_labels(rows: list[Row]) -> int | None:
    """The place of the second header that the Census Bureau writes below its column codes."""
    for at, (codes, labels) in enumerate(pairwise(rows), 1):
        for code, label in zip(codes, labels, strict=False):
            if str(code).upper() in _CENSUS_IDS and str(label).casefold() in _CENSUS_ID_LABELS:
                return at
    return None


def _gives_units(rows: list[Row]) -> bool:
    """Whether the first row is a second header, such as `,people,km2`."""
    if len(rows) < 2 or rows[0][0] != "" or not _all_words(rows[0]):
        return False
    return all(row[0] != "" and not _all_words(row) for row in rows[1:])


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def _is_number(cell: Any) -> bool:
    return not isinstance(cell, str) or is_numeral(cell)


def _all_words(row: Row) -> bool:
    return not any(map(_is_number, row))


def _split_top(top: list[NumberedRow], is_data: Callable[[Row], bool] | None) -> tuple[Row, int]:
    """The header, blank if there is none, and the place of the first row of data."""
    rows = [row for _, row in top]
    at = _header_place(top)
    if is_data is not None:
        first = next((at for at, row in enumerate(rows) if is_data(row)), len(rows))
        if first <= at:
            at = first - 1
            if at < 0 or _filled(rows[at]) < 2 or not _all_words(rows[at]):
                return [""] * max(map(len, rows[first:])), first
        elif rows[at][0] != "" and all(_is_number(cell) for cell in rows[at] if cell != ""):
            return [""] * max(map(len, rows[at:])), at
        elif first < len(rows) and not _all_words(rows[first]):
            above = rows[first - 1]  # the lower row of a header in two
            at = first - 1 if _all_words(above) and _filled(above) >= _filled(rows[at]) else at
    return rows[at], at + 1


def _header_place(top: list[NumberedRow]) -> int:
    """The first row that is as full as most, unless its neighbour looks more like a header."""
    rows = [row for _, row in top]
    usual = median_high([_filled(row) for row in rows if _filled(row) > 1] or [1])
    at = next(at for at, row in enumerate(rows) if _filled(row) + (row[0] == "") >= usual)
    while at + 1 < len(rows) and _is_title(top[at], top[at + 1], rows[at + 2 :]):
        at += 1
    if at and not _all_words(rows[at]) and _all_words(above := rows[at - 1]):
        # A header that leaves some columns unnamed, not a title above a header of years.
        fits = _filled(above) > 1 and _kinds(rows[at]) == _kinds(rows[min(at + 1, len(rows) - 1)])
        return at - fits
    return at


def _kinds(row: Row) -> list[bool]:
    return list(map(_is_number, row[:2]))


def _is_title(this: NumberedRow, following: NumberedRow, rest: list[Row]) -> bool:
    (line, row), (next_line, next_row) = this, following
    if _filled(row) == 1 < _filled(next_row):
        return True
    if row == next_row or not _all_words(next_row) or _filled(next_row) < _filled(row):
        return False
    if str(row[0]).startswith("# ") or str(row[0]).endswith(":"):
        return True
    # Words in a column that holds numbers from there on: a header, or a unit with a bad value.
    numbers_follow = bool(rest) and not any(map(_all_words, rest))
    stands_apart = next_line > line + 1 or _filled(next_row) > _filled(row) or not _all_words(row)
    return numbers_follow and stands_apart


def _transposed(rows: Iterator[NumberedRow], header: Row, source: str) -> tuple[list[Row], Any]:
    """Columns and line numbers, without comments and repeats of the header."""
    width = len(header)
    columns: list[Row] = [[] for _ in header]
    lines, given = array("q"), 0
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        given += sum(len(row) for _, row in batch)
        require_cells(source, len(lines) + len(batch), width, given)
        kept = []
        for line, row in batch:
            if row == header or (type(row[0]) is str and row[0][:1] == "#" and _is_comment(row)):
                continue
            kept.append(row if len(row) == width else fitted(row, width, f"{source}, row {line}"))
            lines.append(line)
        for column, cells in zip(columns, zip(*kept, strict=True), strict=bool(kept)):
            column += cells
    return columns, lines


def _is_comment(row: Row) -> bool:
    return row[0].startswith("# ") or (_filled(row) == 1 and not row[0][1:].isalnum())


def fitted(row: Row, width: int, where: str) -> Row:
    if _filled(row[width:]) and not FOOTNOTE.match(str(row[0])):
        raise InputError(
            f"{where} has {len(row)} cells, but the table has {width} columns. Put quotation marks "
            'around a cell that holds the separator, such as "1,234", or name every column.'
        )
    return row[:width] + [""] * (width - len(row))


def trailer_kind(columns: list[list[Any]]) -> str | None:
    """What the last row is, if it is not data."""
    filled = [column for column in columns if column[-1] != ""]
    if not filled:
        return None
    first = str(filled[0][-1])
    if _TOTAL.fullmatch(first) and (len(filled) == 1 or any(map(_ends_in_its_sum, filled[1:]))):
        return "a total"
    lone_sentence = len(columns) > 1 == len(filled) and " " in first
    return "a footnote" if lone_sentence or FOOTNOTE.match(first) else None


def _ends_in_its_sum(column: list[Any]) -> bool:
    for mark in POINT, COMMA:
        *items, total = read_numerals(list(map(str, column)), str, mark)
        if total and math.isclose(sum(filter(None, items)), total, rel_tol=_ROUNDING):
            return True
    return False
