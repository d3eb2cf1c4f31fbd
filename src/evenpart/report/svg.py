"""A scene as SVG path data on a canvas of whole numbers."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from rich.cells import cell_len

from evenpart.arrays import Floats, Ints
from evenpart.report.close_ups import close_ups
from evenpart.report.drawable import rings_of, strokes_of, thickness
from evenpart.report.lettering import place_labels
from evenpart.report.marks import Network, Scene
from evenpart.writers.dissolve import Shapes

_CANVAS = 50_000  # along the longer side: fine enough for a deep zoom
# Labels are placed for drawings of these sizes in pixels, and the script picks among them.
_SIZES = (200, 280, 360, 460, 560, 640, 720, 860, *(round(1000 * 1.5**step) for step in range(13)))
_USUAL_SIZE = 640


@dataclass
class PartDrawing:
    colour: str
    mark_colour: str
    marks: list[int] = field(default_factory=list)
    outline: str = ""
    thickness: int = 0
    edges: str = ""  # a network's, within the part


@dataclass(frozen=True)
class LabelDrawing:
    part: int
    text: str
    anchor: list[int]
    text_width: float  # in pixels, as is `width`
    width: float
    spots: list[list[int] | None]  # by size of the drawing; the last holds for all larger ones


class Drawing:
    """Its paths hold nothing but numbers, so none of them can carry a user's text."""

    def __init__(self, scene: Scene, frame: Scene | None = None) -> None:
        """With `frame`, it lies on the canvas of that scene."""
        left, bottom, right, top = (frame or scene).extent
        self._zoom = _CANVAS / (frame or scene).size
        self._corner = np.array([left, top])
        self._factors = np.array([self._zoom, -self._zoom * scene.stretch])
        self.width, self.height = self._place(np.array([right, bottom])).tolist()
        self.parts = {
            part: PartDrawing(scene.colours[part - 1], scene.mark_colours[part - 1])
            for part in np.unique(scene.parts).tolist()
        }
        for mark, part in enumerate(scene.parts.tolist()):
            self.parts[part].marks.append(mark)
        self._shown = scene.marks
        self.dot_size = 0.0  # a map has no dots
        self.cut_edges = ""
        if scene.marks.outlines is not None:
            self._add_outlines(scene.marks.outlines)
        if isinstance(scene.marks, Network):
            self._add_network(scene.marks, scene)
        self.font_size = 12 if len((frame or scene).labels) < 30 else 10
        self.label_height = round(1.6 * self.font_size)
        self.labels = self._labels(scene)
        self.pixels = [round(_CANVAS / size, 3) for size in _SIZES]  # the canvas units in one
        self.usual = _SIZES.index(_USUAL_SIZE)
        self._add_overlays(scene)

    @cached_property
    def marks(self) -> list[tuple[str, int]]:
        """Each with its path and thickness. They are most of the work, and plans may share them."""
        if isinstance(self._shown, Network):
            return [(path, 0) for path in self._strokes(self._shown)]
        return self._areas(self._shown.shapes)

    def _strokes(self, network: Network) -> list[str]:
        if network.lines is None:
            # A stroke with round ends makes a dot that keeps its size at any zoom.
            return [f"M{x} {y}h1" for x, y in self._place(network.points).tolist()]
        paths: list[list[str]] = [[] for _ in network.lines]
        for corners, mark in zip(*strokes_of(network.lines), strict=True):
            paths[mark].append("M" + " ".join(map(str, self._place(corners).ravel().tolist())))
        return list(map("".join, paths))

    def _add_overlays(self, scene: Scene) -> None:
        overlays = scene.overlays
        self.regions = ["".join(self._paths(each.outlines)) for each in overlays.regions]
        self.centres = self._place(overlays.centres).tolist()
        self.held = "".join(f"M{x} {y}h1" for x, y in self._place(overlays.held).tolist())
        self.gained: dict[int, str] = {}  # ground, by part
        if (moves := overlays.moves) is not None and len(moves.parts):
            self.gained = dict(zip(moves.parts.tolist(), self._paths(moves.grounds), strict=True))
        self.earlier: dict[int, int] = {}  # the part of each mark that moved
        if scene.before is not None and moves is not None:
            self.earlier = {mark: int(scene.before.parts[mark]) for mark in moves.marks.tolist()}
        self.faulty = "".join(self.marks[mark][0] for mark in scene.faulty)
        self.links = self._segments(scene.links)
        self.rings = self._place(scene.rings).tolist()
        self.close_ups = {
            view.letter: self._place(np.reshape(view.window, (2, 2))).ravel().tolist()
            for view in close_ups(scene)
        }

    def _add_outlines(self, outlines: Shapes) -> None:
        for part, (path, width) in zip(self.parts.values(), self._areas(outlines), strict=True):
            part.outline, part.thickness = path, width

    def _add_network(self, network: Network, scene: Scene) -> None:
        self.dot_size = round(network.dot_size, 1)
        tails, heads = scene.parts[network.edges].T
        self.cut_edges = self._segments(network.points[network.edges[tails != heads]])
        inside = np.flatnonzero(tails == heads)
        inside = inside[np.argsort(tails[inside], kind="stable")]
        groups = np.split(inside, np.searchsorted(tails[inside], list(self.parts)[1:]))
        for part, rows in zip(self.parts.values(), groups, strict=True):
            part.edges = self._segments(network.points[network.edges[rows]])

    def _place(self, points: Floats) -> Ints:
        return np.rint((points - self._corner) * self._factors).astype(np.int64)

    def _areas(self, shapes: Shapes) -> list[tuple[str, int]]:
        widths = np.ceil(thickness(shapes) * self._zoom).astype(np.int64).tolist()
        return list(zip(self._paths(shapes), widths, strict=True))

    def _paths(self, shapes: Shapes) -> list[str]:
        return ["".join(map(self._ring, rings)) for rings in rings_of(shapes)]

    def _ring(self, corners: Floats) -> str:
        placed = self._place(corners[:-1])
        steps = " ".join(map(str, np.diff(placed, axis=0).ravel().tolist()))
        return f"M{placed[0, 0]} {placed[0, 1]}l{steps.replace(' -', '-')}z"

    def _segments(self, ends: Floats) -> str:
        return "".join(
            "M{} {} {} {}".format(*row) for row in self._place(ends).reshape(-1, 4).tolist()
        )

    def _labels(self, scene: Scene) -> list[LabelDrawing]:
        labels = []
        for label in scene.labels:
            anchor = self._place(np.array([label.x, label.y])).tolist()
            letters = round(self.font_size * sum(map(_letter_width, label.text)), 1)
            width = max(self.label_height, round(letters + 0.6 * self.font_size))
            labels.append(LabelDrawing(label.part, label.text, anchor, letters, width, []))
        sizes = np.array([(label.width, self.label_height) for label in labels], float)
        for size in _SIZES:
            spots = place_labels(scene, scene.labels, sizes, scene.extent, size / scene.size)
            for drawn in labels:
                spot = spots.get(drawn.part)
                drawn.spots.append(
                    None if spot is None else self._place(np.array(spot.middle)).tolist()
                )
            if all(drawn.spots[-1] == drawn.anchor for drawn in labels):
                break
        return labels


def _letter_width(letter: str) -> float:
    """In ems of a bold sans-serif. The page stretches a name to this guess, whatever the font."""
    if letter in " .,:;!|'-()/fijlrtI":
        return 0.33
    if letter in "mwMW@%&…" or cell_len(letter) == 2:
        return 0.95
    return (0.72 if letter.isupper() else 0.6) * cell_len(letter)
