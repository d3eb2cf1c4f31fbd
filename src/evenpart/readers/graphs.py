"""From a path to a graph."""

import os
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from evenpart.builders import linking
from evenpart.builders.barriers import add_barriers, given_barriers
from evenpart.builders.constructors import Graph, assemble
from evenpart.builders.contiguity import refuse_polygon_options
from evenpart.builders.networks import is_networkx
from evenpart.data.columns import find_axes
from evenpart.data.draft import Draft
from evenpart.data.sizes import require_size
from evenpart.errors import InputError
from evenpart.readers.files import bulk_allocation, existing_path
from evenpart.readers.formats import Format, identify
from evenpart.readers.joins import Leeway, count_gaps_as_zero, join_tables
from evenpart.readers.neighbours import read_gal_graph, read_links, set_edges
from evenpart.readers.networks.graphml import read_graphml
from evenpart.readers.networks.metis import read_metis
from evenpart.readers.networks.networkx_json import read_json_graph
from evenpart.readers.networks.pace import read_pace_graph
from evenpart.readers.point_tables import add_axes, choose_ids
from evenpart.readers.sheets import TableFile
from evenpart.readers.sheets.decimal_marks import mark_decimals
from evenpart.readers.text import Reading
from evenpart.readers.zips import WORKBOOKS

FilePath = str | os.PathLike[str]

_UNIT_SHEETS = ("units", "nodes", "vertices")
_GRAPH_READERS = {
    Format.JSON: read_json_graph,
    Format.GRAPHML: read_graphml,
    Format.METIS: read_metis,
    Format.PACE: read_pace_graph,
    Format.GAL: read_gal_graph,
}


def read(
    path: FilePath,
    *,
    id: str | None = None,
    layer: str | None = None,
    edges: FilePath | None = None,
    join: FilePath | Sequence[FilePath] | None = None,
    join_id: str | Sequence[str] | None = None,
    join_sum: bool = False,
    blank_as_zero: bool = False,
    barriers: FilePath | Iterable[FilePath | tuple[Hashable, Hashable]] | None = None,
    links: FilePath | Iterable[FilePath | tuple[Hashable, Hashable]] | None = None,
    adjacency: str = "rook",
    snap: float | str | None = None,
    pieces: str = "all",
    as_points: bool = False,
    connect_islands: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Graph:
    """Read a map, a graph, or a table of units. `Graph.notes` tells what had to be assumed.

    Args:
        path: A map of polygons, lines or points (shapefile, GeoJSON, TopoJSON, Esri JSON, KML,
            GeoPackage, FlatGeobuf, GeoParquet, or a zip of one), a graph (NetworkX JSON, GraphML,
            METIS, PACE, GAL), or a table (CSV, TSV, Excel, dBase, Parquet). A table needs `edges`,
            or columns of longitude and latitude, of x and y, or of points as well-known text.
        id: The column of ids. The default is a graph's own ids, a map's row numbers, or the
            column of a table that looks like ids.
        layer: The layer of a GeoPackage or zip archive, or the sheet of a workbook.
        edges: An edge list or GAL file, for a table or in place of a map's own neighbours.
        join: A table of further columns, which is matched by id, or a list of such tables.
        join_id: The column of ids in `join`, if its name differs. With several tables, a list
            names one for each; a single name holds for each table that has it.
        join_sum: Whether to add up the rows that a joined table has for one unit.
        blank_as_zero: Whether blanks, dashes and the rows that a joined table lacks count as 0,
            in columns that are used as numbers.
        barriers: What units are not neighbours across: a map of lines, a file of pairs of ids like
            `edges`, or a list of such files or of pairs. `links` may cross them.
        links: Further edges, such as ferries: a file like `edges`, or a list of such files or
            of pairs of ids.
        adjacency: "rook" (neighbours share a border) or "queen" (a point is enough).
        snap: The widest gap between shapes to ignore, in metres or with a unit: "20cm".
        pieces: Which polygons of a unit in several pieces have neighbours: "all", or only the
            "largest".
        as_points: Whether shapes, such as buildings, are neighbours as their middles would be.
        connect_islands: Whether to link each island to the nearest unit.
        encoding: The encoding of text, such as "cp1252". The default is to detect it.
        decimal: The decimal mark, "." or ",", where a file leaves doubt.

    Raises:
        InputError: A file cannot be read beyond doubt, or an option does not fit it.
    """
    main = existing_path(path)
    reading = Reading(encoding, decimal)
    kind, text = identify(main, reading, may_be_any_table=edges is not None)
    _require_fitting_options(main, kind, layer, edges)
    if kind is not Format.MAP or edges is not None:
        points_only = kind is Format.TABLE and edges is None
        but = f"{main} is a table" if points_only else f"those of {main} are listed"
        refuse_polygon_options(adjacency, snap, pieces, but)
        if as_points and not points_only:
            raise InputError(f"--as-points finds neighbours by position, but {but}. Leave it out.")
    tables, table_ids = list(map(existing_path, _several(join))), _several(join_id)
    if table_ids and not tables:
        raise InputError("--join-id names a column of the table given with --join. Give that too.")
    if join_sum and not tables:
        raise InputError("--join-sum adds up rows of the table given with --join. Give that too.")
    edge_file = None if edges is None else existing_path(edges)
    with bulk_allocation():
        draft = _units(main, kind, text, id, layer, reading)
    del text
    reading.notes.extend(draft.notes)
    draft.notes, draft.from_file = reading.notes, True
    if kind is Format.TABLE:
        add_axes(draft, required=edge_file is None and not tables)
    if edge_file is not None:
        set_edges(draft, edge_file, reading)
    elif kind is Format.TABLE and id is None:
        choose_ids(draft)
    join_tables(draft, tables, table_ids, reading, Leeway(join_sum, blank_as_zero))
    if blank_as_zero:
        count_gaps_as_zero(draft)
    if kind is Format.MAP:
        from evenpart.builders import maps

        if edge_file is None:
            maps.add_neighbours(draft, adjacency, snap, pieces, as_points)
        else:
            maps.add_shapes(draft)
    elif kind is Format.TABLE and edge_file is None:
        from evenpart.builders.points import connect_table

        connect_table(draft)
    files, rest = ([], barriers) if hasattr(barriers, "crs") else _files_and_rest(barriers)
    from_files = [(str(file), _barrier(draft, existing_path(file), reading)) for file in files]
    add_barriers(draft, from_files + given_barriers(draft, rest))
    link_files, link_pairs = _files_and_rest(links)
    linking.add_pairs(draft, link_pairs)
    for file in link_files:
        linking.add_links(draft, read_links(draft, existing_path(file), reading), str(file))
    linking.treat_islands(draft, connect_islands)
    if kind is Format.TABLE and edge_file is not None and find_axes(draft.columns):
        from evenpart.builders.points import map_table

        map_table(draft)
    return assemble(draft)


def as_graph(graph: Any) -> Graph:
    """Whatever the public calls accept as a graph, as a `Graph`."""
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, str | os.PathLike):
        return read(graph)
    if any(kind.__name__ == "GeoDataFrame" for kind in type(graph).__mro__):
        return Graph.from_geodataframe(graph)
    if is_networkx(graph):
        return Graph.from_networkx(graph)
    raise InputError(
        "Expected a Graph, a NetworkX graph, a GeoDataFrame or a path, not a "
        f"{type(graph).__name__}. For arrays use Graph.from_edges, from_scipy or from_grid."
    )


