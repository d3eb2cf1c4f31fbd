"""Branch and price: split on whether the ends of an edge lie in one set, and bound each branch."""

import heapq
import math
from collections.abc import Generator, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices
from evenpart.engines.ledger import SECOND
from evenpart.engines.proofs.prices.covering import Decisions, members_held
from evenpart.engines.proofs.prices.generation import NOISE, QUICK, Relaxation
from evenpart.engines.proofs.prices.master import Solution
from evenpart.engines.proofs.prices.pricing import Pricer

# The effort after which a listing settles for a weaker bound: between rounds of cuts, before a
# branch is split, and for the root's first bound.
_FIRST_EFFORT, _EFFORT, _ROOT_EFFORT = 0.02 * SECOND, 0.2 * SECOND, 2 * SECOND
# An LP that is this close below a whole number leaves too little room to refute it.
_MARGIN = 0.005
# Cuts go on while so many rounds of them lower the LP by this much: at the root, and in a branch,
# where they must also close this fraction of the way to a better bound.
_ROOT_ROUNDS, _ROOT_GAIN = 4, 0.005
_BRANCH_ROUNDS, _BRANCH_GAIN, _BRANCH_FRACTION = 1, 0.01, 0.2
# A listing that must prove starts with so many times the quick patience, and that grows so.
_FIRST_PATIENCE, _MORE_PATIENCE = 8, 4
_LEAST_PRICE = 0.01  # that counts in the choice of an edge
_MOST_BRANCHES = 2000


class _Branch(NamedTuple):
    negated_bound: float  # proved: no cover within the decisions has a greater value than the bound
    negated_number: int  # the newest goes first, which keeps the LP's basis of use
    decisions: Decisions


class Tree:
    """Every cover that beats the relaxation's best lies in an open branch, or one given up."""

    def __init__(self, relaxation: Relaxation, bound: int) -> None:
        self._relaxation, self._numbers = relaxation, count()
        self._open: list[_Branch] = []
        self._given_up = self._current = -math.inf  # bounds
        self.estimate = math.inf  # the LP's value at the root; it proves nothing
        self._push(bound, Decisions())

    @property
    def bound(self) -> float:
        waiting = -self._open[0].negated_bound if self._open else -math.inf
        return max(waiting, self._current, self._given_up, self._relaxation.value)

    @property
    def can_go_on(self) -> bool:
        waiting = -self._open[0].negated_bound if self._open else -math.inf
        return waiting > self._relaxation.value and len(self._open) < _MOST_BRANCHES

    def step(self) -> Iterator[float]:
        """Bound the next branch, and split it if it may still hold a better cover."""
        relaxation, branch = self._relaxation, heapq.heappop(self._open)
        self._current, decisions = -branch.negated_bound, branch.decisions
        relaxation.master.allow(decisions.allow(relaxation.master.sets))
        pricer = relaxation.pricer(decisions)
        solution = yield from self._tighten(pricer, is_root=not any(map(len, decisions)))
        if self._current > relaxation.value:
            edge = self._edge_to_split(solution)
            if edge is None:
                self._given_up = max(self._given_up, self._current)
            else:
                for side in reversed(decisions.branches(edge)):
                    self._push(self._current, side)
        self._current = -math.inf

    def _tighten(self, pricer: Pricer, is_root: bool) -> Generator[float, None, Solution]:
        """Add cuts while they pay. They make listing harder, so the root is bounded first."""
        relaxation, values = self._relaxation, []
        if is_root:
            yield from self._confirm(pricer, _ROOT_EFFORT)
        while self._current > relaxation.value:
            yield from relaxation.generate(pricer, math.inf)
            solution = yield from self._confirm(pricer, _FIRST_EFFORT)
            values.append(solution.value)
            if not (self._cuts_pay(values, is_root) and relaxation.cut(solution)):
                break
        solution = yield from self._confirm(pricer, _EFFORT)
        if is_root:
            self.estimate = solution.value
        return solution

    def _cuts_pay(self, values: list[float], is_root: bool) -> bool:
        """Whether the last rounds of cuts went a fair part of the way to a better bound."""
        rounds, gain = _ROOT_ROUNDS, _ROOT_GAIN
        if not is_root:
            way = max(0, values[-1] - self._current)
            rounds, gain = _BRANCH_ROUNDS, _BRANCH_GAIN + _BRANCH_FRACTION * way
        is_open = self._current > self._relaxation.value
        return is_open and (len(values) <= rounds or values[-1 - rounds] - values[-1] > gain)

    def _confirm(self, pricer: Pricer, effort: float) -> Generator[float, None, Solution]:
        """Bring the current bound down to the LP's value, or as near as the listing allows."""
        relaxation, patience, leeway = self._relaxation, _FIRST_PATIENCE * QUICK, 0
        while True:
            solution = yield from relaxation.generate(pricer, self._current)
            target = max(math.floor(solution.value + _MARGIN), relaxation.value) + leeway
            if target >= self._current:
                return solution
            found = yield from pricer.round(solution.prices, patience, refute=target + 1)
            self._current = min(self._current, found.bound)
            if target >= self._current:
                return solution
            relaxation.master.prune(solution)
            relaxation.master.add(found.sets)
            effort -= found.effort
            if found.cut_short and effort > _MORE_PATIENCE * found.effort:
                patience *= _MORE_PATIENCE
            elif effort < 0 or found.sets.shape[0] == 0:
                leeway = 2 * leeway + 1

    def _edge_to_split(self, solution: Solution) -> Indices | None:
        """An edge that the LP half keeps, between vertices that both have a high price."""
        sets, edges = self._relaxation.master.sets, self._relaxation.covering.problem.edges
        used = solution.amounts > NOISE
        kept = solution.amounts[used] @ (members_held(sets[used], edges) == 2)
        fraction = np.minimum(kept, 1 - kept)
        promise = fraction * (_LEAST_PRICE + np.abs(solution.prices.vertices[edges]).min(axis=1))
        undecided = np.flatnonzero(fraction > NOISE)
        return edges[undecided[np.argmax(promise[undecided])]] if len(undecided) else None

    def _push(self, bound: float, decisions: Decisions) -> None:
        heapq.heappush(self._open, _Branch(-bound, -next(self._numbers), decisions))
