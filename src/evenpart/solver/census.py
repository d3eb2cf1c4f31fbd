"""Count the plans of a problem, and hand them out by number."""

from collections.abc import Iterable, Iterator
from itertools import islice

from evenpart.budget import Budget
from evenpart.errors import LimitReached
from evenpart.model.assignment import Assignment
from evenpart.solver.causes import NoPlan
from evenpart.solver.presolve import count_range
from evenpart.solver.terms import Terms

# How much one more terminal is taken to enlarge a table of exact totals.
_VARIETY = 8.0
_FIRST_BATCH, _LABELS_PER_BATCH = 256, 4_000_000


class Plans:
    """Every plan with `parts` parts, or with any number. Making one does the count."""

    def __init__(
        self, terms: Terms, parts: int | None, budget: Budget, by_parts: bool = False
    ) -> None:
        self._terms = terms
        self.counts: dict[int, int] = {}  # by number of parts, if one is given or `by_parts`
        try:
            fewest, most = count_range(terms, parts)
        except NoPlan:
            return
        self._count((parts or fewest, parts or most), by_parts or parts is not None, budget)

    @property
    def total(self) -> int:
        return sum(self.counts.values())

    def numbered(
        self, numbers: Iterable[int], budget: Budget, eager: bool = False
    ) -> Iterator[Assignment]:
        """The plans with these numbers. Unless `eager`, batches start small."""
        largest = max(1, _LABELS_PER_BATCH // self._terms.problem.n)
        numbers, size = iter(numbers), largest if eager else min(largest, _FIRST_BATCH)
        while batch := list(islice(numbers, size)):
            self._census.budget = budget
            yield from map(self._terms.assignment, self._census.labels(batch))
            size = min(largest, 4 * size)

    def _count(self, parts: tuple[int, int], by_parts: bool, budget: Budget) -> None:
        from evenpart.counting.census import Census
        from evenpart.counting.shapes import counting_circuit
        from evenpart.decompose.tree import choose_decomposition

        problem, stage = self._terms.problem, "while looking for a tree decomposition"
        try:
            found = choose_decomposition(problem.adjacency, _VARIETY, budget)
            stage = f"while preparing the tables of a tree decomposition of width {found.width}"
            circuit = counting_circuit(problem, found.steps, parts[1], budget)
            self._census = Census(problem, circuit, parts if by_parts else None, budget)
        except LimitReached as limit:
            raise LimitReached(f"The plans were not counted: {limit}, {stage}.") from None
        try:
            self.counts = self._census.count()
        except LimitReached as limit:
            raise LimitReached(
                f"The plans were not counted: {limit}, after {self._census.vertices_done:,} of "
                f"{problem.n:,} units and {self._census.states:,} states (width {found.width})."
            ) from None
