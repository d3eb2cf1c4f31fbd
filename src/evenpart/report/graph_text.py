"""A graph as `evenpart info` describes it."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from evenpart.arrays import Indices, components_of
from evenpart.data.columns import is_coordinate
from evenpart.data.graph import Graph
from evenpart.data.ids import could_be_ids
from evenpart.data.weights import Weight
from evenpart.engines.tables.survey import Survey
from evenpart.errors import InputError
from evenpart.readers.keys import looks_like_id
from evenpart.report.amounts import brief
from evenpart.report.plain_text import aligned
from evenpart.report.printable import printable
from evenpart.text.wording import counted, listing

_MOST_COMPONENTS = 10
_MOST_NAMES = 20
_MOST_TOTALS = 3  # for each component


def graph_text(graph: Graph, survey: Survey) -> str:
    count, component = components_of(len(graph), graph.edges)
    size = [
        counted(len(graph), "unit"),
        counted(len(graph.edges), "edge"),
        counted(count, "component"),
    ]
    codes = [name for name in graph.columns if name != graph.id_column and _is_code(graph, name)]
    candidates = [name for name in _measured_columns(graph) if name not in codes]
    weights = _usable([*candidates, "@area"], graph.weight)
    others = [name for name in candidates if name not in weights]
    keys = codes + [name for name in others if could_be_ids(graph.columns[name])]
    sections = [
        [f"{graph.source}: {', '.join(size)}", *_id_lines(graph, keys)],
        _weight_lines(graph, weights, others),
        _edge_lines(graph),
        _component_lines(graph, component, weights) if count > 1 else [],
        _engine_lines(survey),
    ]
    return "\n\n".join("\n".join(map(printable, lines)) for lines in sections if lines)


def _is_code(graph: Graph, name: str) -> bool:
    """Whether a column, though it may read as numbers, is a code such as a GEOID."""
    values = graph.columns[name]
    return looks_like_id(name) and len({len(str(v)) for v in values}) == 1 and could_be_ids(values)


def _measured_columns(graph: Graph) -> list[str]:
    """The columns that hold neither the ids nor the positions."""
    placed = graph.coordinates is not None or graph.geometry is not None
    return [n for n in graph.columns if n != graph.id_column and not (placed and is_coordinate(n))]


def _id_lines(graph: Graph, keys: list[str]) -> list[str]:
    origin = f" (column {graph.id_column})" if graph.id_column else ""
    lines = [f"Ids{origin}: {listing(graph.ids, 3)}"]
    return [*lines, f"Columns fit for --id: {listing(keys, _MOST_NAMES)}"] if keys else lines


def _usable(names: Iterable[str], convert: Callable[[str], Weight]) -> dict[str, Weight]:
    weights = {}
    for name in names:
        with suppress(InputError):
            weights[name] = convert(name)
    return weights


def _amounts(weight: Weight) -> list[str]:
    values = (weight.total, int(weight.values.min()), int(weight.values.max()))
    return [printable(weight.name), *(brief(value * weight.unit) for value in values)]


def _weight_lines(graph: Graph, weights: dict[str, Weight], unusable: list[str]) -> list[str]:
    rows = [["Weight", "Total", "Smallest", "Largest", "Largest unit"]]
    for weight in weights.values():
        rows.append([*_amounts(weight), graph.name_of(int(weight.values.argmax()))])
    rows.append([*_amounts(graph.weight("@count")), ""])
    lines = aligned(rows, left={0, 4})
    if unusable:
        lines.append(f"Not weights (text, gaps or negatives): {listing(unusable, _MOST_NAMES)}")
    return lines


def _edge_lines(graph: Graph) -> list[str]:
    weights = _usable(graph.edge_columns if len(graph.edges) else [], graph.edge_weight)
    rows = [["Edge weight", "Total", "Smallest", "Largest"], *map(_amounts, weights.values())]
    return aligned(rows, left={0}) if weights else []


def _component_lines(graph: Graph, component: Indices, weights: dict[str, Weight]) -> list[str]:
    sizes = np.bincount(component)
    shown = list(weights.values())[:_MOST_TOTALS]
    rows = [["Component", "Units", *(printable(weight.name) for weight in shown), "Holds"]]
    for rank, at in enumerate(np.argsort(-sizes, kind="stable")[:_MOST_COMPONENTS], start=1):
        members = np.flatnonzero(component == at)
        totals = [brief(int(weight.values[members].sum()) * weight.unit) for weight in shown]
        holds = graph.name_of(int(members[0])) + (", ..." if len(members) > 1 else "")
        rows.append([str(rank), f"{len(members):,}", *totals, holds])
    lines = aligned(rows, left={len(shown) + 2})
    if len(sizes) > _MOST_COMPONENTS:
        lines.append(f"The largest {_MOST_COMPONENTS} of {len(sizes):,} are shown.")
    return [*lines, f"No part spans two components. Join them with {graph.ways_to_link()}."]


def _engine_lines(survey: Survey) -> list[str]:
    width = (
        "not estimated, as the graph is too wide or too large"
        if survey.treewidth is None
        else f"at most {survey.treewidth}"
    )
    if survey.series_parallel:
        engines = "the series-parallel and treewidth tables both apply"
    elif survey.tables_apply:
        engines = "the treewidth tables apply; their cost grows with the width and the bounds"
    else:
        engines = "the tables are unlikely to finish; proofs come from counting and CP-SAT"
    return [f"Treewidth: {width}", f"Exact engines: {engines}"]
