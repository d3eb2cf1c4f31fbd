"""What `solve` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

from evenpart.model.arrays import sum_by
from evenpart.model.assignment import Assignment
from evenpart.model.bounds import Bound
from evenpart.model.graph import Graph
from evenpart.model.status import Status


@dataclass(frozen=True, eq=False)
class Result:
    """A checked plan, a proof that there is none, or the reason why the run stopped."""

    status: Status
    reason: str  # how it was proved, why no plan exists, or what stopped the run
    method: str  # the engine that gave the plan or the proof
    graph: Graph = field(repr=False)
    limits: tuple[Bound, ...] = field(repr=False)
    assignment: Assignment | None = field(default=None, repr=False)
    objective: str | None = None  # "parts", "cut" or "spread": what `bound` limits
    bound: int | float | None = None
    cut: int | float | None = None
    at_fault: tuple[Hashable, ...] = field(default=(), repr=False)  # ids that rule out every plan
    seconds: float = field(default=0.0, repr=False)

    @cached_property
    def parts(self) -> int | None:
        """The number of parts."""
        return None if self.assignment is None else int(self.assignment.numbers.max())

    @cached_property
    def totals(self) -> dict[int, dict[str, int | float]] | None:
        """`totals[part][weight]`, in the user's units."""
        if self.assignment is None or self.parts is None:
            return None
        totals: dict[int, dict[str, int | float]] = {part: {} for part in range(1, self.parts + 1)}
        for limit in self.limits:
            sums = sum_by(self.assignment.numbers - 1, limit.weight.values, self.parts)
            for part, total in enumerate(sums.tolist(), start=1):
                totals[part][limit.weight.name] = limit.weight.amount(total)
        return totals

    @cached_property
    def spread(self) -> int | float | None:
        """Largest minus smallest total of the first bounded weight."""
        if self.assignment is None or self.parts is None:
            return None
        weight = self.limits[0].weight
        sums = sum_by(self.assignment.numbers - 1, weight.values, self.parts)
        return weight.amount(sums.max() - sums.min())
