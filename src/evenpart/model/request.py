"""What the user calls a valid plan, validated, in the user's own units."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

from evenpart.data.categories import Categories, categories, overlapped
from evenpart.data.graph import Graph
from evenpart.data.weights import Weight
from evenpart.errors import InputError
from evenpart.model.bounds import Bound, BoundSpecs, RatioBound, resolve_bounds, resolve_ratios
from evenpart.model.parts import Part, PartRules, resolve_parts
from evenpart.model.start import Start

_TOGETHER = "keep_together"
Columns = str | Sequence[str] | None


class ColumnRule(NamedTuple):
    """A rule that goes by the values of a column."""

    kind: str  # the name of its argument
    groups: Categories


@dataclass(frozen=True, eq=False)
class Request:
    graph: Graph
    bounds: tuple[Bound, ...]  # common to all parts; with `own`, the envelope of theirs
    parts: int | None = None  # their number, if it is given
    own: PartRules | None = None
    start: Start | None = None  # with `own`, its first names are those of the parts
    rules: tuple[ColumnRule, ...] = ()
    edge_weight: str | None = None
    ratios: tuple[RatioBound, ...] = ()

    def weight(self, name: str) -> Weight:
        """The weight that an objective names, or else the first bounded one."""
        return self.graph.weight(name) if name else self.bounds[0].weight

    def limits_of(self, part: int) -> tuple[Bound, ...]:
        return self.bounds if self.own is None else self.own.limits[part]

    @cached_property
    def groups(self) -> Categories | None:
        """The units that are kept together."""
        kept = [rule.groups for rule in self.rules if rule.kind == _TOGETHER]
        return overlapped(kept) if kept else None

    def without_groups(self) -> "Request":
        return replace(self, rules=tuple(rule for rule in self.rules if rule.kind != _TOGETHER))


def make_request(
    graph: Graph,
    specs: BoundSpecs,
    parts: int | Sequence[Part] | None,
    start: Start | None = None,
    *,
    edge_weight: str | None = None,
    **rules: Columns,
) -> Request:
    """`parts` is None unless their number is given. `rules` go by their arguments' names."""
    own = None
    if isinstance(parts, Sequence) and not isinstance(parts, str):
        own = resolve_parts(graph, specs, parts)
        bounds, parts = own.envelope(), len(own)
        ratios = _of_parts(own)
        start = start and start.in_order_of(own, bounds[0].weight.values)
    else:
        parts = None if parts is None else whole_number("The number of parts", parts, 1)
        bounds = resolve_bounds(graph, specs, parts) or [Bound.stand_in(graph)]
        ratios = resolve_ratios(graph, specs, {})
    asked = tuple(
        ColumnRule(kind, categories(graph, column))
        for kind, columns in rules.items()
        for column in _listed(kind, columns)
    )
    return Request(graph, tuple(bounds), parts, own, start, asked, edge_weight, tuple(ratios))


def _of_parts(own: PartRules) -> list[RatioBound]:
    """A bound that every part has is listed once."""
    common = set.intersection(*({each.terms for each in bounds} for bounds in own.ratios))
    return [each for each in own.ratios[0] if each.terms in common] + [
        replace(each, part=part)
        for part, bounds in enumerate(own.ratios)
        for each in bounds
        if each.terms not in common
    ]


def _listed(kind: str, columns: Columns) -> list[str]:
    if columns is None:
        return []
    listed: Sequence[Any] = columns if isinstance(columns, list | tuple) else [columns]
    if not all(isinstance(column, Hashable) for column in listed):
        raise InputError(f"{kind} must be the name of a column, or a list of such names.")
    return list(dict.fromkeys(listed))


def whole_number(what: str, value: Any, least: int, others: str = "") -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(
            f"{what} must be a whole number of {least} or more{others}, not {value!r}."
        )
    return int(value)
