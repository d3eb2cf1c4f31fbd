"""Graphs from NetworkX and from adjacency matrices."""

import re
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from evenpart.builders.edge_arrays import vertices
from evenpart.data.columns import columns_of
from evenpart.data.draft import Draft
from evenpart.data.sizes import require_size
from evenpart.errors import InputError

_PROJECTED = re.compile(r"ProjectedCRS|PROJCS|PROJCRS")
_GEOGRAPHIC = re.compile(r"GeographicCRS|GEOGCS|GEOGCRS|longlat|latlong|CRS84")
_EPSG = re.compile(r"(?:^|epsg:+)(\d{4,5})\b", re.IGNORECASE)


def is_networkx(graph: Any) -> bool:
    return all(hasattr(graph, name) for name in ("nodes", "edges", "adj", "is_multigraph"))


def from_networkx(graph: Any, source: str = "the graph") -> Draft:
    if not is_networkx(graph):
        raise InputError(f"Expected a NetworkX graph, not a {type(graph).__name__}.")
    require_size(source, len(graph))
    position = {node: at for at, node in enumerate(graph)}
    ends, edge_records = [], []
    for tail, head, record in graph.edges(data=True):
        ends += [position[tail], position[head]]
        edge_records.append(record)
    return Draft(
        source,
        list(position),
        columns_of([record for _, record in graph.nodes(data=True)]),
        np.array(ends, np.int64).reshape(-1, 2),
        columns_of(edge_records),
        in_degrees=is_in_degrees(getattr(graph, "graph", None)),
    )


def from_scipy(matrix: Any, weights: Any, ids: Iterable[Hashable] | None) -> Draft:
    from scipy.sparse import coo_array

    try:
        entries = coo_array(matrix if hasattr(matrix, "tocoo") else np.asarray(matrix), copy=True)
    except (TypeError, ValueError):
        raise InputError(
            f"Expected a square matrix of numbers, not this {type(matrix).__name__}."
        ) from None
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1]:
        raise InputError(
            f"An adjacency matrix is square, and this one has the shape {entries.shape}. "
            "For a list of edges use Graph.from_edges."
        )
    require_size("the matrix", entries.shape[0], entries.nnz // 2)
    entries = entries.tocsr().tocoo()  # sums repeated entries
    entries.eliminate_zeros()
    if (unknown := np.flatnonzero(entries.data != entries.data)).size:
        raise InputError(
            f"The matrix has NaN in row {entries.row[unknown[0]]}, column "
            f"{entries.col[unknown[0]]}. Write 0 where there is no edge."
        )
    draft = vertices(weights, ids, entries.shape[0])
    draft.edges = np.column_stack([entries.row, entries.col]).astype(np.int64)
    draft.edge_columns = {"weight": entries.data}
    return draft


def is_in_degrees(attributes: Any) -> bool:
    """By the `crs` among a graph's attributes. PROJ is not given its text: it could name a file."""
    if isinstance(attributes, list):
        pairs = (pair for pair in attributes if isinstance(pair, list) and len(pair) == 2)
        attributes = {str(key): value for key, value in pairs}
    text = str(attributes.get("crs", "")) if isinstance(attributes, Mapping) else ""
    if _PROJECTED.search(text):
        return False
    if code := _EPSG.search(text):
        from pyproj import CRS
        from pyproj.exceptions import CRSError

        with suppress(CRSError):
            return CRS.from_epsg(int(code[1])).is_geographic
    return _GEOGRAPHIC.search(text) is not None
