"""When two names of a part are the same, and which parts of two plans are the same."""

import re
from collections.abc import Hashable
from numbers import Integral

import numpy as np

from evenpart.arrays import Indices, Ints, sum_by

_WHOLE = re.compile(r"-?[0-9]{1,18}(?:\.0*)?")
_MOST_CELLS = 4_000_000
_EXACT_IN_FLOATS = 2**50  # with room for the sums that a matching forms


def name_key(name: Hashable) -> int | str:
    """7, 7.0, "7" and "07" are one name, as files blur them."""
    if isinstance(name, Integral):
        return int(name)
    text = str(name).strip()
    return int(text.partition(".")[0]) if _WHOLE.fullmatch(text) else text


def natural_order(name: Hashable) -> list[tuple[int, int | str]]:
    """A sort key that puts Ward 2 before Ward 10."""
    key = name_key(name)
    if isinstance(key, int):
        return [(0, key)]
    runs = re.findall(r"([0-9]{1,18})|([^0-9]+)", key.casefold())
    return [(0, int(digits)) if digits else (1, text) for digits, text in runs]


def match_by_overlap(
    new: Indices, parts: int, old: Indices, old_parts: int, weight: Ints
) -> Indices:
    """For each new part a different old one, or -1, so that the most weight stays in place.

    A unit whose `old` is -1 had no part. Among equals, the most units stay.
    """
    from scipy.optimize import linear_sum_assignment
    from scipy.sparse import csr_array, eye_array, hstack
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    known, match = old >= 0, np.full(parts, -1, np.int32)
    amounts = weight[known].astype(np.float64)
    if amounts.sum() >= _EXACT_IN_FLOATS:
        return _match_exactly(new[known], parts, old[known], old_parts, weight[known])
    if amounts.sum() * (len(new) + 1) < _EXACT_IN_FLOATS:
        amounts = amounts * (len(new) + 1) + 1
    if parts * old_parts <= _MOST_CELLS:
        cells = new[known].astype(np.int64) * old_parts + old[known]
        overlap = np.bincount(cells, amounts, parts * old_parts).reshape(parts, old_parts)
        rows, columns = linear_sum_assignment(overlap, maximize=True)
    else:
        sparse = csr_array((amounts, (new[known], old[known])), shape=(parts, old_parts))
        sparse.data += 1  # each part may instead take a stand-in of its own, worth this 1
        choices = hstack([sparse, eye_array(parts)], format="csr")
        rows, columns = min_weight_full_bipartite_matching(choices, maximize=True)
    match[rows] = np.where(columns < old_parts, columns, -1)
    return match


def _match_exactly(new: Indices, parts: int, old: Indices, old_parts: int, weight: Ints) -> Indices:
    """The same in 128-bit integers, which is slower."""
    import rustworkx

    cells, cell = np.unique(new.astype(np.int64) * old_parts + old, return_inverse=True)
    overlaps = sum_by(cell, weight, len(cells)).tolist(), np.bincount(cell).tolist()
    graph = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list(
        [
            (at // old_parts, parts + at % old_parts, amount * (len(new) + 1) + units)
            for at, amount, units in zip(cells.tolist(), *overlaps, strict=True)
        ]
    )
    match = np.full(parts, -1, np.int32)
    for pair in rustworkx.max_weight_matching(graph, weight_fn=int):
        match[min(pair)] = max(pair) - parts
    spare, unmatched = np.setdiff1d(np.arange(old_parts), match), np.flatnonzero(match < 0)
    match[unmatched[: len(spare)]] = spare[: len(unmatched)]
    return match
