"""A comparison as one HTML file that works offline."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from evenpart.data.ratios import percent
from evenpart.ensembles.sampling import DISTRIBUTIONS
from evenpart.report import summary
from evenpart.report.comparison.charts import box_plot, histogram
from evenpart.report.comparison.rows import rank_rows, score_rows, shares_of, word_for_plans
from evenpart.report.page import render_page
from evenpart.report.scene import scene_of
from evenpart.text.wording import counted, number

if TYPE_CHECKING:
    from evenpart.ensembles.comparison import Placing


def comparison_page(placing: Placing, command: str | None = None) -> str:
    """`command` is the command line that gave the comparison."""
    shown, diagnostics = placing.shown, placing.diagnostics
    plan = shown.assignment
    assert plan is not None
    return render_page(
        "comparison.html",
        shown,
        scene_of(shown),
        placing=placing,
        diagnostics=diagnostics,
        distribution=DISTRIBUTIONS.get(diagnostics.distribution),
        drawn=word_for_plans(placing),
        headline=f"A plan of {counted(len(plan.names), 'part')} beside "
        f"{counted(diagnostics.size, 'plan')} "
        f"{'from a file' if diagnostics.saved else 'drawn at random'}",
        rules=list(_rules(placing)),
        scores=[(row, histogram(row.standing)) for row in score_rows(placing)],
        shares=[
            (name, box_plot(rank_rows(share), float(level)), share.parts, percent(level))
            for name, level, share in shares_of(placing)
        ],
        numbers={name: place for place, name in enumerate(plan.names, 1)},
        notes=(*placing.verdict.notes, *shown.graph.notes),
        command=command,
    )


def _rules(placing: Placing) -> Iterator[str]:
    shown, weight = placing.shown, ""
    parts = counted(shown.parts or 0, "connected part")
    yield f"There are {counted(len(shown.graph), 'unit')} in {parts}."
    for name, allowed, *_ in summary.bound_rows(shown)[1:]:
        weight = name or weight
        yield f"A part's {weight}: {allowed}."
    if shown.own is not None and (held := int((shown.own.held >= 0).sum())):
        yield f"Held in given parts: {counted(held, 'unit')}."
    yield from placing.rules
    for name, cap in placing.caps.items():
        side = "least" if name.startswith("-") else "most"
        yield f"The score {name.removeprefix('-')} is at {side} {number(cap)}."
