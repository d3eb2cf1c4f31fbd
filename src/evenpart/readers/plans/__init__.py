"""Plans that were saved: tables, maps, JSON and METIS part files."""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from evenpart.data.columns import columns_of, find_axes
from evenpart.data.graph import Graph
from evenpart.data.ids import OUTSIDE_NODES, outside_note
from evenpart.data.matching import id_texts
from evenpart.errors import InputError
from evenpart.model.assignment import GivenPlan
from evenpart.model.start import Start, start_from
from evenpart.readers.documents import all_members, find_key, flat_members, parse_json
from evenpart.readers.files import existing_path, suffix_of
from evenpart.readers.formats import Format, format_by_name, is_geojson, is_json, is_kml
from evenpart.readers.keys import column_holding, likeliest_first, same_name
from evenpart.readers.networks.integer_lines import integer_lines
from evenpart.readers.networks.networkx_json import read_networkx_json
from evenpart.readers.part_columns import (
    NoSuchColumn,
    find_part_column,
    is_part_heading,
    usual_part_columns,
)
from evenpart.readers.part_labels import Unassigned
from evenpart.readers.plans import districtr
from evenpart.readers.plans.entries import PlanFile, Use
from evenpart.readers.plans.saved_ensembles import is_json_lines, streamed
from evenpart.readers.plans.saved_ensembles.records import in_json
from evenpart.readers.plans.saved_ensembles.tables import in_table
from evenpart.readers.plans.units import UnitFinder, finder_by, is_geoid
from evenpart.readers.point_tables import holds_shapes
from evenpart.readers.sheets import TableFile
from evenpart.readers.sheets.layout import Row
from evenpart.readers.text import Reading, read_text
from evenpart.text.wording import find_column, listing

_PART_FILE = re.compile(r"\.part(\.\d+)?(\.gz)?$", re.IGNORECASE)
_ONE_NUMBER_A_LINE = re.compile(r"\s*+(?:\d++[ \t]*+(?:\n\s*+|$))++")
_ASSIGNMENT = re.compile(r'"assignment"\s*:\s*\{')
_OBJECT = re.compile(r"\s*\{")
_STAND_IN = "\0"  # no text that was read holds it
_SAMPLE = 500


def read_plan(
    path: Any,
    graph: Graph,
    *,
    part_column: str | None = None,
    unassigned: Unassigned = None,
    encoding: str | None = None,
    use: Use = Use.JUDGE,
    clip: bool = False,
) -> GivenPlan:
    """The plan in a file. Ids that the graph lacks are kept as text, for the checker to name.

    part_column: the column that holds the parts, or the plan of an ensemble.
    unassigned: a label, or several, that stand for no part.
    encoding: that of the file, should it not be Unicode.
    clip: whether to leave out all rows that the graph lacks.
    """
    path = existing_path(path)
    reading = Reading(code_page=encoding)
    file = PlanFile(graph, str(path), reading.notes, part_column, unassigned, use, clip)
    if ensemble := streamed(path, file, encoding):
        return ensemble.chosen()
    kind = format_by_name(path)
    if kind is None:
        text = read_text(path, reading)
        if is_geojson(text) or is_kml(text):
            kind = Format.MAP
        elif is_json_lines(text):  # each line is a unit
            lines = filter(str.strip, text.split("\n"))
            return _from_json("[" + ",\n".join(lines) + "]", file)
        elif is_json(path, text) or suffix_of(path) in (".jsonl", ".ndjson"):
            return _from_json(text, file)
        elif _PART_FILE.search(path.name) or _ONE_NUMBER_A_LINE.fullmatch(text):
            return _from_part_file(text, file)
        else:
            kind = Format.TABLE
    if kind is Format.TABLE:
        return _from_table(path, file, reading)
    if kind is not Format.MAP:
        raise InputError(f"{path} is {kind}, not a plan. Give the graph first and the plan second.")
    from evenpart.readers.maps import read_map
    from evenpart.readers.plans.shapes import plan_on_map

    return plan_on_map(read_map(path, None, reading), file)


def plan_in_column(graph: Graph, column: str, *, unassigned: Unassigned = None) -> GivenPlan:
    """The plan that a column of the graph holds. Its labels are read as those of a file are."""
    column = find_column(column, graph.columns, graph.source)
    file = PlanFile(graph, f"Column {column!r}", [], unassigned=unassigned)
    return file.in_order(graph.columns[column])


def _require_no_column(file: PlanFile) -> None:
    if file.part_column is not None:
        raise NoSuchColumn(f"{file.source} has no columns. Leave out --part-column.")


def _from_part_file(text: str, file: PlanFile) -> GivenPlan:
    _require_no_column(file)
    lines = integer_lines(text, file.source, "%")
    lines = lines.only(lines.counts > 0)
    lines.require_count(1, "one part number")
    # METIS counts from 0, and has no label for no part: a file that has one is not from METIS.
    return file.in_order(lines.values + (file.unassigned is None))


