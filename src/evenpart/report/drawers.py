"""How each kind of graph is drawn: as shapes, as lines, or as dots."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from evenpart.arrays import Floats, Indices, Ints
from evenpart.data.columns import find_axes
from evenpart.data.graph import Graph
from evenpart.geo.lines import are_lines, inner_points
from evenpart.report.drawable import across_the_date_line, simplified, without_holes
from evenpart.report.graph_layout import lay_out
from evenpart.report.marks import Areas, Network, Scene
from evenpart.report.raster import coarse_shapes
from evenpart.report.territories import with_territories
from evenpart.writers.dissolve import Shapes, dissolve

MOST_MARKS = 25_000  # beyond this, browsers stall and single units are too small to see
_MOST_EDGES = 100_000
# As shares of the drawing's size:
FINEST = 1 / 20_000  # detail that is kept
_FINEST_OF_MANY = 1 / 5_000  # the same, where each of many plans has shapes of its own
_SPECK = 1 / 300  # a hole that is not outlined
TERRITORIES = "Ground has the colour of the nearest point."


class Drawer(ABC):
    """Draws any plan of one graph. What is the same in all of them is worked out once."""

    def __init__(self, stretch: float, caption: str = "") -> None:
        self.stretch, self.caption = stretch, caption
        self._drawn: dict[bytes, Scene] = {}

    @property
    @abstractmethod
    def centres(self) -> Floats:
        """A point in each unit."""

    @abstractmethod
    def unit_marks(self) -> Areas | Network:
        """Each unit as a mark of its own, in full detail, however many they are."""

    @abstractmethod
    def _draw(self, numbers: Indices) -> Scene:
        """All numbers from 1 on are in use."""

    def draw(self, numbers: Indices) -> Scene:
        """The scene for each unit's part number."""
        if (key := numbers.tobytes()) not in self._drawn:
            used, dense = np.unique(numbers, return_inverse=True)
            scene = self._draw((dense + 1).astype(np.int32))
            caption = f"{self.caption} {scene.caption}".strip()
            parts = used[scene.parts - 1]
            self._drawn[key] = replace(scene, parts=parts, stretch=self.stretch, caption=caption)
        return self._drawn[key]

    def _coarse(self, numbers: Indices) -> Scene:
        known = np.isfinite(self.centres[:, 0])
        shapes, parts = coarse_shapes(self.centres[known], numbers[known])
        caption = f"With {known.sum():,} units, only the rough shapes of the parts are drawn."
        return Scene(Areas(shapes, shapes), parts, marks_are_units=False, caption=caption)


def drawer_of(graph: Graph, plans: Sequence[Indices] = ()) -> Drawer:
    """Many `plans` of a large map are drawn faster if they are known beforehand."""
    if graph.frame is not None and not graph.as_points:
        if are_lines(graph.frame.geometry.to_numpy()):
            return _Lines(*_on_paper(graph.frame.geometry))
        if graph.geometry is not None and (shapely.area(graph.geometry.to_numpy()) > 0).any():
            return _Map(*_on_paper(graph.geometry), plans)
    return _Dots(graph)


def cells_of(plans: Sequence[Indices]) -> tuple[Ints, Ints]:
    """Units that share a part in every plan form a cell. Gives each unit's, and a unit in each."""
    cell = np.zeros(len(plans[0]), np.int64)
    for numbers in plans:
        pairs = cell * (int(numbers.max()) + 1) + numbers
        _, units, cell = np.unique(pairs, return_index=True, return_inverse=True)
    return cell, units


class _Map(Drawer):
    def __init__(self, shapes: Shapes, stretch: float, plans: Sequence[Indices] = ()) -> None:
        super().__init__(stretch)
        self._shapes, self._size = shapes, _size_of(shapes)
        self._plans = plans if len(plans) > 1 and len(shapes) > MOST_MARKS else ()
        self._detail = self._size * (_FINEST_OF_MANY if self._plans else FINEST)

    @cached_property
    def centres(self) -> Floats:
        return shapely.bounds(shapely.point_on_surface(self._shapes))[:, :2]

    def unit_marks(self) -> Areas:
        return Areas(self._shapes, self._shapes)

    @cached_property
    def _simple(self) -> Shapes:
        return simplified(self._shapes, self._detail)

    @cached_property
    def _cells(self) -> tuple[Shapes, Ints]:
        """Their shapes, and a unit in each."""
        cell, units = cells_of(self._plans)
        return dissolve(self._shapes, cell.astype(np.int32)), units

    def _dissolved(self, numbers: Indices) -> Shapes:
        if not any(np.array_equal(numbers, plan) for plan in self._plans):
            return dissolve(self._shapes, numbers)
        cells, units = self._cells
        return dissolve(cells, numbers[units])

    def _draw(self, numbers: Indices) -> Scene:
        if numbers.max() > MOST_MARKS:
            return self._coarse(numbers)
        merged, detail = self._dissolved(numbers), self._detail
        # Hairline gaps between units would be drawn as borders of the part.
        swollen = shapely.buffer(simplified(merged, detail), detail, join_style="mitre")
        wholes = shapely.buffer(swollen, -detail, join_style="mitre")
        outlines = without_holes(wholes, (_SPECK * self._size) ** 2)
        if len(numbers) <= MOST_MARKS:
            return Scene(Areas(self._simple, outlines), numbers, marks_are_units=True)
        return _of_wholes(Areas(wholes, outlines), numbers)


