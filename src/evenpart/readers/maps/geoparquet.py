"""GeoParquet files as GeoDataFrames."""

import json
import struct
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

import geopandas
import pandas
from pyarrow import parquet, types

from evenpart.data.ids import could_be_ids
from evenpart.errors import InputError
from evenpart.geo.proj import require_plain_crs
from evenpart.readers.files import refusing
from evenpart.readers.keys import same_name
from evenpart.readers.parquet_sizes import measured_parquet
from evenpart.readers.text import Reading
from evenpart.writers.map_columns import index_as_columns

_MOST_DEPTH = 32  # as in GDAL
_POINT, _LINE, _POLYGON, _LAST_COLLECTION = 1, 2, 3, 7
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29
_SMALLEST_COLLECTION = 9  # bytes
_NUMBERS = struct.Struct(">I"), struct.Struct("<I")


def read_geoparquet(path: Path, reading: Reading, id: str | None) -> Any:
    """The frame keeps a stored pandas index if that can serve as ids."""
    # Given a path, Arrow would take some names for addresses, and some folders' for columns.
    with refusing(path, "GeoParquet"), path.open("rb") as file:
        _require_safe_shapes(measured_parquet(file, str(path), path.stat().st_size), str(path))
        frame = geopandas.read_parquet(file)
        _restore_types(frame, file)
    if frame.index.names == [None] and frame.index.equals(pandas.RangeIndex(len(frame))):
        return frame
    if id is not None:
        levels = [name for name in frame.index.names if isinstance(name, str)]
        level = None if id in frame.columns else same_name(id, levels)
        is_the_index = level == id and frame.index.nlevels == 1 and frame.index.is_unique
        return frame if level is None or is_the_index else index_as_columns(frame)
    if could_be_ids(ids := frame.index.tolist()):
        reading.notes.append(
            f"{path} stores a pandas index, so its rows go by ids such as {ids[0]!r}, not by "
            "their numbers."
        )
        return frame
    reading.notes.append(
        f"{path} stores a pandas index with repeats or blanks, so its rows go by their numbers "
        "from 0."
    )
    return index_as_columns(frame)


def _require_safe_shapes(stored: Any, source: str) -> None:
    declared = (stored.schema_arrow.metadata or {}).get(b"geo", "{}")
    for name, column in json.loads(declared).get("columns", {}).items():
        require_plain_crs(column.get("crs"), source)
        if column.get("encoding") == "WKB" and name in stored.schema_arrow.names:
            for batch in stored.iter_batches(columns=[name]):
                require_shallow(batch[name].to_pylist(), source)


def _restore_types(frame: Any, file: IO[bytes]) -> None:
    """Beside a null, pandas turns integers into floats, also within lists and structs."""
    names = [
        field.name
        for field in parquet.read_schema(file)
        if field.name in frame.columns and _may_be_altered(field.type, frame[field.name].dtype)
    ]
    if not names:
        return
    table = parquet.read_table(file, columns=names)
    for name, values in zip(names, table.columns, strict=True):
        if types.is_nested(values.type):
            dtype = "object"
        else:
            dtype = str(values.type).replace("uint", "UInt").replace("int", "Int")
        dtype = "boolean" if dtype == "bool" else dtype
        frame[name] = pandas.Series(values.to_pylist(), dtype=dtype).set_axis(frame.index)


def _may_be_altered(stored: Any, dtype: Any) -> bool:
    if types.is_integer(stored):
        return dtype.kind == "f"
    return (types.is_boolean(stored) or types.is_nested(stored)) and dtype.name == "object"


def require_shallow(shapes: Iterable[bytes | str | None], source: str) -> None:
    """GEOS reads well-known binary by recursion, with no limit."""
    for shape in shapes:
        if shape is None or len(shape) <= _SMALLEST_COLLECTION * _MOST_DEPTH:
            continue
        data = shape.encode() if isinstance(shape, str) else shape
        try:
            _end_of(bytes.fromhex(data.decode()) if data[:1] == b"0" else data, 0, 0, source)
        except (IndexError, struct.error):
            raise ValueError("a shape is damaged") from None


def _end_of(data: bytes, at: int, depth: int, source: str) -> int:
    if depth > _MOST_DEPTH:
        raise InputError(
            f"{source} holds a shape that is nested deeper than the limit of {_MOST_DEPTH}. "
            "Save it as polygons or points."
        )
    number = _NUMBERS[data[at]].unpack_from
    (code,) = number(data, at + 1)
    family, kind = divmod(code & 0xFFFF, 1000)
    axes = 2 + bool(code & _HAS_Z or family in (1, 3)) + bool(code & _HAS_M or family in (2, 3))
    at += 9 if code & _HAS_SRID else 5
    if not _POINT <= kind <= _LAST_COLLECTION:
        raise ValueError("a shape is a curve, or of an unknown type")
    if kind == _POINT:
        return at + 8 * axes
    (members,), at = number(data, at), at + 4
    if kind == _LINE:
        return at + 8 * axes * members
    for _ in range(members):
        if kind == _POLYGON:
            at += 4 + 8 * axes * number(data, at)[0]
        else:
            at = _end_of(data, at, depth + 1, source)
    return at
