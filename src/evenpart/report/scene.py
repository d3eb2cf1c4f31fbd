"""What to draw for a result, in the data's own coordinates. The page and the plot share it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any

import numpy as np
import shapely

from evenpart.arrays import Floats, Indices, Ints
from evenpart.data.columns import find_axes
from evenpart.data.graph import Graph
from evenpart.geo.lines import are_lines, inner_points
from evenpart.model.answer import Answer
from evenpart.report.anchors import Label, labels_of
from evenpart.report.changes import Changes, changes_of
from evenpart.report.colours import deepened, plan_colours
from evenpart.report.drawable import across_the_date_line, simplified, without_holes
from evenpart.report.graph_layout import lay_out
from evenpart.report.marks import Areas, Moves, Network, Overlays, Regions
from evenpart.report.part_columns import centres_of, held_units
from evenpart.report.printable import printable
from evenpart.report.raster import coarse_shapes
from evenpart.report.scores import explanations
from evenpart.report.summary import names_before, part_name
from evenpart.report.territories import with_territories
from evenpart.writers.dissolve import Shapes, dissolve

MOST_MARKS = 25_000  # beyond this, browsers stall and single units are too small to see
_MOST_EDGES = 100_000
_MOST_RINGS = 50
_MOST_REGION_KINDS = 2
# As shares of the drawing's size:
_FINEST = 1 / 20_000  # detail that is kept
_SPECK = 1 / 300  # a hole that is not outlined
_EYE_CATCHING = 1 / 60

Window = tuple[float, float, float, float]  # left, bottom, right and top


@dataclass(frozen=True)
class Scene:
    """A mark is a unit or, where there are too many units, a whole part."""

    marks: Areas | Network
    parts: Indices  # by mark. Without a plan, all units count as part 1.
    marks_are_units: bool
    stretch: float = 1.0  # of the y axis, so that degrees of longitude and latitude look right
    caption: str = ""
    colours: list[str] = field(default_factory=list)  # by part; item 0 is for part 1
    labels: list[Label] = field(default_factory=list)
    faulty: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # marks at fault
    rings: Floats = field(default_factory=lambda: np.zeros((0, 2)))  # points to draw the eye to
    links: Floats = field(default_factory=lambda: np.zeros((0, 2, 2)))  # added edges' two ends
    overlays: Overlays = field(default_factory=Overlays)
    before: Scene | None = None  # the start, with the same marks if they are units

    @cached_property
    def mark_colours(self) -> list[str]:
        """By part. Dots must stand out from the paper, or from their own territory."""
        if isinstance(self.marks, Areas):
            return self.colours
        return deepened(self.colours, 0.8 if self.marks.outlines is None else 0.6)

    @cached_property
    def ground(self) -> shapely.Geometry:
        """What the parts cover. It is not merged, and serves only to look up points."""
        pieces = shapely.get_parts(self.marks.outlines)
        ground = shapely.MultiPolygon(list(pieces[shapely.area(pieces) > 0]))
        shapely.prepare(ground)
        return ground

    @property
    def size(self) -> float:
        left, bottom, right, top = self.extent
        return max(right - left, (top - bottom) * self.stretch)

    @cached_property
    def extent(self) -> Window:
        """All of it, with a margin."""
        marks = self.marks
        shapes = marks.shapes if isinstance(marks, Areas) else marks.outlines
        if isinstance(marks, Network) and shapes is None and (shapes := marks.lines) is None:
            corners, margin = marks.points, 0.04
        else:
            corners, margin = shapely.total_bounds(shapes).reshape(2, 2), 0.03
        low, high = corners.min(axis=0), corners.max(axis=0)
        size = (high - low) * (1, self.stretch)
        longest = size.max() or 1.0
        pad = np.maximum(margin * longest, (longest / 4 - size) / 2) / (1, self.stretch)
        (left, bottom), (right, top) = (low - pad).tolist(), (high + pad).tolist()
        return left, bottom, right, top


# Gives the scene for each unit's part number, and a point in each unit.
_Draw = Callable[[Indices], tuple[Scene, Floats]]


def scene_of(result: Answer) -> Scene:
    graph, plan = result.graph, result.assignment
    numbers = np.ones(len(graph), np.int32) if plan is None else plan.numbers
    draw = _drawer(graph)
    scene, centres = draw(numbers)
    colours = plan_colours(result)
    faulty = np.array([graph.position[unit] for unit in result.at_fault], np.int64)
    middles, held = centres_of(result), held_units(result)
    middles = middles[middles >= 0]
    labels, before, moves = [], None, None
    if plan is not None:
        drawn, name = np.unique(scene.parts), partial(part_name, result)
        pinned = np.concatenate([middles, held])
        labels = labels_of(scene.marks, drawn, centres, numbers, scene.stretch, name, pinned)
    if (changes := changes_of(result)) is not None:
        before = replace(_before(draw, changes, names_before(result, changes)), colours=colours)
        moves = _moves(scene, before, changes)
    regions = list(islice(_regions(result, draw), _MOST_REGION_KINDS))
    return replace(
        scene,
        colours=colours,
        labels=labels,
        faulty=faulty if scene.marks_are_units else scene.faulty,
        rings=_known(centres[_easily_missed(scene, faulty)[:_MOST_RINGS]]),
        links=_known(link_ends(scene, centres, graph.added_links)),
        overlays=Overlays(regions, _known(centres[middles]), _known(centres[held]), moves),
        before=before,
    )


def _drawer(graph: Graph) -> _Draw:
    """What is the same in every plan of the graph is worked out once."""
    if graph.frame is None or graph.as_points:
        return _network(graph)
    if are_lines(graph.frame.geometry.to_numpy()):
        return _line_map(graph)
    return _map(graph) if _has_shapes(graph) else _network(graph)


def unit_marks(graph: Graph) -> Scene:
    """Each unit as a mark of its own, in full detail, however many they are."""
    each = np.arange(1, len(graph) + 1, dtype=np.int32)
    if graph.frame is not None and not graph.as_points:
        if are_lines(graph.frame.geometry.to_numpy()):
            lines, stretch = _on_paper(graph.frame.geometry)
            network = Network(inner_points(lines), graph.edges[:0], lines=lines)
            return Scene(network, each, True, stretch)
        if _has_shapes(graph):
            shapes, stretch = _on_paper(graph.geometry)
            return Scene(Areas(shapes, shapes), each, True, stretch)
    points, are_towns, stretch, caption = _placed(graph)
    marks: Areas | Network = Network(points, graph.edges)
    if are_towns and len(graph) <= MOST_MARKS:
        marks = with_territories(points, graph.edges, each, stretch)
    elif not are_towns and _is_grid(points, graph.edges):
        squares = shapely.box(*(points - 0.5).T, *(points + 0.5).T)
        marks = Areas(squares, squares)
    return Scene(marks, each, True, stretch, caption)


def _with_gaps(draw: _Draw, numbers: Indices) -> tuple[Scene, Floats]:
    """For numbers of which some are not in use."""
    used, dense = np.unique(numbers, return_inverse=True)
    scene, centres = draw((dense + 1).astype(np.int32))
    return replace(scene, parts=used[scene.parts - 1]), centres


def _before(draw: _Draw, changes: Changes, names: dict[int, str]) -> Scene:
    scene, centres = _with_gaps(draw, changes.before)
    labels = labels_of(
        scene.marks,
        np.unique(scene.parts),
        centres,
        changes.before,
        scene.stretch,
        lambda part: names.get(part, ""),
        np.zeros(0, np.int64),
    )
    return replace(scene, labels=[label for label in labels if label.text])


def _moves(scene: Scene, before: Scene, changes: Changes) -> Moves:
    marks = np.flatnonzero(changes.moved & scene.marks_are_units)
    parts, now, then = np.unique(scene.parts), scene.marks.outlines, before.marks.outlines
    if now is None or then is None or (scene.marks_are_units and isinstance(scene.marks, Areas)):
        return Moves(marks, np.zeros(0, object), parts[:0])
    earlier = dict(zip(np.unique(before.parts).tolist(), then, strict=True))
    kept = [earlier.get(part, shapely.Polygon()) for part in parts.tolist()]
    gained = shapely.difference(shapely.make_valid(now), shapely.make_valid(kept))
    detail = 2 * _FINEST * scene.size  # the two plans' borders were simplified apart
    return Moves(marks, shapely.buffer(shapely.buffer(gained, -detail), detail), parts)


def _regions(result: Answer, draw: _Draw) -> Iterator[Regions]:
    for each in explanations(result):
        if each.regions is not None:
            scene, _ = _with_gaps(draw, each.regions)
            if (outlines := scene.marks.outlines) is not None:
                yield Regions(printable(each.region_name), outlines[np.unique(scene.parts) >= 0])


def link_ends(scene: Scene, centres: Floats, links: Indices) -> Floats:
    """On a map, a link is drawn across the gap, however far off the units' middles are."""
    shapes = scene.marks.shapes if isinstance(scene.marks, Areas) else scene.marks.lines
    if shapes is None or not scene.marks_are_units:
        return centres[links]
    gaps = shapely.shortest_line(*shapes[links].T)
    return shapely.get_coordinates(gaps).reshape(-1, 2, 2)


