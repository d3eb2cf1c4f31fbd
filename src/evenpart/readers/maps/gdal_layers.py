"""Layers that GDAL reads, with the types and feature ids that the file declares."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas
import pyarrow

from evenpart.data.ids import GEOPACKAGE_FID
from evenpart.errors import InputError
from evenpart.geo.gdal import COMPANIONS, Content, Dataset, admitted
from evenpart.readers.files import refusing
from evenpart.readers.keys import same_name
from evenpart.readers.text import Reading
from evenpart.readers.zips import archive_members, member_blocks
from evenpart.text.wording import find_column, quoted
from evenpart.writers.names import free_name

_NEEDED = {".shx": "index", ".dbf": "columns"}
_MOST_WARNINGS = 3
_NULLABLE = {"bool": "boolean", "int16": "Int16", "int32": "Int32", "int64": "Int64"}
_FIRST_INEXACT = 2**53  # from here on, a float may be a rounded integer
_USUAL_FID = re.compile(r"fid(_\d+)?")


def read_layer(path: Path, member: str | None, layer: str | None, reading: Reading) -> Any:
    """One layer of the file at `path`, or of that member of it, indexed by feature id."""
    file, files = member or path.name, _with_companions(path, member)
    is_shapefile = file.lower().endswith((".shp", ".dbf"))
    with heeding_gdal(path, reading), admitted(str(path), file, files, layer) as data:
        source: dict[str, Any] = {"layer": choose_layer(path, data, layer, reading)}
        if is_shapefile:
            source["encoding"] = reading.encoding
        info = data.info(**source)
        frame = data.read(fid_as_index=True, **source)
        if "geometry" in info["fields"] and info["geometry_type"]:  # the shapes took its place
            frame = frame.rename_geometry(free_name("geometry", info["fields"]))
            frame["geometry"] = _read_again(data, source, "geometry", frame.index)
        for name, declared in zip(info["fields"], info["dtypes"], strict=True):
            if declared == "datetime64[D]":
                frame[name] = frame[name].astype(pandas.ArrowDtype(pyarrow.date32()))
            elif frame[name].dtype.kind == "f" and declared in _NULLABLE:
                frame[name] = _integers(frame[name], _NULLABLE[declared], data, source)
            elif frame[name].dtype.kind == "f" and is_shapefile:
                frame[name] = _wide_integers(frame[name], data, source)
    if is_shapefile and reading.encoding is None:
        _mend_encoding(frame)
    if info["driver"] == "GPKG":
        _keep_fids(frame, info["fid_column"])
    return frame


def _with_companions(path: Path, member: str | None) -> dict[str, Content]:
    """The file and those that belong to it, by suffix."""

    def content(name: str) -> Content:
        return member_blocks(path, name) if member else path.with_name(name)

    stem, _, ending = (member or path.name).rpartition(".")
    suffix = f".{ending.lower()}"
    files = {suffix: content(member or path.name)}
    if not COMPANIONS[suffix]:
        return files
    with refusing(path, "a map"):
        beside = archive_members(path) if member else os.listdir(path.parent)
    beside.sort(key=lambda other: not other.startswith(stem))
    for companion in COMPANIONS[suffix]:
        if (found := same_name(stem + companion, beside)) is not None:
            files[companion] = content(found)
        elif companion in _NEEDED:
            raise InputError(
                f"{path} lacks {stem}{companion}, which holds the shapefile's "
                f"{_NEEDED[companion]}. Keep its .shp, .shx, .dbf and .prj files together."
            )
    return files


@contextmanager
def heeding_gdal(path: Path, reading: Reading) -> Iterator[None]:
    """GDAL's errors become refusals, and its warnings notes."""
    with refusing(path, "a map"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    said = [str(warning.message) for warning in caught if warning.category is RuntimeWarning]
    for text in list(dict.fromkeys(said))[:_MOST_WARNINGS]:
        reading.notes.append(f"{path}: {' '.join(text.split())}")


def choose_layer(path: Path, data: Dataset, wanted: str | None, reading: Reading) -> str:
    layers = data.layers()
    if wanted is not None:
        return only_layer(list(layers), path, wanted)
    lines = [name for name, kind in layers.items() if "LineString" in str(kind)]
    if reading.wants_lines and lines:
        return only_line_layer(lines, len(layers), path, reading)
    areas = [name for name, kind in layers.items() if "Polygon" in str(kind) or kind == "Unknown"]
    return only_layer(
        areas or [name for name, kind in layers.items() if kind] or list(layers), path
    )


def only_layer(names: list[str], path: Path, wanted: str | None = None) -> str:
    if wanted is not None:
        return find_column(wanted, names, str(path), "layer")
    if not names:
        raise InputError(f"{path} holds no map. Give a shapefile, GeoPackage or GeoJSON file.")
    if len(names) > 1:
        raise InputError(f"{path} holds the layers {quoted(names, 12)}. Choose one with --layer.")
    return names[0]


def only_line_layer(names: list[str], layers: int, path: Path, reading: Reading) -> str:
    name = only_layer(names, path)
    if layers > 1:
        reading.notes.append(f"Of the layers of {path}, only the lines of {name!r} are read.")
    return name


def _read_again(data: Dataset, source: dict[str, Any], name: str, fids: Any) -> Any:
    rows = data.read(columns=[name], fids=fids, read_geometry=False, **source)
    return rows[name].array


def _integers(floats: Any, dtype: str, data: Dataset, source: dict[str, Any]) -> Any:
    """A null makes pyogrio give floats. Rows that it may have rounded are read without the rest."""
    large = floats.abs() >= _FIRST_INEXACT
    exact = floats.mask(large).astype(dtype)
    if large.any():
        exact[large] = _read_again(data, source, floats.name, floats.index[large])
    return exact


def _wide_integers(floats: Any, data: Dataset, source: dict[str, Any]) -> Any:
    """GDAL takes a shapefile's whole numbers for reals if their field is over 18 digits wide."""
    large = floats.index[floats.abs() >= _FIRST_INEXACT]
    adjusted = {**source, "ADJUST_TYPE": "YES"}
    if len(large) and _read_again(data, adjusted, floats.name, large[:1]).dtype.kind == "i":
        return _integers(floats, "Int64", data, adjusted)
    return floats


def _keep_fids(frame: Any, name: str) -> None:
    """A GeoPackage's key becomes a column, unless writing the rows would make the same again."""
    is_usual = _USUAL_FID.fullmatch(name) and frame.index.tolist() == list(range(1, len(frame) + 1))
    if name and name not in frame.columns:
        frame.attrs[GEOPACKAGE_FID] = name
        if not is_usual:
            frame[name] = frame.index


def _mend_encoding(frame: Any) -> None:
    """GDAL takes a shapefile without a .cpg for Latin-1, although most now hold UTF-8."""
    for name in frame.select_dtypes(["object", "string"]):
        frame[name] = _without_mojibake(frame[name])
    frame.columns = _without_mojibake(frame.columns.to_series())


def _without_mojibake(texts: Any) -> Any:
    """Accented text is practically never valid UTF-8 by chance."""
    odd = {text for text in texts.tolist() if isinstance(text, str) and not text.isascii()}
    try:
        mended = {text: text.encode("latin-1").decode() for text in odd}
    except UnicodeError:
        return texts
    return texts.map(lambda text: mended.get(text, text)) if mended else texts
