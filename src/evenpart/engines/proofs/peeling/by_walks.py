"""List the parts of a planar or nearly planar graph, by their borders."""

from functools import partial

import numpy as np

from evenpart.arrays import Flags, Ints
from evenpart.engines.ledger import Engine
from evenpart.engines.proofs.peeling.cycles import (
    SOME,
    WHOLE,
    Cycles,
    Query,
    joined_cycles,
    list_cycles,
    new_cycles,
    new_path,
)
from evenpart.engines.proofs.peeling.dual import Dual, dual_of, resources_of
from evenpart.engines.proofs.peeling.graph import ArcGraph, Sets, joined, new_sets
from evenpart.engines.proofs.peeling.listing import Collector, batch_size
from evenpart.engines.proofs.peeling.rings import join_cycles, new_stack
from evenpart.engines.proofs.peeling.roots import roots_of
from evenpart.engines.proofs.peeling.walk_tables import Start, WalkTables
from evenpart.engines.proofs.peeling.workers import CALL, DEPTH, SLICE, Work, Workers


def walk_lister(graph: ArcGraph, drawn: Flags, cost: Ints, workers: Workers) -> Work["WalkLister"]:
    n, resources = len(graph.weights), resources_of(graph)
    workers.hold(object(), n * n // 8 + 1500 * n)
    dual = yield from dual_of(graph, drawn, cost, resources)
    yield 1000.0 * n
    roots = yield from roots_of(graph, dual)
    return WalkLister(graph, dual, WalkTables(dual, resources, roots, workers), workers)


class WalkLister:
    def __init__(self, graph: ArcGraph, dual: Dual, tables: WalkTables, workers: Workers) -> None:
        self._graph, self._dual, self._tables, self._workers = graph, dual, tables, workers
        # A cycle that costs next to nothing would spoil the bounds on those with undrawn edges.
        self.most_shift = 0.5 if len(dual.undrawn) else 1.0
        self._on_tables, self._on_paths = 0.0, [0] * workers.count

    def measure(self, charge: Ints, ceiling: int) -> Work[int]:
        if sum(self._on_paths) > max(self._on_tables, SLICE):
            self._tables.sharpen()
        self._charge, before = charge, self._workers.done
        self._starts = yield from self._tables.starts(charge, ceiling)
        self._on_tables, self._on_paths = self._workers.done - before, [0] * self._workers.count
        return min([ceiling + 1] + [start.least for start in self._starts])

    def parts(self, limit: int) -> Work[Sets]:
        query = Query(self._charge, self._tables.shift, limit)
        cycles = yield from self._cycles(query)
        whole = Sets(cycles.inside.members, cycles.inside.border + cycles.undrawn)
        batches = [whole.take((cycles.kind & WHOLE > 0) & (whole.border <= query.limit))]
        some = np.flatnonzero(cycles.kind & SOME)
        if len(some) > 1:
            some = some[np.argsort(cycles.inside.border[some], kind="stable")]
            batches.append((yield from self._rings(cycles.take(some), query, len(cycles.kind))))
        return joined(self._graph, batches)

    def _cycles(self, query: Query) -> Work[Cycles]:
        graph, dual, tables, workers = self._graph, self._dual, self._tables, self._workers
        starts = [start for start in self._starts if start.least <= query.limit]
        collector = Collector[Cycles](graph, workers)

        def search(start: Start, worker: int) -> Engine:
            family = tables.cycles_from(start.root, query.limit, start.sector)
            table = tables.by_worker[worker]
            yield from tables.fill(family, start.to_go, worker)
            path = new_path(graph, dual, family.first)
            found = new_cycles(graph, dual, batch_size(graph))
            while path.state[DEPTH] >= 0:
                effort = list_cycles(graph, dual, family, table, query, path, found, SLICE)
                collector.take(found, path.state, worker)
                self._on_paths[worker] += effort
                yield 3 * CALL + effort

        batches = yield from collector.gather(partial(search, start) for start in starts)
        return joined_cycles([new_cycles(graph, dual, 0), *batches])

    def _rings(self, cycles: Cycles, query: Query, held: int) -> Work[Sets]:
        graph, dual, workers, to_go = self._graph, self._dual, self._workers, self._tables.to_go
        collector = Collector[Sets](graph, workers, held)

        def join(first: int, worker: int) -> Engine:
            stack = new_stack(graph, dual, first, workers.count)
            found = new_sets(graph, batch_size(graph))
            while stack.state[DEPTH] >= 0:
                effort = join_cycles(graph, dual, cycles, to_go, query, stack, found, SLICE)
                collector.take(found, stack.state, worker)
                yield 3 * CALL + effort

        batches = yield from collector.gather(
            partial(join, first) for first in range(workers.count)
        )
        rings = joined(graph, batches)
        # A border that passes two faces twice is a sum of cycles in several ways.
        rows = rings.members.view(f"V{8 * rings.members.shape[1]}").ravel()
        return rings.take(np.unique(rows, return_index=True)[1])
