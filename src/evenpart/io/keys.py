"""Choosing the column that holds ids, when the user has not named it."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from evenpart.model.matching import id_texts

_ID_LIKE = re.compile(r"id\d*$|^id[_ ]|code|fips|key|^(node|unit|vertex)$", re.IGNORECASE)


def looks_like_id(name: str) -> bool:
    return _ID_LIKE.search(name) is not None


def likeliest_first(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: (name.casefold() != "id", not looks_like_id(name)))


def same_name(name: str | None, names: Iterable[str]) -> str | None:
    """The one of `names` that is this name, in any letter case."""
    alike = [other for other in names if name is not None and other.casefold() == name.casefold()]
    return name if name in alike else next(iter(alike), None)


def column_holding(columns: Mapping[str, Any], wanted: Iterable[str]) -> str | None:
    """The column with most of the wanted ids, if any has half. Leading zeros do not count."""
    sought = {text.lstrip("0") for text in wanted}
    best, most = None, (len(sought) - 1) // 2
    for name in likeliest_first(columns):
        held = len(sought.intersection(text.lstrip("0") for text in id_texts(columns[name])))
        if held > max(most, 0):
            best, most = name, held
        if most == len(sought):
            break
    return best
