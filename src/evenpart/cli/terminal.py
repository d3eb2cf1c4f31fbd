"""Answers go to standard output and all else to standard error, whatever is at the other end."""

import io
import json
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

from evenpart.errors import InputError
from evenpart.report.printable import printable


def tolerate_any_text() -> None:
    """Write a character that the terminal's encoding lacks as an escape."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def show(answer: str) -> None:
    """Print to standard output. A reader that has left, such as `head`, is no fault."""
    try:
        _write(sys.stdout, printable(answer, keep_lines=True))
    except BrokenPipeError:
        pass
    except OSError as fault:
        raise InputError(f"Cannot write to standard output: {fault.strerror}.") from None


def show_json(answer: object) -> None:
    show(json.dumps(answer))


def tell(message: str) -> None:
    """Print to standard error."""
    with suppress(OSError):
        _write(sys.stderr, f"evenpart: {printable(message, keep_lines=True)}")


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"note: {note}")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # closed before the command started
        return
    try:
        stream.write(text + "\n")
        stream.flush()
    except OSError:
        # Python flushes again at exit, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
