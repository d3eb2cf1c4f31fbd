"""The picture that `--plot` writes: the drawing, beside each weight's totals and bounds."""

import math
import textwrap
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.transforms import ScaledTranslation

from evenpart.checker.judged import Judged
from evenpart.model.answer import Answer
from evenpart.model.curve import Curve, findings_of
from evenpart.report import scores, summary
from evenpart.report.close_ups import CloseUp, close_ups
from evenpart.report.colours import INK, MUTED
from evenpart.report.marks import Scene, Window
from evenpart.report.panel import Panel
from evenpart.report.plot import draw_scene
from evenpart.report.printable import printable
from evenpart.report.scene import scene_of
from evenpart.report.tradeoff.chart import curve_figure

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
# In inches:
_MARGIN, _HEADER, _FOOTER = 0.35, 0.9, 0.35
_LEAST_HEIGHT = 5.8  # of the drawing
_CLOSE_UP = 4.0  # high
_EXPLANATION = 4.0  # wide
_NOTE_LINE = 0.16
_SCORE_LINE = 0.2
_MOST_NOTES = 4


def save_picture(result: Answer | Curve, path: Path) -> list[str]:
    """Write a PNG, SVG or PDF, and return notes for the user."""
    with (
        matplotlib.style.context(["default", _STYLE]),
        warnings.catch_warnings(record=True) as seen,
    ):
        warnings.simplefilter("always")
        if isinstance(result, Curve):
            figure = curve_figure(result) if result else _figure(findings_of(result).whole)
        else:
            figure = _figure(result)
        figure.savefig(path, dpi=150, metadata=_METADATA.get(path.suffix.lower()))
    if path.suffix.lower() != ".svg" and any("Glyph" in str(each.message) for each in seen):
        return [f"The font in {path.name} lacks some letters. An .svg uses the viewer's fonts."]
    return []


def _figure(result: Answer) -> Figure:
    scene, table = scene_of(result), summary.part_table(result)
    panel = None if table is None else Panel(table)
    views = close_ups(scene)
    width, height = _drawing_size(scene, views, 0 if panel is None else panel.least_height)
    lines = _footnotes(result, scene, panel)
    foot = _FOOTER + _NOTE_LINE * max(0, len(lines) - 1)
    shift = 0 if scene.before is None else width + 0.1  # the start stands on the left
    side = _MARGIN + shift + width + 0.2
    scored = _score_lines(result, table, side)
    head = _HEADER + _SCORE_LINE * (len(scored) + 1.5 * bool(shift))
    figure = Figure(
        figsize=(side + (_EXPLANATION if panel is None else panel.width), foot + height + head)
    )
    write = partial(figure.text, transform=figure.dpi_scale_trans)
    inches = (figure.dpi_scale_trans + figure.transFigure.inverted()).transform

    def add_axes(start: float, left: float, bottom: float, across: float, up: float) -> Axes:
        return figure.add_axes((*inches((start + left, foot + bottom)), *inches((across, up))))

    figures = [f"{name} {value}" for name, value in summary.measures(result).items()]
    top = foot + height
    title = top + head - 0.42
    write(_MARGIN, title, summary.headline(result).capitalize(), size=17, weight="bold")
    status = summary.status(result).capitalize()
    write(_MARGIN, title - 0.26, ", ".join([status, *figures]), color=MUTED)
    for at, line in enumerate(scored):
        write(_MARGIN, title - 0.5 - _SCORE_LINE * at, line)
    write(_MARGIN, 0.14, "\n".join(lines), color=MUTED, size=8, linespacing=1.4)
    _draw_map(partial(add_axes, _MARGIN + shift), scene, views, width, height)
    if scene.before is not None:
        _draw_map(partial(add_axes, _MARGIN), scene.before, views, width, height)
        for left, words in ((0, "Before"), (shift, "After, with what moved in full colour")):
            write(_MARGIN + left + width / 2, top + 0.08, words, ha="center", weight="bold")
    if panel is None:
        write(side, top - 0.3, _explanation(result), va="top", linespacing=1.5)
    else:
        panel.draw(partial(add_axes, side), height, scene.colours)
    return figure


def _drawing_size(scene: Scene, views: list[CloseUp], least_height: float) -> tuple[float, float]:
    """More parts get more paper."""
    left, bottom, right, top = scene.extent
    shape = (right - left) / ((top - bottom) * scene.stretch)
    height = max(_LEAST_HEIGHT if len(scene.labels) <= 30 else 7.5, least_height)
    width = min(max(6.2, height * shape), 1.3 * height)
    if len(views) > 1:
        width = max(width, 2 * _CLOSE_UP)
    return width, max(height, min(height, width / shape) + _CLOSE_UP * math.ceil(len(views) / 2))


