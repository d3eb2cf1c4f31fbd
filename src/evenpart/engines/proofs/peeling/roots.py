"""Roots: a few faces, one of which lies on every cycle that can be a border."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from evenpart.arrays import Floats, Indices, Ints, components_of, sum_by
from evenpart.engines.proofs.peeling.dual import Dual
from evenpart.engines.proofs.peeling.graph import ArcGraph, masses
from evenpart.engines.proofs.peeling.workers import Work

_SMALL_GROUP = 8  # so few faces all become roots
_SEPARATOR_TRIES = 4


class Roots(NamedTuple):
    """A cycle belongs to the first root on it."""

    faces: list[int]
    rank: Indices  # each face's place in that list; larger for the other faces
    loose: int  # the first so many roots have all cycles that an undrawn edge crosses
    outer: int  # the largest face besides those: on a map, the outside. -1 if there is none.


def roots_of(graph: ArcGraph, dual: Dual) -> Work[Roots]:
    sizes = np.diff(dual.start)
    face = dual.head[dual.reverse]
    faces = yield from _loose_roots(graph, dual, sizes)
    loose, left = len(faces), np.setdiff1d(np.arange(len(sizes)), faces)
    outer = int(left[np.argmax(sizes[left])]) if len(left) else -1
    faces += [outer] if outer >= 0 else []
    touching = csr_array((np.ones(len(face)), (face, dual.head)), shape=(len(sizes),) * 2)
    tail = graph.tail[dual.arc]
    mass = np.bincount(face, (masses(graph) / np.diff(graph.start))[tail])
    waiting = [left[left != outer]]
    while waiting:
        group = waiting.pop()
        links = touching[group][:, group]
        count, piece = connected_components(links, directed=False)
        if count > 1:
            has_cycle = np.bincount(piece, links.sum(axis=1)) >= 2 * np.bincount(piece)
            waiting += [group[piece == p] for p in np.flatnonzero(has_cycle)]
        elif count and _can_enclose_a_part(graph, dual, group):
            is_small = len(group) <= _SMALL_GROUP
            cut = np.arange(len(group)) if is_small else _separator(links, mass[group])
            faces += group[cut].tolist()
            waiting.append(np.delete(group, cut))
        yield 50_000.0 + 5 * len(face)
    rank = np.full(len(sizes), len(faces), np.int32)
    rank[faces] = np.arange(len(faces))
    return Roots(faces, rank, loose, outer)


def _loose_roots(graph: ArcGraph, dual: Dual, sizes: Indices) -> Work[list[int]]:
    """A cycle that parts the ends of an undrawn edge crosses any drawn path between them."""
    n, tail, head = len(graph.weights), graph.tail[dual.arc], graph.head[dual.arc]
    step_between = csr_array((np.arange(1, len(tail) + 1), (tail, head)), shape=(n, n))
    steps = []
    for source, vertex in zip(graph.tail[dual.undrawn], graph.head[dual.undrawn], strict=True):
        if source < vertex:
            parent = breadth_first_order(step_between, source)[1]
            while vertex != source:
                steps.append(step_between[vertex, parent[vertex]] - 1)
                vertex = parent[vertex]
            yield 20_000.0 + 3 * len(tail)
    sides = np.stack([dual.head[steps], dual.head[dual.reverse[steps]]], axis=1)
    faces: list[int] = []
    while len(sides):
        # Few short cycles pass through a small face.
        faces.append(int(np.argmax(np.bincount(sides.ravel(), minlength=len(sizes)) / sizes)))
        sides = sides[(sides != faces[-1]).all(axis=1)]
    return faces


def _can_enclose_a_part(graph: ArcGraph, dual: Dual, group: Ints) -> bool:
    """Cycles among these faces cut no other edge, so they leave each block of the rest whole."""
    among = np.zeros(len(dual.start), np.bool_)
    among[group] = True
    uncut = dual.arc[~(among[dual.head] & among[dual.head[dual.reverse]])]
    edges = np.stack([graph.tail[uncut], graph.head[uncut]], axis=1)
    count, block = components_of(len(graph.weights), edges)
    heaviest = sum_by(block, graph.weights, count).max(axis=0)
    return count > 1 and bool((graph.high[-1] - heaviest >= graph.low[1]).all())


def _separator(links: Any, mass: Floats) -> Ints:
    """A level of a breadth-first search with few faces, and much mass on both sides."""
    rows, columns = links.nonzero()
    nearest = dijkstra(links, indices=0, unweighted=True)
    options: list[tuple[float, Ints]] = []
    for _ in range(_SEPARATOR_TRIES):
        distance = dijkstra(links, indices=int(np.argmax(nearest)), unweighted=True)
        nearest = np.minimum(nearest, distance) if options else distance
        level = distance.astype(np.int64)
        leading = np.unique(rows[level[columns] > level[rows]])
        before = np.cumsum(np.bincount(level, mass))[:-1]
        balance = np.minimum(before, mass.sum() - before) / np.bincount(level[leading])
        best = int(np.argmax(balance))
        options.append((balance[best], leading[level[leading] == best]))
    return max(options, key=lambda option: option[0])[1]
