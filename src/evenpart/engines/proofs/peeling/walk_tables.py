"""Fill the tables of walks, root by root, and find where a short border can start."""

from functools import partial
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints
from evenpart.engines.ledger import Engine
from evenpart.engines.proofs.peeling.completions import completions_of
from evenpart.engines.proofs.peeling.dual import Dual, Resource
from evenpart.engines.proofs.peeling.roots import Roots
from evenpart.engines.proofs.peeling.walks import (
    FAR,
    Costs,
    Family,
    fill_table,
    new_table,
    open_table,
    read_table,
)
from evenpart.engines.proofs.peeling.workers import CALL, SLICE, Work, Workers

# The steps that leave the outer face are grouped, in order, into this many sectors.
_SECTORS = 16
# With more parts, dealing out the sectors would cost more than the tables.
_MOST_PARTS_FOR_SECTORS = 64
_FEWEST_BUCKETS, _MOST_BUCKETS = 256, 32768


class Start(NamedTuple):
    """The cycles that leave a root in one sector."""

    root: int
    sector: int
    least: int  # no border that has one of them is shorter
    to_go: Ints  # for the border's other cycles: by the sector of return, resource and bucket


class WalkTables:
    def __init__(
        self, dual: Dual, resources: list[Resource], roots: Roots, workers: Workers
    ) -> None:
        self._dual, self._resources, self._roots, self._workers = dual, resources, roots, workers
        self._parts = len(resources[0].low) - 1
        self._sector, self._sectors = np.zeros(len(dual.arc), np.int32), 1
        if roots.outer >= 0 and 2 < self._parts <= _MOST_PARTS_FOR_SECTORS:
            first, last = dual.start[roots.outer : roots.outer + 2].tolist()
            self._sectors = min(_SECTORS, last - first)
            self._sector[first:last] = np.arange(last - first) * self._sectors // (last - first)
        self._make_tables(_FEWEST_BUCKETS)

    def sharpen(self) -> None:
        """Use twice the buckets, if there is room."""
        if self._buckets < _MOST_BUCKETS and 4 * self._bytes < self._workers.budget.free:
            self._make_tables(2 * self._buckets)

    def _make_tables(self, buckets: int) -> None:
        rows, resources = len(self._dual.start) + self._sectors, len(self._resources)
        results = self._sectors**2 + len(self._roots.faces) + self._parts
        self._bytes = resources * buckets * (2 * rows * self._workers.count + 32 * results)
        self._workers.hold(self, self._bytes)
        self._buckets = buckets
        self.by_worker = [new_table(resources, rows, buckets) for _ in range(self._workers.count)]

    def starts(self, charge: Ints, ceiling: int) -> Work[list[Start]]:
        """Also sets `shift`, the low bits that tables drop, and `to_go` after any cycles."""
        self.shift = (ceiling // (FAR - 2)).bit_length()
        self._cost = np.minimum(charge[self._dual.arc] >> self.shift, FAR).astype(np.int32)
        roots, sectors, shape = self._roots, self._sectors, (len(self._resources), self._buckets)
        # The cheapest cycles: by the sectors where they leave and return, resource and bucket.
        outer = np.full((sectors, sectors, *shape), FAR, np.uint16)
        others = np.full((len(roots.faces), 1, 1, *shape), FAR, np.uint16)
        cheapest = [
            outer if r == roots.outer else o for r, o in zip(roots.faces, others, strict=True)
        ]
        yield from self._workers.run(
            partial(self._close, self.cycles_from(root, ceiling), entry, costs[:, entry])
            for root, costs in zip(roots.faces, cheapest, strict=True)
            for entry in range(len(costs))
        )
        loose, inner = (
            own.min(axis=(0, 1, 2), initial=FAR) for own in np.split(others, [roots.loose])
        )
        completions = completions_of(
            self._resources, *(costs.astype(np.int64) for costs in (outer, inner, loose))
        )
        self.to_go = completions.loose
        starts = []
        for at, (root, costs) in enumerate(zip(roots.faces, cheapest, strict=True)):
            to_go = (completions.loose if at < roots.loose else completions.inner)[None, None]
            to_go = completions.outer if root == roots.outer else to_go
            least = (costs + to_go).min(axis=-1).max(axis=-1).min(axis=-1).tolist()
            starts += [Start(root, s, least[s] << self.shift, to_go[s]) for s in range(len(to_go))]
        on_loose = 500 * loose.size * (roots.loose > 0)
        yield 2e5 + CALL * len(starts) + self._parts * outer.size / 3 + on_loose
        return starts

    def cycles_from(self, root: int, limit: int, sector: int | None = None) -> Family:
        first, last = self._dual.start[root : root + 2].tolist()
        if sector is not None:
            ends = np.searchsorted(self._sector[first:last], [sector, sector + 1])
            first, last = (first + ends).tolist()
        rank = self._roots.rank
        return Family(root, first, last, rank, self._sector, self._cost, limit >> self.shift)

    def fill(self, family: Family, to_go: Ints, worker: int) -> Engine:
        table, faces = self.by_worker[worker], len(family.rank)
        for resource in range(len(self._resources)):
            table.rows[resource, faces : faces + len(to_go)] = to_go[:, resource]
            yield CALL + open_table(self._dual, family, table, resource)
            while table.ends[0] < table.ends[1]:
                yield CALL + fill_table(self._dual, family, table, resource, SLICE)

    def _close(self, family: Family, entry: int, cheapest: Costs, worker: int) -> Engine:
        """Find the cheapest cycles that return in one sector."""
        to_go = np.full(cheapest.shape, FAR)
        to_go[entry, :, 0] = 0
        yield from self.fill(family, to_go, worker)
        table = self.by_worker[worker]
        for resource in range(len(self._resources)):
            closed = np.full((len(cheapest), self._buckets), FAR, np.uint16)
            yield 2 * CALL + read_table(self._dual, family, table, resource, closed)
            # A cycle in bucket c leads from bucket -c to bucket 0.
            closed = closed[:, -np.arange(self._buckets)]
            cheapest[:, resource] = np.where(closed > family.most, FAR, closed)
