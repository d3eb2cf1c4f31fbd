"""Plans that were saved: tables, maps, JSON and METIS part files."""

import json
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from evenpart.errors import InputError
from evenpart.io.files import existing_path
from evenpart.io.formats import Format, format_by_name, is_geojson, is_json
from evenpart.io.integer_lines import integer_lines
from evenpart.io.json_text import find_key, parse_json
from evenpart.io.keys import column_holding, likeliest_first, same_name
from evenpart.io.tables import read_table
from evenpart.io.tables.layout import Row
from evenpart.io.text import Reading, read_text
from evenpart.model.columns import frame_columns
from evenpart.model.graph import Graph
from evenpart.model.ids import could_be_ids
from evenpart.model.matching import UNKNOWN, IdIndex, id_texts
from evenpart.model.numerals import COMMA, POINT, read_numerals
from evenpart.model.wording import listing

Plan = dict[Hashable, Any]

_OUR_PART = re.compile(r"part(?:_(\d{1,9}))?", re.IGNORECASE)
_OTHER_PART = re.compile(r"district|assignment|region|zone|cluster|partition|group", re.IGNORECASE)
_NO_PART = re.compile(r"|nan|n/?a|null|none|-|#.*[!?]|#n/a", re.IGNORECASE)
_ONE_NUMBER_A_LINE = re.compile(r"\s*+(?:\d++[ \t]*+(?:\n\s*+|$))++")
_SHAPEFILE_NAME_LENGTH = 10
_SAMPLE = 500


def read_plan(path: Any, graph: Graph, *, encoding: str | None = None) -> Plan:
    """Each id's part. Ids that the graph lacks are kept as text, for the checker to name."""
    path = existing_path(path)
    reading = Reading(encoding)
    kind = format_by_name(path)
    if kind is None:
        text = read_text(path, reading)
        if is_json(path, text) and not is_geojson(text):
            return _from_json(text, str(path), graph)
        if re.search(r"\.part(\.\d+)?$", path.name, re.I) or _ONE_NUMBER_A_LINE.fullmatch(text):
            return _from_part_file(text, str(path), graph)
        kind = Format.MAP if is_json(path, text) else Format.TABLE
    if kind is Format.MAP:
        return _from_map(path, graph, reading)
    if kind is Format.TABLE:
        return _from_table(path, graph, reading)
    raise InputError(f"{path} is {kind}, not a plan. Give the graph first and the plan second.")


def _parts(values: Any) -> list[Any]:
    """Part names: numbers where they are whole, else text; None for a blank."""
    texts = id_texts(values)
    names = {text: _part(text) for text in set(texts)}
    return list(map(names.__getitem__, texts))


def _part(text: str) -> int | str | None:
    if _NO_PART.fullmatch(text):
        return None
    value = read_numerals([text.replace(COMMA, POINT)], str, POINT)[0]
    return int(value) if value is not None and value == value.to_integral_value() else text


def _by_id(source: str, ids: Any, parts: Any, graph: Graph, keys: Any = None) -> Plan:
    """`keys` are the graph's values that the plan's ids refer to, if they are not its ids."""
    index = IdIndex(graph.ids if keys is None else id_texts(keys))
    if index.is_ambiguous:
        raise InputError(
            f"{graph.source} has ids that read the same, such as 1 and '1', so {source} cannot be "
            "matched to them. Rename one."
        )
    texts = id_texts(ids)
    found = index.positions(texts).tolist()
    unknown = [text for text, at in zip(texts, found, strict=True) if at == UNKNOWN]
    if "" in unknown:
        raise InputError(f"{source} has no id in entry number {texts.index('') + 1}. Give one.")
    if unknown and (damage := index.diagnosis(unknown)):
        raise InputError(f"{source} names {listing(unknown)}, which {graph.source} lacks. {damage}")
    units = [
        text if at == UNKNOWN else graph.ids[at] for text, at in zip(texts, found, strict=True)
    ]
    plan = dict(zip(units, _parts(parts), strict=True))
    if len(plan) < len(units):
        repeated = [unit for unit, times in Counter(units).items() if times > 1]
        raise InputError(f"{source} repeats the ids {listing(repeated)}. Give each unit one part.")
    return plan


def _in_order(source: str, parts: Sequence[Any], graph: Graph) -> Plan:
    if len(parts) != len(graph):
        raise InputError(
            f"{source} lists {len(parts):,} parts for the {len(graph):,} vertices of "
            f"{graph.source}. It needs one for each, in their order."
        )
    return dict(zip(graph.ids, parts, strict=True))


