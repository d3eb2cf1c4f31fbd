"""The cells of a file of parts, as text: a table below its titles, or a layer of points."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from evenpart.data.columns import find_axes, frame_columns
from evenpart.data.faults import prefixed
from evenpart.data.matching import id_texts
from evenpart.errors import InputError
from evenpart.readers.formats import Format, identify
from evenpart.readers.keys import same_name
from evenpart.readers.point_tables import holds_shapes
from evenpart.readers.sheets import TableFile
from evenpart.readers.sheets.layout import FOOTNOTE, UNNAMED, fitted, trailer_kind
from evenpart.readers.text import Reading
from evenpart.text.numerals import POINT, is_numeral, read_numerals
from evenpart.text.wording import listing

# The headings of each field, the likeliest first.
FIELDS = {
    "name": ("name", "names", "part", "district", "territory", "region", "zone", "ward"),
    "share": ("share", "shares", "seats"),
    "centre": ("centre", "center", "centres", "centers", "depot"),
    "travel": ("travel",),
}
BUILT_IN = ("@count", "@area")
BOUND = re.compile(r"\d\s*(\.\.|%)|\.\.\s*\d")
_BLANK = re.compile(r"|nan|n/?a|null|none|-|#n/a", re.IGNORECASE)


@dataclass(frozen=True)
class PartSheet:
    source: str
    columns: dict[str, list[str]]
    lines: list[int]
    reading: Reading
    points: Any = None  # if the file is a layer, a GeoSeries of the rows that have one

    @cached_property
    def axes(self) -> list[str]:
        """The columns of positions. Those called x and y may hold bounds on such weights."""
        axes = [name for pair in find_axes(self.columns) for name in pair[:2]]
        axes += [name for name, cells in self.columns.items() if holds_shapes(cells)]
        return [name for name in axes if not any(map(BOUND.search, self.columns[name]))]

    @property
    def is_placed(self) -> bool:
        return self.points is not None or bool(self.axes)

    def heading_of(self, field: str) -> str | None:
        found = (same_name(heading, self.columns) for heading in FIELDS[field])
        return next(filter(None, found), None)

    def note(self, message: str) -> None:
        self.reading.notes.append(f"{self.source}: {message}")

    def fault(self, row: int, message: str) -> InputError:
        return InputError(f"{self.source}, row {self.lines[row]}: {message}")

    def filled(self, column: str | None) -> dict[int, str]:
        cells = [] if column is None else self.columns[column]
        return {row: cell for row, cell in enumerate(cells) if not _BLANK.fullmatch(cell)}

    def numbers(self, column: str, cells: list[tuple[int, str]]) -> list[str | None]:
        """Figures of one column, each beside its row, in plain notation."""
        texts = [text for _, text in cells]
        with prefixed(f"{self.source}, column {column!r}:"):
            values = read_numerals(
                texts, lambda at: f"row {self.lines[cells[at][0]]}", self.reading.decimal
            )
        return [None if value is None else f"{value:f}" for value in values]


def read_sheet(
    path: Path, reading: Reading, headings: Sequence[str], weights: Sequence[str]
) -> PartSheet:
    """A header is known by one of the `headings` or `weights`."""
    if identify(path, reading, may_be_any_table=True)[0] is Format.MAP:
        return _from_layer(path, reading)
    file = TableFile(path, reading, None, ("parts",), percentages=True)
    return _from_table(file, reading, headings, weights)


def _from_layer(path: Path, reading: Reading) -> PartSheet:
    from evenpart.readers.maps import read_map
    from evenpart.readers.places import without_blanks

    frame = read_map(path, None, reading)
    drawn = without_blanks(frame.geometry.reset_index(drop=True))
    if not len(frame):
        raise InputError(f"{path} has no points. Give one for each part.")
    if not drawn.geom_type.str.endswith("Point").all() or (drawn.count_geometries() > 1).any():
        raise InputError(
            f"{path} is a map, but not of one point for each part. If it shows today's parts, "
            "give it with --start."
        )
    columns = {name: id_texts(values) for name, values in frame_columns(frame).items()}
    filled = {name: cells for name, cells in columns.items() if any(cells)}
    lines = list(range(1, len(frame) + 1))
    reading = replace(reading, decimal=reading.decimal or POINT)
    return PartSheet(str(path), filled, lines, reading, drawn)


def _from_table(
    file: TableFile, reading: Reading, headings: Sequence[str], weights: Sequence[str]
) -> PartSheet:
    """The header is known by its words, as the rows may be all words too, or mostly blank."""
    source, known = file.source, [*headings, *weights]
    rows = [(line, [cell.strip() for cell in id_texts(row)]) for line, row in file.rows()]
    if file.is_text and rows and _is_lone_heading(rows[0][1], file.text, headings):
        rows = [(line, [" ".join(row).strip()]) for line, row in rows]
    tops = [[cell.removeprefix("#").strip() for cell in row] for _, row in rows]
    at = next((at for at, row in enumerate(tops) if _is_header(row, known)), None)
    if at is None:  # other words may still head a table, for which there is advice
        at = max(range(len(tops)), key=lambda at: sum(map(bool, tops[at])), default=None)
        if at is None or at == len(tops) - 1 or any(map(is_numeral, tops[at])):
            raise InputError(
                f"{source} is not a table of parts. It needs a header, such as `name,share`, with "
                "'name', 'share', 'centre', 'lon' and 'lat', or the name of a weight."
            )
    header = tops[at]
    body = [(line, cells) for line, cells in rows[at + 1 :] if cells != rows[at][1]]
    body = [
        (line, fitted(row, len(header), f"{source}, row {line}"))
        for line, row in body
        if any(row) and not row[0].startswith("# ")
    ]
    if void := [line for line, row in body if all(map(_is_void, row))]:
        reading.notes.append(f"{source}, row {listing(void)} is left out: it holds only dashes.")
        body = [(line, row) for line, row in body if line not in void]
    while body and (kind := _trailer(body)):
        reading.notes.append(f"{source}, row {body.pop()[0]} is left out as {kind}.")
    if not body:
        raise InputError(f"{source} has a header but no rows. Give a row for each part.")
    columns: dict[str, list[str]] = {}
    for at, heading in enumerate(header):
        cells = [row[at] for _, row in body]
        name = same_name(heading, columns) or heading or UNNAMED.format(at + 1)
        if any(cells) and columns.setdefault(name, cells) != cells:
            raise InputError(f"{source} has two columns {heading!r}. Keep one.")
    return PartSheet(source, columns, [line for line, _ in body], reading)


def _is_header(row: list[str], known: Sequence[str]) -> bool:
    return any(same_name(cell, known) for cell in row) or bool(find_axes(row))


def _is_void(cell: str) -> bool:
    return not cell.strip("-\u2013\u2014")


def _is_lone_heading(first: list[str], text: str, headings: Sequence[str]) -> bool:
    """Whether there is one column, whose names may have been split at their spaces."""
    is_heading = len(first) == 1 and same_name(first[0], headings) is not None
    return is_heading and not re.search(r"[,;\t|]", text)


def _trailer(body: list[tuple[int, list[str]]]) -> str | None:
    """A row with only a name is a part, unless it stands apart from the others."""
    line, last = body[-1]
    kind = trailer_kind([list(column) for column in zip(*(row for _, row in body), strict=True)])
    apart = len(body) > 2 and line - body[-2][0] > body[1][0] - body[0][0]
    return kind if kind == "a total" or apart or FOOTNOTE.match(last[0]) else None
