"""Say where a plan stands among valid plans drawn at random."""

import argparse

from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.ensembles import add_figures, add_sampling, live_sampling
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.flags import RUN, Group, path, whole_number
from evenpart.cli.problem import add_problem, bounds_of, column_rules
from evenpart.cli.rules import add_rules, given_plan, rules_of
from evenpart.errors import InputError
from evenpart.text.spelling import names_in, signed_caps


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE PLAN --bound COLUMN=BOUND [--score NAME] [--share A/B] [options]"
    shared.add_file(parser)
    parser.add_argument("plan", metavar="PLAN", help="a column of FILE, or a plan file")
    add_problem(parser)
    add_figures(parser)
    add_rules(parser)
    shared.add_drawings(parser, picture=False)
    shared.add_json(parser)
    Group(parser, RUN).add("--size N", "plans (default: 1000)", type=whole_number, default=1000)
    add_sampling(parser, "recom")


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.api.checking import with_plan
    from evenpart.ensembles.comparison import INTERRUPTED, Placing, place_plan
    from evenpart.ensembles.sources import NoValidPlan
    from evenpart.report.comparison.record import comparison_record
    from evenpart.report.comparison.rows import comparison_text
    from evenpart.writers.files import check_paths, staged

    if options.report is not None:
        if options.report.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"--report writes a web page. End the name {options.report} in .html.")
        check_paths([options.report], [*shared.input_paths(options), path(options.plan)])
    bounds, graph = bounds_of(options), shared.read_graph(options)
    given = given_plan(options.plan, options, graph)
    parts, start, limits = rules_of(options, graph, given)
    assert not isinstance(parts, str)
    request, plan, _ = with_plan(graph, bounds, given, parts, start, **column_rules(options))
    asked = names_in(options.score, "scores"), names_in(options.share, "shares")
    try:
        with live_sampling(options) as sampling:
            placing = place_plan(request, plan, *asked, signed_caps(**limits), sampling, Placing)
    except NoValidPlan as cause:
        terminal.tell(f"There is no valid plan to compare with. {cause}".strip())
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
