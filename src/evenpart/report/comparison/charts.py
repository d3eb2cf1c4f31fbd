"""Histograms and box plots as places along their axes, in percent, so that they fit any width."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from evenpart.report.amounts import brief
from evenpart.report.comparison.rows import Row, quantiles, unit_for

if TYPE_CHECKING:
    from evenpart.ensembles.standings import Standing

_BINS = 40


class Axis(NamedTuple):
    low: float
    high: float

    def place(self, value: float) -> float:
        return round(100 * (float(value) - self.low) / (self.high - self.low), 3)

    def ticks(self, most: int, whole: bool = False) -> list[tuple[float, float]]:
        """Round values, each after its place."""
        locator = MaxNLocator(most, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1)
        values = np.asarray(locator.tick_values(self.low, self.high)).tolist()
        return [(self.place(x), float(f"{x:.13g}")) for x in values if self.low <= x <= self.high]


class Bar(NamedTuple):
    left: float
    width: float
    height: float
    words: str


class Histogram(NamedTuple):
    bars: list[Bar]
    across: list[tuple[float, str]]
    upward: list[tuple[float, str]]
    plan: float


class Box(NamedTuple):
    row: Row
    places: list[float]  # beside `rows.PERCENTILES`
    plan: float


class BoxPlot(NamedTuple):
    boxes: list[Box]
    upward: list[tuple[float, str]]
    level: float | None


def histogram(standing: Standing) -> Histogram:
    values = np.append(standing.ensemble, standing.value)
    low, high = float(values.min()), float(values.max())
    whole = not (values % 1).any()
    width = max(high - low, 1e-6 * abs(high)) / _BINS or 1.0
    if whole:  # every bar spans as many whole numbers as any other
        width, low = math.ceil(width), low - 0.5
    counts = np.bincount(((standing.ensemble - low) // width).astype(np.int64))
    bins = int((high - low) // width) + 1
    margin = max(1.0, (7 - bins) / 2) * width
    across = Axis(low - margin, low + bins * width + margin)
    percents = 100 * counts / counts.sum()
    upward, bars = Axis(0, 1.08 * float(percents.max())), []
    for at in np.flatnonzero(counts).tolist():
        left, inset = low + at * width, 0.5 * whole
        ends = dict.fromkeys([brief(left + inset), brief(left + width - inset)])
        words = f"{' to '.join(ends)}: {counts[at]:,} of {counts.sum():,} plans"
        start, height = across.place(left), max(0.8, upward.place(percents[at]))
        bars.append(Bar(start, round(across.place(left + width) - start, 3), height, words))
    ticks = [(place, x) for place, x in across.ticks(7, whole) if x >= 0 or values.min() < 0]
    labels = _short([x for _, x in ticks])
    every = 1 + max(map(len, labels), default=0) // 7
    return Histogram(
        bars,
        [(place, label) for (place, _), label in zip(ticks, labels, strict=True)][::every],
        [(place, f"{x:g}%") for place, x in upward.ticks(4) if x <= 100],
        across.place(standing.value),
    )


def box_plot(rows: list[Row], level: float) -> BoxPlot:
    figures = 100 * np.array([[*quantiles(row.standing), row.standing.value] for row in rows])
    margin = 0.06 * float(np.ptp(figures)) or 1.0
    axis = Axis(float(figures.min()) - margin, float(figures.max()) + margin)
    places = [list(map(axis.place, each)) for each in figures.tolist()]
    return BoxPlot(
        [Box(row, each[:-1], each[-1]) for row, each in zip(rows, places, strict=True)],
        [(place, f"{x:,g}%") for place, x in axis.ticks(8) if x >= 0],
        axis.place(100 * level) if axis.low < 100 * level < axis.high else None,
    )


def _short(values: list[float]) -> list[str]:
    unit, suffix = unit_for(max(map(abs, values), default=0))
    return [f"{x / unit:,.12g}{suffix if x else ''}" for x in values]
