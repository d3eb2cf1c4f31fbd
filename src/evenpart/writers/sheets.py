"""Plans as columns beside the ids: CSV, TSV and Excel. No cell may run as a formula."""

import csv
import re
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path
from typing import IO, Any

from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.model.assignment import Assignment
from evenpart.writers.names import (
    Plans,
    graph_of,
    plain_name,
    plan_header,
    require_distinct_texts,
    titled,
)

# The csv module leaves these bare, but a spreadsheet may start a new cell at them.
_CELL_BREAK = re.compile(r"[;\t\r]")
_NOT_IN_UTF8 = re.compile("[\ud800-\udfff]")
_NOT_IN_EXCEL = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_MOST_EXCEL_ROWS = 1_048_575  # under the header
_LONGEST_EXCEL_TEXT = 32_767
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_FORMULA = re.compile(rf"(?!{_NUMBER}\Z)\s*[=+\-@]")
# A spreadsheet that expects another separator starts a new cell at it, even between quotes.
_BREAK = r"[;,|\t\r\n]"
_PADDING = r'[^\S\t\r\n]|"'
_NO_NUMBER = rf"(?! *+{_NUMBER}(?:{_BREAK}|\Z))"
# Text that has an apostrophe there gets another, so that taking one away restores any text.
_FORMULA_AHEAD = rf"{_NO_NUMBER}(?=(?:{_PADDING}|')*+[=+\-@])"
INNER_FORMULA = re.compile(rf"{_BREAK}{_FORMULA_AHEAD}")
INNER_GUARD = re.compile(rf"(?<={_BREAK})'{_FORMULA_AHEAD}")
UNGUARDED = re.compile(rf"{_BREAK}(?!'){_FORMULA_AHEAD}")


def check_delimited(graph: Graph, path: Path, names: Sequence[Hashable] = ()) -> None:
    _require_storable(graph, names, path, _NOT_IN_UTF8)
    for text in _cell_texts(graph):
        if text.startswith("'") and starts_formula(text[1:]) and text[1:] in graph.position:
            raise InputError(
                f"{path} cannot tell the id {text[1:]} from {text}, as an apostrophe goes before "
                "text that looks like a formula. Write an .xlsx or a .json instead."
            )


def write_delimited(plans: Plans, path: Path) -> None:
    graph, columns = graph_of(plans), titled(plans)
    names = [name for plan in columns.values() for name in plan.names]
    rows = zip(*(_by_unit(plan, is_guarded=True) for plan in columns.values()), strict=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        write_rows(graph, plan_header(graph, columns), rows, file, path.suffix, names)


def _by_unit(plan: Assignment, is_guarded: bool = False) -> Iterable[object]:
    by_part = [inert(name) if is_guarded else name for name in map(plain_name, plan.names)]
    return map(by_part.__getitem__, (plan.numbers - 1).tolist())


def write_rows(
    graph: Graph,
    header: Iterable[str],
    rows: Iterable[Iterable[object]],
    file: IO[str],
    suffix: str,
    names: Sequence[Hashable] = (),
) -> None:
    """A line for each unit: its id, then its row. `names` are those that the rows hold."""
    lines = line_writer(graph, names, file, suffix)
    lines.writerow(map(inert, header))
    lines.writerows((inert(unit), *row) for unit, row in zip(graph.ids, rows, strict=True))


def line_writer(graph: Graph, names: Sequence[Hashable], file: IO[str], suffix: str) -> Any:
    """A CSV writer for the graph's ids and these names of parts."""
    texts = _cell_texts(graph, names)
    plain = not any(map(_CELL_BREAK.search, texts)) and not any(map(INNER_FORMULA.search, texts))
    if plain and any(isinstance(name, str) for name in names):
        # Where the comma is the decimal mark, the line `-1,5+A1` is one cell, and a formula.
        plain = not any(str(unit).startswith(("-", "+")) for unit in graph.ids)
    return csv.writer(
        file,
        delimiter="\t" if suffix.lower() == ".tsv" else ",",
        lineterminator="\n",
        quoting=csv.QUOTE_MINIMAL if plain else csv.QUOTE_NONNUMERIC,
    )


def check_workbook(graph: Graph, path: Path, names: Sequence[Hashable] = ()) -> None:
    if len(graph) > _MOST_EXCEL_ROWS:
        raise InputError(
            f"{path} cannot hold {len(graph):,} units: a sheet has room for "
            f"{_MOST_EXCEL_ROWS:,}. Write a .csv instead."
        )
    if max(map(len, _cell_texts(graph, names))) > _LONGEST_EXCEL_TEXT:
        raise InputError(
            f"{path} cannot hold a name or an id of over {_LONGEST_EXCEL_TEXT:,} letters. "
            "Write a .csv instead."
        )
    _require_storable(graph, names, path, _NOT_IN_EXCEL)


def write_workbook(plans: Plans, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("plan")

    def cell(value: object) -> Any:
        if type(value) is int and abs(value) < 10**11:  # Excel shows longer ones as 1.2E+11
            return value
        text = WriteOnlyCell(sheet, str(value))
        text.data_type = "s"  # or "=A1" would be a formula, and "#N/A" an error
        text.number_format = "@"
        return text

    graph, columns = graph_of(plans), titled(plans)
    sheet.append(list(map(cell, plan_header(graph, columns))))
    for row in zip(graph.ids, *map(_by_unit, columns.values()), strict=True):
        sheet.append(list(map(cell, row)))
    book.save(path)


def _cell_texts(graph: Graph, names: Sequence[Hashable] = ()) -> list[str]:
    return [*plan_header(graph), *(text for text in (*graph.ids, *names) if isinstance(text, str))]


def _require_storable(
    graph: Graph, names: Sequence[Hashable], path: Path, forbidden: re.Pattern[str]
) -> None:
    require_distinct_texts(graph)
    if (text := next(filter(forbidden.search, _cell_texts(graph, names)), None)) is not None:
        raise InputError(
            f"{path} cannot hold a character in {text!a}. Mend it, or write a .json instead."
        )


def starts_formula(text: str) -> bool:
    return _FORMULA.match(text) is not None


def inert(value: object) -> object:
    """The value with an apostrophe wherever a formula could start."""
    if not isinstance(value, str):
        return value
    guarded = INNER_FORMULA.sub(r"\g<0>'", value) if INNER_FORMULA.search(value) else value
    return "'" + guarded if starts_formula(guarded) else guarded
