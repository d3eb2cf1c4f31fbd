"""Joining a table of weights onto a graph by id."""

from collections.abc import Hashable, Sequence
from pathlib import Path

import numpy as np

from evenpart.errors import InputError
from evenpart.model.arrays import Ints
from evenpart.model.columns import take
from evenpart.model.draft import Draft
from evenpart.model.ids import could_be_ids
from evenpart.model.matching import UNKNOWN, IdIndex, id_texts
from evenpart.model.wording import counted, find_column, listing
from evenpart.readers.keys import (
    column_holding,
    has_census_prefix,
    likeliest_first,
    looks_like_id,
    same_name,
)
from evenpart.readers.sheets import read_table
from evenpart.readers.sheets.layout import Table
from evenpart.readers.text import Reading

_SAMPLE = 500


def join_tables(draft: Draft, paths: list[Path], id_columns: list[str], reading: Reading) -> None:
    """Add the tables' columns in turn. Every unit needs a row in each; further rows are noted."""
    tables = [read_table(path, reading) for path in paths]
    if len(id_columns) > len(tables):
        id_columns = id_columns[-len(tables) :]
        draft.notes.append(
            "--join-id is given more often than --join, so only the last is used: "
            f"{listing(list(map(repr, id_columns)))}."
        )
    for path, table, column in zip(paths, tables, _id_of_each(tables, id_columns), strict=True):
        _join(draft, path, table, column)


def _id_of_each(tables: list[Table], names: list[str]) -> Sequence[str | None]:
    """The names go to the tables in order, or, if they are fewer, to those that have them."""
    if len(names) == len(tables):
        return names
    known = dict.fromkeys(column for table in tables for column in table.columns)
    for name in names:
        if not same_name(str(name), known):
            find_column(name, known, f"Each of {listing([table.source for table in tables])}")
    return [next((n for n in names if same_name(n, table.columns)), None) for table in tables]


def _join(draft: Draft, path: Path, table: Table, join_id: str | None) -> None:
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
    rows = _row_of_each(draft, keys, table, theirs)
    replaced: dict[str, list[str]] = {}
    for name, values in table.columns.items():
        old = same_name(name, draft.columns)
        if name != theirs and (old is None or old != ours):
            if old is not None:
                replaced.setdefault(draft.origins.get(old, draft.source), []).append(repr(old))
                del draft.columns[old]
            draft.columns[name], draft.origins[name] = take(values, rows), table.source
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
            f"{listing(list(map(repr, table.columns)), 8)}."
        )
    return column


def _row_of_each(draft: Draft, keys: Sequence[Hashable], table: Table, column: str) -> Ints:
    index = IdIndex(keys)
    texts = id_texts(table.columns[column])
    vertex = index.positions(texts)
    draft.notes += index.notes(table.source, texts, vertex)
    matched = np.flatnonzero(vertex != UNKNOWN)
    uses = np.bincount(vertex[matched], minlength=len(keys))
    if len(repeated := np.flatnonzero(uses > 1)):
        raise InputError(
            f"{table.source} repeats the ids {listing([keys[at] for at in repeated.tolist()])}, "
            f"the first in rows {listing(table.lines[vertex == repeated[0]].tolist())}. "
            "Keep one row for each."
        )
    unknown = [
        texts[at] or f"a blank in row {table.lines[at]}" for at in np.flatnonzero(vertex == UNKNOWN)
    ]
    if len(absent := np.flatnonzero(uses == 0)):
        strangers = f" Its column {column!r} has the unknown ids {listing(unknown)}."
        strangers = strangers if unknown else ""
        raise InputError(
            f"{table.source} has no row for {draft.name_all(absent)}.{strangers} "
            + (index.diagnosis(unknown) or "Add the rows, or check --id and --join-id.")
        )
    if unknown:
        draft.notes.append(
            f"Left out {counted(len(unknown), 'row')} of {table.source} whose id {draft.source} "
            f"does not have: {listing(unknown)}."
        )
    return matched[np.argsort(vertex[matched])]
