"""Check a plan, and list every way in which it is invalid."""

import argparse
import os
from pathlib import Path

import evenpart
from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.problem import add_problem, bounds_of, column_rules
from evenpart.cli.rules import add_rules, given_plan, rules_of


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE PLAN --bound COLUMN=BOUND [options]"
    shared.add_file(parser)
    parser.add_argument(
        "plan", metavar="PLAN", help="a file as `solve -o` writes, or a column of FILE"
    )
    problem = add_problem(parser)
    add_rules(problem, caps=False)
    problem.add_argument(
        "--score",
        action="append",
        metavar="NAME",
        help="measure the plan by an objective of `solve --minimize`; may be repeated",
    )
    shared.add_json(parser)
    shared.add_reading(parser)


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.report.amounts import brief
    from evenpart.text.wording import counted
    from evenpart.writers.names import plain_name

    bounds = bounds_of(options)
    graph = shared.read_graph(options)
    path = Path(os.path.expanduser(options.plan))
    is_file = os.path.exists(path) or (path.suffix and options.plan not in graph.columns)
    plan = given_plan(Path(options.plan) if is_file else options.plan, options, graph)
    parts, start, _ = rules_of(options, graph, plan)
    assert not isinstance(parts, str)
    verdict = evenpart.check(
        graph,
        bounds,
        plan,
        parts=parts,
        start=start,
        scores=options.score,
        **column_rules(options),
    )
    told = (*plan.notes, *(start.notes if start else ()))
    terminal.tell_notes(note for note in verdict.notes if note not in told)
    if options.json:
        violations = [
            {"kind": each.kind, "part": plain_name(each.part), "message": each.message}
            for each in verdict
        ]
        terminal.show_json(
            {
                "valid": bool(verdict),
                "parts": verdict.parts,
                "violations": violations,
                "scores": verdict.scores,
                "notes": verdict.notes,
            }
        )
    else:
        count = counted(len(verdict.violations), "violation")
        lines = [str(verdict)] if verdict else [f"The plan is invalid: {count}.", str(verdict)]
        lines += [f"{name}: {brief(value)}" for name, value in verdict.scores.items()]
        terminal.show("\n".join(lines))
    return ExitCode.SUCCESS if verdict else ExitCode.NO_VALID_PLAN
