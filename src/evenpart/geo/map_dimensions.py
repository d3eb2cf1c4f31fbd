"""The areas, positions and outlines of a map's units, measured when they are asked for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from evenpart.arrays import Floats, Indices, Ints
from evenpart.data.dimensions import Outlines
from evenpart.data.faults import NameOf, refuse_any
from evenpart.data.pairs import rows_of
from evenpart.data.positions import Positions
from evenpart.errors import InputError
from evenpart.geo.batches import batches
from evenpart.geo.borders import find_borders
from evenpart.geo.polygons import segments_of
from evenpart.geo.ruler import Ruler

_ROUNDING = 1e-9  # of a perimeter


@dataclass(frozen=True, eq=False)
class MapDimensions:
    geometry: Any  # a GeoSeries: of valid polygons, or else of points or lines
    source: str
    borders: tuple[Ints, Floats] | None = None  # pairs and lengths, if reading has found them

    def areas_km2(self) -> Floats:
        """Rounded to nine decimals, so that equal cells stay equal."""
        ruler = Ruler(self.geometry)
        if ruler.doubt:
            raise InputError(
                f"{self.source} {ruler.doubt}, so @area cannot be known. Set its CRS (for a "
                "shapefile, add the .prj file), or bound a column of areas."
            )
        return np.round(ruler.areas() / 1e6, 9)

    def positions(self, name_of: NameOf) -> Positions:
        self._require_shapes("position", name_of)
        return Ruler(self.geometry).centroids()

    def outlines(self, edges: Indices, name_of: NameOf) -> Outlines:
        """In metres, or in the map's own units if those are not known."""
        self._require_shapes("outline", name_of)
        ruler, n = Ruler(self.geometry), len(self.geometry)
        shapes = ruler.flattened()
        pairs, length = self.borders or find_borders(shapes, ruler.lengths, 0.0, False)
        shared = np.append(length, 0.0)[rows_of(edges, pairs)]
        perimeter = np.zeros(n)
        for rows in batches(shapes, "Measuring outlines"):
            owner, start, end = segments_of(shapes[rows])
            perimeter[rows] = np.bincount(owner, ruler.lengths(start, end), len(rows))
        seam = pairs[:, 0] == pairs[:, 1]  # where the antimeridian cuts a unit in two
        outer = perimeter - 2 * np.bincount(pairs[seam, 0], length[seam], n)
        outer -= np.bincount(edges.ravel(), np.repeat(shared, 2), n)
        return Outlines(ruler.areas(), np.where(outer > _ROUNDING * perimeter, outer, 0.0), shared)

    def _require_shapes(self, wanted: str, name_of: NameOf) -> None:
        shapeless = ~np.isfinite(shapely.bounds(self.geometry.to_numpy())).all(axis=1)
        fault = f"{self.source} has no shape, and so no {wanted},"
        refuse_any(shapeless, fault, name_of, "Give each a shape, or remove its row.")
