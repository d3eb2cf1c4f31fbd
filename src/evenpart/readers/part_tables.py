"""A table with a row for each part: its name, share, centre and travel, and bounds of its own."""

import re
from collections.abc import Collection, Hashable, Iterator, Sequence
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path

from evenpart.data.columns import find_axes
from evenpart.data.graph import Graph
from evenpart.data.matching import UNKNOWN, IdIndex
from evenpart.data.ratios import is_ratio
from evenpart.errors import InputError
from evenpart.model.bounds import resolve_bounds, resolve_ratios
from evenpart.model.names import name_key
from evenpart.model.parts import Part, travel_column
from evenpart.readers.files import existing_path
from evenpart.readers.keys import looks_like_id, same_name
from evenpart.readers.part_advice import ONE_END, Advice, is_weight
from evenpart.readers.part_columns import named_column
from evenpart.readers.part_labels import read_labels
from evenpart.readers.part_sheets import PartSheet, read_sheet
from evenpart.readers.point_tables import holds_shapes
from evenpart.readers.text import Reading
from evenpart.text.numerals import is_numeral
from evenpart.text.wording import listing

# The headings of each field, the likeliest first.
_FIELDS = {
    "name": ("name", "names", "part", "district", "territory", "region", "zone", "ward"),
    "share": ("share", "shares", "seats"),
    "centre": ("centre", "center", "centres", "centers", "depot"),
    "travel": ("travel",),
}
_HEADINGS = [heading for headings in _FIELDS.values() for heading in headings]
_BUILT_IN = ("@count", "@area")
_BETWEEN_FIGURES = re.compile(r"(\.\.|\+-|\+/-|±|%)")
_RATIO = re.compile(r"\d{1,18}/0*[1-9]\d{0,17}")
_BOUND = re.compile(r"\d\s*(\.\.|%)|\.\.\s*\d")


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
    headings = [*_HEADINGS, *filter(None, [name_column])]
    known = [*_BUILT_IN, *graph.columns]
    sheet = read_sheet(existing_path(path), reading, headings, known)
    axes = _position_columns(sheet)
    is_placed = sheet.points is not None or bool(axes)
    share, centre = _column_of("share", sheet), _column_of("centre", sheet)
    travel, ways = _travel(sheet, graph)
    if may_lack_it and _is_for_plans(name_column, sheet, is_placed):
        name_column = None
    if name_column is not None:
        name: str | None = named_column(name_column, list(sheet.columns), sheet.source)
    elif is_placed and centre is None:
        name = _site_names(sheet, {share, travel, *axes})
    else:
        name = _column_of("name", sheet)
    advice = Advice(sheet, graph, name, bounded)
    if not (is_placed or any(same_name(column, headings + known) for column in sheet.columns)):
        raise InputError(f"{sheet.source} is not a table of parts. {advice.for_table()}")
    weights = list(_weight_columns(sheet, {name, share, centre, travel, *axes}, advice))
    bounds = {weight: _bounds(sheet, column, weight, advice) for column, weight in weights}
    names, shares = _names(sheet, name), _shares(sheet, share)
    vertices = _centres(sheet, centre, graph)
    if is_placed:
        vertices |= _centres_by_position(sheet, axes, vertices, names, graph)
    _require_distinct_centres(sheet, vertices, graph, is_placed)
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
    found = (same_name(heading, sheet.columns) for heading in _FIELDS[field])
    column = next(filter(None, found), None)
    if column is not None and column.casefold().removesuffix("s") not in (field, "center"):
        sheet.reading.notes.append(f"{sheet.source}: column {column!r} is taken for the {field}.")
    return column


def _is_for_plans(column: str | None, sheet: PartSheet, is_placed: bool) -> bool:
    """Whether the file lacks this column, or is a plain table with a heading for its names."""
    has_usual = any(same_name(heading, sheet.columns) for heading in _FIELDS["name"])
    return not same_name(column, sheet.columns) or (has_usual and not is_placed)


def _position_columns(sheet: PartSheet) -> list[str]:
    """Columns called x and y may also hold the bounds of weights of those names."""
    axes = [name for pair in find_axes(sheet.columns) for name in pair[:2]]
    axes += [name for name, cells in sheet.columns.items() if holds_shapes(cells)]
    return [name for name in axes if not any(map(_BOUND.search, sheet.columns[name]))]


