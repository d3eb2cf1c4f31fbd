"""The scores that are only measured. A unit without a part counts in none of them."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from statistics import fmean, median
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from evenpart.arrays import Floats, Ints
from evenpart.checker.labels import Labelling
from evenpart.data.faults import refuse_any
from evenpart.data.graph import Graph
from evenpart.data.positions import off_earth, on_earth
from evenpart.data.ratios import ratio_of
from evenpart.errors import InputError
from evenpart.model.answer import Explanation
from evenpart.text.spelling import spell_out

Figures = tuple[float, Explanation]


def _votes(graph: Graph, plan: Labelling, text: str) -> tuple[str, list[tuple[int, int]]]:
    """The side that is counted, and its votes and all votes in each part that has any."""
    if not text or (ratio := ratio_of(graph, text)).level is not None:
        raise InputError(
            "The scores 'efficiency_gap' and 'mean_median' take a ratio without a level, as in "
            "'mean_median:dem/dem+rep'."
        )
    votes = list(zip(*ratio.sums(plan.label, len(plan.names)), strict=True))
    for name, (own, whole) in zip(plan.names, votes, strict=True):
        if own > whole:
            raise InputError(
                f"{ratio.name} is above 100% in part {name}, so it is no share of the votes. "
                "Divide by the sum of both sides, as in 'dem/dem+rep'."
            )
    if not ratio.denominator.total:
        raise InputError(f"The ratio {text!r} divides by a column that is 0 throughout.")
    return ratio.numerator.name, [(own, whole) for own, whole in votes if whole]


def _efficiency_gap(graph: Graph, plan: Labelling, text: str) -> Figures:
    side, votes = _votes(graph, plan, text)
    # The others' wasted votes less the side's own, doubled. A tie counts as lost.
    doubled = sum((3 if 2 * own > whole else 1) * whole - 4 * own for own, whole in votes)
    gap = Fraction(doubled, 2 * sum(whole for _, whole in votes) or 1)
    meaning = f"the others' wasted votes less those of {side}, over all; above 0 favours {side}"
    return float(gap), Explanation(meaning)


def _mean_median(graph: Graph, plan: Labelling, text: str) -> Figures:
    side, votes = _votes(graph, plan, text)
    shares = [own / whole for own, whole in votes] or [0.0]
    meaning = f"the parts' median share less their mean; above 0 favours {side}"
    return median(shares) - fmean(shares), Explanation(meaning)


class _Ground(NamedTuple):
    """The units in space, so that each part can be seen from straight above."""

    areas: Floats  # by unit: a vector that points up, as long as the area
    corners: Floats  # of the units' convex hulls
    units: Ints  # by corner


_GROUNDS: WeakKeyDictionary[Graph, _Ground] = WeakKeyDictionary()


def _in_space(points: Floats, crs: Any) -> Floats:
    """On the earth, or in a plane if the map does not say where it lies."""
    from pyproj import Transformer, exceptions
    from pyproj import crs as systems

    if crs is not None and crs.geodetic_crs is not None and not crs.name.startswith("Undefined"):
        with suppress(exceptions.ProjError):
            # On the map's own datum, which needs no correction grids.
            target = systems.GeographicCRS(datum=crs.geodetic_crs.datum)
            to_degrees = Transformer.from_crs(crs, target, always_xy=True)
            degrees = np.column_stack(to_degrees.transform(*points.T))
            if not off_earth(degrees).any():
                return on_earth(degrees)
    return np.c_[points, np.zeros(len(points))]


def _ground_of(graph: Graph) -> _Ground:
    import shapely

    if graph.geometry is None:
        raise InputError(
            f"The scores 'reock' and 'hull' need the units' polygons, and {graph.source} has none. "
            "Give a map of areas."
        )
    shapes = graph.geometry.to_numpy()
    fault, remedy = f"{graph.source} has no area", "Give each a shape, or remove its row."
    refuse_any(~(shapely.area(shapes) > 0), fault, graph.name_of, remedy)
    pieces, unit = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, piece = shapely.get_rings(pieces, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points, units = _in_space(points, graph.geometry.crs), unit[piece][ring]
    spokes = points - points[np.searchsorted(ring, ring)]  # 0 where a ring begins and ends
    areas = _sums(units[1:], np.cross(spokes[:-1], spokes[1:]) / 2)
    kept = shapely.get_coordinates(_hulls(points, units, areas), include_z=True)[:, 2].astype(int)
    return _Ground(areas, points[kept], units[kept])


def _sums(groups: Ints, vectors: Floats) -> Floats:
    return np.column_stack([np.bincount(groups, axis) for axis in vectors.T])


def _hulls(points: Floats, groups: Ints, up: Floats) -> Any:
    """Each group's convex hull from above. `groups` ascend, and a corner's z is its row."""
    import shapely

    across = np.cross(up, np.eye(3)[np.abs(up).argmin(axis=1)])
    axes = np.stack([across, np.cross(up, across)], axis=1)
    axes /= np.linalg.norm(axes, axis=2, keepdims=True)
    flat = np.einsum("ij,ikj->ik", points - points[np.searchsorted(groups, groups)], axes[groups])
    lines = shapely.linestrings(np.c_[flat, np.arange(len(flat))], indices=groups)
    return shapely.convex_hull(lines)


def _compactness(graph: Graph, plan: Labelling, kind: str) -> Figures:
    import shapely

    if graph not in _GROUNDS:
        _GROUNDS[graph] = _ground_of(graph)
    areas, corners, units = _GROUNDS[graph]
    areas, parts = _sums(plan.label + 1, areas)[1:], plan.label[units]
    order = np.argsort(parts, kind="stable")[np.count_nonzero(parts < 0) :]
    hulls = _hulls(corners[order], parts[order], areas) if len(order) else []
    if kind == "hull":
        around, words = shapely.area(hulls), "convex hull; a part without dents has 1"
    else:
        around = np.pi * shapely.minimum_bounding_radius(hulls) ** 2
        words = "least enclosing circle; a disc has 1"
    each = tuple(np.minimum(1, np.linalg.norm(areas, axis=1) / around).tolist())
    return fmean(each or [0]), Explanation(f"mean of area over that of the {words}", kind, each)


MEASURED: dict[str, Callable[[Graph, Labelling, str], Figures]] = {
    "efficiency_gap": _efficiency_gap,
    "mean_median": _mean_median,
    "reock": lambda graph, plan, _: _compactness(graph, plan, "reock"),
    "hull": lambda graph, plan, _: _compactness(graph, plan, "hull"),
}


def is_measured(name: str) -> bool:
    return name.partition(":")[0].strip().casefold() in MEASURED


def explanation_of(graph: Graph, plan: Labelling, name: str) -> Explanation | None:
    """None for a score that is an objective too."""
    if not is_measured(name):
        return None
    _, kind, argument = spell_out(name, MEASURED)
    return MEASURED[kind](graph, plan, argument)[1]
