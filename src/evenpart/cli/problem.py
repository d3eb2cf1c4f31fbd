"""The flags that say what a valid plan is."""

import argparse
from pathlib import Path
from typing import Any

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


def add_problem(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Returns the flags' group, for the command's own."""
    parser.epilog = _BOUND_FORMS
    group = parser.add_argument_group("the problem")
    group.add_argument(
        "--bound",
        action="append",
        default=[],
        metavar="COLUMN=BOUND",
        help="each part's total of COLUMN, or its ratio A/B, lies within BOUND; repeat for more",
    )
    for name, meaning in _COLUMN_RULES.items():
        flag, text = f"--{name.replace('_', '-')}", f"{meaning}; may be repeated"
        group.add_argument(flag, action="append", metavar="COLUMN", help=text)
    return group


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
