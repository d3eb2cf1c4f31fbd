"""GeoJSON, TopoJSON and Esri JSON as GeoDataFrames.

GDAL reads only the shapes. It would force each property into one type, renumber ids of mixed
types, leave out a TopoJSON unit that has no shape, and fetch a CRS that is given as a link.
"""

import json
import re
from pathlib import Path
from typing import Any

import pandas
from geopandas import GeoDataFrame

from evenpart.data.columns import columns_of
from evenpart.data.ids import GEOJSON_ID
from evenpart.data.sizes import require_cells
from evenpart.errors import InputError
from evenpart.geo.gdal import admitted_json
from evenpart.readers.documents import parse_json, value_of
from evenpart.readers.keys import same_name
from evenpart.readers.maps import esri_json
from evenpart.readers.maps.esri_json import Record
from evenpart.readers.maps.gdal_layers import choose_layer, heeding_gdal
from evenpart.readers.maps.json_crs import with_declared_crs
from evenpart.readers.text import Reading
from evenpart.writers.names import free_name

_HARMLESS_POINTS, _POINTS_A_BYTE = 2**22, 10
_ID_KEY = re.compile(rb'"id"(?=\s*:)', re.IGNORECASE)


def read_json_map(text: str, path: Path, layer: str | None, reading: Reading) -> Any:
    """The map, indexed by its features' ids if they are whole numbers."""
    document = parse_json(text, str(path), _without_shape)
    with heeding_gdal(path, reading):
        if esri_json.is_esri(document):
            document = esri_json.feature_set(document, path, layer)
            features, shapes = esri_json.read_features(document, path)
        else:
            features = _features(document, path)
            if document["type"] == "Topology":
                features, shapes = _read_topology(document, path, layer, reading)
            else:
                _properties(features, path)  # before GDAL makes a field of each name
                shapes = _read_shapes(text, path, layer, reading)
        if esri_json.is_partial(document):
            reading.notes.append(
                f"{path} holds only the first {len(features):,} features: the server stopped at "
                "its limit (exceededTransferLimit). Download the whole layer to have the rest."
            )
        shapes = with_declared_crs(shapes, document, str(path), reading.notes)
        return feature_frame(features, shapes, path)


def _read_shapes(text: str, path: Path, layer: str | None, reading: Reading) -> Any:
    # Left with the ids, GDAL sorts the features of some files by them.
    with admitted_json(str(path), "GeoJSON", _ID_KEY.sub(b'"_"', text.lstrip().encode())) as data:
        name = None if layer is None else choose_layer(path, data, layer, reading)
        return data.read(layer=name, columns=[]).geometry


def _without_shape(record: Record) -> Record:
    if record.get("type") == "Feature" and "properties" in record:
        record.pop("geometry", None)  # nearly all of the memory
    return record


def _features(document: Any, path: Path) -> list[Record]:
    """GDAL skips what is not labelled as a feature without a word, and its weight with it."""
    kind = document.get("type") if isinstance(document, dict) else None
    features = document.get("features") if kind == "FeatureCollection" else []
    if kind not in esri_json.OTHER_TYPES or not isinstance(features, list):
        raise InputError(f"{path} is not GeoJSON: it has no FeatureCollection. Export it again.")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict) or feature.get("type") != "Feature":
            raise InputError(f'{path}: feature {number} lacks "type": "Feature". Add exactly that.')
    return [document] if kind == "Feature" else features


def _read_topology(
    document: Record, path: Path, layer: str | None, reading: Reading
) -> tuple[list[Record], Any]:
    """The units of one layer and their shapes, which find each other by a number."""
    units: list[Record] = []
    collections = {}
    objects = document["objects"]
    for name, member in objects.items() if isinstance(objects, dict) else enumerate(objects):
        first = len(units)
        for shape in member.get("geometries", [member]):
            own = shape.get("id")
            units.append({**shape, "id": None if own is None else str(own)})
            shape["properties"] = {"row": len(units) - 1}
        if "geometries" in member:
            collections[name] = range(first, len(units))
    text = json.dumps(document).encode()
    lengths = [len(arc) for arc in document.get("arcs") or []]
    if (points := _points_in(units, lengths)) > max(_HARMLESS_POINTS, len(text) * _POINTS_A_BYTE):
        raise InputError(
            f"{path} repeats its arcs until its shapes have {points:,} points, above the limit of "
            f"{_POINTS_A_BYTE} for each byte. Export it again."
        )
    with admitted_json(str(path), "TopoJSON", text) as data:
        name = choose_layer(path, data, layer, reading)
        found = data.read(layer=name)
    shapes = found.geometry.set_axis(found.get("row", []))
    rows = collections.get(name, shapes.index)
    return [units[row] for row in rows], shapes.reindex(rows)


def _points_in(member: Any, lengths: list[int]) -> int:
    """Of a TopoJSON shape, an arc's number, or a list of either."""
    if isinstance(member, dict):
        member = [value_of(member, key) for key in ("arcs", "geometries")]
    if isinstance(member, list):
        return sum(_points_in(each, lengths) for each in member)
    arc = max(member, ~member) if isinstance(member, int) else len(lengths)
    return lengths[arc] if arc < len(lengths) else 0


def feature_frame(features: list[Record], shapes: Any, path: Path) -> Any:
    """The frame of features with GeoJSON's `properties` and `id`."""
    properties = columns_of(_properties(features, path))
    columns = {name: _typed(values) for name, values in properties.items()}
    shape_name = free_name("geometry", columns) if "geometry" in columns else "geometry"
    columns[shape_name] = shapes.reset_index(drop=True)
    frame = GeoDataFrame(columns, index=pandas.RangeIndex(len(features)), geometry=shape_name)
    if len(shapes) != len(features):
        raise ValueError(f"{len(features):,} features gave {len(shapes):,} shapes")
    ids = [value_of(feature, "id") for feature in features]
    kinds = set(map(type, ids))
    if kinds - {type(None)}:
        is_taken = "id" in columns if kinds == {str} else same_name("id", columns)
        name = free_name("feature_id", columns) if is_taken else "id"
        frame[name], frame.attrs[GEOJSON_ID] = _typed(ids), name
    for numbers in (ids, properties.get("id", [])):
        if set(map(type, numbers)) == {int} and len(set(numbers)) == len(numbers):
            return frame.set_axis(numbers)
    return frame


def _properties(features: list[Record], path: Path) -> list[Record]:
    """Refused if they share too few names."""
    given = [value_of(feature, "properties") for feature in features]
    records = [each if isinstance(each, dict) else {} for each in given]
    require_cells(str(path), len(records), len(set().union(*records)), sum(map(len, records)))
    return records


def _typed(values: list[Any]) -> Any:
    """A column of the narrowest usual type that changes no value."""
    kinds = set(map(type, values))
    has_nulls = type(None) in kinds
    kinds.discard(type(None))
    largest = max((abs(value) for value in values if type(value) is int), default=0)
    dtype: str | None
    if kinds == {bool}:
        dtype = "boolean" if has_nulls else "bool"
    elif kinds == {int} and largest < 2**63:
        dtype = f"{'Int' if has_nulls else 'int'}{32 if largest < 2**31 else 64}"
    elif kinds in ({float}, {int, float}) and largest <= 2**53:
        dtype = "float64"
    else:
        dtype = None if kinds == {str} else "object"
    try:
        return pandas.Series(values, dtype=dtype)
    except UnicodeError:  # half of a character, which JSON can hold and Arrow cannot
        return pandas.Series(values, dtype="object")
