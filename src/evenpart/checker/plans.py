"""Judge plans from scratch."""

import math
import operator
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.checker.cautions import cautions
from evenpart.checker.labels import Labelling, given_names, some_units, with_rows
from evenpart.checker.rules import broken_rules
from evenpart.checker.scores import score
from evenpart.checker.shares import broken_ratios
from evenpart.checker.verdict import Verdict, Violation
from evenpart.data.graph import Graph
from evenpart.data.map_notes import notes_on_map
from evenpart.model.assignment import Assignment
from evenpart.model.bounds import Bound
from evenpart.model.names import match_by_overlap, name_key
from evenpart.model.request import Request
from evenpart.text.wording import counted, number


def check_plan(request: Request, plan: Labelling, scores: Sequence[str] = ()) -> Verdict:
    plan = with_rows(request, plan)
    violations = violations_of(request, plan)
    notes = notes_on_map(request.graph, plan.names, plan.label) + cautions(request, scores)
    if scores and (renamed := _named_after_start(request, plan)) is not None:
        notes += ("The plan and the start share no name, so their parts were matched by overlap.",)
        plan = renamed
    measured = {name: score(request, plan, name) for name in scores}
    return Verdict(len(plan.names), tuple(violations), notes, measured)


def violations_of(request: Request, plan: Labelling) -> list[Violation]:
    """`plan` is as `with_rows` gives it."""
    names, label = plan.names, plan.label
    violations = plan.violations + _disconnected(request.graph, names, label)
    if request.own is None and request.parts not in (None, max(1, len(names))):
        message = f"The plan has {counted(len(names), 'part')}, not {request.parts:,}."
        violations.append(Violation("part-count", None, message))
    for j, common in enumerate(request.bounds):
        own = [request.limits_of(row)[j] if row >= 0 else common for row in plan.rows or ()]
        violations += _out_of_bounds(own or [common], names, label)
    violations += broken_ratios(request, names, label, plan.rows)
    return violations + broken_rules(request, names, label) + _not_held(request, plan)


def all_valid(request: Request, plans: list[Assignment]) -> bool:
    """Judge many plans at once, as one plan of as many copies of the graph."""
    graph, own = request.graph, request.own
    numbers, n = np.stack([plan.numbers for plan in plans]).astype(np.int64), len(graph)
    parts = numbers.max(axis=1)
    label = (numbers + (np.cumsum(parts) - parts - 1)[:, None]).ravel()
    edges = (graph.edges + n * np.arange(len(plans))[:, None, None]).reshape(-1, 2)
    names = range(parts.sum())
    if _pieces(edges, label)[0] != len(names) or (request.parts and (parts != request.parts).any()):
        return False
    if own is not None and (numbers[:, own.held >= 0] != own.held[own.held >= 0] + 1).any():
        return False
    for j, common in enumerate(request.bounds):
        bounds = [common] if own is None else [limits[j] for limits in own.limits]
        if _out_of_bounds(bounds, names, label, len(plans)):
            return False
    if request.ratios and any(
        broken_ratios(request, range(count), row, range(count))
        for count, row in zip(parts.tolist(), numbers - 1, strict=True)
    ):
        return False
    return not request.rules or not any(broken_rules(request, names, row) for row in numbers - 1)


def _pieces(edges: Indices | Ints, label: Ints) -> tuple[int, Ints]:
    """The connected pieces that remain when the edges between parts are cut.

    In each round every tree hangs its root under the least root beside it. A tree joins another
    within two rounds, so there are O(log n) of them.
    """
    low, high = edges.T.astype(np.intp, order="C")
    joins, root = np.flatnonzero(label.take(low) == label.take(high)), np.arange(len(label))
    while len(joins):
        low, high = low.take(joins), high.take(joins)
        np.minimum.at(root, high, low)
        while ((above := root.take(root)) != root).any():
            root = above
        one, other = root.take(low), root.take(high)
        low, high = np.minimum(one, other), np.maximum(one, other)
        joins = np.flatnonzero(one != other)
    number = np.cumsum(root == np.arange(len(label)))
    return int(number[-1]), number[root] - 1


def _disconnected(graph: Graph, names: Sequence[Hashable], label: Ints) -> list[Violation]:
    count, piece = _pieces(graph.edges, label)
    if count == len(names) and label.min() >= 0:
        return []
    member = np.empty(count, np.int64)
    member[piece] = np.arange(len(graph))
    pieces: dict[int, list[int]] = {}
    for vertex in member[np.argsort(-np.bincount(piece), kind="stable")].tolist():
        pieces.setdefault(int(label[vertex]), []).append(vertex)
    return [
        Violation(
            "disconnected",
            names[at],
            f"Part {names[at]} is not connected: it has {len(members)} pieces, and "
            f"{some_units(graph, np.array(members[1:]))} cannot reach "
            f"{graph.name_of(members[0])}.",
        )
        for at, members in sorted(pieces.items())
        if at >= 0 and len(members) > 1
    ]


def _out_of_bounds(
    bounds: Sequence[Bound], names: Sequence[Hashable], label: Ints, copies: int = 1
) -> list[Violation]:
    """The bounds, all on one weight, go to the parts in turn, and repeat."""
    weight, violations = bounds[0].weight, dict[int, Violation]()
    totals = np.zeros(len(names) + 1, np.int64)  # the last collects vertices without a part
    np.add.at(totals, label, np.tile(weight.values, copies))
    for first, bound in enumerate(bounds):
        parts = np.arange(first, len(names), len(bounds))
        for kind, side, end, is_beyond in (
            ("below", "lower", bound.low, operator.lt),
            ("above", "upper", bound.high, operator.gt),
        ):
            if end is None:
                continue
            whole_end = math.ceil(end / weight.unit) if kind == "below" else end // weight.unit
            for at in parts[is_beyond(totals[parts], whole_end)].tolist():
                total = f"{weight.name} {number(int(totals[at]) * weight.unit)}"
                message = f"Part {names[at]} has {total}, {kind} the {side} bound {number(end)}."
                violations.setdefault(at, Violation(kind, names[at], message))
    return [violations[at] for at in sorted(violations)]


def _not_held(request: Request, plan: Labelling) -> list[Violation]:
    if request.own is None or plan.rows is None:
        return []
    held, violations = request.own.held, []
    astray = (held >= 0) & (np.array([*plan.rows, -1])[plan.label] != held)
    for row in np.unique(held[astray]).tolist():
        name = given_names(request)[row]
        shown = some_units(request.graph, np.flatnonzero(astray & (held == row)))
        violations.append(
            Violation("not-held", name, f"Part {name} must hold {shown}, and does not.")
        )
    return violations


def _named_after_start(request: Request, plan: Labelling) -> Labelling | None:
    """The plan under the start's names, if it has none of them itself."""
    start = request.start
    if start is None or set(map(name_key, start.names)) & set(map(name_key, plan.names)):
        return None
    placed, weight = plan.label >= 0, request.bounds[0].weight.values
    match = match_by_overlap(
        plan.label[placed].astype(np.int32),
        len(plan.names),
        start.label[placed],
        len(start.names),
        weight[placed],
    )
    names = [
        name if at < 0 else start.names[at] for name, at in zip(plan.names, match, strict=True)
    ]
    return replace(plan, names=names)
