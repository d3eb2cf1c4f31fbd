"""Judge anyone's plan."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

from evenpart.api.arguments import AnyGraph, AnyPlan, FilePath, column_rules
from evenpart.checker.judged import Judged
from evenpart.checker.labels import Labelling, in_order, labelling_of
from evenpart.checker.plans import check_plan
from evenpart.checker.tally import shares_by_part, totals_by_part, watched
from evenpart.checker.verdict import Verdict
from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.model.assignment import GivenPlan
from evenpart.model.bounds import BoundSpecs
from evenpart.model.parts import Part
from evenpart.model.request import Columns, Request, make_request
from evenpart.readers import as_graph, as_start
from evenpart.readers.plans import plan_in_column_or_file
from evenpart.text.spelling import names_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Scorecard(Verdict):
    """Every violation of a plan, and its figures. Truthy when there is no violation.

    Attributes:
        parts: The plan's number of parts.
        violations: Each has a `kind`, a `part` and a `message`.
        notes: What breaks no rule, but should be known.
        scores: The value of each score that was asked for.
        totals: `totals[name][weight]`, by the name of the part, in your units.
        shares: `shares[name][ratio]`, for each ratio that is bounded, scored or asked for. It is
            None where it divides by 0.
    """

    # These are no fields, so that a verdict is still plain data to `dataclasses.asdict`.
    _request: Request
    _plan: Labelling
    _asked: Sequence[str]

    @cached_property
    def totals(self) -> dict[Hashable, dict[str, int | float]]:
        return totals_by_part(self._request, in_order(self._request, self._plan))

    @cached_property
    def shares(self) -> dict[Hashable, dict[str, float | None]]:
        ratios = watched(self._request.graph, self._request.ratios, self.scores, self._asked)
        return shares_by_part(in_order(self._request, self._plan), ratios)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the parts on `ax` or a new figure, and return the axes."""
        from evenpart.report.plot import plot_answer

        return plot_answer(self._shown, ax)

    def to_html(self) -> str:
        """The page that `--report` writes. It needs no other file and no network."""
        from evenpart.report.page import report_page

        return report_page(self._shown)

    def _repr_html_(self) -> str:
        from evenpart.report.page import notebook_table

        return notebook_table(self._shown)

    @cached_property
    def _shown(self) -> Judged:
        from evenpart.report.scorecard import explained

        return explained(self._request, in_order(self._request, self._plan), self, self._asked)


def check(
    graph: AnyGraph,
    bounds: BoundSpecs,
    assignment: AnyPlan | FilePath,
    *,
    parts: int | Sequence[Part] | None = None,
    start: AnyPlan | FilePath | None = None,
    scores: str | Sequence[str] | None = None,
    shares: str | Sequence[str] | None = None,
    keep_together: Columns = None,
    within: Columns = None,
    keep_apart: Columns = None,
) -> Scorecard:
    """Judge anyone's plan from scratch, and measure it.

    Args:
        graph: As in `solve`.
        bounds: As in `solve`. Without `parts`, a percentage refers to the plan's own number.
        assignment: A mapping from id to part, a list with one part for each unit, the name of a
            column, or a plan file.
        parts: The number of parts that the plan must have, or the `Part`s whose rules it must
            meet. The plan's parts are found among those by name, or else by number.
        start: The earlier plan that the score `"change"` compares with, as in `solve`.
        scores: Objectives to measure, spelt as in `solve`; or `"efficiency_gap:A/B"`,
            `"mean_median:A/B"`, `"reock"` or `"hull"`, which are only measured.
        shares: Ratios to give for each part, such as `"dem/dem+rep"`. The page holds them against
            one half, or against a level as in `"bvap/vap@55%"`.
        keep_together: As in `solve`.
        within: As in `solve`.
        keep_apart: As in `solve`.

    Returns:
        A verdict, which is truthy when the plan is valid. It has `parts`, `violations`, `notes`,
        `scores`, `totals` and `shares`, and `plot()` and `to_html()`.
    """
    graph, rules = as_graph(graph), column_rules(keep_together, within, keep_apart)
    request, plan, notes = with_plan(graph, bounds, assignment, parts, start, **rules)
    verdict, asked = check_plan(request, plan, names_in(scores, "scores")), share_names(shares)
    watched(graph, (), (), asked)  # a ratio that cannot be read is refused now
    card = Scorecard(verdict.parts, verdict.violations, (*notes, *verdict.notes), verdict.scores)
    card._request, card._plan, card._asked = request, plan, asked
    return card


def with_plan(
    graph: Graph,
    bounds: BoundSpecs,
    plan: AnyPlan | FilePath,
    parts: int | Sequence[Part] | None,
    start: AnyPlan | FilePath | None,
    **rules: Any,
) -> tuple[Request, Labelling, list[str]]:
    """The request that a plan is to meet, the plan, and what was assumed in reading."""
    if isinstance(plan, str | PathLike):
        plan = plan_in_column_or_file(plan, graph)
    labelling, earlier = labelling_of(graph, plan), as_start(start, graph)
    parts = max(1, len(labelling.names)) if parts is None else parts
    request = make_request(graph, bounds, parts, earlier, **rules)
    notes = plan.notes if isinstance(plan, GivenPlan) else ()
    notes += request.start.notes if request.start else ()
    return request, labelling, [note for note in dict.fromkeys(notes) if note not in graph.notes]


def share_names(shares: str | Sequence[str] | None) -> list[str]:
    try:
        return names_in(shares, "shares")
    except InputError:
        raise InputError("shares must be text such as 'dem/votes', or a list of such.") from None
