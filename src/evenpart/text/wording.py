"""Numbers, lists and names as messages show them."""

from collections.abc import Callable, Iterable
from decimal import Decimal, localcontext
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from evenpart.errors import InputError


def number(value: int | float | Fraction) -> str:
    """With thousands separators: exact if it has a short decimal form, else rounded."""
    exact = Fraction(repr(float(value))) if isinstance(value, float) else Fraction(value)
    if exact.denominator == 1:
        return f"{int(exact):,}"
    with localcontext(prec=19 if 10**18 % exact.denominator == 0 else 10):
        return f"{(Decimal(exact.numerator) / Decimal(exact.denominator)).normalize():,f}"


def plain(value: int | float | Fraction) -> str:
    """As advice gives a number, so that it can be pasted: all its digits, and no separators."""
    exact = Fraction(repr(float(value))) if isinstance(value, float) else Fraction(value)
    ends = 10 ** exact.denominator.bit_length() % exact.denominator == 0
    with localcontext(
        prec=exact.numerator.bit_length() + exact.denominator.bit_length() if ends else 17
    ):
        return f"{Decimal(exact.numerator) / Decimal(exact.denominator):f}"


def counted(count: int, noun: str) -> str:
    """`1 part`, `2 parts`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(items: Any, most: int = 5, *, of: int = 0, show: Callable[[Any], str] = str) -> str:
    """`a, b and c`, cut short with the number left out. The items may be the first `of` more."""
    shown = list(map(show, items[:most]))
    if left_out := max(of, len(items)) - len(shown):
        shown.append(f"{left_out:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), "".join(shown[-1:])]))


def quoted(names: Iterable[object], most: int = 5) -> str:
    """`'a' and 'b'`."""
    return listing(list(names), most, show=repr)


def in_runs(numbers: Iterable[int]) -> list[str]:
    """`2`, `4..7`, `9`."""
    present = set(numbers)
    firsts = sorted(first for first in present if first - 1 not in present)
    lasts = sorted(last for last in present if last + 1 not in present)
    return [str(a) if a == b else f"{a}..{b}" for a, b in zip(firsts, lasts, strict=True)]


def find_column(name: str, columns: Iterable[str], where: str, kind: str = "column") -> str:
    """The column that `name` means: itself, or its one match in all but letter case."""
    known = list(columns)
    if name in known:
        return name
    folded = str(name).strip().casefold()
    alike = [column for column in known if column.strip().casefold() == folded]
    if len(alike) == 1:
        return alike[0]
    by_fold = {column.casefold(): column for column in known}
    near = alike or [by_fold[match] for match in get_close_matches(folded, by_fold, cutoff=0.5)]
    if near:
        hint = f"Did you mean {' or '.join(map(repr, near))}?"
    else:
        hint = f"It has {quoted(known, 12) or 'none'}."
    raise InputError(f"{where} has no {kind} {name!r}. {hint}")


def show_length(length: float, metric: bool) -> str:
    """To three digits."""
    if not metric:
        return f"{length:.3g} map units"
    if 0 < length < 0.01:
        return f"{length * 1000:.3g} mm"
    return f"{length:.3g} m" if length < 999 else f"{float(f'{length / 1000:.3g}'):,g} km"


def snap_option(distance: float, metric: bool) -> str:
    """The option as it is typed."""
    return f"--snap {distance:g}{'m' if metric else ''}"
