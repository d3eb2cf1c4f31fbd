"""List the parts of any graph, by putting each neighbour of a growing set in or out."""

from functools import partial

import numpy as np

from evenpart.arrays import Ints
from evenpart.engines.ledger import Engine
from evenpart.engines.proofs.peeling.flows import grow, new_growth, start_growth
from evenpart.engines.proofs.peeling.graph import ArcGraph, Sets, joined, masses, new_sets
from evenpart.engines.proofs.peeling.listing import Collector, batch_size
from evenpart.engines.proofs.peeling.workers import CALL, DEPTH, SLICE, Work, Workers


class FlowLister:
    most_shift = 1.0

    def __init__(self, graph: ArcGraph, workers: Workers, seeds: int | None = None) -> None:
        """With `seeds`, it lists only the parts of so many of the heaviest vertices."""
        self._graph, self._workers = graph, workers
        n, mass = len(graph.weights), masses(graph)
        workers.hold(self, workers.count * (120 * n + 80 * len(graph.head)))
        self._growths = [new_growth(graph, mass) for _ in range(workers.count)]
        # A part belongs to its heaviest vertex. The lightest ones cannot fill a part.
        self._order = np.argsort(-mass, kind="stable").astype(np.int32)
        left = np.cumsum(graph.weights[self._order[::-1]], axis=0)
        self._seeds = seeds or int((left >= graph.low[1]).all(axis=1).sum())

    def measure(self, charge: Ints, ceiling: int) -> Work[int]:
        self._charge = charge
        yield CALL
        return 0

    def parts(self, limit: int) -> Work[Sets]:
        graph, workers = self._graph, self._workers
        collector = Collector[Sets](graph, workers)

        def from_seed(seed: int, worker: int) -> Engine:
            growth, found = self._growths[worker], new_sets(graph, batch_size(graph))
            start_growth(growth, self._charge, self._order[: seed + 1], graph)
            yield CALL + len(graph.head) / 8
            while growth.state[DEPTH] >= 0:
                effort = grow(graph, self._charge, limit, growth, found, SLICE)
                collector.take(found, growth.state, worker)
                yield CALL + effort

        batches = yield from collector.gather(
            partial(from_seed, seed) for seed in range(self._seeds)
        )
        return joined(graph, batches)
