"""Positions for a graph that came without any.

Pivot MDS (Brandes and Pich) gives the outline, and stress majorization over a sparse set of pairs
(Ortmann, Klimenta and Brandes) spreads the detail. Both are near linear in the size of the graph,
where NetworkX's layouts are quadratic.
"""

import math

import numpy as np
from scipy.sparse import csr_array, triu
from scipy.sparse.csgraph import dijkstra

from evenpart.arrays import Floats, Indices, Ints, components_of

_MOST_LAID_OUT = 200  # components; the rest, which are the smallest, become rings
_PAIR_BUDGET = 250_000  # vertices times pivots
_FEWEST_PIVOTS = 8
_MOST_PIVOTS = 300
_MOST_REFINED = 30_000  # vertices
_ROUNDS = 100
_THINNEST = 15  # length over width
_GAP = 2.0  # between components and turns, in edge lengths


def lay_out(n: int, edges: Indices) -> Floats:
    """Positions in which an edge is about 1 long. The same graph always gets the same ones."""
    count, component = components_of(n, edges)
    order = np.argsort(component, kind="stable")
    sizes = np.bincount(component)
    first = np.cumsum(sizes) - sizes
    ends = np.concatenate([edges, edges[:, ::-1]])
    links = csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(n, n))[order][:, order]
    points = _rings(sizes, first)
    for at in np.argsort(-sizes, kind="stable")[:_MOST_LAID_OUT]:
        if sizes[at] > 3:
            span = slice(first[at], first[at] + sizes[at])
            points[span] = _connected_layout(links[span, span], n)
    if count > 1:
        low, high = np.minimum.reduceat(points, first), np.maximum.reduceat(points, first)
        points += np.repeat(_shelve(high - low + _GAP) - low, sizes, axis=0)
    return points[np.argsort(order)]


def _rings(sizes: Ints, first: Ints) -> Floats:
    size = np.repeat(sizes, sizes)
    angle = 2 * np.pi * (np.arange(len(size)) - np.repeat(first, sizes)) / size
    return np.c_[np.cos(angle), np.sin(angle)] * (np.sqrt(size) / 3)[:, None]


def _shelve(boxes: Floats) -> Floats:
    """The lower left corner of each box, when they are set in rows with the tallest on top."""
    room = max(boxes[:, 0].max(), 1.2 * math.sqrt(boxes.prod(axis=1).sum()))
    order = np.argsort(-boxes[:, 1], kind="stable")
    corners, left, top, bottom = [], math.inf, 0.0, 0.0
    for width, height in boxes[order].tolist():
        if left + width > room:
            left, top, bottom = 0.0, bottom, bottom - height
        corners.append((left, top - height))
        left += width
    return np.array(corners)[np.argsort(order)]


def _connected_layout(links: csr_array, graph_size: int) -> Floats:
    n = links.shape[0]
    count = min(n, _MOST_PIVOTS, max(_FEWEST_PIVOTS, _PAIR_BUDGET // graph_size))
    pivots, distances = _far_apart(links, count)
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    strengths, axes = np.linalg.eigh(centred @ centred.T)
    points = (centred.T @ axes[:, [-1, -2]]) / np.maximum(strengths[[-1, -2]], 1e-9) ** 0.25
    points *= distances[0].max() / np.ptp(points[:, 0])
    if graph_size <= _MOST_REFINED:
        # Twins, such as the leaves of a star, start on one spot and must be told apart.
        points += np.random.default_rng(0).normal(0, 0.2, points.shape)
        points = _relax(points, *_pairs(links, pivots, distances))
    return _coiled(points)


def _coiled(points: Floats) -> Floats:
    """A long thin drawing, such as a path's, wound into a spiral so that it fills the page."""
    along, across = (points - points.min(axis=0)).T
    if along.max() < _THINNEST * (across.max() + 1):
        return points
    pitch = max(across.max() + _GAP, along.max() / 200)  # from one turn to the next
    radius = np.sqrt(pitch * along / np.pi + pitch**2)
    angle = 2 * np.pi * radius / pitch
    return np.c_[np.cos(angle), np.sin(angle)] * (radius + across - across.max() / 2)[:, None]


def _far_apart(links: csr_array, count: int) -> tuple[Ints, Floats]:
    """Pivots, each as far as can be from those before it, and their distances to every vertex."""
    pivots, distances = np.zeros(count, np.int64), np.empty((count, links.shape[0]))
    nearest = dijkstra(links, indices=0)
    for at in range(count):
        pivots[at] = nearest.argmax()
        distances[at] = dijkstra(links, indices=pivots[at])
        nearest = distances[0] if at == 0 else np.minimum(nearest, distances[at])
    return pivots, distances


def _pairs(links: csr_array, pivots: Ints, distances: Floats) -> tuple[Ints, Ints, Floats, Floats]:
    """Which vertex is pulled by which, to what distance and how hard."""
    n = links.shape[0]
    near = links
    if (np.diff(links.indptr).astype(np.int64) ** 2).sum() < 4 * _PAIR_BUDGET:
        two_steps = (links @ links).astype(bool).astype(float)
        near = 2 * two_steps - 2 * two_steps.multiply(links) + links
    near = triu(near, 1).tocoo()
    # A pivot stands in for the vertices nearest to it, except at close range.
    region = np.bincount(distances.argmin(axis=0), minlength=len(pivots))
    stands_for = np.minimum(region[:, None], np.maximum(distances / 2, 1) ** 2)
    moved = np.concatenate([near.row, near.col, np.tile(np.arange(n), len(pivots))])
    anchor = np.concatenate([near.col, near.row, np.repeat(pivots, n)])
    wanted = np.concatenate([near.data, near.data, distances.ravel()])
    share = np.concatenate([np.ones(2 * near.nnz), stands_for.ravel()])
    apart = wanted > 0
    return moved[apart], anchor[apart], wanted[apart], share[apart] / wanted[apart] ** 2


def _relax(points: Floats, moved: Ints, anchor: Ints, wanted: Floats, pull: Floats) -> Floats:
    spots = points[:, 0] + 1j * points[:, 1]
    total_pull = np.bincount(moved, pull)
    for _ in range(_ROUNDS):
        offset = spots[moved] - spots[anchor]
        force = pull * (wanted / np.maximum(np.abs(offset), 1e-9) - 1) * offset
        step = np.bincount(moved, force.real) + 1j * np.bincount(moved, force.imag)
        spots += 0.8 * step / total_pull  # a full step makes neighbours swap places for ever
    return np.c_[spots.real, spots.imag]
