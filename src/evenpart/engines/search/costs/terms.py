"""The objectives of a search, as arrays. Each is one term, in one of a few forms."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from evenpart.arrays import Floats, Floats2D, Floats3D, Indices, Indices2D, Ints

# The forms. The function of each, in `moves.py` or `centres.py`, says what its arrays mean.
EDGES, HOMES, GROUPS, CENTRES, TABLE, OUTLINES, MOMENTS, IMBALANCES = range(8)
# The overreach, as a share of the reach: what is added to any, and the most that counts.
LEAST_OVERREACH, MOST_OVERREACH = 0.02, 10.0


class Term(NamedTuple):
    """One objective on one graph. A vertex has any number of rows, such as one for each unit."""

    form: int
    vertex: Indices  # of each row
    key: Indices | None = None  # of each row
    data: Floats | None = None  # (rows, columns)
    arcs: Floats | None = None  # beside each neighbour
    setting: float = 0.0
    offset: float = 0.0  # what the form lacks of the objective's value
    cells: int = 0  # the scratch that it needs


def summed_term(form: int, vertex: Indices, columns: Floats) -> Term:
    """With one row for each vertex: its units' sum of each column."""
    data = np.stack([np.bincount(vertex, column) for column in columns], axis=1, dtype=float)
    return Term(form, np.arange(len(data), dtype=np.int32), data=data)


class Costs(NamedTuple):
    """Row t of each array with one for each term belongs to term t."""

    form: Ints
    setting: Floats
    first: Indices2D  # [term, vertex]: its rows run up to the next vertex's first
    owner: Indices  # the vertex of each row
    key: Indices
    data: Floats2D
    width: Ints  # the columns of `data` that each term uses
    arcs: Floats2D  # [term, arc]
    cells: Indices2D  # [term, ...]: scratch
    marks: Indices2D  # [term, part]: what the objective says of each part, or -1
    sums: Floats3D  # [term, part, ...]
    value: Floats
    typical: Floats  # the mean size of a boundary move's effect

    def per_move(self) -> Floats:
        """The price at which a typical move costs 1."""
        return 1 / np.where(self.typical > 0, self.typical, 1.0)


# Makes a literal a plain boolean, so that the function it goes to compiles once.
flag: Callable[[bool], bool] = cast(Any, np.bool_)


class Move(NamedTuple):
    vertex: int
    source: int  # -1 while the sums are first made
    to: int
    commit: bool  # change the sums; otherwise only work out the cost
