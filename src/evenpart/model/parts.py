"""Parts with rules of their own: as users give them, and worked out against a graph."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Real

import numpy as np

from evenpart.arrays import Floats, Indices
from evenpart.data.faults import prefixed, refuse_any
from evenpart.data.floats import require_squarable
from evenpart.data.graph import Graph
from evenpart.data.ratios import Ratio
from evenpart.data.weights import is_missing
from evenpart.errors import InputError
from evenpart.model.bounds import Bound, BoundSpecs, RatioBound, resolve_bounds, resolve_ratios
from evenpart.model.names import name_key


@dataclass(frozen=True)
class Part:
    """One part's name and rules. Give a list of these as `parts`; the first is part 1.

    Args:
        name: What tables, maps and plan files call it. A part of `start` with this name is its
            earlier self.
        share: Its size beside the others, such as its seats or staff. A percentage bound refers
            to total * share / sum of shares.
        bounds: Bounds of its own, which replace the common bounds of these weights or ratios.
        holds: Ids that must lie in this part. They need not touch each other.
        centre: An id, such as a depot, that lies in this part and from which its distances are
            measured.
        travel: A column with each unit's time or distance to this part's centre, which then
            stands in for the straight line. If one part has it, each needs it or a centre.
    """

    name: Hashable | None = None
    _: KW_ONLY
    share: float | Fraction = 1
    bounds: BoundSpecs | None = None
    holds: Iterable[Hashable] = ()
    centre: Hashable | None = None
    travel: str | None = None

    def __post_init__(self) -> None:
        alone = isinstance(self.holds, str) or not isinstance(self.holds, Iterable)
        object.__setattr__(self, "holds", (self.holds,) if alone else tuple(self.holds))
        # A row of a DataFrame has NumPy's numbers, and NaN for a blank.
        for field in ("name", "centre", "travel"):
            value = getattr(self, field)
            if not isinstance(value, str) and is_missing(value):
                object.__setattr__(self, field, None)
            elif isinstance(value, np.number):
                object.__setattr__(self, field, value.item())


@dataclass(frozen=True, eq=False)
class PartRules:
    """A list of `Part`s, validated. Row 0 is part 1."""

    names: tuple[Hashable | None, ...]
    shares: tuple[Fraction, ...]
    limits: tuple[tuple[Bound, ...], ...]  # [part][weight]; every part lists the same weights
    ratios: tuple[tuple[RatioBound, ...], ...]  # [part]; the common ones too
    held: Indices  # for each unit, the part that must hold it, or -1
    centres: Indices  # for each part, its given centre, or -1
    travel: Floats | None = None  # [unit, part]; NaN in a part that goes by straight lines

    def __len__(self) -> int:
        return len(self.names)

    def title(self, part: int) -> str:
        """How a message names a part: `North`, or `part 2`."""
        return part_title(part + 1 if self.names[part] is None else self.names[part])

    def row(self, part: int) -> str:
        """How a complaint about the input names a part: `part 1 (North)`."""
        return f"part {part + 1}" + ("" if self.names[part] is None else f" ({self.names[part]})")

    @cached_property
    def going_straight(self) -> list[int]:
        """The parts without travel, where others have it. Each has a centre."""
        return [] if self.travel is None else np.flatnonzero(np.isnan(self.travel[0])).tolist()

    def rules_of(self, part: int) -> Hashable:
        """Equal for parts that differ only in their names and holds."""
        ends = ((each.fixed_low, each.fixed_high) for each in self.limits[part])
        ratios = frozenset(each.terms for each in self.ratios[part])
        return self.travel is not None and part, self.shares[part], *ends, ratios

    def envelope(self) -> list[Bound]:
        """For each weight, the narrowest bound that takes in those of all parts."""
        loosest = []
        for bounds in zip(*self.limits, strict=True):
            lows = [bound.low for bound in bounds if bound.low is not None]
            highs = [bound.high for bound in bounds if bound.high is not None]
            low = min(lows) if len(lows) == len(bounds) else None
            high = max(highs) if len(highs) == len(bounds) else None
            loosest.append(Bound(bounds[0].weight, low, high))
        return loosest


def part_title(name: Hashable) -> str:
    return f"part {name}" if isinstance(name_key(name), int) else str(name)


def resolve_parts(graph: Graph, specs: BoundSpecs | None, parts: Sequence[Part]) -> PartRules:
    if not parts or not all(isinstance(part, Part) for part in parts):
        raise InputError("A list of parts must hold one or more evenpart.Part, and nothing else.")
    rows = [
        f"Part {number}" + ("" if part.name is None else f" ({part.name})")
        for number, part in enumerate(parts, start=1)
    ]
    _require_distinct_names(parts)
    shares = [_share(part.share, row) for part, row in zip(parts, rows, strict=True)]
    held, centres = np.full(len(graph), -1, np.int32), np.full(len(parts), -1, np.int32)
    for at, (part, row) in enumerate(zip(parts, rows, strict=True)):
        for unit in (*part.holds, *(() if part.centre is None else (part.centre,))):
            vertex = _position(graph, unit, row)
            if held[vertex] not in (-1, at):
                raise InputError(
                    f"{rows[held[vertex]]} and p{row[1:]} must both hold {graph.name_of(vertex)}. "
                    "Give it to one of them."
                )
            held[vertex] = at
            centres[at] = -1 if part.centre is None else vertex
    limits = _limits(graph, specs, parts, shares, rows)
    names, travel = tuple(part.name for part in parts), _travel(graph, parts, rows)
    ratios = _ratios(graph, specs, parts, rows)
    return PartRules(names, tuple(shares), limits, ratios, held, centres, travel)


def _travel(graph: Graph, parts: Sequence[Part], rows: list[str]) -> Floats | None:
    if all(part.travel is None for part in parts):
        return None
    columns, straight = [], np.full(len(graph), np.nan)
    for part, row in zip(parts, rows, strict=True):
        if part.travel is None and part.centre is None:
            raise InputError(
                f"{row} has no travel column, but other parts have. Give it one, or a centre from "
                "which to measure straight lines."
            )
        with prefixed(f"{row}:"):
            columns.append(straight if part.travel is None else travel_column(graph, part.travel))
    return np.stack(columns, axis=1)


def travel_column(graph: Graph, name: object) -> Floats:
    if not isinstance(name, str):
        raise InputError(f"travel must be the name of a column, not a {type(name).__name__}.")
    ways, title = graph.numbers(name), f"{graph.source}: column {name!r}"
    remedy = "If that marks a unit that cannot be reached, give it a large number."
    refuse_any(ways < 0, f"{title} is negative", graph.name_of, remedy, ways)
    require_squarable(ways, title, graph.name_of)
    return ways


def _require_distinct_names(parts: Sequence[Part]) -> None:
    seen: dict[Hashable, int] = {}
    for number, part in enumerate(parts, start=1):
        name = number if part.name is None else part.name
        if not isinstance(name, Hashable) or not str(name).strip():
            raise InputError(f"Part {number} has the name {name!r}. Give text or a number.")
        if (first := seen.setdefault(name_key(name), number)) != number:
            raise InputError(f"Parts {first} and {number} are both called {name}. Rename one.")


def _share(share: object, row: str) -> Fraction:
    if isinstance(share, bool) or not isinstance(share, Real | Decimal):
        raise InputError(f"{row} has the share {share!r}, which is not a number.")
    if not 0 < float(share) < math.inf:
        raise InputError(f"{row} has the share {share}. A share must be above 0 and finite.")
    return share if isinstance(share, Fraction) else Fraction(str(share))


def _position(graph: Graph, unit: Hashable, row: str) -> int:
    vertex = graph.position.get(unit) if isinstance(unit, Hashable) else None
    if vertex is None:
        raise InputError(
            f"{row} must hold {unit!r}, which {graph.source} does not have. "
            f"Its ids are such as {graph.ids[0]!r}."
        )
    return vertex


def _limits(
    graph: Graph,
    specs: BoundSpecs | None,
    parts: Sequence[Part],
    shares: list[Fraction],
    rows: list[str],
) -> tuple[tuple[Bound, ...], ...]:
    whole, chosen = sum(shares), []
    needs_common = bool(specs) or not any(part.bounds for part in parts)
    for part, share, row in zip(parts, shares, rows, strict=True):
        bounds = resolve_bounds(graph, specs or {}, whole / share) if needs_common else []
        if part.bounds is not None and (part.bounds or not isinstance(part.bounds, Mapping)):
            with prefixed(f"{row}:"):
                bounds += resolve_bounds(graph, part.bounds, whole / share)
        chosen.append({bound.weight.name: bound for bound in bounds})
    weights = {name: bound.weight for bounds in chosen for name, bound in bounds.items()}
    return tuple(
        tuple(bounds.get(name) or Bound(weight, None, None) for name, weight in weights.items())
        or (Bound.stand_in(graph),)
        for bounds in chosen
    )


def _ratios(
    graph: Graph, specs: BoundSpecs | None, parts: Sequence[Part], rows: list[str]
) -> tuple[tuple[RatioBound, ...], ...]:
    known, chosen = dict[str, Ratio](), []
    common = resolve_ratios(graph, specs or {}, known)
    for part, row in zip(parts, rows, strict=True):
        with prefixed(f"{row}:"):
            bounds = common + resolve_ratios(graph, part.bounds or {}, known)
        chosen.append(tuple({bound.ratio.name: bound for bound in bounds}.values()))
    return tuple(chosen)
