"""Find a plan, or prove that there is none."""

from __future__ import annotations

import argparse
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import evenpart
from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.problem import add_problem, bounds_of, column_rules
from evenpart.cli.progress import live_progress
from evenpart.cli.rules import Rules, add_rules, rules_of
from evenpart.errors import InputError
from evenpart.model.status import Status
from evenpart.text.spelling import reverse

if TYPE_CHECKING:
    from evenpart.data.graph import Graph
    from evenpart.result import Result
    from evenpart.writers.targets import Target

_EXIT_CODES = {
    Status.OPTIMAL: ExitCode.SUCCESS,
    Status.FEASIBLE: ExitCode.SUCCESS,
    Status.INFEASIBLE: ExitCode.NO_VALID_PLAN,
    Status.UNKNOWN: ExitCode.LIMIT_REACHED,
}
# Each is passed to `evenpart.solve` under its own name.
_SETTINGS = (
    "minimize",
    "edge_weight",
    "time_limit",
    "memory_limit",
    "method",
    "seed",
    "threads",
    "tidy",
    "decomposition",
    "executor",
)
_OBJECTIVES = """\

objectives (W is a weight, by default the first bounded one):
  cut[:EDGE_COLUMN]  the edges between parts
  spread[:W]         the largest total less the smallest, each divided by its share
  deviation[:W]      the largest distance of a part's total from its ideal
  change[:W]         the weight that lies in another part than in --start
  splits:COLUMN      how often its values, such as counties, are split
  distance[:W]       weight times distance to the part's centre
  inertia[:W]        the same with squared distance
  radius             the longest distance to a part's centre
  shape              the mean of perimeter^2 / (4 pi area)
  polsby_popper      the mean of its inverse; raised
  variance:A,B,...   the share of the columns' variance that is left within parts
  majority:A/B[@50%]    the parts whose ratio is above that level; raised or lowered
  competitive:A/B[@5%]  the parts whose ratio is within that of a half; raised or lowered
  dissimilarity:A/B     the share of A that must move for all parts to have one ratio
"""


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --bound COLUMN=BOUND --parts P [options]"
    shared.add_file(parser)
    _declare_goal(add_problem(parser))
    parser.epilog = f"{parser.epilog}{_OBJECTIVES}"
    _declare_output(parser.add_argument_group("output"))
    _declare_run(shared.add_limits(parser))
    shared.add_reading(parser)


def _declare_goal(group: argparse._ArgumentGroup) -> None:
    add_rules(group, extremes=True)
    add = group.add_argument
    add(
        "--minimize",
        action="append",
        metavar="NAME",
        help="an objective, from the list below; repeat to rank several, the first highest",
    )
    add(
        "--maximize",
        action="append",
        dest="minimize",
        type=reverse,
        metavar="NAME",
        help="the same for a score that can be raised; ranks follow the order of the flags",
    )
    add(
        "--edge-weight",
        metavar="COLUMN",
        help="the edge column that cut sums, such as shared_perim",
    )


def _declare_output(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        type=shared.path,
        metavar="FILE",
        help="write the plan: .csv, .tsv, .xlsx, .json, .part.K, or the map as .geojson, .gpkg, "
        ".shp, .zip or .parquet; may be repeated",
    )
    add("--dissolve", action="store_true", help="write maps with one shape for each part")
    add("--report", type=shared.path, metavar="FILE", help="write a page that works offline: .html")
    add("--plot", type=shared.path, metavar="FILE", help="write a picture: .png, .svg or .pdf")
    shared.add_json(group)


