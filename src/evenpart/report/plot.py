"""A scene on Matplotlib axes."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Polygon
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, ScaledTranslation

from evenpart.arrays import Floats
from evenpart.model.answer import Answer
from evenpart.report.colours import FAULT, INK, REGION
from evenpart.report.drawable import rings_of, strokes_of, thickness
from evenpart.report.lettering import Spot, place_labels
from evenpart.report.marks import Label, Moves, Network, Overlays, Scene, Window
from evenpart.report.scene import scene_of
from evenpart.writers.dissolve import Shapes

_POINTS_PER_PIXEL = 0.7
_FONT_SIZES = (9.5, 8.0, 7.0, 6.0)
_LEAST_AT_HOME = 0.85  # the share of labels that stand on their parts, or the font shrinks
# A border takes at most this share of the thickness of a unit, or of a part.
_UNIT_BORDER, _PART_BORDER = 0.07, 0.14


def plot_answer(result: Answer, axes: Axes | None) -> Axes:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(figsize=(7, 7))[1]
    draw_scene(axes, scene_of(result))
    return axes


def draw_scene(
    axes: Axes,
    scene: Scene,
    window: Window | None = None,
    unlabelled: Sequence[Window] = (),
    *,
    moves: bool = False,
) -> None:
    """Draw in the data's own coordinates, so that the caller can add layers.

    With `moves`, what lies in the same part as in the start is faded.
    """
    left, bottom, right, top = window = window or scene.extent
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect=scene.stretch)
    axes.set_axis_off()
    axes.apply_aspect()
    scale = axes.bbox.width * 72 / axes.figure.dpi / (right - left)  # points in a unit of x
    moved = scene.overlays.moves if moves else None
    if scene.marks.outlines is not None:
        _draw_parts(axes, scene, scene.marks.outlines, scale, moved)
    colours = to_rgba_array(scene.mark_colours)[scene.parts - 1]
    colours[scene.faulty] = to_rgba_array(FAULT)
    if moved is not None:
        colours[:, 3] = 0.3 if isinstance(scene.marks, Network) else 0
        colours[moved.marks, 3] = 1
    if isinstance(scene.marks, Network):
        _draw_network(axes, scene.marks, scene, colours, faded=moved is not None)
    else:
        widths = np.minimum(0.5, _UNIT_BORDER * scale * thickness(scene.marks.shapes))
        seams = [(1, 1, 1, 0.3 if scene.overlays.regions else 0.6)]
        _add(axes, _paths(scene.marks.shapes), fc=colours, ec=seams, lw=widths)
    if moved is not None and scene.before and (earlier := scene.before.marks.outlines) is not None:
        _draw_old_borders(axes, earlier, scale)
    _draw_overlays(axes, scene.overlays)
    axes.add_collection(LineCollection(list(scene.links), colors=INK, lw=1, ls="--", zorder=3))
    x, y = scene.rings.T
    axes.scatter(x, y, s=420, facecolors="none", edgecolors=FAULT, lw=1.5, zorder=4)
    labels = [
        label
        for label in scene.labels
        if _holds(window, label) and not any(_holds(other, label) for other in unlabelled)
    ]
    if labels:
        _draw_labels(axes, scene, labels, window, scale)


def text_width(text: str, size: float, weight: str = "normal") -> float:
    """In points."""
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def _holds(window: Window, label: Label) -> bool:
    left, bottom, right, top = window
    return left < label.x < right and bottom < label.y < top


def _draw_parts(
    axes: Axes, scene: Scene, outlines: Shapes, scale: float, moved: Moves | None
) -> None:
    """Each part's colour goes under its units too, or paper would show in their seams."""
    paths, colours = _paths(outlines), to_rgba_array(scene.colours)
    widths = _border_widths(outlines, scale) * (1.7 if scene.overlays.regions else 1)
    fills = colours[np.unique(scene.parts) - 1]
    _add(axes, paths, fc=fills, lw=0, alpha=None if moved is None else 0.22)
    _add(axes, paths, fc="none", ec=INK, lw=widths, joinstyle="round", zorder=1.5)
    if moved is not None and len(moved.parts):
        _add(axes, _paths(moved.grounds), fc=colours[moved.parts - 1], lw=0, zorder=1.1)


def _border_widths(outlines: Shapes, scale: float) -> Floats:
    return np.clip(_PART_BORDER * scale * thickness(outlines), 0.25, 0.9)


