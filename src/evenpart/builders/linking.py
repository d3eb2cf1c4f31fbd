"""Edges added to a graph: the user's own links, and those that connect islands."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from evenpart.arrays import Indices, Ints, components_of
from evenpart.data.draft import Draft, no_edges
from evenpart.data.matching import UNKNOWN, IdIndex, id_texts
from evenpart.errors import InputError
from evenpart.text.wording import counted, listing, snap_option

_MOST_REPORTED = 50
_TERRACE = 10  # units: the mean size of a piece, up to which a map may well be of buildings


def add_links(draft: Draft, ends: Ints, origin: str) -> None:
    draft.links = np.concatenate([draft.links, ends])
    if links := draft.name_pairs(ends, "to", _MOST_REPORTED):
        draft.notes.append(f"Added {counted(len(ends), 'link')} from {origin}: {links}.")


def add_pairs(draft: Draft, links: Any) -> None:
    """Add links given as pairs of ids."""
    add_links(draft, pair_positions(draft, links, "links"), "`links`")


def pair_positions(draft: Draft, given: Any, argument: str) -> Ints:
    pairs = np.asarray(given, object).tolist() if hasattr(given, "__array__") else given
    pairs = list(pairs) if isinstance(pairs, Iterable) else [pairs]
    if not pairs:
        return no_edges()
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError(f"`{argument}` must be pairs of ids, such as [('15001', '15009')].")
    texts = id_texts([end for pair in pairs for end in pair])
    index = IdIndex(draft.ids)
    ends = index.positions(texts)
    if unknown := [texts[at] for at in np.flatnonzero(ends == UNKNOWN)]:
        raise InputError(
            f"The {argument} name {listing(unknown)}, which {draft.source} does not have. "
            + (index.diagnosis(unknown) or draft.id_advice())
        )
    return ends.reshape(-1, 2)


def treat_islands(draft: Draft, connect: bool) -> None:
    """Link each separate piece to the nearest, or else point out those that nearly touch."""
    if not connect and not draft.touching:
        return
    # What only a barrier cuts off is meant to be so, and is no island.
    ends = np.concatenate([draft.edges, draft.links, draft.barred]).astype(np.int32)
    count, piece = components_of(len(draft.ids), ends)
    if count > 1:
        (_connect if connect else _hint_at_near_misses)(draft, piece)
        if draft.touching:
            _advise_points(draft, np.bincount(piece), connect)


def _advise_points(draft: Draft, sizes: Ints, connected: bool) -> None:
    """Shapes that stand apart, as buildings do, are better taken as points."""
    scattered = 2 * sizes.max() <= sizes.sum()
    if connected or scattered:
        apart = f"The shapes of {draft.source} form {len(sizes):,} separate pieces"
        linked = ", and only the fewest links that join them were added" if connected else ""
        advice = f"{apart}{linked}. With --as-points, units next to each other are neighbours."
        draft.neighbour_advice = f"{draft.neighbour_advice} {advice}".strip()
        if scattered and len(sizes) > 2 and sizes.mean() <= _TERRACE:
            draft.notes.append(advice)


def _bordering_shapes(draft: Draft) -> tuple[Any, Any]:
    """A ruler for the map's polygons or lines, and those shapes as it flattens them."""
    import shapely

    from evenpart.geo.polygons import largest_pieces
    from evenpart.geo.ruler import Ruler

    ruler = Ruler(draft.shapes)
    shapes = ruler.flattened()
    shapes[shapely.is_missing(shapes)] = shapely.Point()
    return ruler, largest_pieces(shapes) if draft.largest_only else shapes


def _connect(draft: Draft, piece: Indices) -> None:
    import shapely

    from evenpart.geo.gaps import open_links, shortest_links

    if draft.geometry is not None or draft.touching:
        ruler, shapes = _bordering_shapes(draft)
    elif (points := draft.points()) is not None:
        ruler, shapes = None, shapely.points(points)
    else:
        raise InputError(
            f"{draft.source} has neither shapes nor x and y columns, so an island's nearest unit "
            "is not known. List the links in a file and give it with --links."
        )
    gaps = shortest_links(shapes, piece)
    if draft.barriers:
        wanted, gaps = len(gaps), open_links(shapes, piece, gaps, draft.blocked)
        if left := wanted - len(gaps):
            draft.notes.append(f"Left out {counted(left, 'link')} that would cross a barrier.")
    name = draft.names()
    for gap in gaps[:_MOST_REPORTED]:
        apart = f", about {ruler.show(gap.distance)} away" if ruler else ""
        draft.notes.append(f"Linked {name(gap.island)} to {name(gap.shore)}{apart}.")
    if len(gaps) > _MOST_REPORTED:
        draft.notes.append(f"Added {counted(len(gaps) - _MOST_REPORTED, 'more link')} likewise.")
    ends = np.array([(gap.island, gap.shore) for gap in gaps], np.int64).reshape(-1, 2)
    draft.links = np.concatenate([draft.links, ends])


def _hint_at_near_misses(draft: Draft, piece: Indices) -> None:
    from evenpart.geo.gaps import near_misses

    ruler, shapes = _bordering_shapes(draft)
    gaps = near_misses(shapes, piece)
    name = draft.names()
    touching = [gap for gap in gaps if gap.distance == 0]
    if touching and draft.geometry is None:
        draft.notes.append(
            f"{name(touching[0].island)} is cut off, as it crosses {name(touching[0].shore)} "
            f"without a common vertex{_likewise(len(touching) - 1)}. If that is a junction, split "
            "the lines there, or join them with --links."
        )
    elif touching:
        draft.notes.append(
            f"{name(touching[0].island)} is cut off, as it meets {name(touching[0].shore)} only at "
            f"a point{_likewise(len(touching) - 1)}. --adjacency queen makes such units neighbours."
        )
    if apart := [gap for gap in gaps if gap.distance > 0]:
        # A round figure with room to spare, as a gap is wider in other places.
        snap = 10.0 ** math.ceil(math.log10(2 * apart[-1].distance))
        draft.notes.append(
            f"{name(apart[0].island)} is cut off from {name(apart[0].shore)} by a gap of only "
            f"{ruler.show(apart[0].distance)}{_likewise(len(apart) - 1)}. If that is a flaw of the "
            f"map, try {snap_option(snap, not ruler.doubt)}."
        )


def _likewise(others: int) -> str:
    return f" (likewise for at least {counted(others, 'more island')})" if others else ""
