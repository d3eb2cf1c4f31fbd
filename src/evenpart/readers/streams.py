"""Text of any length, some lines at a time."""

import gzip
import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from io import TextIOWrapper
from pathlib import Path
from typing import IO, Any

from evenpart.data.sizes import MOST_EXPANSION
from evenpart.errors import InputError
from evenpart.readers.files import GZIP_SIGNATURE, expands_too_far, is_gzipped, refusing, suffix_of
from evenpart.readers.sheets.delimited import delimited_rows, without_markup
from evenpart.readers.sheets.layout import NumberedRow
from evenpart.readers.text import Reading, as_text

# A block has at least so many letters and lines, so that the first one shows the file's layout.
_LETTERS, _LINES = 2**17, 8
_HEAD_START = 2**22  # bytes that may be packed more tightly than the limit allows


class CutShort(InputError):
    """The file ends too soon. What came before is sound."""


class TextStream:
    """Each pass reads the file anew. `watch` is called for each block, and may raise."""

    def __init__(
        self, path: Path, reading: Reading, longest_line: int, watch: Callable[[], None]
    ) -> None:
        self._path, self._reading, self._longest, self._watch = path, reading, longest_line, watch

    def lines(self) -> Iterator[str]:
        """Those that hold anything."""
        return (line for _, text in self._blocks() for line in text.split("\n") if line.strip())

    def rows(self) -> Iterator[NumberedRow]:
        """As `TableFile.rows`."""
        separator, opening = "", ""
        for before, text in self._blocks():
            if not separator:
                is_tabbed = suffix_of(self._path) in (".tsv", ".tab")
                text, separator = without_markup(text, str(self._path), is_tabbed)
                opening = '""' * text.startswith('"')  # a quoted header tells how cells are guarded
            # The line that goes before a block is an empty row.
            for line, row in delimited_rows(f"{opening}\n{text}", separator, self._place(before)):
                yield before + line - 1, row

    def _place(self, before: int) -> str:
        return f"{self._path}, after line {before:,}" if before else str(self._path)

    def _blocks(self) -> Iterator[tuple[int, str]]:
        """Each after the number of lines before it."""
        before, notes = 0, self._reading.notes
        for block in self._undecoded():
            self._watch()
            if block.strip(b"\n\t \0\x1a") or not before:
                reading = Reading(code_page=self._reading.code_page)
                text = as_text(block, self._place(before), reading)
                notes += [] if notes else reading.notes  # every block would make its own
                yield before, text
            before += block.count(b"\n")

    def _undecoded(self) -> Iterator[bytes]:
        """In an encoding that has the line ends of ASCII. No block ends between quotes."""
        path, block = self._path, bytearray()
        with refusing(path, "text"), ExitStack() as files:
            packed = files.enter_context(path.open("rb"))
            file: Any = packed
            if is_gzipped(path) and _opening(file).startswith(GZIP_SIGNATURE):
                file = files.enter_context(gzip.open(file))
            found = json.detect_encoding(_opening(file))
            read, kept = ("latin-1", "latin-1") if found.startswith("utf-8") else (found, "utf-8")
            text, lines, quotes = TextIOWrapper(file, read), 0, 0
            try:
                while line := text.readline(self._longest):
                    if len(line) == self._longest:
                        raise InputError(f"{path} has a line of over {self._longest:,} letters.")
                    block += line.encode(kept)
                    lines, quotes = lines + 1, quotes + line.count('"')
                    is_full = len(block) >= _LETTERS and lines >= _LINES and quotes % 2 == 0
                    if is_full or len(block) > _LINES * self._longest:
                        if file.tell() > _HEAD_START + MOST_EXPANSION * packed.tell():
                            raise expands_too_far(path, packed.tell(), f"at least {file.tell():,}")
                        yield bytes(block)
                        block, lines, quotes = bytearray(), 0, 0
            except EOFError:
                yield bytes(block)
                raise CutShort(f"{path} ends in the midst of its packed data.") from None
            yield bytes(block)


def _opening(file: IO[bytes]) -> bytes:
    opening = file.read(4)
    file.seek(0)
    return opening
