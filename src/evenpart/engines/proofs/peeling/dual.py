"""The dual of the drawing: a border is a set of its cycles.

Let each vertex send its weight to vertex 0 along a spanning tree. What crosses a border outwards
is then the weight inside, less the total if vertex 0 is inside.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Indices, Ints, Ints2D
from evenpart.engines.proofs.peeling.graph import ArcGraph, set_of, words_for
from evenpart.engines.proofs.peeling.planar import faces_of
from evenpart.engines.proofs.peeling.workers import Work

# Weights are also kept as angles: fractions of their total, in this many bits.
ANGLE_BITS = 40
TURN = 1 << ANGLE_BITS
# The tables cannot tell angles apart that are nearer than about this share of a turn.
_BLUR = 1 / 6000


class Dual(NamedTuple):
    """Each drawn arc is a step between faces. Those from face x are `start[x]:start[x + 1]`."""

    start: Indices
    head: Indices  # the face that a step enters
    reverse: Indices
    arc: Indices  # the arc that it crosses, whose tail is inside
    below: Indices  # the lower end of that arc if it is in the tree, or -1
    subtree: Ints2D  # (n, words): the set of each vertex's descendants
    everything: Ints  # the set of all vertices
    load: Ints2D  # (steps, q): the weights sent along the arc
    angle: Ints2D  # (resources, steps): the same as angles
    undrawn: Indices  # the arcs that are left out


class Resource(NamedTuple):
    """A weight as an angle for each vertex, with the range of angles of j parts together."""

    angle: Ints
    low: Ints
    high: Ints


def resources_of(graph: ArcGraph) -> list[Resource]:
    """Up to three weights with the narrowest bounds, and the difference of the first two.

    A window far narrower than the tables' blur is also wound many times round, which magnifies it.
    """
    widths = (graph.high[1] - graph.low[1] + 1) / (graph.high[-1] + 1)
    narrowest = np.argsort(widths, kind="stable")[:3].tolist()
    resources = [_resource(graph, j) for j in narrowest if widths[j] < 1 or j == narrowest[0]]
    if len(resources) > 1:
        a, b = resources[:2]
        resources.append(Resource(a.angle - b.angle, a.low - b.high, a.high - b.low))
    if 0 < 3 * widths[narrowest[0]] < _BLUR:
        resources.append(_resource(graph, narrowest[0], int(_BLUR / widths[narrowest[0]])))
    return resources


def _resource(graph: ArcGraph, j: int, turns: int = 1) -> Resource:
    def angles(weights: Ints) -> Ints:
        return weights.astype(object) * turns * TURN // max(int(graph.high[-1, j]), 1)

    # Rounding the running sum makes the angles add up to whole turns. Each is off by less than 1.
    angle = np.diff(angles(np.cumsum(graph.weights[:, j])), prepend=0) % TURN
    error = len(angle) + 1
    low, high = angles(graph.low[:, j]) - error, angles(graph.high[:, j]) + error
    low, high = low % TURN, low % TURN + high - low
    return Resource(angle.astype(np.int64), low.astype(np.int64), high.astype(np.int64))


def dual_of(graph: ArcGraph, drawn: Flags, cost: Ints, resources: list[Resource]) -> Work[Dual]:
    faces = yield from faces_of(graph, drawn)
    sizes = [len(face) for face in faces]
    arc = np.concatenate(faces).astype(np.int32)
    step_of = np.zeros(len(drawn), np.int32)
    step_of[arc] = np.arange(len(arc))
    reverse = step_of[graph.reverse[arc]]
    face = np.repeat(np.arange(len(faces), dtype=np.int32), sizes)

    n, q = graph.weights.shape
    order, parent = _costliest_tree(graph, arc, cost)
    sent = np.column_stack([graph.weights, *(resource.angle for resource in resources)])
    subtree, vertices = np.zeros((n, words_for(n)), np.int64), np.arange(n)
    subtree[vertices, vertices >> 6] = 1 << (vertices & 63)
    for vertex in order[:0:-1].tolist():
        sent[parent[vertex]] += sent[vertex]
        subtree[parent[vertex]] |= subtree[vertex]
    tail, head = graph.tail[arc], graph.head[arc]
    up, down = parent[tail] == head, parent[head] == tail
    below = np.select([up, down], [tail, head], -1).astype(np.int32)
    carried = sent[below] * (up.astype(np.int64) - down)[:, None]
    return Dual(
        start=np.cumsum([0, *sizes]).astype(np.int32),
        head=face[reverse],
        reverse=reverse,
        arc=arc,
        below=below,
        subtree=subtree,
        everything=set_of(np.ones(n, np.bool_)),
        load=np.ascontiguousarray(carried[:, :q]),
        angle=np.ascontiguousarray(carried[:, q:].T % TURN),
        undrawn=np.flatnonzero(~drawn).astype(np.int32),
    )


def _costliest_tree(graph: ArcGraph, arcs: Indices, cost: Ints) -> tuple[Indices, Indices]:
    """Only steps across the tree blur the tables, so those should not be cheap to repeat."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

    n = len(graph.weights)
    cheapness = csr_array((1 / (1.0 + cost[arcs]), (graph.tail[arcs], graph.head[arcs])), (n, n))
    return breadth_first_order(minimum_spanning_tree(cheapness), 0, directed=False)
