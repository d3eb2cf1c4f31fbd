"""Columns of the user's values, held as lists or arrays in vertex order."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from evenpart.model.arrays import Floats, Ints
from evenpart.model.numerals import MarkedColumn

_AXES = (
    ("x", "y"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("long", "lat"),
    ("longitude", "latitude"),
    ("easting", "northing"),
    ("c_x", "c_y"),
    ("intptlon", "intptlat"),
    ("intptlon20", "intptlat20"),
    ("intptlon10", "intptlat10"),
)
_POINTS = ("pos", "position", "coords", "coordinates")


def as_column(values: Any) -> Any:
    """A copy that is indexed by position: an array of numbers, or else a list."""
    if isinstance(values, np.ma.MaskedArray):
        return values.tolist()
    dtype = getattr(values, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
        return np.array(values)
    if isinstance(values, np.ndarray) and values.dtype.kind in "US":
        return values.astype(str).tolist()
    return values.tolist() if hasattr(values, "iloc") else list(values)


def take(column: Any, rows: Ints) -> Any:
    """The column's values in these rows."""
    if isinstance(column, np.ndarray):
        return column[rows]
    return like(column, map(column.__getitem__, rows.tolist()))


def with_zeros(column: Any, count: int) -> Any:
    """The column, followed by `count` zeros."""
    if isinstance(column, np.ndarray):
        return np.concatenate([column, np.zeros(count, column.dtype)])
    return like(column, chain(column, [0] * count))


def like(column: Any, values: Iterable[Any]) -> list[Any]:
    """A list of `values` that keeps the column's decimal mark."""
    return MarkedColumn(values, column.mark) if isinstance(column, MarkedColumn) else list(values)


def columns_of(records: Sequence[Mapping[Any, Any]], skip: Iterable[str] = ()) -> dict[str, Any]:
    """One column for each key of any record, with None where a record lacks it."""
    keys = dict.fromkeys(chain.from_iterable(records))
    for key in skip:
        keys.pop(key, None)
    return {str(key): [record.get(key) for record in records] for key in keys}


def find_coordinates(columns: Mapping[str, Any]) -> Floats | None:
    """Points for drawing, if columns with the usual names give one for every vertex."""
    named = {name.casefold(): values for name, values in columns.items()}
    for x, y in _AXES:
        if x in named and y in named:
            points = np.column_stack([_floats(named[x]), _floats(named[y])])
            if np.isfinite(points).all():
                return points
    for name in _POINTS:
        values = named.get(name, [None])
        if all(isinstance(at, list | tuple | np.ndarray) and len(at) in (2, 3) for at in values):
            points = np.column_stack([_floats([at[axis] for at in values]) for axis in (0, 1)])
            if np.isfinite(points).all():
                return points
    return None


def _floats(values: Any) -> Floats:
    try:
        if not isinstance(values, np.ndarray):
            values = [float(v.replace(",", ".") if isinstance(v, str) else v) for v in values]
        return np.asarray(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        return np.full(len(values), math.nan)


def is_coordinate(name: str) -> bool:
    """Whether a column of this name usually holds positions, which may be negative."""
    return name.casefold() in chain(_POINTS, *_AXES)


def frame_columns(frame: Any) -> dict[str, Any]:
    """The columns of a DataFrame, apart from its shapes."""
    return named_columns(
        (str(name), as_column(values))
        for name, values in frame.items()
        if values.dtype.name != "geometry"
    )


def named_columns(columns: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Columns that differ but share a name are all numbered, so none is picked by accident."""
    groups: dict[str, list[Any]] = {}
    for name, values in columns:
        group = groups.setdefault(name, [])
        if not group or list(group[0]) != list(values):
            group.append(values)
    return {
        name if len(group) == 1 else f"{name} ({at})": values
        for name, group in groups.items()
        for at, values in enumerate(group, 1)
    }
