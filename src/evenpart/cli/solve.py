"""Find a plan, or prove that there is none."""

from __future__ import annotations

import argparse
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import evenpart
from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.flags import OUTPUT, RUN, SCORES, Group, path, values_of, whole_number
from evenpart.cli.problem import add_problem, bounds_of, column_rules
from evenpart.cli.progress import live_progress
from evenpart.cli.rules import Rules, add_rules, rules_of
from evenpart.errors import InputError
from evenpart.model.status import Status
from evenpart.text.spelling import reverse

if TYPE_CHECKING:
    from evenpart.data.graph import Graph
    from evenpart.writers.targets import Outcome, Target

_EXIT_CODES = {
    Status.OPTIMAL: ExitCode.SUCCESS,
    Status.FEASIBLE: ExitCode.SUCCESS,
    Status.INFEASIBLE: ExitCode.NO_VALID_PLAN,
    Status.UNKNOWN: ExitCode.LIMIT_REACHED,
}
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
    add_problem(parser)
    parser.epilog = f"{parser.epilog}{_OBJECTIVES}"
    scores, output = Group(parser, SCORES), Group(parser, OUTPUT)
    scores.add_many("--minimize NAME", "an objective, from the list below; the first ranks highest")
    scores.add_many("--maximize NAME", "the same, to raise one", dest="minimize", type=reverse)
    add_rules(parser, extremes=True)
    scores.add("--edge-weight COLUMN", "the edge column that cut sums, such as shared_perim")
    formats = (
        ".csv, .tsv, .xlsx, .json, .part.K, or the map as .geojson, .gpkg, .shp, .zip, .parquet"
    )
    output.add_many("-o --output FILE", f"write the plan: {formats}", default=[], type=path)
    output.add("--dissolve", "write maps with one shape for each part")
    shared.add_drawings(parser)
    shared.add_json(parser)
    shared.add_limits(parser)
    add = Group(parser, RUN).add
    methods = "auto (default), series-parallel, treewidth, search or cp-sat"
    add("--method NAME", methods, default="auto")
    add("--seed N", "default: 0", type=whole_number, default=0)
    add("--threads N", "default: all cores", type=whole_number)
    add("--no-tidy", "do not smooth the borders", dest="tidy", action="store_false")
    add("--decomposition FILE", "a tree decomposition: PACE .td", type=path)
    add("--scheduler ADDRESS", "search on this Dask cluster", dest="executor")


def run(options: argparse.Namespace) -> ExitCode:
    return answer(options, "solve", targets_of(options))


def answer(options: argparse.Namespace, call: str, targets: list[Target]) -> ExitCode:
    """Make a public `call` that takes the arguments of `solve`. Write and show its result."""
    from evenpart.model.curve import Curve, findings_of
    from evenpart.model.start import start_from
    from evenpart.writers.names import require_distinct_texts
    from evenpart.writers.record import record_of

    bounds = bounds_of(options)
    if lacks_parts(options):
        raise InputError("--parts is required: a number, min, max or a table of parts.")
    graph = shared.read_graph(options)
    parts, start, limits = rules = rules_of(options, graph)
    if parts is None:
        parts = len(start_from(graph, start).names)
    check_targets(targets, graph, bounds, rules)
    if options.json:
        require_distinct_texts(graph)
    settings = settings_of(options) | column_rules(options) | limits | {"start": start}
    with live_progress("Starting") as progress:
        result = getattr(evenpart, call)(graph, bounds, parts, progress=progress, **settings)
    whole = findings_of(result).whole if isinstance(result, Curve) else result
    terminal.tell_notes(note for note in whole.notes if not start or note not in start.notes)
    try:
        written = [write(target, result) for target in targets]
    finally:  # the answer may have taken hours
        if options.json:
            terminal.show_json(record_of(result))
        else:
            terminal.show(str(result))
    return _EXIT_CODES[result.status] if all(written) else ExitCode.BAD_INPUT


def lacks_parts(options: argparse.Namespace) -> bool:
    return all(getattr(options, name) is None for name in ("parts", "shares", "start", "fixed"))


def settings_of(options: argparse.Namespace) -> dict[str, Any]:
    aims = {"minimize": options.minimize, "edge_weight": options.edge_weight}
    return values_of(options, RUN) | aims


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
    from evenpart.writers.files import check_paths
    from evenpart.writers.targets import MapTarget, plan_target

    outputs = filter(None, [*options.output, options.report, options.plot])
    check_paths(outputs, filter(None, [*shared.input_paths(options), options.decomposition]))
    parts = options.parts if isinstance(options.parts, int) else None
    parts = len(options.shares) if options.shares else parts
    plans = [plan_target(file, dissolve=options.dissolve, parts=parts) for file in options.output]
    if options.dissolve and not any(isinstance(target, MapTarget) for target in plans):
        raise InputError("--dissolve needs a map to write. Add one, as in -o parts.geojson.")
    return [*plans, *shared.drawings_of(options)]


def write(target: Target, result: Outcome) -> bool:
    """One file's failure, on a full disk say, must not cost the others."""
    try:
        with live_progress(f"Writing {target.path.name}"):
            notes = target.write(result)
    except InputError as fault:
        terminal.tell(f"error: {fault}")
        return False
    terminal.tell_notes(notes)
    return True
