"""Each part's ratios against their levels, and the shades that show them on the map."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats
from evenpart.checker.judged import Judged
from evenpart.checker.tally import Level, Watched, overall, watched
from evenpart.data.ratios import Ratio
from evenpart.model.answer import Answer
from evenpart.model.assignment import Assignment
from evenpart.report.colours import NO_PART, deepened
from evenpart.report.gauge import Track, range_in_words
from evenpart.report.printable import printable
from evenpart.text.wording import counted, listing, number

# From light to dark, so that they read in grey too. The hue turns at the level.
_BELOW, _WITHIN = ("#fffcf0", "#fdeebc", "#f7d488"), "#8fcdb4"
_ABOVE = ("#b09fd8", "#8468bf", "#55358f")
_STEPS = [digit * Fraction(10) ** power for power in range(-3, 40) for digit in (1, 2, 5)]
_MOST_DECIMALS, _MOST_NAMED = 13, 40


class _Style(NamedTuple):
    """Percentages, unless the ratio is one such as pupils for each teacher."""

    factor: int
    sign: str

    @classmethod
    def of(cls, ratio: Ratio) -> "_Style":
        return cls(100, "%") if overall(ratio) <= 1 else cls(1, "")

    def value(self, value: float, level: Level | None = None) -> str:
        """With more decimals where it would seem to be at its level, or on the other side."""
        if math.isnan(value):
            return "none"
        given = (end for end in (level or ())[:2] if end is not None and float(end) != value)
        ends, shown = [float(self.factor * end) for end in given], self.factor * value
        tells = (
            decimals
            for decimals in range(1 if self.sign else 2, _MOST_DECIMALS)
            if all((round(shown, decimals) - end) * (shown - end) > 0 for end in ends)
        )
        return f"{shown:,.{next(tells, _MOST_DECIMALS)}f}{self.sign}"

    def end(self, end: Fraction) -> str:
        """In full, unless it has no last decimal, like the ratio over all units."""
        shown = self.factor * end
        return number(round(shown, 2) if 10**6 % shown.denominator else shown) + self.sign

    def level(self, level: Level | None) -> str:
        low, high, strict = level or Level(None)
        ends = [None if end is None else self.end(end) for end in (low, high)]
        return f"above {ends[0]}" if strict else range_in_words(*ends)


class Shading(NamedTuple):
    ticks: list[str]  # between the colours
    colours: list[str]  # the last is for no value
    parts: str  # a digit for each: its place among the colours
    units: str


@dataclass(frozen=True)
class RatioGauge(Track):
    """Its line spans all values and levels. A part that divides by 0 has no place on it."""

    ratio: Ratio
    binding: bool
    values: Floats  # by part, as are the next two
    levels: list[Level | None]
    met: list[bool]
    axis: tuple[float, float]
    names: Sequence[Hashable]

    @cached_property
    def style(self) -> _Style:
        return _Style.of(self.ratio)

    @cached_property
    def differs(self) -> bool:
        return len(set(self.levels)) > 1

    def total(self, row: int) -> str:
        return self.style.value(float(self.values[row]), self.levels[row])

    @property
    def allowed(self) -> str:
        return "within its own bound" if self.differs else self.style.level(self.levels[0])

    @property
    def sentence(self) -> str:
        held = sum(level is not None for level in self.levels)
        parts = counted(held, "part") + " with one" * self.differs
        met = [printable(name) for name in compress(self.names, self.met)]
        if met and not self.binding:
            parts += f": {listing(met, _MOST_NAMED)}"
        whole = float(overall(self.ratio)) if self.ratio.denominator.total else math.nan
        return (
            f"{self.name} is {self.allowed} in {len(met):,} of {parts}. "
            f"Over all units it is {self.style.value(whole)}."
        )

    def answer(self, row: int) -> str:
        """Whether the part meets its level."""
        if (level := self.levels[row]) is None:
            return ""
        answer = "yes" if self.met[row] else "no"
        return f"{self.style.level(level)}: {answer}" if self.differs else answer

    def band(self, row: int) -> tuple[float | None, float | None]:
        """The places of the level's two ends."""
        (first, last), (low, high, _) = self.axis, self.levels[row] or Level(None)
        start, stop = (
            None if x is None else (float(x) - first) / (last - first) for x in (low, high)
        )
        return start, stop

    def shading(self, of_units: bool, of_dots: bool = False) -> Shading:
        """Round steps on either side of the commonest level. Dots need darker shades than areas."""
        level = Counter(filter(None, self.levels)).most_common(1)[0][0]
        ends = [end for end in level[:2] if end is not None] or [overall(self.ratio)]
        reach = max(ends[0] - self.axis[0], self.axis[1] - ends[-1])
        step = next(step for step in _STEPS if 5 * step >= reach)
        below = [x for x in (ends[0] - 2 * step, ends[0] - step) if x > 0]
        breaks = [*below, *ends, ends[-1] + step, ends[-1] + 2 * step]
        colours = [*_BELOW[-1 - len(below) :], *[_WITHIN] * (len(ends) - 1), *_ABOVE, NO_PART]
        colours = deepened(colours, 0.78) if of_dots else colours
        cuts = np.array(breaks, float)
        if level.low is not None and not level.strict:  # a value at the level lies within it
            cuts[len(below)] = np.nextafter(cuts[len(below)], -1)

        def digits(values: Floats) -> str:
            shades = np.where(np.isnan(values), len(colours) - 1, np.searchsorted(cuts, values))
            return "".join(map(str, shades.tolist()))

        units = digits(unit_values(self.ratio)) if of_units else ""
        return Shading(list(map(self.style.end, breaks)), colours, digits(self.values), units)


