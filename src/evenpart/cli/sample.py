"""Draw valid plans at random, or list them all."""

from __future__ import annotations

import argparse
import io
import sys
from contextlib import ExitStack, closing, nullcontext
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TextIO, cast

from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.ensembles import add_sampling, live_sampling
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.flags import OUTPUT, Group, path, whole_number
from evenpart.cli.problem import add_problem, bounds_of, column_rules
from evenpart.cli.progress import live_progress
from evenpart.cli.rules import add_rules, rules_of
from evenpart.errors import InputError, LimitReached
from evenpart.kernels.loading import signals_deferred, to_the_end
from evenpart.text.spelling import CapSpecs, signed_caps

if TYPE_CHECKING:
    from evenpart.ensembles.ensemble import Ensemble
    from evenpart.ensembles.sources import Batches
    from evenpart.model.request import Request

_OTHER_LAYOUTS = "There is no limit with --layout rows, or in a .jsonl or .ben file."


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --bound COLUMN=BOUND (--size N | --all) [options]"
    shared.add_file(parser)
    add_problem(parser)
    add_rules(parser)
    output = Group(parser, OUTPUT)
    amount = output.group.add_mutually_exclusive_group(required=True)
    amount.add_argument("--size", type=whole_number, metavar="N", help="plans to draw")
    amount.add_argument("--all", action="store_true", help="list every plan once")
    formats = ".csv, .tsv, .parquet, .jsonl or .ben (default: CSV on standard output)"
    output.add("-o --output FILE", formats, type=path)
    layouts = "a column for each plan (the default), or a row, for any number of plans"
    output.add("--layout {columns,rows}", layouts, choices=["columns", "rows"], default="columns")
    add_sampling(parser, "uniform")


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.ensembles.sources import NoValidPlan
    from evenpart.model.request import make_request
    from evenpart.readers import as_start
    from evenpart.writers import ensembles
    from evenpart.writers.files import check_paths

    check_paths([options.output] if options.output else [], shared.input_paths(options))
    bounds, graph = bounds_of(options), shared.read_graph(options)
    parts, start, limits = rules_of(options, graph)
    assert not isinstance(parts, str)
    today = as_start(start, graph)
    if parts is None and today is not None:
        parts = len(today.names)
    request = make_request(graph, bounds, parts, today, **column_rules(options))
    ensembles.check_ensemble(graph, options.output or Path("standard output.csv"), request.parts)
    most = ensembles.most_plans(graph, options.output, options.layout == "rows")
    try:
        return (_list if options.all else _draw)(request, signed_caps(**limits), most, options)
    except NoValidPlan as cause:
        why = str(cause) or "`evenpart solve` says why."
        terminal.tell(f"There is no plan, so nothing was written. {why}")
        return ExitCode.NO_VALID_PLAN


def _draw(
    request: Request, caps: CapSpecs, most: int | None, options: argparse.Namespace
) -> ExitCode:
    from evenpart.ensembles.ensemble import Ensemble

    if most is not None and options.size > most:
        raise InputError(
            f"A table of this graph can hold {most} plans. Give a smaller --size. {_OTHER_LAYOUTS}"
        )
    with live_sampling(options, options.layout != "rows" or not _to_terminal(options)) as sampling:
        ensemble = Ensemble(request, caps, sampling)
        written, code = _write(ensemble.batches(), request, ensemble, options)
    if code != ExitCode.SUCCESS:
        why = ensemble.stopped_by or "the run was interrupted"
        terminal.tell(f"Only {written:,} of {options.size:,} plans were written: {why}.")
    if not sampling.uniform:
        diagnostics = ensemble.diagnostics(written)
        terminal.tell(diagnostics.summary)
        terminal.tell_notes(diagnostics.notes)
        for warning in diagnostics.warnings:
            terminal.tell(f"warning: {warning}")
    return code


def _list(
    request: Request, caps: CapSpecs, most: int | None, options: argparse.Namespace
) -> ExitCode:
    from evenpart.budget import Budget
    from evenpart.ensembles.sources import NoValidPlan
    from evenpart.solver.plan_space import PlanSpace

    chained = (options.steps, options.executor, request.start, request.own, caps or None)
    if options.distribution != "uniform" or any(each is not None for each in chained):
        raise InputError(
            "--all lists every plan within common bounds. A distribution, steps, a cluster, a "
            "start, caps and parts with rules go with --size."
        )
    with live_progress("Counting"):
        space = PlanSpace(request, Budget(options.time_limit, options.memory_limit), "plans")
    if not space.total:
        raise NoValidPlan
    if most is not None and space.total > most:
        total = f"{space.total:,}" if space.total < 10**30 else "over 10^29"
        raise InputError(
            f"There are {total} plans, too many to write: a table of this graph can hold "
            f"{most:,}. Draw some with --size, or go through them with `all_plans` in Python. "
            f"{_OTHER_LAYOUTS}"
        )
    plans = space.listing()
    with nullcontext() if _to_terminal(options) else live_progress("Listing"):
        batches = (batch for batch in iter(lambda: list(islice(plans, 256)), []))
        written, code = _write(batches, request, None, options)
    if code != ExitCode.SUCCESS:
        terminal.tell(f"The run was interrupted after {written:,} plans, which were written.")
    return code


def _to_terminal(options: argparse.Namespace) -> bool:
    return options.output is None and sys.stdout is not None and sys.stdout.isatty()


def _write(
    batches: Batches, request: Request, drawing: Ensemble | None, options: argparse.Namespace
) -> tuple[int, ExitCode]:
    """Returns the number written. If the run ends early, the file holds the plans until then."""
    from evenpart.writers.ensembles import open_ensemble

    target = options.output or cast(TextIO, _StandardOutput())
    written, code, names = 0, ExitCode.SUCCESS, drawing.names if drawing else ()
    with ExitStack() as file:
        sink = file.enter_context(
            open_ensemble(request.graph, target, options.layout == "rows", names)
        )
        try:
            with closing(batches):
                for plans in batches:
                    if drawing and not written:
                        facts = drawing.diagnostics(0)
                        sink.origin = {"distribution": facts.distribution, "chains": facts.chains}
                    with signals_deferred():  # so that no plan is half written
                        sink.add(plans)
                        written += len(plans)
        except KeyboardInterrupt:
            if not written:
                raise
            code = ExitCode.INTERRUPTED
        except LimitReached:
            if not written or options.distribution == "uniform":  # counting is all or nothing
                raise
            code = ExitCode.LIMIT_REACHED
        with to_the_end():
            file.close()
    return written, code


class _StandardOutput(io.TextIOBase):
    """Takes whole lines."""

    def write(self, line: str) -> int:
        terminal.show_data(line.removesuffix("\n"))
        return len(line)
