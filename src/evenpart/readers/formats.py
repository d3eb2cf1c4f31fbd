"""Telling a file's format: by its extension, and by its content where that says too little."""

import re
from enum import StrEnum
from pathlib import Path

from evenpart.errors import InputError
from evenpart.readers.files import is_gzipped, refusing, suffix_of
from evenpart.readers.networks.pace import GRAPH_HEADER
from evenpart.readers.point_tables import names_positions
from evenpart.readers.text import Reading, read_text
from evenpart.readers.zips import WORKBOOKS, tables_in

TYPED = (".dbf", ".parquet")
UNSUPPORTED = (".xls", ".xlsb", ".ods", ".numbers")
# The first fields of a PL 94-171 file: between separators, or at fixed places.
CENSUS_PL = re.compile(r'\s*"?PL(?:ST|US) {0,2}("?[|,;\t]?"?)[A-Z]{2}\1\d{3}\1[0-9A-Z]{2}')


class Format(StrEnum):
    MAP = "a map"
    TABLE = "a table"
    JSON = "a JSON graph"
    GRAPHML = "a GraphML graph"
    METIS = "a METIS graph"
    PACE = "a PACE graph"
    GAL = "a GAL file"


_BINARY_MAPS = (".shp", ".zip", ".gpkg", ".geoparquet", ".fgb", ".kmz")
_EXTENSIONS = {
    Format.MAP: (*_BINARY_MAPS, ".geojson", ".topojson", ".esrijson", ".kml"),
    Format.TABLE: (".csv", ".tsv", ".tab", ".dbf", *WORKBOOKS, *UNSUPPORTED),
    Format.GRAPHML: (".graphml",),
    Format.METIS: (".graph", ".mgraph", ".metis"),
    Format.PACE: (".gr",),
    Format.GAL: (".gal",),
}
_NOT_TEXT = (*_BINARY_MAPS, ".tar", *WORKBOOKS, *TYPED)
_GEOJSON = re.compile(r'"type"\s*:\s*"(FeatureCollection|Feature|Topology)"')
_FEATURES_KEY = re.compile(r'"features"\s*:\s*\[')
_ESRI_FEATURES = re.compile(r'"attributes"\s*:\s*\{|"esri(Geometry|FieldType)')
_ESRI_ERROR = re.compile(r'\s*\{\s*"error"\s*:\s*\{\s*"code"')
_KML_ROOT = re.compile(r"<(\w+:)?kml[\s>]")
_METIS_HEADER = re.compile(r"(?:[ \t]*(?:%.*)?\n)*+[ \t]*\d+(?:[ \t]+\d+){1,3}[ \t]*(?:\n|$)")
_GRAPH_KEY = re.compile(r'"(adjacency|edges|links|assignment)"\s*:\s*[\[{]')
_NODES_KEY = re.compile(r'"(nodes|assignment)"\s*:\s*[\[{]')


def identify(path: Path, reading: Reading, *, may_be_any_table: bool) -> tuple[Format, str]:
    """The format, and the text of a graph. Readers of maps and tables open the file themselves.

    Text of no known format is a table if it `may_be_any_table`, or else if it has positions.
    """
    kind, opened_later = format_by_name(path), (Format.MAP, Format.TABLE)
    text = "" if kind in opened_later else read_text(path, reading)
    kind = kind or _format_by_content(path, text, may_be_any_table)
    return kind, "" if kind in opened_later else text


def format_by_name(path: Path) -> Format | None:
    """None if only the file's text can tell."""
    suffix = suffix_of(path)
    if path.is_dir():
        inside = sorted(path.glob("*.shp"))
        remedy = f"Give a file, such as {inside[0]}." if inside else "Give a file."
        raise InputError(f"{path} is a folder. {remedy}")
    if is_gzipped(path) and suffix in _NOT_TEXT:
        raise InputError(f"{path} is compressed, and only text is read from .gz. Unpack it.")
    if suffix == ".zip" and tables_in(path):
        return Format.TABLE
    if suffix in (".shx", ".prj", ".cpg"):
        raise InputError(f"{path} is one part of a shapefile. Give {path.with_suffix('.shp')}.")
    if suffix == ".parquet":
        return Format.MAP if b"geo" in parquet_metadata(path) else Format.TABLE
    return next((kind for kind, suffixes in _EXTENSIONS.items() if suffix in suffixes), None)


def parquet_metadata(path: Path) -> dict[bytes, bytes]:
    from pyarrow.parquet import read_schema

    with refusing(path, "Parquet"), path.open("rb") as file:
        return read_schema(file).metadata or {}


def is_json(path: Path, text: str) -> bool:
    return suffix_of(path) == ".json" or text.lstrip().startswith("{")


def is_geojson(text: str) -> bool:
    """Whether JSON text is a map: GeoJSON, TopoJSON, or what an ArcGIS server returns."""
    is_map = (
        _GEOJSON.search(text)
        or (_FEATURES_KEY.search(text) and _ESRI_FEATURES.search(text))
        or _ESRI_ERROR.match(text)
    )
    return bool(is_map) and not (_NODES_KEY.search(text) and _GRAPH_KEY.search(text))


def is_kml(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(_KML_ROOT.search(text))


def _format_by_content(path: Path, text: str, may_be_any_table: bool) -> Format:
    if is_json(path, text):
        return Format.MAP if is_geojson(text) else Format.JSON
    if text.lstrip().startswith("<") and "graphml" in text:
        return Format.GRAPHML
    if is_kml(text):
        return Format.MAP
    if may_be_any_table or CENSUS_PL.match(text):
        return Format.TABLE
    if GRAPH_HEADER.search(text):
        return Format.PACE
    if _METIS_HEADER.match(text):
        return Format.METIS
    if names_positions(text):
        return Format.TABLE
    raise InputError(
        f"The format of {path} is not known. Give a map (.shp, .zip, .geojson, .gpkg, .kml, "
        ".parquet), a graph (.json, .graphml, .graph, .gr, .gal), or a table (.csv, .tsv, .xlsx) "
        "with --edges."
    )