def _declare_run(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add(
        "--method",
        default="auto",
        metavar="NAME",
        help="auto (default), series-parallel, treewidth, search or cp-sat",
    )
    add("--seed", type=shared.whole_number, default=0, metavar="N", help="default: 0")
    add("--threads", type=shared.whole_number, metavar="N", help="default: all cores")
    add("--no-tidy", dest="tidy", action="store_false", help="do not smooth the borders")
    add("--decomposition", type=shared.path, metavar="FILE", help="a tree decomposition: PACE .td")
    add("--scheduler", dest="executor", metavar="ADDRESS", help="search on this Dask cluster")


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.writers.names import require_distinct_texts

    bounds = bounds_of(options)
    if all(getattr(options, name) is None for name in ("parts", "shares", "start", "fixed")):
        raise InputError("--parts is required: a number, min, max or a table of parts.")
    targets = targets_of(options)
    graph = shared.read_graph(options)
    rules = _rules(options, graph)
    check_targets(targets, graph, bounds, rules)
    if options.json:
        require_distinct_texts(graph)
    settings: dict[str, Any] = settings_of(options) | column_rules(options) | rules.limits
    settings |= {"parts": rules.parts, "start": rules.start}
    with live_progress("Starting") as progress:
        result = evenpart.solve(graph, bounds, progress=progress, **settings)
    told = rules.start.notes if rules.start else ()
    terminal.tell_notes(note for note in result.notes if note not in told)
    try:
        written = [_write(target, result) for target in targets]
    finally:  # the answer may have taken hours
        _show(result, options.json)
    return _EXIT_CODES[result.status] if all(written) else ExitCode.BAD_INPUT


def settings_of(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in _SETTINGS}


def _rules(options: argparse.Namespace, graph: Graph) -> Rules:
    from evenpart.model.start import start_from

    rules = rules_of(options, graph)
    if rules.parts is None:
        return rules._replace(parts=len(start_from(graph, rules.start).names))
    return rules


def check_targets(
    targets: list[Target], graph: Graph, bounds: dict[str, str], rules: Rules
) -> None:
    """Refuse now what could not be written after the run."""
    from evenpart.data.ratios import is_ratio

    listed = rules.parts if isinstance(rules.parts, list) else []
    columns = [*bounds, *(column for part in listed for column in part.bounds or ())]
    columns = [column for column in columns if not is_ratio(graph, column)]
    weights = {weight.name: weight for weight in map(graph.weight, columns)}
    given: list[Hashable] = [*(part.name for part in listed), *(rules.start or {}).values()]
    names = [name for name in dict.fromkeys(given) if name is not None]
    for target in targets:
        target.check(graph, list(weights.values()), names)


def targets_of(options: argparse.Namespace) -> list[Target]:
    from evenpart.report.saving import PageTarget, PictureTarget
    from evenpart.writers.files import check_paths
    from evenpart.writers.targets import MapTarget, plan_target

    drawings = [path for path in (options.report, options.plot) if path]
    inputs = shared.input_paths(options)
    if options.decomposition:
        inputs.append(options.decomposition)
    check_paths([*options.output, *drawings], inputs)
    parts = options.parts if isinstance(options.parts, int) else None
    parts = len(options.shares) if options.shares else parts
    targets: list[Target] = [
        plan_target(path, dissolve=options.dissolve, parts=parts) for path in options.output
    ]
    if options.dissolve and not any(isinstance(target, MapTarget) for target in targets):
        raise InputError("--dissolve needs a map to write. Add one, as in -o parts.geojson.")
    if options.report:
        targets.append(PageTarget(options.report, options.command_line))
    if options.plot:
        targets.append(PictureTarget(options.plot))
    return targets


def _write(target: Target, result: Result) -> bool:
    """One file's failure, on a full disk say, must not cost the others."""
    try:
        with live_progress(f"Writing {target.path.name}"):
            notes = target.write(result)
    except InputError as fault:
        terminal.tell(f"error: {fault}")
        return False
    terminal.tell_notes(notes)
    return True


def _show(result: Result, as_json: bool) -> None:
    from evenpart.writers.record import record_of

    if as_json:
        terminal.show_json(record_of(result))
    else:
        terminal.show(str(result))
