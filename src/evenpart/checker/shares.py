"""Bounds and scores on ratios, from their definitions."""

from collections.abc import Hashable, Sequence
from fractions import Fraction

from evenpart.arrays import Ints
from evenpart.checker.labels import Labelling
from evenpart.checker.verdict import Violation
from evenpart.data.ratios import ratio_of
from evenpart.errors import InputError
from evenpart.model.request import Request

_HALF = Fraction(1, 2)


def broken_ratios(
    request: Request, names: Sequence[Hashable], label: Ints, rows: Sequence[int] | None
) -> list[Violation]:
    """`rows` has, beside each name, its place among the given parts."""
    violations = []
    ratios = {each.ratio.name: each.ratio for each in request.ratios}
    totals = {name: ratio.sums(label, len(names)) for name, ratio in ratios.items()}
    for bound in request.ratios:
        for at, (a, b) in enumerate(zip(*totals[bound.ratio.name], strict=True)):
            if bound.part is not None and (rows is None or rows[at] != bound.part):
                continue
            if bound.low is not None and a < bound.low * b:
                kind, words = "below", f"below the lower bound {bound.show(bound.low)}"
            elif bound.high is not None and a > bound.high * b:
                kind, words = "above", f"above the upper bound {bound.show(bound.high)}"
            else:
                continue
            share = bound.show(a / b) if b else "with a denominator of 0"
            share = "just" if words.endswith(f" {share}") else f"{share},"
            message = f"Part {names[at]} has {bound.ratio.name} {share} {words}."
            violations.append(Violation(kind, names[at], message))
    return violations


def majority(request: Request, plan: Labelling, text: str) -> int:
    pairs, level = _sums(request, plan, text)
    return sum(a > (_HALF if level is None else level) * b for a, b in pairs)


def competitive(request: Request, plan: Labelling, text: str) -> int:
    pairs, level = _sums(request, plan, text)
    within = Fraction(5, 100) if level is None else level
    return sum(b > 0 and abs(Fraction(a, b) - _HALF) <= within for a, b in pairs)


def dissimilarity(request: Request, plan: Labelling, text: str) -> float:
    pairs, level = _sums(request, plan, text)
    counted, others = sum(a for a, _ in pairs), sum(b - a for a, b in pairs)
    if level is not None:
        raise InputError(f"The score 'dissimilarity' takes no level, but is given {text!r}.")
    if counted <= 0 or others <= 0:
        raise InputError(f"The score 'dissimilarity' needs {text} to lie between 0% and 100%.")
    return float(sum(abs(Fraction(a, counted) - Fraction(b - a, others)) for a, b in pairs) / 2)


def _sums(
    request: Request, plan: Labelling, text: str
) -> tuple[list[tuple[int, int]], Fraction | None]:
    ratio = ratio_of(request.graph, text)
    return list(zip(*ratio.sums(plan.label, len(plan.names)), strict=True)), ratio.level
