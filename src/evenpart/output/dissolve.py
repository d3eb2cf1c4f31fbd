"""Merging units' shapes into one shape for each part."""

from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from evenpart.model.arrays import Indices

Shapes = NDArray[Any]  # of Shapely geometries


def dissolve(shapes: Shapes, numbers: Indices) -> Shapes:
    """The union of the valid `shapes` in each part, in the order of the part numbers in use."""
    order = np.argsort(numbers, kind="stable")
    groups = np.split(shapes[order], np.flatnonzero(np.diff(numbers[order])) + 1)
    return np.fromiter(map(_union, groups), dtype=object, count=len(groups))


def _union(shapes: Shapes) -> Any:
    # Many times faster than a general union, but right only if shared borders match exactly.
    with suppress(shapely.errors.GEOSException):
        merged = shapely.coverage_union_all(shapes)
        if merged.is_valid and np.isclose(merged.area, np.nansum(shapely.area(shapes)), 1e-9, 0):
            return merged
    return shapely.union_all(shapes)
