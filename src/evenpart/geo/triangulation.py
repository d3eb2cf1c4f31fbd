"""Neighbours among points: a Delaunay triangulation without its long outer edges.

Edges are peeled off from the outside, so that none spans a bay or runs past a row of points.
Those of a minimum spanning tree stay, so the graph is connected.
"""

from itertools import product

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree, QhullError

from evenpart.arrays import Flags, Floats, Ints, simple_edges
from evenpart.data.positions import on_earth

# An outer edge is long if it is this many times the spacing of points, nearby and in general,
_LONG = 3.0
# or if it only passes by a point, which sees it under an angle of more than 120 degrees.
_BLUNT_COSINE = -0.5
_NEARBY = 3  # the spacing at a point is the distance to this nearest other
_SAME, _STRAIGHT = 1e-10, 1e-7  # of the extent: points that coincide, or lie on one line
_MOST_PAIRS = 64  # between the points of two places


def neighbours_of(points: Floats) -> tuple[Ints, int]:
    """Pairs of neighbours, with loops and repeats, and the number of distinct places."""
    scaled = (points - points.mean(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    cells = np.ascontiguousarray(np.rint(scaled / _SAME)).view(np.complex128).ravel()
    _, first, place = np.unique(cells, return_index=True, return_inverse=True)
    return _between_units(_between_places(scaled[first]), place), len(first)


def conformal_plane(degrees: Floats) -> Floats:
    """A stereographic projection. It keeps circles, and so the triangulation of the globe."""
    globe = on_earth(degrees)
    globe /= np.linalg.norm(globe, axis=1, keepdims=True)
    # The point opposite the centre goes to infinity, so no unit should lie near it.
    centres = np.array([globe.mean(axis=0), *product((-1.0, 0.1, 1.0), repeat=3)])
    centres /= np.linalg.norm(centres, axis=1, keepdims=True).clip(min=1e-300)
    centres = centres[np.linalg.norm(centres, axis=1) > 0.5]
    centre = max(centres, key=lambda centre: (globe @ centre).min())
    across = np.linalg.svd(centre[None])[2][1:]
    return globe @ across.T / (1 + globe @ centre)[:, None]


def _between_places(points: Floats) -> Ints:
    centred = points - points.mean(axis=0)
    along, across = (centred @ np.linalg.eigh(centred.T @ centred)[1]).T[::-1]
    if np.ptp(across) > _STRAIGHT:
        try:
            return _peeled(Delaunay(points))
        except QhullError:  # too nearly straight after all
            pass
    order = np.argsort(along)
    return np.column_stack([order[:-1], order[1:]])


def _peeled(mesh: Delaunay) -> Ints:
    points, corners = mesh.points, mesh.simplices
    # Side i of a triangle lies opposite corner i, as does its neighbour i.
    tails, heads = np.roll(corners, 1, axis=1), np.roll(corners, 2, axis=1)
    edges, side = simple_edges(len(points), np.column_stack([tails.ravel(), heads.ravel()]))
    side = side.reshape(-1, 3)
    length = np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T)
    tree = minimum_spanning_tree(csr_array((length, edges.T), shape=(len(points),) * 2)).tocoo()
    keys = edges.astype(np.int64) @ (len(points), 1)
    needed = np.isin(keys, np.sort(np.column_stack([tree.row, tree.col])) @ (len(points), 1))
    long = length > _LONG * _spacing(points, tree.data)[edges].max(axis=1)
    facing, left, right = (np.roll(length[side], turn, axis=1) for turn in range(3))
    blunt = left**2 + right**2 - facing**2 < 2 * _BLUNT_COSINE * left * right
    gone = _reached_from_outside(mesh.neighbors, (long[side] | blunt) & ~needed[side])
    kept = np.ones(len(edges), bool)
    kept[side[gone]] = False
    return np.concatenate([edges[kept], _strays(points, np.unique(corners))])


def _spacing(points: Floats, tree_lengths: Floats) -> Floats:
    """The general spacing keeps a map of tight clusters from being peeled down to a tree."""
    nearby = KDTree(points).query(points, [min(_NEARBY + 1, len(points))])[0][:, 0]
    lengths = np.sort(tree_lengths)
    general = lengths[np.searchsorted(np.cumsum(lengths), lengths.sum() / 2)]
    return np.maximum(nearby, general)


def _reached_from_outside(beyond: Ints, weak: Flags) -> Flags:
    """The weak sides that are outer ones, or become so as triangles are opened."""
    outside = np.zeros(len(beyond) + 1, bool)
    outside[-1] = True  # -1 stands for no triangle
    front = np.arange(len(beyond))
    while len(front := front[~outside[front] & (weak[front] & outside[beyond[front]]).any(axis=1)]):
        outside[front] = True
        front = np.unique(beyond[front])
        front = front[front >= 0]
    return weak & outside[beyond]


def _strays(points: Floats, used: Ints) -> Ints:
    """Qhull leaves out a point that is all but on top of another: it joins the nearest."""
    stray = np.setdiff1d(np.arange(len(points)), used)
    nearest = KDTree(points[used]).query(points[stray])[1] if len(stray) else stray
    return np.column_stack([stray, used[nearest]])


def _between_units(edges: Ints, place: Ints) -> Ints:
    """Units at one place are neighbours, and each has the place's neighbours.

    So any of them may go to any part that comes near. Crowds get only enough edges for that.
    """
    size, members = np.bincount(place), np.argsort(place, kind="stable")
    start, shared = np.cumsum(size) - size, np.flatnonzero(size > 1)
    one, other = np.concatenate([edges, np.column_stack([shared, shared])]).T
    complete = size[one] * size[other] <= _MOST_PAIRS
    count = np.where(complete, size[one] * size[other], np.maximum(size[one], size[other]))
    turn = np.arange(count.sum()) - np.repeat(np.cumsum(count) - count, count)
    one, other, complete = (np.repeat(values, count) for values in (one, other, complete))
    tail = np.where(complete, turn // size[other], (turn + 1) % size[one])
    return np.column_stack([members[start[one] + tail], members[start[other] + turn % size[other]]])
