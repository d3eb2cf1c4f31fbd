"""What is known about one connected graph's least cut, and how a list of parts adds to that."""

import math
from functools import partial

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.engines.ledger import Engine
from evenpart.engines.proofs.peeling.cover import BEST, WANTED, Listed, new_peeled, peel
from evenpart.engines.proofs.peeling.graph import ArcGraph, Sets
from evenpart.engines.proofs.peeling.workers import CALL, DEPTH, SLICE, Workers

_CHARGE_BITS = 10


class CutBounds:
    def __init__(self, graph: ArcGraph, total_cost: int) -> None:
        self._graph, self._total_cost = graph, total_cost
        # The two charges of an edge add up to its cost times this. No sum of charges is above 2^62.
        self.scale = 1 << max(0, min(_CHARGE_BITS, 61 - total_cost.bit_length()))
        self.floor: float = 0  # infinite if there is no plan
        self.cut: float = math.inf  # of the plan in `labels`
        self.wanted: float = math.inf  # a plan is of use only with a cut below this
        self.labels: Indices | None = None
        if (graph.low > graph.high).any():
            self.floor = math.inf
        elif graph.parts == 1:
            self.cut, self.labels = 0, np.zeros(len(graph.weights), np.int32)

    @property
    def most(self) -> int:
        """The largest sum of borders that is of use."""
        return self.scale * (int(min(self.cut, self.wanted, self._total_cost + 1)) - 1)

    @property
    def mean_border(self) -> int:
        """Of a plan whose cut is the floor. A lower limit on the list cannot raise the floor."""
        return self.scale * int(self.floor) // self._graph.parts

    def rule_out_below(self, borders: int) -> None:
        cut = -(-borders // self.scale)
        self.floor = max(self.floor, math.inf if cut > self._total_cost else cut)

    def peel(self, sets: Sets, charge: Ints, limit: int, workers: Workers) -> Engine:
        """`sets` must hold every part of a plan that has a border of at most `limit`."""
        graph, size, threads = self._graph, len(sets.border), workers.count
        unlisted = graph.parts * (limit + 1)
        self.rule_out_below(graph.parts * int(sets.border[0]) if size else unlisted)
        yield 100.0 * size
        if not size:
            return
        rows = min(graph.parts, size + 2)
        each = rows * (12 * size + 8 * graph.parts + len(charge)) + 20 * len(charge)
        workers.hold(id(graph), sets.members.nbytes + 16 * size + threads * each)
        whole = charge + charge[graph.reverse]
        listed = Listed(sets, charge, whole, limit, self.scale)
        wanted = min(self.most, (unlisted - 1) // self.scale * self.scale)
        searches = [new_peeled(graph, listed, first, threads, wanted) for first in range(threads)]

        def search(first: int, worker: int) -> Engine:
            while searches[first].state[DEPTH] >= 0:
                yield CALL + peel(graph, listed, searches[first], SLICE)

        for effort in workers.run(partial(search, first) for first in range(threads)):
            for peeled in searches:
                if peeled.state[BEST] <= self.most:
                    inside = sets.take(peeled.best).flags(len(graph.weights))
                    self.labels = np.arange(1, graph.parts, dtype=np.int32) @ inside
                    self.cut = int(peeled.state[BEST]) // self.scale
            wanted = min(self.most, *(int(peeled.state[WANTED]) for peeled in searches))
            for peeled in searches:
                peeled.state[WANTED] = wanted
            yield effort
            if wanted < self.scale * self.floor:
                break
        self.rule_out_below(wanted + 1)
        yield 0.0
