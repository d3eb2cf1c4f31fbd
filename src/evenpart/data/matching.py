"""Finding a graph's vertices by the ids that another file gives them."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from evenpart.arrays import Ints
from evenpart.data.ids import tidy_ids
from evenpart.data.weights import is_missing

UNKNOWN = -1
_SAMPLE = 100

# How spreadsheets keep a cell as text: '=x and ="01001".
_KEPT_AS_TEXT = re.compile(r"""'(.+)|="(.*)["]""", re.DOTALL)
_WHOLE_FLOAT = re.compile(r"(-?\d+)[.,](?:0{1,2}|0{4,})")  # three zeros may be thousands
_EXPONENT = re.compile(r"(\d)(?:[.,](\d+))?[eE]\+(\d\d)")
_NEVER_ROUNDED = 5  # digits that a spreadsheet shows in full
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
# The summary level, variant and component before a GEOID: 1400000US, 860Z200US or 14000US.
_CENSUS_PREFIX = re.compile(r"\d{3}(?:[0-9A-Z]{2}){1,2}US(?=[0-9A-Z])", re.IGNORECASE)
_SILENT = re.compile(r"[\u0300-\u036f'\u2019`]|(?<!\d)\.")  # accents, apostrophes and full stops
_SEPARATORS = re.compile(r"[-\u2010-\u2015_,/()]")


def plain_id(text: str) -> str:
    """A whole number without the decimals that it was saved with; other text as it is."""
    if text.isdecimal():
        return text
    if whole := _WHOLE_FLOAT.fullmatch(text.strip()):
        return whole[1]
    if written := _EXPONENT.fullmatch(text):  # as numpy.savetxt writes
        digits, length = written[1] + (written[2] or ""), int(written[3]) + 1
        if length <= max(len(digits), _NEVER_ROUNDED) and not digits[length:].strip("0"):
            return digits[:length].ljust(length, "0")
    return text


def without_census_prefix(text: str) -> str:
    prefix = _CENSUS_PREFIX.match(text)
    return text[prefix.end() :] if prefix else text


def id_texts(values: Any) -> list[str]:
    """Ids as the text by which they are matched; a missing one is empty."""
    ids = tidy_ids(values)
    if set(map(type, ids)) <= {int, str}:
        return list(map(str, ids))
    return ["" if is_missing(unit) else str(unit) for unit in ids]


class IdIndex:
    """Matches ids as text. An id with no exact match may differ in how it was typed or saved."""

    def __init__(self, ids: Sequence[Hashable]) -> None:
        self._ids = ids
        self._exact = dict(zip(map(str, ids), range(len(ids)), strict=True))

    def __contains__(self, text: object) -> bool:
        return self._find(str(text)) != UNKNOWN

    @property
    def is_ambiguous(self) -> bool:
        """Whether two ids, such as 1 and "1", read the same."""
        return len(self._exact) < len(self._ids)

    def positions(self, texts: Sequence[str]) -> Ints:
        """Each text's vertex, or UNKNOWN."""
        found = np.fromiter(map(self._exact.get, texts, repeat(UNKNOWN)), np.int64, len(texts))
        for row in np.flatnonzero(found == UNKNOWN).tolist():
            found[row] = self._find(texts[row])
        return found

    def _find(self, text: str) -> int:
        if text in self._exact:
            return self._exact[text]
        if kept := _KEPT_AS_TEXT.fullmatch(text):
            text = kept[1] or kept[2]
            if text in self._exact:
                return self._exact[text]
        found = self._loose.get(_loosely(text), UNKNOWN)
        if found == UNKNOWN and (bare := without_census_prefix(text)) != text:
            found = self._find(bare)
            # Under two different prefixes, the same digits are different places.
            return UNKNOWN if _CENSUS_PREFIX.match(str(self._ids[found])) else found
        if found == UNKNOWN and text.isdecimal():
            # An id that is stored as a number has no zeros to disagree with.
            found = self._exact.get(text.lstrip("0") or "0", UNKNOWN)
            return UNKNOWN if isinstance(self._ids[found], str) else found
        return found

    @cached_property
    def _loose(self) -> dict[str, int]:
        loose: dict[str, int] = {}
        for text, at in self._exact.items():
            key = _loosely(text)
            loose[key] = UNKNOWN if key in loose else at
            if "us" in key and (key := without_census_prefix(key)) != _loosely(text):
                loose[key] = UNKNOWN if key in loose else at
        return loose

    def notes(self, source: str, texts: Sequence[str], found: Ints) -> list[str]:
        """What a user should know about how these texts came to their `positions`."""
        for row in np.flatnonzero(found != UNKNOWN)[:_SAMPLE].tolist():
            short, full = sorted((texts[row], str(self._ids[found[row]])), key=len)
            if (prefix := _CENSUS_PREFIX.search(full)) and not _CENSUS_PREFIX.search(short):
                return [
                    f"The Census prefix {prefix[0]} is dropped to match the ids of {source}: "
                    f"{full} is {short}."
                ]
        return []

    def diagnosis(self, unknown: Sequence[str]) -> str | None:
        """A sentence on the damage, typical of spreadsheets, that made these ids unknown."""
        padded = {text.lstrip("0"): text for text in self._exact if text.isdecimal()}
        for text in map(without_census_prefix, unknown):
            if _ROUNDED_ID.fullmatch(text):
                return (
                    f"A spreadsheet has rounded long ids, such as {text}. "
                    "Export them again from a column formatted as text."
                )
            if text.isdecimal() and (own := padded.get(text.lstrip("0"), text)) != text:
                short, full = sorted((text, own), key=len)
                return (
                    f"Zero-padding would mend this: {short} has lost the leading zeros of {full}. "
                    f"Pad those ids to {len(full)} digits, and keep the column as text."
                )
        return None


def _loosely(text: str) -> str:
    if (text := plain_id(text)).isdecimal():
        return text
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def letters_of(text: str) -> str:
    """A name without its case, accents and punctuation. A code without letters is only tidied."""
    if text.isdecimal() or not any(map(str.isalpha, text)):
        return plain_id(text)
    plain = unicodedata.normalize("NFKD", text.upper()).casefold()
    return " ".join(_SEPARATORS.sub(" ", _SILENT.sub("", plain)).split())