def _easily_missed(scene: Scene, faulty: Ints) -> Ints:
    """The units at fault, unless their colour alone catches the eye."""
    if not scene.marks_are_units:
        return faulty
    if len(faulty) > _MOST_RINGS:
        return faulty[:0]
    if isinstance(scene.marks, Network):
        return faulty
    return faulty[shapely.area(scene.marks.shapes[faulty]) < (_EYE_CATCHING * scene.size) ** 2]


def _has_shapes(graph: Graph) -> bool:
    return graph.geometry is not None and bool((shapely.area(graph.geometry.to_numpy()) > 0).any())


def _known(places: Floats) -> Floats:
    """Without the rows of units that have no shape."""
    return places[np.isfinite(places).all(axis=tuple(range(1, places.ndim)))]


def _on_paper(geometry: Any) -> tuple[Shapes, float]:
    """A GeoSeries' shapes in one piece, and the stretch of the y axis."""
    if geometry.crs is None or not geometry.crs.is_geographic:
        return geometry.to_numpy(), 1.0
    shapes = across_the_date_line(geometry.to_numpy())
    _, south, _, north = shapely.total_bounds(shapes)
    return shapes, _stretch_at((south + north) / 2)


def _line_map(graph: Graph) -> _Draw:
    shapes, stretch = _on_paper(graph.frame.geometry)
    centres, no_edges = inner_points(shapes), graph.edges[:0]
    known = np.isfinite(centres[:, 0])
    size = np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0).max()
    lines = simplified(shapes, _FINEST * size)

    def draw(numbers: Indices) -> tuple[Scene, Floats]:
        if len(lines) <= MOST_MARKS:
            scene = Scene(Network(centres, no_edges, lines=lines), numbers, marks_are_units=True)
        elif len(lines) <= _MOST_EDGES and numbers.max() <= MOST_MARKS:
            parts, first = np.unique(numbers, return_index=True)
            wholes = np.array([shapely.geometrycollections(lines[numbers == at]) for at in parts])
            caption = f"With {len(lines):,} units, only whole parts are drawn."
            marks = Network(centres[first], no_edges, lines=wholes)
            scene = Scene(marks, parts, marks_are_units=False, caption=caption)
        else:
            scene = _coarse(centres[known], numbers[known])
        return replace(scene, stretch=stretch), centres

    return draw


