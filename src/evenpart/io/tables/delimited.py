"""Rows of text whose separator has to be found."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from io import StringIO
from itertools import islice

from evenpart.errors import InputError
from evenpart.io.tables.layout import NumberedRow

# A tie goes to the earlier, since commas also turn up inside names and numbers.
_SEPARATORS = "\t;|,"
_EXCEL_HINT = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_ROWS = 200
_SAMPLE_LETTERS = 2**20
_LONGEST_CELL = 2**27


def delimited_rows(text: str, source: str) -> tuple[Iterator[NumberedRow], str]:
    """The rows that hold anything, and the separator: a space stands for any white space."""
    if text.lstrip().startswith(("{", "[{", "<?xml", "<!DOCTYPE", "<html")):
        raise InputError(f"{source} holds JSON or markup, not a table. Save it as CSV.")
    # The limit is the whole process's; a cell holding a shape's outline exceeds the usual one.
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    if hint := _EXCEL_HINT.match(text):
        separator, text = hint[1], "\n" * hint[0].count("\n") + text[hint.end() :]
    else:
        separator = _separator(text[:_SAMPLE_LETTERS])
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]*[#%].*", "", text).replace("\t", " ")
    elif '" ' in text:  # padding after a closing quotation mark
        gap = re.escape(separator)
        text = re.sub(rf'(?m)(?<=[^"\n{gap} ]") +(?={gap}|$)', "", text)
    return _rows(text, separator, source), separator


def _separator(sample: str) -> str:
    lines = [line for line in sample.split("\n") if line.strip() and not line.startswith("#")]
    scores = {separator: _rows_split_alike(lines, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    # Spaces are in every title and name, so they separate only where little else does.
    if 2 * scores[best] <= min(len(lines), _SAMPLE_ROWS):
        spaced = _rows_split_alike([" ".join(line.split()) for line in lines[:_SAMPLE_ROWS]], " ")
        if spaced > scores[best] and (scores[best] < 2 or spaced > 2 * scores[best]):
            return " "
    return best if scores[best] else ","


def _rows_split_alike(lines: list[str], separator: str) -> int:
    """How many rows have the commonest number of cells, among those that split at all."""
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        rows = list(islice(reader, _SAMPLE_ROWS))
    except csv.Error:
        return 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths.values(), default=0)


def _rows(text: str, separator: str, source: str) -> Iterator[NumberedRow]:
    reader = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            if any(cells := list(map(str.strip, row))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}, line {line}: a quotation mark is not closed where its cell ends. "
            'Close it, and write a mark inside a cell as "".'
        ) from None
