"""A column's distinct values, such as counties, as a number for each unit."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from evenpart.arrays import Indices, components_of
from evenpart.data.graph import Graph
from evenpart.data.ids import plain_value
from evenpart.data.weights import is_missing
from evenpart.errors import InputError
from evenpart.text.wording import find_column, listing


@dataclass(frozen=True, eq=False)
class Categories:
    column: str  # empty if the names say their columns
    names: list[Hashable]
    code: Indices  # each unit's place in `names`, or -1 for a blank

    def title(self, code: int) -> str:
        """As in `county Cook`."""
        return f"{self.column} {self.names[code]}" if self.column else str(self.names[code])


def categories(graph: Graph, column: str) -> Categories:
    """`A+B` has a value for each pair that occurs, unless a column has that very name."""
    if isinstance(column, str) and "+" in column:
        folded = {str(name).strip().casefold() for name in graph.columns}
        if column.strip().casefold() not in folded:
            return _paired([categories(graph, each) for each in column.split("+")])
    column = find_column(column, graph.columns, graph.source)
    values = graph.columns[column]
    places: dict[Hashable, int] = {}
    try:
        code = [
            -1 if is_missing(value) else places.setdefault(value, len(places))
            for value in (values.tolist() if isinstance(values, np.ndarray) else values)
        ]
    except TypeError:
        raise InputError(f"Column {column!r} must hold plain names or numbers.") from None
    return Categories(column, list(map(plain_value, places)), np.array(code, np.int32))


def _paired(columns: Sequence[Categories]) -> Categories:
    """A unit that is blank in one column is blank."""
    codes = np.stack([each.code for each in columns], axis=1)
    known, code = (codes >= 0).all(axis=1), np.full(len(codes), -1, np.int32)
    rows, row = np.unique(codes[known], axis=0, return_inverse=True)
    code[known] = row.ravel()
    names: list[Hashable] = [
        "+".join(str(each.names[at]) for each, at in zip(columns, own, strict=True))
        for own in rows.tolist()
    ]
    return Categories("+".join(each.column for each in columns), names, code)


def overlapped(columns: Sequence[Categories]) -> Categories:
    """Groups of several columns become one where they share a unit."""
    if len(columns) == 1:
        return columns[0]
    firsts = np.cumsum([0, *(len(each.names) for each in columns)]).tolist()
    codes = np.stack(
        [np.where(c.code < 0, -1, c.code + k) for c, k in zip(columns, firsts, strict=False)]
    )
    last = codes.max(axis=0)
    links = np.stack([codes, np.broadcast_to(last, codes.shape)], axis=-1)[codes >= 0]
    count, group = components_of(firsts[-1], links.astype(np.int32))
    members: list[list[str]] = [[] for _ in range(count)]
    titles = (each.title(code) for each in columns for code in range(len(each.names)))
    for at, title in zip(group.tolist(), titles, strict=True):
        members[at].append(title)
    names: list[Hashable] = [
        f"{first} (with {listing(others, 2)})" if others else first for first, *others in members
    ]
    return Categories("", names, np.append(group, np.int32(-1))[last])
