"""Compile all kernels now, so that no later run waits for one."""

import argparse
from functools import partial

from evenpart.cli import options as shared
from evenpart.cli import terminal
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.progress import progress_bar


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--threads", type=shared.whole_number, metavar="N", help="default: all cores"
    )


def run(options: argparse.Namespace) -> ExitCode:
    from evenpart.kernels.everything import compile_everything
    from evenpart.model.request import whole_number

    threads = None if options.threads is None else whole_number("--threads", options.threads, 1)
    with progress_bar() as advance:
        roots = compile_everything(threads, partial(advance, "Compiling"))
    folders = " and ".join(map(str, sorted(set(roots))))
    terminal.show(f"All {len(roots)} kernels are compiled, in {folders}.")
    return ExitCode.SUCCESS
