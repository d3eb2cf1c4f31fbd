"""What a run can claim, and what it tells while it goes."""

from dataclasses import dataclass, field
from enum import StrEnum


class Status(StrEnum):
    """How a call of `solve` ended."""

    OPTIMAL = "optimal"  # a valid plan, and all that was to be optimized is proved best
    FEASIBLE = "feasible"  # a valid plan; nothing was to be optimized, or it is not proved best
    INFEASIBLE = "infeasible"  # proved: no plan exists
    UNKNOWN = "unknown"  # a limit ended the run with neither plan nor proof


@dataclass(frozen=True)
class Progress:
    """The state of a run. The plan's figures are None until there is a plan."""

    seconds: float
    stage: str  # what is running, in words
    parts: int | None = None
    cut: int | float | None = None
    spread: int | float | None = None
    objective: str | None = None  # "parts", or an objective's name: what `bound` limits
    bound: int | float | None = None
    scores: dict[str, int | float] = field(default_factory=dict, hash=False)  # by objective
    plans: int | None = None  # on the curve of `tradeoff`; the other figures are the newest's
