"""A GeoDataFrame as a shapefile, GeoJSON, GeoPackage or GeoParquet, with nothing lost."""

import json
import shutil
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from evenpart.errors import InputError
from evenpart.output.names import free_name

_PARQUET = (".parquet", ".geoparquet")
_SHAPEFILE = (".shp", ".zip")
_LONGEST_DBF_NAME = 10  # bytes
_LONGEST_DBF_TEXT = 254  # bytes
_LARGEST_DBF_NUMBER = 1e23
_MOST_NOTES = 5


def check_map(frame: Any, path: Path) -> None:
    """Refuse a map that the format cannot hold as it is."""
    if loss := next(_losses(frame, path), None):
        better = ".parquet" if next(_losses(frame, Path("map.gpkg")), None) else ".gpkg"
        raise InputError(f"{path} cannot hold {loss}. Write a {better} instead.")
    if path.suffix.lower() == ".gpkg":
        _require_no_other_layers(path)
    # The first row shows whatever else the format refuses in these columns.
    with tempfile.TemporaryDirectory() as folder:
        write_map(frame.head(1), Path(folder, path.name))


def write_map(frame: Any, path: Path) -> list[str]:
    """Write the map, and return the format's warnings as notes."""
    # GDAL never sees the user's path: pyogrio would take "old!new.gpkg" for "./new.gpkg".
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always", RuntimeWarning)  # which is how GDAL speaks
        try:
            _write(frame, Path(folder), path.suffix.lower(), path.stem)
        except (OSError, MemoryError):
            raise
        except Exception as fault:  # GDAL and Arrow raise many kinds
            cause = " ".join(str(fault).split()).rstrip(".")
            raise InputError(
                f"Cannot write {path.name}: {cause}. Choose another name or format."
            ) from fault
        _deliver(sorted(Path(folder).iterdir()), path)
    said = dict.fromkeys(str(each.message) for each in seen if each.category is RuntimeWarning)
    return [f"{path.name}: {message}" for message in said][:_MOST_NOTES]


def _write(frame: Any, folder: Path, suffix: str, layer: str) -> None:
    if suffix in _PARQUET:
        frame.to_parquet(folder / f"map{suffix}")
        return
    frame = _with_nested_values_as_json(frame)
    if suffix in _SHAPEFILE:
        frame.to_file(folder / "map.shp", engine="pyogrio", encoding="UTF-8")
    elif suffix == ".gpkg":
        # GeoPackage takes a column named like its own two for its own.
        own = {"FID": free_name("fid", frame), "GEOMETRY_NAME": free_name("geom", frame)}
        frame.to_file(folder / "map.gpkg", layer=layer, engine="pyogrio", layer_options=own)
    else:
        frame.to_file(folder / "map.geojson", layer=layer, engine="pyogrio")


def _deliver(files: list[Path], path: Path) -> None:
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(file, path.stem.removesuffix(".shp") + file.suffix)
    else:
        for file in files:
            is_main = file.suffix == path.suffix.lower()
            shutil.copyfile(file, path if is_main else path.with_suffix(file.suffix))


def _with_nested_values_as_json(frame: Any) -> Any:
    """pyogrio would write Python's rendering of them. GeoJSON gets its lists back from JSON."""
    frame = frame.copy(deep=False)
    for name in [name for name, dtype in frame.dtypes.items() if dtype == np.dtype(object)]:
        frame[name] = frame[name].map(_as_json)
    return frame


def _as_json(value: object) -> object:
    if not isinstance(value, list | dict | np.ndarray):
        return value
    return json.dumps(value, ensure_ascii=False, default=_plain)


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def _losses(frame: Any, path: Path) -> Iterator[str]:
    """What the format would spoil without an error."""
    suffix = path.suffix.lower()
    if suffix in _PARQUET:
        return
    if suffix == ".geojson" and frame.crs is not None and frame.crs.to_authority() is None:
        yield "the map's coordinate system, which has no code such as EPSG:4326"
    for name, values in _with_nested_values_as_json(frame).items():
        if name == frame.geometry.name:
            continue
        if values.dtype.name == "geometry":
            yield f"a second column of shapes, {name!r}"
        if values.dtype.kind == "O" and any(isinstance(value, bytes) for value in values):
            yield f"the binary column {name!r}"
        if suffix in _SHAPEFILE:
            yield from _shapefile_losses(str(name), values)


def _shapefile_losses(name: str, values: Any) -> Iterator[str]:
    if len(name.encode(errors="replace")) > _LONGEST_DBF_NAME:
        yield f"the column name {name!r}: a shapefile allows {_LONGEST_DBF_NAME} bytes"
    if values.dtype.kind == "O" and any(
        len(str(value).encode(errors="replace")) > _LONGEST_DBF_TEXT for value in values
    ):
        yield f"the text in column {name!r}: a shapefile allows {_LONGEST_DBF_TEXT} bytes"
    if values.dtype.kind == "f" and (values.abs() >= _LARGEST_DBF_NUMBER).any():
        yield f"the numbers in column {name!r}: a shapefile allows 23 digits"


def _require_no_other_layers(path: Path) -> None:
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as package:
            layers = [name for (name,) in package.execute("SELECT table_name FROM gpkg_contents")]
    except sqlite3.Error:
        return  # nothing there, or no GeoPackage
    if others := [layer for layer in layers if layer != path.stem]:
        raise InputError(
            f"{path} holds the layer {others[0]!r}, which would be lost. Choose another name."
        )
