"""Finding the units at the points that another file gives, such as schools or depots."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from geopandas import GeoSeries

from evenpart.arrays import Floats, Ints
from evenpart.data.draft import Draft
from evenpart.data.faults import NameOf
from evenpart.data.graph import Graph
from evenpart.data.positions import locate, off_earth
from evenpart.errors import InputError
from evenpart.geo.overlay import OUTSIDE, in_crs_of, nearest_units
from evenpart.readers.point_tables import add_axes
from evenpart.readers.sheets.decimal_marks import mark_decimals
from evenpart.readers.text import Reading
from evenpart.text.wording import listing

_DEGREES = 4326


def unit_shapes(graph: Graph) -> Any:
    """A GeoSeries of the units' polygons, lines or points. None if they have no place."""
    if graph.geometry is not None:
        return graph.geometry
    if graph.frame is not None:
        return graph.frame.geometry
    with suppress(InputError):
        if (points := table_points(graph.columns, graph.source, graph.name_of)) is not None:
            return points
    return None if graph.coordinates is None else GeoSeries(shapely.points(graph.coordinates))


def without_blanks(shapes: Any) -> Any:
    return shapes[~(shapes.isna() | shapes.is_empty)]


def table_points(
    columns: Mapping[str, Any], source: str, name_of: NameOf, reading: Reading | None = None
) -> Any:
    """A GeoSeries of the points that a table's columns give, or None if no columns do.

    `reading` is for columns whose decimal mark is not yet settled.
    """
    draft = Draft(source, (), dict(columns))
    if reading is not None:
        mark_decimals(draft.columns, source, reading, point_is_usual=True)
    add_axes(draft, required=False)
    if (found := locate(draft.columns, source, name_of)) is None:
        return None
    axes, points = found
    return GeoSeries(shapely.points(points), crs=_DEGREES if axes.degrees else None)


def nearest(units: Any, points: Any) -> tuple[Ints, Floats]:
    """`nearest_units` for two GeoSeries. Plain x and y are the map's own, or else degrees."""
    box = units.total_bounds.reshape(2, 2)
    in_degrees = units.crs is not None and units.crs.is_geographic and not off_earth(box).any()
    found, away = nearest_units(units.to_numpy(), in_crs_of(points, units), in_degrees)
    if points.crs is None and units.crs is not None and not in_degrees and (away > 1).all():
        return nearest(units, points.set_crs(_DEGREES))
    return found, away


def units_at(
    graph: Graph,
    points: Any,
    names: Sequence[object],
    source: str,
    notes: list[str],
    remedy: str,
    clip: bool = False,
) -> Ints:
    """The unit under each point, or else the nearest. A point far from the map is refused.

    With `clip`, one beyond the map is OUTSIDE. `names` are for the points, in messages.
    """
    units = unit_shapes(graph)
    found, away = nearest(units, points)
    beyond = away > (0 if clip and graph.geometry is not None else 1)
    if beyond.all() or (beyond.any() and not clip):
        first = int(beyond.argmax())
        raise _too_far(graph, units, points.iloc[[first]], f"{source}: {names[first]}", remedy)
    if graph.geometry is not None and len(off := np.flatnonzero((away > 0) & ~beyond)):
        shown = listing(off, show=lambda at: f"{names[at]} ({graph.name_of(found[at])})")
        notes.append(
            f"{source}: no unit of {graph.source} lies under {shown}, so the nearest is taken."
        )
    return np.where(beyond, OUTSIDE, found)


def _too_far(graph: Graph, units: Any, point: Any, title: str, remedy: str) -> InputError:
    place = shapely.get_coordinates(point.to_numpy())
    if not len(place) or not np.isfinite(place).all():
        return InputError(f"{title} has no position. Give it one, or remove its row.")
    swapped = GeoSeries(shapely.points(place[:, ::-1]), crs=point.crs)
    if nearest(units, swapped)[1][0] <= 1:
        remedy = "Its two coordinates seem to be swapped."
    elif point.crs is None or units.crs is None:
        remedy = f"Check that both files have the same coordinate system. {remedy}"
    x, y = place[0]
    west, south, east, north = units.total_bounds
    return InputError(
        f"{title} lies at ({x:.7g}, {y:.7g}), off {graph.source}, which runs from "
        f"({west:.7g}, {south:.7g}) to ({east:.7g}, {north:.7g}). {remedy}"
    )
