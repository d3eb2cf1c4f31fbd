"""What searchers are told at the start of a round, and what they send back."""

from dataclasses import dataclass, field

from evenpart.arrays import Flags, Ints
from evenpart.engines.ledger import Attempt, Count
from evenpart.problem.measure import Value
from evenpart.problem.problem import Plan


@dataclass(frozen=True)
class Task:
    """Objectives go by name, as each workspace has them already."""

    question: int  # a searcher starts afresh when this changes
    count: Count
    minimize: str | None
    caps: tuple[tuple[str, Value], ...]
    fewest: int  # the numbers of parts that a better plan could have
    most: int
    floor: Value
    best: Plan | None
    hint: Plan | None
    safe: Flags | None  # the edges that parts may use, if not all
    effort: float
    seconds: float
    windows: tuple[Ints, Ints] | None = None  # with a measure, as caps may have narrowed them


@dataclass
class Finds:
    question: int
    plan: Plan | None = None  # if it beats the one in the task
    attempts: list[Attempt] = field(default_factory=list)
