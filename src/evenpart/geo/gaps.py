"""The gaps between the separate pieces of a map."""

from collections.abc import Callable
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from evenpart.arrays import Flags, Indices, Ints, simple_edges
from evenpart.geo.lines import inner_points, usual_size
from evenpart.geo.triangulation import neighbours_of

# A gap below this share of a typical unit's width is probably a flaw in the drawing.
_NEAR_MISS = 0.01
_MOST_PROBED = 500
# Of a unit's width: how far its outline may be off in the search for the nearest.
_BLUR = 0.002
_DETOURS = 12  # nearby units that are tried, where a barrier stands before the nearest


class Gap(NamedTuple):
    distance: float
    island: int
    shore: int


def shortest_links(shapes: Any, piece: Indices) -> list[Gap]:
    """The shortest links that join all pieces that have a shape (Borůvka's algorithm)."""
    present = np.flatnonzero(~shapely.is_empty(shapes))
    group = piece[present]
    joined = DisjointSet(np.unique(group).tolist())
    outlines = _simplified(shapes[present])
    links = []
    while joined.n_subsets > 1:
        for _, island, shore in _nearest_of_each(outlines, group):
            if joined.merge(int(group[island]), int(group[shore])):
                one, other = present[[island, shore]].tolist()
                links.append(Gap(_distance(shapes[one], shapes[other]), one, other))
        labels, place = np.unique(group, return_inverse=True)
        group = np.array([joined[label] for label in labels.tolist()])[place]
    return links


def open_links(
    shapes: Any, piece: Indices, shortest: list[Gap], blocked: Callable[[Ints], Flags]
) -> list[Gap]:
    """The `shortest` links that are not blocked, and short ones in place of the others."""
    closed = blocked(np.array([gap[1:] for gap in shortest], np.int64).reshape(-1, 2))
    if not closed.any():
        return shortest
    links = list(compress(shortest, ~closed))
    joined = DisjointSet(np.unique(piece).tolist())
    for gap in links:
        joined.merge(int(piece[gap.island]), int(piece[gap.shore]))
    group = np.array([joined[label] for label in piece.tolist()])
    pairs = _nearby_pairs(shapes)
    pairs = pairs[group[pairs[:, 0]] != group[pairs[:, 1]]]
    pairs = pairs[~blocked(pairs)]
    for gap in sorted(map(Gap, _distance(*shapes[pairs].T).tolist(), *pairs.T.tolist())):
        if joined.merge(int(piece[gap.island]), int(piece[gap.shore])):
            links.append(gap)
    return links


def _nearby_pairs(shapes: Any) -> Ints:
    present = np.flatnonzero(~shapely.is_empty(shapes))
    points = inner_points(shapes[present])
    nearest = KDTree(points).query(points, min(_DETOURS + 1, len(points)))[1]
    askers = np.arange(len(points)).repeat(nearest.shape[1])
    pairs = np.concatenate([neighbours_of(points)[0], np.column_stack([askers, nearest.ravel()])])
    return present[simple_edges(len(points), pairs)[0]]


def _simplified(shapes: Any) -> Any:
    """The distance between two shapes costs the product of their numbers of corners."""
    return shapely.simplify(shapes, _BLUR * np.sqrt(shapely.area(shapes)))


def _distance(one: Any, other: Any) -> Any:
    shapely.prepare(one)  # only `shortest_line` profits from that, not `distance`
    return shapely.length(shapely.shortest_line(one, other))


def _nearest_of_each(shapes: Any, group: Indices) -> list[Gap]:
    """For each group but the largest, the narrowest gap to any other; narrowest first."""
    _, label, sizes = np.unique(group, return_inverse=True, return_counts=True)
    on_island = label != sizes.argmax()
    islands = np.flatnonzero(on_island)
    searches = [(islands, np.flatnonzero(~on_island))]
    # Any two groups differ in some bit of their labels, so these searches meet every pair.
    for bit in range((len(sizes) - 1).bit_length()):
        odd = (label[islands] >> bit) & 1 == 1
        searches += [(islands[odd], islands[~odd]), (islands[~odd], islands[odd])]
    distance, shore = np.full(len(shapes), np.inf), np.zeros(len(shapes), np.int64)
    for askers, targets in searches:
        if len(askers) and len(targets):
            (asker, target), apart = shapely.STRtree(shapes[targets]).query_nearest(
                shapes[askers], return_distance=True, all_matches=False
            )
            closer = apart < distance[askers[asker]]
            improved = askers[asker[closer]]
            distance[improved], shore[improved] = apart[closer], targets[target[closer]]
    return _narrowest(distance[islands], islands, shore[islands], label)


def near_misses(shapes: Any, piece: Indices) -> list[Gap]:
    """For pieces that all but touch another, the narrowest gap. Probes the smallest pieces."""
    present = np.flatnonzero(~shapely.is_empty(shapes))
    sizes = np.bincount(piece[present], minlength=piece.max() + 1)
    islands = present[piece[present] != sizes.argmax()]
    probed = islands[np.argsort(sizes[piece[islands]], kind="stable")[:_MOST_PROBED]]
    reach = _NEAR_MISS * usual_size(shapes)
    surroundings = shapely.box(
        *(shapely.bounds(shapes[probed]) + reach * np.array([-1, -1, 1, 1])).T
    )
    asker, shore = shapely.STRtree(shapes).query(surroundings)
    foreign = piece[probed[asker]] != piece[shore]
    island, shore = probed[asker[foreign]], shore[foreign]
    shapely.prepare(shapes[probed])
    close = shapely.dwithin(shapes[island], shapes[shore], reach)
    island, shore = island[close], shore[close]
    return _narrowest(_distance(shapes[island], shapes[shore]), island, shore, piece)


def _narrowest(distance: Any, island: Ints, shore: Ints, group: Any) -> list[Gap]:
    order = np.argsort(distance, kind="stable")
    best = order[np.sort(np.unique(group[island[order]], return_index=True)[1])]
    return list(map(Gap, distance[best].tolist(), island[best].tolist(), shore[best].tolist()))
