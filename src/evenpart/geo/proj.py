"""Keeping PROJ from files that a map names, and from the network."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from evenpart.errors import InputError

# In PROJ strings, WKT and PROJJSON, where any parameter whose value is text is a file.
_TAKES_A_FILE = re.compile(r'\binit\b|grids|file|model|"value": "', re.IGNORECASE)
# A bare name is one of PROJ's own resources. Anything else has a slash that follows no word.
_PATH = re.compile(r"""(?<![\w)])[/\\][^\s"'][^\s"',\]]*""")
_NEVER_OPENED = re.compile(r'https?://(proj\.org/schemas|www\.opengis\.net/def)/[\w./]*\w"')


def require_plain_crs(definition: Any, source: str) -> None:
    """Refuse a coordinate system, as text or parsed JSON, that names a path or an address."""
    if isinstance(definition, str):
        with suppress(ValueError):  # JSON may spell any letter as an escape
            definition = json.loads(definition)
    text = definition if isinstance(definition, str) else json.dumps(definition, ensure_ascii=False)
    if _TAKES_A_FILE.search(text) and (path := _PATH.search(_NEVER_OPENED.sub("", text))):
        raise InputError(
            f"The coordinate system of {source} refers to the file {path[0][:80]!r}, and no other "
            "file is opened. Save the map in a system that has a code, such as EPSG:4326."
        )


@contextmanager
def offline() -> Iterator[None]:
    """Where PROJ_NETWORK is on, a map's datum would decide which grids are downloaded."""
    from pyproj import network

    was_enabled = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(was_enabled)
