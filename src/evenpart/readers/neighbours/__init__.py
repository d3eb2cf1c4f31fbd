"""Giving a graph the edges that another file lists by id."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import product
from pathlib import Path

import numpy as np

from evenpart.arrays import Flags, Ints
from evenpart.data.draft import Draft
from evenpart.data.ids import OUTSIDE_NODES, could_be_ids, outside_note
from evenpart.data.matching import UNKNOWN, IdIndex, id_texts, letters_of, plain_id
from evenpart.errors import InputError
from evenpart.readers.files import bulk_allocation, suffix_of
from evenpart.readers.keys import column_holding, likeliest_first, same_name
from evenpart.readers.neighbours.listed import EdgeList
from evenpart.readers.neighbours.notations import read_gal, read_notation
from evenpart.readers.neighbours.tabular import NeighbourTable
from evenpart.readers.sheets import TableFile
from evenpart.readers.text import Reading, read_text
from evenpart.text.wording import listing, quoted

_SHEETS = ("edges", "links", "neighbours", "neighbors", "adjacency")


def read_gal_graph(text: str, source: str) -> Draft:
    """A GAL file on its own: a graph without columns."""
    listed = read_gal(text, source)
    draft = Draft(source, listed.units or [], id_column=listed.id_field)
    draft.drop_outside_node()
    draft.edges = _positions(listed, draft, _index_of(draft.ids))
    draft.keep_edges(_between_units(draft.edges, draft, source))
    return draft


def set_edges(draft: Draft, path: Path, reading: Reading) -> None:
    """Give the draft this file's edges. If its ids are not settled, the edges settle them."""
    opened = _open(path, reading)
    if draft.numbered:
        _settle_ids(draft, opened.id_samples(), path)
    if draft.frame is None:
        draft.drop_outside_node()
    listed, index = _listed(opened, draft)
    del opened  # and with it the file's text
    draft.edges = _positions(listed, draft, index)
    draft.edge_columns, draft.edge_source = listed.columns, listed.source
    draft.in_degrees = listed.in_degrees
    draft.keep_edges(_between_units(draft.edges, draft, listed.source))
    if not len(draft.edges):
        draft.notes.append(f"{path} lists no edges, so every unit is an island.")
    if listed.units is not None:
        _require_same_units(listed.units, listed.source, draft, index)


def read_links(draft: Draft, path: Path, reading: Reading) -> Ints:
    listed, index = _listed(_open(path, reading), draft)
    ends = _positions(listed, draft, index)
    return ends[(ends[:, 0] != ends[:, 1]) & _between_units(ends, draft, listed.source)]


def _index_of(ids: Sequence[Hashable]) -> IdIndex:
    """Files of edges may name the outside, which gets a position after all units."""
    return IdIndex([*ids, *(node for node in OUTSIDE_NODES if node not in ids)])


def _between_units(ends: Ints, draft: Draft, source: str) -> Flags:
    """Which of the edges do not lead to the outside."""
    outside = ends >= len(draft.ids)
    for at in np.unique(ends[outside] - len(draft.ids)).tolist():
        node = [node for node in OUTSIDE_NODES if node not in draft.ids][at]
        if outside_note(node, draft.source) not in draft.notes:
            draft.notes.append(outside_note(node, source))
    return ~(outside[:, 0] | outside[:, 1])


@bulk_allocation()
def _open(path: Path, reading: Reading) -> EdgeList | NeighbourTable:
    """The edges, if the file can be read without knowing the ids."""
    if suffix_of(path) == ".gal":
        return read_gal(read_text(path, reading), str(path))
    file = TableFile(path, reading, None, _SHEETS)
    listed = read_notation(file.text, file.source, file.suffix) if file.is_text else None
    return listed or NeighbourTable(file)


def _settle_ids(draft: Draft, samples: Iterable[tuple[str | None, list[str]]], path: Path) -> None:
    has_ids, flawed = False, None
    for spelling, (id_field, sample) in product((plain_id, letters_of), samples):
        has_ids |= bool(sample)
        named = same_name(id_field, draft.columns)
        if column := named or column_holding(draft.columns, sample, spelling):
            try:
                draft.use_ids(column)
                return
            except InputError as repeats:
                # ArcGIS copies any columns that it is asked to, so a later one may be the ids.
                if id_field is None:
                    raise flawed or repeats from None
                flawed = flawed or repeats
    if flawed is not None:
        raise flawed
    if draft.frame is None:
        column = likeliest_first(draft.columns)[0]
        if has_ids or could_be_ids(draft.columns[column]):
            draft.use_ids(column)
    elif has_ids:
        raise InputError(
            f"No column of {draft.source} holds the ids that {path} uses. "
            f"Name it with --id{draft.id_suggestion()}."
        )


def _listed(opened: EdgeList | NeighbourTable, draft: Draft) -> tuple[EdgeList, IdIndex]:
    """The edges, and the index in which to look up their ends."""
    index = _index_of(draft.ids)
    listed = opened if isinstance(opened, EdgeList) else opened.edges(draft, index)
    draft.notes += listed.notes
    column = same_name(listed.id_field, draft.columns)
    if column and column != draft.id_column and could_be_ids(draft.columns[column]):
        named = _index_of(id_texts(draft.columns[column]))
        if all(unit in named for unit in listed.sample()):
            draft.notes.append(f"The ids in {listed.source} are those of column {column!r}.")
            return listed, named
    return listed, index


def _positions(listed: EdgeList, draft: Draft, index: IdIndex) -> Ints:
    sides = (listed.tails, listed.heads)
    ends = np.column_stack([index.positions(side) for side in sides])
    missed = np.argwhere(ends == UNKNOWN).tolist()
    if not missed:
        draft.notes += index.notes(listed.source, listed.tails, ends[:, 0])
        return ends
    unknown = list(dict.fromkeys(sides[side][row] for row, side in missed))
    where = listed.source + ("" if listed.lines is None else f", row {listed.lines[missed[0][0]]}")
    if not unknown[0]:
        raise InputError(f"{where}: an end of the edge is missing. Give both ids.")
    others = f" Also unknown: {quoted(unknown[1:])}." if unknown[1:] else ""
    raise InputError(
        f"{where}: {draft.source} has no id {unknown[0]!r}.{others} "
        + (index.diagnosis(unknown) or draft.id_advice())
    )


def _require_same_units(units: list[str], source: str, draft: Draft, index: IdIndex) -> None:
    found = index.positions(units)
    if unknown := [units[at] for at in np.flatnonzero(found == UNKNOWN)]:
        raise InputError(
            f"{source} lists {listing(unknown)}, which {draft.source} does not have. "
            + draft.id_advice()
        )
    if len(absent := np.setdiff1d(np.arange(len(draft.ids)), found)):
        raise InputError(
            f"{source} does not list {draft.name_all(absent)}. "
            "List every unit, with 0 neighbours if it has none."
        )
