"""Branch and bound, until the cores are connected and leave no vertex out."""

import heapq
import math
from collections.abc import Generator
from itertools import count
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Ints, is_cut, sum_by
from evenpart.engines.ledger import Engine
from evenpart.engines.proofs.separation.cores import Cores, find_exits, open_cores, settle
from evenpart.engines.proofs.separation.shrinking import shrink
from evenpart.engines.ways import pieces_among
from evenpart.kernels.max_flow import STEPS
from evenpart.problem.problem import Problem

# Vertices, each with the bit of a part. Every plan gives at least one of them to its part.
Conflict = list[tuple[int, int]]

_CONFLICTS_TRIED, _STRAYS_TRIED = 6, 4
# The work below a node is taken to grow as this power of its gap.
_GROWTH = 3
# A dive goes on while it is within this share of the gap from the floor.
_DIVE = 0.1
_STEPS_IN_A_SLICE, _EFFORT_OF_A_STEP = 500_000, 0.6


class Node(NamedTuple):
    bound: int
    serial: int  # the latest is least
    vertices: Ints  # where it differs from the root
    allowed: Ints

    @property
    def size(self) -> int:
        return 400 + 2 * self.vertices.nbytes


class Branching:
    """The least cut into connected parts around the holds, whatever the parts weigh.

    Each component must have a hold. A part that has none stays empty.
    """

    def __init__(self, problem: Problem, held: Indices, ceiling: int) -> None:
        self.floor, self.ceiling = 0, ceiling  # only cuts below the ceiling are wanted
        self.found: Indices | None = None  # the plan that last lowered the ceiling
        self.size = 0  # of the waiting nodes, in bytes
        self._problem, held, self._place = shrink(problem, held)
        self._bits = [1 << part for part in np.unique(held[held >= 0]).tolist()]
        allowed = np.where(held >= 0, 1 << held.clip(0).astype(np.int64), sum(self._bits))
        self._network, self._scratch, self._root = open_cores(self._problem, allowed)
        ends, costs = self._problem.edges.ravel(), self._problem.edge_cost.repeat(2)
        self._dearest = np.argsort(-sum_by(ends, costs, len(held)), kind="stable")
        self._latest = self._root
        self._work_left: dict[tuple[int, int], float] = {}  # by a conflict when it was last tried
        self._network.counts[STEPS] += 400_000 + 60 * len(problem.edges)

    def explore(self) -> Engine:
        """Lowest bound first, with dives. It ends with the floor at the ceiling."""
        root, serial, nothing = self._root, count(0, -1), np.empty(0, np.int64)
        waiting: list[Node] = []
        node = Node(self._bound(root), next(serial), nothing, nothing)
        while (floor := min([node, *waiting[:1]]).bound) < self.ceiling:
            self.floor, cores, children = floor, root.copy(), []
            cores.allowed[node.vertices] = node.allowed
            for bound, allowed in (yield from self._children(cores)):
                changed = np.flatnonzero(allowed != root.allowed)
                children.append(Node(bound, next(serial), changed, allowed[changed]))
            dive = min(children, default=None)
            if dive and dive.bound > floor + _DIVE * (self.ceiling - floor):
                dive = None
            self.size += sum(child.size for child in children) - node.size
            for child in children:
                if child is not dive:
                    heapq.heappush(waiting, child)
            if not (dive or waiting):
                break
            node = dive or heapq.heappop(waiting)
        self.floor = self.ceiling
        yield from self._pause(after=0)

    def latest_cores(self) -> Indices:
        """The core of each vertex at the node last explored, or -1."""
        return self._latest.labels()[self._place]

    def _bound(self, cores: Cores) -> int:
        """Each cut edge lies on two borders."""
        self._network.counts[STEPS] += 4000
        return (settle(self._network, self._scratch, cores, 2 * self.ceiling) + 1) // 2

    def _pause(self, after: int = _STEPS_IN_A_SLICE) -> Engine:
        if (steps := int(self._network.counts[STEPS])) >= after:
            self._network.counts[STEPS] = 0
            yield _EFFORT_OF_A_STEP * steps

    def _children(self, cores: Cores) -> Generator[float, None, list[tuple[int, Ints]]]:
        """The bound and the `allowed` of each."""
        if (bound := self._bound(cores)) < self.ceiling:
            self._latest, is_seed = cores, cores.piece == np.arange(self._problem.n)
            seeds = np.flatnonzero(is_seed & (cores.inside != 0))
            if len(seeds) == len(self._bits):
                self._complete(cores)
        yield from self._pause()
        if bound >= self.ceiling:
            return []
        options = yield from self._choose(cores, bound, self._conflicts(cores, seeds))
        children, rest = [], cores.allowed
        # No child repeats the plans of a dearer one, so the cheapest is the most restricted.
        for bound, vertex, allowed in sorted(options, key=lambda option: -option[0]):
            if bound < self.ceiling:
                children.append((bound, allowed & rest))
            rest[vertex] &= ~allowed[vertex]
        return children

    def _choose(
        self, cores: Cores, bound: int, conflicts: list[Conflict]
    ) -> Generator[float, None, list[tuple[int, int, Ints]]]:
        """Try the conflicts that did best before. Returns the options of the best one now."""
        if not all(conflicts):
            return []
        conflicts.sort(key=lambda each: (len(each) > 1, self._work_left.get(each[0], 0.0)))
        least, chosen, gap = math.inf, [], self.ceiling - bound
        for conflict in conflicts[:_CONFLICTS_TRIED]:
            work, options = 0.0, []
            for vertex, bit in conflict:
                child = cores.copy()
                child.allowed[vertex] = bit
                options.append((self._bound(child), vertex, child.allowed))
                work += ((self.ceiling - options[-1][0]) / gap) ** _GROWTH
                yield from self._pause()
                if work >= least:
                    break
            else:
                least, chosen = work, options
            self._work_left[conflict[0]] = work * len(conflict) / len(options)
            if len(conflict) == 1:
                break
        return chosen

    def _conflicts(self, cores: Cores, seeds: Ints) -> list[Conflict]:
        """Each lesser piece of a core needs an exit, and each vertex in no core needs a part."""
        sizes = np.bincount(cores.piece[cores.inside != 0])[seeds]
        largest: dict[int, int] = {}
        conflicts, exits = [], self._scratch.order
        for seed in seeds[np.argsort(-sizes, kind="stable")].tolist():
            bit = int(cores.allowed[seed])
            if largest.setdefault(bit, seed) != seed:
                found = find_exits(self._network, cores, seed, largest[bit], exits)
                conflicts.append([(vertex, bit) for vertex in exits[:found].tolist()])
        for stray in self._dearest[cores.inside[self._dearest] == 0][:_STRAYS_TRIED].tolist():
            conflicts.append([(stray, bit) for bit in self._bits if cores.allowed[stray] & bit])
        return conflicts

    def _complete(self, cores: Cores) -> None:
        """With connected cores, give each stretch between them to the one that it touches most."""
        edges, cost, labels = self._problem.edges, self._problem.edge_cost, cores.labels()
        stretches, stretch = pieces_among(edges, labels < 0)
        touch = np.zeros((stretches, len(cores.border)), np.int64)
        for tails, heads in (edges.T, edges.T[::-1]):
            across = (labels[tails] < 0) & (labels[heads] >= 0)
            np.add.at(touch, (stretch[tails[across]], labels[heads[across]]), cost[across] + 1)
        labels[labels < 0] = touch.argmax(axis=1)[stretch[labels < 0]]
        if (cut := int(cost[is_cut(labels, edges)].sum())) < self.ceiling:
            self.ceiling, self.found = cut, labels[self._place]
        self._network.counts[STEPS] += 30_000 + 30 * len(edges)
