"""Merging units' shapes into one shape for each part."""

from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from evenpart.arrays import Indices

Shapes = NDArray[Any]  # of Shapely geometries


def dissolve(shapes: Shapes, numbers: Indices) -> Shapes:
    """The union of the valid `shapes` in each part, in the order of the part numbers in use."""
    order = np.argsort(numbers, kind="stable")
    groups = np.split(shapes[order], np.flatnonzero(np.diff(numbers[order])) + 1)
    merge = {0: _multipoint, 1: shapely.union_all}.get(shapely.get_dimensions(shapes).max(), _union)
    return np.fromiter(map(merge, groups), dtype=object, count=len(groups))


def _multipoint(shapes: Shapes) -> Any:
    """A union would drop repeated points, and give a lone one another type than the rest."""
    points = shapely.get_parts(shapes)
    return shapely.MultiPoint(list(points[~shapely.is_empty(points)]))


def _union(shapes: Shapes) -> Any:
    # Many times faster than a general union, but right only if shared borders match exactly.
    with suppress(shapely.errors.GEOSException):
        merged = shapely.coverage_union_all(shapes)
        if merged.is_valid and np.isclose(merged.area, np.nansum(shapely.area(shapes)), 1e-9, 0):
            return merged
    return shapely.union_all(shapes)
