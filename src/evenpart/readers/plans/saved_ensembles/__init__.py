"""Files of many plans. They are read as streams, so their size does not matter."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.readers.documents import parse_json
from evenpart.readers.files import existing_path, suffix_of
from evenpart.readers.formats import TYPED, UNSUPPORTED, Format, format_by_name
from evenpart.readers.plans.entries import PlanFile
from evenpart.readers.plans.saved_ensembles.ensemble import SavedEnsemble
from evenpart.readers.plans.saved_ensembles.records import (
    in_ben,
    in_json,
    in_json_lines,
    in_parquet,
)
from evenpart.readers.plans.saved_ensembles.tables import in_table
from evenpart.readers.sheets import TableFile
from evenpart.readers.streams import TextStream
from evenpart.readers.text import Reading, read_text
from evenpart.readers.zips import WORKBOOKS

_UNREAD = {
    ".xben": "a packed ensemble. Unpack it with `decode_xben_to_ben` of binary-ensemble",
    ".bendl": "a bundle with an ensemble. Save its plans as .ben with binary-ensemble",
    ".rds": "a file of R. Save redist's plans with write.csv(get_plans_matrix(plans), 'plans.csv')",
}
_TWO_LINES = re.compile(r"\s*+([\[{].*[\]}])[ \t]*+\n\s*+[\[{]")
_JSON = ("json", "jsonl")
_NOT_TEXT = (*TYPED, *WORKBOOKS, *UNSUPPORTED, ".zip")
# A line holds a unit's part in each plan, or a plan. It may have so many letters, and so many more
# for each unit.
_LONGEST_LINE, _LETTERS_PER_UNIT = 2**24, 100


def open_saved(
    path: Any, graph: Graph, encoding: str | None, watch: Callable[[], None]
) -> SavedEnsemble:
    """A file that the user calls an ensemble. `watch` is called as text is read, and may raise."""
    path, reading = existing_path(path), Reading(code_page=encoding)
    file = PlanFile(graph, str(path), reading.notes)
    found, kind = streamed(path, file, encoding, watch, is_sure=True), format_by_name(path)
    if found is None and kind is Format.TABLE:
        found = in_table(TableFile(path, reading, None, ("plan",)).rows, file, is_sure=True)
    elif found is None and kind is None and not is_json_lines(text := read_text(path, reading)):
        document = parse_json(text, file.source)
        found = in_json([document] if isinstance(document, dict) else document, file)
    if found is None:
        raise InputError(
            f"{path} holds no ensemble of the units of {graph.source}. Give what `evenpart sample` "
            "writes, BEN, JSON Lines with an 'assignment' on each line, or a matrix of parts."
        )
    return found


def streamed(
    path: Path,
    file: PlanFile,
    encoding: str | None,
    watch: Callable[[], None] = lambda: None,
    is_sure: bool = False,
) -> SavedEnsemble | None:
    """None if it is no ensemble, or if only a look at the whole file can tell."""
    if (suffix := path.suffix.lower()) in _UNREAD:
        raise InputError(f"{path} is {_UNREAD[suffix]}, and give that file.")
    if suffix == ".ben":
        return in_ben(path, file)
    if (kind := format_by_name(path)) is Format.TABLE and suffix == ".parquet":
        return in_parquet(path, file)
    if kind not in (None, Format.TABLE) or suffix_of(path) in _NOT_TEXT:
        return None
    reading, longest = (
        Reading(code_page=encoding),
        _LONGEST_LINE + _LETTERS_PER_UNIT * len(file.graph),
    )
    text, file = TextStream(path, reading, longest, watch), replace(file, notes=reading.notes)
    try:
        top = list(islice(text.lines(), 2))
        if not top[0].lstrip().startswith(("[", "{")) and not suffix_of(path).endswith(_JSON):
            return in_table(text.rows, file, is_sure)
        if is_json_lines("\n".join(top)):
            return in_json_lines(text.lines(), file)
    except InputError:
        if is_sure:
            raise
    return None  # a fault is told when the file is read whole


def is_json_lines(text: str) -> bool:
    """Whether the text has a JSON document on each of several lines."""
    if opening := _TWO_LINES.match(text):
        with suppress(InputError):
            parse_json(opening[1], "")
            return True
    return False
