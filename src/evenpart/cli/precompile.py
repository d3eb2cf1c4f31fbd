"""Compile all kernels now, so that no later run waits for one."""

import argparse
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from evenpart.cli import flags, terminal
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.progress import progress_bar
from evenpart.clock import CLOCK
from evenpart.machine import MachineWarning


def declare(parser: argparse.ArgumentParser) -> None:
    flags.Group(parser, flags.RUN).add("--threads N", "default: all cores", type=flags.whole_number)


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.kernels.everything import compile_everything
    from evenpart.model.request import whole_number

    threads = None if options.threads is None else whole_number("--threads", options.threads, 1)
    with progress_bar() as advance:
        roots = compile_everything(threads, partial(advance, "Compiling"))
    folders = " and ".join(map(str, sorted(set(roots))))
    terminal.show(f"All {len(roots)} kernels are compiled, in {folders}.")
    return ExitCode.SUCCESS


@contextmanager
def compiling_ahead(options: argparse.Namespace) -> Iterator[None]:
    """Around any command, before the libraries load, so that another core compiles in that time."""
    from evenpart.engines.search import first_kernels
    from evenpart.kernels.ahead import AHEAD

    first = first_kernels(options.method) if "method" in options else ()
    CLOCK.on_compile = _announce_compiling
    try:
        with _warnings_as_notes(), AHEAD.compiling(first, getattr(options, "threads", None)):
            yield
    finally:
        CLOCK.on_compile = None


def _announce_compiling() -> None:
    from evenpart.kernels.folders import folder_of, writable_root

    outlook = "Later runs skip this step."
    if folder_of(__name__) is None:
        outlook = "This install has neither .py nor .pyc files, so every run does."
    elif writable_root() is None:
        outlook = "To skip this step in later runs, set NUMBA_CACHE_DIR to a folder with room."
    terminal.tell(f"Compiling for this machine. {outlook}")


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    usual = warnings.showwarning

    def show(message: Warning | str, *origin: Any, **output: Any) -> None:
        if isinstance(message, MachineWarning):
            terminal.tell_notes([str(message)])
        else:
            usual(message, *origin, **output)

    with warnings.catch_warnings(action="default", category=MachineWarning):
        warnings.showwarning = show
        yield
