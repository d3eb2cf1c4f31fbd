"""Too many points to draw, turned into one coarse shape for each part."""

import math

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from evenpart.arrays import Floats, Indices
from evenpart.writers.dissolve import Shapes

_MOST_CELLS_ACROSS = 500
_MOST_RUNS = 40_000
_REACH = 1.5  # an empty cell this near to a full one takes its part


def coarse_shapes(points: Floats, numbers: Indices) -> tuple[Shapes, Indices]:
    """Shapes made of grid cells, and their part numbers. A tiny part may get no cell."""
    origin = points.min(axis=0)
    span = float(np.ptp(points, axis=0).max()) or 1.0
    across = min(_MOST_CELLS_ACROSS, 2 * math.isqrt(len(points)))
    while True:
        cell = span / across
        rows, starts, stops, parts = _runs(_paint((points - origin) / cell, numbers))
        if len(parts) <= _MOST_RUNS:
            break
        across = across * 2 // 3
    order = np.argsort(parts, kind="stable")
    drawn, firsts = np.unique(parts[order], return_index=True)
    boxes = shapely.box(starts, rows, stops, rows + 1)[order]
    shapes = np.fromiter(map(shapely.union_all, np.split(boxes, firsts[1:])), object, len(drawn))
    return shapely.transform(shapes, lambda xy: (xy - 0.5) * cell + origin), drawn


def _paint(points: Floats, numbers: Indices) -> Indices:
    columns, rows = np.rint(points).astype(np.int64).T
    image = np.zeros((rows.max() + 1, columns.max() + 1), np.int32)
    image[rows, columns] = numbers
    distance, nearest = distance_transform_edt(image == 0, return_indices=True)
    return np.where(distance <= _REACH, image[tuple(nearest)], np.int32(0))


def _runs(image: Indices) -> tuple[np.ndarray, np.ndarray, np.ndarray, Indices]:
    """Row, first column, column after the last, and part of each stretch of equal cells."""
    padded = np.pad(image, ((0, 0), (1, 1)))
    rows, columns = np.nonzero(np.diff(padded))
    parts = padded[rows, columns + 1]
    filled = np.flatnonzero(parts)
    return rows[filled], columns[filled], columns[filled + 1], parts[filled]
