"""Naming and comparing coordinate reference systems."""

from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from evenpart.geo.proj import offline


def exact_code(crs: Any) -> tuple[str, str] | None:
    """Such as `("EPSG", "4326")`. PROJ also offers near matches, on another datum say."""
    crs = _unbound(crs)
    code = crs.to_authority()
    return code if code and _is_same(crs, CRS.from_authority(*code)) else None


def places_alike(frame: Any, other: Any) -> bool:
    """Whether the map lies at the same place if its coordinates are taken to be in `other`."""
    if _is_same(frame.crs, other):
        return True
    corners = frame.total_bounds.reshape(2, 2).T
    try:  # a datum without a code may merely have been renamed
        with offline():
            moved = Transformer.from_crs(frame.crs, other, always_xy=True).transform(*corners)
    except ProjError:
        return False
    return np.allclose(moved, corners, rtol=1e-9, equal_nan=True)


def _is_same(one: Any, other: Any) -> bool:
    """Whether coordinates mean the same in both. Files put east first, whatever the axes say."""
    one, other = _unbound(one), _unbound(other)
    if one.equals(other, ignore_axis_order=True):
        return True
    try:  # Esri's form has no axes, which the test above still compares for projections
        return CRS(one.to_wkt("WKT1_ESRI")).equals(CRS(other.to_wkt("WKT1_ESRI")))
    except CRSError:
        return False


def _unbound(crs: Any) -> Any:
    """Without the hint at a transformation to WGS 84 that older files carry."""
    return crs.source_crs if crs.is_bound else crs