def _site_names(sheet: PartSheet, taken: set[str | None]) -> str | None:
    """A list of schools or depots has its own headings, and its `district` may be that of all."""
    if column := same_name("name", sheet.columns):
        return column
    distinct = [
        column
        for column, cells in sheet.columns.items()
        if column not in taken and len(set(cells)) == len(sheet.filled(column)) == len(cells)
    ]
    usual = [column for heading in _FIELDS["name"] if (column := same_name(heading, distinct))]
    words = [
        column
        for column in distinct
        if not any(is_numeral(cell) or _BOUND.search(cell) for cell in sheet.columns[column])
    ]
    words.sort(key=lambda column: ("name" not in column.casefold(), looks_like_id(column)))
    if column := next(iter(usual + words), None):
        sheet.reading.notes.append(
            f"{sheet.source}: column {column!r} is taken for the name. --part-column names another."
        )
    return column


def _weight_columns(
    sheet: PartSheet, taken: set[str | None], advice: Advice
) -> Iterator[tuple[str, str]]:
    """Each column of bounds with its weight. One that may be a misspelt rule is refused.

    A layer was made for other ends, so only what is written as a bound on a weight counts there.
    """
    graph, unused = advice.graph, []
    for column, cells in sheet.columns.items():
        if column in taken:
            continue
        weight = same_name(column, [*graph.columns, *_BUILT_IN])
        has_bounds = any(map(_BOUND.search, cells))
        if has_bounds and is_ratio(graph, column) and sheet.points is None:
            yield column, column
        elif sheet.points is not None and not (has_bounds and weight):
            unused.append(column)
        elif has_bounds or (
            weight and is_weight(graph, weight) and not _are_own_ids(column, cells)
        ):
            try:
                yield column, graph.weight(weight or column).name
            except InputError as fault:
                raise InputError(f"{sheet.source} has bounds on {column!r}, but {fault}") from None
        elif ONE_END.search(column):
            raise InputError(
                f"{sheet.source}: column {column!r} is not read. Give both ends in one column, "
                f"headed by the weight's name, as in 100..200. {advice.for_figures(column)}".strip()
            )
        elif (near := get_close_matches(column.casefold(), _FIELDS, 1, 0.75)) and not any(
            same_name(heading, sheet.columns) for heading in _FIELDS[near[0]]
        ):
            raise InputError(f"{sheet.source} has a column {column!r}. Did you mean {near[0]!r}?")
        else:
            unused.append(column)
    if unused:
        note = (
            f"{sheet.source}: left out {listing(list(map(repr, unused)))}, as only 'name', "
            "'share', 'centre', 'travel', positions and bounds on weights are read."
        )
        sheet.reading.notes.append(f"{note} {advice.for_unread(unused)}".strip())


def _are_own_ids(column: str, cells: list[str]) -> bool:
    return looks_like_id(column) and all(map(str.isdecimal, cells))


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
        sheet.reading.notes.append(f"{sheet.source}: a blank share is 1, in row {listing(blank)}.")
    return shares


def _travel(sheet: PartSheet, graph: Graph) -> tuple[str | None, dict[int, str]]:
    """The heading and its cells. It may also be that of a weight, or of a layer's own field."""
    column = _column_of("travel", sheet)
    cells = sheet.filled(column)
    has_other_use = sheet.points is not None or same_name("travel", graph.columns)
    if has_other_use and not any(same_name(cell, graph.columns) for cell in cells.values()):
        return None, {}
    for row, cell in cells.items():
        try:
            travel_column(graph, cell)
        except InputError as fault:
            raise sheet.fault(row, f"for its travel, {fault}") from None
    return column, cells


