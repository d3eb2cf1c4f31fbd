"""Count the valid plans exactly."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.problem import add_optional_parts, add_problem, bounds_of, column_rules
from evenpart.cli.progress import live_progress
from evenpart.cli.rules import refuse_rules

if TYPE_CHECKING:
    from evenpart.solver.plan_space import PlanSpace


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --bound COLUMN=BOUND [--parts P] [options]"
    shared.add_file(parser)
    add_problem(parser)
    add_optional_parts(parser)
    refuse_rules(parser)
    shared.add_json(parser)
    shared.add_limits(parser)


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.budget import Budget
    from evenpart.model.request import make_request
    from evenpart.solver.plan_space import PlanSpace

    bounds, graph = bounds_of(options), shared.read_graph(options)
    request = make_request(graph, bounds, options.parts, **column_rules(options))
    with live_progress("Counting"):
        plans = PlanSpace(request, Budget(options.time_limit, options.memory_limit), "breakdown")
    with _any_number_of_digits():
        if options.json:
            terminal.show_json({"plans": plans.total, "by_parts": plans.counts})
        else:
            terminal.show(_table(plans))
    return ExitCode.SUCCESS if plans.total else ExitCode.NO_VALID_PLAN


def _table(plans: PlanSpace) -> str:
    if not plans.total:
        return "0 plans. `evenpart solve` says why."
    rows = [("parts", "plans"), *((str(parts), f"{n:,}") for parts, n in plans.counts.items())]
    if len(plans.counts) > 1:
        rows.append(("all", f"{plans.total:,}"))
    left, right = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(f"{parts:>{left}}  {count:>{right}}" for parts, count in rows)


@contextmanager
def _any_number_of_digits() -> Iterator[None]:
    usual = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(usual)
