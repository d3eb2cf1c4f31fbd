"""The flags that give parts rules of their own, today's plan, and caps on scores."""

from __future__ import annotations

import argparse
import math
import os
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from evenpart.cli import terminal
from evenpart.cli.flags import PLANS, PROBLEM, RULES, SCORES, Group
from evenpart.errors import InputError
from evenpart.text.spelling import percentage_in

if TYPE_CHECKING:
    from evenpart.data.graph import Graph
    from evenpart.model.assignment import GivenPlan
    from evenpart.model.parts import Part
    from evenpart.readers.plans.entries import Use


class Rules(NamedTuple):
    parts: int | str | list[Part] | None  # text is "min" or "max"
    start: GivenPlan | None
    limits: dict[str, dict[str, float | str]]  # `at_most` and `at_least`; text is a percentage


def add_rules(
    parser: argparse.ArgumentParser, *, extremes: bool = False, caps: bool = True
) -> None:
    """`extremes` lets --parts be min or max, and `caps` adds --at-most and --at-least."""
    problem, rules, plans, scores = (Group(parser, t) for t in (PROBLEM, RULES, PLANS, SCORES))
    problem.add(
        "--parts P|FILE",
        f"a number, {'min, max, ' if extremes else ''}a layer of points, or a table with a row for "
        "each part: name, share, centre or position, and a column for each weight with a bound of "
        "its own",
        type=_parts if extremes else _definite_parts,
    )
    problem.add("--shares A,B,...", "the parts' sizes, such as 3,2,2", type=_shares)
    rules.add_many("--fixed COLUMN|FILE", "the parts that units must lie in; a blank is free")
    plans.add("--start COLUMN|FILE", "today's plan, which may be invalid or partial")
    plans.add("--part-column COLUMN", "the column of a file that names the parts")
    plans.add("--clip", "leave out the rows of a plan that lie beyond FILE")
    plans.add_many("--unassigned LABEL", "a label in a plan that stands for no part, such as 0")
    if caps:
        add = partial(scores.add_many, type=_cap)
        add("--at-most NAME=CAP", "a cap on a score, such as splits:county=13 or cut=105%")
        add("--at-least NAME=FLOOR", "a floor on one that is raised, such as polsby_popper=0.3")


def refuse_rules(parser: argparse.ArgumentParser, *more: str) -> None:
    """Have the flags of `add_rules`, and `more`, say why this command does not take them."""
    on_scores = "--minimize", "--maximize", "--at-most", "--at-least"
    for flag in ("--shares", "--fixed", "--start", *on_scores, *more):
        parser.add_argument(flag, action=_Refusal, nargs="?", help=argparse.SUPPRESS)


class _Refusal(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        raise InputError(
            f"`{parser.prog}` does not take {self.option_strings[0]}: it goes through all plans "
            "whose parts have the same bounds. Leave it out, or use `evenpart solve`."
        )


def _parts(text: str) -> int | str | Path:
    if text.lower() in ("min", "max"):
        return text.lower()
    try:
        return int(text)
    except ValueError:
        path = Path(os.path.expanduser(text))
    if path.suffix[1:2].isalpha() or os.path.isfile(path):
        return path
    hint = ". For the parts' sizes use --shares" if "," in text else ""
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, min, max or a file{hint}")


def _definite_parts(text: str) -> int | str | Path:
    if isinstance(parts := _parts(text), str):
        raise argparse.ArgumentTypeError(f"only `evenpart solve` takes {parts}")
    return parts


def _shares(text: str) -> list[Fraction]:
    shares = []
    for place, word in enumerate(text.split(","), 1):
        try:
            shares.append(Fraction(word.strip().removesuffix("%")))
        except (ValueError, ZeroDivisionError):
            raise argparse.ArgumentTypeError(
                f"share {place} is {word!r}, not a number. Write them as in 3,2,1.5"
            ) from None
        if shares[-1] <= 0:
            raise argparse.ArgumentTypeError(f"share {place} is {word}, but must be above 0")
    if text.count("%") not in (0, len(shares)):
        raise argparse.ArgumentTypeError("write all shares as percentages, or none")
    return shares


def _cap(text: str) -> tuple[str, float | str]:
    name, _, figure = text.rpartition("=")
    if name.strip() and percentage_in(figure):
        return name.strip(), figure.strip()
    try:
        cap = int(figure) if figure.isdecimal() else float(figure)
    except ValueError:
        cap = math.nan
    if name.strip() and "," in figure:  # it may mark thousands, as in a reason, or decimals
        raise argparse.ArgumentTypeError(f"write {text!r} without commas, as in 1234.5")
    if not name.strip() or not cap >= 0:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not an objective and a number of 0 or more, as in splits:county=13, "
            "or a percentage, as in cut=105%"
        )
    return name.strip(), cap


