"""Finding the units that a plan's entries name: by id, or by the Census level that holds them."""

import re
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from evenpart.arrays import Ints
from evenpart.data.graph import Graph
from evenpart.data.ids import could_be_ids
from evenpart.data.matching import UNKNOWN, IdIndex, id_texts, plain_id, without_census_prefix
from evenpart.errors import InputError
from evenpart.model.assignment import Units
from evenpart.readers.keys import same_name
from evenpart.text.wording import listing

# A block's GEOID begins with those of its group, tract and county. Their digits:
_LEVELS = {12: "block group", 11: "tract", 5: "county"}
_BLOCK_DIGITS = 15
_SAMPLE = 100
# Below the county, a voting district may have letters, and a block a suffix.
_GEOID = re.compile(r"\d{5}[0-9A-Z-]{5,11}")


class UnitFinder:
    """Matches ids as `IdIndex` does, but builds one only for ids that need it."""

    def __init__(self, graph: Graph, keys: Any = None) -> None:
        """`keys` are the graph's values that the plan's ids refer to, if they are not its ids."""
        self.graph = graph
        self.keys: Sequence[Hashable] = graph.ids if keys is None else id_texts(keys)

    @cached_property
    def _index(self) -> IdIndex:
        return IdIndex(self.keys)

    def __contains__(self, text: str) -> bool:
        if isinstance(self.keys, range) and not any(map(str.isdecimal, text)):
            return False
        return text == self.keys[0] or self._by_number([text]) is not None or text in self._index

    def positions(self, ids: Any) -> Ints:
        """The vertex of each id, or UNKNOWN."""
        vertices = self._by_number(ids)
        return self._index.positions(id_texts(ids)) if vertices is None else vertices

    def count(self, ids: Any) -> int:
        """How many of the ids are known."""
        return int((self.positions(ids) != UNKNOWN).sum())

    def units(self, ids: Any, source: str, notes: list[str]) -> Units:
        """The unit of each entry. Ids that are blank or damaged are refused."""
        if (vertices := self._by_number(ids)) is not None:
            return Units(self.graph, vertices)
        return Units(self.graph, *self._by_text(id_texts(ids), source, notes))

    def _by_number(self, ids: Any) -> Ints | None:
        """The vertices, if they are numbered in a row and every id is one of those numbers."""
        keys = self.keys
        if not isinstance(keys, range) or keys.step != 1:
            return None
        numbers = _whole_numbers(ids)
        if numbers is None or numbers.min() < keys.start or numbers.max() >= keys.stop:
            return None
        return numbers.astype(np.int64) - keys.start

    def _by_text(self, texts: list[str], source: str, notes: list[str]) -> tuple[Ints, list[str]]:
        if texts == self.keys and self.keys is self.graph.ids:
            return np.arange(len(texts)), []
        index, own = self._index, self.graph.source
        if index.is_ambiguous:
            raise InputError(
                f"{own} has ids that read the same, such as 1 and '1', so {source} cannot be "
                "matched to them. Rename one."
            )
        vertices = index.positions(texts)
        notes += index.notes(source, texts, vertices)
        unknown = [texts[at] for at in np.flatnonzero(vertices == UNKNOWN).tolist()]
        if "" in unknown:
            raise InputError(f"{source} has no id in entry number {texts.index('') + 1}. Give one.")
        if unknown and (damage := index.diagnosis(unknown)):
            raise InputError(f"{source} names {listing(unknown)}, which {own} lacks. {damage}")
        return vertices, unknown


def finder_by(name: str, graph: Graph) -> UnitFinder | None:
    """By the graph's column of this name: a plan saved under --id can be checked without it."""
    column = same_name(name, graph.columns)
    if column is None or column == graph.id_column or column.casefold() == "id":
        return None
    return UnitFinder(graph, graph.columns[column]) if could_be_ids(graph.columns[column]) else None


def _whole_numbers(ids: Any) -> Ints | None:
    """None unless there are ids, and all are integers or all are plain digits."""
    if not len(ids):
        return None
    if isinstance(ids, np.ndarray):
        return ids if ids.dtype.kind in "iu" else None
    try:
        spaced = " ".join(ids)
    except TypeError:
        return None
    if spaced.encode(errors="replace").translate(None, b"0123456789") != b" " * (len(ids) - 1):
        return None
    # A number beyond 64 bits comes out as the largest, which is no vertex.
    return np.fromstring(spaced, np.int64, sep=" ") if all(ids) else None


def is_geoid(text: str) -> bool:
    """Whether the id could be that of something within a county."""
    return _GEOID.fullmatch(_bare(text)) is not None


def _bare(text: str) -> str:
    return text if text.isdecimal() else without_census_prefix(plain_id(text))


def holders(fine: Sequence[str], coarse: Sequence[str]) -> tuple[Ints, str] | None:
    """The place among `coarse` of what holds each of `fine`, or UNKNOWN, and the name of its level.

    None unless most of the one or of the other are so related.
    """
    if 2 * sum(map(is_geoid, fine[:_SAMPLE])) <= len(fine[:_SAMPLE]):
        return None
    # A number has lost its leading zero. No other level has one digit fewer than a block.
    bare = [_bare(text) for text in fine]
    bare = [text.zfill(_BLOCK_DIGITS) if len(text) == _BLOCK_DIGITS - 1 else text for text in bare]
    longest = max(len(_bare(text)) for text in coarse)
    digits = min((digits for digits in _LEVELS if digits >= longest), default=None)
    if digits is None or digits - longest > 1 or max(map(len, bare)) <= digits:
        return None
    padded = [_bare(text).zfill(digits) for text in coarse]
    if digits == min(_LEVELS) and max(map(len, bare)) < _BLOCK_DIGITS:
        # So has a tract's, unless its first five digits are a county as they stand.
        known = set(padded)
        bare = [text if text[:digits] in known else f"0{text}" for text in bare]
    beginnings, which = np.unique([text[:digits] for text in bare], return_inverse=True)
    places = IdIndex(padded).positions(beginnings.tolist())
    if 2 * (places != UNKNOWN).sum() <= min(len(coarse), len(beginnings)):
        return None
    return places[which], _LEVELS[digits]
