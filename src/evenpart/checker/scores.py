"""Each objective from its definition. A unit without a part counts only as a change."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from evenpart.arrays import Floats, Ints
from evenpart.checker.centres import radius, to_centres
from evenpart.checker.labels import Labelling
from evenpart.checker.measured import MEASURED
from evenpart.checker.shares import competitive, dissimilarity, majority
from evenpart.data.attributes import attributes
from evenpart.data.categories import categories
from evenpart.errors import InputError
from evenpart.model.names import name_key
from evenpart.model.request import Request
from evenpart.text.spelling import spell_out

_OF_NO_COLUMN = ("radius", "shape", "polsby_popper", "reock", "hull")


def score(request: Request, plan: Labelling, name: str) -> int | float:
    _, kind, argument = spell_out(name, [*_DEFINITIONS, *MEASURED])
    if argument and kind in _OF_NO_COLUMN:
        raise InputError(f"The score {kind!r} takes no column, but is given {argument!r}.")
    if kind in MEASURED:
        return MEASURED[kind](request.graph, plan, argument)[0]
    return _DEFINITIONS[kind](request, plan, argument)


def _sums(plan: Labelling, values: Ints | Floats) -> np.ndarray:
    sums = np.zeros((len(plan.names) + 1, *values.shape[1:]), values.dtype)
    np.add.at(sums, plan.label, values)
    return sums[:-1]  # the last row collects the units without a part


def _crossing(request: Request, plan: Labelling) -> np.ndarray:
    edges = request.graph.edges
    return plan.label[edges[:, 0]] != plan.label[edges[:, 1]]


def _cut(request: Request, plan: Labelling, column: str) -> int | float:
    crossing = _crossing(request, plan) & (plan.label[request.graph.edges] >= 0).all(axis=1)
    if not (column := column or request.edge_weight or ""):
        return int(crossing.sum())
    weight = request.graph.edge_weight(column)
    return weight.amount(weight.values[crossing].sum())


def _spread(request: Request, plan: Labelling, column: str) -> int | float:
    weight, own = request.weight(column), request.own
    totals = _sums(plan, weight.values).tolist() or [0]
    if own is None or plan.rows is None or set(own.shares) == {1}:
        return weight.amount(max(totals) - min(totals))
    shares = [Fraction(1) if row < 0 else own.shares[row] for row in plan.rows] or [Fraction(1)]
    each = [total / share for total, share in zip(totals, shares, strict=True)]
    return float((max(each) - min(each)) * weight.unit)


def _deviation(request: Request, plan: Labelling, column: str) -> int | float:
    weight, own = request.weight(column), request.own
    totals = _sums(plan, weight.values).tolist() or [0]
    shares, whole = [Fraction(1)] * len(totals), Fraction(len(totals))
    if own is not None and plan.rows:
        shares = [Fraction(1) if row < 0 else own.shares[row] for row in plan.rows]
        whole = sum(own.shares, Fraction(0))
    pairs = zip(totals, shares, strict=True)
    gap = max(abs(total - weight.total * share / whole) for total, share in pairs) * weight.unit
    return int(gap) if gap.denominator == 1 else float(gap)


def _change(request: Request, plan: Labelling, column: str) -> int | float:
    if request.start is None:
        raise InputError("The score 'change' needs the earlier plan. Give it as start (--start).")
    place = {name_key(name): at for at, name in enumerate(request.start.names)}
    earlier = np.array([place.get(name_key(name), -2) for name in plan.names] + [-2])
    weight = request.weight(column)
    return weight.amount(weight.values[earlier[plan.label] != request.start.label].sum())


def _splits(request: Request, plan: Labelling, column: str) -> int:
    if not column:
        raise InputError("The score 'splits' needs a column, as in 'splits:county'.")
    group = categories(request.graph, column).code.astype(np.int64)
    counts = (group >= 0) & (plan.label >= 0)
    pairs = np.unique(group[counts] * len(plan.names) + plan.label[counts])
    return len(pairs) - len(np.unique(group[counts]))


def _shape(request: Request, plan: Labelling, kind: str) -> float:
    area, outer, shared = request.graph.outlines()
    crossing, outline = _crossing(request, plan), outer.copy()
    np.add.at(outline, request.graph.edges[crossing], shared[crossing, None])
    areas = _sums(plan, area)
    if not (areas > 0).all():
        raise InputError(f"Part {plan.names[int(areas.argmin())]} has no area, so it has no shape.")
    each = _sums(plan, outline) ** 2 / (4 * math.pi * areas)
    if kind == "polsby_popper" and not each.all():
        raise InputError(f"Part {plan.names[int(each.argmin())]} has no perimeter to divide by.")
    return float((each if kind == "shape" else 1 / each).sum() / max(1, len(areas)))


def _variance(request: Request, plan: Labelling, columns: str) -> float:
    values = attributes(request.graph, columns, "variance")[1]
    values = (values - values.mean(axis=0)) / values.std(axis=0)
    means = _sums(plan, values) / _sums(plan, np.ones((len(values), 1)))
    placed = plan.label >= 0
    return float(((values[placed] - means[plan.label[placed]]) ** 2).sum() / values.size)


_DEFINITIONS: dict[str, Callable[[Request, Labelling, str], int | float]] = {
    "cut": _cut,
    "spread": _spread,
    "deviation": _deviation,
    "change": _change,
    "splits": _splits,
    "distance": lambda request, plan, column: to_centres(request, plan, column, 1),
    "inertia": lambda request, plan, column: to_centres(request, plan, column, 2),
    "radius": lambda request, plan, _: radius(request, plan),
    "shape": lambda request, plan, _: _shape(request, plan, "shape"),
    "polsby_popper": lambda request, plan, _: _shape(request, plan, "polsby_popper"),
    "variance": _variance,
    "majority": majority,
    "competitive": competitive,
    "dissimilarity": dissimilarity,
}
