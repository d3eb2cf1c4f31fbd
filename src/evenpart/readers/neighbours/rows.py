"""Adjacency lists: in each row a unit, then all its neighbours."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from evenpart.data.matching import IdIndex
from evenpart.readers.neighbours.cells import (
    TextRow,
    are_amounts,
    counts_rows,
    is_nobody,
    named_ends,
    names_measure,
    names_neighbours,
    share_of_ids,
)
from evenpart.readers.neighbours.listed import EdgeList
from evenpart.readers.sheets.layout import FOOTNOTE
from evenpart.text.numerals import is_numeral

ADJACENCY_NOTE = "{} is read as an adjacency list: in each row a unit, then its neighbours."
_MUTUAL = 0.8  # of the pairs, in a list that names most of them from both sides


def read_rows(
    top: Sequence[TextRow], all_rows: Callable[[], Iterable[TextRow]], source: str, index: IdIndex
) -> EdgeList | None:
    """None unless the cells after a row's second are further neighbours."""
    rows = [row for _, row in top]
    first = next((at for at, row in enumerate(rows) if _is_data(row, index)), len(rows))
    header = rows[first - 1] if first and len(rows[first - 1]) > 1 else []
    body = [row for row in rows[first:] if row[0] in index]
    if 2 * len(body) <= len(rows) - first or named_ends(header):
        return None
    counted = _second_counts_the_rest(body, index)
    named = next((at for at, name in enumerate(header) if at and names_neighbours(name)), None)
    if named is not None and max(map(len, body)) <= len(header):
        return None  # the header names every column, so it is a table like any other
    start = named or 1 + counted
    if not counted and any(map(names_measure, header[start:])):
        return None
    lists = [[cell for cell in row[start:] if not is_nobody(cell, index)] for row in body]
    further = [cell for cells in lists for cell in cells[not counted :]]
    if share_of_ids(further, index) <= 0.5:
        return None
    sure = bool(named or counted) or _is_plainly_a_list(header, body, lists, further)
    if not sure and (are_amounts(further) or _repeats_a_unit(all_rows(), index)):
        return None
    listed = _edges(islice(all_rows(), first, None), header, start, source, index)
    return listed if sure or _is_mutual(listed) else None


def _is_data(row: list[str], index: IdIndex) -> bool:
    numbers_columns = row[0] not in index and counts_rows(row[1:]) and not is_numeral(row[0])
    if numbers_columns or row[0].startswith("#"):
        return row[0] in index
    return any(cell in index for cell in row[:2])


def _repeats_a_unit(rows: Iterable[TextRow], index: IdIndex) -> bool:
    seen = set()
    for _, (unit, *_) in rows:
        if unit in seen and unit in index:
            return True
        seen.add(unit)
    return False


def _second_counts_the_rest(body: list[list[str]], index: IdIndex) -> bool:
    """As in `a 2 b c`."""
    counts = [sum(not is_nobody(cell, index) for cell in row[2:]) for row in body]
    fit = all(row[1:2] == [str(count)] for row, count in zip(body, counts, strict=True))
    return fit and max(counts) > 1


def _is_plainly_a_list(
    header: list[str], body: list[list[str]], lists: list[list[str]], further: list[str]
) -> bool:
    """Whether the rows cannot be edges with a weight or a row number."""
    if not header and not all(map(is_numeral, further)):
        return True
    units = [row[0] for row in body]
    if any(len({unit, *cells}) <= len(cells) for unit, cells in zip(units, lists, strict=True)):
        return False  # a weight may equal an end, but a neighbour is listed once
    lengths = set(map(len, lists))
    return len(lengths) > 1 if len(set(units)) == len(units) else not header and len(lengths) > 2


def _edges(
    rows: Iterable[TextRow], header: list[str], start: int, source: str, index: IdIndex
) -> EdgeList:
    listed = EdgeList(source, notes=[ADJACENCY_NOTE.format(source)])
    for line, row in rows:
        if row[0] not in index and (row == header or row[0][:1] == "#"):
            continue
        if row[0] not in index and (FOOTNOTE.match(row[0]) or (len(row) == 1 and " " in row[0])):
            listed.notes.append(f"{source}, row {line} is left out as a footnote.")
            continue
        # A unit without neighbours becomes a loop, so that its id is checked too.
        heads = [cell for cell in row[start:] if not is_nobody(cell, index)] or row[:1]
        listed.add(row[0], heads, line)
    return listed


def _is_mutual(listed: EdgeList) -> bool:
    pairs = list(zip(listed.tails, listed.heads, strict=True))
    distinct = {(tail, head) for tail, head in pairs if tail != head}
    # Row numbers and weights equal an end now and then. Lists name their own unit never or always.
    if len(pairs) - len(distinct) not in (0, len(set(listed.tails))):
        return False
    return sum((head, tail) in distinct for tail, head in distinct) >= _MUTUAL * len(distinct)
