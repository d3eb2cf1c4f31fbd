"""How an objective is spelt: a kind, then perhaps a colon and columns. And how a cap is."""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from numbers import Real
from typing import NamedTuple

from evenpart.errors import InputError
from evenpart.text.wording import listing

# Each objective's cap: a number, or a percentage such as "105%".
CapSpecs = Mapping[str, float | str]

_PERCENTAGE = re.compile(r"(\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})\s*%")


class Percentage(NamedTuple):
    percent: Fraction


class Spelling(NamedTuple):
    name: str  # as given
    kind: str
    argument: str  # empty if there is none


def spell_out(name: object, kinds: Iterable[str]) -> Spelling:
    kinds = list(kinds)
    kind, colon, argument = str(name).partition(":")
    kind = kind.strip().casefold()
    if not isinstance(name, str) or kind not in kinds:
        near = get_close_matches(kind, kinds, 1)
        raise InputError(
            f"There is no objective {name!r}. {f'Did you mean {near[0]!r}? ' if near else ''}"
            f"The objectives are {listing([repr(known) for known in kinds], len(kinds))}."
        )
    if colon and not argument.strip():
        raise InputError(f"The objective {name!r} names no column after its colon.")
    return Spelling(name, kind, argument)


def names_in(names: str | Iterable[str] | None, what: str) -> list[str]:
    """One name or several, each once."""
    if names is None or isinstance(names, str):
        return [] if names is None else [names]
    listed = list(names) if isinstance(names, Iterable) else [names]
    if not all(isinstance(name, str) for name in listed) or isinstance(names, set | frozenset):
        raise InputError(f"{what} must be an objective, such as 'cut', or a list of them.")
    return list(dict.fromkeys(listed))


def percentage_in(cap: object) -> Percentage | None:
    found = _PERCENTAGE.fullmatch(cap.strip()) if isinstance(cap, str) else None
    return None if found is None else Percentage(Fraction(found[1]))


def caps_in(at_most: CapSpecs | None) -> dict[str, Fraction | Percentage]:
    """Each cap, exactly. An infinite one is none."""
    if at_most is not None and not isinstance(at_most, Mapping):
        raise InputError("at_most must map objectives to caps, as in {'cut': 100}.")
    caps: dict[str, Fraction | Percentage] = {}
    for name, cap in (at_most or {}).items():
        if percentage := percentage_in(cap):
            caps[name] = percentage
            continue
        if isinstance(cap, bool) or not isinstance(cap, Real | Decimal) or not _as_float(cap) >= 0:
            raise InputError(
                f"The cap on {name!r} must be a number of 0 or more, or a percentage such as "
                f"'105%', not {cap!r}."
            )
        if _as_float(cap) < math.inf:
            caps[name] = cap if isinstance(cap, Fraction) else Fraction(str(cap))
    return caps


def _as_float(cap: Real | Decimal | float) -> float:
    try:
        return float(cap)
    except OverflowError:
        return -math.inf if cap < 0 else math.inf
