"""Judge anyone's plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from evenpart.api.arguments import AnyGraph, AnyPlan, FilePath
from evenpart.checker.labels import labelling_of
from evenpart.checker.plans import check_plan
from evenpart.checker.verdict import Verdict
from evenpart.model.assignment import GivenPlan
from evenpart.model.bounds import BoundSpecs
from evenpart.model.parts import Part
from evenpart.model.request import Columns, make_request
from evenpart.model.start import Start
from evenpart.readers import as_graph, as_start
from evenpart.readers.plans import plan_in_column_or_file
from evenpart.text.spelling import names_in


def check(
    graph: AnyGraph,
    bounds: BoundSpecs,
    assignment: AnyPlan | FilePath,
    *,
    parts: int | Sequence[Part] | None = None,
    start: AnyPlan | FilePath | None = None,
    scores: str | Sequence[str] | None = None,
    keep_together: Columns = None,
    within: Columns = None,
    keep_apart: Columns = None,
) -> Verdict:
    """Judge anyone's plan from scratch, and measure it.

    Args:
        graph: As in `solve`.
        bounds: As in `solve`. Without `parts`, a percentage refers to the plan's own number.
        assignment: A mapping from id to part, a list with one part for each unit, the name of a
            column, or a plan file.
        parts: The number of parts that the plan must have, or the `Part`s whose rules it must
            meet. The plan's parts are found among those by name, or else by number.
        start: The earlier plan that the score `"change"` compares with, as in `solve`.
        scores: Objectives to measure, spelt as in `solve`.
        keep_together: As in `solve`.
        within: As in `solve`.
        keep_apart: As in `solve`.

    Returns:
        A verdict, which is truthy when the plan is valid. It has `parts`, `violations`, `notes`
        and `scores`.
    """
    graph = as_graph(graph)
    if isinstance(assignment, str | PathLike):
        assignment = plan_in_column_or_file(assignment, graph)
    plan = labelling_of(graph, assignment)
    parts = max(1, len(plan.names)) if parts is None else parts
    request = make_request(
        graph,
        bounds,
        parts,
        as_start(start, graph),
        keep_together=keep_together,
        within=within,
        keep_apart=keep_apart,
    )
    verdict = check_plan(request, plan, names_in(scores, "scores"))
    given = [each for each in (assignment, request.start) if isinstance(each, GivenPlan | Start)]
    read = [note for each in given for note in each.notes]
    fresh = [note for note in dict.fromkeys(read) if note not in graph.notes]
    return replace(verdict, notes=(*fresh, *verdict.notes))
