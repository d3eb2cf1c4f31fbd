"""GraphML files."""

import warnings
from xml.etree import ElementTree

from evenpart.builders.networks import from_networkx
from evenpart.data.draft import Draft
from evenpart.data.ids import require_unique
from evenpart.errors import InputError
from evenpart.readers.documents import parse_xml
from evenpart.readers.files import refusing
from evenpart.text.wording import listing

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"


def read_graphml(text: str, source: str) -> Draft:
    import networkx as nx

    with refusing(source, "GraphML"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about ports and untyped keys, which do not matter here
        root = parse_xml(text, source)
        nodes = _declared_nodes(root, source)
        _settle_defaults(root)
        network = nx.parse_graphml(_normalised(root), force_multigraph=True)
    if unknown := sorted(set(network).difference(nodes)):
        raise InputError(
            f"{source} has edges to the unknown ids {listing(unknown)}. "
            "Add those nodes, or remove the edges."
        )
    draft = from_networkx(network, source)
    for columns, count, key in (
        (draft.columns, len(draft.ids), "node_default"),
        (draft.edge_columns, len(draft.edges), "edge_default"),
    ):
        for name, default in network.graph.get(key, {}).items():
            given = columns.get(name, [None] * count)
            columns[name] = [default if value is None else value for value in given]
    return draft


def _declared_nodes(root: ElementTree.Element, source: str) -> list[str]:
    """NetworkX would merge repeated nodes and skip further graphs without a word."""
    graphs = root.findall(".//{*}graph")
    if len(graphs) != 1:
        raise InputError(f"{source} holds {len(graphs)} GraphML graphs. Save one, without groups.")
    nodes = [node.get("id", "") for node in graphs[0].findall("{*}node")]
    require_unique(nodes, source, "Give each node an id of its own.")
    return nodes


def _settle_defaults(root: ElementTree.Element) -> None:
    """NetworkX reads an empty default as "None", and heeds only keys for nodes or for edges."""
    for key in root.findall("{*}key"):
        default = key.find("{*}default")
        if default is None:
            continue
        if not (default.text or "").strip():
            key.remove(default)
        elif key.get("for", "all") == "all":
            name = key.get("attr.name", key.get("id", ""))
            for kind in "node", "edge":
                own = {"id": f"{key.get('id')} for {kind}", "for": kind, "attr.name": name}
                copy = ElementTree.Element(key.tag, key.attrib | own)
                copy.append(default)
                root.insert(0, copy)  # first, so that a key for this kind alone overrides it


def _normalised(root: ElementTree.Element) -> str:
    """The document without what NetworkX refuses or misreads, although it is harmless."""
    for element in root.iter():
        name = element.tag.rpartition("}")[2]
        if name == element.tag:
            element.tag = _NAMESPACE + name
        if name == "edge":  # mixed directions are refused, and a repeated id overwrites an edge
            element.attrib.pop("directed", None)
            element.attrib.pop("id", None)
        elif name == "key":
            element.attrib.setdefault("attr.name", element.get("id", ""))
        elif name in ("data", "default") and element.text:
            element.text = element.text.strip() or None
    return ElementTree.tostring(root, encoding="unicode")