def rule_paths(options: argparse.Namespace) -> list[Path]:
    """The files that `rules_of` may read."""
    given = [getattr(options, name, None) for name in ("parts", "start")]
    given += getattr(options, "fixed", None) or []
    paths = (Path(os.path.expanduser(each)) for each in given if isinstance(each, str | Path))
    return [path for path in paths if os.path.isfile(path)]


def rules_of(options: argparse.Namespace, graph: Graph, plan: GivenPlan | None = None) -> Rules:
    """Read what the flags name. `plan` is one to be judged, whose names the parts may have."""
    from evenpart.readers.plans.entries import Use

    if not _plan_count(options):
        is_for_parts = isinstance(options.parts, Path)
        for flag in (
            ("unassigned", "clip") if is_for_parts else ("part_column", "unassigned", "clip")
        ):
            if getattr(options, flag) not in (None, False):
                raise InputError(
                    f"--{flag.replace('_', '-')} says how to read a plan. Give --start or --fixed."
                )
    start = None if options.start is None else given_plan(options.start, options, graph, Use.START)
    parts = _parts_of(options, graph)
    if options.fixed is not None:
        from evenpart.readers.plans.fixed_units import with_fixed_units

        if isinstance(parts, str):
            raise InputError(f"--fixed needs a given number of parts, not --parts {parts}.")
        notes: list[str] = []
        sources = dict.fromkeys(options.fixed)
        fixed = {source: given_plan(source, options, graph, Use.FIX) for source in sources}
        parts = with_fixed_units(parts, fixed, graph, plan or start, notes)
        terminal.tell_notes(notes)
    return Rules(parts, start, _limits_of(options))


def _plan_count(options: argparse.Namespace) -> int:
    single = (getattr(options, "plan", None), options.start)
    return sum(each is not None for each in single) + len(options.fixed or ())


def _parts_of(options: argparse.Namespace, graph: Graph) -> int | str | list[Part] | None:
    from evenpart.model.parts import Part
    from evenpart.readers.parts import read_parts
    from evenpart.readers.text import Reading

    parts, shares = options.parts, options.shares
    if isinstance(parts, Path):
        if shares is not None:
            raise InputError(f"Give the shares in a column 'share' of {parts}, without --shares.")
        reading = Reading(options.encoding, options.decimal)
        listed = read_parts(
            parts,
            graph,
            reading,
            name_column=options.part_column,
            may_lack_it=_plan_count(options) > 0,
            bounded=[bound.rpartition("=")[0] for bound in options.bound],
        )
        terminal.tell_notes(reading.notes)
        if not options.bound and not any(part.bounds for part in listed):
            raise InputError(f"{parts} has no column of bounds. Add one, or give --bound.")
        return listed
    if shares is None:
        return parts
    if parts not in (None, len(shares)):
        raise InputError(
            f"--shares lists {len(shares)} parts, but --parts is {parts}. Leave out --parts."
        )
    return [Part(share=share) for share in shares]


def _limits_of(options: argparse.Namespace) -> dict[str, dict[str, float | str]]:
    limits: dict[str, dict[str, float | str]] = {"at_most": {}, "at_least": {}}
    for (argument, given), kind in zip(limits.items(), ("cap", "floor"), strict=True):
        for name, limit in getattr(options, argument, None) or ():
            if given.setdefault(name, limit) != limit:
                flag = argument.replace("_", "-")
                raise InputError(f"--{flag} {kind}s {name!r} twice. Give one {kind} for it.")
    return limits


def given_plan(
    source: str | Path, options: argparse.Namespace, graph: Graph, use: Use | None = None
) -> GivenPlan:
    """The plan in a file or, if `source` is text, in the column of that name."""
    from evenpart.readers.part_columns import NoSuchColumn
    from evenpart.readers.plans import plan_in_column_or_file
    from evenpart.readers.plans.entries import Use

    def read(part_column: str | None) -> GivenPlan:
        how = {name: getattr(options, name) for name in ("unassigned", "encoding", "clip")}
        return plan_in_column_or_file(
            source, graph, part_column=part_column, use=use or Use.JUDGE, **how
        )

    try:
        plan = read(options.part_column)
    except NoSuchColumn as fault:
        # One --part-column serves all the files, and may be meant for another of them.
        files = _plan_count(options) + isinstance(options.parts, Path)
        if options.part_column is None or files < 2:
            raise
        try:
            plan = read(None)
        except InputError:
            raise fault from None
        terminal.tell_notes(
            [f"{source} has no column {options.part_column!r}, so its usual one is read."]
        )
    terminal.tell_notes(note for note in plan.notes if note not in graph.notes)
    return plan
