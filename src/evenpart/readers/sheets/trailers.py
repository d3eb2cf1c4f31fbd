"""The rows below a table's data: totals and footnotes."""

import math
import re
from typing import Any

from evenpart.text.numerals import COMMA, POINT, read_numerals

FOOTNOTE = re.compile(r"(sources?|notes?|quelle|fuente)\s*:|[*©] ", re.IGNORECASE)
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|(ins)?gesamt|totaal|totale|suma):?", re.I)
# Printed totals are often sums of figures that were rounded afterwards.
_ROUNDING = 0.01


def trailer_kind(columns: list[list[Any]]) -> str | None:
    """What the last row is, if it is not data."""
    filled = [column for column in columns if column[-1] != ""]
    if not filled:
        return None
    first = str(filled[0][-1])
    if _TOTAL.fullmatch(first) and (len(filled) == 1 or any(map(_ends_in_its_sum, filled[1:]))):
        return "a total"
    lone_sentence = len(columns) > 1 == len(filled) and " " in first
    return "a footnote" if lone_sentence or FOOTNOTE.match(first) else None


def _ends_in_its_sum(column: list[Any]) -> bool:
    for mark in POINT, COMMA:
        *items, total = read_numerals(list(map(str, column)), str, mark)
        if total and math.isclose(sum(filter(None, items)), total, rel_tol=_ROUNDING):
            return True
    return False
