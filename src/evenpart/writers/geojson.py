"""Writing GeoJSON. GDAL would round coordinates, unify ids, and parse text that looks like JSON."""

import json
from pathlib import Path
from typing import Any

import shapely

from evenpart.data.ids import GEOJSON_ID, own_id_column
from evenpart.writers.crs import exact_code
from evenpart.writers.map_columns import json_values

_LONGITUDE_LATITUDE = (("EPSG", "4326"), ("OGC", "CRS84"))
_dumps = json.JSONEncoder(ensure_ascii=False).encode


def write_geojson(frame: Any, path: Path, layer: str) -> None:
    """A FeatureCollection with a feature on each line."""
    columns = {
        str(name): json_values(values)
        for name, values in frame.items()
        if name != frame.geometry.name
    }
    own = own_id_column(frame, GEOJSON_ID)
    ids = [None] * len(frame) if own is None else columns.pop(own)
    head = {"type": "FeatureCollection", "name": layer, "crs": _crs_member(frame.crs)}
    # The backslash form of half a character is also its escape in JSON.
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
        file.write(_dumps(head).removesuffix("}") + ', "features": [')
        for row, (id, shape) in enumerate(zip(ids, frame.geometry, strict=True)):
            feature = {"type": "Feature"} if id is None else {"type": "Feature", "id": id}
            properties = {name: values[row] for name, values in columns.items()}
            start = _dumps({**feature, "properties": properties}).removesuffix("}")
            geometry = shapely.to_geojson(shape) or "null"
            file.write(f'{"," if row else ""}\n{start}, "geometry": {geometry}}}')
        file.write("\n]}\n")


def _crs_member(crs: Any) -> dict[str, Any] | None:
    """As in the GeoJSON of 2008, which GIS programs still read. There, null means no CRS."""
    code = None if crs is None else exact_code(crs)
    if code is None:
        return None
    name = "OGC:1.3:CRS84" if code in _LONGITUDE_LATITUDE else "::".join(code)
    return {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{name}"}}
