"""What a map format would spoil without an error."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from evenpart.writers.crs import exact_code
from evenpart.writers.map_columns import as_text, for_gdal

PARQUET = (".parquet", ".geoparquet")
SHAPEFILE = (".shp", ".zip")
_LONGEST_DBF_NAME = 10  # bytes
_LONGEST_DBF_TEXT = 254  # bytes
_LARGEST_DBF_NUMBER = 1e23
_LONGEST_DBF_ROW = 65_535  # bytes
_MOST_DBF_COLUMNS = 2_046


def losses(frame: Any, suffix: str) -> Iterator[str]:
    """Each completes the sentence "The file cannot hold ..."."""
    if suffix in PARQUET:
        return
    if suffix == ".geojson" and frame.crs is not None and exact_code(frame.crs) is None:
        yield "the map's coordinate system, which has no code, such as EPSG:4326, that fits exactly"
    width = 1  # the mark of a deleted row
    for name, values in frame.items():
        if name == frame.geometry.name:
            continue
        if values.dtype.name == "geometry":
            yield f"a second column of shapes, {name!r}"
        elif values.dtype.kind in "OS" and any(isinstance(value, bytes) for value in values):
            yield f"the binary column {name!r}"
        elif suffix in SHAPEFILE:
            stored = for_gdal(values)
            stored = as_text(values) if stored is None else stored
            width += (own := _dbf_width(stored))
            yield from _shapefile_losses(str(name), stored, own)
        elif suffix == ".geojson" and values.dtype.kind == "f" and np.isinf(values).any():
            yield f"the infinite numbers in column {name!r}"
    if suffix in SHAPEFILE and (columns := len(frame.columns) - 1) > _MOST_DBF_COLUMNS:
        yield f"{columns:,} columns: a shapefile allows {_MOST_DBF_COLUMNS:,}"
    if width > _LONGEST_DBF_ROW:
        yield f"rows of {width:,} bytes: a shapefile allows {_LONGEST_DBF_ROW:,} for all columns"


def _dbf_width(values: Any) -> int:
    """The bytes that GDAL gives the column: its usual width, or that of its longest value."""
    kind = values.dtype.kind
    if kind in "iu":
        usual = 18 if values.dtype.itemsize > 4 else 9
        return max(usual, len(str(values.min())), len(str(values.max())))
    if kind == "O":
        return max([80, *(len(str(value).encode(errors="replace")) for value in values)])
    return {"b": 1, "f": 24}.get(kind, 29)


def _shapefile_losses(name: str, values: Any, width: int) -> Iterator[str]:
    if len(name.encode(errors="replace")) > _LONGEST_DBF_NAME:
        yield f"the column name {name!r}: a shapefile allows {_LONGEST_DBF_NAME} bytes"
    if width > _LONGEST_DBF_TEXT:
        yield f"the text in column {name!r}: a shapefile allows {_LONGEST_DBF_TEXT} bytes"
    if values.dtype.kind == "f" and (values.abs() >= _LARGEST_DBF_NUMBER).any():
        yield f"the numbers in column {name!r}: a shapefile allows 23 digits"
