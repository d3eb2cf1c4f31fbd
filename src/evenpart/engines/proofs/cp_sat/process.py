"""Run CP-SAT in a process of its own, which can be ended whatever it is doing.

Some of its loops look at neither the clock nor a request to stop.
"""

import atexit
import os
import pickle
import subprocess
import warnings
from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

from evenpart.budget import Budget, TooLarge
from evenpart.clock import CLOCK
from evenpart.engines.proofs.cp_sat.messages import READY, Ended, Job
from evenpart.machine import MachineWarning
from evenpart.processes import end_python, start_python

_POLL_SECONDS = 0.02
# The clock stands still while the process starts, but no longer than this.
_LONGEST_START = 20.0
_LAST_WORDS_SECONDS = 1.0


class _Process:
    def __init__(self, child: subprocess.Popen[bytes]) -> None:
        import psutil

        self.parent, self._child = os.getpid(), child
        self._watched, self._resting = psutil.Process(self._child.pid), 0
        self._messages: SimpleQueue[object] = SimpleQueue()
        Thread(target=self._listen, daemon=True, name="evenpart-cp-sat").start()
        self._last_words = ""
        self._overhearing = Thread(target=self._overhear, daemon=True, name="evenpart-cp-sat")
        self._overhearing.start()

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def answers(self, job: Job, budget: Budget) -> Iterator[object]:
        Thread(target=self._send, args=(job,), daemon=True).start()
        message: object = READY
        if not self._resting:
            with CLOCK.pause(), suppress(Empty):
                self._next_message(_LONGEST_START)
        while not isinstance(message, Ended):
            budget.check_time()
            if self._resting and self._memory() - self._resting > budget.free:
                raise budget.out_of_memory()
            with suppress(Empty):
                if (message := self._next_message(_POLL_SECONDS)) != READY:
                    yield message

    def _next_message(self, seconds: float) -> object:
        message = self._messages.get(timeout=seconds)
        if message is None:
            raise self._failure()
        if message == READY:
            self._resting = max(1, self._memory())
        return message

    def _failure(self) -> TooLarge:
        """It warns too, since a run that another engine settles gives no reasons."""
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(_LAST_WORDS_SECONDS)
            self._overhearing.join(_LAST_WORDS_SECONDS)
        code = self._child.returncode
        if code is None:
            cause = "its answer could not be read"
        elif code < 0:
            cause = f"it was ended by signal {-code}"
        else:
            cause = self._last_words or f"exit code {code}"
        failure = f"the process of CP-SAT failed ({cause})"
        warnings.warn(f"The run goes on, but {failure}.", MachineWarning, stacklevel=1)
        return TooLarge(failure)

    def end(self) -> None:
        end_python(self._child)

    def _memory(self) -> int:
        import psutil

        with suppress(psutil.Error):  # on Windows a virtual environment's Python is a launcher
            inner = self._watched.children() if os.name == "nt" else []
            return sum(process.memory_info().rss for process in (self._watched, *inner))
        return 0

    def _send(self, job: Job) -> None:
        assert self._child.stdin is not None
        with suppress(OSError, ValueError):
            pickle.dump(job, self._child.stdin)
            self._child.stdin.flush()

    def _listen(self) -> None:
        assert self._child.stdout is not None
        with self._child.stdout as answers, suppress(Exception):  # unpickling may raise anything
            while True:
                self._messages.put(pickle.load(answers))
        self._messages.put(None)

    def _overhear(self) -> None:
        assert self._child.stderr is not None
        with self._child.stderr as lines, suppress(OSError):
            for line in lines:
                self._last_words = line.decode(errors="replace").strip() or self._last_words


_IDLE: list[_Process] = []


def start_ahead() -> None:
    if (process := _idle_process()) is not None:
        _IDLE.append(process)


def answers_to(job: Job, budget: Budget) -> Iterator[object]:
    """Solutions and floors as they come, and last `Ended`. A limit or Ctrl-C ends the process."""
    budget.check_time()
    with CLOCK.pause():
        process = _idle_process()
    if process is None:
        yield from _in_this_process(job, budget)
        return
    try:
        yield from process.answers(job, budget)
    except BaseException:
        process.end()
        raise
    _IDLE.append(process)


def _idle_process() -> _Process | None:
    with suppress(IndexError):
        while True:
            process = _IDLE.pop()
            if process.parent == os.getpid() and process.alive:
                return process
    child = start_python(f"{__package__}.solving", answers=True)
    return None if child is None else _Process(child)


def _in_this_process(job: Job, budget: Budget) -> list[object]:
    from evenpart.engines.proofs.cp_sat.solving import solve

    messages: list[object] = []
    solve(
        Job(job.program, job.parameters | {"max_time_in_seconds": budget.remaining}),
        messages.append,
    )
    return messages


@atexit.register
def _end_all() -> None:
    while _IDLE:
        process = _IDLE.pop()
        if process.parent == os.getpid():
            process.end()
