"""What a run can claim."""

from enum import StrEnum


class Status(StrEnum):
    """How a call of `solve` ended."""

    OPTIMAL = "optimal"  # a valid plan, and all that was to be optimized is proved best
    FEASIBLE = "feasible"  # a valid plan; nothing was to be optimized, or it is not proved best
    INFEASIBLE = "infeasible"  # proved: no plan exists
    UNKNOWN = "unknown"  # a limit ended the run with neither plan nor proof
