"""Describe a file: its size, weights and islands, and whether an exact engine applies."""

import argparse

from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.progress import live_progress


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    shared.add_file(parser)


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.engines.tables.survey import survey
    from evenpart.report.graph_text import graph_text

    graph = shared.read_graph(options)
    with live_progress("Measuring the graph"):
        text = graph_text(graph, survey(graph))
    terminal.show(text)
    return ExitCode.SUCCESS