def watched_in(result: Answer) -> list[Watched]:
    shares = result.shares if isinstance(result, Judged) else ()
    return watched(result.graph, result.ratios, result.scores, shares)


def ratio_gauges(result: Answer) -> list[RatioGauge]:
    if (plan := result.assignment) is None:
        return []
    gauges = (_gauge(each, plan) for each in watched_in(result))
    return [gauge for gauge in gauges if any(gauge.levels)]


def _gauge(watch: Watched, plan: Assignment) -> RatioGauge:
    labels, parts = plan.numbers - 1, len(plan.names)
    ratio, common = watch.ratio, watch.levels.get(None)
    levels = [watch.levels.get(row, common) for row in range(parts)]
    sums = list(zip(*ratio.sums(labels, parts + 1), strict=True))[:parts]
    values = np.array([top / bottom if bottom else math.nan for top, bottom in sums])
    sides = [level.side(*pair) if level else 0 for level, pair in zip(levels, sums, strict=True)]
    met = [
        level is not None and not side and bool(watch.binding or top or bottom)
        for level, side, (top, bottom) in zip(levels, sides, sums, strict=True)
    ]
    known = values[~np.isnan(values)]
    marks = [float(end) for level in set(levels) if level for end in level[:2] if end is not None]
    first, last = (pick([*known.tolist(), *marks] or [0.0]) for pick in (min, max))
    margin = (last - first) / 12 or 0.01
    first, last = first - margin, last + margin
    return RatioGauge(
        printable(ratio.name),
        np.nan_to_num(values, nan=float(known.mean()) if len(known) else 0),
        (values - first) / (last - first),
        np.array(sides) * watch.binding,
        ratio,
        watch.binding,
        values,
        levels,
        met,
        (first, last),
        plan.names,
    )


def unit_values(ratio: Ratio) -> Floats:
    top, bottom = (side.values * float(side.unit) for side in (ratio.numerator, ratio.denominator))
    return np.divide(top, bottom, out=np.full(len(top), math.nan), where=bottom > 0)


def unit_texts(ratio: Ratio) -> list[str]:
    return list(map(_Style.of(ratio).value, unit_values(ratio).tolist()))


def bounds_in_words(result: Answer) -> list[tuple[str, str]]:
    """Each bound on a ratio, after the ratio's name."""
    own = result.own
    return [
        (
            printable(bound.ratio.name),
            ("" if own is None or bound.part is None else f"{printable(own.title(bound.part))}: ")
            + _Style.of(bound.ratio).level(Level(bound.low, bound.high)),
        )
        for bound in result.ratios
    ]
