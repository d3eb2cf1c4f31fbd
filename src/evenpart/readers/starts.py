"""Whatever the public calls accept as today's plan."""

import os
from typing import Any

from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.model.assignment import GivenPlan
from evenpart.model.start import Start, start_from
from evenpart.readers.plan_entries import Use
from evenpart.readers.plans import plan_in_column, read_plan
from evenpart.text.wording import find_column


def as_start(start: Any, graph: Graph) -> Start | None:
    if start is None:
        return None
    if isinstance(start, str | os.PathLike):
        start = plan_in_column_or_file(start, graph, use=Use.START)
    return start_from(graph, start, start.notes if isinstance(start, GivenPlan) else ())


def plan_in_column_or_file(
    source: str | os.PathLike[str], graph: Graph, **options: Any
) -> GivenPlan:
    """A column wins over a file of the same name. The options are those of `read_plan`."""
    if isinstance(source, str):
        try:
            column = find_column(source, graph.columns, graph.source)
        except InputError as fault:
            if not os.path.exists(os.path.expanduser(source)):
                raise InputError(f"{source!r} is neither a file nor a column. {fault}") from None
        else:
            return plan_in_column(graph, column, unassigned=options.get("unassigned"))
    return read_plan(source, graph, **options)
