"""Which shapes border each other, and for how long.

Three passes, each over what the one before left open: segments that two outlines share exactly
(nearly all, in a clean map), segments that run along each other, and shapes that overlap. The
first two sweep the map from south to north, so that they hold only a band of it as segments.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from evenpart.arrays import Flags, Floats, Ints
from evenpart.data.chores import CHORE
from evenpart.geo.batches import batches
from evenpart.geo.polygons import Segments, line_segments, segments_of

# Distances below this share of the largest coordinate are rounding noise.
_NOISE = 1e-12
_ONLY_POINTS_IN_COMMON = "F***0****"  # in the notation DE-9IM
_QUERIES_AT_ONCE = 10_000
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
    contacts = map(_added_up, _swept(shapes, lengths, reach, noise))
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


def _bands(shapes: Any) -> Iterator[tuple[Segments, float]]:
    """All segments, in bands by their southern ends. Each has the y where the next starts."""
    south = np.nan_to_num(shapely.bounds(shapes)[:, 1], nan=np.inf)
    order = np.argsort(south, kind="stable")
    fronts = np.append(south[order], np.inf)
    waiting, done = segments_of(shapes[:0]), 0
    for batch in batches(shapes[order], "Finding borders"):
        rows, done = np.sort(order[batch]), done + len(batch)
        owner, start, end = segments_of(shapes[rows])
        segments = waiting.followed_by(Segments(rows[owner], start, end))
        inside = np.minimum(segments.start[:, 1], segments.end[:, 1]) < fronts[done]
        waiting = segments.rows(~inside)
        yield segments.rows(inside), fronts[done]


def _swept(shapes: Any, lengths: Lengths, reach: float, noise: float) -> Iterator[_Contacts]:
    """Where outlines share a segment or run along each other."""
    n, earlier = len(shapes), segments_of(shapes[:0])
    for band, front in _bands(shapes):
        one, other = _twins(band)
        pair = _pair(band.owner[one], band.owner[other], n)
        yield _Contacts(pair, lengths(band.start[one], band.end[one]), np.ones(len(pair), bool))
        alone = np.ones(len(band.owner), bool)
        alone[one] = alone[other] = False
        loose = earlier.followed_by(band.rows(alone))
        yield from _alongside(loose, len(earlier.owner), n, lengths, reach, noise)
        earlier = loose.rows(np.maximum(loose.start[:, 1], loose.end[:, 1]) + 2 * reach >= front)


def _added_up(contacts: _Contacts) -> _Contacts:
    """One exact stretch and one other for each pair, at most."""
    kinds, place = np.unique(2 * contacts.pair + contacts.exact, return_inverse=True)
    length: Any = np.bincount(place, contacts.length, len(kinds))
    return _Contacts(kinds // 2, length, kinds % 2 == 1)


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


def _close_boxes(
    low: Floats, high: Floats, reach: float, starts: Iterable[int]
) -> Iterator[tuple[Ints, Ints]]:
    """For the batch of boxes at each start, its pairs with earlier boxes that are within reach."""
    diagonals = shapely.linestrings(np.stack([low - reach / 2, high + reach / 2], axis=1))
    tree = shapely.STRtree(diagonals)
    for first in starts:
        other, one = tree.query(diagonals[first : first + _QUERIES_AT_ONCE])
        ordered = one < other + first
        yield one[ordered], other[ordered] + first


def _alongside(
    segments: Segments, old: int, n: int, lengths: Lengths, reach: float, noise: float
) -> Iterator[_Contacts]:
    """The stretches over which segments of two shapes face each other within reach.

    The first `old` segments have met each other already.
    """
    owner, start, end = segments
    size = np.hypot(*(end - start).T)
    heading = (end - start) / size[:, None]
    starts = range(old, len(owner), _QUERIES_AT_ONCE)
    for one, other in _close_boxes(np.minimum(start, end), np.maximum(start, end), reach, starts):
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
    known = np.append(known, n * n)  # sorted, and now with an end that no search passes
    starts = CHORE.through("Looking for overlaps", range(0, len(boxes), _QUERIES_AT_ONCE))
    for one, other in _close_boxes(boxes[:, :2], boxes[:, 2:], reach, starts):
        pair = _pair(present[one], present[other], n)
        pair = pair[known[np.searchsorted(known, pair)] != pair]
        left, right = shapes[pair // n], shapes[pair % n]
        shapely.prepare(left)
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
        shapely.destroy_prepared(left)
    return np.concatenate(pairs), np.concatenate(totals)


def _extent(common: Any, lengths: Lengths) -> Floats:
    """The border within each intersection. Half an area's outline is the length of a sliver."""
    areas, lines = (
        np.bincount(owner, lengths(start, end), len(common))
        for owner, start, end in (segments_of(common), line_segments(common))
    )
    return areas / 2 + lines
