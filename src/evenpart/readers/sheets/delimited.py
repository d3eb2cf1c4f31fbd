"""Rows of text whose separator has to be found."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from io import StringIO
from itertools import islice

from evenpart.errors import InputError
from evenpart.readers.sheets.layout import NumberedRow, Row
from evenpart.writers.sheets import INNER_GUARD, UNGUARDED

# A tie goes to the earlier, since commas also turn up inside names and numbers.
_SEPARATORS = "\t;|,"
_EXCEL_HINT = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_QUOTED = r'"(?:[^"]|"")*+"'
_QUOTED_CELL = re.compile(rf"(?<![^\n {_SEPARATORS}]){_QUOTED}")
_PADDING = ' \t\v\f\x1c\x1d\x1e\x1f"'  # quotation marks may hide a line end
_SAMPLE_ROWS = 200
_SAMPLE_LETTERS = 2**20
_LONGEST_CELL = 2**27


def without_markup(text: str, source: str, named_tabbed: bool) -> tuple[str, str]:
    """The text that holds the rows, and their separator: a space stands for any white space."""
    if text.lstrip().startswith(("{", "[{", "<?xml", "<!DOCTYPE", "<html")):
        raise InputError(f"{source} holds JSON or markup, not a table. Save it as CSV.")
    # The limit is the whole process's; a cell holding a shape's outline exceeds the usual one.
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    if "```" in text:  # pasted from Markdown
        text = re.sub(r"(?m)^```\w*$", "", text)
    if hint := _EXCEL_HINT.match(text):
        separator, text = hint[1], "\n" * hint[0].count("\n") + text[hint.end() :]
    else:
        separator = _separator(text[:_SAMPLE_LETTERS], named_tabbed)
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]*[#%].*", "", text).replace("\t", " ")
    elif '" ' in text:  # padding after a closing quotation mark
        text = re.sub(rf"((?<![^\n{re.escape(separator)}]) *{_QUOTED}) *", r"\1", text)
    return text, separator


def _separator(sample: str, named_tabbed: bool) -> str:
    lines = (_QUOTED_CELL.sub("quoted", sample) if '"' in sample else sample).split("\n")
    filled = (line for line in lines if line.strip() and not line.startswith(("# ", "% ")))
    lines = list(islice(filled, _SAMPLE_ROWS))
    scores = {separator: _rows_split_alike(lines, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    spaced = _rows_split_alike(lines, None)
    tabs_only = named_tabbed or "\t\t" in sample
    if best == "\t" and not tabs_only and scores[best] < spaced == len(lines):
        return " "  # tabs in some lines and spaces in others
    # Spaces are in every title and name, so they separate only where little else does.
    if 2 * scores[best] <= len(lines) and spaced > 2 * scores[best]:
        return " "
    return best if scores[best] else ","


def _rows_split_alike(lines: list[str], separator: str | None) -> int:
    """How many rows have the commonest number of cells, among those that split at all."""
    widths = Counter(len(line.split(separator)) for line in lines)
    return max((rows for width, rows in widths.items() if width > 1), default=0)


def delimited_rows(text: str, separator: str, source: str) -> Iterator[NumberedRow]:
    """The rows that hold anything, without the apostrophes that we put inside cells."""
    rows = _rows(text, separator, source)
    # A file of ours that has any starts with a quoted header, and leaves no formula without one.
    if not (text.startswith('"') and "'" in text and INNER_GUARD.search(text)):
        return rows
    if any(UNGUARDED.search(cell) for _, row in _rows(text, separator, source) for cell in row):
        return rows
    return ((line, [INNER_GUARD.sub("", cell) for cell in row]) for line, row in rows)


def _rows(text: str, separator: str, source: str) -> Iterator[NumberedRow]:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    is_bare = _is_bare(text, separator)
    try:
        for row in reader:
            if any(cells := row if is_bare else list(map(str.strip, row))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}, line {line}: a quotation mark is not closed where its cell ends. "
            'Close it, and write a mark inside a cell as "".'
        ) from None


def plain_columns(text: str, separator: str, after: int, width: int) -> list[Row] | None:
    """The columns below line `after`, if each line is `width` cells with no quotes or comments."""
    body = "".join(text.split("\n", after)[after:]).rstrip("\n")
    if separator == " " or not separator.isascii() or '"' in body or "#" in body:
        return None
    others = bytes(set(range(256)) - {ord(separator), ord("\n")})
    outline = body.encode(errors="replace").translate(None, others) + b"\n"
    if outline != (separator * (width - 1) + "\n").encode() * (len(outline) // width):
        return None
    cells = body.replace("\n", separator).split(separator)
    if not _is_bare(body, separator):
        cells = list(map(str.strip, cells))
    return [cells[at::width] for at in range(width)]


def _is_bare(text: str, separator: str) -> bool:
    """Most large files have nothing to strip, and a pass over every cell takes a while."""
    return text.isascii() and not any(mark in text for mark in set(_PADDING) - {separator})


def _lines(text: str) -> Iterator[str]:
    """Some at a time: a StringIO of the whole text would take four times its size."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _SAMPLE_LETTERS) + 1 or len(text)
        yield from StringIO(text[start:stop])
        start = stop
