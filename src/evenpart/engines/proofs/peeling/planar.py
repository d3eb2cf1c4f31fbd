"""A drawing in the plane of all edges but a few."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from evenpart.arrays import Flags, Ints, components_of
from evenpart.engines.proofs.peeling.graph import ArcGraph
from evenpart.engines.proofs.peeling.workers import Work

Pairs = list[tuple[int, int]]
# The effort of a test of planarity, for each edge.
_TEST = 60
_EMBEDDING = 600.0  # and of finding the faces
_FIRST_PATCH, _PATCH_GROWTH = 50.0, 1.6  # vertices
_LONGEST_CHAIN = 60  # a vertex with more neighbours says nothing of the map
# A face with this many sides may hide a peninsula.
_PENINSULA = 7
# Looking for peninsulas may pass this many edges through the test of planarity.
_TESTED_EDGES = 200_000


def drawn_arcs(graph: ArcGraph, most_left_out: int) -> Work[Flags | None]:
    """The arcs of a connected planar subgraph, or None if too many edges are in the way."""
    n, arcs = len(graph.weights), np.flatnonzero(graph.tail < graph.head)
    drawn, left_out = np.ones(len(graph.tail), np.bool_), 0
    if len(arcs) - max(3 * n - 6, 1) > most_left_out:
        return None
    if not _crosses(graph, arcs):
        return drawn
    arcs = arcs[np.argsort(_irregularity(graph)[arcs], kind="stable")]
    yield 800.0 * len(arcs)
    for patch in _patches(graph, arcs):
        patch, planar = patch[drawn[patch]], 0
        yield 5000.0 + _TEST * len(patch)
        while _crosses(graph, patch):
            # The first edge that spoils the drawing closes a cycle, so the rest stays connected.
            planar = bisect_left(
                range(len(patch)), True, planar, key=partial(_spoils, graph, patch)
            )
            drawn[patch[planar]] = drawn[graph.reverse[patch[planar]]] = False
            patch, left_out = np.delete(patch, planar), left_out + 1
            if left_out > most_left_out:
                return None
            yield (5000.0 + _TEST * len(patch)) * len(patch).bit_length()
    # What was in an edge's way in a patch may have gone since.
    drawing = _drawing(_ends(graph, arcs[drawn[arcs]]))
    for arc in arcs[~drawn[arcs]]:
        if _add_if_planar(drawing, graph.tail[arc], graph.head[arc]):
            drawn[arc] = drawn[graph.reverse[arc]] = True
        yield _TEST * len(arcs) / 2
    return drawn


def _patches(graph: ArcGraph, arcs: Ints) -> Iterator[Ints]:
    """The arcs in ever larger patches, then all. Crossings are cheap to find in a small one."""
    n, rng = len(graph.weights), np.random.default_rng(0)
    links = csr_array((np.ones(len(graph.head)), graph.head, graph.start), (n, n))
    size = _FIRST_PATCH
    while size < n:
        middles = rng.choice(n, 1 + int(n / size), replace=False)
        patch = dijkstra(links, indices=middles, min_only=True, return_predecessors=True)[2]
        inner = arcs[patch[graph.tail[arcs]] == patch[graph.head[arcs]]]
        inner = inner[np.argsort(patch[graph.tail[inner]], kind="stable")]
        yield from np.split(inner, 1 + np.flatnonzero(np.diff(patch[graph.tail[inner]])))
        size *= _PATCH_GROWTH
    yield arcs


def _crosses(graph: ArcGraph, arcs: Ints) -> bool:
    ends = np.unique([graph.tail[arcs], graph.head[arcs]], return_inverse=True)[1]
    tail, head = ends.reshape(2, -1)
    return not _is_planar(_drawing(list(zip(tail.tolist(), head.tolist(), strict=True))))


def _spoils(graph: ArcGraph, arcs: Ints, last: int) -> bool:
    return _crosses(graph, arcs[: last + 1])


def faces_of(graph: ArcGraph, drawn: Flags) -> Work[list[list[int]]]:
    """The arcs around each face, in order. The largest face is made as large as can be."""
    arcs = np.flatnonzero(drawn)
    ends = _ends(graph, arcs)
    faces = _faces(ends, [])
    yield _EMBEDDING * len(ends)
    faces.sort(key=len, reverse=True)
    outer = set(faces[0])
    # A peninsula may have been drawn inside a face, where walks could round it again and again.
    large = [face for face in faces if len(face) >= _PENINSULA]
    inner = list(dict.fromkeys(v for face in large for v in face if v not in outer))
    outside, drawing = len(graph.weights), _drawing([(a, b) for a, b in ends if a < b])
    drawing.extend_from_edge_list([(outside, vertex) for vertex in outer])
    at_first = len(outer)
    for vertex in inner[: _TESTED_EDGES // len(ends)]:
        if _add_if_planar(drawing, outside, vertex):
            outer.add(vertex)
        yield _TEST * len(ends) / 4
    if len(outer) > at_first:
        faces = _faces(ends, [(outside, vertex) for vertex in sorted(outer)])
        yield _EMBEDDING * len(ends)
    arc_between = dict(zip(ends, arcs.tolist(), strict=True))
    return [[arc_between[side] for side in pairwise(face + face[:1])] for face in faces]


def _faces(ends: Pairs, spokes: Pairs) -> list[list[int]]:
    """The vertices around each face of a drawing in which there is room for the spokes."""
    import networkx

    _, embedding = networkx.check_planarity(networkx.Graph(ends + spokes))
    hub = spokes[0][0] if spokes else None
    onward: dict[tuple[int, int], tuple[int, int]] = {}  # from each side of a face to the next
    for vertex, around in embedding.get_data().items():
        around = [other for other in around if other != hub]
        onward |= {(a, vertex): (vertex, b) for a, b in pairwise(around + around[:1])}
    faces = []
    for side in ends:
        face = []
        while side in onward:
            face.append(side[0])
            side = onward.pop(side)
        faces.append(face)
    return [face for face in faces if face]


def _drawing(ends: Pairs) -> Any:
    import rustworkx

    drawing = rustworkx.PyGraph()
    drawing.extend_from_edge_list(ends)
    return drawing


def _add_if_planar(drawing: Any, a: int, b: int) -> bool:
    drawing.add_edge(a, b, None)
    if not (planar := _is_planar(drawing)):
        drawing.remove_edge(a, b)
    return planar


def _is_planar(drawing: Any) -> bool:
    import rustworkx

    return rustworkx.is_planar(drawing)


def _ends(graph: ArcGraph, arcs: Ints) -> Pairs:
    return list(zip(graph.tail[arcs].tolist(), graph.head[arcs].tolist(), strict=True))


def _irregularity(graph: ArcGraph) -> Ints:
    """How unlike a border on a map each edge is.

    The neighbours of a unit lie close to each other in a chain. A unit in several pieces has
    several chains, and the short ones belong to its outlying pieces.
    """
    n, degree = len(graph.weights), np.diff(graph.start)
    links = csr_array((np.ones(len(graph.head)), graph.head, graph.start), (n, n))
    pairs = [
        pair
        for vertex in np.flatnonzero(degree <= _LONGEST_CHAIN)
        for pair in combinations(range(*graph.start[vertex : vertex + 2]), 2)
    ]
    both = np.array(pairs, np.int32).reshape(-1, 2)
    a, b = graph.head[both].T
    usual = links[:, degree <= _LONGEST_CHAIN]
    touching, score = links[a, b] > 0, np.zeros(len(graph.head), np.int64)
    for close in (touching | ((usual @ usual.T)[a, b] > 1), touching):
        chain = components_of(len(score), both[close])[1]
        length = np.bincount(chain)[chain]
        longest = np.maximum.reduceat(length, graph.start[:-1])[graph.tail]
        score = 200 * score + 100 * (longest - length) // longest
    triangles = np.bincount(both[touching].ravel(), minlength=len(score))
    crowded = np.bincount(
        both[touching].ravel(), triangles[both[touching, ::-1].ravel()] > 2, len(score)
    )
    score += 3 * crowded.astype(np.int64) + (triangles != 2)
    return score + score[graph.reverse]
