"""Telling which shape a table of neighbours has."""

from collections.abc import Iterator
from itertools import chain, islice

from evenpart.data.draft import Draft
from evenpart.data.matching import IdIndex, id_texts
from evenpart.readers.neighbours.cells import (
    TextRow,
    counts_rows,
    id_field_of,
    ids_in,
    margin_of,
    named_ends,
    names_neighbours,
    text_rows,
)
from evenpart.readers.neighbours.columns import read_columns
from evenpart.readers.neighbours.listed import SAMPLE, EdgeList
from evenpart.readers.neighbours.matrix import find_matrix, read_matrix, require_no_flawed_matrix
from evenpart.readers.neighbours.rows import read_rows
from evenpart.readers.sheets import TableFile
from evenpart.readers.sheets.layout import Row

_HEADER_ROWS = 10  # titles included
_MOST_COLUMNS = 8


class NeighbourTable:
    """Only its top is read until the ids are known, since they tell a header from an edge."""

    def __init__(self, file: TableFile) -> None:
        self._file = file
        self._margin = margin_of(list(islice(text_rows(file.rows()), _HEADER_ROWS)))
        self._top = list(islice(self._rows(), SAMPLE))
        self._matrix = find_matrix(self._top, is_whole=len(self._top) < SAMPLE)

    def _rows(self) -> Iterator[TextRow]:
        return text_rows(self._file.rows(), self._margin)

    def id_samples(self) -> Iterator[tuple[str | None, list[str]]]:
        """Cells that should be ids, the likeliest first, each with the column they claim to be."""
        if self._matrix is not None:
            yield None, self._matrix.ids(self._top)
            return
        rows = [row for _, row in self._top if len(row) > 1]
        for at, header in enumerate(rows[:_HEADER_ROWS]):
            for tail, head in named_ends(header):
                yield id_field_of(tail), _cells(rows[at + 1 :], *map(header.index, (tail, head)))
            for place, name in enumerate(header):
                if names_neighbours(name):
                    cells = _cells(rows[at + 1 :], place)
                    yield None, cells
                    yield None, list(chain.from_iterable(ids_in(cell, ()) for cell in cells))
        body = rows[len(rows) > 1 :]  # the first may be a header
        first = _cells(body, 0)
        if body and len(body[0]) > 2 and (rows[0][0] == "" or counts_rows(first)):
            yield None, _cells(body, 1)
        yield None, _cells(body, 0, 1)
        for place in range(min(_MOST_COLUMNS, max(map(len, body), default=0))):
            yield None, _cells(body, place)

    def edges(self, draft: Draft, index: IdIndex) -> EdgeList:
        source = self._file.source
        if self._matrix is not None:
            return read_matrix(self._matrix, self._rows(), source, draft.ids)
        require_no_flawed_matrix(self._top, source, index)

        def is_edge(row: Row) -> bool:
            ends = id_texts(row[self._margin :][:2])
            if len(ends) < 2 or "" in ends:
                return False
            if named_ends(list(map(str, row))):  # a header, unless there are such ids
                return all(end in index for end in ends)
            return any(end in index for end in ends)

        listed = read_rows(self._top, self._rows, source, index)
        return listed or read_columns(self._file.table(is_edge), index, draft.id_column)


def _cells(rows: list[list[str]], *places: int) -> list[str]:
    return [row[at] for row in rows for at in places if at < len(row) and row[at]]
