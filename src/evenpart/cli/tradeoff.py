"""Show what one score costs in another: the plans that no other beats in both."""

import argparse
from dataclasses import replace

from evenpart.cli import solve
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.flags import OUTPUT, SCORES, Group, typed_flags, words_of
from evenpart.errors import InputError

_HELP = {
    "--minimize": "a score to lower, from the list below",
    "--maximize": "a score to raise; give two scores in all, and the plans are sorted by the first",
    "--output": "write a column for each plan: .csv, .tsv, .xlsx, .json, or the map as .geojson, "
    ".gpkg, .shp, .zip, .parquet; may be repeated",
}


def declare(parser: argparse.ArgumentParser) -> None:
    solve.declare(parser)
    parser.usage = (
        "%(prog)s FILE --bound COLUMN=BOUND --parts P --minimize A --minimize B [options]"
    )
    for flag in (*Group(parser, SCORES), *Group(parser, OUTPUT)):
        flag.help = _HELP.get(flag.option_strings[-1], flag.help)


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.report.saving import PageTarget
    from evenpart.report.tradeoff.opening import Origin
    from evenpart.writers.targets import MetisTarget

    if len(scores := list(dict.fromkeys(options.minimize or ()))) != 2:
        raise InputError(
            f"A trade-off is between two scores, not {len(scores)}. Give them as in "
            "--minimize deviation --minimize cut, or with --maximize."
        )
    targets = solve.targets_of(options)
    for target in targets:
        if isinstance(target, MetisTarget):
            raise InputError(f"{target.path} can hold only one plan. Write a .csv instead.")
    origin = Origin(_problem_words(options, scores[0]), targets)
    return solve.answer(
        options,
        "tradeoff",
        [
            replace(each, origin=origin) if isinstance(each, PageTarget) else each
            for each in targets
        ],
    )


def _problem_words(options: argparse.Namespace, first: str) -> list[str]:
    """The command line without its outputs and scores, and without its limit on the first score."""
    outputs = (each.option_strings[-1] for each in Group(options.parser, OUTPUT))
    dropped = {*outputs, "--minimize", "--maximize"}
    limit = ("--at-least" if first.startswith("-") else "--at-most", first.removeprefix("-"))
    return words_of(
        (flag, value)
        for flag, value in typed_flags(options)
        if flag not in dropped and (flag, (value or "").rpartition("=")[0].strip()) != limit
    )
