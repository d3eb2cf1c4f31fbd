"""Files that list neighbours by id: edge lists and GAL."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from evenpart.errors import InputError
from evenpart.io.files import bulk_allocation, refusing
from evenpart.io.formats import TYPED, UNSUPPORTED, WORKBOOKS
from evenpart.io.gal import parse_gal
from evenpart.io.keys import column_holding, likeliest_first, same_name
from evenpart.io.tables import read_table
from evenpart.io.tables.layout import UNNAMED, Row, Table
from evenpart.io.text import Reading, read_text
from evenpart.model.arrays import Ints
from evenpart.model.columns import columns_of
from evenpart.model.draft import Draft
from evenpart.model.ids import require_unique
from evenpart.model.matching import UNKNOWN, IdIndex, id_texts
from evenpart.model.wording import listing

_END_NAMES = [
    (re.compile(tail, re.IGNORECASE), re.compile(head, re.IGNORECASE))
    for tail, head in (
        (r"(source|src)([_ ].*|id)?", r"(target|dst|dest)([_ ].*|id)?"),
        (r"from([_ ].*|id|node)?", r"to([_ ].*|id|node)?"),
        (r"origin|start([_ ]?node)?", r"destination|end([_ ]?node)?"),
        (r"focal", r"neighbou?r"),
        (r"u|(node|id|unit)[_ ]?[1a]", r"v|(node|id|unit)[_ ]?[2b]"),
    )
]
_SHEETS = ("edges", "links", "neighbours", "neighbors", "adjacency")
_NETWORKX_LINE = re.compile(r"(#.*\n)*\S+ \S+ \{.*\}$", re.MULTILINE)
_SAMPLE = 500


@dataclass(frozen=True)
class EdgeList:
    source: str
    tails: list[str]
    heads: list[str]
    lines: Any
    columns: dict[str, Any] = field(default_factory=dict)
    units: list[str] | None = None  # every unit, if the format lists them
    id_field: str | None = None

    def sample(self) -> list[str]:
        step = max(1, len(self.tails) // _SAMPLE)
        return self.tails[::step] + self.heads[::step] + (self.units or [])[:_SAMPLE]


def read_gal_graph(path: Path, reading: Reading) -> Draft:
    """A GAL file on its own: a graph without columns."""
    listed = _gal(path, reading)
    draft = Draft(str(path), listed.units or [], id_column=listed.id_field)
    draft.edges = _positions(listed, draft, IdIndex(draft.ids))
    return draft


def set_edges(draft: Draft, path: Path, reading: Reading) -> None:
    """Give the draft this file's edges. If its ids are not settled, the edges settle them."""
    listed = _headerless_format(path, reading)
    if draft.numbered:
        _settle_ids(draft, listed or _top_of_table(path, reading))
    index = IdIndex(draft.ids)
    listed = listed or _whole_table(path, reading, index)
    draft.edges = _positions(listed, draft, index)
    draft.edge_columns, draft.edge_source = listed.columns, listed.source
    if not len(draft.edges):
        draft.notes.append(f"{path} lists no edges, so every unit is an island.")
    if listed.units is not None:
        _require_same_units(listed.units, listed.source, draft, index)


def read_links(draft: Draft, path: Path, reading: Reading) -> Ints:
    index = IdIndex(draft.ids)
    listed = _headerless_format(path, reading) or _whole_table(path, reading, index)
    return _positions(listed, draft, index)


def _settle_ids(draft: Draft, listed: EdgeList) -> None:
    column = same_name(listed.id_field, draft.columns)
    column = column or column_holding(draft.columns, listed.sample())
    if column is None and draft.frame is not None:
        raise InputError(
            f"No column of {draft.source} holds the ids that {listed.source} uses. "
            f"Name it with --id{draft.id_suggestion()}."
        )
    draft.use_ids(column or likeliest_first(draft.columns)[0])


