"""The user's graph: ids, edges and columns."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from evenpart.arrays import Adjacency, Floats, Indices, Ints, adjacency_of
from evenpart.data.dimensions import Dimensions, Outlines, measure_column
from evenpart.data.floats import Cells, to_floats
from evenpart.data.ids import VertexNames
from evenpart.data.piece_graph import PieceGraph
from evenpart.data.positions import Positions, locate, on_earth
from evenpart.data.weights import Weight, to_weight
from evenpart.errors import InputError
from evenpart.text.wording import find_column, listing

_GAP_ADVICE = " With --blank-as-zero, blanks and dashes count as 0."


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A simple undirected graph whose vertices carry named weights.

    This is the data that everything works on. `evenpart.Graph` adds the ways to build it.
    """

    ids: Sequence[Hashable]
    edges: Indices  # (m, 2) positions, the smaller first, sorted
    columns: Mapping[str, Any]  # as given; a column is validated when it is used as a weight
    edge_columns: Mapping[str, Any]
    source: str = "the graph"  # how messages name it
    frame: Any = None  # a GeoDataFrame in the order of `ids`: the user's, or a table's points
    geometry: Any = None  # a GeoSeries of valid polygons; empty where a unit has no shape
    coordinates: Floats | None = None  # (n, 2), for drawing
    id_column: str | None = None
    notes: tuple[str, ...] = ()  # what reading repaired, assumed or added, as sentences
    added_links: Indices = field(default_factory=lambda: np.zeros((0, 2), np.int32))  # in `edges`
    barred: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))  # removed by barriers
    as_points: bool = False  # a map whose shapes are neighbours, and are drawn, as points
    in_degrees: bool = False  # the file of the edges says that its CRS is longitude and latitude
    neighbour_advice: str = ""  # sentences for an answer that no plan exists
    listed_table: bool = False  # a table with listed edges, whose `frame` is only for writing maps
    piece_graph: PieceGraph | None = None  # if units have several pieces or hairline borders
    _dimensions: Dimensions | None = None  # if the input is a map
    _barred_perim: Floats | None = None  # for each unit, the `shared_perim` of its barred edges
    _origins: Mapping[str, str] = field(default_factory=dict)  # the files of joined columns
    _cells: Mapping[str, Cells] = field(default_factory=dict)  # in place of columns, as numbers
    _from_file: bool = False  # so that advice may name the options of `read`
    _edge_source: str | None = None  # the file of the edges, if it is another
    _weights: dict[str, Weight] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        columns = listing(list(self.columns), 8) or "none"
        return f"<Graph: {len(self):,} vertices, {len(self.edges):,} edges; columns: {columns}>"

    @cached_property
    def adjacency(self) -> Adjacency:
        return adjacency_of(len(self), self.edges)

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

    def ways_to_link(self) -> str:
        """The options that can join this graph's islands, for a message."""
        if len(self.barred):
            return "--links, as --connect-islands crosses no barrier"
        if self.frame is None and self.coordinates is None:
            return "--links, as --connect-islands needs positions"
        return "--links or --connect-islands"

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
            advice = _GAP_ADVICE if self._from_file else ""
            if name in self._cells:
                return self._cells[name].weight(name, len(self), origin, self.name_of, advice)
            return to_weight(name, self.columns[name], origin, self.name_of, advice)
        if name == "@count":
            return Weight(name, np.ones(len(self), np.int64), Fraction(1))
        if self.geometry is None or self._dimensions is None:
            raise InputError(
                f"{self.source} has no shapes, so @area cannot be known. "
                "Bound a column of areas instead."
            )
        return to_weight(name, self._dimensions.areas_km2(), self.source, self.name_of)

    def edge_weight(self, name: str) -> Weight:
        """An edge column in fixed point."""
        origin = self._edge_source or self.source
        name = find_column(name, self.edge_columns, origin, "edge column")
        return to_weight(name, self.edge_columns[name], origin, self._name_of_edge)

    def _name_of_edge(self, row: int) -> str:
        return "the edge from {} to {}".format(*map(self.name_of, self.edges[row]))

    def numbers(self, name: str) -> Floats:
        """A column as finite floats, which may be negative."""
        name = find_column(name, self.columns, self.source)
        title = f"{self._origins.get(name, self.source)}: column {name!r}"
        if name in self._cells:
            return self._cells[name].floats(len(self), title, self.name_of)
        return to_floats(self.columns[name], title, self.name_of)

    def positions(self) -> Positions:
        """Where the units lie: by their shapes, by longitude and latitude, or by x and y."""
        return self._positions

    @cached_property
    def _positions(self) -> Positions:
        if self._dimensions is not None:
            return self._dimensions.positions(self.name_of)
        if found := locate(self.columns, self.source, self.name_of):
            axes, points = found
            return Positions(on_earth(points), "km") if axes.degrees else Positions(points, "")
        if self.coordinates is None:
            raise InputError(
                f"{self.source} does not say where its units lie. Give a map, or columns called "
                "lon and lat, or x and y; --join adds them from a table."
            )
        return Positions(self.coordinates, "")

    def outlines(self) -> Outlines:
        """The units' areas and borders: from their polygons, or from GerryChain's columns."""
        return self._outlines

    @cached_property
    def _outlines(self) -> Outlines:
        if self.geometry is not None and self._dimensions is not None:
            return self._dimensions.outlines(self.edges, self.name_of)
        area = measure_column("area", self.columns, self.source, self.name_of)
        outer = measure_column("boundary_perim", self.columns, self.source, self.name_of, blank=0)
        if self._barred_perim is not None:
            outer = outer + self._barred_perim
        if not len(self.edges):
            return Outlines(area, outer, np.zeros(0))
        origin = self._edge_source or self.source
        shared = measure_column("shared_perim", self.edge_columns, origin, self._name_of_edge)
        return Outlines(area, outer, shared)
