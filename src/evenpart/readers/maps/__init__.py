"""Map files as GeoDataFrames."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas

from evenpart.data.ids import GEOJSON_ID, GEOPACKAGE_FID, own_id_column
from evenpart.errors import InputError
from evenpart.geo.gdal import COMPANIONS
from evenpart.geo.lines import are_lines
from evenpart.readers.files import suffix_of
from evenpart.readers.formats import is_kml
from evenpart.readers.keys import same_name
from evenpart.readers.maps.gdal_layers import only_layer, only_line_layer, read_layer
from evenpart.readers.maps.geoparquet import read_geoparquet
from evenpart.readers.maps.json_maps import read_json_map
from evenpart.readers.maps.kml import read_kml
from evenpart.readers.text import Reading, as_text, read_text
from evenpart.readers.zips import archive_members, by_short_name, maps_among, read_member


def read_map(path: Path, layer: str | None, reading: Reading, id: str | None = None) -> Any:
    """If `id` asks for the features' own numbers, they become the index."""
    suffix = path.suffix.lower()
    if suffix in (".parquet", ".geoparquet"):
        return read_geoparquet(path, reading, id)
    if suffix in (".zip", ".kmz"):
        frame = _read_archive(path, layer, reading)
    elif suffix in COMPANIONS:
        frame = read_layer(path, None, layer, reading)
    elif is_kml(text := read_text(path, reading)) or suffix_of(path) == ".kml":
        frame = read_kml([text], path, layer, reading)
    else:
        frame = read_json_map(text, path, layer, reading)
    if not isinstance(frame, geopandas.GeoDataFrame):
        raise InputError(f"{path} holds a table without shapes. Give a map, or choose a --layer.")
    return _indexed(frame, id)


def _indexed(frame: Any, id: str | None) -> Any:
    """The frame comes indexed by feature number, and keeps that index only if `id` asks for it."""
    if str(id).casefold() not in ("id", "fid"):
        return frame.reset_index(drop=True)
    column = same_name(id, frame.columns)
    if column is None:
        return frame.rename_axis(id)
    for kind in (GEOJSON_ID, GEOPACKAGE_FID):
        if column == own_id_column(frame, kind) and frame[column].tolist() == frame.index.tolist():
            frame.attrs[kind] = id
            return frame.drop(columns=column).rename_axis(id)
    return frame.reset_index(drop=True)


def _read_archive(path: Path, layer: str | None, reading: Reading) -> Any:
    def text_of(member: str) -> str:
        return as_text(read_member(path, member), str(path), reading)

    def map_in(member: str, layer: str | None, reading: Reading) -> Any:
        if member.lower().endswith("json"):
            return read_json_map(text_of(member), path, layer, reading)
        return read_layer(path, member, layer, reading)

    if not (members := archive_members(path)):
        raise InputError(f"{path} holds no map: the archive is empty. Export it again.")
    maps = maps_among(members)
    if maps and all(name.lower().endswith(".kml") for name in maps):  # the pieces of one document
        return read_kml(map(text_of, maps), path, layer, reading)
    choices = by_short_name(maps)
    if layer is not None and (len(maps) > 1 or same_name(layer, choices)):
        return map_in(choices[only_layer(list(choices), path, layer)], None, reading)
    if reading.wants_lines and len(maps) > 1:
        aside = replace(reading, notes=[])
        frames = {name: map_in(member, None, aside) for name, member in choices.items()}
        if lines := [name for name, frame in frames.items() if _holds_lines(frame)]:
            return map_in(choices[only_line_layer(lines, len(maps), path, reading)], None, reading)
    return map_in(choices[only_layer(list(choices), path)], layer, reading)


def _holds_lines(frame: Any) -> bool:
    return isinstance(frame, geopandas.GeoDataFrame) and are_lines(frame.geometry.to_numpy())
