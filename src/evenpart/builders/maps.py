"""Graphs from GeoDataFrames."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries

from evenpart.arrays import Ints
from evenpart.builders import points
from evenpart.builders.contiguity import corners_count, largest_only, refuse_polygon_options
from evenpart.data.columns import frame_columns
from evenpart.data.draft import Draft
from evenpart.data.faults import refuse_any
from evenpart.data.ids import require_unique
from evenpart.data.sizes import require_size
from evenpart.errors import InputError
from evenpart.geo.contact import BorderRule, piece_graph
from evenpart.geo.lines import are_lines, inner_points, meeting_lines, usual_size
from evenpart.geo.map_dimensions import MapDimensions
from evenpart.geo.polygons import largest_pieces, repair
from evenpart.geo.ruler import Ruler

_LENGTH_DECIMALS = 3  # millimetres


def from_frame(frame: Any, source: str, id: str | None) -> Draft:
    """The units of a map, without edges or usable shapes yet."""
    if not isinstance(frame, GeoDataFrame) or frame.active_geometry_name not in frame.columns:
        raise InputError(
            f"Expected a GeoDataFrame with a geometry column, not this {type(frame).__name__}. "
            "For a table and its edges use Graph.from_edges."
        )
    require_size(source, len(frame))
    ids: Sequence[Hashable] = frame.index.tolist()
    numbered = frame.index.name is None and ids == list(range(len(frame)))
    draft = Draft(source, range(len(frame)) if numbered else ids, frame_columns(frame))
    draft.frame, draft.numbered = frame, numbered
    if id is not None and (id != frame.index.name or id in draft.columns):
        draft.use_ids(id)
    else:
        require_unique(ids, f"The index of {source}", "Reset it, or name a column with id=.")
        draft.id_column = frame.index.name if isinstance(frame.index.name, str) else None
    return draft


def add_shapes(draft: Draft) -> None:
    """Give the draft a repaired copy of its polygons, or else the places of its points or lines."""
    given = draft.frame.geometry.to_numpy()
    shapes, mended, shapeless = repair(given)
    if len(shapeless) == len(shapes):
        boxes = shapely.bounds(given)
        if np.isfinite(boxes).all():
            draft.coordinates = (boxes[:, :2] + boxes[:, 2:]) / 2
            draft.dimensions = MapDimensions(draft.frame.geometry, draft.source)
        return
    draft.geometry = GeoSeries(shapes, crs=draft.frame.crs)
    draft.dimensions = MapDimensions(draft.geometry, draft.source)
    if len(mended):
        draft.notes.append(
            f"{draft.source} has invalid shapes for {draft.name_all(mended)}. A repaired copy is "
            "used; maps are written with the shapes as given."
        )
    if len(shapeless):
        _note_shapeless(draft, shapeless, "polygon")


def _note_shapeless(draft: Draft, units: Ints, noun: str) -> None:
    draft.notes.append(
        f"{draft.source} has no {noun} for {draft.name_all(units)}. Such a unit keeps its "
        "weights but borders nothing: give it a neighbour with --links, or remove its row."
    )


def add_neighbours(
    draft: Draft, adjacency: str, snap: float | str | None, pieces: str, as_points: bool
) -> None:
    """Make neighbours of polygons that border, lines that meet, or points next to each other."""
    given = draft.frame.geometry.to_numpy()
    if points.is_point_layer(draft):
        refuse_polygon_options(adjacency, snap, pieces, f"{draft.source} holds points")
        points.connect_layer(draft)
    elif as_points:
        refuse_polygon_options(adjacency, snap, pieces, "--as-points takes them as points")
        draft.as_points = True
        points.connect_layer(draft)
        if (shapely.area(given) > 0).all():
            add_shapes(draft)
    elif are_lines(given):
        refuse_polygon_options(adjacency, None, pieces, f"{draft.source} holds lines")
        _add_junctions(draft, snap)
    else:
        draft.largest_only = largest_only(pieces)
        _add_borders(draft, corners_count(adjacency), snap)


def _add_junctions(draft: Draft, snap: float | str | None) -> None:
    geometry = draft.frame.geometry
    corners, row = shapely.get_coordinates(geometry.to_numpy(), return_index=True)
    broken = np.bincount(row, ~np.isfinite(corners).all(axis=1), len(geometry)) > 0
    fault = f"{draft.source} has coordinates that are not numbers"
    refuse_any(broken, fault, draft.names(), "Correct those lines, or remove their rows.")
    ruler = Ruler(geometry)
    shapes = ruler.flattened()
    tolerance = _snapping_distance(snap, ruler, usual_size(shapes), draft.source)
    draft.edges, draft.touching = meeting_lines(shapes, tolerance, draft.source), True
    draft.dimensions = MapDimensions(geometry, draft.source)
    draft.notes.append(
        f"The units of {draft.source} are lines. They are neighbours where one ends on another or "
        "they share a vertex; --edges gives other neighbours."
    )
    if len(shapeless := np.setdiff1d(np.arange(len(shapes)), row)):
        _note_shapeless(draft, shapeless, "line")
    else:
        draft.coordinates = inner_points(geometry.to_numpy())


def _snapping_distance(snap: float | str | None, ruler: Ruler, size: float, source: str) -> float:
    tolerance = 0.0 if snap is None else ruler.distance(snap, source)
    if tolerance > size / 4:
        raise InputError(
            f"The snapping distance {ruler.show(tolerance)} is too large for {source}, whose "
            f"units are about {ruler.show(size)} wide. Give at most a quarter of that, or bridge "
            "wide gaps with --connect-islands or --as-points."
        )
    return tolerance


def _add_borders(draft: Draft, corners: bool, snap: float | str | None) -> None:
    add_shapes(draft)
    if draft.geometry is None:
        kinds = " and ".join(sorted(set(draft.frame.geom_type.dropna()))) or "empty"
        raise InputError(
            f"{draft.source} has no polygons with an area, only {kinds} shapes, so nothing borders "
            "anything. Give a map of areas, lines or points, or name the neighbours with --edges."
        )
    ruler = Ruler(draft.geometry)
    shapes, draft.touching = ruler.flattened(), True
    width = usual_size(shapes)
    tolerance = _snapping_distance(snap, ruler, width, draft.source)
    if draft.largest_only:
        shapes = largest_pieces(shapes)
    rule = BorderRule(ruler.lengths, tolerance, corners, not ruler.doubt, width)
    draft.edges, lengths = rule.borders(shapes)
    draft.piece_graph = piece_graph(shapes, draft.edges, lengths, rule)
    draft.dimensions = MapDimensions(draft.geometry, draft.source, (draft.edges, lengths))
    draft.edge_columns["shared_perim"] = lengths if ruler.doubt else lengths.round(_LENGTH_DECIMALS)
