"""Where the curve, its limit and today's plan lie on a chart. The page and the plot share it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from evenpart.arrays import Floats
from evenpart.model.curve import Curve, Point, findings_of
from evenpart.report.printable import printable
from evenpart.report.tradeoff.table import points_of

_MARGIN = 0.06  # of an axis, at either end
_MOST_OPEN = 0.6  # a weak limit may widen an axis by this share, and beyond that is cut off
_CROWDED = 0.15  # with half of the values in this first share of an axis, it is logarithmic
_MOST_TICKS = 6
_ROOM = 5  # percent of an axis, between two points that both show their numbers


@dataclass(frozen=True)
class Scale:
    name: str
    meaning: str
    raised: bool
    whole: bool
    knee: float | None  # it is logarithmic above this value and even below, so that it can show 0
    low: float  # the ends, stretched
    high: float

    def stretched(self, values: ArrayLike) -> Floats:
        return _stretched(np.asarray(values, float), self.knee)

    def unstretched(self, places: ArrayLike) -> Floats:
        places = np.asarray(places, float)
        return places if self.knee is None else self.knee * np.sinh(places)

    def percent(self, values: ArrayLike) -> Floats:
        return 100 * (self.stretched(values) - self.low) / (self.high - self.low)

    def near(self, values: Floats) -> Floats:
        """What lies far off is brought closer, but stays out of sight."""
        span = self.high - self.low
        return values.clip(*self.unstretched([self.low - span, self.high + span]))

    @property
    def ends(self) -> list[float]:
        return self.unstretched([self.low, self.high]).tolist()

    @property
    def title(self) -> str:
        way = "higher" if self.raised else "lower"
        return f"{way} is better" + ("" if self.knee is None else "; log scale")

    def ticks(self) -> dict[float, str]:
        low, high = self.ends
        locator = MaxNLocator(_MOST_TICKS, integer=self.whole, steps=[1, 2, 5, 10], min_n_ticks=1)
        values = np.asarray(locator.tick_values(low, high)).tolist()
        if self.knee is not None:
            powers = range(math.floor(math.log10(self.knee)), math.ceil(math.log10(high)))
            digits = (1, 2, 5) if len(powers) <= 2 else (1, 3) if len(powers) <= 4 else (1,)
            steps = [digit * 10.0**power for power in powers for digit in digits]
            values = [0, *[x for x in steps if x >= self.knee][:: 1 + len(powers) // 8]]
        return {x: f"{float(f'{x:.12g}'):,.15g}" for x in values if max(0, low) <= x <= high}


def _stretched(values: Floats, knee: float | None) -> Floats:
    return values if knee is None else np.arcsinh(values / knee)


class Layout(NamedTuple):
    """Lines have a row for each corner."""

    across: Scale
    upward: Scale
    points: Floats
    steps: Floats  # what lies on the worse side of them is beaten by a plan of the curve
    limit: Floats  # empty if the curve is complete

    @property
    def band(self) -> Floats:
        """Round the region in which there may still be plans."""
        return np.concatenate([self.limit, self.steps[::-1]])

    @property
    def numbered(self) -> list[int]:
        """The points that have room for a number beside them."""
        places, kept = self.percent(self.points), [0]
        for at, place in enumerate(places):
            if (np.abs(np.subtract(place, places[kept[-1]])) > _ROOM).any():
                kept.append(at)
        return kept

    def percent(self, points: ArrayLike) -> list[list[float]]:
        """From the left, and from the top."""
        x, y = np.reshape(points, (-1, 2)).T
        return np.c_[self.across.percent(x), 100 - self.upward.percent(y)].round(3).tolist()


def layout_of(curve: Curve) -> Layout:
    findings, points = findings_of(curve), points_of(curve)
    shown = [*points, *([findings.today.point] if findings.today else [])]
    across, upward = (_scale(curve, at, [point[at] for point in shown]) for at in (0, 1))
    steps, limit = (_staircase(each, across, upward) for each in (points, findings.limit))
    return Layout(across, upward, np.array(points), steps, limit[:0] if curve.complete else limit)


def _scale(curve: Curve, at: int, shown: list[int | float]) -> Scale:
    findings, values = findings_of(curve), np.array(shown, float)
    values, (name, raised) = values[np.isfinite(values)], findings.axes[at]
    knee, positive = None, values[values > 0]
    spans_decades = len(positive) > 1 and positive.max() >= 10 * positive.min()
    if spans_decades and np.median(values) - values.min() < _CROWDED * np.ptp(values):
        knee = float(positive.min())
    places = _stretched(values, knee)
    span = float(np.ptp(places) or abs(places[0]) / 5 or 1)
    limits = _stretched(np.array([corner[at] for corner in findings.limit], float), knee)
    reach = _MOST_OPEN * span
    places = np.append(places, limits.clip(places.min() - reach, places.max() + reach))
    margin = _MARGIN * float(np.ptp(places)) or span / 2
    score = next(score for score in curve[0].details if score.name == name)
    low, high = float(places.min()) - margin, float(places.max()) + margin
    meaning, whole = printable(score.explanation.meaning), not (values % 1).any()
    return Scale(printable(name), meaning, raised, whole, knee, low, high)


def _staircase(points: Sequence[Point], across: Scale, upward: Scale) -> Floats:
    """From the worst end of the upward scale, through each point, to that of the other."""
    worst_x, worst_y = (scale.ends[0 if scale.raised else 1] for scale in (across, upward))
    xs = np.repeat([*(x for x, _ in points), worst_x], 2)[:-1]
    ys = np.repeat([worst_y, *(y for _, y in points)], 2)[1:]
    return np.c_[across.near(xs), upward.near(ys)]
