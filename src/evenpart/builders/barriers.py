"""Edges taken from a graph: across rivers, motorways and whatever else the user names."""

from collections.abc import Callable
from typing import Any

import numpy as np

from evenpart.arrays import Flags, Ints, components_of, simple_edges
from evenpart.builders.linking import pair_positions
from evenpart.data.columns import take
from evenpart.data.draft import Draft
from evenpart.data.floats import read_floats
from evenpart.data.pairs import rows_of
from evenpart.data.positions import locate
from evenpart.errors import InputError
from evenpart.text.wording import counted

# What messages call it, and either pairs of positions or a GeoSeries.
Barrier = tuple[str, Any]


def given_barriers(draft: Draft, given: Any) -> list[Barrier]:
    """From a GeoDataFrame, a GeoSeries or pairs of ids."""
    if hasattr(given, "crs"):
        return [("`barriers`", given.geometry)]
    ends = pair_positions(draft, [] if given is None else given, "barriers")
    return [("`barriers`", ends)] if len(ends) else []


def add_barriers(draft: Draft, barriers: list[Barrier]) -> None:
    if not barriers:
        return
    edges = simple_edges(len(draft.ids), draft.edges)[0].astype(np.int64)
    barred = np.zeros(len(edges), bool)
    for origin, barrier in barriers:
        if isinstance(barrier, np.ndarray):
            blocks, remark = _listed(draft, barrier, edges)
        else:
            blocks, remark = _drawn(draft, barrier, origin)
        draft.barriers.append(blocks)
        parted = blocks(edges)
        barred |= parted
        count, named = counted(int(parted.sum()), "pair"), draft.name_pairs(edges[parted], "from")
        found = f"{count} of neighbours: {named}" if named else "no neighbours"
        draft.notes.append(f"The barriers of {origin} separate {found}.{remark}")
    draft.barred = edges[barred]
    _remove_edges(draft)
    if barred.any():
        draft.neighbour_advice = f"Barriers separate {draft.name_pairs(draft.barred, 'from', 3)}."
    before, after = (
        components_of(len(draft.ids), each.astype(np.int32))[0] for each in (edges, edges[~barred])
    )
    if after > before:
        draft.notes.append(
            f"The barriers leave {draft.source} in {after:,} pieces, and no part spans two. "
            "--links adds bridges."
        )


def _listed(draft: Draft, pairs: Ints, edges: Ints) -> tuple[Callable[[Ints], Flags], str]:
    """What the pairs block, and a remark on those that have no effect."""
    pairs = simple_edges(len(draft.ids), pairs)[0].astype(np.int64)
    idle = pairs[rows_of(pairs, edges) < 0]
    remark = f" Apart already, as they are not neighbours: {draft.name_pairs(idle, 'from')}."
    return lambda ends: rows_of(ends, pairs) >= 0, remark if len(idle) else ""


def _drawn(draft: Draft, barrier: Any, origin: str) -> tuple[Callable[[Ints], Flags], str]:
    """What the lines block, and a remark on how they were taken."""
    import shapely

    from evenpart.geo.crossings import Crossings
    from evenpart.geo.overlay import in_crs_of
    from evenpart.geo.ruler import Ruler

    units = _shapes_of(draft, origin)
    shapes = in_crs_of(barrier, units)
    shapes = shapes[np.isfinite(shapely.length(shapes))]
    if not (shapely.length(shapes) > 0).any():
        raise InputError(f"{origin} holds no lines. Give barriers as lines, or as pairs of ids.")
    ruler, remark = Ruler(units), ""
    if not shapely.intersects(shapely.box(*units.total_bounds), shapes).any():
        remark = f" They lie outside {draft.source}: check the coordinate system of each."
    elif areas := int((shapely.area(shapes) > 0).sum()):
        remark = f" The outlines of its {counted(areas, 'area')} are taken as barriers."
    return Crossings(ruler.flattened(), ruler.flattened(shapes)), remark


def _shapes_of(draft: Draft, origin: str) -> Any:
    """A GeoSeries of the shapes, or of the points, between which barriers may run."""
    import shapely
    from geopandas import GeoSeries

    if draft.as_points:
        return GeoSeries(shapely.centroid(draft.frame.geometry.to_numpy()), crs=draft.frame.crs)
    if draft.frame is not None:
        return draft.shapes
    found = locate(draft.columns, draft.source, draft.names())
    points = found[1] if found else draft.points()
    if points is None:
        raise InputError(
            f"{draft.source} does not say where its units lie, so the lines of {origin} cannot be "
            "laid over them. List the barriers as pairs of ids, or add columns lon and lat."
        )
    degrees = draft.in_degrees or (found and found[0].degrees)
    return GeoSeries.from_xy(*points.T, crs=4326 if degrees else None)


def _remove_edges(draft: Draft) -> None:
    """Remove the barred edges. The borders that they stood for become outer ones."""
    row = rows_of(draft.edges, draft.barred)
    _, first = np.unique(row, return_index=True)
    first = first[row[first] >= 0]
    for name, values in draft.edge_columns.items():
        if name.casefold() == "shared_perim":
            lengths = np.nan_to_num(read_floats(take(values, first), str)).repeat(2)
            draft.barred_perim = np.zeros(len(draft.ids))
            np.add.at(draft.barred_perim, draft.edges[first].ravel(), lengths)
    draft.keep_edges(row < 0)
    draft.piece_graph = draft.piece_graph and draft.piece_graph.without(draft.barred)
