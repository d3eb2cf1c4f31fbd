"""Points as units: from the columns of a table, or from a layer of points."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas
import shapely
from geopandas import GeoDataFrame, GeoSeries

from evenpart.arrays import Floats
from evenpart.data.columns import Axes
from evenpart.data.draft import Draft
from evenpart.data.faults import refuse_any
from evenpart.data.floats import read_floats
from evenpart.data.positions import locate, off_earth, require_on_earth
from evenpart.data.weights import is_missing
from evenpart.errors import InputError
from evenpart.geo.map_dimensions import MapDimensions
from evenpart.geo.ruler import Ruler
from evenpart.text.numerals import is_numeral
from evenpart.text.wording import counted

_POINTS = (shapely.GeometryType.POINT, shapely.GeometryType.MULTIPOINT)
_FAR_DEGREES = 3.0  # from longitude and latitude 0
# Postal codes and telephone numbers, and what has more digits than a float keeps.
_CODE = re.compile(r"^\s*(0\d|\+\d+\s*$|'|-?\d{16,}\s*$)", re.MULTILINE)
_FRACTION = re.compile(r"[.,](\d{1,2}|\d{4,})\b")
_EXACT_FLOATS = 2**53


def is_point_layer(draft: Draft) -> bool:
    shapes = draft.frame.geometry.to_numpy()
    drawn = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    return bool(drawn.any() and np.isin(shapely.get_type_id(shapes[drawn]), _POINTS).all())


def connect_layer(draft: Draft) -> None:
    """Make neighbours of the points of a map."""
    geometry = draft.frame.geometry
    boxes = shapely.bounds(geometry.to_numpy())
    unplaced = ~np.isfinite(boxes).all(axis=1)
    remedy = "Give each a point, or remove its row."
    refuse_any(unplaced, f"{draft.source} has no point", draft.names(), remedy)
    points = shapely.get_coordinates(shapely.centroid(geometry.to_numpy()))
    degrees = geometry.crs is not None and geometry.crs.is_geographic
    if degrees:
        angles = np.degrees(points * geometry.crs.axis_info[0].unit_conversion_factor)
        if degrees := off_earth(angles).any(axis=1).mean() <= 0.5:
            require_on_earth(angles, draft.source, draft.names())
        elif doubt := Ruler(geometry).doubt:  # as GeoJSON without a CRS does
            draft.notes.append(f"{draft.source} {doubt}. They are taken as plain x and y.")
    draft.dimensions = MapDimensions(geometry, draft.source)
    draft.coordinates = _in_one_piece(points) if degrees else points
    origin = " at the middles of their shapes" if draft.as_points else ""
    _connect(draft, angles if degrees else points, degrees, origin)


def connect_table(draft: Draft) -> None:
    """Make neighbours of the rows of a table, by their positions."""
    found = locate(draft.columns, draft.source, draft.names())
    if found is None:
        raise InputError(
            f"{draft.source} is a table, which does not say what borders what. Give an edge list "
            "or a GAL file with --edges, give a map and add this table with --join, or place its "
            "units with columns called lon and lat, or x and y."
        )
    axes, points = found
    _make_map(draft, axes, points)
    _connect(draft, points, axes.degrees, f" at columns {axes.x!r} and {axes.y!r}")


def map_table(draft: Draft) -> None:
    """Let a table with listed edges be written as a map, if it places every unit."""
    with suppress(InputError):  # nothing needs the positions yet
        if found := locate(draft.columns, draft.source, draft.names()):
            _make_map(draft, *found)
            draft.listed_table = True


def _connect(draft: Draft, points: Floats, degrees: bool, origin: str) -> None:
    from evenpart.geo.triangulation import conformal_plane, neighbours_of

    draft.edges, places = neighbours_of(conformal_plane(points) if degrees else points)
    draft.notes.append(
        f"The units of {draft.source} are points{origin}. They are neighbours by a Delaunay "
        "triangulation without its long outer edges; --edges gives other neighbours."
    )
    if places < len(points):
        draft.notes.append(
            f"The {len(points):,} points lie at only {counted(places, 'place')}. Those at one "
            "place are neighbours, and may go to different parts."
        )
    if degrees:
        _note_null_island(draft, points)


def _note_null_island(draft: Draft, degrees: Floats) -> None:
    distance = np.hypot(*degrees.T)
    zero = distance == 0
    if zero.any() and not zero.all() and distance[~zero].min() > _FAR_DEGREES:
        draft.notes.append(
            f"{draft.source} has longitude and latitude 0 for "
            f"{draft.name_all(np.flatnonzero(zero))}, far from all others. Geocoders write that "
            "for an address they cannot find."
        )


def _in_one_piece(degrees: Floats) -> Floats:
    """For drawing, longitudes without a jump at the antimeridian or at Greenwich."""
    given = degrees[:, 0]
    turned = [given % 360, (given + 180) % 360 - 180]
    narrower = [longitude for longitude in turned if np.ptp(longitude) < 180 < np.ptp(given)]
    return np.column_stack([narrower[0], degrees[:, 1]]) if narrower else degrees


def _make_map(draft: Draft, axes: Axes, points: Floats) -> None:
    settled = {axes.x: points[:, 0], axes.y: points[:, 1]}
    if draft.id_column is not None:
        settled[draft.id_column] = typed_column(list(draft.ids), keep_text=True)
    columns = {
        name: settled[name] if name in settled else typed_column(values)
        for name, values in draft.columns.items()
    }
    name = "geometry"
    while name in columns:
        name += "_"
    columns[name] = GeoSeries(shapely.points(points), crs=4326 if axes.degrees else None)
    draft.frame = GeoDataFrame(columns, geometry=name)
    draft.coordinates = _in_one_piece(points) if axes.degrees else points


def typed_column(values: Any, keep_text: bool = False) -> Any:
    """Numbers if all values are numbers, whole ones if they can be; blanks become nulls."""
    if isinstance(values, np.ndarray):
        return values
    present = [None if is_missing(value) else value for value in values]
    kinds = set(map(type, present)) - {type(None)}
    if str in kinds and not keep_text and kinds <= {str, int, float, Decimal}:
        numbers = _numbers(values, [value for value in present if isinstance(value, str)])
        if numbers is not None:
            return numbers
    if len(kinds) > 1 and kinds != {int, float}:  # no map format has mixed columns
        present = [None if value is None else str(value) for value in present]
    column = pandas.Series(present)
    if kinds in ({int}, {bool}) and column.hasnans:
        return pandas.array(present)  # keeps the type in spite of the nulls
    return column.array


def _numbers(values: Any, texts: list[str]) -> Any:
    lines = "\n".join(texts)
    if not is_numeral(texts[0]) or _CODE.search(lines):
        return None
    try:
        numbers = read_floats(values, str)
    except InputError:  # in doubt about the decimal mark, the text says most
        return None
    known = numbers[np.isfinite(numbers)]
    if len(known) < sum(not is_missing(value) for value in values):
        return None
    if _FRACTION.search(lines) or (known % 1).any() or (np.abs(known) > _EXACT_FLOATS).any():
        return numbers
    return (
        numbers.astype(np.int64) if len(known) == len(numbers) else pandas.array(numbers, "Int64")
    )
