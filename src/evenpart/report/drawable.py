"""Making shapes fit to draw."""

import numpy as np
import shapely

from evenpart.arrays import Floats, Ints
from evenpart.geo.polygons import ring_points, single_parts
from evenpart.writers.dissolve import Shapes

_MOST_CORNERS = 400_000


def across_the_date_line(shapes: Shapes) -> Shapes:
    """Put the two sides of the 180th meridian together, if that makes the map narrower."""
    west, _, east, _ = shapely.total_bounds(shapes)
    if east - west < 180 or np.ptp(shapely.get_coordinates(shapes)[:, 0] % 360) >= 180:
        return shapes
    return shapely.transform(shapes, lambda xy: np.c_[xy[:, 0] % 360, xy[:, 1]])


def without_holes(shapes: Shapes, least_area: float) -> Shapes:
    pieces, owners = shapely.get_parts(shapes, return_index=True)
    for at in np.flatnonzero(shapely.get_num_interior_rings(pieces)):
        holes = [ring for ring in pieces[at].interiors if shapely.Polygon(ring).area >= least_area]
        pieces[at] = shapely.Polygon(pieces[at].exterior, holes)
    return shapely.multipolygons(pieces, indices=owners, out=shapes.copy())


def simplified(shapes: Shapes, detail: float) -> Shapes:
    for coarseness in (1, 4, 16):
        shapes = shapely.simplify(shapes, detail * coarseness)
        if shapely.get_num_coordinates(shapes).sum() <= _MOST_CORNERS:
            break
    return shapes


def thickness(shapes: Shapes) -> Floats:
    """Twice the area over the perimeter: a strip's width, or half the side of a square."""
    areas, lengths = np.nan_to_num(shapely.area(shapes)), shapely.length(shapes)
    return np.divide(2 * areas, lengths, out=np.zeros(len(shapes)), where=lengths > 0)


def rings_of(shapes: Shapes) -> list[list[Floats]]:
    """Each shape's closed rings, with holes running against their shells."""
    corners, ring_of, owners = ring_points(shapes)
    by_shape: list[list[Floats]] = [[] for _ in shapes]
    rings = np.split(corners, np.cumsum(np.bincount(ring_of)))
    for owner, ring in zip(owners.tolist(), rings, strict=False):
        by_shape[owner].append(ring)
    return by_shape


def strokes_of(shapes: Shapes) -> tuple[list[Floats], Ints]:
    """The corners of each single line, and its shape's row. A point is a line without length."""
    parts, owners = single_parts(shapes)
    corners = np.split(
        shapely.get_coordinates(parts), np.cumsum(shapely.get_num_coordinates(parts))
    )
    return [each if len(each) > 1 else each.repeat(2, axis=0) for each in corners[:-1]], owners
