"""Each part's totals and ratios, for any plan. A unit without a part counts in none."""

import math
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from evenpart.arrays import sum_by
from evenpart.checker.labels import Labelling
from evenpart.data.graph import Graph
from evenpart.data.ratios import Ratio, ratio_of
from evenpart.errors import InputError
from evenpart.model.bounds import RatioBound
from evenpart.model.request import Request

_HALF, _CLOSE = Fraction(1, 2), Fraction(1, 20)
_OF_RATIOS = ("majority", "competitive", "dissimilarity", "efficiency_gap", "mean_median")


class Level(NamedTuple):
    """What a part's ratio is held against."""

    low: Fraction | None
    high: Fraction | None = None
    strict: bool = False  # it must be above `low`

    def side(self, top: int, bottom: int) -> int:
        """-1 if the ratio is too low, 1 if it is too high, and else 0."""
        if self.low is not None and top - self.low * bottom <= 0:
            return -(self.strict or top < self.low * bottom)
        return int(self.high is not None and top > self.high * bottom)


class Watched(NamedTuple):
    ratio: Ratio
    levels: Mapping[int | None, Level]  # by the row of a given part; under None, for the others
    binding: bool = False


def watched(
    graph: Graph, bounds: Iterable[RatioBound], scores: Iterable[str], shares: Iterable[str] = ()
) -> list[Watched]:
    """The ratios that are bounded, scored or asked for, once for each of their levels."""
    bounded: dict[str, tuple[Ratio, dict[int | None, Level]]] = {}
    for bound in bounds:
        levels = bounded.setdefault(bound.ratio.name, (bound.ratio, {}))[1]
        levels[bound.part] = Level(bound.low, bound.high)
    spelt = [name.partition(":")[::2] for name in scores]
    asked = [(kind.strip().casefold(), text) for kind, text in spelt]
    asked = [("", text) for text in shares] + [each for each in asked if each[0] in _OF_RATIOS]
    others: dict[tuple[str, Level], Ratio] = {}
    for kind, text in asked:
        ratio = ratio_of(graph, text) if kind else share_of(graph, text)
        level = Level(level_of(ratio), strict=True)
        if kind == "competitive":
            margin = _CLOSE if ratio.level is None else ratio.level
            level = Level(max(Fraction(0), _HALF - margin), min(Fraction(1), _HALF + margin))
        elif kind == "dissimilarity":
            level = Level(overall(ratio), strict=True)
        others[ratio.name, level] = ratio
    found = [Watched(ratio, levels, True) for ratio, levels in bounded.values()]
    return found + [Watched(ratio, {None: level}) for (_, level), ratio in others.items()]


def share_of(graph: Graph, text: str) -> Ratio:
    ratio = ratio_of(graph, text)
    if not ratio.denominator.total:
        raise InputError(f"The share {text!r} divides by a column that is 0 throughout.")
    return ratio


def level_of(share: Ratio) -> Fraction:
    return _HALF if share.level is None else share.level


def overall(ratio: Ratio) -> Fraction:
    top, bottom = ratio.numerator, ratio.denominator
    return top.total * top.unit / (bottom.total * bottom.unit or 1)


def totals_by_part(request: Request, plan: Labelling) -> dict[Hashable, dict[str, int | float]]:
    totals: dict[Hashable, dict[str, int | float]] = {name: {} for name in plan.names}
    for weight in (bound.weight for bound in request.bounds):
        sums = sum_by(plan.label + 1, weight.values, len(plan.names) + 1)[1:]
        for name, total in zip(plan.names, sums.tolist(), strict=True):
            totals[name][weight.name] = weight.amount(total)
    return totals


def shares_by_part(
    plan: Labelling, ratios: Iterable[Watched]
) -> dict[Hashable, dict[str, float | None]]:
    """None where a ratio divides by 0."""
    shares: dict[Hashable, dict[str, float | None]] = {name: {} for name in plan.names}
    for ratio, *_ in ratios:
        values = ratio.by_part(plan.label, len(plan.names)).tolist()
        for name, value in zip(plan.names, values, strict=True):
            shares[name][ratio.name] = None if math.isnan(value) else value
    return shares