def _from_json(text: str, file: PlanFile) -> GivenPlan:
    source = file.source
    document, members = _parse_plan(text, source)
    if ensemble := in_json(document, file):
        return ensemble.chosen()
    if districtr.is_wrapped(document):
        return _from_json(json.dumps(document["plan"]), file)
    key = find_key(document, "assignment")
    plan = document if key is None else document[key]
    if plan is None:
        raise InputError(f"{source} records a run that found no plan, so there is none to check.")
    if isinstance(plan, list) and set(map(type, plan)) == {dict}:
        return _from_columns(columns_of(plan), UnitFinder(file.graph), file)
    if isinstance(plan, dict) and isinstance(plan.get("nodes"), list) and file.part_column:
        nodes = read_networkx_json(plan, source)
        return _from_columns(nodes.columns | {"id": nodes.ids}, UnitFinder(file.graph), file)
    values = plan.values() if isinstance(plan, dict) else plan
    nested = {dict} if key else {dict, list}
    if not isinstance(plan, dict | list) or nested & set(map(type, values)):
        raise InputError(
            f"{source} is not a plan: it needs an 'assignment' from id to part. "
            "If it is a graph that holds one, name the column with --part-column."
        )
    _require_no_column(file)
    if isinstance(plan, list):
        return file.in_order([_only_part(part, "a unit", source) for part in plan])
    ids, parts = members or _members(text, key, source)
    finder = None
    if key and districtr.is_export(document):
        finder = finder_by(districtr.id_column(document), file.graph)
        parts = districtr.shown_numbers(ids, parts, file, document.get("parts"))
    elif key and "status" in document and isinstance(names := document.get("names"), dict):
        parts = [names.get(str(part), part) for part in parts]  # `solve` keeps numbers here
    return file.by_id(ids, parts, finder)


def _parse_plan(text: str, source: str) -> tuple[Any, tuple[list[str], list[Any]] | None]:
    """The document, and the ids and parts of its plan if they could be cut out and read apart."""
    opening = _ASSIGNMENT.search(text) or _OBJECT.match(text)
    start = opening.end() if opening else 0
    stop = text.find("}", start)
    if 0 < start < stop and "assignment" not in text[start:stop].casefold():
        with suppress(InputError):  # its line and column would be wrong
            document = parse_json(f'{text[:start]}"{_STAND_IN}": 0{text[stop:]}', source)
            plan = document.get("assignment", document) if isinstance(document, dict) else None
            if plan == {_STAND_IN: 0} and (members := flat_members(text[start:stop])):
                return document, members
    return parse_json(text, source), None


def _members(text: str, key: str | None, source: str) -> tuple[list[str], list[Any]]:
    pairs = all_members(text, key)
    return [unit for unit, _ in pairs], [_only_part(part, unit, source) for unit, part in pairs]


def _only_part(part: Any, unit: str, source: str) -> Any:
    """Districtr gives each unit a list of parts."""
    if not isinstance(part, list):
        return part
    if len(part) > 1:
        raise InputError(f"{source} puts {unit} in the parts {listing(part)}. Give it one.")
    return part[0] if part else None


def _from_table(path: Path, file: PlanFile, reading: Reading) -> GivenPlan:
    finder = UnitFinder(file.graph)

    def is_entry(row: Row) -> bool:
        cells = id_texts(row)
        is_header = any(map(is_part_heading, cells)) or same_name(file.part_column, cells)
        if len(cells) < 2 or is_header:
            return False
        return is_geoid(cells[0]) or cells[0] in OUTSIDE_NODES or cells[0] in finder

    table_file = TableFile(path, reading, None, ("plan",))
    file = replace(file, source=table_file.source)
    if ensemble := in_table(table_file.rows, file):
        return ensemble.chosen()
    table = table_file.table(is_entry)
    columns = {name: table.columns[name] for name in table.without_row_numbers()}
    return _from_columns(columns, finder, file)


def _from_columns(columns: Mapping[str, Any], finder: UnitFinder, file: PlanFile) -> GivenPlan:
    graph, source, names, wanted = file.graph, file.source, list(columns), file.part_column
    if len(names) == 2 and wanted is None:
        part_is_first = usual_part_columns(names) == names[:1] and names[0] != graph.id_column
        wanted = names[0 if part_is_first else 1]
    part = find_part_column(names, wanted, source, file.notes, "a column of ids and ")
    parts, others = columns[part], {name: columns[name] for name in names if name != part}
    if not others:
        raise InputError(f"{source} is not a plan: it needs a column of ids beside {part!r}.")
    if not len(parts):
        raise InputError(f"{source} has a header but no rows.")
    key = same_name(graph.id_column or "id", others)
    key = key or column_holding(others, id_texts(graph.ids[:_SAMPLE])) or likeliest_first(others)[0]
    finder = finder_by(key, graph) or finder
    has_positions = find_axes(others) or any(map(holds_shapes, others.values()))
    if districtr.is_header(key, part):
        parts = districtr.shown_numbers(others[key], parts, file)
    elif has_positions and finder.count(others[key]) < len(graph):
        from evenpart.readers.plans.shapes import plan_of_table

        return plan_of_table(others, key, parts, finder, file)
    return file.by_id(others[key], parts, finder)


def as_start(start: Any, graph: Graph) -> Start | None:
    if start is None:
        return None
    if isinstance(start, str | os.PathLike):
        start = plan_in_column_or_file(start, graph, use=Use.START)
    notes = list(start.notes) if isinstance(start, GivenPlan) else []
    for node in OUTSIDE_NODES if isinstance(start, dict) else ():
        if node in start and node not in graph.position:
            start = {unit: part for unit, part in start.items() if unit != node}
            notes.append(outside_note(node, "the start"))
    return start_from(graph, start, notes)


def plan_in_column_or_file(
    source: str | os.PathLike[str], graph: Graph, **options: Any
) -> GivenPlan:
    """A column wins over a file of the same name. The options are those of `read_plan`."""
    if isinstance(source, str):
        try:
            column = find_column(source, graph.columns, graph.source)
        except InputError as fault:
            if not os.path.exists(os.path.expanduser(source)):
                raise InputError(f"{source!r} is neither a file nor a column. {fault}") from None
        else:
            return plan_in_column(graph, column, unassigned=options.get("unassigned"))
    return read_plan(source, graph, **options)
