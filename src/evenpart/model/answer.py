"""All that a call of `solve` has to say, as data."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from evenpart.arrays import Indices, sum_by
from evenpart.data.graph import Graph
from evenpart.model.assignment import Assignment
from evenpart.model.bounds import Bound, RatioBound
from evenpart.model.parts import PartRules
from evenpart.model.start import Start
from evenpart.model.status import Status


@dataclass(frozen=True)
class Breakdown:
    """A table of text, such as the counties that are split."""

    title: str
    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]  # the most important first
    numeric: tuple[int, ...] = ()  # the columns that hold numbers


@dataclass(frozen=True, eq=False)
class Explanation:
    meaning: str  # what the number is, as a phrase: "edges between parts"
    heading: str = ""  # of `by_part`
    by_part: tuple[int | float, ...] = ()  # each part's own figure
    sentence: str = ""
    breakdown: Breakdown | None = None
    regions: Indices | None = None  # for each unit, a region whose outline is drawn, or -1
    region_name: str = ""  # what those regions are: "county"
    centres: Indices | None = None  # for each part, a unit to mark


@dataclass(frozen=True, eq=False)
class Score:
    name: str  # spelt as the user gave it
    value: int | float
    bound: int | float | None  # proved, among plans that are as good in all that ranks before it
    proved: bool
    cap: int | float | None
    explanation: Explanation
    floor: int | float | None = None  # from `at_least`
    raised: bool = False  # so `bound` is an upper limit


@dataclass(frozen=True, eq=False)
class Answer:
    """The fields of `evenpart.Result`, which describes them. Writers and the report read this."""

    status: Status
    reason: str
    method: str
    graph: Graph = field(repr=False)
    limits: tuple[Bound, ...] = field(repr=False)  # with `own`, the envelope of the parts' bounds
    assignment: Assignment | None = field(default=None, repr=False)
    objective: str | None = None
    bound: int | float | None = None
    cut: int | float | None = None
    spread: int | float | None = field(default=None, repr=False)
    at_fault: tuple[Hashable, ...] = field(default=(), repr=False)
    seconds: float = field(default=0.0, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    own: PartRules | None = field(default=None, repr=False)  # row 0 is part 1
    start: Start | None = field(default=None, repr=False)
    details: tuple[Score, ...] = field(default=(), repr=False)  # for each of `scores`
    repair: Score | None = field(default=None, repr=False)  # what moved since `start`
    ratios: tuple[RatioBound, ...] = field(default=(), repr=False)

    @cached_property
    def parts(self) -> int | None:
        """The number of parts."""
        return None if self.assignment is None else len(self.assignment.names)

    @cached_property
    def names(self) -> dict[int, Hashable] | None:
        """Each part's name by its number. A part without a name goes by its number."""
        return None if self.assignment is None else dict(enumerate(self.assignment.names, start=1))

    @cached_property
    def scores(self) -> dict[str, int | float]:
        """The value of each objective that was ranked or limited, spelt as it was given."""
        return {score.name: score.value for score in self.details}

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
