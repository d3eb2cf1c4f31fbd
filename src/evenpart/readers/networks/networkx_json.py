"""Graphs in JSON: NetworkX's adjacency and node-link forms, and an object from id to neighbours."""

from collections.abc import Callable, Hashable, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np

from evenpart.arrays import Ints
from evenpart.builders.networks import is_in_degrees
from evenpart.data.columns import columns_of, with_dotted
from evenpart.data.draft import Draft
from evenpart.data.ids import OUTSIDE_NODES, require_unique, tidy_ids
from evenpart.data.matching import UNKNOWN, IdIndex, id_texts
from evenpart.data.sizes import require_size
from evenpart.errors import InputError
from evenpart.readers.documents import all_members, find_key, parse_json

_REMEDY = "Write it with networkx.adjacency_data or networkx.node_link_data."
_NEIGHBOURS = ("neighbors", "neighbours", "adjacency", "adjacent", "adj")


def read_json_graph(text: str, source: str) -> Draft:
    document = parse_json(text, source)
    draft = read_networkx_json(document, source)
    if find_key(document, "nodes") is None:
        ids = [unit for unit, _ in all_members(text, _wrapper(document))]
        require_unique(ids, source, "List each unit once, with all its neighbours.")
    return draft


def _wrapper(document: dict[str, Any]) -> str | None:
    """The key under which the object from id to neighbours stands, if it is not at the top."""
    key = find_key(document, *_NEIGHBOURS)
    return key if key is not None and isinstance(document[key], dict) else None


def read_networkx_json(document: Any, source: str) -> Draft:
    nodes_key = find_key(document, "nodes")
    edges_key = find_key(document, "adjacency", "edges", "links") if nodes_key else None
    if nodes_key is None or edges_key is None:
        if nodes_key is None and (spelt_out := _as_adjacency_form(document)):
            return read_networkx_json(spelt_out, source)
        raise InputError(
            f"{source} is not a graph: it needs 'nodes', and 'adjacency', 'edges' or 'links'. "
            f"{_REMEDY} An object from each id to the list of its neighbours will also do."
        )
    draft = _nodes(_records(document[nodes_key], nodes_key, source), source)
    if edges_key.strip().casefold() == "adjacency":
        _add_adjacency(draft, document[edges_key])
    else:
        _add_edge_list(draft, _records(document[edges_key], edges_key, source))
    draft.in_degrees = is_in_degrees(document.get("graph"))
    draft.columns = with_dotted(draft.columns)
    draft.edge_columns = with_dotted(draft.edge_columns)
    return draft


def _as_adjacency_form(document: Any) -> dict[str, Any] | None:
    """An object from id to neighbours, spelt out as NetworkX would."""
    if not isinstance(document, dict) or not document:
        return None
    if (wrapper := _wrapper(document)) is not None:
        document = document[wrapper]
    nodes, lists = [], []
    for unit, value in document.items():
        record = {}
        if key := find_key(value, *_NEIGHBOURS):
            record = dict(value)
            value = record.pop(key)
        if isinstance(value, dict):  # from each neighbour to the edge's attributes, or its weight
            value = [
                (edge if isinstance(edge, dict) else {"weight": edge}) | {"id": other}
                for other, edge in value.items()
            ]
        if value is not None and not isinstance(value, list):
            return None
        nodes.append(record | {"id": unit})
        lists.append(value or [])
    for node in OUTSIDE_NODES:  # it needs no key of its own
        if node not in document and any(node in map(_neighbour_id, each) for each in lists):
            nodes.append({"id": node})
            lists.append([])
    return {"nodes": nodes, "adjacency": lists}


def _neighbour_id(entry: Any) -> Any:
    return entry.get("id") if isinstance(entry, dict) else entry


def _records(items: Any, key: str, source: str) -> list[dict[str, Any]]:
    if not isinstance(items, list) or set(map(type, items)) - {dict}:
        raise InputError(f"{source}: {key!r} must be a list of objects. {_REMEDY}")
    return items


def _nodes(nodes: list[dict[str, Any]], source: str) -> Draft:
    require_size(source, len(nodes))
    columns = columns_of(nodes)
    id_key = find_key(columns, "id")
    if id_key is None:  # as D3 writes: edges name positions
        return Draft(source, range(len(nodes)), columns, numbered=True)
    ids = tidy_ids(columns.pop(id_key))
    require_unique(ids, source, "Give each node an id of its own.")
    return Draft(source, ids, columns)


def _add_adjacency(draft: Draft, lists: Any) -> None:
    n = len(draft.ids)
    if not isinstance(lists, list) or len(lists) != n or set(map(type, lists)) != {list}:
        raise InputError(
            f"{draft.source}: 'adjacency' must hold one list for each of the {n:,} nodes. {_REMEDY}"
        )
    tails = np.repeat(np.arange(n), list(map(len, lists)))
    entries = list(chain.from_iterable(lists))
    heads = entries
    if dict in set(map(type, entries)):
        draft.edge_columns = columns_of(_records(entries, "adjacency", draft.source), ["key"])
        heads = _pop_ends(draft, len(entries), "id")
    ends = _positions(draft, heads, lambda at: f"a neighbour of {draft.names()(tails[at])}")
    draft.edges = np.column_stack([tails, ends])


def _add_edge_list(draft: Draft, records: list[dict[str, Any]]) -> None:
    draft.edge_columns = columns_of(records, ["key"])
    ends = [
        _pop_ends(draft, len(records), *keys) for keys in (("source", "from"), ("target", "to"))
    ]
    draft.edges = np.column_stack(
        [_positions(draft, side, lambda at: f"an end of edge {at + 1}") for side in ends]
    )


def _pop_ends(draft: Draft, count: int, *names: str) -> list[Any]:
    key = find_key(draft.edge_columns, *names)
    if key is None and count:
        raise InputError(f"{draft.source}: its edges have no {names[0]!r}. {_REMEDY}")
    return [] if key is None else draft.edge_columns.pop(key)


def _positions(draft: Draft, ends: list[Any], role: Callable[[int], str]) -> Ints:
    found = _exact_positions(draft.ids, ends)
    if (missed := np.flatnonzero(found == UNKNOWN)).size:
        texts = id_texts([ends[at] for at in missed.tolist()])
        found[missed] = IdIndex(draft.ids).positions(texts)
    if (missed := np.flatnonzero(found == UNKNOWN)).size:
        raise InputError(
            f"{draft.source}: {role(missed[0])} is the unknown id {ends[missed[0]]!r:.60}. "
            "Add that node, or remove the edge."
        )
    return found


def _exact_positions(ids: Sequence[Hashable], ends: list[Any]) -> Ints:
    position = dict(zip(ids, range(len(ids)), strict=True))
    if set(map(type, ends)) <= {int, str}:
        return np.fromiter(map(position.get, ends, repeat(UNKNOWN)), np.int64, len(ends))
    return np.full(len(ends), UNKNOWN, np.int64)
