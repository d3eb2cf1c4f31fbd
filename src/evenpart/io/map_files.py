"""Map files as GeoDataFrames."""

import os
import warnings
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas
import pyogrio

from evenpart.errors import InputError
from evenpart.io.files import archive_members, refusing
from evenpart.io.json_text import parse_json, require_shallow
from evenpart.io.keys import same_name
from evenpart.io.text import Reading, read_text
from evenpart.model.wording import find_column, listing

_IN_ARCHIVES = (".shp", ".gpkg", ".geojson", ".fgb")
_SIDECARS = {".shx": "index", ".dbf": "columns"}


def read_map(path: Path, layer: str | None, reading: Reading) -> Any:
    suffix = path.suffix.lower()
    if suffix in (".parquet", ".geoparquet"):
        with refusing(path, "GeoParquet"):
            frame = geopandas.read_parquet(path)
    elif suffix == ".zip":
        frame = _read_archive(path, layer, reading)
    elif suffix not in (".shp", ".gpkg", ".fgb"):
        frame = _read_json_map(path, layer, reading)
    else:
        if suffix == ".shp":
            _require_sidecars(path.name, os.listdir(path.parent), str(path))
        frame = read_layer(path, os.path.abspath(path), layer, reading)
    if not isinstance(frame, geopandas.GeoDataFrame):
        raise InputError(f"{path} holds a table without shapes. Give a map, or choose a --layer.")
    return frame


def read_layer(path: Path, data: str | bytes, layer: str | None, reading: Reading) -> Any:
    """One layer of a GDAL data source; `path` is how messages name it."""
    with refusing(path, "a map"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        options = {"layer": _layer(path, data, layer), "on_invalid": "fix"}
        if isinstance(data, str) and data.lower().endswith((".shp", ".dbf")):
            frame = _read_shapefile(data, options, reading)
        else:
            frame = pyogrio.read_dataframe(data, **options)
    said = [str(warning.message) for warning in caught if warning.category is RuntimeWarning]
    reading.notes.extend(
        f"{path}: {' '.join(text.split())}" for text in list(dict.fromkeys(said))[:3]
    )
    return frame


def _layer(path: Path, data: str | bytes, wanted: str | None) -> str | None:
    if wanted is None and isinstance(data, bytes) and b'"Topology"' not in data:
        return None  # GeoJSON has one layer, and listing it would parse it all
    layers = dict(pyogrio.list_layers(data).tolist())
    if wanted is not None:
        return find_column(wanted, layers, str(path), "layer")
    areas = [name for name, kind in layers.items() if "Polygon" in str(kind) or kind == "Unknown"]
    return _only(areas or [name for name, kind in layers.items() if kind] or list(layers), path)


def _only(names: list[str], path: Path) -> str:
    if not names:
        raise InputError(f"{path} holds no map. Give a shapefile, GeoPackage or GeoJSON file.")
    if len(names) > 1:
        layers = listing(list(map(repr, names)), 12)
        raise InputError(f"{path} holds the layers {layers}. Choose one with --layer.")
    return names[0]


def _read_shapefile(data: str, options: dict[str, Any], reading: Reading) -> Any:
    """GDAL takes a shapefile without a .cpg for Latin-1, although most now hold UTF-8."""
    frame = pyogrio.read_dataframe(data, encoding=reading.encoding, **options)
    if reading.encoding is None:
        for name in frame.select_dtypes(["object", "string"]):
            frame[name] = _without_mojibake(frame[name])
        frame.columns = _without_mojibake(frame.columns.to_series())
    return frame


def _without_mojibake(texts: Any) -> Any:
    """Accented text is practically never valid UTF-8 by chance."""
    odd = {text for text in texts.tolist() if isinstance(text, str) and not text.isascii()}
    try:
        mended = {text: text.encode("latin-1").decode() for text in odd}
    except UnicodeError:
        return texts
    return texts.map(lambda text: mended.get(text, text)) if mended else texts


def _require_sidecars(name: str, beside: list[str], source: str) -> None:
    present = {other.casefold() for other in beside}
    for suffix, content in _SIDECARS.items():
        if (sidecar := name[: -len(".shp")] + suffix).casefold() not in present:
            raise InputError(
                f"{source} lacks {sidecar}, which holds the shapefile's {content}. "
                "Keep its .shp, .shx, .dbf and .prj files together."
            )


def _read_archive(path: Path, layer: str | None, reading: Reading) -> Any:
    members = [name for name in archive_members(path) if not PurePosixPath(name).match("._*")]
    maps = [name for name in members if name.lower().endswith(_IN_ARCHIVES)]
    stems = {PurePosixPath(name).stem: name for name in maps}
    choices = stems if len(stems) == len(maps) else {name: name for name in maps}
    if layer is not None and (len(maps) > 1 or same_name(layer, choices)):
        member, layer = choices[find_column(layer, choices, str(path), "layer")], None
    else:
        member = choices[_only(list(choices), path)]
    if member.lower().endswith(".shp"):
        _require_sidecars(member, members, str(path))
    return read_layer(path, f"/vsizip/{{{os.path.abspath(path)}}}/{member}", layer, reading)


def _read_json_map(path: Path, layer: str | None, reading: Reading) -> Any:
    text = read_text(path, reading)
    require_shallow(text, str(path))
    try:
        return read_layer(path, text.lstrip().encode(), layer, reading)
    except InputError:
        parse_json(text, str(path))  # names the line, if the syntax is at fault
        raise
