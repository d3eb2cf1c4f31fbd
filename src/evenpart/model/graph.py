"""The user's graph: ids, edges and columns."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from evenpart.errors import InputError
from evenpart.model.arrays import Adjacency, Indices, adjacency_of, simple_edges
from evenpart.model.weights import Weight, to_weight
from evenpart.model.wording import find_column, listing


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A simple undirected graph whose vertices carry named weights.

    Build one with `evenpart.read` or a `from_` method.
    """

    ids: Sequence[Hashable]
    edges: Indices  # (m, 2) positions, the smaller first, sorted
    adjacency: Adjacency
    columns: Mapping[str, Any]  # as given; a column is validated when it is used as a weight
    edge_columns: Mapping[str, Any]
    source: str = "the graph"  # how messages name it
    _weights: dict[str, Weight] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        columns = listing(list(self.columns), 8) or "none"
        return f"<Graph: {len(self):,} vertices, {len(self.edges):,} edges; columns: {columns}>"

    @cached_property
    def position(self) -> Mapping[Hashable, int]:
        """Each id's place in `ids`."""
        return {unit: at for at, unit in enumerate(self.ids)}

    def name_of(self, vertex: int) -> str:
        """How messages name the vertex at this position."""
        unit = self.ids[vertex]
        return unit if isinstance(unit, str) else f"unit {unit}"

    def weight(self, name: str) -> Weight:
        """A column, or a built-in weight, in fixed point."""
        if name == "@count":
            return Weight(name, np.ones(len(self), np.int64), Fraction(1))
        name = find_column(name, self.columns, self.source)
        if name not in self._weights:
            self._weights[name] = to_weight(name, self.columns[name], self.source, self.name_of)
        return self._weights[name]

    def edge_weight(self, name: str) -> Weight:
        """An edge column in fixed point."""
        name = find_column(name, self.edge_columns, self.source, "edge column")
        return to_weight(name, self.edge_columns[name], self.source, self._name_of_edge)

    def _name_of_edge(self, row: int) -> str:
        return "the edge from {} to {}".format(*map(self.name_of, self.edges[row]))

    @classmethod
    def from_edges(
        cls,
        edges: Any,
        weights: Mapping[str, Any],
        ids: Sequence[Hashable] | None = None,
        *,
        edge_weights: Mapping[str, Any] | None = None,
    ) -> "Graph":
        """`edges` is an (m, 2) array of positions; `weights` maps a name to n numbers."""
        if ids is None:
            ids = range(len(next(iter(weights.values()))))
        graph = assemble(ids, edges, weights, edge_weights or {})
        for name in weights:
            graph.weight(name)
        return graph


def assemble(
    ids: Sequence[Hashable],
    edges: Any,
    columns: Mapping[str, Any],
    edge_columns: Mapping[str, Any],
    source: str = "the graph",
) -> Graph:
    """Validate the pieces of a graph and make its edges simple."""
    n = len(ids)
    if n == 0:
        raise InputError(f"{source} is empty: it has no vertices.")
    if not isinstance(ids, range) and len(set(ids)) < n:
        repeated = [unit for unit, times in Counter(ids).items() if times > 1]
        raise InputError(f"{source} repeats the ids {listing(repeated)}. Ids must be unique.")
    ends = np.asarray(edges, np.int64).reshape(-1, 2)
    simple, place = simple_edges(n, ends)
    rows = np.flatnonzero(place >= 0)[::-1]
    first = np.empty(len(simple), np.int64)
    first[place[rows]] = rows
    kept = {name: np.asarray(values)[first] for name, values in edge_columns.items()}
    return Graph(ids, simple, adjacency_of(n, simple), dict(columns), kept, source)
