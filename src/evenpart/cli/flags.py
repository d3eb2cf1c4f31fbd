"""Declaring flags in groups, and finding them again in a command line."""

import argparse
import os
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

# The groups, in the order of the help. A command may add its own after them.
PROBLEM, RULES, PLANS, SCORES = "the problem", "further rules", "given plans", "scores"
OUTPUT, RUN, READING = "output", "the run", "reading FILE"
GROUPS = PROBLEM, RULES, PLANS, SCORES, OUTPUT, RUN, READING

Typed = tuple[str, str | None]  # a flag and its value. A switch has no value, and FILE no flag.


class Group:
    """The flags under one title of a command's help."""

    def __init__(self, parser: argparse.ArgumentParser, title: str) -> None:
        known = (group for group in parser._action_groups if group.title == title)
        self.group = next(known, None) or parser.add_argument_group(title)

    def add(self, form: str, meaning: str, **settings: Any) -> None:
        """`form` is as in `-o --output FILE`. A flag that is shown without a value is a switch."""
        *flags, value = form.split()
        if value.startswith("-"):
            flags, settings = [*flags, value], {"action": "store_true"} | settings
        else:
            settings["metavar"] = value
        self.group.add_argument(*flags, help=meaning.replace("%", "%%"), **settings)

    def add_many(self, form: str, meaning: str, **settings: Any) -> None:
        self.add(form, f"{meaning}; may be repeated", action="append", **settings)

    def __iter__(self) -> Iterator[argparse.Action]:
        return iter(self.group._group_actions)


def values_of(options: argparse.Namespace, title: str) -> dict[str, Any]:
    """A group's flags, as arguments of the call whose names they have."""
    return {flag.dest: getattr(options, flag.dest) for flag in Group(options.parser, title)}


def typed_flags(options: argparse.Namespace) -> Iterator[Typed]:
    """What follows the command's name, with each flag under its long name."""
    known, words = (
        options.parser._option_string_actions,
        iter(shlex.split(options.command_line)[2:]),
    )
    for word in words:
        flag, equals, value = word.partition("=")
        if flag not in known and word[:2] in known:  # -oplan.csv
            flag, equals, value = word[:2], "=", word[2:]
        if word == "--":
            yield from (("", file) for file in words)
        elif flag not in known:
            yield "", word
        elif (action := known[flag]).nargs == 0:
            yield flag, None
        else:
            yield action.option_strings[-1], value if equals else next(words)


def words_of(flags: Iterable[Typed]) -> list[str]:
    """A value that begins with a dash must not pass for a flag."""
    words = []
    for flag, value in flags:
        if value is None:
            words.append(flag)
        elif value.startswith("-"):
            words.append(f"{flag}={value}" if flag else f"./{value}")
        else:
            words += [flag, value] if flag else [value]
    return words


def path(text: str) -> Path:
    """For `type=`. The shell leaves the tilde in `--output=~/plan.csv` to us."""
    if not text:
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(os.path.expanduser(text))


def seconds(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds") from None


def whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None
