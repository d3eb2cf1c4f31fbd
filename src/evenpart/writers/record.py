"""A result or a verdict as the JSON object that `--json` prints and `-o plan.json` writes."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from evenpart.model.curve import Curve, Point, findings_of
from evenpart.writers.names import plain_name

if TYPE_CHECKING:
    from evenpart.checker.verdict import Verdict
    from evenpart.model.answer import Answer


def record_of(result: Answer | Curve) -> dict[str, Any]:
    if isinstance(result, Curve):
        return _curve_record(result)
    plan = result.assignment
    return {
        "status": result.status,
        "parts": result.parts,
        "objective": result.objective,
        "bound": result.bound,
        "reason": result.reason,
        "method": result.method,
        "cut": result.cut,
        "spread": result.spread,
        "totals": result.totals,
        "at_fault": list(map(str, result.at_fault)),
        "assignment": None
        if plan is None
        else dict(zip(map(str, plan), plan.numbers.tolist(), strict=True)),
        "names": None if plan is None else dict(enumerate(map(plain_name, plan.names), 1)),
        "scores": None if plan is None else result.scores,
        "notes": result.notes,
    }


def _curve_record(curve: Curve) -> dict[str, Any]:
    axes, whole, complete, limit, today = findings_of(curve)

    def named(point: Point) -> dict[str, int | float]:
        return {axis.name: value for axis, value in zip(axes, point, strict=True)}

    return {
        "status": whole.status,
        "reason": whole.reason,
        "complete": complete,
        "limit": list(map(named, limit)),
        "start": today and {"scores": named(today.point), "valid": today.valid},
        "at_fault": list(map(str, whole.at_fault)),
        "notes": whole.notes,
        "plans": list(map(record_of, curve)),
    }


def verdict_record(
    verdict: Verdict, totals: Mapping[Hashable, Any], shares: Mapping[Hashable, Any]
) -> dict[str, Any]:
    return {
        "valid": bool(verdict),
        "parts": verdict.parts,
        "violations": [
            {"kind": each.kind, "part": plain_name(each.part), "message": each.message}
            for each in verdict
        ],
        "scores": verdict.scores,
        "notes": verdict.notes,
        "totals": {plain_name(name): each for name, each in totals.items()},
        "shares": {plain_name(name): each for name, each in shares.items()},
    }
