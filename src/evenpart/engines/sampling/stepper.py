"""A kind of chain on one problem. A stretch of work maps a chain's state to the next."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices
from evenpart.engines.sampling.cycle_walk import walk_cycles
from evenpart.engines.sampling.forests import make_forest, new_scratch
from evenpart.engines.sampling.givens import givens_of, sorted_caps
from evenpart.engines.sampling.recom import MOST_REFUSED, new_merger, recombine
from evenpart.engines.sampling.state import CUT, LINK, REFUSED, STALLED, STEPS, WORK, Chain
from evenpart.kernels.randomness import new_random_state
from evenpart.problem.measure import Cap, as_bounds
from evenpart.problem.problem import Plan, Problem
from evenpart.problem.rules import Roles, Ties

# The work of a call from Python, and of measuring a plan there: flat, and for each edge.
_CALL, _MEASURING, _MEASURING_AN_EDGE = 2_000, 30_000, 8


class Stretch(NamedTuple):
    chain: Chain
    plans: list[Indices]  # the labels of those that were kept


class Stepper:
    """ReCom, or with `forests` the chain whose limit is the spanning-tree distribution."""

    def __init__(self, problem: Problem, parts: int, caps: Sequence[Cap], forests: bool) -> None:
        problem, caps = as_bounds(problem, parts, caps)
        self.problem, self.parts, self.forests = problem, parts, forests
        self._kept, self._measured = sorted_caps(caps)
        self._judged_outside = bool(self._measured or problem.rules_beyond(Roles, Ties))
        self._given = givens_of(problem, parts, self._kept)
        self._groups = int(self._given.group.max(initial=-1)) + 1

    @property
    def favours_groups(self) -> bool:
        return not self.forests and self._groups > 0

    @property
    def bytes_per_chain(self) -> int:
        """Two states and the scratch."""
        n, m, parts = self.problem.n, len(self.problem.edges), self.parts
        return 8 * parts * (parts + self._groups) + 40 * m + 24 * n * (3 + len(self._given.weights))

    def begin(self, labels: Indices, rng: np.random.Generator) -> Chain:
        problem, given = self.problem, self._given
        plan, ends = Plan.of(problem, labels), np.sort(labels[problem.edges]).T
        in_trees = problem.n if self.forests else 0
        cut_edges = np.argsort(ends[0] == ends[1], kind="stable").astype(np.uint32)
        chain = Chain(
            plan.labels,
            cut_edges,
            place=np.argsort(cut_edges).astype(np.uint32),
            borders=np.zeros((self.parts, self.parts), np.int32),
            meetings=np.zeros((self._groups, self.parts), np.int32),
            values=np.array([cap.measure.value(plan) for cap in self._kept], np.int64),
            parent=np.full(in_trees, -1, np.int32),
            sums=given.weights[:, :in_trees].copy(),
            counters=np.zeros(REFUSED + 1, np.int64),
            random=new_random_state(rng),
        )
        chain.counters[[CUT, LINK]] = (ends[0] != ends[1]).sum(), -1
        np.add.at(chain.borders, tuple(ends), 1)
        for first in given.first_group:
            groups = given.group[first[0] : first[-1]]
            np.add.at(chain.meetings, (groups, np.repeat(labels, np.diff(first))), 1)
        if self.forests:
            make_forest(given, chain, new_scratch(given))
        return chain

    def advance(self, chain: Chain, stops: range, work: int) -> Stretch:
        """Keep the plan after each of these numbers of steps, until the work is used up.

        `chain` stays as it is, so a stretch that a worker lost can be done again.
        """
        chain, given, plans = _copy(chain), self._given, []
        if self.forests:
            run = partial(walk_cycles, given, chain, new_scratch(given))
        else:
            run = partial(recombine, given, chain, new_merger(given))
        counters, spent = chain.counters, 0
        work += int(counters[WORK])
        for stop in stops:
            if counters[CUT] == 0:  # each part is a whole component
                counters[STEPS] = stop
            while counters[STEPS] < stop and counters[WORK] < work - spent:
                if self._judged_outside:
                    self._measured_step(chain, run, work)
                else:
                    run(stop, work)
            if counters[STEPS] < stop:
                break
            plans.append(chain.label.copy())
            spent += _CALL
        return Stretch(chain, plans)

    def _measured_step(self, chain: Chain, run: Callable[[int, int], None], work: int) -> None:
        """One step, taken back if it breaks a cap or a rule that the kernels do not know."""
        before, counters = _copy(chain), chain.counters
        run(int(counters[STEPS]) + 1, work)
        counters[WORK] += _CALL * int(counters[STEPS] - before.counters[STEPS])
        if np.array_equal(chain.label, before.label):
            return
        counters[WORK] += _MEASURING + _MEASURING_AN_EDGE * len(self.problem.edges)
        plan = Plan.of(self.problem, chain.label)
        if self.problem.admits(plan) and all(cap.admits(plan) for cap in self._measured):
            return
        for field in set(Chain._fields) - {"counters", "random"}:
            np.copyto(getattr(chain, field), getattr(before, field))
        counters[CUT] = before.counters[CUT]
        if self.forests:
            return
        if before.counters[REFUSED] + 1 < MOST_REFUSED:
            counters[STEPS], counters[REFUSED] = counters[STEPS] - 1, before.counters[REFUSED] + 1
        else:
            counters[STALLED] += 1


def _copy(chain: Chain) -> Chain:
    return Chain._make(np.array(field) for field in chain)
