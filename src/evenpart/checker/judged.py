"""Anyone's plan as an answer, so that the report can show it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from evenpart.arrays import Ints, components_of
from evenpart.checker.labels import Labelling
from evenpart.checker.scores import score
from evenpart.checker.verdict import Verdict, Violation
from evenpart.model.answer import Answer
from evenpart.model.assignment import Assignment
from evenpart.model.bounds import Bound
from evenpart.model.parts import PartRules
from evenpart.model.request import Request
from evenpart.model.status import Status
from evenpart.text.wording import counted


@dataclass(frozen=True, eq=False)
class Judged(Answer):
    """Units without a part have the number after the last part's. `at_fault` are cut off."""

    violations: tuple[Violation, ...] = ()
    shares: Sequence[str] = ()  # the ratios that were asked for
    is_partial: bool = False


def judged(request: Request, plan: Labelling, verdict: Verdict, shares: Sequence[str]) -> Judged:
    """`plan` is as `in_order` gives it."""
    graph, parts, rows = request.graph, len(plan.names), list(plan.rows or ())
    labels = np.where(plan.label < 0, parts, plan.label).astype(np.int32)
    count = counted(len(verdict.violations), "violation")
    return Judged(
        Status.UNKNOWN,
        str(verdict) if verdict else f"The plan is invalid: {count}.",
        "",
        graph,
        request.bounds,
        Assignment(graph, labels, plan.names) if parts else None,
        cut=score(request, plan, "cut"),
        spread=score(request, plan, "spread"),
        at_fault=() if verdict else tuple(graph.ids[at] for at in cut_off(request, plan.label)),
        notes=verdict.notes,
        own=_rules_by_part(request, rows) if rows else None,
        ratios=tuple(
            replace(bound, part=None if bound.part is None else rows.index(bound.part))
            for bound in request.ratios
            if bound.part in (None, *rows)
        ),
        violations=verdict.violations,
        shares=shares,
        is_partial=bool((plan.label < 0).any()),
    )


def cut_off(request: Request, label: Ints) -> list[int]:
    """The units outside the largest piece of their part."""
    edges = request.graph.edges
    piece = components_of(len(label), edges[label[edges[:, 0]] == label[edges[:, 1]]])[1]
    order = np.argsort(-np.bincount(piece)[piece], kind="stable")
    largest = piece[order[np.unique(label[order], return_index=True)[1]]]
    return np.flatnonzero((label >= 0) & ~np.isin(piece, largest)).tolist()


def _rules_by_part(request: Request, rows: list[int]) -> PartRules:
    """A part that is none of the given ones has the envelope of their bounds."""
    own = request.own
    assert own is not None
    limits: tuple[tuple[Bound, ...], ...] = (*own.limits, request.bounds)
    place = np.full(len(own) + 1, -1, np.int32)
    place[rows] = np.arange(len(rows))
    place[-1] = -1
    return replace(
        own,
        names=tuple((*own.names, None)[row] for row in rows),
        shares=tuple(own.shares[row] if row >= 0 else Fraction(1) for row in rows),
        limits=tuple(limits[row] for row in rows),
        held=place[own.held],
        centres=np.append(own.centres, -1)[rows],
    )