def _draw_old_borders(axes: Axes, outlines: Shapes, scale: float) -> None:
    """Dots on a white line. The line hides the neighbour's dots, which would fill the gaps."""
    twice = [path for path in _paths(outlines) for _ in range(2)]
    widths = np.repeat(1.1 * _border_widths(outlines, scale), 2)
    style: dict[str, Any] = {"ec": ["white", INK], "ls": ["-", (0, (0.3, 1.9))], "lw": widths}
    _add(axes, twice, fc="none", capstyle="round", joinstyle="round", zorder=1.3, **style)


def _draw_overlays(axes: Axes, overlays: Overlays) -> None:
    for regions, line in zip(overlays.regions, ("-", "--"), strict=False):
        _add(axes, _paths(regions.outlines), fc="none", ec=REGION, lw=0.4, ls=line, zorder=1.4)
    signs = (
        (overlays.held, "o", 1.2 * overlays.held_size),
        (overlays.centres, "*", 1.15 * overlays.centre_size),
    )
    for points, marker, pixels in signs:
        if len(points):
            size = pixels * _POINTS_PER_PIXEL
            style: dict[str, Any] = {"c": INK, "edgecolors": "white", "lw": min(0.7, size / 8)}
            axes.scatter(points[:, 0], points[:, 1], s=size**2, marker=marker, zorder=7, **style)


def _add(axes: Axes, paths: list[Path], **style: Any) -> None:
    axes.add_collection(PathCollection(paths, **style))


def _paths(shapes: Shapes) -> list[Path]:
    return [Path.make_compound_path(*map(_closed, rings)) for rings in rings_of(shapes)]


def _closed(ring: Floats) -> Path:
    return Path(ring, closed=True)


def _draw_network(axes: Axes, network: Network, scene: Scene, colours: Any, faded: bool) -> None:
    size = network.dot_size * _POINTS_PER_PIXEL
    if network.lines is not None:
        strokes, marks = strokes_of(network.lines)
        style: dict[str, Any] = {"lw": size, "capstyle": "round", "joinstyle": "round"}
        axes.add_collection(LineCollection(strokes, colors=colours[marks], **style))
        return
    tails, heads = scene.parts[network.edges].T
    segments, inside = network.points[network.edges], tails == heads
    shades = [scene.mark_colours[part - 1] for part in tails[inside].tolist()]
    axes.add_collection(
        LineCollection(list(segments[~inside]), colors=INK, lw=0.7, ls=":", alpha=0.7)
    )
    axes.add_collection(
        LineCollection(
            list(segments[inside]),
            colors=shades or INK,
            lw=max(0.9, size / 4),
            alpha=0.3 if faded else None,
        )
    )
    x, y = network.points.T
    layer = 2.5 if network.outlines is None else 1.2  # a city's dots would hide its borders
    axes.scatter(x, y, s=size**2, c=colours, lw=0, zorder=layer)


def _draw_labels(
    axes: Axes, scene: Scene, labels: list[Label], window: Window, scale: float
) -> None:
    ems = np.array([text_width(label.text, 10, "bold") / 10 for label in labels])
    shapes = np.c_[np.maximum(1.75, ems + 0.7), np.full(len(ems), 1.75)]
    for font_size in _FONT_SIZES[len(labels) >= 30 :]:
        spots = place_labels(scene, labels, font_size * shapes, window, scale)
        if sum(not spot.called_out for spot in spots.values()) >= _LEAST_AT_HOME * len(labels):
            break
    for label, shape in zip(labels, shapes, strict=True):
        if label.part in spots:
            _draw_label(axes, scene, label, spots[label.part], font_size, font_size * shape)


def _draw_label(
    axes: Axes, scene: Scene, label: Label, spot: Spot, font_size: float, size: Floats
) -> None:
    colour, (x, y), (width, height) = scene.colours[label.part - 1], spot.middle, size
    style: dict[str, Any] = {"fc": "white", "lw": 0}
    if scene.marks.outlines is None:
        style |= {"ec": scene.mark_colours[label.part - 1], "lw": 1.6}
    elif spot.called_out:
        style = {"fc": colour, "ec": INK, "lw": 0.5}
    if spot.called_out:
        ends = [label.x, x], [label.y, y]
        axes.plot(*ends, "-o", color=INK, lw=0.6, ms=1.6, markevery=[0], zorder=4.5)
    in_points = Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans
    straight = (width - height) / 2
    pill = shapely.LineString([(-straight, 0), (straight, 0)]).buffer(height / 2).exterior.coords
    pinned = in_points + ScaledTranslation(x, y, cast(Any, axes.transData))
    axes.add_artist(Polygon(pill, transform=pinned, zorder=5, **style))
    axes.text(
        x,
        y,
        label.text,
        color=INK,
        size=font_size,
        weight="bold",
        ha="center",
        va="center_baseline",
        zorder=6,
        clip_on=True,
        parse_math=False,  # a user's dollar signs are text
        usetex=False,
    )
