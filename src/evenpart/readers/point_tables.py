"""Tables whose rows are points, and which so need no list of edges."""

import re
from itertools import islice

from evenpart.data.columns import find_axes, is_coordinate
from evenpart.data.draft import Draft
from evenpart.data.ids import could_be_ids
from evenpart.data.matching import id_texts
from evenpart.readers.keys import likeliest_first, looks_like_id
from evenpart.readers.wkt_points import holds_shapes
from evenpart.text.numerals import is_numeral

_TOP_LINES = 100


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
