"""Lines as units, such as streets, pipes or tracks."""

from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_array, triu

from evenpart.arrays import Floats, Ints
from evenpart.data.sizes import require_size
from evenpart.geo.borders import noise_in
from evenpart.geo.polygons import largest_pieces, single_parts

_LINES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)


def are_lines(shapes: Any) -> bool:
    """Whether some of the shapes have a length, and none an area."""
    return bool(shapely.get_dimensions(shapes[~shapely.is_empty(shapes)]).max(initial=0) == 1)


def meeting_lines(shapes: Any, snap: float, source: str) -> Ints:
    """The pairs of lines that have a vertex in common, or of which one ends on the other.

    Lines that only cross, as at a bridge, do not meet. An end may fall short by `snap`.
    """
    parts, owner = single_parts(shapes)
    points, part = shapely.get_coordinates(parts, return_index=True)
    places, place = np.unique(points.view(np.complex128).ravel(), return_inverse=True)
    ends = np.unique(place[(np.diff(part, prepend=-1) != 0) | (np.diff(part, append=-1) != 0)])
    end, line = shapely.STRtree(shapes).query(
        shapely.points(places[ends].real, places[ends].imag), "dwithin", max(snap, noise_in(shapes))
    )
    rows, columns = np.concatenate([place, ends[end]]), np.concatenate([owner[part], line])
    passing = csr_array((np.ones(len(rows), bool), (rows, columns)), (len(places), len(shapes)))
    busiest = int(np.diff(passing.indptr).max())
    require_size(source, len(shapes), busiest * (busiest - 1) // 2)
    met = triu(passing.T @ passing, 1)
    return np.column_stack([met.row, met.col]).astype(np.int64)


def inner_points(shapes: Any) -> Floats:
    """A point in each polygon, or halfway along each line. NaN where there is no shape."""
    inner = shapely.point_on_surface(shapes)
    kinds = shapely.get_type_id(shapes)
    lines, several = np.isin(kinds, _LINES), kinds == shapely.GeometryType.MULTIPOLYGON
    inner[lines] = shapely.line_interpolate_point(shapes[lines], 0.5, normalized=True)
    inner[several] = shapely.point_on_surface(largest_pieces(shapes[several]))
    return shapely.bounds(inner)[:, :2]


def usual_size(shapes: Any) -> float:
    """The median width of polygons, or else the median length of lines."""
    for sizes in (np.sqrt(shapely.area(shapes)), shapely.length(shapes)):
        if (sizes > 0).any():
            return float(np.median(sizes[sizes > 0]))
    return 0.0
