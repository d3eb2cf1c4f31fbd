"""Where labels go in a drawing of a given size, so that none hides another or its own part.

A label stands on its part if it fits there. If not, it is called out: it stands as near as it can,
on blank paper if there is any, and a line leads to the part.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from evenpart.arrays import Floats, Ints
from evenpart.report.marks import Label, Scene, Window

_MANY = 200  # with more labels, none is called out, or they would hide the drawing
# The share of a label's width and height that must lie on its part.
_FIT = np.array([0.85, 0.8])
_OVERHANG = np.array([0.45, 1.5])  # a long name may jut out of a part that shows above and below it
# The rest is in label heights.
_GAP = 0.12  # between labels
_LEADERS = np.array([0.6, 1.0, 1.5, 2.1, 2.8, 3.6, 4.6, 5.8, 7.2, 9.0])  # the lengths to try
_ON_A_PART = 2.5  # a leader may be this much longer to reach blank paper
_CROSSING = 3.0  # or to keep clear of a label or a leader
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_WAYS = np.c_[np.cos(_ANGLES), np.sin(_ANGLES)]


@dataclass(frozen=True)
class Spot:
    """Where a label stands."""

    middle: list[float]  # in the data's coordinates
    called_out: bool


def place_labels(
    scene: Scene, labels: Sequence[Label], sizes: Floats, window: Window, scale: float
) -> dict[int, Spot]:
    """Each part's spot, if one is left for it.

    `sizes` holds each label's width and height, and `scale` the length of one unit of the x axis,
    both in pixels or both in points.
    """
    if not labels:
        return {}
    factors = np.array([scale, scale * scene.stretch])
    anchors = np.array([(label.x, label.y) for label in labels]) * factors
    rooms = np.array([(label.room_across, label.room) for label in labels]) * scale
    many = len(labels) > _MANY
    if many and scene.marks.outlines is None:
        sizes = 2 * sizes  # leaves a network showing between its labels
    placement = _Placement(anchors, sizes, np.reshape(window, (2, 2)) * factors)
    roomiest = np.argsort(-rooms[:, 1], kind="stable")
    for at in roomiest[(rooms >= _FIT * placement.halves)[roomiest].all(axis=1)].tolist():
        placement.settle(at)
    may_jut = (rooms >= _OVERHANG * placement.halves).all(axis=1) & ~placement.placed & (not many)
    for at in roomiest[may_jut[roomiest]].tolist():
        if placement.anchors_under(at, anchors[at, None])[0] == 1:
            placement.settle(at)
    left_over = np.flatnonzero(~placement.placed)
    if len(left_over) and not many:
        # The middle of a crowd goes first, while there are still ways out of it.
        apart = np.linalg.norm(anchors[left_over, None] - anchors[left_over], axis=2)
        crowding = (1 / (apart + placement.height)).sum(axis=1)
        for at in left_over[np.argsort(-crowding, kind="stable")]:
            spots, lengths = placement.options(at)
            on_a_part = shapely.contains_xy(scene.ground, *(spots / factors).T)
            placement.call_out(at, spots, lengths + _ON_A_PART * on_a_part)
    return {
        labels[at].part: Spot((placement.middles[at] / factors).tolist(), at in left_over)
        for at in np.flatnonzero(placement.placed).tolist()
    }


class _Placement:
    """The labels that have been placed so far."""

    def __init__(self, anchors: Floats, sizes: Floats, corners: Floats) -> None:
        self.anchors, self.corners, self.height = anchors, corners, float(sizes[:, 1].max())
        self.halves = sizes / 2
        self.middles = anchors.copy()
        self.placed = np.zeros(len(anchors), bool)

    def settle(self, at: int) -> None:
        self.placed[at] = self._is_free(at, self.anchors[at, None])[0]

    def anchors_under(self, at: int, spots: Floats) -> Ints:
        return _meet(spots, self.anchors, self.halves[at] + 2 * _GAP * self.height).sum(axis=1)

    def options(self, at: int) -> tuple[Floats, Floats]:
        """The free spots round an anchor, and their leaders' lengths. No anchor is covered."""
        # A wide label's middle lies further out, so that its near end is at the leader's length.
        ends = np.clip(2 * _WAYS[:, :1], -1, 1) * (max(0, self.halves[at, 0] - self.height / 2), 0)
        steps = (_LEADERS[:, None, None] + 0.5) * self.height * _WAYS + ends
        spots, lengths = self.anchors[at] + steps.reshape(-1, 2), _LEADERS.repeat(len(_WAYS))
        free = self._is_free(at, spots) & (self.anchors_under(at, spots) == 0)
        return spots[free], lengths[free]

    def call_out(self, at: int, spots: Floats, costs: Floats) -> None:
        if len(spots) == 0:
            return
        taken = shapely.STRtree(
            self._figures(self.anchors[self.placed], self.middles[self.placed], self.placed)
        )
        figures = self._figures(np.broadcast_to(self.anchors[at], spots.shape), spots, at)
        crossings = np.bincount(
            taken.query(figures, "intersects")[0] % len(spots), minlength=len(spots)
        )
        self.middles[at] = spots[(costs + _CROSSING * crossings).argmin()]
        self.placed[at] = True

    def _figures(self, anchors: Floats, middles: Floats, which: int | np.ndarray) -> np.ndarray:
        """The boxes of labels, then their leaders."""
        boxes = shapely.box(*(middles - self.halves[which]).T, *(middles + self.halves[which]).T)
        return np.concatenate([boxes, shapely.linestrings(np.stack([anchors, middles], axis=1))])

    def _is_free(self, at: int, spots: Floats) -> np.ndarray:
        """Whether the label would be in the drawing, and clear of the others."""
        half, (low, high) = self.halves[at], self.corners
        inside = ((spots - half >= low) & (spots + half <= high)).all(axis=1)
        reach = self.halves[self.placed] + half + _GAP * self.height
        return inside & ~_meet(spots, self.middles[self.placed], reach).any(axis=1)


def _meet(these: Floats, those: Floats, reach: Floats) -> np.ndarray:
    """For each pair of points, whether they are within reach along both axes."""
    near = np.abs(these[:, None] - those) < reach
    return near[:, :, 0] & near[:, :, 1]
