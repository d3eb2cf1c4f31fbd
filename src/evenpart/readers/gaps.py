"""Counting blanks and dashes as 0. The columns keep them, as they may also be used as labels."""

from typing import Any

import numpy as np

from evenpart.arrays import Flags
from evenpart.data.cells import Cells
from evenpart.data.columns import is_coordinate, take
from evenpart.data.draft import Draft
from evenpart.data.weights import is_gap
from evenpart.text.numerals import is_numeral
from evenpart.text.wording import counted, listing

_SAMPLE = 20
_MOST_NAMED = 8


def count_gaps_as_zero(draft: Draft) -> None:
    found = []
    for name, column in draft.columns.items():
        values, unit = draft.cells.get(name) or (column, np.arange(len(draft.ids)))
        gaps = _gaps(values)
        if gaps.any() and not is_coordinate(name):
            kept = np.flatnonzero(~gaps)
            cells = draft.cells[name] = Cells(take(values, kept), unit[kept])
            if all(
                not isinstance(cell, str) or is_numeral(cell) for cell in cells.values[:_SAMPLE]
            ):
                first = draft.names()(int(unit[gaps.argmax()]))
                found.append(f"{name!r} ({counted(int(gaps.sum()), 'cell')}, first for {first})")
    if found:
        draft.notes.append(f"Blanks and dashes count as 0 in {listing(found, _MOST_NAMED)}.")


def _gaps(values: Any) -> Flags:
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return np.isnan(values)
    return np.fromiter(map(is_gap, values), bool, len(values))
