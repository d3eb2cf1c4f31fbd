"""GAL neighbour files, as GeoDa and libpysal write them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from evenpart.data.sizes import require_size
from evenpart.errors import InputError

_MOST_DIGITS = 18


@dataclass
class Gal:
    id_field: str | None
    units: list[str] = field(default_factory=list)
    tails: list[str] = field(default_factory=list)
    heads: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # where each edge's unit is announced


def parse_gal(text: str, source: str) -> Gal:
    rows = ((at, line.split()) for at, line in enumerate(text.split("\n"), 1) if line.strip())
    line, header = next(rows, (1, [""]))
    count = _count(header[0] if len(header) == 1 else header[1])
    if count is None or (len(header) > 1 and header[0] != "0"):
        raise InputError(f"{source}, line {line}: a GAL header reads 'N' or '0 N LAYER ID-COLUMN'.")
    require_size(source, count)
    gal = Gal(header[-1] if len(header) > 3 else None)
    for line, words in rows:
        degree = _count(words[-1])
        if len(words) != 2 or degree is None:
            raise InputError(
                f"{source}, line {line}: expected an id and its number of neighbours. "
                "Ids cannot hold spaces."
            )
        gal.units.append(words[0])
        gal.heads += _neighbours(rows, degree, f"{source}, line {line}: {words[0]}")
        gal.tails += [words[0]] * degree
        gal.lines += [line] * degree
    if len(gal.units) != count:
        raise InputError(
            f"{source} announces {count:,} units but lists {len(gal.units):,}. "
            "Correct its header, or check that the file is complete."
        )
    return gal


def _count(word: str) -> int | None:
    return int(word) if word.isdecimal() and len(word) <= _MOST_DIGITS else None


def _neighbours(rows: Iterator[tuple[int, list[str]]], degree: int, who: str) -> list[str]:
    listed = next(rows, (0, []))[1] if degree else []
    if len(listed) != degree:
        raise InputError(
            f"{who} is said to have {degree:,} neighbours, but the next line lists {len(listed)}. "
            "Correct one of the two."
        )
    return listed
