"""From a path to a graph."""

import os
from typing import Any

from evenpart.errors import InputError
from evenpart.io.files import existing_path
from evenpart.io.json_text import parse_json
from evenpart.io.networkx_json import read_networkx_json
from evenpart.io.text import Reading, read_text
from evenpart.model.builders.networks import is_networkx
from evenpart.model.graph import Graph, assemble


def read(path: Any, *, id: str | None = None, encoding: str | None = None) -> Graph:
    """Read a graph from NetworkX JSON."""
    path = existing_path(path)
    draft = read_networkx_json(parse_json(read_text(path, Reading(encoding)), str(path)), str(path))
    if id is not None:
        draft.use_ids(id)
    return assemble(draft)


def as_graph(graph: Any) -> Graph:
    """Whatever the public calls accept as a graph, as a `Graph`."""
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, str | os.PathLike):
        return read(graph)
    if is_networkx(graph):
        return Graph.from_networkx(graph)
    raise InputError(f"Expected a Graph, a NetworkX graph or a path, not a {type(graph).__name__}.")
