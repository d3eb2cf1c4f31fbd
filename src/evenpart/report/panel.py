"""The panel of a picture that shows each part's totals between their bounds. Sizes are inches."""

import textwrap
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from evenpart.report.anchors import shortened
from evenpart.report.colours import FAULT, INK, MUTED, TRACK
from evenpart.report.gauge import Gauge, range_in_words
from evenpart.report.plot import text_width
from evenpart.report.ratios import RatioGauge
from evenpart.report.summary import PartTable

AnyGauge = Gauge | RatioGauge

_MOST_GAUGES = 5
_MOST_STACKED = 30  # rows in all the gauges together. With more, gauges stand side by side.
_MOST_SPELLED_OUT = 80  # parts that get a name and a total each
_MOST_DOTS = 5_000
_LEAST_ROW = 0.135
_ABOVE, _BELOW = 0.35, 0.45  # for a gauge's title, and its bounds


def _title(table: PartTable, row: int) -> str:
    return shortened(table.names[row]) + (f" (share {table.shares[row]})" if table.shares else "")


def _figures(gauge: AnyGauge, row: int) -> str:
    if isinstance(gauge, RatioGauge):
        return f"{gauge.total(row)}  {gauge.answer(row)}".removesuffix("  no")
    allowed = f"  ({range_in_words(*gauge.ends(row))})" if gauge.own_ends else ""
    return gauge.total(row) + allowed


class Panel:
    def __init__(self, table: PartTable) -> None:
        gauges: list[AnyGauge] = [*table.gauges, *table.ratios]
        self.table, self.gauges, self.count = table, gauges[:_MOST_GAUGES], len(gauges)
        count = len(table)
        self._stacked = count * len(self.gauges) <= _MOST_STACKED
        self._spelled_out = count <= _MOST_SPELLED_OUT
        self._font_size = 9.0 if self._stacked else 7.5
        self._named = np.arange(count)
        if not self._spelled_out:
            ticks = np.array(MaxNLocator(25, steps=[1, 2, 5, 10]).tick_values(1, count), int)
            self._named = np.union1d([0], ticks[(ticks >= 1) & (ticks <= count)] - 1)
        self._names = [_title(table, row) for row in self._named.tolist()]
        self._indent = max(0.65, 0.25 + self._widest(self._names))
        self._track = 2.5 if self._stacked or len(self.gauges) == 1 else 1.5
        totals = ["smallest", *(gauge.largest for gauge in self.gauges)]
        if self._spelled_out:
            totals += [_figures(gauge, row) for gauge in self.gauges for row in range(count)]
        self._column = self._track + max(0.9, 0.45 + self._widest(totals))
        self.width = self._indent + self._column * (1 if self._stacked else len(self.gauges))
        self.least_height = _ABOVE + _BELOW + _LEAST_ROW * (count if self._spelled_out else 45)

    def draw(self, add_axes: Callable[..., Axes], height: float, colours: list[str]) -> None:
        """`add_axes` takes the left, bottom, width and height of a place within the panel."""
        tiers = len(self.gauges) if self._stacked else 1
        tier = min(height / tiers, 0.2 + _ABOVE + _BELOW + 0.38 * len(self.table))
        for at, gauge in enumerate(self.gauges):
            down, across = (at, 0) if self._stacked else (0, at)
            bottom = (height + tier * tiers) / 2 - (down + 1) * tier + _BELOW
            left = self._indent + across * self._column
            axes = add_axes(left, bottom, self._track, tier - _ABOVE - _BELOW)
            self._draw_dots(axes, gauge, colours)
            self._draw_rows(axes, gauge, named=across == 0)
            self._draw_bounds(axes, gauge)

    def _widest(self, texts: list[str]) -> float:
        return max(text_width(text, self._font_size) for text in texts) / 72

    def _draw_dots(self, axes: Axes, gauge: AnyGauge, colours: list[str]) -> None:
        count = len(self.table)
        rows = np.arange(count)[:: -(-count // _MOST_DOTS)]
        rows = np.union1d(rows, [gauge.totals.argmin(), gauge.totals.argmax()])
        size = 80 if self._stacked else max(4, min(42, 3000 / count))
        for side, arrow in ((-1, "<"), (1, ">")):
            if len(at := rows[gauge.sides[rows] == side]):
                axes.scatter(gauge.places[at], at, size, FAULT, marker=arrow, clip_on=False)
        rows = rows[gauge.sides[rows] == 0]
        axes.scatter(
            gauge.places[rows],
            rows,
            s=size,
            color=[colours[row] for row in rows],
            edgecolors=INK,
            linewidths=0.5 if count < 300 else 0,
            clip_on=False,
            zorder=3,
        )

    def _draw_rows(self, axes: Axes, gauge: AnyGauge, named: bool) -> None:
        """A guide leads the eye from a part's name through its dot to its total."""
        count, size = len(self.table), self._font_size
        axes.hlines(self._named, 0, 1, colors=TRACK, lw=3 if self._stacked else 1.5, zorder=1)
        axes.set_yticks(self._named, self._names if named else [""] * len(self._names))
        axes.tick_params("y", length=0, pad=7, labelsize=size, labelcolor=INK)
        beside = 1 + 0.12 / self._track
        if self._spelled_out:
            for row in range(count):
                axes.text(beside, row, _figures(gauge, row), va="center_baseline", size=size)
        else:
            extremes = f"largest\n{gauge.largest}\n\nsmallest\n{gauge.smallest}"
            axes.text(beside, count / 2, extremes, va="center", size=size)

    def _draw_bounds(self, axes: Axes, gauge: AnyGauge) -> None:
        first, last = -0.6, len(self.table) - 0.4
        if isinstance(gauge, RatioGauge):
            rows = range(len(self.table))
            lines = [(x, row - 0.5, row + 0.5) for row in rows for x in gauge.band(row) if x]
            ends = {float(np.mean([line[0] for line in lines] or [0.5])): gauge.allowed}
        else:
            bounds = (("at least", gauge.low), ("at most", gauge.high))
            if gauge.own_ends:
                bounds = (("its lower", "bound"), ("its upper", "bound"))
            ends = {place: f"{words}\n{end}" for place, (words, end) in enumerate(bounds) if end}
            lines = [(place, first, last) for place in ends]
        places, tops, bottoms = np.reshape(lines, (-1, 3)).T
        axes.vlines(places, tops, bottoms, colors=MUTED, linewidths=1.3, clip_on=False)
        axes.set_xticks(list(ends), list(ends.values()))
        axes.tick_params("x", length=0, pad=5, labelsize=self._font_size - 0.5, labelcolor=MUTED)
        axes.set(xlim=(0, 1), ylim=(last, first), frame_on=False)
        title = textwrap.fill(gauge.name, int(9 * self._column), max_lines=1, placeholder="…")
        axes.set_title(title, loc="left", size=11, weight="bold")