def _from_part_file(text: str, source: str, graph: Graph) -> Plan:
    lines = integer_lines(text, source, "%")
    lines = lines.only(lines.counts > 0)
    lines.require_count(1, "one part number")
    return _in_order(source, (lines.values + 1).tolist(), graph)  # METIS counts from 0


def _from_json(text: str, source: str, graph: Graph) -> Plan:
    document = parse_json(text, source)
    key = find_key(document, "assignment") if isinstance(document, dict) else None
    plan = document if key is None else document[key]
    if plan is None:
        raise InputError(f"{source} records a run that found no plan, so there is none to check.")
    values = plan.values() if isinstance(plan, dict) else plan
    if not isinstance(plan, dict | list) or {dict, list} & set(map(type, values)):
        raise InputError(f"{source} is not a plan: it needs an 'assignment' from id to part.")
    if isinstance(plan, list):
        return _in_order(source, _parts(plan), graph)
    # Parsed again as pairs, since a dictionary hides a repeated id.
    pairs = json.loads(text, strict=False, object_pairs_hook=list)
    pairs = pairs if key is None else dict(pairs)[key]
    return _by_id(source, [unit for unit, _ in pairs], [part for _, part in pairs], graph)


def _part_column(names: Iterable[str]) -> str | None:
    """The last of `part`, `part_2`, ... that was added, else another tool's name for it."""
    names = list(names)
    ours = {name: int(found[1] or 1) for name in names if (found := _OUR_PART.fullmatch(name))}
    return max(ours, key=ours.__getitem__, default=next(filter(_OTHER_PART.match, names), None))


def _other_keys(name: str, graph: Graph) -> Any:
    """The graph's column of this name: a plan saved under --id can be checked without it."""
    column = same_name(name, graph.columns)
    if column is None or column == graph.id_column or column.casefold() == "id":
        return None
    return graph.columns[column] if could_be_ids(graph.columns[column]) else None


def _from_table(path: Path, graph: Graph, reading: Reading) -> Plan:
    index = IdIndex(graph.ids)

    def is_entry(row: Row) -> bool:
        return len(row) > 1 and _part_column(id_texts(row)) is None and id_texts(row)[0] in index

    table = read_table(path, reading, usual_sheets=("plan",), is_data=is_entry)
    names = table.without_row_numbers()
    part = _part_column(names) if len(names) > 2 or _part_column(names[:1]) else None
    if len(names) == 2 and (part is None or part == graph.id_column or _part_column(names[1:])):
        part = names[1]
    if len(names) < 2 or part is None:
        raise InputError(
            f"{path} is not a plan: it needs a column of ids and a column 'part', and has "
            f"{listing(list(map(repr, names)), 8)}."
        )
    if not len(table):
        raise InputError(f"{path} has a header but no rows.")
    others = {name: table.columns[name] for name in names if name != part}
    key = same_name(graph.id_column or "id", others)
    key = key or column_holding(others, id_texts(graph.ids[:_SAMPLE])) or likeliest_first(others)[0]
    return _by_id(str(path), others[key], table.columns[part], graph, _other_keys(key, graph))


def _from_map(path: Path, graph: Graph, reading: Reading) -> Plan:
    from evenpart.geo.overlay import OUTSIDE, covering_region, in_crs_of, same_rows
    from evenpart.io.map_files import read_map

    frame = read_map(path, None, reading)
    columns = frame_columns(frame if frame.index.name in (None, *frame) else frame.reset_index())
    part = _part_column(columns)
    if part is None:
        raise InputError(f"{path} is not a plan: it has no column 'part'.")
    parts = columns.pop(part)
    name = graph.id_column or ""
    if key := same_name(name, columns) or same_name(name[:_SHAPEFILE_NAME_LENGTH], columns):
        return _by_id(str(path), columns[key], parts, graph)
    if graph.frame is not None:
        shapes = in_crs_of(frame.geometry, graph.frame.geometry)
        if same_rows(graph.frame.geometry.to_numpy(), shapes):
            return _in_order(str(path), _parts(parts), graph)
        if graph.geometry is not None:
            home, names = covering_region(graph.geometry.to_numpy(), shapes), _parts(parts)
            return {
                graph.ids[at]: names[home[at]] for at in np.flatnonzero(home != OUTSIDE).tolist()
            }
    for key in likeliest_first(columns):
        if (keys := _other_keys(key, graph)) is not None:
            return _by_id(str(path), columns[key], parts, graph, keys)
    raise InputError(
        f"{path} shares neither shapes nor a column of ids with {graph.source}. "
        "Name a column that both have with --id."
    )
