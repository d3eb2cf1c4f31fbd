"""The flags that several commands share."""

from __future__ import annotations

import argparse
import os
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from evenpart.cli import terminal
from evenpart.cli.progress import live_progress
from evenpart.cli.rules import rule_paths
from evenpart.report.printable import printable

if TYPE_CHECKING:
    from evenpart.data.graph import Graph

# Each is passed to `evenpart.read` under its own name.
_READING = (
    "id",
    "layer",
    "edges",
    "join",
    "join_id",
    "join_sum",
    "blank_as_zero",
    "barriers",
    "links",
    "adjacency",
    "snap",
    "pieces",
    "as_points",
    "connect_islands",
    "encoding",
    "decimal",
)


def path(text: str) -> Path:
    """For `type=`. The shell leaves the tilde in `--output=~/plan.csv` to us."""
    if not text:
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(os.path.expanduser(text))


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a map, a graph, or a table with positions or --edges"
    )


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading FILE").add_argument
    add("--id", metavar="COLUMN", help="the column that identifies the units")
    add("--layer", metavar="NAME", help="the layer or sheet, in a file with several")
    add("--edges", metavar="FILE", help="the units' neighbours: a list, a matrix, GAL or GWT")
    add_many = partial(add, action="append")
    add_many("--join", metavar="TABLE", help="further columns, matched by id; may be repeated")
    add_many("--join-id", metavar="COLUMN", help="the id column of each TABLE, if its name differs")
    add("--join-sum", action="store_true", help="add up the rows that TABLE has for one unit")
    add("--blank-as-zero", action="store_true", help="blanks, dashes and missing rows count as 0")
    add_many("--barriers", metavar="FILE", help="lines, or pairs of ids, that part neighbours")
    add_many("--links", metavar="FILE", help="further edges, such as ferries; may be repeated")
    add("--adjacency", choices=["rook", "queen"], help="queen: a shared corner is enough")
    add("--snap", metavar="DISTANCE", help="close gaps between shapes up to this wide, such as 2m")
    add("--pieces", choices=["all", "largest"], help="largest: a unit's other pieces touch nothing")
    add("--as-points", action="store_true", help="take shapes, such as buildings, as points")
    add("--connect-islands", action="store_true", help="link each island to its nearest unit")
    add("--encoding", metavar="NAME", help="of text, such as cp1252 (default: detected)")
    add("--decimal", metavar="MARK", help="the decimal mark, . or , (default: detected)")


def read_graph(options: argparse.Namespace) -> Graph:
    from evenpart.readers import read

    given = {name: getattr(options, name) for name in _READING}
    with live_progress(f"Reading {printable(options.file)}"):
        graph = read(options.file, **{k: v for k, v in given.items() if v not in (None, False)})
    terminal.tell_notes(graph.notes)
    return graph


def input_paths(options: argparse.Namespace) -> list[Path]:
    """Every file that `read_graph` and `rules_of` read."""
    repeated = (options.join, options.barriers, options.links)
    given = (options.file, options.edges, *chain(*filter(None, repeated)))
    return [path(text) for text in given if text] + rule_paths(options)


def add_limits(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """The limits on time and memory. Returns their group, for the command's own flags."""
    group = parser.add_argument_group("the run")
    group.add_argument(
        "--time-limit", type=_seconds, metavar="SECONDS", help="stop after this long"
    )
    group.add_argument(
        "--memory-limit", metavar="SIZE", help="such as 4GB (default: half of what is free)"
    )
    return group


def _seconds(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds") from None


def whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None


def add_optional_parts(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--parts", type=_number_of_parts, metavar="P", help="only plans with this many parts"
    )


def _number_of_parts(text: str) -> int:
    if Path(text).suffix[1:2].isalpha():
        raise argparse.ArgumentTypeError(
            "this command takes a number, as all its parts have the same bounds. "
            "A table of parts goes with `evenpart solve`"
        )
    return whole_number(text)


def add_json(group: argparse._ActionsContainer) -> None:
    group.add_argument("--json", action="store_true", help="print one JSON object instead of text")
