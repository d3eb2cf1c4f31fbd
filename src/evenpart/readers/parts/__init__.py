"""A table with a row for each part: its name, share, centre and travel, and bounds of its own."""

import re
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import chain
from pathlib import Path

from evenpart.data.faults import prefixed
from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.model.names import name_key
from evenpart.model.parts import Part, travel_column
from evenpart.readers.files import existing_path
from evenpart.readers.keys import looks_like_id, same_name
from evenpart.readers.part_columns import named_column
from evenpart.readers.part_labels import read_labels
from evenpart.readers.parts.advice import Advice
from evenpart.readers.parts.bounds import read_bounds, weight_columns
from evenpart.readers.parts.centres import read_centres
from evenpart.readers.parts.sheet import BOUND, BUILT_IN, FIELDS, PartSheet, read_sheet
from evenpart.readers.text import Reading
from evenpart.text.numerals import is_numeral
from evenpart.text.wording import listing

_RATIO = re.compile(r"\d{1,18}/0*[1-9]\d{0,17}")


def read_parts(
    path: Path,
    graph: Graph,
    reading: Reading,
    *,
    name_column: str | None = None,
    may_lack_it: bool = False,
    bounded: Sequence[str] = (),
) -> list[Part]:
    """The parts in a table, or in a layer of points.

    name_column: the column of the names. With `may_lack_it`, it may be meant for another file.
    bounded: the weights that have a common bound, for advice.
    """
    headings = [*chain(*FIELDS.values()), *filter(None, [name_column])]
    known = [*BUILT_IN, *graph.columns]
    sheet = read_sheet(existing_path(path), reading, headings, known)
    share, centre = _column_of("share", sheet), _column_of("centre", sheet)
    travel, ways = _travel(sheet, graph)
    if may_lack_it and _is_for_plans(name_column, sheet):
        name_column = None
    if name_column is not None:
        name: str | None = named_column(name_column, list(sheet.columns), sheet.source)
    elif sheet.is_placed and centre is None:
        name = _site_names(sheet, {share, travel, *sheet.axes})
    else:
        name = _column_of("name", sheet)
    advice = Advice(sheet, graph, name, bounded)
    has_known = any(same_name(column, headings + known) for column in sheet.columns)
    if not (has_known or sheet.is_placed):
        raise InputError(f"{sheet.source} is not a table of parts. {advice.for_table()}")
    weights = list(weight_columns(sheet, {name, share, centre, travel, *sheet.axes}, advice))
    bounds = {weight: read_bounds(sheet, column, weight, advice) for column, weight in weights}
    names, shares = _names(sheet, name), _shares(sheet, share)
    vertices = read_centres(sheet, centre, names, graph)
    return [
        Part(
            names.get(row),
            share=shares.get(row, 1),
            bounds={weight: specs[row] for weight, specs in bounds.items() if row in specs} or None,
            centre=graph.ids[vertices[row]] if row in vertices else None,
            travel=ways.get(row),
        )
        for row in range(len(sheet.lines))
    ]


def _column_of(field: str, sheet: PartSheet) -> str | None:
    column = sheet.heading_of(field)
    if column is not None and column.casefold().removesuffix("s") not in (field, "center"):
        sheet.note(f"column {column!r} is taken for the {field}.")
    return column


def _is_for_plans(column: str | None, sheet: PartSheet) -> bool:
    """Whether the file lacks this column, or is a plain table with a heading for its names."""
    has_usual = sheet.heading_of("name") is not None
    return not same_name(column, sheet.columns) or (has_usual and not sheet.is_placed)


def _site_names(sheet: PartSheet, taken: set[str | None]) -> str | None:
    """A list of schools or depots has its own headings, and its `district` may be that of all."""
    if column := same_name("name", sheet.columns):
        return column
    distinct = [
        column
        for column, cells in sheet.columns.items()
        if column not in taken and len(set(cells)) == len(sheet.filled(column)) == len(cells)
    ]
    usual = [column for heading in FIELDS["name"] if (column := same_name(heading, distinct))]
    words = [
        column
        for column in distinct
        if not any(is_numeral(cell) or BOUND.search(cell) for cell in sheet.columns[column])
    ]
    words.sort(key=lambda column: ("name" not in column.casefold(), looks_like_id(column)))
    if column := next(iter(usual + words), None):
        sheet.note(f"column {column!r} is taken for the name. --part-column names another.")
    return column


def _names(sheet: PartSheet, column: str | None) -> dict[int, Hashable]:
    """Names are read as a plan's labels are, so that a written plan gives them back."""
    cells = sheet.columns[column] if column else [""] * len(sheet.lines)
    names: dict[int, Hashable] = {}
    first: dict[Hashable, int] = {}
    labels = read_labels(cells, None, "", []).each()
    for row, (cell, name) in enumerate(zip(cells, labels, strict=True)):
        if cell and name is None:
            raise sheet.fault(row, f"in a plan, {cell!r} stands for no part. Give another name.")
        called = row + 1 if name is None else name
        if (other := first.setdefault(name_key(called), row)) != row:
            raise sheet.fault(row, f"the part in row {sheet.lines[other]} is called {called} too.")
        if name is not None:
            names[row] = name
    return names


def _shares(sheet: PartSheet, column: str | None) -> dict[int, Fraction]:
    cells, shares = sheet.filled(column), {}
    figures = [(row, cell.removesuffix("%").strip()) for row, cell in cells.items()]
    for (row, text), plain in zip(figures, sheet.numbers(column or "", figures), strict=True):
        if plain is None and not _RATIO.fullmatch(text):
            raise sheet.fault(row, f"the share {cells[row]!r} is not a number.")
        shares[row] = Fraction(plain or text)
        if shares[row] <= 0:
            raise sheet.fault(row, f"the share is {cells[row]}, but must be above 0.")
    rows = range(len(sheet.lines))
    plain_rows = [row for row in rows if not cells.get(row, "").endswith("%")]
    if 0 < len(plain_rows) < len(rows):
        raise sheet.fault(plain_rows[0], "the share must be a percentage, as others are.")
    if cells and (blank := [sheet.lines[row] for row in rows if row not in cells]):
        sheet.note(f"a blank share is 1, in row {listing(blank)}.")
    return shares


def _travel(sheet: PartSheet, graph: Graph) -> tuple[str | None, dict[int, str]]:
    """The heading and its cells. It may also be that of a weight, or of a layer's own field."""
    column = _column_of("travel", sheet)
    cells = sheet.filled(column)
    has_other_use = sheet.points is not None or same_name("travel", graph.columns)
    if has_other_use and not any(same_name(cell, graph.columns) for cell in cells.values()):
        return None, {}
    for row, cell in cells.items():
        with prefixed(f"{sheet.source}, row {sheet.lines[row]}: for its travel,"):
            travel_column(graph, cell)
    return column, cells