def _headerless_format(path: Path, reading: Reading) -> EdgeList | None:
    """The edges, if the file can be read without knowing the ids: None for a table."""
    suffix = path.suffix.lower()
    if suffix == ".gal":
        return _gal(path, reading)
    if suffix not in (".csv", ".tsv", *WORKBOOKS, *TYPED, *UNSUPPORTED):
        text = read_text(path, Reading(reading.encoding))
        if _NETWORKX_LINE.match(text):
            return _networkx_edge_list(read_text(path, reading), str(path))
    return None


def _top_of_table(path: Path, reading: Reading) -> EdgeList:
    """Enough edges to recognise the ids by. A header of unusual names may be among them."""
    table = read_table(
        path,
        Reading(reading.encoding),
        usual_sheets=_SHEETS,
        is_data=lambda row: False,
        most_rows=_SAMPLE,
    )
    top, names = _from_table(table), table.without_row_numbers()
    if len(table) > 1 or _end_columns(names) or names[0] == UNNAMED.format(1):
        return top
    return EdgeList(top.source, [*top.tails, names[0]], [*top.heads, names[1]], top.lines)


def _whole_table(path: Path, reading: Reading, index: IdIndex) -> EdgeList:
    def is_edge(row: Row) -> bool:
        ends = id_texts(row[:2])
        if len(ends) < 2 or "" in ends:
            return False
        if _end_columns(list(map(str, row))):  # a header, unless there are such ids
            return all(end in index for end in ends)
        return any(end in index for end in ends)

    return _from_table(read_table(path, reading, usual_sheets=_SHEETS, is_data=is_edge))


def _gal(path: Path, reading: Reading) -> EdgeList:
    with bulk_allocation():
        gal = parse_gal(read_text(path, reading), str(path))
    require_unique(gal.units, str(path), "List each unit once.")
    return EdgeList(str(path), gal.tails, gal.heads, gal.lines, {}, gal.units, gal.id_field)


def _networkx_edge_list(text: str, source: str) -> EdgeList:
    """Lines such as `a b {'weight': 2}`."""
    import networkx as nx

    tails, heads, lines, records = [], [], [], []
    for number, line in enumerate(text.split("\n"), 1):
        with refusing(f"{source}, line {number}", "an edge"):
            for tail, head, record in nx.parse_edgelist([line]).edges(data=True):
                tails.append(tail)
                heads.append(head)
                lines.append(number)
                records.append(record)
    return EdgeList(source, tails, heads, lines, columns_of(records))


def _end_columns(names: Sequence[str]) -> list[str] | None:
    for patterns in _END_NAMES:
        found = [next(filter(pattern.fullmatch, names), "") for pattern in patterns]
        if all(found):
            return found
    return None


def _from_table(table: Table) -> EdgeList:
    names = table.without_row_numbers()
    if len(names) < 2:
        raise InputError(
            f"{table.source} is not an edge list: each row needs two ids, such as 'a,b'. "
            "A GAL file needs the extension .gal."
        )
    ends = _end_columns(names) or names[:2]
    tails, heads = (id_texts(table.columns[name]) for name in ends)
    columns = {name: table.columns[name] for name in names if name not in ends}
    return EdgeList(table.source, tails, heads, table.lines, columns)


def _positions(listed: EdgeList, draft: Draft, index: IdIndex) -> Ints:
    sides = (listed.tails, listed.heads)
    ends = np.column_stack([index.positions(side) for side in sides])
    missed = np.argwhere(ends == UNKNOWN).tolist()
    if not missed:
        return ends
    unknown = list(dict.fromkeys(sides[side][row] for row, side in missed))
    where = f"{listed.source}, row {listed.lines[missed[0][0]]}"
    if not unknown[0]:
        raise InputError(f"{where}: an end of the edge is missing. Give both ids.")
    others = f" Also unknown: {listing(list(map(repr, unknown[1:])))}." if unknown[1:] else ""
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
