"""The caller's choices, validated."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from evenpart.errors import InputError
from evenpart.model.progress import Progress
from evenpart.model.wording import listing

METHODS = ("auto", "series-parallel", "treewidth", "search", "cp-sat")


@dataclass(frozen=True)
class Options:
    minimize: str | None = None
    method: str = "auto"
    seed: int = 0
    threads: int | None = None
    tidy: bool = True
    patient: bool = False  # go on after the search has stopped improving
    progress: Callable[[Progress], object] | None = None
    order: list[int] | None = None  # an elimination order from the user's decomposition
    executor: Any = None

    def __post_init__(self) -> None:
        if self.minimize not in (None, "cut", "spread"):
            raise InputError(f"minimize must be 'cut' or 'spread', not {self.minimize!r}.")
        if self.method not in METHODS:
            known = listing([repr(method) for method in METHODS])
            raise InputError(f"There is no method {self.method!r}. The methods are {known}.")
        whole_number("The seed", self.seed, 0)
        if self.threads is not None:
            whole_number("The number of threads", self.threads, 1)
        if self.progress is not None and not callable(self.progress):
            raise InputError("progress must be a function that takes one argument.")

    @property
    def cores(self) -> int:
        if self.threads is not None:
            return int(self.threads)
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1


def whole_number(what: str, value: Any, least: int, others: str = "") -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(
            f"{what} must be a whole number of {least} or more{others}, not {value!r}."
        )
    return int(value)
