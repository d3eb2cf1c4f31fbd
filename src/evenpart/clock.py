"""A clock that stands still while code compiles or loads, so that neither eats a time limit."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class _Clock:
    def __init__(self) -> None:
        self.on_compile: Callable[[], None] | None = None  # told once, when compiling starts
        self.kernels: list[str] = []  # those that were compiled
        self._lock = threading.Lock()
        self._pauses: list[bool] = []  # for each that is under way, whether it is for compiling
        self._paused_at = 0.0
        self._paused_for = 0.0

    @property
    def paused(self) -> bool:
        return bool(self._pauses)

    @property
    def compiling(self) -> bool:
        return True in self._pauses

    @property
    def paused_for(self) -> float:
        return self._paused_for

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._paused_for

    @contextmanager
    def pause(self, compiling: bool = False) -> Iterator[None]:
        tell = None
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            if compiling:
                tell, self.on_compile = self.on_compile, None
            self._pauses.append(compiling)
        try:
            if tell is not None:
                tell()
            yield
        finally:
            with self._lock:
                self._pauses.remove(compiling)
                if not self._pauses:
                    self._paused_for += time.perf_counter() - self._paused_at


CLOCK = _Clock()
