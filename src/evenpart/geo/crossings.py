"""Which pairs of units have a barrier between them."""

from typing import Any

import numpy as np
import shapely

from evenpart.arrays import Flags, Floats, Ints
from evenpart.geo.borders import noise_in
from evenpart.geo.lines import inner_points
from evenpart.geo.polygons import line_segments, segments_of, single_parts

# The shares of a border's length at which a way across is tried.
_GATES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
# In units of rounding noise: barriers are moved by this, so that no point lies exactly on one.
_NUDGE = np.array([81.9, 57.3])


class Crossings:
    """A way leads from inside a unit, through a gate in its border, to inside the other.

    Its straight legs may leave a bent unit and come back, so a line blocks it only if it is crossed
    an odd number of times. Between points, and for the outlines of areas, any crossing does.
    """

    def __init__(self, units: Any, barriers: Any) -> None:
        self._units, self._inner = units, inner_points(units)
        lines = shapely.union_all(single_parts(barriers, shapely.GeometryType.LINESTRING)[0])
        along = line_segments(shapely.get_parts(shapely.line_merge(lines)))
        self._line, start, end = along.followed_by(segments_of(barriers))
        paired = len(along.owner) if shapely.get_dimensions(units).max() > 0 else 0
        self._line[paired:] = np.arange(paired, len(start))
        nudge = _NUDGE * noise_in(units)
        ends, self._reach = np.stack([start, end], axis=1) + nudge, 2 * nudge.max()
        self._tree = shapely.STRtree(shapely.linestrings(ends))

    def __call__(self, pairs: Ints) -> Flags:
        """For each pair of units, whether every way between them is blocked."""
        near = self._near_a_barrier(pairs)
        gates, on_border = _gates(*self._units[pairs[near]].T)
        middles = self._inner[pairs[near].repeat(len(_GATES), axis=0)]
        legs = [shapely.linestrings(np.stack([middles[:, at], gates], axis=1)) for at in (0, 1)]
        way, segment = np.hstack([self._tree.query(each, "intersects") for each in legs])
        crossed, times = np.unique([way, self._line[segment]], axis=1, return_counts=True)
        shut = np.bincount(crossed[0, times % 2 == 1], minlength=len(gates)) > 0
        # A gate on the barrier itself is shut, even if the way to it goes round the barrier's end.
        covered = self._tree.query(shapely.points(gates), "dwithin", self._reach)[0]
        shut[covered[on_border[covered]]] = True
        blocked = np.zeros(len(pairs), bool)
        blocked[near] = shut.reshape(-1, len(_GATES)).all(axis=1)
        return blocked

    def _near_a_barrier(self, pairs: Ints) -> Ints:
        boxes = shapely.bounds(self._units)[pairs]
        diagonals = np.stack([boxes[:, :, :2].min(axis=1), boxes[:, :, 2:].max(axis=1)], axis=1)
        placed = np.flatnonzero(np.isfinite(diagonals).all(axis=(1, 2)))
        return placed[np.unique(self._tree.query(shapely.linestrings(diagonals[placed]))[0])]


def _gates(one: Any, other: Any) -> tuple[Floats, Flags]:
    """Each pair's gates, and whether they lie on a common border and not just between the two."""
    gaps = shapely.get_coordinates(shapely.shortest_line(one, other)).reshape(-1, 2, 2)
    gates = gaps.mean(axis=1, keepdims=True).repeat(len(_GATES), axis=1)
    common = shapely.intersection(one, other)
    border = line_segments(common).followed_by(segments_of(common))
    owner, start, end = border.rows(np.argsort(border.owner, kind="stable"))
    length = np.hypot(*(end - start).T)
    reached, total = np.cumsum(length), np.bincount(owner, length, len(common))
    pairs, first, count = np.unique(owner, return_index=True, return_counts=True)
    sought = (reached - length)[first, None] + total[pairs, None] * _GATES
    at = np.searchsorted(reached, sought).clip(first[:, None], (first + count - 1)[:, None])
    short = ((reached[at] - sought) / length[at]).clip(0, 1)
    gates[pairs] = end[at] - short[..., None] * (end[at] - start[at])
    return gates.reshape(-1, 2), (total > 0).repeat(len(_GATES))
