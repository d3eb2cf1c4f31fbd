"""Columns of the user's values, held as lists or arrays in vertex order."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from evenpart.arrays import Ints
from evenpart.text.numerals import MarkedColumn

POINT_COLUMNS = ("pos", "position", "coords", "coordinates")  # each value is a pair

_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_IN_BRACKETS = re.compile(r"[(\[].*?[)\]]")
# Beside x or y only these may stand, as `pop_x` and `pop_y` are what a merge in pandas leaves.
_PLACE = r"(?:c|point|pos|utm|inside|centroid|center|centre|coord(?:inate)?s?|koord(?:inate)?)"
# For each kind of axes, the names of the first and of the second. The groups must agree.
_DEGREES = tuple(
    re.compile(rf"(.* |intpt|decimal|gps|geo|)(?:{words})( .*|dd|deg|)")
    for words in (
        "lon|lng|long|longitude?|longitudine|laengengrad|langengrad|lengtegraad",
        "lat|latitude?|latitudine|breitengrad|breedtegraad",
    )
)
_PLANE = tuple(
    re.compile(rf"({_PLACE} ?|)(?:{words})( ?{_PLACE}| m| km| ft|)")
    for words in ("x|eastings?", "y|northings?")
)


class Axes(NamedTuple):
    """Two columns that place the units."""

    x: str
    y: str
    degrees: bool  # whether they are longitude and latitude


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


def find_axes(names: Iterable[str]) -> list[Axes]:
    """The pairs of columns that are named like positions: degrees first, and plain names."""
    words = {name: _words(name) for name in names}
    pairs = []
    for patterns in (_DEGREES, _PLANE):
        xs, ys = (
            {found.groups(): name for name in words if (found := axis.fullmatch(words[name]))}
            for axis in patterns
        )
        stems = sorted((stem for stem in xs if stem in ys), key=any)
        pairs += [Axes(xs[stem], ys[stem], patterns is _DEGREES) for stem in stems]
    return pairs


def _words(name: str) -> str:
    """`store lat` for `storeLat (°N)`."""
    plain = unicodedata.normalize("NFKD", _IN_BRACKETS.sub("", name)).encode("ascii", "ignore")
    return " ".join(_WORDS.findall(plain.decode())).lower()


def is_coordinate(name: str) -> bool:
    """Whether a column of this name usually holds positions, which may be negative."""
    words = _words(name)
    if words in POINT_COLUMNS:
        return True
    # `long term` is no longitude, unless a `lat term` says so.
    ordinary = " " in words and "long" in words.split()
    return not ordinary and any(axis.fullmatch(words) for axis in _DEGREES + _PLANE)


def frame_columns(frame: Any) -> dict[str, Any]:
    """The columns of a DataFrame, apart from its shapes."""
    columns = named_columns(
        (str(name), as_column(values))
        for name, values in frame.items()
        if values.dtype.name != "geometry"
    )
    return with_dotted(columns)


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


_MOST_DEPTH = 100  # as in JSON files; an object made in Python may hold itself
_FEW_CELLS = 100_000
_MOST_CELLS_FOR_A_VALUE = 10


def with_dotted(columns: Mapping[str, Any]) -> dict[str, Any]:
    """The columns, and one for each value nested in them. A column that has the name keeps it."""
    found = dict(columns)
    for name, values in columns.items():
        if isinstance(values, list) and _holds_objects(values):
            for dotted, inner in _leaves(name, values, _MOST_DEPTH):
                found.setdefault(dotted, inner)
    return found


def _holds_objects(values: list[Any]) -> bool:
    return any(issubclass(kind, dict) for kind in set(map(type, values)))


def _leaves(name: str, values: list[Any], depth: int) -> Iterator[tuple[str, list[Any]]]:
    if not depth or not _holds_objects(values):
        yield name, values
        return
    objects = [value if isinstance(value, dict) else {} for value in values]
    for key in _keys(objects):
        yield from _leaves(f"{name}.{key}", [each.get(key) for each in objects], depth - 1)


def _keys(objects: list[dict[Any, Any]]) -> list[Any]:
    """Rare keys are left out if they are many, as when each unit lists its neighbours by id."""
    uses = Counter(chain.from_iterable(objects))
    if len(uses) * len(objects) <= max(_FEW_CELLS, _MOST_CELLS_FOR_A_VALUE * uses.total()):
        return list(uses)
    return [key for key, times in uses.items() if times * _MOST_CELLS_FOR_A_VALUE >= len(objects)]
