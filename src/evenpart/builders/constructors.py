"""`evenpart.Graph`: the model's graph, with the public ways to build one."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from evenpart.arrays import Indices, Ints, simple_edges
from evenpart.builders import edge_arrays, grids, linking, networks
from evenpart.builders.barriers import add_barriers, given_barriers
from evenpart.data import graph as model
from evenpart.data.columns import is_coordinate, take, with_zeros
from evenpart.data.draft import Draft
from evenpart.data.sizes import require_size
from evenpart.data.weights import is_missing

if TYPE_CHECKING:
    import networkx
    from geopandas import GeoDataFrame
    from numpy.typing import ArrayLike
    from pandas import DataFrame
    from scipy.sparse import sparray, spmatrix

    Column: TypeAlias = ArrayLike | Iterable[object] | Mapping[Hashable, object]

# GerryChain leaves these out for inner units.
_ONLY_ON_THE_RIM = ("boundary_perim", "boundary_node")


class Graph(model.Graph):
    """A simple undirected graph whose vertices carry named weights.

    Build one with `evenpart.read` or a `from_` method. `len(graph)` counts its vertices.

    Attributes:
        ids: The vertices' ids, in order.
        edges: An (m, 2) array of positions in `ids`.
        columns: A mapping from each column's name to its values, in the order of `ids`.
        notes: What reading repaired, assumed or added, as sentences.
        added_links: The rows of `edges` that `links` or `connect_islands` added.
    """

    @classmethod
    def from_edges(
        cls,
        edges: ArrayLike | Iterable[Iterable[Hashable]],
        weights: Mapping[str, Column] | DataFrame | ArrayLike | None,
        ids: Iterable[Hashable] | None = None,
        *,
        edge_weights: Mapping[str, Column] | DataFrame | None = None,
    ) -> Graph:
        """A graph from a list of edges and columns of numbers.

        Args:
            edges: Pairs of positions, such as an (m, 2) array. If the ids are text, pairs of
                ids will do. Loops and repeats are dropped.
            weights: A mapping from a column's name to its n values, or a DataFrame. A column
                may hold text, such as names or groups, or negative numbers, such as `x` and
                `y`; only those without either can be bounded.
            ids: An id for each vertex. The default is 0..n-1.
            edge_weights: A mapping from a name to m numbers, in the order of `edges`.

        Raises:
            InputError: An edge has an unknown end, or a column has gaps or the wrong length.
        """
        return _with_numbers_checked(
            edge_arrays.from_edges(edges, weights, ids, edge_weights), weights
        )

    @classmethod
    def from_scipy(
        cls,
        matrix: sparray | spmatrix | ArrayLike,
        weights: Mapping[str, Column] | DataFrame | ArrayLike | None = None,
        ids: Iterable[Hashable] | None = None,
    ) -> Graph:
        """A graph from an adjacency matrix.

        Args:
            matrix: A square matrix, sparse or dense. Each entry but 0 is an edge, and becomes
                its value in the edge column `weight`.
            weights: A mapping from a column's name to its n values, or a DataFrame.
            ids: An id for each row. The default is 0..n-1.

        Raises:
            InputError: The matrix is not square, or a column has gaps or the wrong length.
        """
        return _with_numbers_checked(networks.from_scipy(matrix, weights, ids), weights)

    @classmethod
    def from_networkx(cls, graph: networkx.Graph, *, id: str | None = None) -> Graph:
        """A graph from NetworkX. Node and edge attributes become columns.

        Args:
            graph: Any NetworkX graph. Directions, loops and repeated edges are dropped.
            id: The node attribute that holds the ids. The default is the nodes themselves.

        Raises:
            InputError: The graph is empty, or the ids are missing or repeated.
        """
        draft = networks.from_networkx(graph)
        if id is not None:
            draft.use_ids(id)
        return assemble(draft)

    @classmethod
    def from_geodataframe(
        cls,
        frame: GeoDataFrame,
        *,
        id: str | None = None,
        adjacency: str = "rook",
        snap: float | str | None = None,
        pieces: str = "all",
        as_points: bool = False,
        barriers: GeoDataFrame | Iterable[tuple[Hashable, Hashable]] | None = None,
        links: Iterable[tuple[Hashable, Hashable]] | None = None,
        connect_islands: bool = False,
    ) -> Graph:
        """A graph from a map of polygons, lines or points.

        Polygons that share a border are neighbours, and the edge column `shared_perim` is its
        length. Lines are neighbours where they meet, and points by a Delaunay triangulation
        without its long outer edges.

        Args:
            frame: The map, with one row for each unit. It is not changed.
            id: The column of ids. The default is the index.
            adjacency: "rook" (neighbours share a border) or "queen" (a point is enough).
            snap: The widest gap between shapes to ignore, in metres or with a unit: "20cm".
            pieces: Which polygons of a unit in several pieces have neighbours: "all", or only
                the "largest".
            as_points: Whether shapes, such as buildings, are neighbours as their middles would be.
            barriers: A map of lines, or pairs of ids, across which units are not neighbours.
            links: Further edges, such as ferries, as pairs of ids.
            connect_islands: Whether to link each island to the nearest unit.

        Raises:
            InputError: The map has no shapes, or its ids are repeated.
        """
        from evenpart.builders import maps

        draft = maps.from_frame(frame, "the GeoDataFrame", id)
        maps.add_neighbours(draft, adjacency, snap, pieces, as_points)
        add_barriers(draft, given_barriers(draft, barriers))
        if links is not None:
            linking.add_pairs(draft, links)
        linking.treat_islands(draft, connect_islands)
        return assemble(draft)

    @classmethod
    def from_grid(
        cls,
        values: ArrayLike | Mapping[str, ArrayLike],
        *,
        mask: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        adjacency: str = "rook",
    ) -> Graph:
        """A graph from a raster or image. Each cell is a vertex, whose id is `(row, column)`.

        Args:
            values: A 2-D array (the weight `value`), a (rows, columns, bands) array (`band1`,
                `band2`, ...), or a mapping from name to 2-D array. A cell is left out if every
                band is NaN or masked there.
            mask: A 2-D array of booleans, true where a cell is used.
            names: A name for each band of an array.
            adjacency: "rook" (neighbours share a side) or "queen" (a corner is enough).

        Raises:
            InputError: The arrays differ in shape, or a cell that is used lacks a value.
        """
        return _with_numbers_checked(grids.from_grid(values, mask, names, adjacency), values)


def _with_numbers_checked(draft: Draft, given: Any) -> Graph:
    """Columns that were handed over as numbers fail now. Pure text may be names or groups."""
    graph = assemble(draft)
    if hasattr(given, "columns"):  # a whole DataFrame, of which only some columns are weights
        return graph
    for name, values in graph.columns.items():
        text = any(isinstance(value, str) for value in values[:1]) and all(
            isinstance(value, str) or is_missing(value) for value in values
        )
        if not text and not is_coordinate(name) and name.casefold() not in _ONLY_ON_THE_RIM:
            graph.numbers(name)
    return graph


def assemble(draft: Draft) -> Graph:
    """Make a draft's edges simple and freeze it. A repeated edge keeps its first values."""
    require_size(draft.source, len(draft.ids), len(draft.edges))
    notes = list(draft.notes)
    if draft.edge_columns or len(draft.links):
        edges, edge_columns, added_links = _traced_edges(draft, notes)
    else:
        edges, edge_columns = _distinct_edges(draft.edges), {}
        added_links = edges[:0]
    settled = {
        "edges": edges,
        "edge_columns": edge_columns,
        "added_links": added_links,
        "coordinates": draft.points(),
        "notes": tuple(notes),
        "piece_graph": draft.piece_graph and draft.piece_graph.linked(draft.links),
    }
    values: dict[str, Any] = vars(draft) | settled
    return Graph(
        **{each.name: values[each.name.lstrip("_")] for each in fields(Graph) if each.init}
    )


