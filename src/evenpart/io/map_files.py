"""Map files as GeoDataFrames."""

import os
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import geopandas
import pyogrio

from evenpart.errors import InputError
from evenpart.io.files import archive_members, refusing
from evenpart.io.json_text import parse_json
from evenpart.io.keys import same_name
from evenpart.io.text import Reading, read_text
from evenpart.model.wording import find_column, listing

_IN_ARCHIVES = (".shp", ".gpkg", ".geojson", ".fgb")
_SIGNATURES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite", ".fgb": b"fgb"}
_MOST_WARNINGS = 3
_SIDECARS = {".shx": "index", ".dbf": "columns"}


def read_map(path: Path, layer: str | None, reading: Reading, id: str | None = None) -> Any:
    """If `id` asks for the features' own ids, which are no column, they become the index."""
    suffix = path.suffix.lower()
    if suffix in (".parquet", ".geoparquet"):
        with refusing(path, "GeoParquet"):
            return geopandas.read_parquet(path)
    if suffix == ".zip":
        data, layer = _in_archive(path, layer)
        frame = _read_layer(path, data, layer, reading)
    elif suffix in _SIGNATURES:
        _require_signature(path, _SIGNATURES[suffix])
        if suffix == ".shp":
            _require_sidecars(path.name, os.listdir(path.parent), str(path))
            _require_whole_shapefile(path)
        with _gdal_path(path) as data:
            frame = _read_layer(path, data, layer, reading)
    else:
        frame = _read_json_map(path, layer, reading)
    if not isinstance(frame, geopandas.GeoDataFrame):
        raise InputError(f"{path} holds a table without shapes. Give a map, or choose a --layer.")
    if str(id).casefold() in ("id", "fid") and not same_name(id, frame.columns):
        return frame.rename_axis(id)
    return frame.reset_index(drop=True)


def read_dbf(path: Path, reading: Reading) -> Any:
    with _gdal_path(path) as data:
        return _read_layer(path, data, None, reading)


@contextmanager
def _gdal_path(path: Path) -> Iterator[str]:
    """Pyogrio takes `!` and `;` in a path for URL syntax, so such files are read from a copy."""
    absolute = os.path.abspath(path)
    if not set("!;") & set(absolute):
        yield absolute
        return
    with TemporaryDirectory() as folder:
        with refusing(path, "a map"):
            for file in path.parent.iterdir():
                if file.stem == path.stem and file.is_file():
                    shutil.copyfile(file, Path(folder, f"map{file.suffix}"))
        yield os.path.join(folder, f"map{path.suffix}")


def _read_layer(path: Path, data: str | bytes, layer: str | None, reading: Reading) -> Any:
    """One layer of a GDAL data source, indexed by feature id; `path` is how messages name it."""
    with refusing(path, "a map"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        options: dict[str, Any] = {"on_invalid": "fix", "fid_as_index": True}
        if isinstance(data, bytes) and b'"Topology"' not in data and layer is None:
            options["DATE_AS_STRING"] = "YES"  # text stays as it was written
        else:
            options["layer"] = _layer(path, data, layer)
        if isinstance(data, str) and data.lower().endswith((".shp", ".dbf")):
            frame = _read_shapefile(data, options, reading)
        else:
            frame = pyogrio.read_dataframe(data, **options)
    said = [str(warning.message) for warning in caught if warning.category is RuntimeWarning]
    for text in list(dict.fromkeys(said))[:_MOST_WARNINGS]:
        reading.notes.append(f"{path}: {' '.join(text.split())}")
    return frame


def _require_signature(path: Path, signature: bytes) -> None:
    """GDAL goes by content, and some contents that it accepts only point to data elsewhere."""
    with refusing(path, "a map"), path.open("rb") as file:
        if file.read(len(signature)) != signature:
            raise InputError(f"{path} is not a {path.suffix} file inside. Export it again.")


def _require_whole_shapefile(path: Path) -> None:
    """GDAL would give the lost shapes as null. The header holds the length in 16-bit words."""
    with path.open("rb") as file:
        announced = 2 * int.from_bytes(file.read(28)[24:], "big")
    if (size := path.stat().st_size) < announced:
        raise InputError(
            f"{path} is cut short: it has {size:,} of {announced:,} bytes. Copy it again."
        )


def _layer(path: Path, data: str | bytes, wanted: str | None) -> str:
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


def _in_archive(path: Path, layer: str | None) -> tuple[str, str | None]:
    """The GDAL path of the map in a zip archive, and the layer that is still to be chosen."""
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
    return f"/vsizip/{{{os.path.abspath(path)}}}/{member}", layer


def _read_json_map(path: Path, layer: str | None, reading: Reading) -> Any:
    text = read_text(path, reading)
    _require_features(parse_json(text, str(path), _without_coordinates), path)
    return _read_layer(path, text.lstrip().encode(), layer, reading)


def _without_coordinates(record: dict[str, Any]) -> dict[str, Any]:
    record.pop("coordinates", None)  # nearly all of the memory
    return record


def _require_features(document: Any, path: Path) -> None:
    """GDAL skips what is not labelled as a feature without a word, and its weight with it."""
    kind = document.get("type") if isinstance(document, dict) else None
    features = document.get("features") if kind == "FeatureCollection" else []
    if kind not in ("FeatureCollection", "Feature", "Topology") or not isinstance(features, list):
        raise InputError(f"{path} is not GeoJSON: it has no FeatureCollection. Export it again.")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict) or feature.get("type") != "Feature":
            raise InputError(f'{path}: feature {number} lacks "type": "Feature". Add exactly that.')