def _draw_map(
    add_axes: Callable[..., Axes], scene: Scene, views: list[CloseUp], width: float, height: float
) -> None:
    """The whole map, over its close-ups in rows of two. A part is labelled where it shows best."""

    def draw(letter: str, *place: float) -> None:
        drawn[letter] = add_axes(*place)
        enlarged = [windows[view.letter] for view in views if view.within == letter]
        draw_scene(drawn[letter], scene, windows.get(letter), enlarged, moves=True)

    below, share = _CLOSE_UP * math.ceil(len(views) / 2), width / (1 + (len(views) > 1))
    across, up = share - 0.2, _CLOSE_UP - 0.35
    shape = min(across / up, 1.5) * scene.stretch
    windows = {view.letter: _widened(view.window, shape) for view in views}
    drawn: dict[str, Axes] = {}
    draw("", 0, below, width, height - below)
    for at, view in enumerate(views):
        draw(view.letter, at % 2 * share + 0.1, below - (at // 2 + 1) * _CLOSE_UP, across, up)
        _frame(drawn[view.letter], windows[view.letter], f"Close-up {view.letter}")
        _frame(drawn[view.within], windows[view.letter], view.letter)


def _widened(window: Window, shape: float) -> Window:
    """The least window round this one whose width is `shape` times its height."""
    left, bottom, right, top = window
    half = max(right - left, (top - bottom) * shape) / 2
    x, y = (left + right) / 2, (bottom + top) / 2
    return x - half, y - half / shape, x + half, y + half / shape


def _frame(axes: Axes, window: Window, title: str) -> None:
    left, bottom, right, top = window
    box = Rectangle((left, bottom), right - left, top - bottom, fill=False, ec=INK, lw=0.8)
    axes.add_artist(box).set(clip_on=False, zorder=4)
    paper = {"fc": "white", "lw": 0, "pad": 1}
    above = axes.transData + ScaledTranslation(0.02, 0.06, axes.figure.dpi_scale_trans)
    axes.text(left, top, title, transform=above, size=9, weight="bold", bbox=paper, zorder=4.2)


def _score_lines(result: Answer, table: summary.PartTable | None, width: float) -> list[str]:
    lines = [f"{row.in_brief}: {row.meaning}".rstrip(": ") for row in scores.score_rows(result)]
    lines += [gauge.sentence for gauge in (table.ratios if table else ())]
    lines += [account.sentence for account in scores.accounts(result, 0)]
    return [piece for line in lines for piece in textwrap.wrap(line, int(13 * width + 35))]


def _key(scene: Scene) -> str:
    overlays = scene.overlays
    kinds = zip(("Thin", "Dashed"), overlays.regions, strict=False)
    keys = [f"{kind} lines are borders of {regions.name}." for kind, regions in kinds]
    if scene.before is not None and scene.marks.outlines is not None:
        keys.append("Dotted lines are the borders before.")
    if scene.before is not None and (scene.before.parts == len(scene.colours)).any():
        keys.append("Grey had no part.")
    keys += ["A star is a part's centre."] * bool(len(overlays.centres))
    keys += ["A black dot is a unit that its part must hold."] * bool(len(overlays.held))
    return " ".join([*keys, scene.caption]).strip()


def _footnotes(result: Answer, scene: Scene, panel: Panel | None) -> list[str]:
    """A picture travels without the command's messages, so it carries the notes on the plan."""
    violations = result.violations if isinstance(result, Judged) else ()
    notes = []
    for kind, listed in (("violation", violations), ("note", result.notes)):
        notes += [f"{kind.capitalize()}: {printable(each)}" for each in listed[:_MOST_NOTES]]
        if len(listed) > _MOST_NOTES:
            notes.append(f"The first {_MOST_NOTES} of {len(listed):,} {kind}s.")
    if panel is not None and len(panel.gauges) < panel.count:
        notes.append(f"The first {len(panel.gauges)} of {panel.count} weights.")
    if violations and result.at_fault:
        notes.append("Red or ringed units are cut off from the rest of their part.")
    return [
        line for note in [*notes, _key(scene)] for line in textwrap.wrap(note, 160, max_lines=4)
    ]


def _explanation(result: Answer) -> str:
    bounds = [
        f"{name}: {allowed}" if name else allowed
        for name, allowed, *_ in summary.bound_rows(result)[1:]
    ]
    lines = [printable(result.reason), "", "Each part must have", *bounds]
    return "\n".join(textwrap.fill(line, 48, max_lines=18) for line in lines)