def _map(graph: Graph) -> _Draw:
    shapes, stretch = _on_paper(graph.geometry)
    centres = shapely.bounds(shapely.point_on_surface(shapes))[:, :2]
    known = np.isfinite(centres[:, 0])

    def draw(numbers: Indices) -> tuple[Scene, Floats]:
        too_many = numbers.max() > MOST_MARKS
        scene = _coarse(centres[known], numbers[known]) if too_many else _areas(shapes, numbers)
        return replace(scene, stretch=stretch), centres

    return draw


def _stretch_at(latitude: float) -> float:
    return 1 / max(0.2, math.cos(math.radians(latitude)))


def _areas(shapes: Shapes, numbers: Indices) -> Scene:
    size = np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0).max()
    detail = _FINEST * size
    # Hairline gaps between units would be drawn as borders of the part.
    swollen = shapely.buffer(
        simplified(dissolve(shapes, numbers), detail), detail, join_style="mitre"
    )
    wholes = shapely.buffer(swollen, -detail, join_style="mitre")
    outlines = without_holes(wholes, (_SPECK * size) ** 2)
    if len(shapes) <= MOST_MARKS:
        return Scene(Areas(simplified(shapes, detail), outlines), numbers, marks_are_units=True)
    caption = f"With {len(shapes):,} units, only whole parts are drawn."
    return Scene(Areas(wholes, outlines), np.unique(numbers), False, caption=caption)


def _network(graph: Graph) -> _Draw:
    return partial(_dots, graph, *_placed(graph))


def _placed(graph: Graph) -> tuple[Floats, bool, float, str]:
    points, caption, stretch, are_towns = graph.coordinates, "", 1.0, False
    if points is None or not np.ptp(points, axis=0).any():
        points = lay_out(len(graph), graph.edges)
        caption = "The input has no positions, so the drawing shows only what is joined to what."
    else:
        are_towns = graph.as_points or _is_point_layer(graph)
        if _in_degrees(graph, points):
            points = shapely.get_coordinates(across_the_date_line(shapely.points(points)))
            stretch = _stretch_at((points[:, 1].min() + points[:, 1].max()) / 2)
    return points, are_towns, stretch, caption


def _dots(
    graph: Graph, points: Floats, are_towns: bool, stretch: float, caption: str, numbers: Indices
) -> tuple[Scene, Floats]:
    if len(graph) > MOST_MARKS or len(graph.edges) > _MOST_EDGES:
        scene = _coarse(points, numbers)
    elif are_towns:
        marks = with_territories(points, graph.edges, numbers, stretch)
        shading = "" if marks.outlines is None else "Ground has the colour of the nearest point."
        scene = Scene(marks, numbers, marks_are_units=True, caption=shading)
    elif _is_grid(points, graph.edges):
        scene = _areas(shapely.box(*(points - 0.5).T, *(points + 0.5).T), numbers)
    else:
        scene = Scene(Network(points, graph.edges), numbers, marks_are_units=True)
    return replace(scene, stretch=stretch, caption=f"{caption} {scene.caption}".strip()), points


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


def _coarse(points: Floats, numbers: Indices) -> Scene:
    shapes, parts = coarse_shapes(points, numbers)
    caption = f"With {len(points):,} units, only the rough shapes of the parts are drawn."
    return Scene(Areas(shapes, shapes), parts, marks_are_units=False, caption=caption)
