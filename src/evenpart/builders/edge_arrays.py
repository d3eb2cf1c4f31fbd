"""A graph from an array of edges and columns of weights."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from numbers import Real
from typing import Any

import numpy as np

from evenpart.arrays import Ints
from evenpart.data.columns import as_column
from evenpart.data.draft import Draft, no_edges
from evenpart.data.ids import require_unique
from evenpart.data.sizes import MOST_VERTICES, require_size
from evenpart.errors import InputError

_SOURCE = "the graph"
_EDGE_FORM = "Give pairs of positions, such as [(0, 1), (1, 2)]."
_WEIGHT_FORM = "Give a mapping from a name to one number per vertex, such as {'pop': [3, 1, 2]}."


def from_edges(
    edges: Any, weights: Any, ids: Iterable[Hashable] | None, edge_weights: Any
) -> Draft:
    draft = vertices(weights, ids)
    draft.edges = _edge_positions(edges, draft.ids)
    for name, values in _named(edge_weights, "edge_weights").items():
        draft.edge_columns[name] = _column(name, values, len(draft.edges), "edges")
    return draft


def vertices(weights: Any, ids: Iterable[Hashable] | None, count: int | None = None) -> Draft:
    """A draft without edges. `count` is the number of vertices, if it is known already."""
    named = {
        name: values if hasattr(values, "__len__") or not _is_series(values) else list(values)
        for name, values in _named(weights, "weights").items()
    }
    units = _ids(ids, named, count)
    require_size(_SOURCE, len(units))
    require_unique(units, _SOURCE, "Give each vertex an id of its own.")
    if count not in (None, len(units)):
        raise InputError(f"There are {len(units):,} ids for {count:,} vertices. Give one each.")
    columns = {
        name: _column(name, _in_id_order(name, values, units), len(units), "vertices")
        for name, values in named.items()
    }
    return Draft(_SOURCE, units, columns)


def _is_series(values: Any) -> bool:
    """Whether these are several values in a definite order."""
    scalar = getattr(values, "ndim", 1) == 0
    return isinstance(values, Iterable) and not scalar and not isinstance(values, str | bytes | set)


def _named(weights: Any, argument: str) -> dict[str, Any]:
    if weights is None:
        return {}
    if isinstance(weights, Mapping) or hasattr(weights, "columns"):
        return {str(name): values for name, values in weights.items()}
    if not _is_series(weights):
        raise InputError(f"`{argument}` cannot be a {type(weights).__name__}. {_WEIGHT_FORM}")
    if isinstance(weights, np.ndarray) and weights.ndim == 2:
        return {f"weight{at}": values for at, values in enumerate(weights.T, 1)}
    name = getattr(weights, "name", None)
    return {name if isinstance(name, str) else "weight": weights}


def _ids(ids: Any, named: dict[str, Any], count: int | None) -> Sequence[Hashable]:
    if isinstance(ids, range):
        return ids
    if ids is not None:
        if not _is_series(ids):
            raise InputError(f"`ids` cannot be a {type(ids).__name__}. Give a list of ids.")
        return ids.tolist() if hasattr(ids, "tolist") else list(ids)
    if count is not None:
        return range(count)
    if not named:
        raise InputError(f"Without weights or ids the vertices are unknown. {_WEIGHT_FORM}")
    name, first = next(iter(named.items()))
    if isinstance(first, Mapping) and set(first) != set(range(len(first))):
        return list(first)
    _require_series(name, first)
    return range(len(first))


def _in_id_order(name: str, values: Any, ids: Sequence[Hashable]) -> Any:
    """Values that carry ids of their own are matched by them, not by order."""
    if isinstance(values, Mapping):
        for unit in ids:
            if unit not in values:
                raise InputError(f"Weight {name!r} has no value for the id {unit!r}. Give one.")
        if len(values) > len(ids):
            stranger = next(iter(set(values).difference(ids)))
            raise InputError(f"Weight {name!r} has a value for {stranger!r}, which is not an id.")
        return [values[unit] for unit in ids]
    if hasattr(values, "loc") and not isinstance(ids, range) and len(values) == len(ids):
        labels = values.index.tolist()
        if labels != list(range(len(ids))) and set(labels) == set(ids):
            return values.loc[list(ids)]
    return values


def _require_series(name: str, values: Any) -> None:
    if not _is_series(values) or getattr(values, "ndim", 1) > 1:
        raise InputError(f"Weight {name!r} is not a flat list of numbers. {_WEIGHT_FORM}")


def _column(name: str, values: Any, count: int, noun: str) -> Any:
    if isinstance(values, Mapping):
        raise InputError(f"Weight {name!r} is a mapping. Give a list, in the order of the {noun}.")
    _require_series(name, values)
    column = as_column(values)
    if len(column) != count:
        raise InputError(
            f"Weight {name!r} has {len(column):,} values for {count:,} {noun}. Give one for each."
        )
    return column


def _edge_positions(edges: Any, ids: Sequence[Hashable]) -> Ints:
    if not isinstance(edges, Iterable) or isinstance(edges, str | bytes | dict):
        raise InputError(f"`edges` cannot be a {type(edges).__name__}. {_EDGE_FORM}")
    if hasattr(edges, "tocoo"):
        raise InputError("`edges` is a sparse matrix. Use Graph.from_scipy for it.")
    pairs = np.asarray(edges) if hasattr(edges, "__array__") else list(edges)
    try:
        ends = np.asarray(pairs)
    except ValueError:  # rows of unequal length
        ends = np.empty(1, object)
    if ends.ndim and len(ends) == 0:
        return no_edges()
    if ends.dtype.kind not in "iuf" or ends.ndim == 3:
        ends = _look_up(pairs.tolist() if isinstance(pairs, np.ndarray) else pairs, ids)
    if ends.ndim != 2 or ends.shape[1] != 2:
        turn = " Transpose it." if ends.ndim == 2 and len(ends) == 2 else ""
        raise InputError(f"`edges` has the shape {ends.shape}, not (m, 2). {_EDGE_FORM}{turn}")
    fit = (ends >= 0) & (ends < len(ids))
    if ends.dtype.kind == "f":
        fit &= ends == np.floor(ends)
    if not fit.all():
        row, side = np.argwhere(~fit)[0]
        raise InputError(
            f"Edge {row} has the unknown end {ends[row, side]}. Ends are positions: "
            f"whole numbers from 0 to {len(ids) - 1}."
        )
    return ends.astype(np.int64, copy=False)


def _is_position(end: Any) -> bool:
    is_number = isinstance(end, Real) and not isinstance(end, bool)
    return is_number and abs(end) < MOST_VERTICES


def _look_up(pairs: Any, ids: Sequence[Hashable]) -> Any:
    """Numbers are positions, as everywhere; any other end can only be an id."""
    position = {unit: at for at, unit in enumerate(ids)}
    ends: list[Any] = []
    for row, pair in enumerate(pairs):
        if not isinstance(pair, list | tuple | Set | np.ndarray) or len(pair) != 2:
            raise InputError(f"Edge {row} is {pair!r}, not a pair. {_EDGE_FORM}")
        for end in pair:
            if _is_position(end):
                ends.append(end)
            elif isinstance(end, Hashable) and not isinstance(end, bool) and end in position:
                ends.append(position[end])
            else:
                raise InputError(
                    f"Edge {row} has the unknown end {end!r}. Ends are positions, or among `ids`."
                )
    return np.array(ends, np.float64).reshape(-1, 2)
