"""Valid polygons from whatever a map holds. Shapes are NumPy arrays of Shapely geometries."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import GeometryType

from evenpart.arrays import Floats, Ints
from evenpart.geo.batches import batches

_POLYGON = GeometryType.POLYGON
_POLYGONAL = (_POLYGON, GeometryType.MULTIPOLYGON)


class Repair(NamedTuple):
    shapes: Any  # flat, valid and polygonal; empty where nothing with an area was given
    mended: Ints  # rows that were invalid
    shapeless: Ints  # rows that are now empty


class Segments(NamedTuple):
    """Straight pieces of outlines, directed so that the inside lies on the left."""

    owner: Ints
    start: Floats
    end: Floats

    def rows(self, rows: Any) -> "Segments":
        return Segments(self.owner[rows], self.start[rows], self.end[rows])

    def followed_by(self, others: "Segments") -> "Segments":
        return Segments._make(map(np.concatenate, zip(self, others, strict=True)))


def repair(given: Any) -> Repair:
    shapes = np.array(given, dtype=object)
    raised = shapely.has_z(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    valid = [shapely.is_valid(shapes[rows]) for rows in batches(shapes, "Checking shapes")]
    invalid = np.flatnonzero(~np.concatenate(valid) & ~shapely.is_missing(shapes))
    points, row = shapely.get_coordinates(shapes[invalid], return_index=True)
    shapes[invalid[row[~np.isfinite(points).all(axis=1)]]] = None
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    for row in np.flatnonzero(shapely.get_type_id(shapes) == GeometryType.GEOMETRYCOLLECTION):
        shapes[row] = shapely.union_all(single_parts(shapes[row : row + 1], _POLYGON)[0])
    shapeless = ~np.isin(shapely.get_type_id(shapes), _POLYGONAL) | shapely.is_empty(shapes)
    shapes[shapeless] = shapely.Polygon()
    return Repair(shapes, invalid[~shapeless[invalid]], np.flatnonzero(shapeless))


def single_parts(shapes: Any, kind: GeometryType | None = None) -> tuple[Any, Ints]:
    """The single polygons, lines and points, or those of one kind, and the row of each."""
    parts, owner = shapes, np.arange(len(shapes))
    while (shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():
        parts, row = shapely.get_parts(parts, return_index=True)
        owner = owner[row]
    kinds = shapely.get_type_id(parts)
    kept = (kinds >= 0 if kind is None else kinds == kind) & ~shapely.is_empty(parts)
    return parts[kept], owner[kept]


def ring_points(shapes: Any) -> tuple[Floats, Ints, Ints]:
    """All corners, each corner's ring, and each ring's row. Only holes run clockwise."""
    polygons, owner = single_parts(shapes, _POLYGON)
    rings, polygon = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return points, ring, owner[polygon]


def segments_of(shapes: Any) -> Segments:
    """The outlines of the polygons among the shapes."""
    return _segments(*ring_points(shapes))


def line_segments(shapes: Any) -> Segments:
    """The lines among the shapes."""
    lines, owner = single_parts(shapes, GeometryType.LINESTRING)
    points, line = shapely.get_coordinates(lines, return_index=True)
    return _segments(points, line, owner)


def _segments(points: Floats, path: Ints, owner: Ints) -> Segments:
    moves = (points[:-1, 0] != points[1:, 0]) | (points[:-1, 1] != points[1:, 1])
    first = np.flatnonzero((path[:-1] == path[1:]) & moves)
    return Segments(owner[path[first]], points[first], points[first + 1])


class Pieces(NamedTuple):
    """Piece v is the largest of unit v; further pieces follow after all of those."""

    shapes: Any
    owner: Ints


def split(shapes: Any) -> Pieces:
    several = np.flatnonzero(shapely.get_num_geometries(shapes) > 1)
    polygons, row = single_parts(shapes[several], _POLYGON)
    order = np.lexsort([-shapely.area(polygons), row])
    polygons, owner = polygons[order], several[row[order]]
    largest = np.diff(owner, prepend=-1) != 0
    main = shapes.copy()
    main[owner[largest]] = polygons[largest]
    return Pieces(
        np.concatenate([main, polygons[~largest]]),
        np.concatenate([np.arange(len(shapes)), owner[~largest]]),
    )


def largest_pieces(shapes: Any) -> Any:
    return split(shapes).shapes[: len(shapes)]
