"""Choosing the column that holds a plan's parts."""

import re
import shlex
from collections.abc import Sequence

from evenpart.errors import InputError
from evenpart.text.wording import find_column, quoted

_OURS = re.compile(r"part(?:_(\d{1,9}))?", re.IGNORECASE)
_OTHERS = re.compile(r"district|assignment|region|zone|cluster|partition|group", re.IGNORECASE)
_CENSUS = re.compile(r"cd\d*fp|sld[ul]st", re.IGNORECASE)


class NoSuchColumn(InputError):
    """The file lacks the column of --part-column, which may be meant for another file."""


def named_column(wanted: str, names: Sequence[str], source: str) -> str:
    try:
        return find_column(wanted, names, source)
    except InputError as fault:
        raise NoSuchColumn(str(fault)) from None


def is_part_heading(cell: str) -> bool:
    """Whether the cell heads a column of parts. `District 1` is a part, not a heading."""
    return any(pattern.fullmatch(cell) for pattern in (_OURS, _OTHERS, _CENSUS))


def usual_part_columns(names: Sequence[str]) -> list[str]:
    """The last of `part`, `part_2`, ... that was added, then other tools' names for it."""
    ours = {name: int(found[1] or 1) for name in names if (found := _OURS.fullmatch(name))}
    latest = sorted(ours, key=ours.__getitem__, reverse=True)
    return [*latest, *filter(_OTHERS.match, names), *filter(_CENSUS.fullmatch, names)]


def find_part_column(
    names: Sequence[str], wanted: str | None, source: str, notes: list[str], also: str = ""
) -> str:
    """`also` is what else the file needs, for the message."""
    if wanted is not None:
        return named_column(wanted, names, source)
    usual = usual_part_columns(names)
    if not usual:
        only = f" {shlex.quote(names[0])}" if len(names) == 1 and not also else "."
        raise InputError(
            f"{source} needs {also}a column 'part' to be a plan, and has "
            f"{quoted(names, 30) or 'no columns'}. "
            f"Name the column of parts with --part-column{only}"
        )
    if len(usual) > 1 and not _OURS.fullmatch(usual[0]):
        notes.append(
            f"{source}: the parts are read from {usual[0]!r}, not {quoted(usual[1:])}. "
            "Name another column with --part-column."
        )
    return usual[0]
