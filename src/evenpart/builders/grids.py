"""Graphs from rasters and images."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from evenpart.arrays import Flags, Ints
from evenpart.builders.contiguity import corners_count
from evenpart.data.columns import as_column
from evenpart.data.draft import Draft
from evenpart.data.sizes import require_size
from evenpart.errors import InputError

_SOURCE = "the grid"
_FORMS = "Give a 2-D array, a (rows, columns, bands) array, or a mapping from name to 2-D array."
# With more unnamed bands than this, the axes are probably in the order (bands, rows, columns).
_USUAL_BANDS = 4


def from_grid(values: Any, mask: Any, names: Sequence[str] | None, adjacency: str) -> Draft:
    diagonal = corners_count(adjacency)
    bands = _bands(values, [names] if isinstance(names, str) else names)
    shapes = {band.shape for band in bands.values()}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 2:
        found = ", ".join(f"{name} {band.shape}" for name, band in bands.items()) or "none"
        raise InputError(f"The bands of a grid must be 2-D and of one shape, not: {found}.")
    require_size(_SOURCE, shape[0] * shape[1])
    chosen = np.ones(shape, bool) if mask is None else _mask(mask, shape)
    inside = chosen & ~np.logical_and.reduce([_no_data(band) for band in bands.values()])
    rows, columns = np.nonzero(inside)
    require_size(_SOURCE, len(rows))
    draft = Draft(_SOURCE, list(zip(rows.tolist(), columns.tolist(), strict=True)))
    for name, band in bands.items():
        cells = band[inside]
        draft.columns[name] = as_column(cells if np.ma.is_masked(cells) else np.asarray(cells))
    draft.edges = _edges(inside, diagonal)
    draft.coordinates = np.column_stack([columns, shape[0] - 1 - rows]).astype(np.float64)
    if left_out := int(chosen.sum()) - len(rows):
        draft.notes.append(f"Cells without data in any band are left out: {left_out:,}.")
    return draft


def _array(values: Any) -> Any:
    try:
        return values if isinstance(values, np.ma.MaskedArray) else np.asarray(values)
    except ValueError:
        raise InputError(f"The grid's rows differ in length. {_FORMS}") from None


def _bands(values: Any, names: Sequence[str] | None) -> dict[str, Any]:
    if isinstance(values, Mapping):
        if names is not None:
            raise InputError("A mapping names its bands already. Leave out `names`.")
        return {str(name): _array(band) for name, band in values.items()}
    if getattr(values, "mode", None) == "P":  # a Pillow image of palette numbers, not colours
        values = values.convert("RGB")
    cube = _array(values)
    if cube.ndim not in (2, 3):
        raise InputError(f"A grid cannot have {cube.ndim} dimensions. {_FORMS}")
    bands = [cube] if cube.ndim == 2 else [cube[:, :, at] for at in range(cube.shape[2])]
    if names is None and len(bands) > _USUAL_BANDS >= len(cube):
        raise InputError(
            f"The grid has the shape {cube.shape}, which looks like (bands, rows, columns). "
            "Put the bands last with numpy.moveaxis(grid, 0, -1), or give `names`."
        )
    if names is None:
        names = ["value"] if cube.ndim == 2 else [f"band{at + 1}" for at in range(len(bands))]
    if not len(set(names)) == len(names) == len(bands):
        raise InputError(f"`names` must give each of the grid's {len(bands)} bands its own name.")
    return dict(zip(map(str, names), bands, strict=True))


def _mask(mask: Any, shape: tuple[int, ...]) -> Flags:
    flags = np.asarray(_array(mask))
    if flags.shape != shape or flags.dtype.kind not in "biu":
        raise InputError(
            f"The mask must be an array of booleans of the grid's shape {shape}, true where a cell "
            f"is used; this one holds {flags.dtype} in the shape {flags.shape}."
        )
    return flags.astype(bool)


def _no_data(band: Any) -> Flags:
    cells = np.asarray(band)
    return np.ma.getmaskarray(band) | (cells != cells)


def _edges(inside: Flags, diagonal: bool) -> Ints:
    vertex = np.where(inside, np.cumsum(inside).reshape(inside.shape) - 1, -1)
    sides = [(vertex[:, :-1], vertex[:, 1:]), (vertex[:-1], vertex[1:])]
    if diagonal:
        sides += [(vertex[:-1, :-1], vertex[1:, 1:]), (vertex[:-1, 1:], vertex[1:, :-1])]
    ends = np.concatenate([np.column_stack([one.ravel(), other.ravel()]) for one, other in sides])
    return ends[(ends[:, 0] >= 0) & (ends[:, 1] >= 0)]
