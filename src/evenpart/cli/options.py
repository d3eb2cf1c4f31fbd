"""The flags that several commands share."""

from __future__ import annotations

import argparse
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from evenpart.cli import terminal
from evenpart.cli.flags import OUTPUT, READING, RUN, Group, path, seconds, values_of
from evenpart.cli.progress import live_progress
from evenpart.cli.rules import rule_paths
from evenpart.report.printable import printable

if TYPE_CHECKING:
    from evenpart.data.graph import Graph
    from evenpart.writers.targets import Target


def add_file(parser: argparse.ArgumentParser) -> None:
    """FILE, and how to read it."""
    parser.add_argument(
        "file", metavar="FILE", help="a map, a graph, or a table with positions or --edges"
    )
    group = Group(parser, READING)
    add, add_many = group.add, group.add_many
    add("--id COLUMN", "the column that identifies the units")
    add("--layer NAME", "the layer or sheet, in a file with several")
    add("--edges FILE", "the units' neighbours: a list, a matrix, GAL or GWT")
    add_many("--join TABLE", "further columns, matched by id")
    add_many("--join-id COLUMN", "the id column of each TABLE, if its name differs")
    add("--join-sum", "add up the rows that TABLE has for one unit")
    add("--blank-as-zero", "blanks, dashes and missing rows count as 0")
    add_many("--barriers FILE", "lines, or pairs of ids, that part neighbours")
    add_many("--links FILE", "further edges, such as ferries")
    add("--adjacency {rook,queen}", "queen: a shared corner is enough", choices=["rook", "queen"])
    add("--snap DISTANCE", "close gaps between shapes up to this wide, such as 2m")
    add("--pieces {all,largest}", "largest: other pieces touch nothing", choices=["all", "largest"])
    add("--as-points", "take shapes, such as buildings, as points")
    add("--connect-islands", "link each island to its nearest unit")
    add("--encoding NAME", "of text, such as cp1252 (default: detected)")
    add("--decimal MARK", "the decimal mark, . or , (default: detected)")


def read_graph(options: argparse.Namespace) -> Graph:
    from evenpart.readers import read

    given = values_of(options, READING)
    with live_progress(f"Reading {printable(options.file)}"):
        graph = read(options.file, **{k: v for k, v in given.items() if v not in (None, False)})
    terminal.tell_notes(graph.notes)
    return graph


def input_paths(options: argparse.Namespace) -> list[Path]:
    """Every file that `read_graph` and `rules_of` read."""
    repeated = (options.join, options.barriers, options.links)
    given = (options.file, options.edges, *chain(*filter(None, repeated)))
    return [path(text) for text in given if text] + rule_paths(options)


def add_limits(parser: argparse.ArgumentParser) -> None:
    add = Group(parser, RUN).add
    add("--time-limit SECONDS", "stop after this long", type=seconds)
    add("--memory-limit SIZE", "such as 4GB (default: half of what is free)")


def add_json(parser: argparse.ArgumentParser) -> None:
    Group(parser, OUTPUT).add("--json", "print one JSON object instead of text")


def add_drawings(parser: argparse.ArgumentParser, picture: bool = True) -> None:
    add = Group(parser, OUTPUT).add
    add("--report FILE", "write a page that works offline: .html", type=path)
    if picture:
        add("--plot FILE", "write a picture: .png, .svg or .pdf", type=path)


def drawings_of(options: argparse.Namespace) -> list[Target]:
    from evenpart.report.saving import PageTarget, PictureTarget

    page = [PageTarget(options.report, options.command_line)] if options.report else []
    return [*page, PictureTarget(options.plot)] if options.plot else [*page]
