"""The centres that a table of parts gives, by id or by position."""

from collections.abc import Collection, Hashable

from evenpart.data.graph import Graph
from evenpart.data.matching import UNKNOWN, IdIndex
from evenpart.errors import InputError
from evenpart.readers.parts.sheet import PartSheet
from evenpart.text.wording import listing


def read_centres(
    sheet: PartSheet, column: str | None, names: dict[int, Hashable], graph: Graph
) -> dict[int, int]:
    """The vertex of each row that has a centre. An id in `column` wins over a position."""
    centres = {} if column is None else _by_id(sheet, column, graph)
    if sheet.is_placed:
        centres |= _by_position(sheet, centres, names, graph)
    rows: dict[int, int] = {}
    for row, vertex in sorted(centres.items()):
        if (first := rows.setdefault(vertex, row)) != row:
            fault = f"{graph.name_of(vertex)} is the centre in row {sheet.lines[first]} too."
            if sheet.is_placed:
                fault += " Give one of them the id of another unit in a column 'centre'."
            raise sheet.fault(row, fault)
    return centres


def _by_id(sheet: PartSheet, column: str, graph: Graph) -> dict[int, int]:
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


def _by_position(
    sheet: PartSheet, given: Collection[int], names: dict[int, Hashable], graph: Graph
) -> dict[int, int]:
    """The unit at each point, for the rows that have one and are not `given` a centre by id."""
    from evenpart.readers.places import table_points, unit_shapes, units_at

    source, axes, notes = sheet.source, sheet.axes, sheet.reading.notes
    if sheet.points is None:
        placed = {row for column in axes for row in sheet.filled(column)}
    else:
        placed = set(sheet.points.index.tolist())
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
        points = sheet.points.loc[rows]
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
    located = placed.union(given)
    if blank := [line for row, line in enumerate(sheet.lines) if row not in located]:
        notes.append(f"{source}, row {listing(blank)} has no position, and so no centre.")
    return dict(zip(rows, found, strict=True))
