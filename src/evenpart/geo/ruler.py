"""Lengths and areas on the ground, whatever the map's coordinate system."""

import math
import re
from numbers import Real
from typing import Any

import numpy as np
import shapely
from pyproj import Transformer
from pyproj.exceptions import ProjError

from evenpart.arrays import Floats
from evenpart.data.positions import Positions, on_earth
from evenpart.errors import InputError
from evenpart.geo.batches import batches
from evenpart.geo.polygons import ring_points, single_parts
from evenpart.text.wording import show_length

# A projection whose areas are this close to the truth is measured as drawn, as a GIS does.
_FAITHFUL = 0.01
_METRES_IN = {"mm": 0.001, "cm": 0.01, "m": 1.0, "km": 1000.0, "ft": 0.3048}
_DISTANCE = re.compile(r"\s*(\d*\.?\d+(?:e[-+]?\d{1,2})?)\s*([a-z]*)\s*", re.IGNORECASE)
_EARTH_RADIUS = 6_371_009.0
_PROBES = 64
_PROBE_METRES = 100.0


class Ruler:
    """Measures one map: in metres, or in the map's own units if those are not known."""

    def __init__(self, geometry: Any) -> None:
        self._shapes = geometry.to_numpy()
        self._crs = crs = geometry.crs
        self._bounds = shapely.total_bounds(self._shapes)
        self._to_degrees: Transformer | None = None  # set if lengths must be geodesic
        self._scale = np.ones(2)
        self._unwrap = False
        self.doubt: str | None = None  # why the units are not known
        if crs is None or not crs.axis_info or crs.name.startswith("Undefined"):
            self.doubt = "has no coordinate reference system (CRS)"
        elif crs.is_geographic:
            self._fit_degrees()
        else:
            self._fit_projection()

    def _fit_degrees(self) -> None:
        radians = self._crs.axis_info[0].unit_conversion_factor
        west, south, east, north = np.degrees(self._bounds * radians)
        if max(-south, north) > 90.001 or max(-west, east) > 360.001:
            self.doubt = "claims longitude and latitude but has coordinates beyond their range"
            return
        self._to_degrees = self._transformer()
        self._scale = np.array([math.cos(math.radians(south + north) / 2), 1.0])
        self._scale *= radians * _EARTH_RADIUS
        if east - west > 180:
            boxes = shapely.bounds(single_parts(self._shapes)[0])[:, ::2]
            across_greenwich = (boxes[:, 0] < 0) & (boxes[:, 1] >= 0)
            self._unwrap = bool(np.ptp(boxes % 360) < 180 and not across_greenwich.any())

    def _fit_projection(self) -> None:
        unit = self._crs.axis_info[0].unit_conversion_factor
        self._scale = np.full(2, unit)
        if not self._crs.is_projected:
            return
        try:
            transformer = self._transformer()
        except ProjError:  # a projection that cannot be inverted can only be measured as drawn
            return
        corners = shapely.bounds(self._shapes)[:, :2]
        corners = corners[np.isfinite(corners[:, 0])]
        extremes = corners[[*corners.argmin(axis=0), *corners.argmax(axis=0)]]
        probe = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * _PROBE_METRES / unit
        geod = self._crs.get_geod()
        areas = [
            geod.polygon_area_perimeter(*transformer.transform(*(corner + probe).T))[0]
            for corner in [*corners[:: max(1, len(corners) // _PROBES)], *extremes]
        ]
        ratios = np.abs(areas)[np.isfinite(areas)] / _PROBE_METRES**2
        if (np.abs(ratios - 1) > _FAITHFUL).any():
            self._to_degrees = transformer
            self._scale *= math.sqrt(np.median(ratios))

    def _transformer(self) -> Transformer:
        """To degrees on the map's own datum, which needs no correction grids."""
        from pyproj.crs import GeographicCRS

        degrees = GeographicCRS(datum=self._crs.geodetic_crs.datum)
        return Transformer.from_crs(self._crs, degrees, always_xy=True)

    def flattened(self, others: Any = None) -> Any:
        """Copies of the shapes, in roughly metres. Only scaled, so straight lines stay straight.

        With `others`, those shapes in the same CRS are scaled alike instead.
        """

        def scaled(points: Floats) -> Floats:
            if self._unwrap:  # so that a map across the antimeridian is in one piece
                points[:, 0] %= 360
            return points * self._scale + 0.0  # adding zero clears the sign of -0.0

        shapes = self._shapes if others is None else np.asarray(others)
        return np.concatenate(
            [shapely.transform(shapes[rows], scaled) for rows in batches(shapes, "Scaling shapes")]
        )

    def lengths(self, start: Floats, end: Floats) -> Floats:
        """The true lengths of segments of the flattened shapes."""
        if self._to_degrees is None or len(start) == 0:
            return np.hypot(*(end - start).T)
        ends = [self._degrees(points / self._scale) for points in (start, end)]
        return np.asarray(self._crs.get_geod().inv(*ends[0], *ends[1])[2])

    def _degrees(self, points: Floats) -> Any:
        assert self._to_degrees is not None
        longitude, latitude = self._to_degrees.transform(*points.T)
        return longitude, np.clip(latitude, -90, 90)

    def areas(self) -> Floats:
        if self._to_degrees is None:
            return shapely.area(self._shapes) * self._scale.prod()
        chunks = batches(self._shapes, "Measuring areas")
        return np.concatenate([self._geodesic_areas(self._shapes[rows]) for rows in chunks])

    def _geodesic_areas(self, shapes: Any) -> Floats:
        points, ring, owner = ring_points(shapes)
        if not len(owner):
            return np.zeros(len(shapes))
        starts = np.flatnonzero(np.diff(ring)) + 1
        geod = self._crs.get_geod()
        rings = zip(*(np.split(axis, starts) for axis in self._degrees(points)), strict=True)
        signed = [geod.polygon_area_perimeter(*outline)[0] for outline in rings]
        return np.abs(np.bincount(owner, signed, len(shapes)))

    def centroids(self) -> Positions:
        """The middle of each shape, of which none may be empty."""
        if self._to_degrees is None:
            points = shapely.get_coordinates(shapely.centroid(self._shapes))
            return (
                Positions(points, "") if self.doubt else Positions(points * self._scale / 1e3, "km")
            )
        # Part by part, as those of one unit may lie on both sides of the antimeridian.
        parts, row = single_parts(self._shapes)
        degrees = np.column_stack(self._degrees(shapely.get_coordinates(shapely.centroid(parts))))
        size = shapely.area(parts) if shapely.area(parts).any() else shapely.length(parts)
        size = np.where(np.bincount(row, size)[row] > 0, size, 1.0)
        share = size / np.bincount(row, size)[row]
        axes = [np.bincount(row, share * axis) for axis in on_earth(degrees).T]
        return Positions(np.column_stack(axes), "km")

    def distance(self, given: Any, source: str) -> float:
        """The user's distance, such as 0.5 or `20cm`, in the units of the flattened shapes."""
        found = _DISTANCE.fullmatch(str(given)) if isinstance(given, Real | str) else None
        unit = found[2].lower() if found else ""
        if found is None or unit not in ("", *_METRES_IN):
            raise InputError(
                f"The snapping distance {given!r} cannot be read. Give a number of metres, or "
                f"one with a unit ({', '.join(_METRES_IN)}) such as 20cm."
            )
        if unit and self.doubt:
            raise InputError(
                f"{source} {self.doubt}, so {given} cannot be measured on it. "
                "Give a plain number, in the map's own units."
            )
        return float(found[1]) * _METRES_IN.get(unit, 1.0)

    def show(self, distance: float) -> str:
        """A distance in words, to three digits."""
        return show_length(distance, not self.doubt)
