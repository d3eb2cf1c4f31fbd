"""Refusals that say which units, or which part of the input, are at fault."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from evenpart.arrays import Flags
from evenpart.errors import InputError
from evenpart.text.wording import listing

NameOf = Callable[[int], str]


def refuse_any(faulty: Flags, fault: str, name_of: NameOf, remedy: str, values: Any = None) -> None:
    """If any item is faulty, name the first few, with their values if those are given."""

    def named(row: int) -> str:
        return name_of(row) if values is None else f"{name_of(row)} ({str(values[row])[:40]})"

    if len(rows := np.flatnonzero(faulty)):
        raise InputError(f"{fault} for {listing(rows, show=named)}. {remedy}")


@contextmanager
def prefixed(opening: str) -> Iterator[None]:
    """Whatever is refused in here says first what it is about."""
    try:
        yield
    except InputError as fault:
        raise InputError(f"{opening} {fault}") from None
