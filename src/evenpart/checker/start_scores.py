"""The start's own score, to which a cap in percent may refer."""

from fractions import Fraction

import numpy as np

from evenpart.checker.labels import Labelling, some_units, with_rows
from evenpart.checker.scores import score
from evenpart.errors import InputError
from evenpart.model.request import Request


def score_of_start(request: Request, name: str) -> Fraction:
    """The start may break any rule, but must be whole."""
    start, refers = request.start, f"A percentage limit on {name!r} refers to the start's own score"
    if start is None:
        raise InputError(f"{refers}. Give today's plan as start (--start), or give a number.")
    if len(left_out := np.flatnonzero(start.label < 0)):
        raise InputError(
            f"{refers}, but the start gives no part to {some_units(request.graph, left_out)}. "
            "Complete it, or give a number."
        )
    return Fraction(str(score(request, with_rows(request, start_as_plan(request)), name)))


def start_as_plan(request: Request) -> Labelling:
    start = request.start
    assert start is not None
    used, label = np.unique(start.label, return_inverse=True)  # new parts have names, but no units
    return Labelling([start.names[at] for at in used], label)
