"""The `evenpart` command.

Each command is a module with `declare(parser)` and `run(options)`, and its docstring is its help.
Commands import the library inside `run`, so that `--help` does not wait for NumPy.
"""

import argparse
import atexit
import gc
import shlex
import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any, NoReturn

from evenpart.cli import (
    check,
    compare,
    count,
    edit,
    feasible,
    info,
    precompile,
    sample,
    solve,
    terminal,
    tradeoff,
)
from evenpart.cli.exit_code import ExitCode
from evenpart.cli.flags import GROUPS
from evenpart.cli.signals import terminate_as_interrupt
from evenpart.errors import InputError, LimitReached

_MAP = "examples/georgia.geojson"
_PLANS = f"{_MAP} examples/georgia_plans.csv --part-column proposal"
_GRID = "examples/oberrhein.json --bound kw=4639..7732 --bound loads=11..18"
# Each with the arguments of its example.
_COMMANDS = {
    "solve": (solve, f"{_MAP} --bound pop=1% --parts 4 --minimize cut -o plan.csv"),
    "tradeoff": (
        tradeoff,
        f"{_MAP} --bound pop=5% --parts 4 --minimize deviation --minimize cut --report curve.html",
    ),
    "edit": (edit, f"{_MAP} --bound pop=2% --parts 6 -o plan.csv"),
    "check": (check, f"{_PLANS} --bound pop=5% --score cut"),
    "range": (feasible, _GRID),
    "count": (count, _GRID),
    "sample": (sample, f"{_GRID} --size 100 -o plans.csv"),
    "compare": (compare, f"{_PLANS} --bound pop=5% --score cut"),
    "info": (info, _MAP),
    "compile": (precompile, "--threads 2"),
}

_OBJECTS_PER_COLLECTION = 1_000_000

_EPILOG = """\
`evenpart COMMAND --help` has an example of each command, and its flags.

exit codes:
  0 success, 2 bad input, 3 no plan exists or the plan is invalid, 4 a limit ended the run
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    if arguments is None:  # the process is ours
        # Searching the libraries for garbage, as they load and at exit, takes a fifth of a run.
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)
    with terminate_as_interrupt():
        return _run(sys.argv[1:] if arguments is None else list(arguments))


def _run(arguments: list[str]) -> int:
    try:
        terminal.tolerate_any_text()
        options = _parser().parse_args(arguments)
        options.command_line = shlex.join(["evenpart", *arguments])
        terminal.tell_notes(_notes_on_repeats(options))
        with precompile.compiling_ahead(options):
            return options.run(options)
    except InputError as fault:
        terminal.tell(f"error: {fault}")
        return ExitCode.BAD_INPUT
    except LimitReached as limit:
        terminal.tell(str(limit))
        return ExitCode.LIMIT_REACHED
    except MemoryError:
        terminal.tell("The machine ran out of memory.")
        return ExitCode.LIMIT_REACHED
    except KeyboardInterrupt:
        terminal.tell("Interrupted.")
        return ExitCode.INTERRUPTED


class _KeepLast(argparse.Action):
    """Stores a flag's value, and lists each use in `flags_given`."""

    def __call__(
        self, parser: object, options: argparse.Namespace, value: object, flag: str | None = None
    ) -> None:
        setattr(options, self.dest, value)
        vars(options).setdefault("flags_given", []).extend(self.option_strings[-1:])


def _notes_on_repeats(options: argparse.Namespace) -> list[str]:
    return [
        f"{flag} is given {uses} times, and only its last value counts."
        for flag, uses in Counter(getattr(options, "flags_given", ())).items()
        if uses > 1
    ]


class _Parser(argparse.ArgumentParser):
    """Reports a wrong command line like any other bad input: in one message."""

    def __init__(self, example: str, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )
        self.register("action", None, _KeepLast)
        self._example = example

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.rstrip('.')}. See `{self.prog} --help`.")

    def print_help(self, file: object = None) -> None:
        terminal.show(f"example:\n  evenpart {self._example}\n\n{self.format_help().rstrip()}")


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        terminal.show(f"evenpart {version('evenpart')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        example=f"solve {_COMMANDS['solve'][1]}",
        prog="evenpart",
        description="Split a map or network into connected parts whose totals lie within bounds.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (module, example) in _COMMANDS.items():
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, example=f"{name} {example}"
        )
        for title in GROUPS:  # one that stays empty is not shown
            command.add_argument_group(title)
        module.declare(command)
        command.set_defaults(run=module.run, parser=command)
    return parser
