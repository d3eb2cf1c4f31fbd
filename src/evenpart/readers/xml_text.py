"""XML, parsed without entities and within a limit on its depth."""

import re
from xml.etree import ElementTree

from evenpart.errors import InputError
from evenpart.readers.json_text import MOST_DEPTH

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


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
