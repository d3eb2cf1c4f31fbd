"""The labels that a plan gives its parts, and those that stand for no part."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from evenpart.arrays import Ints
from evenpart.data.matching import id_texts, letters_of
from evenpart.model.assignment import Labels
from evenpart.text.numerals import COMMA, POINT, read_numeral
from evenpart.text.wording import counted, listing, quoted

Label = int | str
Unassigned = Label | Sequence[Label] | None

_BLANK = re.compile(r"|nan|n/?a|<?null>?|<na>|none|-|#.*[!?]|#n/a", re.IGNORECASE)
# The Census Bureau fills the field with Z for water that is in no district.
_MARK = re.compile(r"z{2,}|[<(\[]?(un|not[ _])assigned[>)\]]?", re.IGNORECASE)
_ZERO_PADDED = re.compile(r"0\d+")
_GUARDED = re.compile(r"'(?=\s*[=+\-@])")  # the apostrophe before text that looks like a formula
_CODE = re.compile(r"\d+[eE]\d+")  # such as 1E2; programs write a sign in an exponent
_DOUBTFUL = (0, -1)


def read_labels(values: Any, unassigned: Unassigned, source: str, notes: list[str]) -> Labels:
    """Each value's part. `3.0` is the number 3, while `07` and `North` stay text."""
    texts, text_of = _distinct_texts(values)
    several = isinstance(unassigned, Sequence) and not isinstance(unassigned, str)
    given = list(filter(None, id_texts(unassigned if several else [unassigned])))
    excluded = {_meaning(text.casefold()) for text in given}
    labels: dict[str, Label] = {}
    first: dict[Label, Label] = {}  # 7 and 07 are one part, called as it was first written
    marks = []
    for text in dict.fromkeys(texts):
        if _BLANK.fullmatch(text) or (excluded and _meaning(text.casefold()) in excluded):
            continue
        if _MARK.fullmatch(text):
            marks.append(text)
            continue
        meaning = text[1:] if _GUARDED.match(text) else _meaning(text)
        written = text if _ZERO_PADDED.fullmatch(text) else meaning
        key = unicodedata.normalize("NFC", meaning) if isinstance(meaning, str) else meaning
        labels[text] = first.setdefault(key, written)
        if labels[text] != written:
            notes.append(f"{source}: {text} and {labels[text]} are taken for the same part.")
    if alike := _spelt_alike(first.values()):
        notes.append(
            f"{source}: {quoted(alike)} are read as different parts. If they are one, spell it "
            "one way."
        )
    if marks:
        units = counted(int(np.array([text in marks for text in texts])[text_of].sum()), "unit")
        notes.append(f"{source}: {quoted(marks)} means no part, for {units}.")
    if not given:
        notes += [
            f"{source} has a part {first[number]}, but some tools write {number} for no part. "
            f"If it means that here, give --unassigned {number}."
            for number in _DOUBTFUL
            if number in first
        ]
    elif not any(_meaning(text.casefold()) in excluded for text in texts):
        notes.append(f"{source} has no part {listing(given)}, so --unassigned changes nothing.")
    place = {name: at for at, name in enumerate(first.values())}
    places = [place[labels[text]] if text in labels else -1 for text in texts]
    return Labels(list(place), np.array(places, np.int64)[text_of])


def _distinct_texts(values: Any) -> tuple[list[str], Ints]:
    """The text of each distinct value in order of appearance, and each value's place among them."""
    items = values.tolist() if isinstance(values, np.ndarray) else values
    if not set(map(type, items)) <= {int, str, type(None)}:
        items = id_texts(items)  # True equals 1, NaN equals nothing, and a list is no key
    place = {item: at for at, item in enumerate(dict.fromkeys(items))}
    return id_texts(list(place)), np.fromiter(map(place.__getitem__, items), np.int64, len(items))


def _spelt_alike(names: Iterable[Label]) -> list[Label]:
    """The first names that differ only in case, accents or punctuation, as slips of typing do."""
    spellings: dict[str, list[Label]] = {}
    for name in names:
        spellings.setdefault(letters_of(str(name)), []).append(name)
    return next((alike for alike in spellings.values() if len(alike) > 1), [])


def _meaning(text: str) -> Label:
    if _CODE.fullmatch(text):
        return text
    value = read_numeral(text.replace(COMMA, POINT), POINT)
    return int(value) if value is not None and value == value.to_integral_value() else text
