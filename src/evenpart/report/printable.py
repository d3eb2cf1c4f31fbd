"""Users' text, made safe to display."""

import re

# Control codes steer terminals and are illegal in SVG; lone surrogates cannot be encoded.
_UNPRINTABLE = "\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff"
_IN_TEXT = re.compile(f"[{_UNPRINTABLE}]")
_IN_LINE = re.compile(f"[\n{_UNPRINTABLE}]")


def printable(text: object, *, keep_lines: bool = False) -> str:
    """The text with each unprintable character spelled out, as in `\\x1b`."""
    pattern = _IN_TEXT if keep_lines else _IN_LINE
    return pattern.sub(lambda found: ascii(found[0])[1:-1], str(text))
