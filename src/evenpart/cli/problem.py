"""The flags that say what a valid plan is."""

import argparse
from pathlib import Path
from typing import Any

from evenpart.cli.flags import PROBLEM, RULES, Group, whole_number
from evenpart.errors import InputError

_COLUMN_RULES = {
    "keep_together": "units that share a value stay in one part",
    "within": "no part holds two values, such as two senate districts",
    "keep_apart": "no part holds two units that have a value, such as sitting members",
}
_BOUND_FORMS = """\
bounds (ends are inclusive):
  pop=100..200   a range; also pop=100.. and pop=..200
  pop=0.5%       within 0.5% of the total divided by the number of parts
  pop=50000+-5%  within 5% of a target
  @count=5..10   built-in weights: @count (units) and @area (square kilometres)
"""


def add_problem(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _BOUND_FORMS
    meaning = "each part's total of COLUMN, or its ratio A/B, lies within BOUND"
    Group(parser, PROBLEM).add_many("--bound COLUMN=BOUND", meaning, default=[])
    for name, meaning in _COLUMN_RULES.items():
        Group(parser, RULES).add_many(f"--{name.replace('_', '-')} COLUMN", meaning)


def add_optional_parts(parser: argparse.ArgumentParser) -> None:
    meaning = "only plans with this many parts"
    Group(parser, PROBLEM).add("--parts P", meaning, type=_number_of_parts)


def _number_of_parts(text: str) -> int:
    if Path(text).suffix[1:2].isalpha():
        raise argparse.ArgumentTypeError(
            "this command takes a number, as all its parts have the same bounds. "
            "A table of parts goes with `evenpart solve`"
        )
    return whole_number(text)


def column_rules(options: argparse.Namespace) -> dict[str, Any]:
    """Arguments of the public calls, under their names."""
    return {name: getattr(options, name) for name in _COLUMN_RULES}


def bounds_of(options: argparse.Namespace) -> dict[str, str]:
    """Empty only beside a table of parts, which may hold the bounds."""
    if not options.bound and not isinstance(getattr(options, "parts", None), Path):
        raise InputError("--bound is required, as in --bound pop=100..200.")
    specs: dict[str, str] = {}
    for text in options.bound:
        column, _, spec = text.rpartition("=")
        if not column:
            raise InputError(f"--bound {text} is not of the form COLUMN=BOUND, as in pop=100..200.")
        if column in specs:
            raise InputError(f"Column {column!r} is bounded twice. Give one bound for it.")
        specs[column] = spec
    return specs
