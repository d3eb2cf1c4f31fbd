"""A graph while it is being read."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from evenpart.arrays import Flags, Floats, Ints
from evenpart.data.columns import take
from evenpart.data.dimensions import Dimensions
from evenpart.data.floats import Cells
from evenpart.data.ids import (
    OUTSIDE_NODES,
    VertexNames,
    could_be_ids,
    outside_note,
    require_unique,
    tidy_ids,
)
from evenpart.data.piece_graph import PieceGraph
from evenpart.data.positions import find_coordinates
from evenpart.text.wording import find_column, listing

_SUGGESTED_IDS = 2
_MOST_NAMED = 10


def no_edges() -> Ints:
    return np.zeros((0, 2), np.int64)


@dataclass(eq=False)
class Draft:
    """What readers fill in and `assemble` turns into a `Graph`, whose fields these are."""

    source: str
    ids: Sequence[Hashable]
    columns: dict[str, Any] = field(default_factory=dict)
    edges: Ints = field(default_factory=no_edges)  # positions; loops and repeats are allowed
    edge_columns: dict[str, Any] = field(default_factory=dict)
    links: Ints = field(default_factory=no_edges)  # edges added to those of the input
    barred: Ints = field(default_factory=no_edges)  # edges taken from those of the input
    barred_perim: Floats | None = None
    barriers: list[Callable[[Ints], Flags]] = field(default_factory=list)  # which pairs each parts
    frame: Any = None
    geometry: Any = None
    coordinates: Floats | None = None
    dimensions: Dimensions | None = None
    piece_graph: PieceGraph | None = None
    largest_only: bool = False  # only each unit's largest piece has neighbours
    touching: bool = False  # the neighbours are the shapes that touch
    as_points: bool = False
    in_degrees: bool = False
    neighbour_advice: str = ""
    listed_table: bool = False
    id_column: str | None = None
    numbered: bool = False  # the ids are only row numbers, so nothing may be joined on them
    rows: Ints | None = None  # each unit's row in a table
    origins: dict[str, str] = field(default_factory=dict)
    cells: dict[str, Cells] = field(default_factory=dict)
    from_file: bool = False
    edge_source: str | None = None
    notes: list[str] = field(default_factory=list)

    def names(self) -> VertexNames:
        return VertexNames(self.ids, self.columns)

    def name_all(self, vertices: Ints) -> str:
        """A list of vertices for a message, cut short."""
        return listing(vertices, _MOST_NAMED, show=self.names())

    def name_pairs(self, pairs: Ints, between: str, most: int = _MOST_NAMED) -> str:
        name = self.names()
        return listing(pairs, most, show=lambda pair: f"{name(pair[0])} {between} {name(pair[1])}")

    @property
    def shapes(self) -> Any:
        """A map's repaired polygons, or else its points or lines."""
        return self.frame.geometry if self.geometry is None else self.geometry

    def points(self) -> Floats | None:
        """Where the vertices lie, if that is known."""
        return find_coordinates(self.columns) if self.coordinates is None else self.coordinates

    def blocked(self, pairs: Ints) -> Flags:
        """For each pair of units, whether a barrier lies between them."""
        return np.any([blocks(pairs) for blocks in self.barriers], axis=0)

    def keep_edges(self, kept: Flags) -> None:
        if not kept.all():
            rows = np.flatnonzero(kept)
            self.edges = self.edges[rows]
            self.edge_columns = {name: take(each, rows) for name, each in self.edge_columns.items()}

    def drop_outside_node(self) -> None:
        """Remove it with its edges, from a draft that has no shapes."""
        for node in OUTSIDE_NODES:
            if not isinstance(self.ids, range) and node in self.ids:
                at = self.ids.index(node)
                kept = np.delete(np.arange(len(self.ids)), at)
                self.ids = take(self.ids, kept)
                self.columns = {name: take(values, kept) for name, values in self.columns.items()}
                self.rows = None if self.rows is None else self.rows[kept]
                self.keep_edges((self.edges != at).all(axis=1))
                self.edges -= self.edges > at
                self.notes.append(outside_note(node, self.source))

    def use_ids(self, column: str) -> None:
        """Take the ids from a column."""
        column = find_column(column, self.columns, self.source)
        self.ids, self.id_column, self.numbered = self.keys(column), column, False

    def keys(self, column: str) -> list[Hashable]:
        """A column's values, which must tell all vertices apart."""
        keys = tidy_ids(self.columns[column])
        if not could_be_ids(keys):
            remedy = f"Correct it, or name a unique column with --id{self.id_suggestion()}."
            require_unique(keys, f"{self.source}: column {column!r}", remedy, self.rows)
        return keys

    def id_advice(self) -> str:
        """The remedy when another file's ids are not found here."""
        if self.numbered:
            return (
                f"Its ids are row numbers from 0 until --id names a column{self.id_suggestion()}."
            )
        own = f"column {self.id_column!r}" if self.id_column else "its own"
        return (
            f"Its ids are {own}, such as {self.ids[0]!r}. "
            "Correct the file, or name another column with --id."
        )

    def id_suggestion(self) -> str:
        """`, such as 'GEOID'`, if any column would do."""
        likely_first = sorted(self.columns, key=lambda name: "id" not in name.casefold())
        unique = (repr(name) for name in likely_first if could_be_ids(self.columns[name]))
        fit = list(islice(unique, _SUGGESTED_IDS))
        return f", such as {' or '.join(fit)}" if fit else ""