class _Lines(Drawer):
    def __init__(self, shapes: Shapes, stretch: float) -> None:
        super().__init__(stretch)
        self._shapes, self._no_edges = shapes, np.zeros((0, 2), np.int32)

    @cached_property
    def centres(self) -> Floats:
        return inner_points(self._shapes)

    def unit_marks(self) -> Network:
        return Network(self.centres, self._no_edges, lines=self._shapes)

    @cached_property
    def _simple(self) -> Shapes:
        return simplified(self._shapes, FINEST * _size_of(self._shapes))

    def _draw(self, numbers: Indices) -> Scene:
        if len(numbers) > _MOST_EDGES or numbers.max() > MOST_MARKS:
            return self._coarse(numbers)
        lines = self._simple
        if len(numbers) <= MOST_MARKS:
            return Scene(replace(self.unit_marks(), lines=lines), numbers, marks_are_units=True)
        parts, first = np.unique(numbers, return_index=True)
        wholes = np.array([shapely.geometrycollections(lines[numbers == at]) for at in parts])
        return _of_wholes(Network(self.centres[first], self._no_edges, lines=wholes), numbers)


class _Dots(Drawer):
    def __init__(self, graph: Graph) -> None:
        points, caption, stretch, self._are_towns = graph.coordinates, "", 1.0, False
        if points is None or not np.ptp(points, axis=0).any():
            points = lay_out(len(graph), graph.edges)
            caption = (
                "The input has no positions, so the drawing shows only what is joined to what."
            )
        else:
            self._are_towns = graph.as_points or _is_point_layer(graph)
            if _in_degrees(graph, points):
                points = shapely.get_coordinates(across_the_date_line(shapely.points(points)))
                stretch = _stretch_at((points[:, 1].min() + points[:, 1].max()) / 2)
        super().__init__(stretch, caption)
        self._points, self._edges = points, graph.edges

    @property
    def centres(self) -> Floats:
        return self._points

    @cached_property
    def _squares(self) -> _Map | None:
        if self._are_towns or not _is_grid(self._points, self._edges):
            return None
        return _Map(shapely.box(*(self._points - 0.5).T, *(self._points + 0.5).T), self.stretch)

    def _network(self, numbers: Indices) -> Network:
        if self._are_towns and len(numbers) <= MOST_MARKS:
            return with_territories(self._points, self._edges, numbers, self.stretch)
        return Network(self._points, self._edges)

    def unit_marks(self) -> Areas | Network:
        if self._squares:
            return self._squares.unit_marks()
        return self._network(np.arange(1, len(self._points) + 1, dtype=np.int32))

    def _draw(self, numbers: Indices) -> Scene:
        if len(numbers) > MOST_MARKS or len(self._edges) > _MOST_EDGES:
            return self._coarse(numbers)
        if self._squares:
            return self._squares.draw(numbers)
        marks = self._network(numbers)
        return Scene(marks, numbers, True, caption="" if marks.outlines is None else TERRITORIES)


def _of_wholes(marks: Areas | Network, numbers: Indices) -> Scene:
    caption = f"With {len(numbers):,} units, only whole parts are drawn."
    return Scene(marks, np.unique(numbers), marks_are_units=False, caption=caption)


def _size_of(shapes: Shapes) -> float:
    return np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0).max()


def _on_paper(geometry: Any) -> tuple[Shapes, float]:
    """A GeoSeries' shapes in one piece, and the stretch of the y axis."""
    if geometry.crs is None or not geometry.crs.is_geographic:
        return geometry.to_numpy(), 1.0
    shapes = across_the_date_line(geometry.to_numpy())
    _, south, _, north = shapely.total_bounds(shapes)
    return shapes, _stretch_at((south + north) / 2)


def _stretch_at(latitude: float) -> float:
    return 1 / max(0.2, math.cos(math.radians(latitude)))


def _is_point_layer(graph: Graph) -> bool:
    return graph.frame is not None and shapely.get_dimensions(graph.frame.geometry).max() == 0


def _in_degrees(graph: Graph, points: Floats) -> bool:
    if np.abs(points[:, 1]).max() > 90:
        return False
    if graph.frame is not None and graph.frame.crs is not None:
        return graph.frame.crs.is_geographic
    return any(axes.degrees for axes in find_axes(graph.columns))


def _is_grid(points: Floats, edges: Indices) -> bool:
    """Whether the units are cells of an image, so that squares show them better than dots."""
    steps = np.abs(points[edges[:, 0]] - points[edges[:, 1]]).max(axis=1)
    return len(edges) > len(points) and not (points % 1).any() and bool((steps == 1).all())