def _distinct_edges(ends: Ints) -> Indices:
    """The edges of `simple_edges`, by a plain sort: tracing their rows takes much longer."""
    low, high = np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])
    keys = (low.astype(np.int64, copy=False) << 32 | high)[low != high]
    keys.sort()
    is_new = np.ones(len(keys), bool)
    is_new[1:] = keys[1:] != keys[:-1]
    keys = keys[is_new]
    return np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1, dtype=np.int32)


def _traced_edges(draft: Draft, notes: list[str]) -> tuple[Indices, dict[str, Any], Indices]:
    """The simple edges, their columns, and those of them that only the links give."""
    own = len(draft.edges)
    ends = np.concatenate([draft.edges, draft.links]) if len(draft.links) else draft.edges
    edges, place = simple_edges(len(draft.ids), ends)
    rows = np.flatnonzero(place >= 0)[::-1]
    first = np.empty(len(edges), np.int64)
    first[place[rows]] = rows
    columns = {}
    for name, values in draft.edge_columns.items():
        columns[name] = take(with_zeros(values, len(draft.links)), first)
        if _repeats_differ(values, place[:own], first):
            notes.append(
                f"{draft.edge_source or draft.source} repeats edges with different values of "
                f"{name!r}; each keeps its first."
            )
    return edges, columns, edges[first >= own]


def _repeats_differ(values: Any, place: Ints, first: Ints) -> bool:
    rows = np.flatnonzero(place >= 0)
    repeats = rows[first[place[rows]] != rows]
    try:
        later, kept = (np.array(take(values, at), float) for at in (repeats, first[place[repeats]]))
    except (TypeError, ValueError, OverflowError):
        return False  # not numbers, so never a cost
    return later.shape == kept.shape and not np.allclose(later, kept, atol=0, equal_nan=True)
