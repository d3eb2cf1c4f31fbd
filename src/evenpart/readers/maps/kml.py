"""The placemarks of KML documents as a GeoDataFrame.

GDAL is not used: of its two drivers one drops the data, and the other can follow links.
"""

import html
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from geopandas import GeoSeries

from evenpart.errors import InputError
from evenpart.readers.documents import parse_xml
from evenpart.readers.files import refusing
from evenpart.readers.maps.json_maps import feature_frame
from evenpart.readers.text import Reading
from evenpart.text.wording import counted, find_column, quoted

_Mark = tuple[Element, tuple[str, ...]]  # a placemark, and the names of the folders around it

_NUMBER_TYPES = dict.fromkeys(("int", "uint", "short", "ushort"), int) | {
    "float": float,
    "double": float,
}
# ArcGIS puts a feature's attributes in its description, as a table of two columns.
_TABLE_ROW = re.compile(r"<tr[^<>]*>\s*" + r"<t[dh][^<>]*>([^<]*)</t[dh]>\s*" * 2 + "</tr>", re.I)
_COMMA = re.compile(r" ?, ?")
_COLLECTIONS = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)


def read_kml(texts: Iterable[str], path: Path, layer: str | None, reading: Reading) -> Any:
    """A layer is a folder. Beside polygons, points and lines are taken for labels."""
    with refusing(path, "KML"):
        roots = [parse_xml(text, str(path)) for text in texts]
        marks = [mark for root in roots for mark in _placemarks(root, ())]
        has_links = any(root.find(".//{*}NetworkLink") is not None for root in roots)
        if not marks:
            only_links = "only links to other files, which are not followed"
            cause = only_links if has_links else "no placemarks"
            raise InputError(f"{path} holds {cause}. Export the shapes themselves.")
        if has_links and len(roots) == 1:
            reading.notes.append(f"{path} has links to other files, which are not followed.")
        if layer is not None:
            names = dict.fromkeys(name for _, folders in marks for name in folders)
            layer = find_column(layer, names, str(path), "layer")
            marks = [(mark, folders) for mark, folders in marks if layer in folders]
        shapes = GeoSeries([_shape(mark) for mark, _ in marks], crs=4326)
        dimensions = shapely.get_dimensions(shapes.to_numpy())
        takes_lines = reading.wants_lines and 1 in dimensions
        kept = (dimensions == (1 if takes_lines else dimensions.max())) | (dimensions < 0)
        if not kept.all():
            marked = counted(int((~kept).sum()), "placemark")
            kinds = "areas among lines" if takes_lines else "lines among larger shapes"
            reading.notes.append(f"{path}: left out {marked} of points or {kinds}.")
        marks = [mark for mark, keep in zip(marks, kept, strict=True) if keep]
        features = _features(marks, roots, path, reading.notes)
        return feature_frame(features, shapes[kept], path)


def _placemarks(parent: Element, folders: tuple[str, ...]) -> Iterator[_Mark]:
    for child in parent:
        tag = child.tag.rpartition("}")[2]
        if tag == "Placemark":
            yield child, folders
        elif tag in ("Document", "Folder"):
            name = _text(child.find("{*}name"))
            yield from _placemarks(child, (*folders, name) if name else folders)


def _features(
    marks: list[_Mark], roots: list[Element], path: Path, notes: list[str]
) -> list[dict[str, Any]]:
    fields = (field for root in roots for field in root.iterfind(".//{*}SimpleField"))
    declared = {field.get("name"): _NUMBER_TYPES.get(field.get("type", "")) for field in fields}
    records = [_data(mark, declared) for mark, _ in marks]
    if not any(records):
        records = [_described(mark) for mark, _ in marks]
        if any(records):
            notes.append(f"{path}: the columns are read from the table in each description.")
    own = {
        "Name": [_text(mark.find("{*}name")) for mark, _ in marks],
        "Description": [_text(mark.find("{*}description")) for mark, _ in marks],
    }
    folders = [names[-1] if names else None for _, names in marks]
    if len(distinct := dict.fromkeys(folders)) > 1:
        own["Folder"] = folders
        notes.append(
            f"{path}: the folders {quoted(distinct)} are read together. "
            "To read one, name it with --layer."
        )
    if any(_TABLE_ROW.search(text or "") for text in own["Description"]) and any(records):
        del own["Description"]  # it repeats the columns
    taken = {name.casefold() for name in set().union(*records)}
    own = {
        name: values for name, values in own.items() if any(values) and name.casefold() not in taken
    }
    return [
        {
            "properties": {name: values[at] for name, values in own.items()} | record,
            "id": mark.get("id"),
        }
        for at, ((mark, _), record) in enumerate(zip(marks, records, strict=True))
    ]


def _text(element: Element | None) -> str | None:
    return None if element is None else (element.text or "").strip() or None


def _data(mark: Element, declared: dict[str | None, Any]) -> dict[str, Any]:
    record: dict[str, Any] = {
        data.get("name", ""): _text(data.find("{*}value")) for data in mark.iterfind(".//{*}Data")
    }
    for data in mark.iterfind(".//{*}SimpleData"):
        name, text = data.get("name", ""), _text(data)
        record[name] = text
        if text and (number := declared.get(name)):
            with suppress(ValueError):  # it is refused, with its id, if it is used as a weight
                record[name] = number(text)
    return record


def _described(mark: Element) -> dict[str, Any]:
    rows = _TABLE_ROW.findall(_text(mark.find("{*}description")) or "")
    cells = ([html.unescape(cell).strip() for cell in row] for row in rows)
    return {name: None if text in ("", "<Null>") else text for name, text in cells if name}


def _shape(mark: Element) -> Any:
    """The placemark's polygons, else its lines, else its points."""
    pieces = (
        list(filter(None, map(_polygon, mark.iterfind(".//{*}Polygon"))))
        or list(map(shapely.Polygon, _positions(mark, ".//{*}LinearRing")))
        or list(map(shapely.LineString, _positions(mark, ".//{*}LineString")))
        or [shapely.Point(points[0]) for points in _positions(mark, ".//{*}Point")]
    )
    if len(pieces) > 1:
        return _COLLECTIONS[shapely.get_dimensions(pieces[0])](pieces)
    return pieces[0] if pieces else None


def _polygon(element: Element) -> Any:
    outer = _positions(element, "{*}outerBoundaryIs/{*}LinearRing")
    holes = _positions(element, "{*}innerBoundaryIs/{*}LinearRing")
    return shapely.Polygon(outer[0], holes) if outer else None


def _positions(parent: Element, where: str) -> list[Any]:
    """Longitudes and latitudes, without heights, for each element that has any."""
    texts = (
        " ".join((each.text or "").split()) for each in parent.iterfind(where + "/{*}coordinates")
    )
    return [
        np.array([point.split(",")[:2] for point in _COMMA.sub(",", text).split()], float)
        for text in texts
        if text
    ]