def _several(given: Any) -> list[Any]:
    """An argument that may be left out, or be one value or many."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return [] if given is None else [given]
    return np.asarray(given, object).tolist() if hasattr(given, "__array__") else list(given)


def _files_and_rest(given: Any) -> tuple[list[FilePath], list[Any]]:
    items = _several(given)
    files = [item for item in items if isinstance(item, str | os.PathLike)]
    return files, [item for item in items if not isinstance(item, str | os.PathLike)]


def _barrier(draft: Draft, path: Path, reading: Reading) -> Any:
    """The shapes of a map, or the positions of the pairs that another file lists."""
    if identify(path, reading, may_be_any_table=True)[0] is not Format.MAP:
        return read_links(draft, path, reading)
    from evenpart.readers.maps import read_map

    remedy = "Save the barriers in a file of their own."
    try:
        shapes = read_map(path, None, replace(reading, wants_lines=True)).geometry
    except InputError as fault:  # --layer is for the units
        raise InputError(re.sub(r"[^.]*--layer\.$", f" {remedy}", str(fault))) from None
    if path.samefile(draft.source) and (
        draft.frame is None or shapes.array.equals(draft.frame.geometry.array)
    ):
        raise InputError(f"{path} holds the units. {remedy}")
    return shapes


def _require_fitting_options(path: Path, kind: Format, layer: str | None, edges: Any) -> None:
    """An option that would have no effect is a misunderstanding, so it is refused."""
    if edges is not None and kind not in (Format.TABLE, Format.MAP):
        raise InputError(f"{path} is {kind} with edges of its own. Add edges with --links.")
    layered = kind is Format.MAP and "parquet" not in path.suffix.lower()
    if layer is not None and not layered and path.suffix.lower() not in (*WORKBOOKS, ".zip"):
        raise InputError(f"{path} has no layers or sheets. Leave out --layer.")


def _units(
    path: Path, kind: Format, text: str, id: str | None, layer: str | None, reading: Reading
) -> Draft:
    source = str(path)
    if kind is Format.TABLE:
        table = TableFile(path, reading, layer, _UNIT_SHEETS).table()
        require_size(source, len(table))
        draft = Draft(source, range(len(table)), table.columns, numbered=True, rows=table.lines)
    elif kind is Format.MAP:
        from evenpart.builders import maps
        from evenpart.readers.maps import read_map

        draft, id = maps.from_frame(read_map(path, layer, reading, id), source, id), None
    else:
        draft = _GRAPH_READERS[kind](text, source)
        draft.drop_outside_node()
        # A graph file's own ids are not among its columns, but a user may well name them.
        if id not in draft.columns and str(id).casefold() == (draft.id_column or "id").casefold():
            id = None
    if kind is not Format.TABLE:
        for columns in (draft.columns, draft.edge_columns):
            mark_decimals(columns, source, reading, point_is_usual=True)
    if id is not None:
        draft.use_ids(id)
    return draft
