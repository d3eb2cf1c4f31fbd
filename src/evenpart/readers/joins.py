"""Joining a table of weights onto a graph by id, and counting what it lacks as 0."""

from collections import Counter
from collections.abc import Hashable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evenpart.arrays import Flags, Ints
from evenpart.data.columns import is_coordinate, like, take
from evenpart.data.draft import Draft
from evenpart.data.floats import Cells
from evenpart.data.ids import could_be_ids
from evenpart.data.matching import UNKNOWN, IdIndex, id_texts, letters_of
from evenpart.data.weights import is_gap
from evenpart.errors import InputError
from evenpart.readers.keys import (
    column_holding,
    has_census_prefix,
    likeliest_first,
    looks_like_id,
    same_name,
)
from evenpart.readers.sheets import TableFile
from evenpart.readers.sheets.layout import Table
from evenpart.readers.text import Reading
from evenpart.text.numerals import is_numeral
from evenpart.text.wording import counted, find_column, listing, quoted

_SAMPLE = 500
_TRIED = 20
_MOST_NAMED = 8


class Leeway(NamedTuple):
    """What a unit may have in a table, other than one row."""

    several_rows: bool
    no_row: bool


def join_tables(
    draft: Draft, paths: list[Path], id_columns: list[str], reading: Reading, leeway: Leeway
) -> None:
    """Add the tables' columns in turn. Rows of other ids are noted."""
    tables = [TableFile(path, reading).table() for path in paths]
    if len(id_columns) > len(tables):
        id_columns = id_columns[-len(tables) :]
        draft.notes.append(
            "--join-id is given more often than --join, so only the last is used: "
            f"{quoted(id_columns)}."
        )
    for path, table, column in zip(paths, tables, _id_of_each(tables, id_columns), strict=True):
        _join(draft, path, table, column, leeway)


def _id_of_each(tables: list[Table], names: list[str]) -> Sequence[str | None]:
    """The names go to the tables in order, or, if they are fewer, to those that have them."""
    if len(names) == len(tables):
        return names
    known = dict.fromkeys(column for table in tables for column in table.columns)
    for name in names:
        if not same_name(str(name), known):
            find_column(name, known, f"Each of {listing([table.source for table in tables])}")
    return [next((n for n in names if same_name(n, table.columns)), None) for table in tables]


def _join(draft: Draft, path: Path, table: Table, join_id: str | None, leeway: Leeway) -> None:
    if not len(table):
        raise InputError(f"{path} has a header but no rows.")
    theirs = None if join_id is None else find_column(join_id, table.columns, table.source)
    if theirs is None and draft.numbered:
        theirs = _census_column(table, draft)
    ours = _key_column(draft, table, theirs)
    keys = draft.ids if ours is None or ours == draft.id_column else draft.keys(ours)
    if theirs is None:
        theirs = same_name(ours or "id", table.columns) or _column_with(keys, table, draft)
    if ours != draft.id_column or (join_id is None and not same_name(ours or "id", [theirs])):
        target = "the ids" if ours is None else f"column {ours!r}"
        draft.notes.append(f"Joined column {theirs!r} of {path} to {target} of {draft.source}.")
    unit = _unit_of_rows(draft, keys, table, theirs, leeway)
    rows = np.flatnonzero(unit != UNKNOWN)
    rows = rows[np.argsort(unit[rows], kind="stable")]
    one_each = np.array_equal(unit[rows], np.arange(len(keys)))
    replaced: dict[str, list[str]] = {}
    for name, values in table.columns.items():
        old = same_name(name, draft.columns)
        if name != theirs and (old is None or old != ours):
            if old is not None:
                replaced.setdefault(draft.origins.get(old, draft.source), []).append(repr(old))
                del draft.columns[old]
                draft.cells.pop(old, None)
            draft.columns[name], draft.origins[name] = take(values, rows), table.source
            if not one_each:
                cells = draft.cells[name] = Cells(draft.columns[name], unit[rows])
                draft.columns[name] = _one_for_each(name, cells, len(keys))
    for origin, names in replaced.items():
        draft.notes.append(f"The values of {listing(names)} come from {path}, not {origin}.")


def _census_column(table: Table, draft: Draft) -> str | None:
    """A Census table's ids. It shares the column NAME with its map, but not the names in it."""
    for name, values in table.columns.items():
        texts = id_texts(values[:_SAMPLE])
        if has_census_prefix(texts) and column_holding(draft.columns, texts):
            return name
    return None


def _key_column(draft: Draft, table: Table, theirs: str | None) -> str | None:
    """The draft's column to join on, or None for its own ids."""
    if draft.id_column is not None:
        namesake = same_name(theirs, draft.columns)
        if theirs is None or namesake is None:
            return draft.id_column
        fits = column_holding({theirs: table.columns[theirs]}, id_texts(draft.ids[:_SAMPLE]))
        return draft.id_column if fits else namesake
    if theirs is not None:
        ours = same_name(theirs, draft.columns)
        if ours is None and draft.numbered:
            ours = column_holding(draft.columns, id_texts(table.columns[theirs][:_SAMPLE]))
    else:
        # Columns that an earlier table brought serve only where the units have no ids.
        own = (name for name in draft.columns if draft.numbered or name not in draft.origins)
        shared = [name for name in likeliest_first(own) if same_name(name, table.columns)]
        named = (name for name in shared if looks_like_id(name) or "name" in name.casefold())
        ours = next((name for name in named if could_be_ids(draft.columns[name])), None)
    if ours is None and draft.numbered:
        raise InputError(
            f"{table.source} is joined by id, never by row order, but {draft.source} has no id "
            f"column yet. Name one with --id{draft.id_suggestion()}."
        )
    return ours


