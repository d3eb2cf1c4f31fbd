"""Loading code, be it a kernel or a module, takes none of a time limit and is never cut short.

Ctrl-C inside LLVM's callbacks is swallowed, and inside an import it leaves a library half made.
Either way a later error would take the place of the best plan.
"""

import builtins
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from evenpart.clock import CLOCK


@contextmanager
def signals_deferred() -> Iterator[Callable[[], None]]:
    """The handlers of Ctrl-C and SIGTERM run when the block ends, or calls the function given."""
    held: dict[int, Callable[[int, Any], object]] = {}
    is_over = False

    def defer(number: int, usual: Callable[[int, Any], object]) -> None:
        def hold(_: int, frame: Any) -> None:
            if is_over:  # a library has kept this handler, to call from its own
                usual(number, frame)
            else:
                held[number] = usual

        def restore() -> None:
            if signal.getsignal(number) is hold:
                signal.signal(number, usual)

        handlers.callback(restore)
        signal.signal(number, hold)

    def deliver() -> None:
        while held:
            number, handler = held.popitem()
            handler(number, None)

    try:
        with ExitStack() as handlers:
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM):
                    if callable(usual := signal.getsignal(number)):
                        defer(number, usual)
            yield deliver
    finally:
        is_over = True
        deliver()


@contextmanager
def to_the_end() -> Iterator[None]:
    """For the last steps of a run. Ctrl-C asks for no more than they do, so it is dropped."""
    with suppress(KeyboardInterrupt), signals_deferred():
        yield


@contextmanager
def imports_as_loading() -> Iterator[None]:
    """Covers every `import` in a function of this package, and leaves those of others alone."""
    usual = builtins.__import__

    def load(
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> Any:
        is_ours = isinstance(globals, dict) and str(globals.get("__name__")).startswith("evenpart.")
        if not is_ours or _is_loaded(name, fromlist or ()):
            return usual(name, globals, locals, fromlist, level)
        with signals_deferred(), CLOCK.pause():
            return usual(name, globals, locals, fromlist, level)

    builtins.__import__ = load
    try:
        yield
    finally:
        if builtins.__import__ is load:
            builtins.__import__ = usual


def _is_loaded(module: str, names: Sequence[str]) -> bool:
    found = getattr(sys.modules.get(module), "__dict__", None)
    return found is not None and all(name in found for name in names)
