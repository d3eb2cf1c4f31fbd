"""How an objective is spelt: a kind, then perhaps a colon and columns. And how a cap is.

A signed name has a leading "-" if the score is to be raised. Its cap is what users call a floor.
"""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from numbers import Real
from typing import NamedTuple

from evenpart.errors import InputError
from evenpart.text.wording import quoted

# Each objective's cap: a number, or a percentage such as "105%".
CapSpecs = Mapping[str, float | str]
Names = str | Iterable[str] | None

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
            f"The objectives are {quoted(kinds, len(kinds))}."
        )
    if colon and not argument.strip():
        raise InputError(f"The objective {name!r} names no column after its colon.")
    return Spelling(name, kind, argument)


def names_in(names: Names, what: str) -> list[str]:
    """One name or several, each once."""
    if names is None or isinstance(names, str):
        return [] if names is None else [names]
    listed = list(names) if isinstance(names, Iterable) else [names]
    if not all(isinstance(name, str) for name in listed) or isinstance(names, set | frozenset):
        raise InputError(f"{what} must be an objective, such as 'cut', or a list of them.")
    return list(dict.fromkeys(listed))


def reverse(name: str) -> str:
    return name[1:] if name.startswith("-") else f"-{name}"


def signed_ranks(minimize: Names, maximize: Names) -> list[str]:
    raised = map(reverse, names_in(maximize, "maximize"))
    ranks = list(dict.fromkeys([*raised, *names_in(minimize, "minimize")]))
    if both := [name for name in ranks if name.startswith("-") and name[1:] in ranks]:
        raise InputError(f"{both[0][1:]!r} is both minimized and maximized. Choose one.")
    return ranks


def signed_caps(at_most: CapSpecs | None, at_least: CapSpecs | None) -> CapSpecs:
    for what, kind, given in (("at_most", "caps", at_most), ("at_least", "floors", at_least)):
        if given is not None and not isinstance(given, Mapping):
            raise InputError(f"{what} must map objectives to {kind}, as in {{'cut': 100}}.")
        for name in given or ():
            if not isinstance(name, str) or name.startswith("-"):
                raise InputError(
                    f"{what} takes the name of an objective, without a sign, not {name!r}."
                )
    return {**{f"-{name}": floor for name, floor in (at_least or {}).items()}, **(at_most or {})}


def limit_on(name: str) -> str:
    """For a signed name."""
    return f"floor on {name[1:]!r}" if name.startswith("-") else f"cap on {name!r}"


def percentage_in(cap: object) -> Percentage | None:
    found = _PERCENTAGE.fullmatch(cap.strip()) if isinstance(cap, str) else None
    return None if found is None else Percentage(Fraction(found[1]))


def caps_in(given: CapSpecs) -> dict[str, Fraction | Percentage]:
    """Each cap by its signed name, exactly. An infinite one is none."""
    caps: dict[str, Fraction | Percentage] = {}
    for name, cap in given.items():
        if percentage := percentage_in(cap):
            caps[name] = percentage
            continue
        if isinstance(cap, bool) or not isinstance(cap, Real | Decimal) or not _as_float(cap) >= 0:
            raise InputError(
                f"The {limit_on(name)} must be a number of 0 or more, or a percentage such as "
                f"'105%', not {cap!r}."
            )
        if _as_float(cap) < math.inf:
            caps[name] = cap if isinstance(cap, Fraction) else Fraction(str(cap))
        elif name.startswith("-"):
            raise InputError(f"The {limit_on(name)} must be finite.")
    return caps


def _as_float(cap: Real | Decimal | float) -> float:
    try:
        return float(cap)
    except OverflowError:
        return -math.inf if cap < 0 else math.inf
