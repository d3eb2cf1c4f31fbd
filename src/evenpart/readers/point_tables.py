"""Tables whose rows are points, and which so need no list of edges."""

import re
from itertools import islice
from typing import Any

import numpy as np

from evenpart.data.columns import find_axes, is_coordinate
from evenpart.data.draft import Draft
from evenpart.data.ids import could_be_ids
from evenpart.data.matching import id_texts
from evenpart.data.positions import off_earth
from evenpart.data.weights import is_missing
from evenpart.errors import InputError
from evenpart.readers.keys import likeliest_first, looks_like_id
from evenpart.text.numerals import is_numeral

_TOP_LINES = 100
_SAMPLE = 100
_SHAPE = re.compile(
    r"\s*(?:SRID=\d+;\s*)?(?:MULTI)?(?:POINT|LINESTRING|POLYGON)\s*Z?M?\s*(?:\(|EMPTY)", re.I
)
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_POINT = re.compile(
    rf"\s*(?:SRID=\d+;\s*)?(?:MULTI)?POINT\s*Z?M?[\s(]*\(\s*({_NUMBER})\s+({_NUMBER})"
    rf"(?:\s+{_NUMBER}){{0,2}}\s*\)[\s)]*",
    re.I,
)


def names_positions(text: str) -> bool:
    """Whether a line near the top of a text of unknown format is a header with positions."""
    lines = islice(re.finditer(r".+", text), _TOP_LINES)
    return any(
        find_axes(re.split(separator, line[0]))
        for line in lines
        for separator in (r"[,;\t|]", r"\s+")
    )


def choose_ids(draft: Draft) -> None:
    """Without edges to tell, the ids are a column that is named like ids, or holds labels."""
    columns = draft.columns
    names = [name for name in columns if not (is_coordinate(name) or holds_shapes(columns[name]))]
    named = [name for name in likeliest_first(names) if looks_like_id(name)]
    for name in named + names:
        values = columns[name]
        if could_be_ids(values) and (name in named or _are_labels(id_texts(values))):
            draft.use_ids(name)
            draft.notes.append(
                f"The ids are column {name!r} of {draft.source}; --id names another."
            )
            return


def _are_labels(texts: list[str]) -> bool:
    """Words, codes with leading zeros or serial numbers: not amounts that happen to differ."""
    if all(text.isdecimal() for text in texts):
        padded = any(text.startswith("0") and text != "0" for text in texts)
        return padded or texts == [str(at + 1) for at in range(len(texts))]
    return not all(map(is_numeral, texts))


def holds_shapes(values: Any) -> bool:
    """Whether any value near the top of the column is well-known text."""
    return any(isinstance(value, str) and _SHAPE.match(value) for value in values[:_SAMPLE])


def add_axes(draft: Draft, *, required: bool) -> None:
    """Give a table without axes those of its first column of points.

    If they are `required`, a column of shapes that does not place every unit is refused.
    """
    if find_axes(draft.columns):
        return
    fault = None
    for name in [name for name, values in draft.columns.items() if holds_shapes(values)]:
        found = [_POINT.fullmatch(str(value)) for value in draft.columns[name]]
        if None not in found:
            _add(draft, name, np.array([point.groups() for point in found if point], float))
            return
        fault = fault or _not_a_point(draft, name, found.index(None))
    if fault and required:
        raise fault


def _add(draft: Draft, name: str, points: np.ndarray) -> None:
    """As in a layer of points, a few impossible degrees are faults, and many are a plane."""
    degrees = off_earth(points).any(axis=1).mean() <= 0.5
    x, y = ("point_lon", "point_lat") if degrees else ("point_x", "point_y")
    draft.columns |= {x: points[:, 0], y: points[:, 1]}
    meaning = "longitude and latitude" if degrees else "x and y in a plane"
    remedy = " If they lie in a plane, give columns called x and y." if degrees else ""
    draft.notes.append(
        f"{draft.source}: the points of column {name!r} are taken for {meaning}, and become the "
        f"columns {x!r} and {y!r}.{remedy}"
    )


def _not_a_point(draft: Draft, name: str, at: int) -> InputError:
    value = draft.columns[name][at]
    shown = "nothing" if is_missing(value) else repr(str(value)[:40])
    row = at + 1 if draft.rows is None else draft.rows[at]
    return InputError(
        f"{draft.source}, row {row}: column {name!r} holds {shown}, not one point such as "
        "'POINT (4.5 51.2)'. Give each unit a point, save other shapes as a GeoPackage or "
        "GeoJSON, or list the neighbours with --edges."
    )
