"""The bounds that a table of parts gives each part."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from evenpart.data.faults import prefixed
from evenpart.data.ratios import is_ratio
from evenpart.errors import InputError
from evenpart.model.bounds import resolve_bounds, resolve_ratios
from evenpart.readers.keys import looks_like_id, same_name
from evenpart.readers.parts.advice import ONE_END, Advice, is_weight
from evenpart.readers.parts.sheet import BOUND, BUILT_IN, FIELDS, PartSheet
from evenpart.text.wording import quoted

_BETWEEN_FIGURES = re.compile(r"(\.\.|\+-|\+/-|±|%)")


def weight_columns(
    sheet: PartSheet, taken: set[str | None], advice: Advice
) -> Iterator[tuple[str, str]]:
    """Each column of bounds with its weight. One that may be a misspelt rule is refused.

    A layer was made for other ends, so only what is written as a bound on a weight counts there.
    """
    graph, unused = advice.graph, []
    for column, cells in sheet.columns.items():
        if column in taken:
            continue
        weight = same_name(column, [*graph.columns, *BUILT_IN])
        has_bounds = any(map(BOUND.search, cells))
        is_own_ids = looks_like_id(column) and all(map(str.isdecimal, cells))
        near = get_close_matches(column.casefold(), FIELDS, 1, 0.75)
        if has_bounds and is_ratio(graph, column) and sheet.points is None:
            yield column, column
        elif sheet.points is not None and not (has_bounds and weight):
            unused.append(column)
        elif has_bounds or (weight and is_weight(graph, weight) and not is_own_ids):
            with prefixed(f"{sheet.source} has bounds on {column!r}, but"):
                yield column, graph.weight(weight or column).name
        elif ONE_END.search(column):
            raise InputError(
                f"{sheet.source}: column {column!r} is not read. Give both ends in one column, "
                f"headed by the weight's name, as in 100..200. {advice.for_figures(column)}".strip()
            )
        elif near and not sheet.heading_of(near[0]):
            raise InputError(f"{sheet.source} has a column {column!r}. Did you mean {near[0]!r}?")
        else:
            unused.append(column)
    if unused:
        sheet.note(
            f"left out {quoted(unused)}, as only 'name', 'share', 'centre', 'travel', positions "
            f"and bounds on weights are read. {advice.for_unread(unused)}".strip()
        )


def read_bounds(sheet: PartSheet, column: str, weight: str, advice: Advice) -> dict[int, str]:
    """Bounds as `--bound` takes them, though their figures may be written as in any table."""
    pieces = {
        row: _BETWEEN_FIGURES.split(cell.removeprefix("'"))
        for row, cell in sheet.filled(column).items()
    }
    places = [(row, at) for row, cut in pieces.items() for at in range(0, len(cut), 2)]
    places = [(row, at) for row, at in places if pieces[row][at].strip()]
    figures = sheet.numbers(column, [(row, pieces[row][at].strip()) for row, at in places])
    for (row, at), figure in zip(places, figures, strict=True):
        pieces[row][at] = figure or pieces[row][at]
    specs = {row: "".join(cut) for row, cut in pieces.items()}
    for row, spec in specs.items():
        try:
            resolve_bounds(advice.graph, {weight: spec}, len(sheet.lines))
            resolve_ratios(advice.graph, {weight: spec}, {})
        except InputError as fault:
            raise sheet.fault(row, f"{fault} {advice.for_figures(column)}".strip()) from None
    return specs
