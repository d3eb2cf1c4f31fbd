"""A partition under change: the Python side of the search kernels, in short slices."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from evenpart.arrays import Flags, Indices, Ints, borders
from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.anneal import Cooling, anneal
from evenpart.engines.search.flips import new_border
from evenpart.engines.search.repair import RepairSettings, repair
from evenpart.engines.search.resize import split
from evenpart.engines.search.state import (
    BORDER,
    CUT,
    PARTS,
    VIOLATED,
    WORK,
    Penalties,
    WeightedGraph,
    new_state,
)
from evenpart.engines.search.trees import new_region
from evenpart.engines.search.tuning import Schedule
from evenpart.kernels.randomness import new_random_state
from evenpart.kernels.trees import Region

# A millisecond or so: short, so that a thread whose rival has found a plan stops soon.
_FIRST_SLICE = 50_000
_LONGEST_SLICE = 2_000_000
# What a call from Python costs, in units of effort.
_CALL = 3000
_IDLE_PRESSINGS = 10


class Partition:
    def __init__(
        self,
        graph: WeightedGraph,
        labels: Indices,
        penalties: Penalties,
        rng: np.random.Generator,
        cut: int = -1,
    ) -> None:
        """`labels` may have fewer parts than `penalties`, if `split` is to make the rest."""
        self.graph, self.penalties, self._rng = graph, penalties, rng
        self.state = new_state(graph, labels, penalties, new_random_state(rng), cut)
        self.border = new_border(graph, len(penalties.low))
        self._swept = self.border.vertices[:0]  # the border as the last annealing left it
        self.state.counters[WORK] = 3 * _CALL + len(labels)
        self._reported = 0

    @property
    def labels(self) -> Indices:
        return self.state.label

    @property
    def valid(self) -> bool:
        return bool(self.state.counters[VIOLATED] == 0)

    @property
    def cut(self) -> int:
        return int(self.state.counters[CUT])

    @property
    def totals(self) -> Ints:
        return self.state.totals[: self.state.counters[PARTS]]

    @property
    def effort(self) -> int:
        return int(self.state.counters[WORK])

    def refined(self, graph: WeightedGraph, chunk: Indices, penalties: Penalties) -> "Partition":
        """This partition, just annealed, on a finer graph. Its borders need no search."""
        finer = Partition(graph, self.labels.take(chunk), penalties, self._rng, self.cut)
        swept = np.zeros(len(self.labels), np.bool_)
        swept[self._swept] = True
        listed = np.flatnonzero(swept.take(chunk, out=finer.border.is_listed, mode="clip"))
        finer.border.vertices[: len(listed)], finer.state.counters[BORDER] = listed, len(listed)
        return finer

    def split(self, quota: Ints) -> Engine:
        """Turn part k into `quota[k]` parts, or fewer if ties are in the way."""
        quotas = np.zeros(len(self.state.anchor), np.int32)
        quotas[: len(quota)] = quota
        done = False
        while not done:
            until = self.effort + _LONGEST_SLICE
            done = split(self.graph, self.state, self.penalties, self._region, quotas, until)
            yield self.new_effort()

    def repair(self, chosen: RepairSettings, effort: float) -> Engine:
        """Work until the partition is valid or the effort is spent."""
        end, size = int(self.effort + effort), _FIRST_SLICE
        chosen = chosen._replace(
            per_cut=chosen.per_cut / self.mean_edge,
            wander_per_cut=chosen.wander_per_cut / self.mean_edge,
        )
        while not self.valid and self.effort < end:
            until = min(end, self.effort + size)
            repair(self.graph, self.state, self.penalties, chosen, self.border, self._region, until)
            size = min(_LONGEST_SLICE, size * 3 // 2)
            yield self.new_effort()

    def anneal(
        self, schedule: Schedule, record: int = -1, parts: Ints | None = None
    ) -> Generator[float, None, Indices | None]:
        """Anneal all parts, or some. Returns the best valid labels seen with at most that cut."""
        found, sweeps = False, schedule.sweeps
        per_cut = 1 / (schedule.hot * self.mean_edge)
        per_penalty = schedule.first_price / schedule.hot
        cooling = Cooling(per_cut, per_penalty, *schedule.growth, schedule.rise, schedule.fall)
        with self.opened(parts):
            while sweeps > 0 and self.cut > 0:
                now = min(sweeps, self.sweeps_per_slice)
                saved = anneal(
                    self.graph, self.state, self.penalties, self.border, cooling, now, record
                )
                if saved >= 0:
                    record, found = saved, True
                cooling = cooling._replace(
                    per_cut=cooling.per_cut * cooling.cut_growth**now,
                    per_penalty=cooling.per_penalty * cooling.penalty_growth**now,
                )
                sweeps -= now
                yield self.new_effort()
        return self.state.saved.copy() if found else None

    def cut_corridors(
        self, depth: int, parts: Flags | None = None
    ) -> Generator[float, None, Flags]:
        """Move each border of these parts, or all, to the least cut near it. Says which gained."""
        from evenpart.engines.search.corridors import cut_corridor, list_crossings, new_corridor

        graph, state, count = self.graph, self.state, len(self.state.anchor)
        corridor, gained = new_corridor(graph, state, self.penalties), np.zeros(count, np.bool_)
        pairs = np.empty(len(graph.neighbours) // 2, np.int64)
        ends = np.empty((len(pairs), 2), np.int32)
        order = np.argsort(pairs[: list_crossings(graph, state, pairs, ends)], kind="stable")
        keys, firsts = np.unique(pairs[order], return_index=True)
        along = np.split(ends[order].ravel(), 2 * firsts[1:])
        for at in self._rng.permutation(len(keys)).tolist():
            pair = one, other = divmod(int(keys[at]), count)
            if parts is None or parts[one] or parts[other]:
                if cut_corridor(corridor._replace(pair=pair), along[at], depth):
                    gained[one] = gained[other] = True
                yield self.new_effort()
        return gained

    def press(self, edges: Indices) -> Engine:
        """Anneal around the totals outside, with fast-rising pressure, while that helps."""
        fewest, idle = int(self.state.counters[VIOLATED]), 0
        touching = None if self.valid else borders(self.labels, edges)
        while touching is not None and not self.valid and idle < _IDLE_PRESSINGS:
            outside = (self.totals < self.penalties.low) | (self.totals > self.penalties.high)
            near = np.asarray(outside.any(axis=1))
            for _ in range(1 + idle // 3):
                near[touching[near[touching[:, 0]] | near[touching[:, 1]]]] = True
            yield from self.anneal(tuning.PRESSING, parts=np.flatnonzero(near))
            violated = int(self.state.counters[VIOLATED])
            fewest, idle = (violated, 0) if violated < fewest else (fewest, idle + 1)

    def reprice(self, penalties: Penalties) -> None:
        """Start afresh with other prices for the same windows."""
        self.penalties = penalties
        self.state.pressure.fill(1.0)

    @contextmanager
    def opened(self, parts: Ints | None) -> Iterator[None]:
        """Let these parts, or all, trade vertices in sweeps."""
        self.border.is_open[slice(None) if parts is None else parts] = True
        yield
        self._swept = self.border.vertices[: self.state.counters[BORDER]]
        self.border.is_open[:] = self.border.is_listed[:] = False
        self.state.counters[BORDER] = 0

    @property
    def sweeps_per_slice(self) -> int:
        listed = int(self.state.counters[BORDER]) or len(self.labels)
        return max(1, _LONGEST_SLICE // (15 * listed))

    def new_effort(self) -> float:
        """The effort since the last call."""
        effort = self.effort - self._reported
        self._reported += effort
        return effort + _CALL

    @cached_property
    def mean_edge(self) -> float:
        return mean_cost(self.graph.cost[:: 1 + len(self.graph.cost) // 10_000])

    @cached_property
    def _region(self) -> Region:
        return new_region(self.graph)


def mean_cost(costs: Ints) -> float:
    return float(costs.mean()) if costs.any() else 1.0


def holding_still(graph: WeightedGraph, frozen: Flags) -> WeightedGraph:
    """The graph, with these vertices held where they are. Only for boundary moves and flows."""
    return graph._replace(token=(graph.token if len(graph.token) else 0) | frozen.astype(np.int64))
