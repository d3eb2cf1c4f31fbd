"""How the caller wants plans drawn, validated."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from evenpart.budget import Budget
from evenpart.errors import InputError
from evenpart.machine import usable_cores
from evenpart.model.request import whole_number
from evenpart.text.wording import listing

DISTRIBUTIONS = {
    "uniform": "Every valid plan is as likely as any other.",
    "tree": "A valid plan is as likely as the product of its parts' numbers of spanning trees, "
    "which favours compact parts.",
    "recom": "Plans are as likely as the ReCom chain makes them: it merges two neighbouring parts, "
    "and splits them along a random spanning tree. That favours compact parts, but has no formula.",
}
UNKNOWN = "unknown"  # the distribution of a file that does not record it
# Steps and plans are counted in 64 bits.
_MOST = 10**9


@dataclass(frozen=True)
class Sampling:
    distribution: str
    size: int
    seed: int = 0
    steps: int | None = None
    threads: int | None = None
    executor: Any = None
    time_limit: float | None = None
    memory_limit: int | str | None = None
    # Told what is going on, and how many plans are done.
    tell: Callable[[str, int], None] = lambda stage, done: None

    def __post_init__(self) -> None:
        if not isinstance(self.distribution, str) or self.distribution not in DISTRIBUTIONS:
            raise InputError(
                f"There is no distribution {self.distribution!r}. "
                f"The distributions are {listing(list(map(repr, DISTRIBUTIONS)))}."
            )
        for field, what, least in (
            ("size", "The size", 0),
            ("seed", "The seed", 0),
            ("steps", "The number of steps", 1),
            ("threads", "The number of threads", 1),
        ):
            if least == 0 or getattr(self, field) is not None:
                object.__setattr__(self, field, whole_number(what, getattr(self, field), least))
        if not self.uniform and max(self.size, self.steps or 0) > _MOST:
            raise InputError(f"The size and the number of steps must be at most {_MOST:,}.")

    @property
    def uniform(self) -> bool:
        return self.distribution == "uniform"

    @property
    def cores(self) -> int:
        return self.threads or usable_cores()

    def budget(self) -> Budget:
        """A chain's work is set by its size and steps, so it has no time limit unasked."""
        endless = self.time_limit is None and not self.uniform
        return Budget(math.inf if endless else self.time_limit, self.memory_limit)
