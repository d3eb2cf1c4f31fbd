"""What is known about one connected graph's least cut, and how a list of parts adds to that."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.engines.ledger import Engine
from evenpart.engines.proofs.peeling.cover import BEST, WANTED, Listed, new_peeled, peel
from evenpart.engines.proofs.peeling.graph import ArcGraph, Sets
from evenpart.engines.proofs.peeling.workers import CALL, DEPTH, FOUND, SLICE, Work, Workers

_CHARGE_BITS = 10
_EFFORT_OF_PLAN = 8000

Taker = Callable[[Indices], None]  # is given a plan's labels


class CutBounds:
    """With `take`, that is handed every plan, and the floor is the cut up to which it has been."""

    def __init__(self, graph: ArcGraph, total_cost: int, take: Taker | None = None) -> None:
        self._graph, self._total_cost, self._take = graph, total_cost, take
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
    def useless(self) -> int:
        """The least cut that is of no use."""
        return int(min(self.cut, self.wanted, self._total_cost + 1))

    @property
    def most(self) -> int:
        """The largest sum of borders that is of use."""
        return self.scale * (self.useless - 1)

    @property
    def mean_border(self) -> int:
        """Of a plan whose cut is the floor. A lower limit on the list cannot raise the floor."""
        return self.scale * int(self.floor) // self._graph.parts

    def rule_out_below(self, borders: int) -> None:
        cut = -(-borders // self.scale)
        self.floor = max(self.floor, math.inf if cut > self._total_cost else cut)

    def offer(self, labels: Indices, cut: int) -> None:
        if self._take is not None:
            self._take(labels)
        elif cut < self.cut:
            self.labels, self.cut = labels, cut

    def peel(self, sets: Sets, charge: Ints, limit: int, workers: Workers) -> Engine:
        """`sets` must hold every part of a plan that has a border of at most `limit`."""
        parts, size = self._graph.parts, len(sets.border)
        unlisted = parts * (limit + 1)
        self.rule_out_below(parts * int(sets.border[0]) if size else unlisted)
        yield 100.0 * size
        if size:
            wanted = min(self.most, (unlisted - 1) // self.scale * self.scale)
            self.rule_out_below((yield from self._search(sets, charge, limit, wanted, workers)) + 1)
            yield 0.0

    def forage(self, sets: Sets, charge: Ints, workers: Workers) -> Work[int]:
        """Seek plans as if the list were whole. Those come long before they can be proved best."""
        return self._search(sets, charge, self.most, self.most, workers)

    def _search(
        self, sets: Sets, charge: Ints, limit: int, wanted: int, workers: Workers
    ) -> Work[int]:
        """Returns a sum of borders up to which no plan is left."""
        graph, size, threads = self._graph, len(sets.border), workers.count
        rows = min(graph.parts, size + 2)
        each = rows * (12 * size + 8 * graph.parts + len(charge)) + 20 * len(charge)
        workers.hold(id(graph), sets.members.nbytes + 16 * size + threads * each)
        every_from = -1 if self._take is None else self.scale * int(self.floor)
        listed = Listed(sets, charge, charge + charge[graph.reverse], limit, self.scale, every_from)
        searches = [new_peeled(graph, listed, first, threads, wanted) for first in range(threads)]
        found: list[list[Ints]] = [[] for _ in searches]

        def search(first: int, worker: int) -> Engine:
            peeled = searches[first]
            while peeled.state[DEPTH] >= 0:
                effort = peel(graph, listed, peeled, SLICE)
                plans, peeled.state[FOUND] = peeled.state[FOUND], 0
                found[first] += list(peeled.found[:plans].copy())
                yield CALL + effort + _EFFORT_OF_PLAN * plans

        for effort in workers.run(partial(search, first) for first in range(threads)):
            for peeled, own in zip(searches, found, strict=True):
                if self._take is not None:
                    for parts in own:
                        self._take(self._labels(sets, parts))
                elif own and peeled.state[BEST] <= self.most:
                    self.offer(self._labels(sets, own[-1]), int(peeled.state[BEST]) // self.scale)
                own.clear()
            wanted = min(self.most, *(int(peeled.state[WANTED]) for peeled in searches))
            for peeled in searches:
                peeled.state[WANTED] = wanted
            yield effort
            if wanted < self.scale * self.floor:
                break
        return wanted

    def _labels(self, sets: Sets, parts: Ints) -> Indices:
        inside = sets.take(parts).flags(len(self._graph.weights))
        return np.arange(1, self._graph.parts, dtype=np.int32) @ inside
