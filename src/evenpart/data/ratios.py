"""A ratio of columns, such as `dem/dem+rep@55%`, in exact arithmetic."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from evenpart.arrays import Floats, Indices, Ints, sum_by
from evenpart.data.faults import prefixed
from evenpart.data.graph import Graph
from evenpart.data.weights import TOTAL_LIMIT, Weight, to_weight
from evenpart.errors import InputError
from evenpart.text.wording import number

_LEVEL = re.compile(r"(.*)@\s*([-+]?[\d.,]+\s*%?|[^@/+]*%|)\s*", re.DOTALL)
_PERCENTAGE = re.compile(r"([-+]?(?:\d{1,30}(?:\.\d{0,30})?|\.\d{1,30}))\s*%")


@dataclass(frozen=True, eq=False)
class Ratio:
    """Where a method takes `labels`, they number each unit's part from 0, and -1 is no part."""

    numerator: Weight
    denominator: Weight
    level: Fraction | None = None  # from 0 to 1, if one was given after an @

    @property
    def name(self) -> str:
        """With the columns' own spelling, and without the level."""
        return f"{self.numerator.name}/{self.denominator.name}"

    def sums(self, labels: Indices | Ints, parts: int) -> tuple[list[int], list[int]]:
        """Each part's numerator and denominator, as whole numbers of one common unit."""
        scale = self.numerator.unit / self.denominator.unit
        tops, bottoms = (
            sum_by(labels + 1, side.values, parts + 1)[1:].tolist()
            for side in (self.numerator, self.denominator)
        )
        return [a * scale.numerator for a in tops], [b * scale.denominator for b in bottoms]

    def by_part(self, labels: Indices | Ints, parts: int) -> Floats:
        """Each part's ratio. It is NaN where the denominator is 0."""
        pairs = zip(*self.sums(labels, parts), strict=True)
        return np.array([a / b if b else math.nan for a, b in pairs], np.float64)

    def surplus(self, level: Fraction) -> np.ndarray:
        """For each unit, numerator - level * denominator, times `surplus_scale`.

        They are int64 if every sum of them fits, and else Python's integers.
        """
        scale = self.surplus_scale(level)
        up, down = int(self.numerator.unit * scale), int(self.denominator.unit * level * scale)
        largest = up * max(1, self.numerator.total) + down * max(1, self.denominator.total)
        kind = np.int64 if largest < TOTAL_LIMIT else object
        return up * self.numerator.values.astype(kind) - down * self.denominator.values.astype(kind)

    def surplus_scale(self, level: Fraction) -> Fraction:
        return 1 / _common_unit([self.numerator.unit, self.denominator.unit * level])


def is_ratio(graph: Graph, name: object) -> bool:
    """Whether a name is meant as a ratio. A column of that very name wins."""
    return isinstance(name, str) and "/" in name and not _is_column(graph, name)


def ratio_of(graph: Graph, text: str) -> Ratio:
    """`A/B`, where each side is a column or a sum of columns, and then perhaps a level."""
    name, level = str(text), None
    if (found := _LEVEL.fullmatch(name)) and not any(_reads(graph, s) for s in _splits(name)):
        name, level = found[1], _level(text, found[2])
    splits = _splits(name)
    sides = next((sides for sides in splits if _reads(graph, sides)), None)
    if sides is None and len(splits) != 1:
        raise InputError(
            f"{text!r} is not a ratio. Write one column or sum over another, as in 'dem/dem+rep'."
        )
    top, bottom = (_side(graph, side, text) for side in sides or splits[0])
    return Ratio(top, bottom, level)


def percent(share: Fraction | float) -> str:
    """A level in full, or a measured share to two decimals."""
    exact = isinstance(share, Fraction)
    return f"{number(100 * share if exact else round(100 * share, 2))}%"


def _level(text: str, level: str) -> Fraction:
    found = _PERCENTAGE.fullmatch(level.strip())
    if found is None or not 0 <= Fraction(found[1]) <= 100:
        raise InputError(
            f"The level in {text!r} must be a percentage from 0% to 100%, as in '@55%'."
        )
    return Fraction(found[1]) / 100


def _is_column(graph: Graph, name: str) -> bool:
    known = (column.strip().casefold() for column in (*graph.columns, "@count", "@area"))
    return name.strip().casefold() in known


def _splits(name: str) -> list[tuple[str, str]]:
    """A column's own name may hold a slash, so each one is tried."""
    return [(name[:at], name[at + 1 :]) for at, sign in enumerate(name) if sign == "/"]


def _reads(graph: Graph, sides: tuple[str, str]) -> bool:
    return all(_is_column(graph, term) for side in sides for term in _terms(graph, side))


def _terms(graph: Graph, side: str) -> list[str]:
    """The columns of a sum. Of names that hold a plus themselves, the longest wins."""
    if not _is_column(graph, side) and (bare := re.fullmatch(r"\s*\((.*)\)\s*", side)):
        side = bare[1]
    words, terms = side.split("+"), []
    while words:
        whole = (k for k in range(len(words), 0, -1) if _is_column(graph, "+".join(words[:k])))
        taken = next(whole, 1)
        terms.append("+".join(words[:taken]))
        words = words[taken:]
    return terms


def _side(graph: Graph, side: str, text: str) -> Weight:
    terms = _terms(graph, side)
    if not all(map(str.strip, terms)):
        raise InputError(f"The ratio {text!r} lacks a column. Write it as in 'dem/dem+rep'.")
    with prefixed(f"The ratio {text!r} cannot be worked out."):
        weights = [graph.weight(term if term in graph.columns else term.strip()) for term in terms]
    if len(weights) == 1:
        return weights[0]
    name, unit = "+".join(each.name for each in weights), _common_unit([w.unit for w in weights])
    if sum(max(1, each.total) * each.unit for each in weights) / unit < TOTAL_LIMIT:
        return Weight(name, np.sum([w.values * int(w.unit / unit) for w in weights], axis=0), unit)
    # Digits that do not fit are rounded, as those of one column are.
    rough = np.sum([each.values * float(each.unit) for each in weights], axis=0)
    return to_weight(name, rough, graph.source, graph.name_of)


def _common_unit(units: Sequence[Fraction]) -> Fraction:
    """The largest number of which each is a whole multiple."""
    tops, bottoms = zip(*(unit.as_integer_ratio() for unit in units), strict=True)
    return Fraction(math.gcd(*tops), math.lcm(*bottoms))
