"""A map's columns in the types that a format has, and what it would spoil without an error."""

import json
import math
from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from typing import Any

import numpy as np
import pandas
import pyarrow
from pyarrow import types

from evenpart.writers.crs import exact_code
from evenpart.writers.names import free_name

_GDAL_TYPES = (
    types.is_null,
    types.is_boolean,
    types.is_integer,
    types.is_floating,
    types.is_string,
    types.is_large_string,
    types.is_date,
    types.is_time,
    types.is_timestamp,
)
PARQUET = (".parquet", ".geoparquet")
SHAPEFILE = (".shp", ".zip")
_LONGEST_DBF_NAME = 10  # bytes
_LONGEST_DBF_TEXT = 254  # bytes
_LARGEST_DBF_NUMBER = 1e23
_LONGEST_DBF_ROW = 65_535  # bytes
_MOST_DBF_COLUMNS = 2_046


def index_as_columns(frame: Any) -> Any:
    """A copy with its index among the columns, unless that is a copy of one or bare numbers."""
    flat = frame.reset_index(drop=True)
    for level, name in reversed(list(enumerate(frame.index.names))):
        values = frame.index.get_level_values(level)
        are_row_numbers = frame.index.names == [None] and values.dtype.kind in "iu"
        is_a_copy = name in frame.columns and frame[name].tolist() == values.tolist()
        if not are_row_numbers and not is_a_copy:
            title = "index" if name is None else str(name)
            flat.insert(0, free_name(title, flat) if title in flat else title, values.array)
    return flat


def json_values(column: Any) -> list[Any]:
    """The column in JSON's types, with None for what is missing."""
    return list(map(_plain, shortest_floats(column).tolist()))


def shortest_floats(column: Any) -> Any:
    """A single-precision 0.1 as 0.1, not as 0.10000000149."""
    if column.dtype != np.float32:
        return column
    return pandas.Series(column.to_numpy().astype(str).astype(float), column.index)


def _plain(value: Any) -> Any:
    if isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return None if math.isnan(value) else value
    if value is None or value is pandas.NA or value is pandas.NaT:
        return None
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, dict):
        return {str(key): _plain(inner) for key, inner in value.items()}
    if isinstance(value, Decimal) and value.is_finite():
        if value == value.to_integral_value():
            return int(value)
        return float(value) if Decimal(repr(float(value))) == value else str(value)
    return value.isoformat() if isinstance(value, date | time) else str(value)


def for_parquet(column: Any) -> Any | None:
    """The column, or None if Parquet has no one type for its values."""
    if column.dtype.name != "object":
        return column
    kind = _arrow_type(column)
    # Parquet has no form for a struct without fields.
    return None if kind is None or "struct<>" in str(kind) else column


def for_gdal(column: Any) -> Any | None:
    """The column in a type that GDAL writes exactly, or None if there is none."""
    if column.dtype.name == "category" or column.dtype.name.lower() == "uint64":
        column = column.astype(object)
    kind = _arrow_type(column)
    if kind is not None and types.is_decimal(kind):
        column = pandas.Series(json_values(column), column.index, dtype=object)
        kind = _arrow_type(column)
    return column if kind is not None and any(is_a(kind) for is_a in _GDAL_TYPES) else None


def _arrow_type(column: Any) -> Any:
    try:
        values = pyarrow.array(column, from_pandas=True)
    except (pyarrow.ArrowException, OverflowError):
        return None
    # Arrow takes true for 1.0 among floats.
    is_mixed = column.dtype.name == "object" and types.is_floating(values.type)
    return None if is_mixed and bool in set(map(type, column)) else values.type


def as_text(column: Any) -> Any:
    """Text stays as it is, and anything else becomes JSON."""
    texts = [
        value if value is None or isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for value in json_values(column)
    ]
    return pandas.Series(texts, column.index, dtype=object)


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
