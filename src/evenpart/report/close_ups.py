"""Which corners of a map, such as its cities, hold parts that are too small to see."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from evenpart.report.marks import Label, Scene, Window

_LETTERS = "ABCD"
_MOST_PARTS = 200  # with more, small parts are everywhere
_FEWEST_PARTS = 4  # fewer are served well by leader lines
# As shares of the size of the view that is enlarged:
_SMALL = 1 / 110  # the room in a part
_NEAR = 1 / 16  # small parts that share a close-up
_WIDEST = 1 / 4  # a close-up that is wider would show little more


@dataclass(frozen=True)
class CloseUp:
    letter: str
    within: str  # the letter of the close-up that it enlarges, or "" for the whole map
    window: Window


def close_ups(scene: Scene) -> list[CloseUp]:
    """The most crowded first, and then those within them."""
    found: list[CloseUp] = []
    waiting = [("", scene.labels, scene.size)] if len(scene.labels) <= _MOST_PARTS else []
    while waiting:
        within, labels, size = waiting.pop(0)
        for crowd in _crowds(scene, labels, size):
            left, bottom, right, top = window = _window(scene, crowd)
            width = max(right - left, (top - bottom) * scene.stretch)
            if width <= _WIDEST * size and len(found) < len(_LETTERS):
                letter = _LETTERS[len(found)]
                found.append(CloseUp(letter, within, window))
                waiting.append((letter, crowd, 1.5 * width))  # it gets less paper than the whole
    return found


def _crowds(scene: Scene, labels: list[Label], size: float) -> Iterator[list[Label]]:
    small = [label for label in labels if 0 < label.room < _SMALL * size]
    if len(small) >= _FEWEST_PARTS:
        spots = [(label.x, label.y * scene.stretch) for label in small]
        crowd_of = connected_components(cdist(spots, spots) <= _NEAR * size)[1]
        counts = np.bincount(crowd_of)
        for crowd in np.argsort(-counts, kind="stable")[: (counts >= _FEWEST_PARTS).sum()]:
            yield [small[at] for at in np.flatnonzero(crowd_of == crowd)]


def _window(scene: Scene, crowd: list[Label]) -> Window:
    """Round the parts, less any long tails."""
    factors, pieces = np.array([1, scene.stretch]), shapely.get_parts(scene.ground)
    spots = np.array([(label.x, label.y) for label in crowd])
    reach = 3 * np.array([[label.room] for label in crowd]) / factors
    held = shapely.intersects(pieces, shapely.multipoints(spots))
    low, high = shapely.total_bounds(pieces[held]).reshape(2, 2)
    low, high = (
        np.fmax(low, (spots - reach).min(axis=0)),
        np.fmin(high, (spots + reach).max(axis=0)),
    )
    pad = 0.06 * ((high - low) * factors).max() / factors
    (left, bottom), (right, top) = (low - pad).tolist(), (high + pad).tolist()
    return left, bottom, right, top
