"""The least cut of one connected graph: split the costs, list the parts, peel, and again.

Only the speed depends on the limits and the charges that are chosen here.
"""

import math
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from evenpart.arrays import Ints
from evenpart.engines.ledger import SECOND, Engine
from evenpart.engines.proofs.peeling.charges import Charging
from evenpart.engines.proofs.peeling.cut_bounds import CutBounds, Taker
from evenpart.engines.proofs.peeling.graph import ArcGraph, Sets, arc_graph_of, masses
from evenpart.engines.proofs.peeling.listing import Lister
from evenpart.engines.proofs.peeling.planar import drawn_arcs
from evenpart.engines.proofs.peeling.workers import Work, Workers, at_most
from evenpart.engines.turns import Turn, interleave
from evenpart.problem.problem import Problem

# Walks beat flows while the drawing leaves out no more edges than this, for each vertex.
_MOST_UNDRAWN = 1 / 8
# Each list should be about this many times as much work as the last, and may be so many times.
_GROWTH, _MOST_GROWTH = 3, 30
# Lists double with each edge or so, so a long stride is safe only while they are cheap.
_CHEAP, _CHEAP_STRIDE, _DEAR_STRIDE = 0.02 * SECOND, 1 / 16, 1 / 40  # strides beside the limit
# A list's size is its parts, this many more, and one for each such effort.
_LEAST_SIZE, _EFFORT_OF_PART = 100, 2000
# A list that takes more effort than this for each part was mostly a search in vain.
_SLOW_PART = 30_000
# A vertex with this share of a part is heavy. If the listed parts hold it so many times less often
# than a mean vertex, branching on it gets so many times their effort.
_HEAVY, _SCARCE, _HEAVY_SHARE = 2 / 3, 5, 1.5
# In typical edges: the shortest that a mean border is taken to be, and the first ceiling.
_LEAST_BORDER, _FIRST_CEILING = 8, 24


@dataclass
class _Pace:
    """The limit on the borders that are listed, and how it rises."""

    edge: int  # a typical charge
    stride: float
    limit: int = 0
    size: float = 0.0  # of the last list, with its effort
    allowed: float = 0.1 * SECOND  # a list that takes more is given up, for a lower limit

    def went_to(self, limit: int, size: float, effort: float) -> None:
        growth = max(size / (self.size or size), 1.01)
        self.stride *= min(2, max(0.5, math.log(_GROWTH, growth)))
        longest = limit * (_CHEAP_STRIDE if effort < _CHEAP else _DEAR_STRIDE)
        self.stride = min(self.stride, max(self.edge, longest))
        self.limit, self.size = limit, size
        self.allowed = max(self.allowed, _MOST_GROWTH * effort)

    def gave_up(self) -> None:
        self.stride, self.allowed = self.stride / 3, 2 * self.allowed