def _centres(sheet: PartSheet, column: str | None, graph: Graph) -> dict[int, int]:
    if column is None:
        return {}
    index, filled = IdIndex(graph.ids), sheet.filled(column)
    cells = {
        row: cell
        for row, cell in enumerate(sheet.columns[column])
        if row in filled or cell in index  # NA may be an id
    }
    texts = list(cells.values())
    found = index.positions(texts)
    sheet.reading.notes.extend(index.notes(sheet.source, texts, found))
    for (row, text), vertex in zip(cells.items(), found.tolist(), strict=True):
        if vertex == UNKNOWN:
            advice = f"Its ids are such as {graph.ids[0]}; --id chooses another column."
            raise sheet.fault(
                row, f"{graph.source} has no id {text!r}. {index.diagnosis([text]) or advice}"
            )
    return dict(zip(cells, found.tolist(), strict=True))


def _centres_by_position(
    sheet: PartSheet,
    axes: list[str],
    given: Collection[int],
    names: dict[int, Hashable],
    graph: Graph,
) -> dict[int, int]:
    """The unit at each point, for the rows that have one and are not `given` a centre by id."""
    from evenpart.readers.places import table_points, unit_shapes, units_at

    source, notes = sheet.source, sheet.reading.notes
    if sheet.points is None:
        placed = {row for column in axes for row in sheet.filled(column)}
    else:
        placed = {row for row, point in enumerate(sheet.points) if point and not point.is_empty}
    if not (rows := sorted(placed.difference(given))):
        return {}
    if unit_shapes(graph) is None:
        notes.append(
            f"The positions in {source} are left out, as {graph.source} does not say where its "
            "units lie. Give their ids in a column 'centre'."
        )
        return {}
    if sheet.points is None:
        columns = {column: [sheet.columns[column][row] for row in rows] for column in axes}
        points = table_points(
            columns, source, lambda at: f"row {sheet.lines[rows[at]]}", sheet.reading
        )
    else:
        points = sheet.points.iloc[rows]
    if points is None:
        raise InputError(
            f"{source}: column {axes[0]!r} must hold one point in each row, such as "
            "'POINT (4.5 51.2)'. If it shows today's parts, give them as a map with --start."
        )
    titles = [names.get(row, f"row {sheet.lines[row]}") for row in rows]
    remedy = "Correct it, or give the id of a unit in a column 'centre'."
    found = units_at(graph, points, titles, source, notes, remedy).tolist()
    shown = [f"{graph.name_of(at)} for {title}" for at, title in zip(found, titles, strict=True)]
    notes.append(f"{source}: the centres are the units at its points: {listing(shown)}.")
    if blank := [line for row, line in enumerate(sheet.lines) if row not in {*placed, *given}]:
        notes.append(f"{source}, row {listing(blank)} has no position, and so no centre.")
    return dict(zip(rows, found, strict=True))


def _require_distinct_centres(
    sheet: PartSheet, centres: dict[int, int], graph: Graph, is_placed: bool
) -> None:
    rows: dict[int, int] = {}
    for row, vertex in sorted(centres.items()):
        if (first := rows.setdefault(vertex, row)) != row:
            remedy = " Give one of them the id of another unit in a column 'centre'."
            raise sheet.fault(
                row,
                f"{graph.name_of(vertex)} is the centre in row {sheet.lines[first]} too."
                + (remedy if is_placed else ""),
            )


def _bounds(sheet: PartSheet, column: str, weight: str, advice: Advice) -> dict[int, str]:
    """Bounds as `--bound` takes them, though their figures may be written as in any table."""
    pieces = {
        row: _BETWEEN_FIGURES.split(cell.removeprefix("'"))
        for row, cell in sheet.filled(column).items()
    }
    places = [(row, at) for row, cut in pieces.items() for at in range(0, len(cut), 2)]
    places = [(row, at) for row, at in places if pieces[row][at].strip()]
    figures = sheet.numbers(column, [(row, pieces[row][at].strip()) for row, at in places])
    for (row, at), figure in zip(places, figures, strict=True):
        pieces[row][at] = figure or pieces[row][at]
    specs = {row: "".join(cut) for row, cut in pieces.items()}
    for row, spec in specs.items():
        try:
            resolve_bounds(advice.graph, {weight: spec}, len(sheet.lines))
            resolve_ratios(advice.graph, {weight: spec}, {})
        except InputError as fault:
            raise sheet.fault(row, f"{fault} {advice.for_figures(column)}".strip()) from None
    return specs
