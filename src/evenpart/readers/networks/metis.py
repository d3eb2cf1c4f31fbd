"""METIS graph files."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import simple_edges
from evenpart.data.draft import Draft
from evenpart.data.sizes import require_size
from evenpart.errors import InputError
from evenpart.readers.networks.integer_lines import IntegerLines, integer_lines

MOST_WEIGHTS = 1000


class _Header(NamedTuple):
    vertices: int
    edges: int
    columns: list[str]  # the numbers that open each vertex's line
    edge_weights: bool


def read_metis(text: str, source: str) -> Draft:
    lines = integer_lines(text, source, "%")
    if not lines.counts.any():
        raise InputError(f"{source} is empty: it holds only comments.")
    top = int(np.flatnonzero(lines.counts)[0])
    header = _header(lines, top)
    lines = _vertex_lines(lines, top, header.vertices)
    lead, stride = len(header.columns), 1 + header.edge_weights
    if (wrong := np.flatnonzero((lines.counts < lead) | ((lines.counts - lead) % stride > 0))).size:
        wanted = [*header.columns, "neighbours" + " each with a weight" * header.edge_weights]
        lines.refuse(wrong[0], f"the header's format asks for: {', '.join(wanted)}. Correct one.")
    starts = np.cumsum(lines.counts) - lines.counts
    is_neighbour = np.ones(len(lines.values), bool)
    is_neighbour[starts[:, None] + np.arange(lead)] = False
    if header.edge_weights:
        is_neighbour[np.flatnonzero(is_neighbour)[1::2]] = False
    lines.require_range("vertex", header.vertices, is_neighbour)
    tails = np.repeat(np.arange(header.vertices), (lines.counts - lead) // stride)
    draft = Draft(source, range(1, header.vertices + 1))
    draft.columns = {name: lines.values[starts + at] for at, name in enumerate(header.columns)}
    draft.edges = np.column_stack([tails, lines.values[is_neighbour] - 1])
    if header.edge_weights:
        draft.edge_columns["weight"] = lines.values[np.flatnonzero(is_neighbour) + 1]
    _require_edge_count(draft, header.edges)
    return draft


def _header(lines: IntegerLines, top: int) -> _Header:
    if not 2 <= lines.counts[top] <= 4:
        lines.refuse(top, "a METIS header reads 'VERTICES EDGES [FORMAT [WEIGHTS]]'.")
    n, m, form, weights = [*lines.values[: lines.counts[top]].tolist(), 0, 0][:4]
    require_size(lines.source, n, m)
    if form not in (0, 1, 10, 11, 100, 101, 110, 111):
        lines.refuse(top, f"the format is {form}, but must be up to three digits, each 0 or 1.")
    sizes, weighted, edge_weights = (digit == "1" for digit in f"{form:03}")
    if weights > MOST_WEIGHTS:
        lines.refuse(top, f"{weights:,} weights are above the limit of {MOST_WEIGHTS:,}.")
    if weights and not weighted:
        lines.refuse(top, "it counts vertex weights, so the format's middle digit must be 1.")
    names = [f"weight{at + 1}" for at in range(weights)] if weights > 1 else ["weight"] * weighted
    return _Header(n, m, ["size"] * sizes + names, edge_weights)


def _vertex_lines(lines: IntegerLines, top: int, n: int) -> IntegerLines:
    """The n lines after the header. A blank one is a vertex without neighbours."""
    filled = int(np.flatnonzero(lines.counts)[-1]) - top
    if filled > n or len(lines) - top - 1 < n:
        raise InputError(
            f"{lines.source} announces {n:,} vertices but has lines for {filled:,}. Each vertex "
            "needs one line, and a blank line counts as a vertex without neighbours."
        )
    at = np.arange(len(lines))
    return lines.only((at > top) & (at <= top + n))


def _require_edge_count(draft: Draft, announced: int) -> None:
    """The count is what reveals weights that were taken for neighbours, or a lost line."""
    if len(draft.edges) == 2 * announced:
        return
    distinct = len(simple_edges(len(draft.ids), draft.edges)[0])
    if distinct != announced:
        raise InputError(
            f"{draft.source} announces {announced:,} edges but lists {distinct:,}. Check that the "
            "header counts each edge once, and that its format says which weights are present."
        )
