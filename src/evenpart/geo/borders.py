"""Which shapes border each other, and for how long.

Three passes, each over what the one before left open: segments that two outlines share exactly
(nearly all, in a clean map), segments that run along each other, and shapes that overlap.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from evenpart.geo.polygons import Segments, line_segments, segments_of
from evenpart.model.arrays import Flags, Floats, Ints

# Distances below this share of the largest coordinate are rounding noise.
_NOISE = 1e-12
_ONLY_POINTS_IN_COMMON = "F***0****"  # in the notation DE-9IM
_QUERIES_AT_ONCE = 50_000
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], np.uint64)

Lengths = Callable[[Floats, Floats], Floats]


class _Contacts(NamedTuple):
    """Stretches of border; one pair of shapes may have many."""

    pair: Ints  # lower row * n + higher row
    length: Floats
    exact: Flags  # a border even without snapping


def find_borders(
    shapes: Any, lengths: Lengths, snap: float, corners: bool, hairline: Floats | None = None
) -> tuple[Ints, Floats]:
    """The (m, 2) pairs of neighbours and their borders' lengths.

    Outlines within `snap` of each other count as one. With `corners`, a point is enough.
    Snapping also shrinks to a point a border that is shorter than both shapes' `hairline`.
    """
    n = len(shapes)
    noise = noise_in(shapes)
    reach = max(snap, noise)
    segments = segments_of(shapes)
    one, other = _twins(segments)
    pair = _pair(segments.owner[one], segments.owner[other], n)
    shared = lengths(segments.start[one], segments.end[one])
    loose = np.ones(len(segments.owner), bool)
    loose[one] = loose[other] = False
    contacts = [_Contacts(pair, shared, np.ones(len(pair), bool))]
    contacts += _alongside(segments.rows(loose), n, lengths, reach, noise)
    pair, length, exact = map(np.concatenate, zip(*contacts, strict=True))
    pairs, place = np.unique(pair, return_inverse=True)
    total = np.bincount(place, length, len(pairs))
    # Shapes that meet at a corner run along each other for up to twice the reach.
    real = np.bincount(place, exact, len(pairs)) > 0
    if hairline is not None and not corners:
        drawn = np.bincount(place, length * exact, len(pairs))
        real &= drawn >= np.minimum(hairline[pairs // n], hairline[pairs % n])
    real |= total > 2 * reach
    more, more_total = _overlaps(shapes, pairs[real], lengths, reach, corners)
    pairs = np.concatenate([pairs[real], more])
    return np.column_stack([pairs // n, pairs % n]), np.concatenate([total[real], more_total])


def noise_in(shapes: Any) -> float:
    """The distance below which points of these shapes cannot be told apart."""
    return _NOISE * float(np.abs(shapely.total_bounds(shapes)).max())


def _pair(one: Ints, other: Ints, n: int) -> Ints:
    return np.minimum(one, other) * n + np.maximum(one, other)


def _twins(segments: Segments) -> tuple[Ints, Ints]:
    """Segments that occur exactly twice, once in each direction."""
    key = _point_hash(segments.start) + _point_hash(segments.end)
    order = np.argsort(key)
    same = np.concatenate([[False], np.diff(key[order]) == 0, [False]])
    first = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
    one, other = order[first], order[first + 1]
    start, end = (points.view(np.complex128).ravel() for points in segments[1:])
    opposite = (start[one] == end[other]) & (end[one] == start[other])
    return one[opposite], other[opposite]


def _point_hash(points: Floats) -> Any:
    """Equal for equal points. A collision only leaves segments to the next pass."""
    mixed = np.zeros(len(points), np.uint64)
    for bits, mixer in zip(points.view(np.uint64).T, _MIXERS, strict=True):
        mixed ^= bits ^ (bits >> np.uint64(32))
        mixed *= mixer
        mixed ^= mixed >> np.uint64(29)
    return mixed


def _close_boxes(low: Floats, high: Floats, reach: float) -> Iterator[tuple[Ints, Ints]]:
    """Each pair of boxes within reach of each other, once, in batches that bound memory."""
    diagonals = shapely.linestrings(np.stack([low - reach / 2, high + reach / 2], axis=1))
    tree = shapely.STRtree(diagonals)
    for first in range(0, len(diagonals), _QUERIES_AT_ONCE):
        one, other = tree.query(diagonals[first : first + _QUERIES_AT_ONCE])
        ordered = one + first < other
        yield one[ordered] + first, other[ordered]


def _alongside(
    segments: Segments, n: int, lengths: Lengths, reach: float, noise: float
) -> Iterator[_Contacts]:
    """The stretches over which segments of two shapes face each other within reach."""
    owner, start, end = segments
    size = np.hypot(*(end - start).T)
    heading = (end - start) / size[:, None]
    for one, other in _close_boxes(np.minimum(start, end), np.maximum(start, end), reach):
        facing = (owner[one] != owner[other]) & (_dot(heading[one], heading[other]) < 0)
        one, other = one[facing], other[facing]
        longer = size[one] >= size[other]
        base, side = np.where(longer, one, other), np.where(longer, other, one)
        low, high, gap = _shadow(start[base], heading[base], size[base], end[side], start[side])
        kept = (high - low > 2 * noise) & (gap <= reach)
        base, side = base[kept], side[kept]
        ends = (start[base] + heading[base] * along[kept, None] for along in (low, high))
        yield _Contacts(_pair(owner[base], owner[side], n), lengths(*ends), gap[kept] <= noise)


def _dot(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 0] + one[:, 1] * other[:, 1]


def _shadow(
    origin: Floats, heading: Floats, size: Floats, near: Floats, far: Floats
) -> tuple[Floats, Floats, Floats]:
    """From where to where near..far lies beside a base segment, and the widest gap there."""
    normal = heading[:, ::-1] * (-1, 1)
    near, far = near - origin, far - origin
    first, last = _dot(near, heading), _dot(far, heading)
    low, high = np.maximum(first, 0), np.minimum(last, size)
    offset = _dot(near, normal)
    with np.errstate(all="ignore"):  # a perpendicular segment has no shadow, and is dropped
        slope = (_dot(far, normal) - offset) / (last - first)
        gaps = [np.abs(offset + slope * (along - first)) for along in (low, high)]
    return low, high, np.maximum(*gaps)


def _overlaps(
    shapes: Any, known: Ints, lengths: Lengths, reach: float, corners: bool
) -> tuple[Ints, Floats]:
    """Further neighbours: shapes that overlap, or whose border an overlapping shape has hidden."""
    n = len(shapes)
    present = np.flatnonzero(~shapely.is_empty(shapes))
    boxes = shapely.bounds(shapes[present])
    pairs, totals = [], []
    shapely.prepare(shapes)
    for one, other in _close_boxes(boxes[:, :2], boxes[:, 2:], reach):
        pair = _pair(present[one], present[other], n)
        pair = pair[~np.isin(pair, known, assume_unique=True)]
        left, right = shapes[pair // n], shapes[pair % n]
        meet = shapely.intersects(left, right)
        overlap = meet.copy()
        overlap[meet] = ~shapely.relate_pattern(left[meet], right[meet], _ONLY_POINTS_IN_COMMON)
        total = np.zeros(len(pair))
        total[overlap] = _extent(shapely.intersection(left[overlap], right[overlap]), lengths)
        if corners:
            meet[~meet] = shapely.dwithin(left[~meet], right[~meet], reach)
        kept = meet if corners else total > 2 * reach
        pairs.append(pair[kept])
        totals.append(total[kept])
    shapely.destroy_prepared(shapes)
    return np.concatenate(pairs), np.concatenate(totals)


def _extent(common: Any, lengths: Lengths) -> Floats:
    """The border within each intersection. Half an area's outline is the length of a sliver."""
    areas, lines = (
        np.bincount(owner, lengths(start, end), len(common))
        for owner, start, end in (segments_of(common), line_segments(common))
    )
    return areas / 2 + lines
