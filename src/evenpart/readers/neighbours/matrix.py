"""Square matrices, whose non-zero entries are edges."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, product

from evenpart.data.matching import plain_id
from evenpart.errors import InputError
from evenpart.readers.neighbours.cells import TextRow, share_of_ids
from evenpart.readers.neighbours.listed import EdgeList
from evenpart.text.numerals import COMMA, POINT, read_numeral

_WORDS = {"": 0, "false": 0, "na": 0, "nan": 0, ".": 0, "-": 0, "true": 1, "x": 1}
_MOST_TITLES = 4
_ROWS_TESTED = 20


@dataclass(frozen=True)
class Matrix:
    """Where a matrix lies among a file's rows."""

    first: int  # the place of its first row of entries
    size: int
    header: list[str] | None  # the columns' ids
    labelled: bool  # whether each row starts with its id

    def ids(self, top: Sequence[TextRow]) -> list[str]:
        """Those that the top of the file shows, if it shows any."""
        return [row[0] for _, row in top[self.first :]] if self.labelled else self.header or []

    def entries(self, row: list[str]) -> list[str]:
        return row[self.labelled :] + [""] * (self.size + self.labelled - len(row))


def find_matrix(top: Sequence[TextRow], is_whole: bool) -> Matrix | None:
    """A matrix is square, holds numbers, and has one value all along its diagonal."""
    rows = [row for _, row in top]
    for first, labelled in product(range(min(_MOST_TITLES + 2, len(rows))), (True, False)):
        matrix = _square(rows, first, labelled, is_whole)
        if matrix and _has_a_diagonal(matrix, rows[first : first + _ROWS_TESTED]):
            return matrix
    return None


def _square(rows: list[list[str]], first: int, labelled: bool, is_whole: bool) -> Matrix | None:
    """The matrix whose entries begin in row `first`, if its size and its labels fit."""
    above, body = rows[first - 1] if first else [], rows[first:]
    widest = max(map(len, body)) - labelled
    size = len(body) if is_whole else max(widest, len(above) - 1)
    header = list(map(plain_id, above[-size:])) if len(above) in (size, size + 1) else None
    names, has_corner = [plain_id(row[0]) for row in body], len(above) > size
    if widest > size or size < max(len(body), 2) or (header is None and widest < size):
        return None
    if any(map(_is_data, rows[: first - (header is not None)])):
        return None
    if has_corner and above[0].isdecimal():
        return None  # a unit and its neighbours, not a corner and the columns' ids
    if labelled and len(set(names) - {""}) < len(names):
        return None
    if header is not None and (len(set(header) - {""}) < size or (has_corner and not labelled)):
        return None
    if labelled and header is not None and not set(names) <= set(header):
        if _is_data(above) and above[0]:
            return None
        header = None  # R's V1, V2, ..., or positions: the columns are in the order of the rows
    return Matrix(first, size, header, labelled)


def require_no_flawed_matrix(top: Sequence[TextRow], source: str, ids: Container[str]) -> None:
    """Read as an edge list, it would give wrong edges or a misleading message."""
    header, *body = [row for _, row in top] or [[""]]
    if len(body) < 4 or abs(len(header) - 1 - len(body)) > 1 or header[0] in ids:
        return
    entries = [cell for row in body for cell in row[1:]]
    if share_of_ids(header[1:], ids) > 0.5 and 3 * entries.count("0") > len(entries):
        raise InputError(
            f"{source} looks like a matrix, but is not a sound one. It needs the same ids in its "
            "first row and column, a number in each cell, and 0 all along its diagonal."
        )


def _is_data(row: list[str]) -> bool:
    return len(row) > 1 and all(_value(cell) is not None for cell in row[1:])


def _has_a_diagonal(matrix: Matrix, rows: list[list[str]]) -> bool:
    cells = [matrix.entries(row) for row in rows]
    values = [list(map(_value, row)) for row in cells]
    found = {value for row in values for value in row}
    both = matrix.header if matrix.labelled else None
    place = [both.index(plain_id(row[0])) if both else at for at, row in enumerate(rows)]
    # Ragged rows have blanks by chance, so a blank counts as 0 only under labels.
    diagonal = {(values if both else cells)[at][column] for at, column in enumerate(place)}
    if None in found or len(diagonal) > 1:
        return False
    # With a unit's weight for itself, as a kernel has, only the labels can tell.
    if values[0][place[0]] != 0 and not (0 in found and (both or found <= {0, 1})):
        return False
    if both or matrix.size > 3:
        return True
    # So few rows could be edges by chance.
    pairs = product(range(matrix.size), repeat=2)
    return matrix.size == 3 and all(bool(values[i][j]) == bool(values[j][i]) for i, j in pairs)


@lru_cache(1024)
def _value(cell: str) -> float | None:
    if cell.casefold() in _WORDS:
        return _WORDS[cell.casefold()]
    number = read_numeral(cell, POINT if POINT in cell else COMMA)
    return None if number is None else float(number)


def read_matrix(
    matrix: Matrix, rows: Iterable[TextRow], source: str, own_ids: Sequence[object]
) -> EdgeList:
    """`own_ids` are the units in their order, for a matrix that has no labels."""
    names, places, lines, weights = [], [], [], []
    for at, (line, row) in enumerate(islice(rows, matrix.first, None)):
        names.append(row[0])
        for column, cell in enumerate(matrix.entries(row)):
            if cell != "0" and (value := _value(cell)) != 0:
                if value is None or column >= matrix.size:
                    raise InputError(
                        f"{source}, row {line}: {cell!r} does not fit a matrix of "
                        f"{matrix.size:,} by {matrix.size:,} numbers. Correct it."
                    )
                places.append((at, column))
                lines.append(line)
                weights.append(value)
    if len(names) != matrix.size:
        raise InputError(
            f"{source} has {len(names):,} rows for {matrix.size:,} columns, but a matrix of "
            "neighbours is square. Check that the file is complete."
        )
    note = f"{source} is read as a matrix: each entry that is not 0 makes two units neighbours."
    if not matrix.labelled:
        names = matrix.header or _in_order(own_ids, matrix.size, source)
        note += "" if matrix.header else " It has no ids, so its rows are the units in their order."
    if len(places) >= matrix.size * (matrix.size - 1) and matrix.size > 3:
        note += " Nearly all are, as in a matrix of distances. Write 0 for units that do not touch."
    across = matrix.header or names
    tails, heads = [names[at] for at, _ in places], [across[at] for _, at in places]
    return EdgeList(source, tails, heads, lines, {"weight": weights}, notes=[note])


def _in_order(ids: Sequence[object], size: int, source: str) -> list[str]:
    if len(ids) != size:
        raise InputError(
            f"{source} is a matrix of {size:,} rows without ids, but there are {len(ids):,} units. "
            "Put the ids in its first row and column."
        )
    return list(map(str, ids))