def _column_with(keys: Sequence[Hashable], table: Table, draft: Draft) -> str:
    column = column_holding(table.columns, id_texts(keys[:_SAMPLE]))
    if column is None:
        raise InputError(
            f"No column of {table.source} holds the ids of {draft.source}, such as "
            f"{listing(keys[:2])}. Name the two id columns with --id and --join-id; the table has "
            f"{quoted(table.columns, 8)}."
        )
    return column


def _unit_of_rows(
    draft: Draft, keys: Sequence[Hashable], table: Table, column: str, leeway: Leeway
) -> Ints:
    """Each row's unit, or UNKNOWN."""
    index = IdIndex(keys)
    texts = id_texts(table.columns[column])
    unit = index.positions(texts)
    draft.notes += index.notes(table.source, texts, unit)
    draft.notes += _match_by_letters(keys, texts, unit, table.source)
    uses = np.bincount(unit[unit != UNKNOWN], minlength=len(keys))
    if len(repeated := np.flatnonzero(uses > 1)):
        if not leeway.several_rows:
            ids = listing([keys[at] for at in repeated.tolist()])
            raise InputError(
                f"{table.source} repeats the ids {ids}, "
                f"the first in rows {listing(table.lines[unit == repeated[0]].tolist())}. "
                "Keep one row for each, or add them up with --join-sum."
            )
        draft.notes.append(f"Added up the rows of {table.source} for {draft.name_all(repeated)}.")
    unknown = [
        texts[at] or f"a blank in row {table.lines[at]}" for at in np.flatnonzero(unit == UNKNOWN)
    ]
    if len(absent := np.flatnonzero(uses == 0)):
        fault = f"{table.source} has no row for {draft.name_all(absent)}."
        damage = index.diagnosis(unknown)
        if damage or not uses.any() or not leeway.no_row:
            if unknown:
                fault += f" Its column {column!r} has the unknown ids {listing(unknown)}."
            remedy = "Add the rows, or check --id and --join-id."
            if uses.any():
                remedy += " With --blank-as-zero, a unit without a row counts as 0."
            raise InputError(f"{fault} {damage or remedy}")
        draft.notes.append(f"{fault} Such a unit counts as 0 in its columns.")
    if unknown:
        draft.notes.append(
            f"Left out {counted(len(unknown), 'row')} of {table.source} whose id {draft.source} "
            f"does not have: {listing(unknown)}."
        )
    return unit


def _match_by_letters(
    keys: Sequence[Hashable], texts: list[str], unit: Ints, source: str
) -> list[str]:
    """Give units without a row those that differ in accents or punctuation. Returns notes."""
    homeless = np.flatnonzero(unit == UNKNOWN).tolist()
    if not homeless or not len(absent := np.setdiff1d(np.arange(len(keys)), unit)):
        return []
    spellings = Counter(letters_of(str(key)) for key in keys)
    waiting = {letters_of(str(keys[at])): at for at in absent.tolist()}
    pairs = {}
    for row in homeless:
        if (letters := letters_of(texts[row])) in waiting and spellings[letters] == 1:
            unit[row] = waiting[letters]
            pairs[texts[row]] = f"{texts[row]!r} to {keys[waiting[letters]]!r}"
    if not pairs:
        return []
    return [
        f"Matched ids of {source} without their accents and punctuation: "
        f"{listing(list(pairs.values()))}."
    ]


def _one_for_each(name: str, cells: Cells, n: int) -> list[Any]:
    """The column as labels and written files have it: what a unit's rows agree on, or their sum."""
    column: list[Any] = [None] * n
    differing: dict[int, None] = {}
    for unit, value in zip(cells.unit.tolist(), cells.values, strict=True):
        if is_gap(column[unit]):
            column[unit] = value
        elif not is_gap(value) and value != column[unit]:
            differing[unit] = None
    if differing and not is_coordinate(name):
        filled = np.flatnonzero([not is_gap(value) for value in cells.values])
        with suppress(InputError):  # not amounts
            sums = Cells(take(cells.values, filled), cells.unit[filled]).weight(name, n, "", str)
            return list(map(sums.amount, sums.values.tolist()))
    return like(cells.values, (differing.get(unit, value) for unit, value in enumerate(column)))


def count_gaps_as_zero(draft: Draft) -> None:
    """The columns keep their blanks and dashes, as they may also be used as labels."""
    found = []
    for name, column in draft.columns.items():
        values, unit = draft.cells.get(name) or (column, np.arange(len(draft.ids)))
        gaps = _gaps(values)
        if gaps.any() and not is_coordinate(name):
            kept = np.flatnonzero(~gaps)
            cells = draft.cells[name] = Cells(take(values, kept), unit[kept])
            if all(not isinstance(cell, str) or is_numeral(cell) for cell in cells.values[:_TRIED]):
                first = draft.names()(int(unit[gaps.argmax()]))
                found.append(f"{name!r} ({counted(int(gaps.sum()), 'cell')}, first for {first})")
    if found:
        draft.notes.append(f"Blanks and dashes count as 0 in {listing(found, _MOST_NAMED)}.")


def _gaps(values: Any) -> Flags:
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return np.isnan(values)
    return np.fromiter(map(is_gap, values), bool, len(values))
