"""The spot in each part that its label stands on or points to."""

import math

import numpy as np
import shapely

from evenpart.arrays import Floats, Indices, Ints
from evenpart.report.marks import Label, Network, Scene

_MOST_LABELS = 1_000
_LONGEST_TEXT = 28
_MOST_DOTS_AVOIDED = 300
_MOST_PINS_AVOIDED = 5  # in a part


def labels_of(
    scene: Scene, centres: Floats, numbers: Indices, names: list[str], pinned: Ints
) -> list[Label]:
    """`centres` and `numbers` are by unit. A number beyond the `names` gets no label.

    Labels keep clear of the `pinned` units, which have signs of their own.
    """
    if numbers.max() > _MOST_LABELS:
        return []
    marks, stretch = scene.marks, scene.stretch
    centres, grounds = centres * (1, stretch), {}
    if marks.outlines is not None:
        outlines = shapely.transform(marks.outlines, lambda xy: xy * (1, stretch))
        grounds = dict(zip(np.unique(scene.parts).tolist(), outlines, strict=True))
    avoids_dots = isinstance(marks, Network) and len(centres) <= _MOST_DOTS_AVOIDED
    known, labels = np.isfinite(centres[:, 0] + centres[:, 1]), []
    pinned = pinned[known[pinned]]
    for part in np.unique(numbers[numbers <= len(names)]).tolist():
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
        labels.append(Label(part, shortened(names[part - 1]), x, y / stretch, room, across))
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
