"""Text that shows by its notation how it lists neighbours, whatever the ids are."""

import re
from contextlib import suppress
from dataclasses import replace

from evenpart.data.columns import columns_of
from evenpart.data.ids import require_unique
from evenpart.data.matching import id_texts
from evenpart.data.sizes import require_announced, require_size
from evenpart.errors import InputError
from evenpart.readers.files import refusing
from evenpart.readers.neighbours.cells import ids_in
from evenpart.readers.neighbours.listed import EdgeList
from evenpart.readers.networks.networkx_json import read_json_graph

_NETWORKX_LINE = re.compile(r"(#.*\n)*\S+ \S+ \{.*\}$", re.MULTILINE)
# GAL and GWT files open alike. A layer's name may hold spaces.
_GEODA_HEADER = re.compile(r"\s*(?:0[ \t]+(\d{1,18})(?:[ \t]+(.*\S))?|(\d{1,18}))[ \t]*(?:\n|$)")
_COLON_LINE = re.compile(r"([^:,;\t]+):(?:[ \t]+(.*))?")
_TOP_LETTERS = 2**12
_MOST_DIGITS = 18


def read_notation(text: str, source: str, suffix: str) -> EdgeList | None:
    """None for text that has to be read as a table."""
    if suffix == ".gal":
        return read_gal(text, source)
    if suffix in (".gwt", ".kwt"):
        return _gwt(text, source)
    if suffix == ".json" or text[:_TOP_LETTERS].lstrip().startswith("{"):
        return _json(text, source)
    if suffix in (".csv", ".tsv"):
        return None
    if _NETWORKX_LINE.match(text):
        return _networkx_edge_list(text, source)
    if header := _GEODA_HEADER.match(text):
        is_full = _names_a_field(header[2]) and len(header[2].split()) > 1
        if is_full or header[3]:
            with suppress(InputError):
                return read_gal(text, source)
        if is_full:
            with suppress(InputError):
                return _gwt(text, source)
    return _colon_list(text, source)


def _names_a_field(words: str | None) -> bool:
    return words is not None and any(map(str.isalpha, words))


def read_gal(text: str, source: str) -> EdgeList:
    """As GeoDa and libpysal write: an id and a count, then a line of so many neighbours."""
    rows = ((at, line.split()) for at, line in enumerate(text.split("\n"), 1) if line.strip())
    line, header = next(rows, (1, [""]))
    count = _count(header[0] if len(header) == 1 else header[1])
    if count is None or (len(header) > 1 and header[0] != "0"):
        raise InputError(f"{source}, line {line}: a GAL header reads 'N' or '0 N LAYER ID-COLUMN'.")
    require_size(source, count)
    units: list[str] = []
    listed = EdgeList(source, units=units, id_field=header[-1] if len(header) > 3 else None)
    for line, words in rows:
        degree = _count(words[-1])
        if len(words) != 2 or degree is None:
            raise InputError(
                f"{source}, line {line}: expected an id and its number of neighbours. "
                "Ids cannot hold spaces."
            )
        heads = next(rows, (0, []))[1] if degree else []
        if len(heads) != degree:
            raise InputError(
                f"{source}, line {line}: {words[0]} is said to have {degree:,} neighbours, but the "
                f"next line lists {len(heads)}. Correct one of the two."
            )
        units.append(words[0])
        listed.add(words[0], heads, line)
    require_announced(source, "units", count, len(units))
    require_unique(units, source, "List each unit once.")
    return listed


def _gwt(text: str, source: str) -> EdgeList:
    """GeoDa's weights: a header, then lines of `from to weight`."""
    header = _GEODA_HEADER.match(text)
    words = (header[2] or "").split() if header else []
    if len(words) == 1 and not _names_a_field(words[0]):
        header = None  # an edge from unit 0
    start = header.end() if header else 0
    weights: list[str] = []
    id_field = words[-1].strip('"') if len(words) > 1 else None
    listed = EdgeList(source, columns={"weight": weights}, id_field=id_field)
    for line, row in enumerate(text[start:].split("\n"), 1 + text.count("\n", 0, start)):
        if cells := row.split():
            if len(cells) not in (2, 3):
                raise InputError(
                    f"{source}, line {line}: expected two ids and a weight. A GWT file opens with "
                    "'0 N LAYER ID-COLUMN', and its ids cannot hold spaces."
                )
            listed.add(cells[0].strip('"'), [cells[1].strip('"')], line)
            weights.append("".join(cells[2:]))
    if header:
        announced, named = int(header[1] or header[3]), len({*listed.tails, *listed.heads})
        if named != announced:
            listed.notes.append(f"{source} announces {announced:,} units and names {named:,}.")
    return listed


def _json(text: str, source: str) -> EdgeList:
    graph = read_json_graph(text, source)
    ids = id_texts(graph.ids)
    tails, heads = ([ids[at] for at in side] for side in graph.edges.T.tolist())
    return EdgeList(source, tails, heads, None, graph.edge_columns, in_degrees=graph.in_degrees)


def _networkx_edge_list(text: str, source: str) -> EdgeList:
    """Lines such as `a b {'weight': 2}`."""
    import networkx as nx

    listed, records = EdgeList(source), []
    for number, line in enumerate(text.split("\n"), 1):
        with refusing(f"{source}, line {number}", "an edge"):
            for tail, head, record in nx.parse_edgelist([line]).edges(data=True):
                listed.add(tail, [head], number)
                records.append(record)
    return replace(listed, columns=columns_of(records))


def _colon_list(text: str, source: str) -> EdgeList | None:
    """Lines such as `a: b, c`."""
    if ":" not in text[:_TOP_LETTERS]:
        return None
    rows = []
    for line, row in enumerate(text.split("\n"), 1):
        if row.strip() and not row.startswith("#"):
            if (found := _COLON_LINE.fullmatch(row.strip())) is None:
                return None
            rows.append((line, found[1].strip(), found[2] or ""))
    units = {unit for _, unit, _ in rows}
    spaced = any(" " in unit for unit in units)
    listed = EdgeList(source)
    for line, unit, cell in rows:
        heads = ids_in(cell, units) or [unit]
        listed.add(unit, heads if spaced else " ".join(heads).split(), line)
    return listed


def _count(word: str) -> int | None:
    return int(word) if word.isdecimal() and len(word) <= _MOST_DIGITS else None
