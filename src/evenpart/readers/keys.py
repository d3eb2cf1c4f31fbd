"""Choosing the column that holds ids, when the user has not named it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from evenpart.data.matching import id_texts, letters_of, without_census_prefix

_ID_LIKE = re.compile(r"id\d*$|^id[_ ]|code|fips|key|^(node|unit|vertex)$", re.IGNORECASE)
_SAMPLE = 100


def looks_like_id(name: str) -> bool:
    return _ID_LIKE.search(name) is not None


def likeliest_first(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: (name.casefold() != "id", not looks_like_id(name)))


def same_name(name: str | None, names: Iterable[str]) -> str | None:
    """The one of `names` that is this name, in any letter case."""
    alike = [other for other in names if name is not None and other.casefold() == name.casefold()]
    return name if name in alike else next(iter(alike), None)


def column_holding(
    columns: Mapping[str, Any], wanted: Iterable[str], spelling: Callable[[str], str] = letters_of
) -> str | None:
    """The column with most of the wanted ids, if any has half. Leading zeros do not count."""
    sought = set(_bare(list(wanted), spelling))
    best, most = None, (len(sought) - 1) // 2
    for name in likeliest_first(columns):
        held = len(sought.intersection(_bare(id_texts(columns[name]), spelling)))
        if held > max(most, 0):
            best, most = name, held
        if most == len(sought):
            break
    return best


def has_census_prefix(texts: Sequence[str]) -> bool:
    return any(without_census_prefix(text) != text for text in texts[:_SAMPLE])


def _bare(texts: Sequence[str], spelling: Callable[[str], str]) -> Iterator[str]:
    short = map(without_census_prefix, texts) if has_census_prefix(texts) else texts
    return (spelling(text).lstrip("0") for text in short)
