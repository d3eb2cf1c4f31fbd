"""The node that some graphs have for the outside, and which would join all units on the rim."""

import numpy as np

from evenpart.data.columns import take
from evenpart.data.draft import Draft

OUTSIDE_NODES = ("OUT_OF_STATE", "OUT_OF_BOUNDS")  # as Dave's Redistricting writes


def outside_note(node: str, source: str) -> str:
    return f"Left out {node} of {source}, which stands for the outside and is not a unit."


def drop_outside_node(draft: Draft) -> None:
    """Remove it with its edges, from a draft that has no shapes."""
    for node in OUTSIDE_NODES:
        if isinstance(draft.ids, range) or node not in draft.ids:
            continue
        at = draft.ids.index(node)
        kept = np.delete(np.arange(len(draft.ids)), at)
        draft.ids = take(draft.ids, kept)
        draft.columns = {name: take(values, kept) for name, values in draft.columns.items()}
        draft.rows = None if draft.rows is None else draft.rows[kept]
        draft.keep_edges((draft.edges != at).all(axis=1))
        draft.edges -= draft.edges > at
        draft.notes.append(outside_note(node, draft.source))
