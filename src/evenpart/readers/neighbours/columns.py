"""Tables whose columns are the ends of edges, or a unit and its neighbours."""

from dataclasses import replace
from operator import eq

from evenpart.data.matching import IdIndex, id_texts
from evenpart.errors import InputError
from evenpart.readers.keys import same_name
from evenpart.readers.neighbours.cells import (
    are_amounts,
    counts_rows,
    id_field_of,
    ids_in,
    named_ends,
    names_measure,
    names_neighbours,
    share_of_ids,
)
from evenpart.readers.neighbours.listed import SAMPLE, EdgeList
from evenpart.readers.neighbours.rows import ADJACENCY_NOTE
from evenpart.readers.sheets.layout import UNNAMED, Table
from evenpart.text.numerals import is_numeral
from evenpart.text.wording import counted, quoted

Samples = dict[str, list[str]]  # the top of each column

_ROWS_FOR_A_RANGE = 20


def read_columns(table: Table, index: IdIndex, id_column: str | None) -> EdgeList:
    names = table.without_row_numbers()
    if len(names) < 2:
        raise InputError(
            f"{table.source} is not an edge list: each row needs two ids, such as 'a,b'. "
            "A GAL file needs the extension .gal."
        )
    samples = {name: id_texts(table.columns[name][:SAMPLE]) for name in names}
    if pairs := named_ends(names):
        return _from_named_ends(table, pairs, samples, index, id_column)
    lists = [name for name in names[1:] if _holds_neighbours(name, samples[name], index)]
    if not lists and names_neighbours(names[0]):
        lists = names[:1]
    others = {name: cells for name, cells in samples.items() if name not in lists}
    if lists and (unit := _unit_column(others, index, id_column)):
        return _from_neighbour_columns(table, unit, lists, samples, index)
    ends = _ends_by_position(table, samples, index)
    listed = _from_ends(table, *ends)
    if len(names) > 2:
        listed.notes.append(
            f"{table.source}: {quoted(ends)} are taken for the ends of each edge. "
            "If that is wrong, head the right columns 'from' and 'to'."
        )
    elif "" in listed.heads and len(set(listed.tails)) == len(table):  # at most one neighbour each
        heads = [head or tail for tail, head in zip(listed.tails, listed.heads, strict=True)]
        return replace(listed, heads=heads, notes=[ADJACENCY_NOTE.format(table.source)])
    return listed


def _from_ends(table: Table, tail: str, head: str) -> EdgeList:
    names = [name for name in table.without_row_numbers() if name not in (tail, head)]
    tails, heads = id_texts(table.columns[tail]), id_texts(table.columns[head])
    columns = {name: table.columns[name] for name in names}
    return EdgeList(table.source, tails, heads, table.lines, columns, id_field=id_field_of(tail))


def _from_named_ends(
    table: Table,
    pairs: list[tuple[str, str]],
    samples: Samples,
    index: IdIndex,
    id_column: str | None,
) -> EdgeList:
    def fit(pair: tuple[str, str]) -> tuple[bool, bool]:
        holds_ids = share_of_ids(samples[pair[0]] + samples[pair[1]], index) > 0.5
        return same_name(id_field_of(pair[0]), [id_column or ""]) is not None, holds_ids

    tail, head = max(pairs, key=fit)
    if _holds_lists(samples[head], index):
        return _from_neighbour_columns(table, tail, [head], samples, index)
    listed = _from_ends(table, tail, head)
    return replace(listed, notes=_corner_notes(table))


def _corner_notes(table: Table) -> list[str]:
    """ArcGIS lists polygons that meet at a point, which a map's own borders would leave out."""
    length = same_name("LENGTH", table.columns)
    if length is None or same_name("NODE_COUNT", table.columns) is None:
        return []
    corners = sum(text != "" and not text.strip("0.,") for text in id_texts(table.columns[length]))
    note = (
        f"{table.source} has {counted(corners, 'row')} with {length} 0, for units that meet only "
        "at a corner. They count as neighbours; delete those rows if a border is needed."
    )
    return [note] if corners else []


def _holds_lists(cells: list[str], index: IdIndex) -> bool:
    lists = (ids_in(cell, index) for cell in cells if cell not in index)
    return share_of_ids([unit for units in lists for unit in units], index) > 0.5


def _holds_neighbours(name: str, cells: list[str], index: IdIndex) -> bool:
    if names_neighbours(name):
        units = [unit for cell in cells for unit in ids_in(cell, index)]
        return share_of_ids(units, index) >= 0.5
    # Without a telling name, lists must be told from decimal commas and thousands.
    return not names_measure(name) and _holds_lists(cells, index) and _are_no_numbers(name, cells)