class Peeling:
    """`steps` must be advanced only while the floor is below both the cut and what is wanted."""

    def __init__(
        self, problem: Problem, parts: int, workers: Workers, take: Taker | None = None
    ) -> None:
        self._problem, self._parts, self._workers = problem, parts, workers
        self._graph = arc_graph_of(problem, parts)
        self.cut_bounds = CutBounds(self._graph, int(problem.edge_cost.sum()), take)
        self.spent, self._forages = 0.0, parts > 2 and problem.hard_to_hit
        self._is_lopsided = False
        self.steps = self._counted(self._all_ways())

    def close(self) -> None:
        """Free the tables now, not at the next garbage collection."""
        self.steps.close()

    def _counted(self, work: Engine) -> Work[None]:
        for effort in work:
            self.spent += effort
            yield effort

    def _all_ways(self) -> Engine:
        rounds = self._rounds()
        while not self._is_lopsided:
            yield next(rounds)
        from evenpart.engines.proofs.peeling.heavy import HeavyBranching

        with closing(Workers(1, self._workers.budget)) as workers:
            heavy = HeavyBranching(self._problem, self._graph, self.cut_bounds, _opened)
            turns = [Turn("", rounds), Turn("", heavy.rounds(workers), _HEAVY_SHARE)]
            for effort in interleave(turns, lambda: False, [], lambda stage: None):
                turns[1].share = _HEAVY_SHARE / (1 if self._is_lopsided else 10)
                yield effort

    def _lacks_the_heavy_vertex(self, sets: Sets) -> bool:
        problem, vertex = self._problem, int(np.argmax(masses(self._graph)))
        holders = int(np.count_nonzero(sets.members[:, vertex >> 6] >> (vertex & 63) & 1))
        is_heavy = (problem.weights[vertex] > _HEAVY * problem.high).any()
        return bool(is_heavy and _SCARCE * self._parts * max(holders, 1) < len(sets.border))

    def _rounds(self) -> Engine:
        parts, cut_bounds = self._parts, self.cut_bounds
        cost = self._problem.edge_cost[self._problem.adjacency.edge]
        lister = yield from lister_for(self._graph, cost, self._workers)
        charging = Charging(self._graph, cost, cut_bounds.scale, lister.most_shift)
        typical = cut_bounds.scale * int(np.median(cost[cost > 0])) // 2 if cost.any() else 0
        edge = max(1, min(typical, cut_bounds.most // parts // _LEAST_BORDER))
        pace, ceiling = _Pace(edge, edge), min(cut_bounds.most // parts, _FIRST_CEILING * edge)
        while True:
            began, charge = self.spent, charging.charge
            ceiling = yield from self._measure(lister, charge, ceiling, edge)
            setup = self.spent - began
            sets = yield from self._climb(lister, charge, pace, ceiling, setup)
            if sets is not None:
                if (climbing := self.spent - began - setup) > setup:
                    charging.restrain(climbing > _SLOW_PART * len(sets.border) > 0)
                if parts > 2 and len(sets.border):  # two parts have one border, so even is best
                    yield charging.learn(sets)
                    yield charging.improve()
            # High enough for the next lists.
            level = max(pace.limit, cut_bounds.mean_border)
            ahead = min(cut_bounds.most // parts, level + level // 4 + 4 * edge)
            ceiling = min(max(ahead, level + math.ceil(2 * pace.stride)), cut_bounds.most)

    def _measure(self, lister: Lister, charge: Ints, ceiling: int, edge: int) -> Work[int]:
        """Raise the ceiling until some border may be below it."""
        while True:
            least = yield from lister.measure(charge, ceiling)
            self.cut_bounds.rule_out_below(self._parts * least)
            yield 0.0
            if least <= ceiling:
                return ceiling
            ceiling = min(ceiling + ceiling // 2 + edge, max(least, self.cut_bounds.most))

    def _climb(
        self, lister: Lister, charge: Ints, pace: _Pace, ceiling: int, setup: float
    ) -> Work[Sets | None]:
        """Raise the limit until that has cost as much as new charges do. Returns the last list."""
        cut_bounds, first, sets, shortest = self.cut_bounds, self.spent, None, 0
        allowed = 2 * setup if self._forages else setup / 2  # short lists teach the charges little
        while self.spent - first <= allowed and (sets is None or pace.limit < ceiling):
            # The two longest borders of a plan of use are not both above this.
            enough = (cut_bounds.most - (self._parts - 2) * shortest) // 2
            limit = max(pace.limit, cut_bounds.mean_border) + math.ceil(pace.stride)
            limit = min(enough if limit + pace.stride / 2 > enough else limit, ceiling)
            began = self.spent
            listed = yield from at_most(self._peel(lister, charge, limit), pace.allowed + setup)
            self._workers.hold(id(self._graph), 0)
            effort = self.spent - began
            if listed is None:
                pace.gave_up()
                break
            sets = listed
            if self._forages and len(sets.border):
                self._is_lopsided = self._lacks_the_heavy_vertex(sets)
                yield from at_most(cut_bounds.forage(sets, charge, self._workers), effort / 2)
            shortest = int(sets.border[0]) if len(sets.border) else limit
            pace.went_to(limit, _LEAST_SIZE + len(sets.border) + effort / _EFFORT_OF_PART, effort)
        return sets

    def _peel(self, lister: Lister, charge: Ints, limit: int) -> Work[Sets]:
        sets = yield from lister.parts(limit)
        yield from self.cut_bounds.peel(sets, charge, limit, self._workers)
        return sets


def lister_for(graph: ArcGraph, cost: Ints, workers: Workers) -> Work[Lister]:
    """`cost` is that of each arc's edge. Only the lister that is chosen is compiled."""
    drawn = yield from drawn_arcs(graph, int(_MOST_UNDRAWN * len(graph.weights)))
    if drawn is not None:
        from evenpart.engines.proofs.peeling.by_walks import walk_lister

        return (yield from walk_lister(graph, drawn, cost, workers))
    from evenpart.engines.proofs.peeling.by_flows import FlowLister

    return FlowLister(graph, workers)


def _opened(
    problem: Problem, parts: int, workers: Workers, take: Taker
) -> tuple[CutBounds, Work[None]]:
    peeling = Peeling(problem, parts, workers, take)
    return peeling.cut_bounds, peeling.steps
