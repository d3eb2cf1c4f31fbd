"""Notes on scores that are right by their definition, but hardly what the user means."""

import operator
import re
import shlex
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from evenpart.arrays import Flags, Indices, Ints, components_of
from evenpart.data.categories import Categories, categories
from evenpart.data.columns import find_axes, take
from evenpart.data.graph import Graph
from evenpart.data.positions import locate, off_earth
from evenpart.errors import InputError
from evenpart.model.request import Request
from evenpart.text.wording import listing

_OF_OUTLINES = ("shape", "polsby_popper")
_OF_DISTANCES = ("distance", "inertia", "radius")
_DISTORTION = (
    "A degree of longitude is shorter than one of latitude, so the score {!r} is distorted."
)
# Degrees. Nearer to the equator the distortion is slight, and plain coordinates are likelier.
_LEAST_LATITUDE = 15
_REGION_NAME = re.compile(r"county|cnty|state|muni|town|city|prov|region|parish", re.IGNORECASE)
_PROBED_EDGES = 500


def cautions(request: Request, scores: Iterable[str]) -> tuple[str, ...]:
    """For the scores that were asked for, and for the cut if `edge_weight` sets it."""
    asked = {name: name.partition(":")[::2] for name in scores}
    if request.edge_weight:
        asked.setdefault("cut", ("cut", ""))
    graph, notes = request.graph, []
    for name, (spelt, column) in asked.items():
        kind, edge_column = spelt.strip().casefold(), column or request.edge_weight or ""
        with suppress(InputError):  # measuring the score reports what is wrong with it
            if kind in _OF_OUTLINES:
                notes += _in_degrees(name, _why_outlines_are_in_degrees(graph))
            elif kind == "cut" and edge_column.strip().casefold() == "shared_perim":
                notes += _in_degrees(name, _why_borders_are_in_degrees(graph))
            elif kind in _OF_DISTANCES and (request.own is None or request.own.travel is None):
                notes += _in_degrees(name, _why_positions_are_in_degrees(graph))
            elif kind in _OF_DISTANCES and request.own and request.own.going_straight:
                notes.append(
                    f"The score {name!r} mixes travel with straight lines, for "
                    f"{listing([request.own.title(part) for part in request.own.going_straight])}. "
                    "Make sure that both are in one unit."
                )
            elif kind == "splits" and ("+" not in column or column in graph.columns):
                notes += _reused_codes(request, name, categories(graph, column))
    return tuple(notes)


def _in_degrees(score: str, cause: tuple[str, str] | None) -> list[str]:
    return [] if cause is None else [f"{cause[0]} {_DISTORTION.format(score)} {cause[1]}"]


def _why_outlines_are_in_degrees(graph: Graph) -> tuple[str, str] | None:
    """A cause and its remedy, as for the next two. Polygons are measured anew."""
    if graph.geometry is not None:
        return _why_positions_are_in_degrees(graph)
    return _why_borders_are_in_degrees(graph)


def _why_borders_are_in_degrees(graph: Graph) -> tuple[str, str] | None:
    remedy = "Give the map itself, or build the graph from a projected copy of it."
    if graph.in_degrees:
        # The lengths may have been replaced since.
        lengths = graph.edge_weight("shared_perim")
        if lengths.amount(lengths.values.max(initial=0)) < 360:
            return "The graph's crs puts its lengths in degrees.", remedy
    elif graph.geometry is not None:
        return _why_positions_are_in_degrees(graph)
    elif _has_tiny_areas(graph):
        return f"By its areas, the lengths in {graph.source} seem to be in degrees.", remedy
    return None


def _has_tiny_areas(graph: Graph) -> bool:
    """Whether they fit the graph's extent in degrees. In km² they are thousands of times more."""
    found = locate(graph.columns, graph.source, graph.name_of)
    if found is None or not found[0].degrees:
        return False
    return bool(graph.numbers("area").sum() < 2 * np.ptp(found[1], axis=0).sum() ** 2)


def _why_positions_are_in_degrees(graph: Graph) -> tuple[str, str] | None:
    points, unit = graph.positions()
    if unit or off_earth(points).any():
        return None
    remedy = "If they are, set the map's CRS."
    if graph.geometry is None and find_axes(graph.columns):
        remedy = "Columns called lon and lat are measured on the ground."
    if graph.in_degrees:
        return "The graph's crs puts its positions in degrees.", remedy
    latitude = np.abs(points[:, 1])
    if latitude.min() > max(_LEAST_LATITUDE, np.ptp(latitude)) and (points % 0.5).any():
        return f"The coordinates of {graph.source} seem to be degrees.", remedy
    return None


def _reused_codes(request: Request, score: str, codes: Categories) -> list[str]:
    """If the codes begin again in each of another column's regions, advise the two together."""
    graph, code = request.graph, codes.code
    alike = _alike(graph, code)
    if _count_pieces(graph, code, alike) == len(codes.names):
        return []
    fits = [
        (bool(_REGION_NAME.search(outer.column)), fit, -len(outer.names), outer.column)
        for outer in _outer_columns(request, codes, graph.edges[alike])
        if (fit := _places_told_apart(graph, codes, alike, outer)) > 0
    ]
    if not fits:
        return []
    outer = max(fits, key=lambda each: each[:3])[3]
    return [
        f"The values of {codes.column!r} begin again in each {outer!r}, so {score!r} counts "
        "separate places as one, and as split. To tell them apart, ask for "
        f"{shlex.quote(f'splits:{outer}+{codes.column}')} instead."
    ]


def _outer_columns(request: Request, codes: Categories, inner: Indices) -> Iterator[Categories]:
    """The columns that seldom change between neighbours with one code."""
    graph, weights = request.graph, {bound.weight.name for bound in request.bounds}
    tails, heads = inner[:: max(1, len(inner) // _PROBED_EDGES)].T.astype(np.int64)
    for name, values in graph.columns.items():
        if name != codes.column and name not in weights:
            with suppress(InputError, ValueError, TypeError):  # its values cannot be compared
                changes = sum(map(operator.ne, take(values, tails), take(values, heads)))
                if changes <= max(len(codes.names), len(tails) / 5):
                    yield categories(graph, name)


def _places_told_apart(graph: Graph, codes: Categories, alike: Flags, outer: Categories) -> int:
    """Above 0 if `outer` holds regions, and tells places apart more than it cuts whole ones."""
    coded = codes.code >= 0
    both = codes.code[coded].astype(np.int64) * (len(outer.names) + 1) + outer.code[coded] + 1
    pair = np.full(len(graph), -1)
    pairs, pair[coded] = np.unique(both, return_inverse=True)
    if len(np.unique(outer.code[coded])) == len(pairs):  # each of its values has one code
        return 0
    for code, values in ((outer.code, len(outer.names)), (pair, len(pairs))):
        if _count_pieces(graph, code, _alike(graph, code)) > 1.5 * values:
            return 0
    places = components_of(len(pairs), pair[graph.edges[alike]].astype(np.int32))[0]
    reused, divided = places - len(codes.names), len(pairs) - places
    if _REGION_NAME.search(outer.column):
        return 2 * reused - divided
    # A few exclaves may by chance lie in other regions of any column.
    return reused - divided if 10 * reused >= len(codes.names) else 0


def _alike(graph: Graph, code: Indices | Ints) -> Flags:
    """For each edge, whether its ends have the same value."""
    tails, heads = code[graph.edges.T]
    return (tails == heads) & (tails >= 0)


def _count_pieces(graph: Graph, code: Indices | Ints, alike: Flags) -> int:
    return components_of(len(graph), graph.edges[alike])[0] - int((code < 0).sum())
