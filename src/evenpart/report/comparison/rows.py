"""A comparison's figures as rows of words, which the page uses too, and as plain text."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evenpart.checker.tally import level_of
from evenpart.data.ratios import percent, ratio_of
from evenpart.report.amounts import brief
from evenpart.report.plain_text import aligned
from evenpart.report.printable import printable

if TYPE_CHECKING:
    from evenpart.ensembles.comparison import Placing
    from evenpart.ensembles.standings import ShareStanding, Standing

# Percentiles of the drawn plans. A figure beyond the outer two is marked.
PERCENTILES = (1, 25, 50, 75, 99)
_UNITS = ((1e12, "T"), (1e9, "B"), (1e6, "M"))


class Row(NamedTuple):
    name: str
    value: str
    median: str
    usual: str  # the range between the outer percentiles
    percentile: str
    unusual: bool
    standing: Standing

    def in_words(self, drawn: str) -> str:
        """`drawn` is the word for the other plans."""
        standing = self.standing
        size, lower = len(standing.ensemble), standing.above > standing.below
        beyond, side = (standing.above, "Lower") if lower else (standing.below, "Higher")
        if standing.equal == size:
            return f"The same as in all {drawn} plans."
        if beyond == size:
            return f"{side} than in all {drawn} plans."
        tied = ""
        if standing.equal > 0:
            tied = f", and the same as in {_percent(100 * standing.equal / size)}%"
        return f"{side} than in {_percent(100 * beyond / size)}% of the {drawn} plans{tied}."


def word_for_plans(placing: Placing) -> str:
    saved = placing.diagnostics.saved
    return "drawn" if saved is None else "valid saved" if saved.invalid else "saved"


def quantiles(standing: Standing) -> list[float]:
    """At `PERCENTILES`. Each is the value of some drawn plan."""
    return np.percentile(standing.ensemble, PERCENTILES, method="nearest").tolist()


def shares_of(placing: Placing) -> Iterator[tuple[str, Fraction, ShareStanding]]:
    """Each share after its name and its level."""
    for name, share in placing.shares.items():
        ratio = ratio_of(placing.shown.graph, name)
        yield printable(name if ratio.level is None else ratio.name), level_of(ratio), share


def score_rows(placing: Placing) -> list[Row]:
    """The scores, and then each share's number of parts above its level."""
    counts = {f"{name} > {percent(level)}": s.majorities for name, level, s in shares_of(placing)}
    return [_row(name, each, False) for name, each in (placing.scores | counts).items()]


def rank_rows(share: ShareStanding) -> list[Row]:
    return [_row(name, each, True) for name, each in zip(share.parts, share.ranks, strict=True)]


def _row(name: object, standing: Standing, is_share: bool) -> Row:
    low, _, median, _, high = quantiles(standing)
    figures = (standing.value, median, low, high)
    if is_share:
        texts = [f"{100 * x:,.1f}%" for x in figures]
    else:
        texts = list(map(brief, figures)) if isinstance(standing.value, int) else _rounded(figures)
    usual = texts[2] if texts[2] == texts[3] else f"{texts[2]} to {texts[3]}"
    beyond = max(standing.below, standing.above) / len(standing.ensemble)
    unusual = 100 * beyond >= PERCENTILES[-1] and not low <= standing.value <= high
    percentile = _percent(standing.percentile)
    return Row(printable(name), texts[0], texts[1], usual, percentile, unusual, standing)


def _rounded(figures: tuple[float, ...]) -> list[str]:
    """In one unit, with the decimals that give the largest four digits."""
    largest = max(map(abs, figures))
    unit, suffix = unit_for(largest)
    decimals = max(0, 3 - math.floor(math.log10(largest / unit or 1)))
    return [f"{x / unit:,.{decimals}f}{suffix}" for x in figures]


def unit_for(largest: float) -> tuple[float, str]:
    return next((each for each in _UNITS if largest >= each[0]), (1, ""))


def _percent(percent: float) -> str:
    """Only none is shown as 0, and only all as 100."""
    decimals = 1
    while 0 < percent < 100 and round(percent, decimals) in (0, 100):
        decimals += 1
    return f"{percent:.{decimals}f}"


def comparison_text(placing: Placing) -> str:
    """Without the warnings."""
    tables = {"Score": score_rows(placing)}
    for name, _, share in shares_of(placing):
        tables[f"Part, by {name}"] = rank_rows(share)
    lines = [line for title, rows in tables.items() for line in (*_table(title, rows), "")]
    if any(row.unusual for rows in tables.values() for row in rows):
        lines.append(f"* Outside the middle 98% of the {word_for_plans(placing)} plans.")
    return "\n".join([*lines, placing.diagnostics.summary, *placing.diagnostics.notes])


def _table(title: str, rows: list[Row]) -> list[str]:
    header = (title, "This plan", "Median", "Middle 98%", "Percentile", "")
    cells = [(r.name, r.value, r.median, r.usual, r.percentile, "*" * r.unusual) for r in rows]
    return aligned([header, *cells], left={0})
