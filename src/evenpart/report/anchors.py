"""The spot in each part that its label stands on or points to."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from evenpart.arrays import Floats, Indices, Ints
from evenpart.report.marks import Areas, Network

_MOST_LABELS = 1_000
_LONGEST_TEXT = 28
_MOST_DOTS_AVOIDED = 300
_MOST_PINS_AVOIDED = 5  # in a part


@dataclass(frozen=True)
class Label:
    """Distances are in units of the x axis."""

    part: int
    text: str
    x: float
    y: float
    room: float  # to the nearest border of the part
    room_across: float  # to the nearest border due east or west


def labels_of(
    marks: Areas | Network,
    drawn: Indices,
    centres: Floats,
    numbers: Indices,
    stretch: float,
    name: Callable[[int], str],
    pinned: Ints,
) -> list[Label]:
    """`drawn` holds the parts that have an outline; `centres` and `numbers` are by unit.

    Labels keep clear of the `pinned` units, which have signs of their own.
    """
    if numbers.max() > _MOST_LABELS:
        return []
    centres, grounds = centres * (1, stretch), {}
    if marks.outlines is not None:
        outlines = shapely.transform(marks.outlines, lambda xy: xy * (1, stretch))
        grounds = dict(zip(drawn.tolist(), outlines, strict=True))
    avoids_dots = isinstance(marks, Network) and len(centres) <= _MOST_DOTS_AVOIDED
    known, labels = np.isfinite(centres[:, 0] + centres[:, 1]), []
    pinned = pinned[known[pinned]]
    for part in np.unique(numbers).tolist():
        own, pins = centres[known & (numbers == part)], centres[pinned[numbers[pinned] == part]]
        if part in grounds and grounds[part].area > 0:
            x, y, room, across = _roomiest(
                grounds[part], own if avoids_dots else own[:0], pins[:_MOST_PINS_AVOIDED]
            )
        elif len(own):
            taken = np.isin(np.flatnonzero(known & (numbers == part)), pinned)
            distances = np.linalg.norm(own - own.mean(axis=0), axis=1)
            x, y = own[np.lexsort((distances, taken))[0]].tolist()
            room = across = math.inf if marks.outlines is None else 0.0  # a label may be a dot
        else:
            continue
        labels.append(Label(part, shortened(name(part)), x, y / stretch, room, across))
    return labels


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def _roomiest(
    shape: shapely.Geometry, dots: Floats, pins: Floats
) -> tuple[float, float, float, float]:
    """The spot furthest from the border, dots and pins, and its `room` and `room_across`."""
    pieces = shapely.get_parts(shape)
    piece = pieces[shapely.area(pieces).argmax()]
    radius = shapely.maximum_inscribed_circle(piece)
    if len(pins) and (reach := radius.length):
        # A label is wide, so it stands above or below a pin, and not beside it.
        half = np.array([reach, reach / 1000])
        bars = shapely.box(*(pins - half).T, *(pins + half).T)
        radius = shapely.maximum_inscribed_circle(piece - shapely.union_all(bars))
    if len(dots):
        middle = shapely.get_point(radius, 0).buffer(radius.length) & piece
        specks = shapely.multipoints(dots).buffer(radius.length / 1000, quad_segs=1)
        radius = shapely.maximum_inscribed_circle(middle - specks)
    x, y = radius.coords[0]
    spot, (west, _, east, _) = shapely.Point(x, y), piece.bounds
    crossings = piece.boundary & shapely.LineString([(2 * west - east, y), (2 * east - west, y)])
    return x, y, spot.distance(piece.boundary), spot.distance(crossings)
