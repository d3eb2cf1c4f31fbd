"""What the header of a table of neighbours says, and what its cells hold."""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from evenpart.data.matching import id_texts
from evenpart.readers.sheets.layout import NumberedRow
from evenpart.text.numerals import is_numeral

TextRow = tuple[int, list[str]]  # a line's number, and its cells up to the last that is filled

# What programs write for no neighbour, or to fill a short row. spdep writes 0.
_NOBODY = re.compile(r"|0|-1|-|n/?a|nan|null|<null>|none|integer\(0\)|set\(\)", re.IGNORECASE)
_BRACKETED = re.compile(r"(?:c?\(|[\[{])(.*)[)\]}]", re.DOTALL)
_ROWS_FOR_EACH_AMOUNT = 10
_END_NAMES = [
    (re.compile(tail, re.IGNORECASE), re.compile(head, re.IGNORECASE))
    for tail, head in (
        (r"(source|src)([_ ].*|id)?", r"(target|dst|dest)([_ ].*|id)?"),
        (r"from([_ ].*|id|node)?", r"to([_ ].*|id|node)?"),
        (r"origin|start([_ ]?node)?", r"destination|end([_ ]?node)?"),
        (r"focal", r"neighbou?r"),
        (r"u|(node|id|unit)[_ ]?[1a]", r"v|(node|id|unit)[_ ]?[2b]"),
        (r"src_.+", r"nbr_.+"),  # ArcGIS: Polygon Neighbors
        (r"in_fid", r"near_fid"),  # ArcGIS: Near Table
        (r"target_fid", r"join_fid"),  # ArcGIS: Spatial Join
        (r"inputid", r"targetid"),  # QGIS: Distance Matrix
        (r"row\.id", r"col\.id"),  # sf
    )
]
_FIELD = re.compile(r"src_(.+)", re.IGNORECASE)
_NEIGHBOUR = re.compile(
    r".*(neighbou?r(?!hood)|nbr|adjacen|touching|nachbar|voisin|vecin).*|nid|adj|nbs?"
    r"|(n|nb|adj)[_ .]?\d+",
    re.IGNORECASE,
)
_MEASURE = re.compile(
    r"weight|length|perim|distance|(?<![a-z])(w|wt|len|dist|km|m|mi|miles|cost|time|minutes|count"
    r"|num|number|n(?![_ .]?\d)|area|degree|value|flow|capacity|lanes|sum|total)(?![a-z])",
    re.IGNORECASE,
)


def text_rows(rows: Iterable[NumberedRow], margin: int = 0) -> Iterator[TextRow]:
    """Rows as text, without comments and the `margin` of empty columns at their left."""
    for line, row in rows:
        cells = id_texts(row[margin:])
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (cells[0].startswith("# ") or (len(cells) == 1 and cells[0][0] == "#")):
            yield line, cells


def margin_of(rows: Sequence[TextRow]) -> int:
    return min((next(at for at, cell in enumerate(row) if cell) for _, row in rows), default=0)


def is_nobody(cell: str, ids: Container[str]) -> bool:
    return _NOBODY.fullmatch(cell) is not None and cell not in ids


def ids_in(cell: Any, ids: Container[str]) -> list[str]:
    """The ids that a cell lists, as in `4,5`, `a; b`, `['a', 'b']` or `c(4, 5)`."""
    if isinstance(cell, list | tuple | np.ndarray):
        return id_texts(list(cell))
    text = cell if isinstance(cell, str) else id_texts([cell])[0]
    if is_nobody(text, ids):
        return []
    if text in ids and not (is_numeral(text) and "," in text):  # "4,0" is two ids, not 4.0
        return [text]
    if bracketed := _BRACKETED.fullmatch(text):
        text = bracketed[1]
    separator = next((mark for mark in ";|,\n" if mark in text), None)
    if separator is None and text.strip("'\"") in ids:
        return [text.strip("'\"")]
    items = [item.strip().strip("'\"") for item in text.split(separator)]
    if separator is None and " " in text and not any(item in ids for item in items):
        return text.split() if all(map(is_numeral, items)) else [text]  # an unknown name
    return list(filter(None, items))


def share_of_ids(cells: Iterable[str], ids: Container[str]) -> float:
    """The fraction of the filled cells that are ids."""
    known = [cell in ids for cell in cells if cell]
    return sum(known) / max(1, len(known))


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether the cells are 1, 2, 3, ... or 0, 1, 2, ..."""
    start = int(cells[:1] != ["0"])
    return len(cells) > 1 and all(cell == str(at) for at, cell in enumerate(cells, start))


def are_amounts(cells: Sequence[str]) -> bool:
    """Numbers with too few different values to be the ends of as many edges."""
    distinct = set(cells)
    few = len(distinct) <= max(1, len(cells) // _ROWS_FOR_EACH_AMOUNT) < len(cells)
    return few and all(map(is_numeral, distinct))


def named_ends(names: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs of columns that are named as two ends: `src_NAME` goes with `nbr_NAME`."""
    pairs = []
    for tail, head in _END_NAMES:
        tails, heads = (list(filter(pattern.fullmatch, names)) for pattern in (tail, head))
        twins = [(one, other) for one in tails for other in heads if _field(one) == _field(other)]
        pairs += twins or list(zip(tails[:1], heads[:1], strict=False))
    return pairs


def _field(name: str) -> str:
    return name.replace(" ", "_").partition("_")[2].casefold()


def id_field_of(tail: str) -> str | None:
    """The map's column that ArcGIS copied into this one."""
    found = _FIELD.fullmatch(tail)
    return found[1] if found else None


def names_neighbours(name: str) -> bool:
    return _NEIGHBOUR.fullmatch(name) is not None and not names_measure(name)


def names_measure(name: str) -> bool:
    """Whether numbers in such a column are amounts, even where they equal ids."""
    return _MEASURE.search(name) is not None
