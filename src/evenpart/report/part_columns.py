"""The further columns of the table of parts: their own rules, and their own figures."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evenpart.arrays import Indices, sum_by
from evenpart.model.answer import Answer
from evenpart.report.amounts import brief, lined_up
from evenpart.report.changes import changes_of
from evenpart.report.printable import printable
from evenpart.report.scores import explanations


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]  # by part
    is_text: bool = False


def centres_of(result: Answer) -> Indices:
    """For each part its centre, or -1: those that a score measures from, or else the given."""
    measured = (each.centres for each in explanations(result) if each.centres is not None)
    return next(measured, np.zeros(0, np.int32) if result.own is None else result.own.centres)


def held_units(result: Answer) -> np.ndarray:
    """The units that a part must hold, apart from the given centres."""
    if result.own is None:
        return np.zeros(0, np.int64)
    return np.setdiff1d(np.flatnonzero(result.own.held >= 0), result.own.centres)


def shares_of(result: Answer) -> list[str]:
    """Empty if all are 1."""
    shares = () if result.own is None else result.own.shares
    return list(map(brief, shares)) if set(shares) != {1} else []


def rule_columns(result: Answer) -> Iterator[Column]:
    if (own := result.own) is None:
        return
    if shares := shares_of(result):
        yield Column("Share", shares)
    if len(held := held_units(result)):
        counts = np.bincount(own.held[held], minlength=len(own)).tolist()
        yield Column("Held", [f"{count:,}" if count else "" for count in counts])


def figure_columns(result: Answer) -> Iterator[Column]:
    if (changes := changes_of(result)) is not None and result.parts is not None:
        weight = result.limits[0].weight
        totals = sum_by(changes.before - 1, weight.values, changes.no_part)[: result.parts]
        cells = lined_up(list(map(weight.amount, totals.tolist())), 6)
        yield Column(f"{printable(weight.name)} before", cells)
    for each in explanations(result):
        if each.by_part:
            yield Column(printable(each.heading), lined_up(each.by_part, 4))
    if ((centres := centres_of(result)) >= 0).any():
        names = [result.graph.name_of(unit) if unit >= 0 else "" for unit in centres.tolist()]
        yield Column("Centre", list(map(printable, names)), is_text=True)
