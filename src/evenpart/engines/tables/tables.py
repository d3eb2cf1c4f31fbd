"""Answer one question on a circuit: by the exact tables, or sooner by coarse ones that agree."""

import math
from collections.abc import Generator
from contextlib import suppress

import numpy as np

from evenpart.budget import Budget, TooLarge
from evenpart.engines.tables.circuit import Circuit
from evenpart.engines.tables.passes import Outcome, Pass, counts_of
from evenpart.engines.tables.windows import OPEN, make_windows, with_sums
from evenpart.problem.problem import Plan, Problem

# Coarse tables are tried where a part holds this many vertices. Exact ones are small below that.
LARGE_PART = 30
# They may take this fraction of the effort that the exact pass is expected to need.
COARSE_FRACTION = 0.25
DIVISIONS = (1, 2, 4, 8, 16, 32, 64, 128)


class Tables:
    """The dynamic program for plans with `fewest..most` parts.

    With `fewest` None it finds only the smallest feasible number, and with `most` None only the
    largest. With `cut_at_most` it also finds the least cut up to that value.
    """

    def __init__(
        self,
        problem: Problem,
        circuit: Circuit,
        budget: Budget,
        fewest: int | None,
        most: int | None,
        cut_at_most: int | None = None,
    ) -> None:
        self._problem, self._circuit, self._budget = problem, circuit, budget
        self._fewest, self._most = fewest, most
        self._windows = make_windows(problem, fewest, most, cut_at_most)
        self._may_coarsen = cut_at_most is None and _part_size(problem) >= LARGE_PART
        self._coarse_effort = 0.0
        self._answer: Pass | None = None

    def fill(self) -> Generator[float, None, list[Outcome]]:
        """Yield the effort of each slice, and return what the root holds: nothing if no plan."""
        exact: Pass | None = Pass(self._circuit, self._windows, self._budget)
        coarse = self._coarse_passes()
        try:
            while self._answer is None:
                before = self._coarse_effort
                allowed = COARSE_FRACTION * exact.expected_effort if exact else math.inf
                if self._may_coarsen and before < allowed:
                    self._may_coarsen = next(coarse, False)
                    yield self._coarse_effort - before
                elif exact is None:
                    raise self._budget.out_of_memory()
                else:
                    try:
                        yield exact.advance()
                    except TooLarge:  # the coarse tables may yet fit
                        exact = None
                    self._answer = exact if exact and exact.finished else None
        finally:
            coarse.close()  # frees its tables
        return self._answer.outcomes()

    def plan(self, parts: int, cut: int = OPEN) -> Plan:
        """A plan that an outcome promises."""
        assert self._answer is not None
        return Plan.of(self._problem, self._answer.labels(parts, cut))

    def _coarse_passes(self) -> Generator[bool, None, None]:
        """Refine the grid until relaxed tables allow nothing that restricted ones did not find."""
        with suppress(TooLarge):
            for divisions in DIVISIONS:
                restricted = Pass(self._circuit, self._windows, self._budget, divisions)
                found = yield from self._counts_in(restricted)
                if (yield from self._is_all(found, divisions)):
                    self._answer = restricted
                    return
                del restricted
                yield True

    def _is_all(self, found: set[int], divisions: int) -> Generator[bool, None, bool]:
        """Whether it can be shown that no wanted number of parts is missing from these."""
        fewest, most = self._fewest, self._most
        if fewest is not None and most is not None:
            missing = set(range(fewest, most + 1)) - found
            if not missing:
                return True
            fewest, most = min(missing), max(missing)
        elif found:
            fewest, most = (max(found) + 1, None) if most is None else (None, min(found) - 1)
        windows = with_sums(make_windows(self._problem, fewest, most, None))
        relaxed = Pass(self._circuit, windows, self._budget, divisions)
        return (yield from self._counts_in(relaxed)) <= found

    def _counts_in(self, coarse: Pass) -> Generator[bool, None, set[int]]:
        self._coarse_effort += coarse.advance()
        while not coarse.finished:
            yield True
            self._coarse_effort += coarse.advance()
        return counts_of(coarse.outcomes())


def _part_size(problem: Problem) -> float:
    """About how many vertices a part holds; 0 if sums over slots could overflow."""
    if problem.total.max() > OPEN // 32:
        return 0.0
    fractions = np.array([problem.low, problem.high]) / np.maximum(problem.total, 1)
    least, most = fractions[:, problem.total > 0]
    upper = most.min(initial=1.0)
    return problem.n * float(upper if upper < 1 else least.max(initial=0.0))
