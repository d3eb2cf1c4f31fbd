"""The coordinate reference system (CRS) that a graph keeps among its attributes."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

_PROJECTED = re.compile(r"ProjectedCRS|PROJCS|PROJCRS")
_GEOGRAPHIC = re.compile(r"GeographicCRS|GEOGCS|GEOGCRS|longlat|latlong|CRS84")
_EPSG = re.compile(r"(?:^|epsg:+)(\d{4,5})\b", re.IGNORECASE)


def is_in_degrees(attributes: Any) -> bool:
    """For a mapping, or a list of pairs. PROJ is not given the text, which could name a file."""
    if isinstance(attributes, list):
        pairs = (pair for pair in attributes if isinstance(pair, list) and len(pair) == 2)
        attributes = {str(key): value for key, value in pairs}
    text = str(attributes.get("crs", "")) if isinstance(attributes, Mapping) else ""
    if _PROJECTED.search(text):
        return False
    if code := _EPSG.search(text):
        from pyproj import CRS
        from pyproj.exceptions import CRSError

        with suppress(CRSError):
            return CRS.from_epsg(int(code[1])).is_geographic
    return _GEOGRAPHIC.search(text) is not None
