"""Lines of whole numbers, as in METIS and PACE files, parsed without a loop over the lines."""

import re
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from evenpart.arrays import Flags, Ints
from evenpart.errors import InputError

_MOST_DIGITS = 18  # fits 64 bits
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789\t\n", b"000000000  ")
_BAD_WORD = re.compile(rf"(?<![^ \t\n])(?![0-9]{{1,{_MOST_DIGITS}}}(?![^ \t\n]))[^ \t\n]+")


@dataclass(frozen=True)
class IntegerLines:
    """`values` holds all numbers in order: `counts[i]` of them from line `numbers[i]`."""

    source: str
    values: Ints
    counts: Ints
    numbers: Ints

    def __len__(self) -> int:
        return len(self.counts)

    def only(self, kept: Flags) -> "IntegerLines":
        values = self.values[np.repeat(kept, self.counts)]
        return IntegerLines(self.source, values, self.counts[kept], self.numbers[kept])

    def refuse(self, line: int, fault: str) -> NoReturn:
        raise InputError(f"{self.source}, line {self.numbers[line]}: {fault}")

    def require_count(self, count: int, expected: str) -> None:
        if (wrong := np.flatnonzero(self.counts != count)).size:
            self.refuse(
                wrong[0], f"expected {expected}, but found {self.counts[wrong[0]]} numbers."
            )

    def require_range(self, noun: str, last: int, among: Flags | bool = True) -> None:
        """Refuse a value, `among` those flagged, that is not in 1..last."""
        if (wrong := np.flatnonzero(((self.values < 1) | (self.values > last)) & among)).size:
            line = int(np.searchsorted(np.cumsum(self.counts), wrong[0], side="right"))
            self.refuse(
                line, f"there is no {noun} {self.values[wrong[0]]}; they run from 1 to {last}."
            )


def integer_lines(text: str, source: str, comment: str) -> IntegerLines:
    """Every line that does not start with a letter of `comment`. Blank lines are kept."""
    is_comment = np.zeros(text.count("\n") + 1, bool)
    if any(letter in text for letter in comment):
        text = _blank_comments(text, comment, is_comment)
    data = text.encode(errors="replace")
    outline = data.translate(_DIGITS_AS_ZERO)
    if outline.translate(None, b"0 ") or b"0" * (_MOST_DIGITS + 1) in outline:
        _refuse_word(text, source)
    marked = np.fromstring(data.replace(b"\n", b" -1 ") + b" -1", np.int64, sep=" ")
    is_end = marked < 0
    values, counts = marked[~is_end], np.diff(np.flatnonzero(is_end), prepend=-1) - 1
    return IntegerLines(source, values, counts[~is_comment], np.flatnonzero(~is_comment) + 1)


def _blank_comments(text: str, comment: str, is_comment: Flags) -> str:
    pattern = re.compile(rf"^[ \t]*[{re.escape(comment)}].*", re.MULTILINE)
    line = at = 0
    for found in pattern.finditer(text):
        line, at = line + text.count("\n", at, found.start()), found.start()
        is_comment[line] = True
    return pattern.sub("", text)


def _refuse_word(text: str, source: str) -> NoReturn:
    word = next(_BAD_WORD.finditer(text))
    line = text.count("\n", 0, word.start()) + 1
    raise InputError(
        f"{source}, line {line}: {word[0][:30]!r} is not allowed here. This format holds only "
        f"whole numbers of 0 or more, with at most {_MOST_DIGITS} digits."
    )
