"""The separate polygons of units that have several."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from evenpart.arrays import Ints
from evenpart.geo.polygons import polygons_of


class Pieces(NamedTuple):
    """Piece v is the largest of unit v; further pieces follow after all of those."""

    shapes: Any
    owner: Ints


def split(shapes: Any) -> Pieces:
    several = np.flatnonzero(shapely.get_num_geometries(shapes) > 1)
    polygons, row = polygons_of(shapes[several])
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
