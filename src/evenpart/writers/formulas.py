"""Keeping a spreadsheet from running the text of a CSV or TSV cell as a formula."""

import re

_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_FORMULA = re.compile(rf"(?!{_NUMBER}\Z)\s*[=+\-@]")
# A spreadsheet that expects another separator starts a new cell at it, even between quotes.
_BREAK = r"[;,|\t\r\n]"
_PADDING = r'[^\S\t\r\n]|"'
_NO_NUMBER = rf"(?! *+{_NUMBER}(?:{_BREAK}|\Z))"
# Text that has an apostrophe there gets another, so that taking one away restores any text.
_FORMULA_AHEAD = rf"{_NO_NUMBER}(?=(?:{_PADDING}|')*+[=+\-@])"

INNER_FORMULA = re.compile(rf"{_BREAK}{_FORMULA_AHEAD}")
INNER_GUARD = re.compile(rf"(?<={_BREAK})'{_FORMULA_AHEAD}")
UNGUARDED = re.compile(rf"{_BREAK}(?!'){_FORMULA_AHEAD}")


def starts_formula(text: str) -> bool:
    return _FORMULA.match(text) is not None


def inert(value: object) -> object:
    """The value with an apostrophe wherever a formula could start."""
    if not isinstance(value, str):
        return value
    guarded = INNER_FORMULA.sub(r"\g<0>'", value) if INNER_FORMULA.search(value) else value
    return "'" + guarded if starts_formula(guarded) else guarded
