"""Where units that are neighbours barely touch on the map, or touch only by a further piece."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely

from evenpart.arrays import Flags, Floats, Ints
from evenpart.data.pairs import rows_of
from evenpart.data.piece_graph import Hairlines, PieceGraph
from evenpart.geo.borders import Lengths, find_borders
from evenpart.geo.polygons import Pieces, split

# A hairline border is shorter than both: a share of a unit's width, and some metres.
_HAIRLINE_SHARE, _HAIRLINE_METRES = 1e-3, 1.0
_SNAP_CHOICES = 3  # powers of ten; each costs a pass over the units concerned
# Of its unit's largest piece: a smaller one is a speck that nobody would call an exclave.
_SPECK = 0.01


class BorderRule(NamedTuple):
    """What makes two shapes of one map neighbours."""

    lengths: Lengths
    snap: float
    corners: bool
    metric: bool  # whether the shapes are in metres
    width: float  # of a typical unit

    def hairline_limits(self, shapes: Any) -> Floats:
        """A border is a hairline if it is shorter than the limits of both its shapes."""
        limits = _HAIRLINE_SHARE * np.minimum(np.sqrt(shapely.area(shapes)), self.width)
        return np.minimum(limits, _HAIRLINE_METRES if self.metric else math.inf)

    def borders(self, shapes: Any) -> tuple[Ints, Floats]:
        limits = self.hairline_limits(shapes) if self.snap else None
        return find_borders(shapes, self.lengths, self.snap, self.corners, limits)

    def borders_among(self, shapes: Any, rows: Ints) -> tuple[Ints, Floats]:
        pairs, length = self.borders(shapes[rows])
        return rows[pairs], length


def piece_graph(shapes: Any, pairs: Ints, length: Floats, rule: BorderRule) -> PieceGraph | None:
    """None if the graph of units, with these borders, tells the whole truth."""
    n, pieces = len(shapes), split(shapes)
    snap = _removing_snaps(shapes, pairs, length, rule)
    if len(pieces.owner) == n and not snap.any():
        return None
    edges, row, seams = _between_pieces(pieces, n, pairs, snap > 0, rule)
    thin = snap[row] > 0
    area = shapely.area(pieces.shapes)
    exclave = (np.bincount(edges.ravel(), minlength=len(area)) > 0) & (np.arange(len(area)) >= n)
    return PieceGraph(
        pieces.owner,
        exclave & (area >= _SPECK * area[pieces.owner]),
        np.concatenate([edges[~thin], seams]),
        Hairlines(edges[thin], length[row[thin]], snap[row[thin]], rule.metric),
    )


def _removing_snaps(shapes: Any, pairs: Ints, length: Floats, rule: BorderRule) -> Floats:
    """For each hairline border a snapping distance that removes it, and 0 for other borders."""
    snap, limits = np.zeros(len(pairs)), rule.hairline_limits(shapes)
    thin = np.flatnonzero((length < limits[pairs].min(axis=1)) & (pairs[:, 0] != pairs[:, 1]))
    if rule.corners or not len(thin):  # where a point is enough, so is a hairline
        return snap
    finest = limits.max() / 10 ** (_SNAP_CHOICES - 1)
    snap[thin] = 10 ** np.ceil(np.log10(np.maximum(length[thin], max(finest, rule.snap))))
    for distance in np.unique(snap[thin]).tolist():
        # Snapping may instead show that the two run along each other across a narrow gap.
        tried = np.flatnonzero(snap == distance)
        left = rule._replace(snap=distance).borders_among(shapes, np.unique(pairs[tried]))[0]
        snap[tried[rows_of(pairs[tried], left) >= 0]] = 0
    return snap


def _between_pieces(
    pieces: Pieces, n: int, pairs: Ints, thin: Flags, rule: BorderRule
) -> tuple[Ints, Ints, Ints]:
    """The pieces that meet at the borders, each one's row in `pairs`, and seams within units."""
    several = np.bincount(pieces.owner, minlength=n) > 1
    unsure = several[pairs[:, 0]] | several[pairs[:, 1]]
    plain = np.flatnonzero(~unsure)
    if not unsure.any():
        return pairs, plain, pairs[:0]
    concerned = np.flatnonzero(np.isin(pieces.owner, pairs[unsure]))
    found, length = rule.borders_among(pieces.shapes, concerned)
    one, other = pieces.owner[found].T
    row = rows_of(pieces.owner[found], pairs)
    # Pieces that barely touch do not count, unless that is all the border their units have.
    limits = rule.hairline_limits(pieces.shapes)[found].min(axis=1)
    firm = (length >= limits) | rule.corners
    has_firm = np.isin(row, row[firm])
    kept = (row >= 0) & (one != other) & unsure[row] & (firm | thin[row] | ~has_firm)
    # A border that only the pieces' contacts together make is put down to the largest.
    plain = np.setdiff1d(np.arange(len(pairs)), row[kept])
    edges = np.concatenate([pairs[plain], found[kept]])
    return edges, np.concatenate([plain, row[kept]]), found[one == other]
