"""Comparing a map's units with the shapes of another file."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj.exceptions import ProjError

from evenpart.arrays import Flags, Floats, Ints
from evenpart.geo.lines import are_lines
from evenpart.geo.polygons import repair
from evenpart.geo.proj import offline

OUTSIDE = -1
# Of the map's extent: what saving in another format or CRS may move a point by.
_SAVING_ERROR = 1e-6
SLIVER = 0.01  # of a unit: what two drawings of one border may differ by


class Cover(NamedTuple):
    """How the regions of a map lie over each unit."""

    region: Ints  # the largest piece of the group that holds most of the unit, or OUTSIDE
    held: Floats  # the share of the unit that this group holds
    covered: Floats  # the share that any region covers
    holds_region: Flags  # whether most of that region lies in the unit


def in_crs_of(shapes: Any, reference: Any) -> Any:
    """A GeoSeries as an array in the CRS of another. If that fails, it is taken to be there."""
    if shapes.crs is not None and reference.crs is not None and shapes.crs != reference.crs:
        with offline(), suppress(ProjError):  # a grid that is not installed
            moved = shapes.to_crs(reference.crs)
            if np.isfinite(moved.total_bounds).all():
                return moved.to_numpy()
    return shapes.to_numpy()


def slack(shapes: Any) -> float:
    """How far saving may have moved a point of these shapes."""
    west, south, east, north = shapely.total_bounds(shapes)
    return _SAVING_ERROR * (max(east - west, north - south) or 1.0)


def same_extents(one: Any, other: Any, within: float) -> Flags:
    """Row by row, whether the shapes are the same, judged by their extents."""
    close = np.isclose(shapely.bounds(one), shapely.bounds(other), 0, within, equal_nan=True)
    return np.asarray(close.all(axis=1))


def cover(units: Any, regions: Any, groups: Ints) -> Cover:
    """Lay regions over valid polygons, or over lines. The regions of one group count together.

    Where regions overlap and hold equal shares of a unit, the smallest wins.
    """
    regions, by_length = repair(regions).shapes, are_lines(units)
    if by_length:  # a street along a border lies in both regions, however it was rounded
        regions = shapely.buffer(regions, slack(units), quad_segs=1)
    unit, region, share = _shares(units, regions, shapely.length if by_length else shapely.area)
    _, pair = np.unique(np.column_stack([unit, groups[region]]), axis=0, return_inverse=True)
    held = np.minimum(np.bincount(pair.ravel(), share)[pair.ravel()], 1)
    size = shapely.area(regions)[region]
    order = np.lexsort([-size, share.round(6), held.round(6), unit])
    best = order[np.diff(unit[order], append=-1) != 0]
    found = Cover(
        np.full(len(units), OUTSIDE),
        np.zeros(len(units)),
        np.minimum(np.bincount(unit, share, len(units)), np.inf if by_length else 1),
        np.zeros(len(units), bool),
    )
    found.region[unit[best]] = region[best]
    found.held[unit[best]] = held[best]
    found.holds_region[unit[best]] = (2 * share * shapely.area(units)[unit] > size)[best]
    return found


def _shares(units: Any, regions: Any, measure: Any) -> tuple[Ints, Ints, Floats]:
    """Pairs of a unit and a region, with the share of the unit that lies in the region."""

    def shares_of(unit: Ints, region: Ints) -> Floats:
        share = np.ones(len(unit))
        on_border = ~shapely.contains_properly(regions[region], units[unit])
        cut, by = units[unit[on_border]], regions[region[on_border]]
        share[on_border] = measure(shapely.intersection(cut, by)) / np.maximum(measure(cut), 1e-300)
        return share

    shapely.prepare(regions)
    # Most units lie whole in the region of their inner point, which spares asking its neighbours.
    inner = shapely.STRtree(shapely.point_on_surface(units))
    region, unit = inner.query(regions, predicate="intersects")
    share = shares_of(unit, region)
    rest = np.setdiff1d(np.arange(len(units)), unit[share > 1 - SLIVER])
    whole = ~np.isin(unit, rest)
    other, at = shapely.STRtree(units[rest]).query(regions, predicate="intersects")
    unit, region = np.append(unit[whole], rest[at]), np.append(region[whole], other)
    share = np.append(share[whole], shares_of(rest[at], other))
    return unit[share > 0], region[share > 0], share[share > 0]


def nearest_units(units: Any, points: Any, in_degrees: bool) -> tuple[Ints, Floats]:
    """For each point, the first unit under it or else the nearest, and how far off that is.

    The distance is a share of the map's diagonal. A missing point is OUTSIDE, infinitely far.
    """
    unit, away = np.full(len(points), len(units)), np.full(len(points), np.inf)
    point, under = shapely.STRtree(units).query(points, predicate="intersects")
    np.minimum.at(unit, point, under)
    away[point] = 0
    rest = np.flatnonzero((away > 0) & np.isfinite(shapely.bounds(points)).all(axis=1))
    if len(rest) and in_degrees:
        _, south, _, north = shapely.total_bounds(units)
        meridian = np.nanquantile(shapely.bounds(units)[:, 0], 0.5, method="lower")

        def flattened(degrees: Floats) -> Floats:
            east_of = (degrees[:, 0] - meridian + 180) % 360 - 180  # also across the antimeridian
            return np.column_stack([east_of * np.cos(np.radians(south + north) / 2), degrees[:, 1]])

        units, points = shapely.transform(units, flattened), shapely.transform(points, flattened)
    (point, near), gap = shapely.STRtree(units).query_nearest(points[rest], return_distance=True)
    np.minimum.at(unit, rest[point], near)
    diagonal = np.hypot(*np.ptp(shapely.total_bounds(units).reshape(2, 2), axis=0))
    away[rest[point]] = gap / (diagonal or 1.0)
    return np.where(unit < len(units), unit, OUTSIDE), away
