"""The user's graph: ids, edges and columns."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from evenpart.errors import InputError
from evenpart.model.arrays import Adjacency, Floats, Indices, Ints, adjacency_of, simple_edges
from evenpart.model.builders import edge_arrays, grids, networks
from evenpart.model.columns import is_coordinate, take, with_zeros
from evenpart.model.draft import Draft
from evenpart.model.ids import VertexNames
from evenpart.model.sizes import require_size
from evenpart.model.weights import Weight, is_missing, to_weight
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
    frame: Any = None  # the user's own GeoDataFrame, untouched, its rows in the order of `ids`
    geometry: Any = None  # a GeoSeries of valid polygons; empty where a unit has no shape
    coordinates: Floats | None = None  # (n, 2), for drawing
    id_column: str | None = None
    notes: tuple[str, ...] = ()  # what reading repaired, assumed or added, as sentences
    added_links: Indices = field(default_factory=lambda: np.zeros((0, 2), np.int32))  # in `edges`
    _origins: Mapping[str, str] = field(default_factory=dict)  # the files of joined columns
    _edge_source: str | None = None  # the file of the edges, if it is another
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

    @cached_property
    def _names(self) -> VertexNames:
        return VertexNames(self.ids, self.columns)

    def name_of(self, vertex: int) -> str:
        """How messages name the vertex at this position: `Harris [48201]`, or its id alone."""
        return self._names(vertex)

    def weight(self, name: str) -> Weight:
        """A column, or a built-in weight, in fixed point."""
        if isinstance(name, str) and name.startswith("@") and name not in self.columns:
            name = find_column(name, ["@count", "@area"], self.source, "built-in weight")
        else:
            name = find_column(name, self.columns, self.source)
        if name not in self._weights:
            self._weights[name] = self._convert(name)
        return self._weights[name]

    def _convert(self, name: str) -> Weight:
        if name in self.columns:
            origin = self._origins.get(name, self.source)
            return to_weight(name, self.columns[name], origin, self.name_of)
        if name == "@count":
            return Weight(name, np.ones(len(self), np.int64), Fraction(1))
        if self.geometry is None:
            raise InputError(
                f"{self.source} has no shapes, so @area cannot be known. "
                "Bound a column of areas instead."
            )
        from evenpart.geo.measure import areas_km2

        return to_weight(name, areas_km2(self.geometry, self.source), self.source, self.name_of)

    def edge_weight(self, name: str) -> Weight:
        """An edge column in fixed point."""
        origin = self._edge_source or self.source
        name = find_column(name, self.edge_columns, origin, "edge column")
        return to_weight(name, self.edge_columns[name], origin, self._name_of_edge)

    def _name_of_edge(self, row: int) -> str:
        return "the edge from {} to {}".format(*map(self.name_of, self.edges[row]))

    @classmethod
    def from_edges(
        cls,
        edges: Any,
        weights: Any,
        ids: Iterable[Hashable] | None = None,
        *,
        edge_weights: Mapping[str, Any] | None = None,
    ) -> "Graph":
        """`edges` is an (m, 2) array of positions; `weights` maps a name to n numbers.

        Ids default to 0..n-1. If they are text, edges may name them instead of positions.
        `edge_weights` maps a name to m numbers.
        """
        return _with_weights_checked(
            edge_arrays.from_edges(edges, weights, ids, edge_weights), weights
        )

    @classmethod
    def from_scipy(
        cls, matrix: Any, weights: Any = None, ids: Iterable[Hashable] | None = None
    ) -> "Graph":
        """Each non-zero entry of a square matrix is an edge, with the edge column `weight`."""
        return _with_weights_checked(networks.from_scipy(matrix, weights, ids), weights)

    @classmethod
    def from_networkx(cls, graph: Any, *, id: str | None = None) -> "Graph":
        """Node and edge attributes become columns. Ids are the nodes, or the attribute `id`."""
        draft = networks.from_networkx(graph)
        if id is not None:
            draft.use_ids(id)
        return assemble(draft)

    @classmethod
    def from_geodataframe(
        cls,
        frame: Any,
        *,
        id: str | None = None,
        adjacency: str = "rook",
        snap: float | str | None = None,
        links: Iterable[tuple[Hashable, Hashable]] | None = None,
        connect_islands: bool = False,
    ) -> "Graph":
        """Polygons that share a border are neighbours; `shared_perim` is its length.

        Ids are the index, or the column `id`. `links` are further edges, as pairs of ids.
        The other options are those of `evenpart.read`.
        """
        from evenpart.model.builders import linking, maps

        draft = maps.from_frame(frame, "the GeoDataFrame", id)
        maps.add_borders(draft, adjacency, snap)
        if links is not None:
            linking.add_pairs(draft, links)
        linking.treat_islands(draft, connect_islands)
        return assemble(draft)

    @classmethod
    def from_grid(
        cls,
        values: Any,
        *,
        mask: Any = None,
        names: Sequence[str] | None = None,
        adjacency: str = "rook",
    ) -> "Graph":
        """Each cell of a raster or image is a vertex, whose id is `(row, column)`.

        `values` is a 2-D array (the weight `value`), a (rows, columns, bands) array (`band1`,
        `band2`, ... or `names`), or a mapping from name to 2-D array. Cells are left out where
        `mask` is false, or where every band is NaN or masked.
        """
        return _with_weights_checked(grids.from_grid(values, mask, names, adjacency), values)


def _with_weights_checked(draft: Draft, given: Any) -> Graph:
    """Columns that were handed over as weights fail now. Pure text may be names or groups."""
    graph = assemble(draft)
    if hasattr(given, "columns"):  # a whole DataFrame, of which only some columns are weights
        return graph
    for name, values in graph.columns.items():
        text = any(isinstance(value, str) for value in values[:1]) and all(
            isinstance(value, str) or is_missing(value) for value in values
        )
        if not text and not is_coordinate(name):
            graph.weight(name)
    return graph


def assemble(draft: Draft) -> Graph:
    """Make a draft's edges simple and freeze it. A repeated edge keeps its first values."""
    n, own = len(draft.ids), len(draft.edges)
    require_size(draft.source, n, own)
    ends = np.concatenate([draft.edges, draft.links]) if len(draft.links) else draft.edges
    edges, place = simple_edges(n, ends)
    rows = np.flatnonzero(place >= 0)[::-1]
    first = np.empty(len(edges), np.int64)
    first[place[rows]] = rows
    notes = list(draft.notes)
    edge_columns = {}
    for name, values in draft.edge_columns.items():
        edge_columns[name] = take(with_zeros(values, len(draft.links)), first)
        if _repeats_differ(values, place[:own], first):
            notes.append(
                f"{draft.edge_source or draft.source} repeats edges with different values of "
                f"{name!r}; each keeps its first."
            )
    return Graph(
        draft.ids,
        edges,
        adjacency_of(n, edges),
        draft.columns,
        edge_columns,
        draft.source,
        draft.frame,
        draft.geometry,
        draft.points(),
        draft.id_column,
        tuple(notes),
        edges[first >= own],
        draft.origins,
        draft.edge_source,
    )


def _repeats_differ(values: Any, place: Ints, first: Ints) -> bool:
    rows = np.flatnonzero(place >= 0)
    repeats = rows[first[place[rows]] != rows]
    try:
        later, kept = (np.array(take(values, at), float) for at in (repeats, first[place[repeats]]))
    except (TypeError, ValueError, OverflowError):
        return False  # not numbers, so never a cost
    return later.shape == kept.shape and not np.allclose(later, kept, atol=0, equal_nan=True)
