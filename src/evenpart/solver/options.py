"""How the caller wants a run done, validated."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from evenpart.errors import InputError
from evenpart.machine import usable_cores
from evenpart.model.request import whole_number
from evenpart.model.status import Progress
from evenpart.text.wording import listing

METHODS = ("auto", "series-parallel", "treewidth", "search", "cp-sat")


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    seed: int = 0
    threads: int | None = None
    patient: bool = False  # go on after the search has stopped improving
    progress: Callable[[Progress], object] | None = None
    order: list[int] | None = None  # an elimination order from the user's decomposition
    executor: Any = None

    def __post_init__(self) -> None:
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
        return usable_cores() if self.threads is None else int(self.threads)
