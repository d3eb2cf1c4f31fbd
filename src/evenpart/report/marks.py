"""What is drawn: the marks that stand for units, and the outlines and signs over them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from evenpart.arrays import Floats, Indices, Ints
from evenpart.report.colours import deepened
from evenpart.writers.dissolve import Shapes

_PIXELS = 700  # across a drawing, roughly
_MOST_INK = 0.2  # the share of the paper that lines may cover

Window = tuple[float, float, float, float]  # left, bottom, right and top


@dataclass(frozen=True)
class Areas:
    """Marks that are shapes."""

    shapes: Shapes
    outlines: Shapes  # one for each part that is drawn, in order


@dataclass(frozen=True)
class Network:
    """Marks that are dots, with lines between them or territories around them, or are lines."""

    points: Floats
    edges: Indices  # those that are drawn
    outlines: Shapes | None = None  # each part's territory, in order
    lines: Shapes | None = None  # drawn in place of the dots

    @property
    def dot_size(self) -> float:
        """The dots' diameter, or the lines' width, in pixels."""
        if self.lines is not None:
            across = np.ptp(shapely.total_bounds(self.lines).reshape(2, 2), axis=0).max() or 1.0
            inked = np.nansum(shapely.length(self.lines)) / across
            return float(np.clip(_MOST_INK * _PIXELS / max(inked, 1), 0.7, 6.0))
        if self.outlines is not None:
            return min(10.0, max(1.4, 100 / math.sqrt(len(self.points))))
        size = min(16.0, max(2.5, 130 / math.sqrt(len(self.points))))
        if len(self.edges) == 0:
            return size
        lengths = np.linalg.norm(np.diff(self.points[self.edges], axis=1), axis=2)
        usual_edge = _PIXELS * np.median(lengths) / np.ptp(self.points, axis=0).max()
        return float(min(size, max(6.0, 0.6 * usual_edge)))  # so that clusters stay apart


@dataclass(frozen=True)
class Regions:
    name: str  # what they are: "county"
    outlines: Shapes


@dataclass(frozen=True)
class Moves:
    """What lies in another part than in the start."""

    marks: Ints  # none, unless marks are units
    grounds: Shapes  # by `parts`; none, if the marks' own shapes show it
    parts: Indices


@dataclass(frozen=True)
class Overlays:
    regions: list[Regions] = field(default_factory=list)
    centres: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    held: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    moves: Moves | None = None

    @property
    def centre_size(self) -> float:
        """In pixels, as is `held_size`. Where there are many, they are small."""
        return float(np.clip(110 / max(1, len(self.centres)) ** 0.5, 5, 19))

    @property
    def held_size(self) -> float:
        return float(np.clip(45 / max(1, len(self.held)) ** 0.5, 2, 7))


@dataclass(frozen=True)
class Label:
    """Distances are in units of the x axis."""

    part: int
    text: str
    x: float
    y: float
    room: float  # to the nearest border of the part
    room_across: float  # to the nearest border due east or west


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
