"""Read anyone's plan into arrays, and find which of its parts is which given `Part`."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from evenpart.arrays import Ints
from evenpart.checker.verdict import Violation
from evenpart.data.graph import Graph
from evenpart.data.weights import is_missing
from evenpart.errors import InputError
from evenpart.model.assignment import Assignment, GivenPlan
from evenpart.model.names import name_key, natural_order
from evenpart.model.request import Request
from evenpart.text.wording import listing

_NAMED = 5


@dataclass(frozen=True)
class Labelling:
    names: Sequence[Hashable]
    label: Ints  # each unit's place in `names`, or -1 if it has no part
    violations: list[Violation] = field(default_factory=list)
    rows: Sequence[int] | None = None  # beside `names`: the place among the given parts, or -1


def labelling_of(graph: Graph, assignment: Any) -> Labelling:
    if isinstance(assignment, Assignment):
        if assignment.graph is graph:
            return Labelling(assignment.names, assignment.numbers.astype(np.int64) - 1)
        assignment = assignment.named()
    if isinstance(assignment, GivenPlan) and assignment.units.graph is graph:
        return _from_arrays(graph, assignment)
    if not hasattr(assignment, "items"):
        if not isinstance(assignment, list | tuple | np.ndarray) or len(assignment) != len(graph):
            raise InputError("A plan maps each id to its part, or lists one part for each vertex.")
        assignment = dict(zip(graph.ids, assignment, strict=True))
    places: dict[Hashable, int] = {}
    label = [-1] * len(graph)
    unknown = []
    for unit, part in assignment.items():
        vertex = graph.position.get(unit)
        if vertex is None:
            unknown.append(unit)
        elif type(part) is int or not is_missing(part):
            try:
                label[vertex] = places.setdefault(part, len(places))
            except TypeError:
                raise InputError(
                    f"The plan gives {graph.name_of(vertex)} the part {part!r}. "
                    "Give text or a number."
                ) from None
    return labelling_of_places(graph, list(places), np.array(label, np.int64), unknown)


def _from_arrays(graph: Graph, plan: GivenPlan) -> Labelling:
    """A part that only unknown ids have is none. The others go by their first entry."""
    vertices, (names, places) = plan.units.vertices, plan.labels
    counts = (vertices >= 0) & (places >= 0)
    vertices, places = vertices[counts], places[counts]
    first = np.full(len(names), len(places))
    np.minimum.at(first, places, np.arange(len(places)))
    order = np.argsort(first)
    label = np.full(len(graph), -1, np.int64)
    label[vertices] = np.argsort(order)[places]
    used = order[first[order] < len(places)].tolist()
    return labelling_of_places(graph, [names[at] for at in used], label, plan.units.unknown)


def labelling_of_places(
    graph: Graph, names: Sequence[Hashable], label: Ints, unknown: Sequence[Hashable] = ()
) -> Labelling:
    violations = []
    if unknown:
        message = f"The plan names {listing(unknown)}, which {graph.source} does not have."
        violations.append(Violation("unknown-id", None, message))
    if len(left_out := np.flatnonzero(label < 0)):
        message = f"No part holds {some_units(graph, left_out)}."
        violations.append(Violation("unassigned", None, message))
    return Labelling(names, label, violations)


def some_units(graph: Graph, vertices: Ints) -> str:
    """Names the first few, and counts the rest."""
    return listing(list(map(graph.name_of, vertices[:_NAMED].tolist())), _NAMED, of=len(vertices))


def given_names(request: Request) -> list[Hashable]:
    """Of the parts that have rules of their own: the start's, or their own, or their numbers."""
    own, start = request.own, request.start
    assert own is not None
    names = own.names if start is None else start.names[: len(own)]
    return [k + 1 if name is None else name for k, name in enumerate(names)]


def with_rows(request: Request, plan: Labelling) -> Labelling:
    """Parts are found by name, or else by number."""
    if (own := request.own) is None:
        return plan
    given, keys = given_names(request), list(map(name_key, plan.names))
    row_of = {name_key(name): k for k, name in enumerate(given)}
    if not set(keys) <= set(row_of) and set(keys) <= set(range(1, len(own) + 1)):
        row_of = {k + 1: k for k in range(len(own))}
    rows = [row_of.get(key, -1) for key in keys]
    names = [name if row < 0 else given[row] for name, row in zip(plan.names, rows, strict=True)]
    violations = [
        Violation(
            "unknown-part", name, f"The plan has a part {name}; the parts are {listing(given)}."
        )
        for name, row in zip(names, rows, strict=True)
        if row < 0
    ]
    violations += [
        Violation("empty-part", given[row], f"Part {given[row]} has no units.")
        for row in sorted(set(range(len(own))) - set(rows))
    ]
    return Labelling(names, plan.label, plan.violations + violations, rows)


def in_order(request: Request, plan: Labelling) -> Labelling:
    """As `with_rows`, with the parts in the order of the given ones, and then of their names."""
    plan = with_rows(request, plan)
    rows = plan.rows or [-1] * len(plan.names)
    order = sorted(
        range(len(rows)), key=lambda at: (rows[at] < 0, rows[at], natural_order(plan.names[at]))
    )
    return replace(
        plan,
        names=[plan.names[at] for at in order],
        label=np.append(np.argsort(order), -1)[plan.label],
        rows=plan.rows and [rows[at] for at in order],
    )