def _are_no_numbers(name: str, cells: list[str]) -> bool:
    return name == UNNAMED.format(2) or not all(map(is_numeral, filter(None, cells)))


def _unit_column(samples: Samples, index: IdIndex, id_column: str | None) -> str | None:
    """The column whose neighbours the others list."""
    holding = [name for name, cells in samples.items() if share_of_ids(cells, index) >= 0.5]
    holding = [name for name in holding if not names_measure(name)] or holding
    whole = [name for name in holding if share_of_ids(samples[name], index) == 1] or holding
    return same_name(id_column, whole) or next(iter(whole), None)


def _from_neighbour_columns(
    table: Table, unit: str, lists: list[str], samples: Samples, index: IdIndex
) -> EdgeList:
    one_each = len(lists) == 1 and all(
        ids_in(cell, index) in ([cell], []) for cell in samples[lists[0]]
    )
    if one_each and counts_rows(samples[unit]):
        # Rows of single pairs repeat their units, so a column that never does numbers the rows.
        names = list(samples)
        before = {name: samples[name] for name in names[1 : names.index(lists[0])] if name != unit}
        before = {name: cells for name, cells in before.items() if not are_amounts(cells)}
        unit = _unit_column(before, index, None) or unit
    note = f"{table.source}: {quoted(lists)} is taken to list the neighbours of {unit!r}."
    notes = [note] if len(samples) > 2 else []
    if one_each:
        pairs = _from_ends(table, unit, lists[0])
        if all(head in index for head in set(pairs.heads)):
            return replace(pairs, notes=notes)
    listed = EdgeList(table.source, notes=notes)
    cells = (table.columns[name] for name in lists)
    for line, tail, *row in zip(table.lines, id_texts(table.columns[unit]), *cells, strict=True):
        listed.add(tail, [head for cell in row for head in ids_in(cell, index)] or [tail], line)
    # The other columns describe edges only if each row is one.
    are_edges = one_each and len(listed.tails) == len(table)
    return replace(listed, columns=pairs.columns) if are_edges else listed


def _ends_by_position(table: Table, samples: Samples, index: IdIndex) -> list[str]:
    """The first two columns that hold ids, unless another has as good a claim."""
    names = list(samples)
    share = {name: share_of_ids(cells, index) for name, cells in samples.items()}
    numbered = counts_rows(samples[names[0]])

    def is_amount(name: str) -> bool:
        # After row numbers, a column of one value may be the hub of a star, unless that is 1.
        doubtful = numbered and name == names[2] and set(samples[name]) != {"1"}
        return names_measure(name) or (are_amounts(samples[name]) and not doubtful)

    holding = [n for n in names if share[n] >= 0.5 and (n in names[:2] or not is_amount(n))]
    whole = [name for name in holding if share[name] == 1]
    if numbered and share[names[0]] < 1 and len(whole) > 1:
        holding = whole
    if len(holding) < 2:
        return names[:2]
    rivals = [name for name in holding[2:] if name in whole]
    rivals = [name for name in rivals if not _stays_far_below(table, name, holding[1])]
    if rivals and not _is_weighted_list(samples, numbered):
        raise InputError(
            f"{table.source}: {quoted([*holding[:2], *rivals])} all hold ids, so the ends of its "
            "edges are in doubt. Head the two ends 'from' and 'to', or, if each row is a unit and "
            "its neighbours, give it the header 'id,neighbours'."
        )
    return holding[:2]


def _stays_far_below(table: Table, name: str, end: str) -> bool:
    """Where the ids are 1 to n, every small weight equals one. It is never a large one."""
    step = max(1, len(table) // SAMPLE)
    own, ends = (id_texts(table.columns[each][::step]) for each in (name, end))
    if len(own) < _ROWS_FOR_A_RANGE or not all(map(str.isdecimal, own + ends)):
        return False
    return 2 * max(map(int, own)) < max(map(int, ends))


def _is_weighted_list(samples: Samples, numbered: bool) -> bool:
    """Whether rows without a header are `from to weight`, whatever the weights equal.

    Had they named each other back, they would have been read as an adjacency list.
    """
    if next(iter(samples)) != UNNAMED.format(1):
        return False
    first, second, third, *_ = samples.values()
    if not all(map(is_numeral, filter(None, third))):
        return False
    # No edge joins a unit to itself, so such rows may well be `row from to`.
    return not numbered or any(map(eq, second, third)) or not any(map(eq, first, second))
