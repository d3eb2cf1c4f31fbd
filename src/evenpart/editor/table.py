"""A plan as the page's table shows it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evenpart.arrays import Indices, sum_by
from evenpart.checker.judged import cut_off
from evenpart.data.ratios import is_ratio, ratio_of
from evenpart.editor.question import Question
from evenpart.report.amounts import brief
from evenpart.report.colours import part_colours
from evenpart.report.gauge import gauge_of

_FEW_CLASHES = 3


def totals(question: Question, plan: Indices) -> list[dict[str, Any]]:
    """For each weight. A part's place is 0 at its lower bound, and 1 at its upper."""
    count, columns = len(question.parts), []
    for limits in zip(*map(question.request.limits_of, range(count)), strict=True):
        sums = sum_by(plan + 1, limits[0].weight.values, count + 1)[1:]
        gauge = gauge_of(limits, sums)
        low, high = np.array([(each.fixed_low, each.fixed_high) for each in limits]).T
        gaps = sums - np.clip(sums, low, high)
        columns.append(
            {
                "name": gauge.name,
                "allowed": gauge.allowed,
                "texts": [gauge.total(part) for part in range(count)],
                "gaps": [gauge.scale.total(gap) if gap else "" for gap in np.abs(gaps).tolist()],
                "places": (gauge.places + gaps / np.maximum(1, high - low)).tolist(),
            }
        )
    return columns


def verdict(question: Question, plan: Indices, shaded: str) -> dict[str, Any]:
    """The ratio that shades the map gets a column too."""
    graph, found = question.graph, question.judge(plan)
    ratios = [*question.ratios, *([ratio_of(graph, shaded)] if is_ratio(graph, shaded) else [])]
    shares = {each.name: each.by_part(plan, len(question.parts)) for each in ratios}
    scores = [(name, brief(value)) for name, value in found.scores.items()]
    return {
        "valid": bool(found),
        "faults": [
            {"kind": each.kind, "part": question.place_of(each.part), "message": each.message}
            for each in found
        ],
        "columns": [
            {"name": name, "texts": ["" if np.isnan(x) else f"{x:.1%}" for x in values]}
            for name, values in shares.items()
        ],
        "scores": scores,
        "meanings": question.meanings(plan),
        "notes": [*question.goal.notes, *found.notes, *graph.notes],
    }


def units_of(question: Question, plan: Indices, kind: str, part: int) -> list[int]:
    """Where a violation is on the map."""
    if kind == "disconnected":
        strays = cut_off(question.request, plan.astype(np.int64))
        return [unit for unit in strays if plan[unit] == part]
    return np.flatnonzero(plan == part).tolist()


def colours_for(edges: Indices, plan: Indices, count: int, old: Sequence[str]) -> list[str]:
    """A part keeps its colour until it meets another that has the same."""
    borders = edges[plan.take(edges[:, 0]) != plan.take(edges[:, 1])]
    borders = borders[(plan[borders] >= 0).all(axis=1)]
    if len(old) == count:
        pairs, colours = np.sort(plan[borders], axis=1), np.array(old)
        clashing = np.unique(pairs[colours[pairs[:, 0]] == colours[pairs[:, 1]], 1])
        if len(clashing) <= _FEW_CLASHES:
            for part in clashing.tolist():
                taken = set(colours[pairs[(pairs == part).any(axis=1)]].ravel())
                colours[part] = next((each for each in old if each not in taken), old[part])
            return colours.tolist()
    return part_colours(borders, np.append(plan + 1, count).astype(np.int32))
