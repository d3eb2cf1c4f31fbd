"""List every number of parts that has a plan."""

import argparse

import evenpart
from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.problem import add_problem, bounds_of, column_rules
from evenpart.cli.progress import live_progress
from evenpart.cli.rules import refuse_rules


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --bound COLUMN=BOUND [options]"
    shared.add_file(parser)
    add_problem(parser)
    refuse_rules(parser, "--parts")
    shared.add_json(parser)
    shared.add_limits(parser)


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.text.wording import in_runs

    bounds = bounds_of(options)
    graph = shared.read_graph(options)
    with live_progress("Trying each number of parts"):
        counts = evenpart.feasible_counts(
            graph,
            bounds,
            time_limit=options.time_limit,
            memory_limit=options.memory_limit,
            **column_rules(options),
        )
    if options.json:
        terminal.show_json({"counts": counts})
    elif counts:
        terminal.show(f"Numbers of parts that have a plan: {', '.join(in_runs(counts))}")
    else:
        terminal.show("No number of parts has a plan. `evenpart solve --parts min` says why.")
    return ExitCode.SUCCESS if counts else ExitCode.NO_VALID_PLAN
