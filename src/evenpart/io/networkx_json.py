"""NetworkX's two JSON forms: adjacency (GerryChain's) and node-link."""

from collections.abc import Callable, Hashable, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np

from evenpart.errors import InputError
from evenpart.io.json_text import find_key
from evenpart.model.arrays import Ints
from evenpart.model.columns import columns_of
from evenpart.model.draft import Draft
from evenpart.model.ids import require_unique, tidy_ids
from evenpart.model.matching import UNKNOWN, IdIndex, id_texts
from evenpart.model.sizes import require_size

_REMEDY = "Write it with networkx.adjacency_data or networkx.node_link_data."


def read_networkx_json(document: Any, source: str) -> Draft:
    nodes_key = find_key(document, "nodes") if isinstance(document, dict) else None
    edges_key = find_key(document, "adjacency", "edges", "links") if nodes_key else None
    if nodes_key is None or edges_key is None:
        raise InputError(
            f"{source} is not a graph: it needs 'nodes', and 'adjacency', 'edges' or 'links'. "
            + _REMEDY
        )
    draft = _nodes(_records(document[nodes_key], nodes_key, source), source)
    if edges_key.strip().casefold() == "adjacency":
        _add_adjacency(draft, document[edges_key])
    else:
        _add_edge_list(draft, _records(document[edges_key], edges_key, source))
    return draft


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
