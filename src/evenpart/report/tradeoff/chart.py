"""A trade-off on Matplotlib axes, and the picture that `--plot` writes of it."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from evenpart.model.curve import Curve, findings_of
from evenpart.model.status import Status
from evenpart.report.colours import FAULT, INK, MUTED, TRACK, steady_colours
from evenpart.report.drawers import drawer_of
from evenpart.report.plot import draw_scene
from evenpart.report.printable import printable
from evenpart.report.scene import scene_of
from evenpart.report.tradeoff import table
from evenpart.report.tradeoff.layout import layout_of

_CURVE, _OPEN, _LIMIT, _TODAY = "#2667a8", "#fbe9c4", "#b9800f", "#1b7a57"
_MOST_MAPS, _MOST_LARGE_DOTS = 6, 50


def plot_curve(curve: Curve, axes: Axes | None) -> Axes:
    """In the scores' own units, so that the caller can add to it."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(figsize=(7, 5), layout="constrained")[1]
    plain: dict[str, Any] = {"parse_math": False, "usetex": False}  # dollar signs are text
    if not curve:
        words = textwrap.fill(f"{curve.status}: {printable(curve.reason)}", 60)
        axes.text(0.5, 0.5, words, ha="center", va="center", transform=axes.transAxes, **plain)
        axes.set_axis_off()
        return axes
    layout, today = layout_of(curve), findings_of(curve).today
    for letter, scale in (("x", layout.across), ("y", layout.upward)):
        if scale.knee is not None:
            functions = scale.stretched, scale.unstretched
            getattr(axes, f"set_{letter}scale")("function", functions=functions)
        axis, ticks = getattr(axes, f"{letter}axis"), scale.ticks()
        axis.set_ticks(list(ticks), list(ticks.values()))
        axis.set_label_text(f"{scale.name} ({scale.title})", **plain)
    axes.set(xlim=layout.across.ends, ylim=layout.upward.ends, axisbelow=True)
    axes.grid(color=TRACK)
    axes.spines[["top", "right"]].set_visible(False)
    if len(layout.limit):
        axes.fill(*layout.band.T, color=_OPEN, lw=0, label="Still open")
        axes.plot(*layout.limit.T, color=_LIMIT, lw=1, ls="--", label="Proved limit")
    axes.plot(*layout.steps.T, color=_CURVE, lw=1.3)
    proved = np.array([each.status is Status.OPTIMAL for each in curve])
    size = 42 if len(curve) <= _MOST_LARGE_DOTS else 14
    for which, fill, label in ((proved, _CURVE, "Proved unbeaten"), (~proved, "white", "Found")):
        if which.any():
            x, y = layout.points[which].T
            axes.scatter(x, y, size, fill, edgecolors=_CURVE, zorder=3, label=label)
    if today is not None:
        colour, label = (_TODAY, "Today") if today.valid else (FAULT, "Today (not valid)")
        axes.scatter(*today.point, 55, colour, marker="D", zorder=3, label=label)
    beside = (-9 if layout.across.raised else 9, -9 if layout.upward.raised else 9)
    style: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center"}
    for at in layout.numbered:
        axes.annotate(str(at + 1), layout.points[at], beside, color=INK, size=8, **style)
    axes.legend(frameon=False, fontsize=9)
    return axes


def _samples(curve: Curve) -> list[int]:
    return np.linspace(0, len(curve) - 1, min(len(curve), _MOST_MAPS)).round().astype(int).tolist()


def curve_figure(curve: Curve) -> Figure:
    """The chart, beside the maps of a few plans from one end to the other."""
    chosen, rows, (first, second) = _samples(curve), table.point_rows(curve), table.names_of(curve)
    down = 1 if len(chosen) <= 2 else 2
    across, side = math.ceil(len(chosen) / down), 3.1 if down == 2 else 4.2
    figure = Figure(figsize=(7 + side * across, 7.4))
    left = 7 / figure.get_figwidth()
    figure.text(0.025, 0.94, table.headline(curve), size=17, weight="bold")
    words = f"{printable(curve.reason)} {table.today_in_words(curve)}"
    width = int(12 * figure.get_figwidth())
    figure.text(0.025, 0.92, textwrap.fill(words, width, max_lines=2), color=MUTED, va="top")
    plot_curve(curve, figure.add_axes((0.2 * left, 0.09, 0.75 * left, 0.75)))
    grid = figure.add_gridspec(down, across, left=left, right=0.99, bottom=0.03, top=0.81)
    drawer = drawer_of(curve[0].graph, [curve[at].assignment.numbers for at in chosen])
    colours = steady_colours([curve[at] for at in chosen])
    for place, at in enumerate(chosen):
        axes, row = figure.add_subplot(grid[place]), rows[at]
        draw_scene(axes, scene_of(curve[at], drawer, colours[place]))
        axes.set_title(f"Plan {row.number}\n{first} {row.first}, {second} {row.second}", size=9)
    return figure
