"""JSON and XML, parsed within a limit on their depth and without entities."""

import json
import re
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import numpy as np

from evenpart.errors import InputError

MOST_DEPTH = 100

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_NOT_PUNCTUATION = bytes(set(range(256)) - set(b":,[]{}"))
_DEPTH_STEP = np.zeros(256, np.int8)
_DEPTH_STEP[list(b"[{")], _DEPTH_STEP[list(b"]}")] = 1, -1
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


def parse_json(text: str, source: str, hook: Callable[[dict[str, Any]], Any] | None = None) -> Any:
    _require_shallow(text, source)
    try:
        return json.loads(text, strict=False, object_hook=hook)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        remedy = "The file ends too soon; copy or save it again." if cut_short else "Correct it."
        raise InputError(
            f"{source} is not valid JSON at line {error.lineno}, column {error.colno}: "
            f"{error.msg.removesuffix(' at')}. {remedy}"
        ) from None
    except ValueError:
        raise InputError(f"{source} holds a number with thousands of digits. Correct it.") from None


def all_members(text: str, key: str | None) -> list[tuple[str, Any]]:
    """Those of a valid document, or of its object `key`, with the repeats that a dict hides."""
    pairs = json.loads(text, strict=False, object_pairs_hook=list)
    return pairs if key is None else dict(pairs)[key]


def flat_members(inside: str) -> tuple[list[str], list[Any]] | None:
    """The keys and values between an object's braces, parsed as a list to spare hashing the keys.

    None if it is invalid or nested, or if any of its text holds a colon or a comma.
    """
    marks = inside.encode(errors="replace").translate(None, _NOT_PUNCTUATION) + b","
    if marks != b":," * (len(marks) // 2):
        return None
    try:
        items = json.loads(f"[{inside.replace(':', ',')}]", strict=False)
    except ValueError:
        return None
    keys = items[::2]
    return (keys, items[1::2]) if len(items) == len(marks) and {*map(type, keys)} == {str} else None


def _require_shallow(text: str, source: str) -> None:
    """Refuse nesting that would exhaust a parser's stack."""
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    in_string = np.logical_xor.accumulate(marks == ord('"'))
    depth = int(np.cumsum(_DEPTH_STEP[marks[~in_string]], dtype=np.int32).max(initial=0))
    if depth > MOST_DEPTH:
        raise InputError(
            f"{source} is nested {depth:,} deep, above the limit of {MOST_DEPTH}. "
            "A graph or plan needs only a few levels; check that this is the right file."
        )


def find_key(record: Any, *names: str) -> str | None:
    """An object's key for the first of these names that it has, in any letter case."""
    if not isinstance(record, dict):
        return None
    folded = {key.strip().casefold(): key for key in record}
    return next(
        (name if name in record else folded[name] for name in names if name in folded), None
    )


def value_of(record: Any, name: str, default: Any = None) -> Any:
    key = name if isinstance(record, dict) and name in record else find_key(record, name)
    return default if key is None else record[key]


def parse_xml(text: str, source: str) -> ElementTree.Element:
    require_no_entities(text.encode(errors="replace"), source)
    # The text is decoded already, so the encoding that it declares no longer holds.
    root = ElementTree.fromstring(_DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text))
    level = [root]
    for _ in range(MOST_DEPTH):
        level = [child for element in level for child in element]
    if level:
        raise InputError(
            f"{source} is nested deeper than the limit of {MOST_DEPTH}. "
            "Check that this is the right file."
        )
    return root


def require_no_entities(data: bytes, source: str) -> None:
    """An entity can name a file, or multiply its text. So can an attribute's default."""
    narrow = data.replace(b"\0", b"")  # in case it is UTF-16
    if b"<!ENTITY" in narrow or b"<!ATTLIST" in narrow:
        raise InputError(
            f"{source} defines XML entities or attributes, which are not read. "
            "Save it without them."
        )
