"""Check a plan: list every way in which it is invalid, and its parts' figures."""

import argparse
import os
from pathlib import Path

import evenpart
from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.ensembles import add_figures
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.problem import add_problem, bounds_of, column_rules
from evenpart.cli.rules import add_rules, given_plan, rules_of
from evenpart.cli.solve import write


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE PLAN --bound COLUMN=BOUND [options]"
    shared.add_file(parser)
    parser.add_argument(
        "plan", metavar="PLAN", help="a file as `solve -o` writes, or a column of FILE"
    )
    add_problem(parser)
    add_figures(parser)
    add_rules(parser, caps=False)
    shared.add_drawings(parser)
    shared.add_json(parser)


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.report.plain_text import verdict_text
    from evenpart.writers.files import check_paths
    from evenpart.writers.record import verdict_record

    bounds, path = bounds_of(options), Path(os.path.expanduser(options.plan))
    targets = shared.drawings_of(options)
    check_paths([target.path for target in targets], [*shared.input_paths(options), path])
    graph = shared.read_graph(options)
    is_file = os.path.exists(path) or (path.suffix and options.plan not in graph.columns)
    plan = given_plan(Path(options.plan) if is_file else options.plan, options, graph)
    parts, start, _ = rules_of(options, graph, plan)
    assert not isinstance(parts, str)
    asked = {"scores": options.score, "shares": options.share} | column_rules(options)
    card = evenpart.check(graph, bounds, plan, parts=parts, start=start, **asked)
    told = (*plan.notes, *(start.notes if start else ()))
    terminal.tell_notes(note for note in card.notes if note not in told)
    if options.json:
        terminal.show_json(verdict_record(card, card.totals, card.shares))
    else:
        terminal.show(verdict_text(card._shown))
    written = [write(target, card._shown) for target in targets]
    if not all(written):
        return ExitCode.BAD_INPUT
    return ExitCode.SUCCESS if card else ExitCode.NO_VALID_PLAN
