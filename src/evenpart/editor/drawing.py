"""The units and further layers as arrays for the page, with y running down from their middle."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import shapely

from evenpart.arrays import Floats, Ints
from evenpart.data.columns import frame_columns
from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.geo.overlay import in_crs_of
from evenpart.geo.polygons import single_parts
from evenpart.geo.proj import offline
from evenpart.readers.files import existing_path
from evenpart.readers.formats import Format, format_by_name
from evenpart.readers.keys import same_name
from evenpart.readers.maps import read_map
from evenpart.readers.parts.sheet import read_sheet
from evenpart.readers.places import table_points, unit_shapes
from evenpart.readers.text import Reading
from evenpart.report.drawers import TERRITORIES, drawer_of
from evenpart.report.marks import Areas
from evenpart.report.printable import printable
from evenpart.report.scene import link_ends

_WEB_MERCATOR = 3857
_HOST = re.compile(r"[A-Za-z0-9.-]+(:\d+)?")
Paths = tuple[Floats, Ints, Ints]  # the corners, where each path ends among them, and its unit


class Drawing:
    def __init__(self, graph: Graph, layers: Sequence[Path] = (), tiles: str | None = None) -> None:
        self.tile_origin = _origin_of(tiles) if tiles else ""
        drawer = drawer_of(graph)
        self._units: Any = unit_shapes(graph) if tiles or layers else None
        if (tiles or layers) and (self._units is None or (tiles and self._units.crs is None)):
            raise InputError(
                f"{graph.source} does not say where on the earth its units lie, so nothing else "
                "can be drawn with it. Leave out --tiles and --overlay."
            )
        marks, kind, has_dots = drawer.unit_marks(), "areas", False
        if isinstance(marks, Areas):
            paths, centres = _paths(marks.shapes), shapely.bounds(shapely.centroid(marks.shapes))
            outside = ~shapely.intersects_xy(marks.shapes, *centres[:, :2].T)
            centres[outside] = shapely.bounds(shapely.point_on_surface(marks.shapes[outside]))
            centres = centres[:, :2]
        elif marks.outlines is not None:
            paths, centres, has_dots = _paths(marks.outlines), marks.points, True
        elif marks.lines is not None:
            paths, centres, kind = _paths(marks.lines), marks.points, "lines"
        else:
            paths, centres, kind = _half_edges(marks.points, marks.edges), marks.points, "network"
        is_in_degrees = (
            self._units is not None and self._units.crs and self._units.crs.is_geographic
        )
        self._is_wrapped = bool(is_in_degrees and np.nanmax(centres[:, 0]) > 180)
        self._is_tiled, self._scale = bool(tiles), (1, -1 if tiles else -drawer.stretch)
        self._origin = np.zeros(2)
        low, high = (end(self._on_page(centres), axis=0) for end in (np.nanmin, np.nanmax))
        self._origin = (low + high) / 2 / self._scale
        self.arrays: dict[str, bytes] = {"centres": self._on_page(centres).astype("<f4").tobytes()}
        self._add("units", paths)
        drawn = [self._layer(f"layer{at}", path) for at, path in enumerate(layers)]
        if len(graph.added_links):
            ends = link_ends(marks, centres, graph.added_links)
            self._add(f"layer{len(drawn)}", _paths(shapely.linestrings(ends)))
            middles = self._on_page(ends.mean(axis=1))  # a short link would not be seen
            self.arrays[f"layer{len(drawn)}.points"] = middles.astype("<f4").tobytes()
            drawn.append({"name": "added links", "names": [], "is_dashed": True})
        self.description = {
            "kind": kind,
            "towns": [graph.name_of(at) for at in range(len(graph) if has_dots else 0)],
            "caption": TERRITORIES if has_dots else drawer.caption,
            "spacing": float((high - low).max() or 1.0) / math.sqrt(len(graph)),
            "origin": self._origin.tolist(),
            "tiles": tiles,
            "layers": drawn,
        }

    def _on_page(self, xy: Floats) -> Floats:
        if self._is_tiled:
            from pyproj import Transformer

            with offline():
                change = Transformer.from_crs(
                    self._units.crs, _WEB_MERCATOR, always_xy=True, force_over=True
                )
                xy = np.column_stack(change.transform(*xy.T))
        return (np.where(np.isfinite(xy), xy, np.nan) - self._origin) * self._scale

    def _add(self, name: str, paths: Paths) -> None:
        corners, ends, owners = paths
        self.arrays[f"{name}.xy"] = self._on_page(corners).astype("<f4").tobytes()
        self.arrays[f"{name}.ends"] = ends.astype("<i4").tobytes()
        self.arrays[f"{name}.owners"] = owners.astype("<i4").tobytes()

    def _layer(self, name: str, path: Path) -> dict[str, Any]:
        given, columns = _read_layer(existing_path(path))
        shapes = in_crs_of(given, self._units)
        if self._is_wrapped:
            shapes = shapely.transform(shapes, lambda xy: np.c_[xy[:, 0] % 360, xy[:, 1]])
        self._add(name, _paths(shapes))
        points, rows = single_parts(shapes, shapely.GeometryType.POINT)
        places = self._on_page(shapely.get_coordinates(points))
        self.arrays[f"{name}.points"] = places.astype("<f4").tobytes()
        titles = columns.get(same_name("name", columns) or "")
        names = [printable(titles[row] or "") for row in rows] if titles is not None else []
        return {"name": printable(path.stem), "names": names}


def _read_layer(path: Path) -> tuple[Any, dict[str, Any]]:
    """A GeoSeries, and its columns."""
    reading = Reading()
    if format_by_name(path) is not Format.TABLE:
        frame = read_map(path, None, reading)
        return frame.geometry, frame_columns(frame)
    sheet = read_sheet(path, reading, ["name"], [])
    points = table_points(sheet.columns, str(path), lambda at: f"row {sheet.lines[at]}", reading)
    if points is None:
        raise InputError(f"{path} has no positions. Give it columns lon and lat, or x and y.")
    return points, sheet.columns


def _paths(shapes: Any) -> Paths:
    """The rings and lines."""
    parts, owners = single_parts(shapes)
    is_line = shapely.get_dimensions(parts) == 1
    rings, of_part = shapely.get_rings(parts, return_index=True)
    paths = np.concatenate([rings, parts[is_line]])
    ends = np.cumsum(shapely.get_num_coordinates(paths))
    return shapely.get_coordinates(paths), ends, np.concatenate([owners[of_part], owners[is_line]])


def _half_edges(points: Floats, edges: Any) -> Paths:
    """Each unit has the nearer half of its edges."""
    owners, middles = edges.ravel(), points[edges].mean(axis=1).repeat(2, axis=0)
    corners = np.stack([points[owners], middles], axis=1).reshape(-1, 2)
    return corners, 2 * np.arange(1, len(owners) + 1), owners


def _origin_of(tiles: str) -> str:
    try:
        scheme, host = urlsplit(tiles)[:2]
    except ValueError:
        scheme = host = ""
    has_places = all(place in tiles for place in ("{z}", "{x}", "{y}"))
    if scheme not in ("http", "https") or not _HOST.fullmatch(host) or not has_places:
        raise InputError("--tiles takes an address such as https://example.org/{z}/{x}/{y}.png.")
    return f"{scheme}://{host}"
