"""The picture that `--plot` writes: the drawing, beside each weight's totals and bounds."""

from __future__ import annotations

import textwrap
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from evenpart.report import summary
from evenpart.report.colours import INK, MUTED, TRACK
from evenpart.report.plot import draw_scene
from evenpart.report.printable import printable
from evenpart.report.scene import scene_of
from evenpart.report.summary import Gauge

if TYPE_CHECKING:
    from evenpart.result import Result

_STYLE = {
    "text.parse_math": False,  # a user's dollar signs are text
    "text.color": INK,
    "font.size": 10,
    "svg.fonttype": "none",
    "svg.hashsalt": "evenpart",
    "pdf.fonttype": 42,
}
# Without dates, the same result gives the same file.
_METADATA: dict[str, dict[str, None]] = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_MOST_SPELLED_OUT = 30  # totals in all the gauges together
_MOST_DOTS = 5_000
_MOST_GAUGES = 5


def save_picture(result: Result, path: Path) -> list[str]:
    """Write a PNG, SVG or PDF, and return notes for the user."""
    with (
        matplotlib.style.context(["default", _STYLE]),
        warnings.catch_warnings(record=True) as seen,
    ):
        warnings.simplefilter("always")
        _figure(result).savefig(path, dpi=150, metadata=_METADATA.get(path.suffix.lower()))
    if path.suffix.lower() != ".svg" and any("Glyph" in str(each.message) for each in seen):
        return [f"The font in {path.name} lacks some letters. An .svg uses the viewer's fonts."]
    return []


def _figure(result: Result) -> Figure:
    scene, table = scene_of(result), summary.part_table(result)
    figure = Figure(figsize=(11, 7))
    figures = [f"{name} {value}" for name, value in summary.measures(result).items()]
    title = summary.headline(result).capitalize()
    figure.text(0.035, 0.94, title, fontsize=17, fontweight="bold")
    figure.text(0.035, 0.903, ", ".join([result.status.capitalize(), *figures]), color=MUTED)
    figure.text(0.035, 0.02, scene.caption, color=MUTED, fontsize=8)
    draw_scene(figure.add_axes((0.025, 0.045, 0.57, 0.835)), scene)
    if table is None:
        figure.text(0.63, 0.84, _explanation(result), va="top", linespacing=1.5)
        return figure
    gauges = table.gauges[:_MOST_GAUGES]
    tallest = 0.075 + 0.05 * len(table)
    share = min(0.82 / len(gauges), tallest + 0.07)
    top = 0.465 + share * len(gauges) / 2
    for at, gauge in enumerate(gauges):
        axes = figure.add_axes((0.66, top - (at + 1) * share + 0.065, 0.23, share - 0.115))
        _draw_gauge(axes, gauge, scene.colours, len(table) * len(gauges) <= _MOST_SPELLED_OUT)
    if len(gauges) < len(table.gauges):
        note = f"The first {len(gauges)} of {len(table.gauges)} weights."
        figure.text(0.66, 0.02, note, color=MUTED, fontsize=8)
    return figure


def _explanation(result: Result) -> str:
    bounds = [f"{name}: {allowed}" for name, allowed, *_ in summary.bound_rows(result)[1:]]
    lines = [printable(result.reason), "", "Each part must have", *bounds]
    return "\n".join(textwrap.fill(line, 48, max_lines=18) for line in lines)


def _draw_gauge(axes: Axes, gauge: Gauge, colours: list[str], spell_out: bool) -> None:
    count = len(gauge.places)
    rows = np.arange(count)[:: -(-count // _MOST_DOTS)]
    rows = np.union1d(rows, [gauge.totals.argmin(), gauge.totals.argmax()])
    axes.scatter(
        gauge.places[rows],
        rows + 1,
        s=80 if spell_out else max(4, min(40, 1500 / count)),
        c=[colours[row] for row in rows],
        edgecolors=INK,
        linewidths=0.5 if count < 300 else 0,
        clip_on=False,
        zorder=3,
    )
    bounds = (("at least", gauge.low), ("at most", gauge.high))
    ends = {place: f"{words} {end}" for place, (words, end) in enumerate(bounds) if end}
    axes.vlines(list(ends), 0.4, count + 0.6, colors=MUTED, linewidths=1.3, clip_on=False)
    axes.set_xticks(list(ends), list(ends.values()))
    axes.set(xlim=(0, 1), ylim=(count + 0.6, 0.4), frame_on=False)
    axes.set_title(textwrap.fill(gauge.name, 32, max_lines=1), loc="left", size=11, weight="bold")
    axes.tick_params(length=0, pad=7, labelsize=8.5, labelcolor=MUTED)
    if spell_out:
        axes.set_yticks(rows + 1)
        axes.hlines(rows + 1, 0, 1, colors=TRACK, linewidths=3, zorder=1)
        for row in rows.tolist():
            axes.text(1.05, row + 1, gauge.total(row), va="center_baseline", size=9)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.set_ylabel("part", color=MUTED, size=8)
        axes.axvspan(0, 1, color=TRACK, alpha=0.35, lw=0)
        extremes = f"largest\n{gauge.largest}\n\nsmallest\n{gauge.smallest}"
        axes.text(1.06, (count + 1) / 2, extremes, va="center", size=9)
