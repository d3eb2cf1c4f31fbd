"""What is drawn: the marks that stand for units, and the outlines and signs over them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
import shapely

from evenpart.arrays import Floats, Indices, Ints
from evenpart.writers.dissolve import Shapes

_PIXELS = 700  # across a drawing, roughly
_MOST_INK = 0.2  # the share of the paper that lines may cover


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
