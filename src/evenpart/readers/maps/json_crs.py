"""The coordinate system that a JSON map declares. A link to one is never followed."""

import re
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from evenpart.geo.proj import require_plain_crs
from evenpart.readers.documents import find_key

_CODE_IN_ADDRESS = re.compile(r"\b(epsg|esri)(?:\.io)?/(?:0/)?(\d+)", re.IGNORECASE)
_GEOJSON_DEFAULT = re.compile(r"\bCRS:?84$", re.IGNORECASE)
_ESRI_WEB_MERCATOR = 102100


def with_declared_crs(shapes: Any, document: dict[str, Any], source: str, notes: list[str]) -> Any:
    """`shapes` come with the default of their format."""
    if (key := find_key(document, "crs", "spatialreference")) is None:
        return shapes
    definitions = _definitions(document[key])
    for definition in definitions:
        require_plain_crs(definition, source)
        try:
            return shapes.set_crs(CRS(definition), allow_override=True)
        except CRSError:
            continue
    # `"crs": null` means no CRS, but many tools write it for longitude and latitude.
    if (np.abs(shapes.total_bounds) > [360, 90, 360, 90]).any():
        shapes = shapes.set_crs(None, allow_override=True)
    if definitions:
        taken = "is left without one" if shapes.crs is None else "is taken to be in degrees"
        notes.append(
            f"{source} names the coordinate system {definitions[0][:80]!r}, which is not known "
            f"and is not looked up. The map {taken}."
        )
    return shapes


def _definitions(declared: Any) -> list[str]:
    """What PROJ may know it by, the likeliest first."""
    if not isinstance(declared, dict):
        return [_definition(declared)] if declared and isinstance(declared, str) else []
    fields = {key.casefold(): value for key, value in declared.items()}
    if isinstance(inner := fields.get("properties"), dict):
        fields = {key.casefold(): value for key, value in inner.items()}
    codes = [fields[key] for key in ("latestwkid", "wkid", "code") if fields.get(key)]
    codes = [3857 if code == _ESRI_WEB_MERCATOR else code for code in codes]
    texts = [fields.get(key) for key in ("name", "urn", "wkt2", "wkt", "href", "url")]
    return [
        *(f"{authority}:{code}" for code in codes for authority in ("EPSG", "ESRI")),
        *(_definition(str(text)) for text in texts if text),
    ]


def _definition(text: str) -> str:
    if _GEOJSON_DEFAULT.search(text):
        return "EPSG:4326"
    found = _CODE_IN_ADDRESS.search(text) if text.startswith("http") else None
    return f"{found[1].upper()}:{found[2]}" if found else text
