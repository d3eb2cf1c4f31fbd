"""Split a map or network into connected parts of almost uniform size.

The names in `__all__` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from evenpart.errors import InputError, LimitReached

if TYPE_CHECKING:
    from evenpart.api.checking import check
    from evenpart.api.comparing import Comparison, compare
    from evenpart.api.counting import all_plans, count_plans, feasible_counts
    from evenpart.api.sampling import sample_plans
    from evenpart.api.solving import solve, tradeoff
    from evenpart.builders.constructors import Graph
    from evenpart.model.parts import Part
    from evenpart.model.status import Status
    from evenpart.readers import read
    from evenpart.result import Result, Tradeoff

# Loaded on first use, so that `evenpart --help` does not wait for NumPy.
_HOMES = {
    "Comparison": "evenpart.api.comparing",
    "Graph": "evenpart.builders.constructors",
    "Part": "evenpart.model.parts",
    "Result": "evenpart.result",
    "Status": "evenpart.model.status",
    "Tradeoff": "evenpart.result",
    "all_plans": "evenpart.api.counting",
    "check": "evenpart.api.checking",
    "compare": "evenpart.api.comparing",
    "count_plans": "evenpart.api.counting",
    "feasible_counts": "evenpart.api.counting",
    "read": "evenpart.readers",
    "sample_plans": "evenpart.api.sampling",
    "solve": "evenpart.api.solving",
    "tradeoff": "evenpart.api.solving",
}

__all__ = [
    "Comparison",
    "Graph",
    "InputError",
    "LimitReached",
    "Part",
    "Result",
    "Status",
    "Tradeoff",
    "all_plans",
    "check",
    "compare",
    "count_plans",
    "feasible_counts",
    "read",
    "sample_plans",
    "solve",
    "tradeoff",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'evenpart' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
