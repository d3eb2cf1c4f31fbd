"""Branch on the part of a vertex that nearly fills one, and peel each rest as a graph of its own.

In a narrow window few sets complete such a vertex, and they have long borders. Listing all parts
up to that length would take far longer.
"""

import math
from collections.abc import Callable
from contextlib import closing
from functools import partial

import numpy as np

from evenpart.arrays import Flags, Indices, is_cut
from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND
from evenpart.engines.proofs.peeling.by_flows import FlowLister
from evenpart.engines.proofs.peeling.cut_bounds import CutBounds, Taker
from evenpart.engines.proofs.peeling.graph import ArcGraph
from evenpart.engines.proofs.peeling.workers import Work, Workers, at_most
from evenpart.problem.counts import capacity_of
from evenpart.problem.problem import Problem

_LEAST_EFFORT, _STRIDE = 0.08 * SECOND, 1 / 10
_LONGEST_LIST = 5000

# For a problem, its number of parts and who takes its plans: what is known, and the work on it.
Opener = Callable[[Problem, int, Workers, Taker], tuple[CutBounds, Work[None]]]


class HeavyBranching:
    def __init__(self, problem: Problem, graph: ArcGraph, known: CutBounds, opener: Opener) -> None:
        self._problem, self._graph, self._known, self._open = problem, graph, known, opener
        self._floors: dict[bytes, float] = {}  # of the plans with each part

    def rounds(self, workers: Workers) -> Work[None]:
        """Each has a longer list of its parts. A rest may take as much effort as that did."""
        problem, known, allowed, limit = self._problem, self._known, _LEAST_EFFORT, 0
        lister, cost = FlowLister(self._graph, workers, 1), problem.arc_cost
        tried: dict[bytes, float] = {}  # with how much effort
        yield from lister.measure(cost, 0)
        while True:
            allowed *= 2 if limit >= known.useless - 1 else 1
            stride, before = max(1, int(np.median(cost)), int(_STRIDE * limit)), workers.done
            limit = min(limit + stride, known.useless - 1)
            sets = yield from lister.parts(limit)
            if len(sets.border) > _LONGEST_LIST:
                return
            floor: float = limit + 1
            allowed = max(allowed, workers.done - before)
            for part, border in zip(sets.flags(problem.n), sets.border.tolist(), strict=True):
                is_open = self._floors.setdefault(key := part.tobytes(), border) < known.useless
                if is_open and allowed >= 2 * tried.get(key, 0):
                    tried[key] = allowed
                    yield from at_most(self._peel_rest(part, border, workers.budget), allowed)
                floor = min(floor, self._floors[key])
            known.rule_out_below(known.scale * int(floor))
            yield 1000.0 * len(sets.border)

    def _peel_rest(self, part: Flags, border: int, budget: Budget) -> Work[None]:
        rest, parts = self._problem.inside(np.flatnonzero(~part)), self._graph.parts - 1
        yield 50_000.0
        key, (fewest, most) = part.tobytes(), capacity_of(rest).overall()
        if (fewest > most).any() or not fewest.sum() <= parts <= most.sum():
            self._floors[key] = math.inf
        if self._floors[key] == math.inf or rest.components[0] > 1:
            return
        workers = Workers(1, budget)  # a rest is too little work to share
        inner, steps = self._open(rest, parts, workers, partial(self._take, part))
        with closing(workers), closing(steps):
            while True:
                inner.wanted = self._known.useless - border
                self._floors[key] = max(self._floors[key], border + inner.floor)
                if self._floors[key] >= self._known.useless:
                    return
                yield next(steps)

    def _take(self, part: Flags, others: Indices) -> None:
        labels, problem = np.zeros(len(part), np.int32), self._problem
        labels[~part] = others + 1
        self._known.offer(labels, int(problem.edge_cost[is_cut(labels, problem.edges)].sum()))
