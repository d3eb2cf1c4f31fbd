"""All numbers of parts, and all plans."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping

from evenpart.api.arguments import AnyGraph, column_rules
from evenpart.budget import Budget
from evenpart.kernels.ahead import AHEAD
from evenpart.model.bounds import BoundSpecs
from evenpart.model.request import Columns, make_request
from evenpart.readers import as_graph
from evenpart.solver.feasible import feasible_counts_of
from evenpart.solver.goal import make_goal
from evenpart.solver.options import Options
from evenpart.solver.plan_space import PlanSpace


@AHEAD.compiling()
def feasible_counts(
    graph: AnyGraph,
    bounds: BoundSpecs,
    *,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    keep_together: Columns = None,
    within: Columns = None,
    keep_apart: Columns = None,
) -> list[int]:
    """The sorted list of every number of parts that has a plan. It may have holes.

    The arguments are those of `solve`, but the default time limit is a minute.

    Raises:
        LimitReached: Time or memory ran out first.
    """
    graph, budget = as_graph(graph), Budget(time_limit, memory_limit)
    request = make_request(graph, bounds, None, **column_rules(keep_together, within, keep_apart))
    return feasible_counts_of(make_goal(request), Options(), budget)


@AHEAD.compiling()
def count_plans(
    graph: AnyGraph,
    bounds: BoundSpecs,
    parts: int | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    keep_together: Columns = None,
    within: Columns = None,
    keep_apart: Columns = None,
) -> int:
    """The exact number of plans with `parts` parts, or with any number. The graph must be narrow.

    A plan is a set of sets of units. The arguments are those of `solve`, but the default time
    limit is a minute.

    Raises:
        LimitReached: Time or memory ran out first.
    """
    rules = column_rules(keep_together, within, keep_apart)
    request = make_request(as_graph(graph), bounds, parts, **rules)
    return PlanSpace(request, Budget(time_limit, memory_limit), "total").total


@AHEAD.compiling()
def all_plans(
    graph: AnyGraph,
    bounds: BoundSpecs,
    parts: int | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    keep_together: Columns = None,
    within: Columns = None,
    keep_apart: Columns = None,
) -> Iterator[Mapping[Hashable, int]]:
    """Each plan once, lazily, as a mapping from id to part.

    The plans are counted first, so the arguments and limits are those of `count_plans`.
    """
    rules = column_rules(keep_together, within, keep_apart)
    request = make_request(as_graph(graph), bounds, parts, **rules)
    return PlanSpace(request, Budget(time_limit, memory_limit), "plans").listing()
