"""Count the plans of a problem, then list or sample them by number."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Literal

import numpy as np

from evenpart.arrays import Indices
from evenpart.budget import Budget
from evenpart.checker.plans import all_valid
from evenpart.engines.proofs.causes import NoPlan
from evenpart.engines.proofs.presolve import count_range
from evenpart.errors import InputError, LimitReached
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.problem.instance import Instance
from evenpart.problem.rules import Roles, Ties
from evenpart.solver.instances import make_instance

# The number of plans, that for each number of parts, or the plans themselves.
Use = Literal["total", "breakdown", "plans"]
# How much one more terminal is taken to enlarge a table of exact totals.
_VARIETY = 8.0
_FIRST_BATCH, _LABELS_PER_BATCH = 256, 2_000_000


class PlanSpace:
    """Every plan with `parts` parts, or with any number. Making one does the count."""

    def __init__(self, request: Request, budget: Budget, use: Use, relaxed: bool = False) -> None:
        """Counting knows no `Rule`. With `relaxed` it leaves them out, and otherwise refuses."""
        instance, parts = make_instance(request), request.parts
        self._instance = replace(instance, problem=instance.problem.relaxed())
        self._budget, self._use = budget, use
        if instance.problem.rules and not relaxed:
            raise InputError(
                f"Plans cannot be counted, listed or drawn uniformly {_obstacle(instance)}"
            )
        self.counts: dict[int, int] = {}  # by number of parts, if one is given or for a breakdown
        try:
            fewest, most = count_range(self._instance, parts)
        except NoPlan:
            return
        self._count((parts or fewest, parts or most), use == "breakdown" or parts is not None)

    @property
    def total(self) -> int:
        return sum(self.counts.values())

    def listing(self) -> Iterator[Assignment]:
        """The time that the reader takes between plans is not counted."""
        for batch in self._batches(range(self.total), _FIRST_BATCH):
            self._budget.restart()
            yield from self._numbered(batch)

    def sample(self, size: int, seed: int) -> Iterator[list[Assignment]]:
        """In batches. Independent and exactly uniform, since each plan has one number."""
        draws, total = random.Random(seed), self.total
        numbers = (draws.randrange(total) for _ in range(size if total else 0))
        return map(self._numbered, self._batches(numbers, size))

    def labels(self) -> Iterator[Indices]:
        """Every plan, unchecked, in batches. Each row labels the units with parts from 0."""
        for batch in self._batches(range(self.total), self.total):
            labels = self._numbering.labels(batch)
            rows = np.arange(len(labels))[:, None]
            used = np.zeros((len(labels), labels.max() + 1), np.int32)
            used[rows, labels] = 1
            yield used.cumsum(axis=1, dtype=np.int32)[rows, labels[:, self._instance.vertex]] - 1

    def _batches(self, numbers: Iterable[int], size: int) -> Iterator[list[int]]:
        """Each batch costs up to one more pass over the tables, so batches grow."""
        numbers, largest = iter(numbers), max(1, _LABELS_PER_BATCH // len(self._instance.vertex))
        while batch := list(islice(numbers, min(size, largest))):
            yield batch
            size *= 8

    def _numbered(self, numbers: list[int]) -> list[Assignment]:
        instance = self._instance
        plans = [
            Assignment(instance.request.graph, labels[instance.vertex])
            for labels in self._numbering.labels(numbers)
        ]
        if not all_valid(instance.request, plans):
            raise AssertionError("evenpart listed an invalid plan; please report this.")
        return plans

    def _count(self, parts: tuple[int, int], by_parts: bool) -> None:
        from evenpart.engines.tables.counting.colourings import counting_circuit
        from evenpart.engines.tables.counting.numbering import Numbering
        from evenpart.engines.tables.decompose.tree import choose_decomposition

        problem, budget = self._instance.problem, self._budget
        stage = "while looking for a tree decomposition"
        try:
            found = choose_decomposition(problem.adjacency, _VARIETY, budget)
            stage = f"while preparing the tables of a tree decomposition of width {found.width}"
            circuit = counting_circuit(problem, found.steps, parts[1], budget)
            forgetful = self._use != "plans"
            self._numbering = Numbering(
                problem, circuit, parts if by_parts else None, budget, forgetful
            )
        except LimitReached as limit:
            raise LimitReached(f"The plans were not counted: {limit}, {stage}.") from None
        try:
            self.counts = self._numbering.count()
        except LimitReached as limit:
            raise LimitReached(
                f"The plans were not counted: {limit}, after {self._numbering.vertices_done:,} of "
                f"{problem.n:,} units and {self._numbering.states:,} states (width {found.width})."
            ) from None


def _obstacle(instance: Instance) -> str:
    rule = instance.problem.rules[0]
    if isinstance(rule, Ties):
        return (
            f"while a group is in pieces, as {instance.group_of(int(rule.number.argmax()))} is. "
            "Give each piece its own value, or link them."
        )
    if isinstance(rule, Roles):
        return "with parts that have rules of their own. Give a number of parts."
    return f"with {rule.title}."
