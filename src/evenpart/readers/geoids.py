"""The Census Bureau's GEOIDs: a block's begins with those of its group, tract and county."""

import re
from collections.abc import Sequence

import numpy as np

from evenpart.arrays import Ints
from evenpart.data.matching import UNKNOWN, IdIndex, plain_id, without_census_prefix

# The digits of the levels that hold others, the smallest first.
_LEVELS = {12: "block group", 11: "tract", 5: "county"}
_BLOCK_DIGITS = 15
_SAMPLE = 100
# Below the county, a voting district may have letters, and a block a suffix.
_GEOID = re.compile(r"\d{5}[0-9A-Z-]{5,11}")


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
