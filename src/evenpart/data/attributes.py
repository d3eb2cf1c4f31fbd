"""Columns of any finite numbers, which describe units and are not added up as weights."""

import numpy as np

from evenpart.arrays import Floats
from evenpart.data.floats import require_squarable
from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.text.wording import find_column


def attributes(graph: Graph, names: str, objective: str) -> tuple[list[str], Floats]:
    """The columns that `names` lists between commas, and their values. None may be constant."""
    if not names:
        raise InputError(
            f"The objective {objective!r} needs columns, as in '{objective}:age,income'."
        )
    listed = [names] if names in graph.columns else names.split(",")
    columns = [find_column(name, graph.columns, graph.source) for name in listed]
    values = np.stack([graph.numbers(column) for column in columns], axis=1)
    for column, numbers in zip(columns, values.T, strict=True):
        title = f"{graph.source}: column {column!r}"
        require_squarable(numbers, title, graph.name_of)
        if 0 < np.ptp(numbers) < 1e-100:
            raise InputError(f"{title} varies too little to be squared. Scale it up.")
        if numbers.min() == numbers.max():
            raise InputError(
                f"{title} is {numbers[0]:g} for every unit, so it has no variance. "
                f"Leave it out of {objective!r}."
            )
    return columns, values
