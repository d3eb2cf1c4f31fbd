"""Say where a plan stands among valid plans: drawn at random, or saved."""

import argparse
from functools import partial

from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.ensembles import add_figures, add_sampling, live_sampling
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.flags import RUN, Group, path, whole_number
from evenpart.cli.problem import add_problem, bounds_of, column_rules
from evenpart.cli.progress import live_progress
from evenpart.cli.rules import add_rules, given_plan, rules_of
from evenpart.report.printable import printable
from evenpart.text.spelling import names_in, signed_caps

_OF_DRAWING = ("--size", "--seed", "--distribution", "--steps", "--executor")


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE PLAN --bound COLUMN=BOUND [--score NAME] [--share A/B] [options]"
    shared.add_file(parser)
    parser.add_argument("plan", metavar="PLAN", help="a column of FILE, or a plan file")
    add_problem(parser)
    add_figures(parser)
    add_rules(parser)
    shared.add_drawings(parser, picture=False)
    shared.add_json(parser)
    add = Group(parser, RUN).add
    saved = "use saved plans and draw none: from `sample`, BEN, JSON Lines or redist's matrix"
    add("--ensemble FILE", saved, type=path)
    add("--size N", "plans (default: 1000)", type=whole_number, default=1000)
    add_sampling(parser, "recom")


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.api.checking import with_plan
    from evenpart.ensembles.comparison import INTERRUPTED, Placing, place_plan
    from evenpart.ensembles.saved import Saved, refuse_drawing
    from evenpart.ensembles.sources import NoValidPlan
    from evenpart.report.comparison.record import comparison_record
    from evenpart.report.comparison.rows import comparison_text
    from evenpart.report.saving import PageTarget
    from evenpart.writers.files import check_paths, staged

    if options.ensemble is not None:
        flags = (flag for flag in options.flags_given if flag in _OF_DRAWING)
        refuse_drawing([flag.replace("executor", "scheduler") for flag in flags])
    if options.report is not None:
        plans = filter(None, [path(options.plan), options.ensemble])
        page = PageTarget(options.report, options.command_line)
        check_paths([page.path], [*shared.input_paths(options), *plans])
    bounds, graph = bounds_of(options), shared.read_graph(options)
    given = given_plan(options.plan, options, graph)
    parts, start, limits = rules_of(options, graph, given)
    assert not isinstance(parts, str)
    request, plan, _ = with_plan(graph, bounds, given, parts, start, **column_rules(options))
    asked = names_in(options.score, "scores"), names_in(options.share, "shares")
    place = partial(place_plan, request, plan, *asked, signed_caps(**limits), kind=Placing)
    try:
        if options.ensemble is None:
            with live_sampling(options) as sampling:
                placing = place(sampling)
        else:
            saved = Saved(
                options.ensemble, options.time_limit, options.memory_limit, options.encoding
            )
            with live_progress(f"Reading {printable(options.ensemble)}"):
                placing = place(saved)
    except NoValidPlan as cause:
        terminal.tell(str(cause))
        return ExitCode.NO_VALID_PLAN
    if options.json:
        terminal.show_json(comparison_record(placing))
    else:
        terminal.show(comparison_text(placing))
    for warning in placing.warnings:
        terminal.tell(f"warning: {warning}")
    if options.report is not None:
        from evenpart.report.comparison.page import comparison_page

        with staged(options.report) as draft:
            draft.write_text(comparison_page(placing, options.command_line), encoding="utf-8")
    if not placing.stopped_by:
        return ExitCode.SUCCESS
    return ExitCode.INTERRUPTED if placing.stopped_by == INTERRUPTED else ExitCode.LIMIT_REACHED
