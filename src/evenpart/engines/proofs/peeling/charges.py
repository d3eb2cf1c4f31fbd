"""Split each edge's cost between its two ends, so that all parts have about the same border.

A plan pays both charges of each cut edge, so any split is right, and floats do no harm here.
A good one charges the corners of the graph, where borders are short, and spares the middle.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack
from scipy.sparse.linalg import splu

from evenpart.arrays import Floats, Ints
from evenpart.engines.proofs.peeling.graph import ArcGraph, Sets, masses

_KNOWN_PARTS, _FROM_ONE_LIST = 8000, 1500
# As fractions of a border: how far above the shortest one a part still counts,
_SOFTNESS = 0.02
# and the weight against a change of prices, since other parts are not known yet.
_CAUTION = 0.3
_STEPS = 24
# The range of the weight against high prices, when there is one.
_LEAST_RESTRAINT, _MOST_RESTRAINT = 0.4, 3.2


class Charging:
    """Each vertex has a price. The prices flow off as a current, which shifts the charges."""

    def __init__(self, graph: ArcGraph, cost: Ints, scale: int, most_shift: float) -> None:
        self._graph, self._most_shift = graph, most_shift
        self._arcs = np.flatnonzero(graph.tail < graph.head)
        self._whole = cost[self._arcs] * scale
        self._known = csr_array((0, len(self._arcs)))  # a row for each part: +1 out, -1 in
        self._prices = np.zeros(len(graph.weights))
        self._restraint = 0.0
        self.charge = self._charges(np.zeros(len(self._arcs)))

    def restrain(self, more: bool) -> None:
        """High prices shorten the list, but make cheap loops that mislead the search for it."""
        raised = min(_MOST_RESTRAINT, max(_LEAST_RESTRAINT, 2 * self._restraint))
        self._restraint = raised if more else self._restraint / 2

    def learn(self, parts: Sets) -> float:
        """Remember some of these parts. Returns the effort."""
        graph, count = self._graph, len(parts.border)
        wanted = min(count, _FROM_ONE_LIST, 2**25 // len(self._arcs) + 1)
        rows = np.unique((count * np.linspace(0, 1, wanted, endpoint=False) ** 2).astype(np.int64))
        inside = np.ascontiguousarray(parts.take(rows).flags(len(self._prices)).T).view(np.int8)
        crossing = inside[graph.tail[self._arcs]] - inside[graph.head[self._arcs]]
        edge, part = np.divmod(np.flatnonzero(crossing != 0), max(1, len(rows)))
        fresh = csr_array((crossing[edge, part].astype(float), (part, edge)), crossing.shape[::-1])
        self._known = vstack([self._known, fresh], format="csr")
        if self._known.shape[0] > _KNOWN_PARTS:
            forward, backward = self.charge[self._arcs], self.charge[graph.reverse[self._arcs]]
            borders = abs(self._known) @ self._whole + self._known @ (forward - backward)
            self._known = self._known[np.argsort(borders, kind="stable")[:_KNOWN_PARTS]]
        return 1e5 + 0.1 * crossing.size + 2 * self._known.nnz

    def improve(self) -> float:
        """Fit the charges to the known parts. Returns the effort."""
        graph, known, half = self._graph, self._known, self._whole / 2
        plain = abs(known) @ half
        if not plain.any():
            return 0.0
        unit = float(np.median(plain[plain > 0]))
        plain, half, transposed = plain / unit, half / unit, known.T.tocsr()
        tail, head, n = graph.tail[self._arcs], graph.head[self._arcs], len(self._prices)
        edges = np.tile(np.arange(len(half)), 2)
        slope = csr_array((np.repeat([1.0, -1.0], len(half)), (edges, np.r_[tail, head])))
        conductance = np.maximum(half, 1e-4 * half.mean())
        laplacian = slope.T @ diags_array(conductance) @ slope
        grounded = splu((laplacian + csr_array(([half.mean()], ([0], [0])), (n, n))).tocsc())
        mass, outflow = masses(graph), slope.T.tocsr()
        stretch = np.sqrt(mass * graph.parts)
        before, restraint = self._prices / unit / stretch, self._restraint / graph.parts

        def shifts(scaled: Floats) -> Floats:
            prices = stretch * scaled
            return np.tanh(slope @ grounded.solve(prices - mass * prices.sum()) / self._most_shift)

        def loss(scaled: Floats) -> tuple[float, Floats]:
            shift = shifts(scaled)
            borders = plain + known @ (half * self._most_shift * shift)
            near = np.exp((borders.min() - borders) / _SOFTNESS)
            pull = (
                grounded.solve(outflow @ (half * (1 - shift**2) * (transposed @ near))) / near.sum()
            )
            change = scaled - before
            value = _SOFTNESS * np.log(near.sum()) - borders.min() + _CAUTION * change @ change
            back = 2 * (_CAUTION * change + restraint * scaled)
            return value + restraint * scaled @ scaled, back - stretch * (pull - mass @ pull)

        after = _descend(loss, before)
        self._prices = after * unit * stretch
        self.charge = self._charges(self._most_shift * shifts(after))
        return 3e5 + 200 * n + _STEPS * (8000 + 15 * n + 0.3 * known.nnz)

    def _charges(self, shift: Floats) -> Ints:
        forward = (self._whole * (1 + np.nan_to_num(shift)) / 2).astype(np.int64)
        charge = np.zeros(len(self._graph.tail), np.int64)
        charge[self._arcs] = np.clip(forward, 0, self._whole)
        charge[self._graph.reverse[self._arcs]] = self._whole - charge[self._arcs]
        return charge


def _descend(loss: Callable[[Floats], tuple[float, Floats]], point: Floats) -> Floats:
    """Barzilai and Borwein's steps. SciPy's L-BFGS-B keeps the threads of BLAS spinning."""
    least, gradient = loss(point)
    best, rate = point, 4 * _SOFTNESS
    for _ in range(_STEPS):
        move = -rate * gradient
        point = point + move
        value, turned = loss(point)
        bend, gradient = turned - gradient, turned
        if value < least:
            best, least = point, value
        curve = float(move @ bend)
        rate = min(curve / float(bend @ bend), 1 / _CAUTION) if curve > 1e-15 else _SOFTNESS
    return best
