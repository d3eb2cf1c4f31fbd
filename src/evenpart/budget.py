"""The time and memory that a call may use."""

import re
import time
from functools import lru_cache
from numbers import Real

from evenpart.clock import CLOCK
from evenpart.errors import InputError, LimitReached
from evenpart.machine import free_memory
from evenpart.text.wording import counted, number

# Without a time limit, a call stops by itself after this many seconds at the latest.
DEFAULT_SECONDS = 60.0

# Loading may take this fraction of a limit, and so many seconds, so that a long run ends on time.
_SPARED, _MOST_SPARED = 0.1, 2.0

_SIZE = re.compile(r"(\d+\.?\d*)\s*([KMGT]?)(?:i?B)?", re.IGNORECASE)


class TooLarge(LimitReached):
    """One engine cannot hold the problem. Another still may."""


class Budget:
    """A deadline and a number of bytes. The clock starts when the budget is made."""

    def __init__(self, time_limit: float | None, memory_limit: int | str | None = None) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
            raise InputError(f"The time limit must be a number of seconds above 0: {time_limit!r}.")
        self.time_limit = DEFAULT_SECONDS if time_limit is None else float(time_limit)
        self.memory = (
            _default_memory(int(time.monotonic())) if memory_limit is None else _bytes(memory_limit)
        )
        self.held = 0  # bytes, by all engines together
        self.interrupted = False
        self.restart()

    def restart(self) -> None:
        self._start, self._paused_before = CLOCK.now(), CLOCK.paused_for

    @property
    def elapsed(self) -> float:
        return CLOCK.now() - self._start

    @property
    def remaining(self) -> float:
        loading = min(
            CLOCK.paused_for - self._paused_before, _SPARED * self.time_limit, _MOST_SPARED
        )
        return 0.0 if self.interrupted else max(0.0, self.time_limit - self.elapsed - loading)

    @property
    def free(self) -> int:
        return self.memory - self.held

    def check_time(self) -> None:
        """Raise `LimitReached` once the time is up. Engines call this between slices of work."""
        if self.interrupted:
            raise LimitReached("the run was interrupted")
        if self.remaining == 0:
            raise LimitReached(self.time_up)

    @property
    def time_up(self) -> str:
        return f"the time limit of {number(self.time_limit)} s was reached"

    def check_memory(self, needed: float) -> None:
        if needed > self.free:
            raise self.out_of_memory()

    def hold(self, size: int) -> None:
        """Take bytes from the budget, or give them back."""
        self.check_memory(size)
        self.held += size

    def out_of_memory(self) -> TooLarge:
        megabytes = self.memory / 2**20
        if megabytes < 0.01:
            return TooLarge(f"the memory limit of {counted(int(self.memory), 'byte')} was reached")
        size = f"{megabytes:,.0f}" if megabytes >= 10 else f"{megabytes:.2g}"
        return TooLarge(f"the memory limit of {size} MB was reached")


@lru_cache(maxsize=1)
def _default_memory(second: int) -> int:
    """Looked up once in each second, as that takes a third as long as a small solve."""
    return max(1, free_memory() // 2)


def _bytes(limit: int | str) -> int:
    size = 0.0
    if isinstance(limit, str) and (found := _SIZE.fullmatch(limit.strip())):
        size = float(found[1]) * 1024 ** " KMGT".index(found[2].upper() or " ")
    elif isinstance(limit, Real):
        size = min(float(limit), 2.0**62)
    if not size >= 1:
        raise InputError(f"The memory limit must be bytes, or a size such as '4GB': {limit!r}.")
    return int(size)
