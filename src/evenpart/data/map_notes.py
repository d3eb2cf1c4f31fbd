"""Where a part that is connected in the graph is not connected on the map."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from evenpart.arrays import Flags, Indices, Ints, components_of
from evenpart.data.graph import Graph
from evenpart.data.piece_graph import PieceGraph
from evenpart.text.wording import counted, listing, show_length, snap_option

_MOST_NOTES = 5  # of one kind
_MOST_PARTS = 50


def notes_on_map(graph: Graph, names: Sequence[Hashable], label: Ints) -> tuple[str, ...]:
    """`label` holds each unit's place in `names`, or -1 if it has no part."""
    pieces, barred = graph.piece_graph, _barrier_notes(graph, names, label)
    if pieces is None:
        return barred
    part = _without_broken_parts(graph, label)[pieces.owner]
    patch = _patches(np.concatenate([pieces.edges, pieces.hairlines.edges]), part)
    detached = (patch != patch[pieces.owner]) & (part >= 0)
    bridging = detached & _holds_strangers(patch, pieces.owner)
    bridges = np.unique(pieces.owner[bridging])
    scattered = np.unique(pieces.owner[detached & pieces.exclave & ~bridging])
    return (
        *barred,
        *_bridge_notes(graph, names, part[: len(graph)], patch[: len(graph)], bridges),
        *_hairline_notes(graph, pieces, names, part),
        *_exclave_note(graph, names, part, scattered),
    )


def _barrier_notes(graph: Graph, names: Sequence[Hashable], label: Ints) -> tuple[str, ...]:
    """Why a part that looks connected is not."""
    if not len(graph.barred):
        return ()
    part, patch = label[graph.barred], _patches(graph.edges, label)[graph.barred]
    cutting = (part[:, 0] == part[:, 1]) & (part[:, 0] >= 0) & (patch[:, 0] != patch[:, 1])
    first = np.unique(part[cutting, 0], return_index=True)[1]
    return tuple(
        f"A barrier cuts part {names[label[one]]}, between {graph.name_of(one)} and "
        f"{graph.name_of(other)}."
        for one, other in graph.barred[cutting][first[:_MOST_NOTES]].tolist()
    )


def _patches(edges: Indices | Ints, part: Ints) -> Indices:
    """For each vertex, the connected patch of its part that it lies in."""
    inside = edges[part[edges[:, 0]] == part[edges[:, 1]]]
    return components_of(len(part), inside.astype(np.int32))[1]


def _without_broken_parts(graph: Graph, label: Ints) -> Ints:
    """A part that is not even connected in the graph is a violation, and needs no note."""
    patch = _patches(graph.edges, label)
    part_of_patch = np.empty(patch.max() + 1, np.int64)
    part_of_patch[patch] = label
    return np.where(np.bincount(part_of_patch + 1)[label + 1] == 1, label, -1)


def _holds_strangers(patch: Indices, owner: Ints) -> Flags:
    """For each piece, whether its patch holds units whose largest pieces lie apart."""
    home = patch[owner]
    any_home = np.empty(patch.max() + 1, home.dtype)
    any_home[patch] = home
    return np.bincount(patch, home != any_home[patch])[patch] > 0


def _bridge_notes(
    graph: Graph, names: Sequence[Hashable], part: Ints, patch: Indices, bridges: Ints
) -> list[str]:
    def note(at: int) -> str:
        units = bridges[part[bridges] == at]
        sizes = np.unique(patch[part == at], return_counts=True)[1]
        return (
            f"Part {names[at]} is not connected on the map: it hangs together only through "
            f"{listing(units, show=graph.name_of)}, "
            f"{'a unit' if len(units) == 1 else 'units'} in several pieces, and has "
            f"{counted(int(sizes.sum() - sizes.max()), 'unit')} apart from the rest. "
            "With --pieces largest, only a unit's largest piece has neighbours."
        )

    return _few(part[bridges], note, names, "a unit in several pieces")


def _hairline_notes(
    graph: Graph, pieces: PieceGraph, names: Sequence[Hashable], part: Ints
) -> list[str]:
    ends, length, snap, metric = pieces.hairlines
    home = part[ends[:, 0]]
    if not len(inside := np.flatnonzero((home == part[ends[:, 1]]) & (home >= 0))):
        return []
    patch, units = _patches(pieces.edges, part), pieces.owner[ends]
    apart = [patch[pair[inside, 0]] != patch[pair[inside, 1]] for pair in (ends, units)]
    needed = inside[apart[0] & apart[1]]

    def note(at: int) -> str:
        row, *others = needed[home[needed] == at]
        one, other = map(graph.name_of, units[row].tolist())
        more = f", and {len(others):,} more like it" if others else ""
        return (
            f"Part {names[at]} hangs together only through a hairline border of "
            f"{show_length(length[row], metric)} between {one} and {other}{more}. If that is a "
            f"flaw of the map, {snap_option(snap[row], metric)} removes it."
        )

    return _few(home[needed], note, names, "a hairline border")


def _few(at: Ints, note: Callable[[int], str], names: Sequence[Hashable], cause: str) -> list[str]:
    """A note for each of the first parts among `at`, and one for all the others."""
    parts = np.unique(at).tolist()
    shown = list(map(note, parts[:_MOST_NOTES]))
    if others := [names[part] for part in parts[_MOST_NOTES:]]:
        shown.append(
            f"{counted(len(others), 'more part')} likewise {'hang' if others[1:] else 'hangs'} "
            f"together only through {cause}: {listing(others, _MOST_PARTS)}."
        )
    return shown


def _exclave_note(graph: Graph, names: Sequence[Hashable], part: Ints, units: Ints) -> list[str]:
    if not len(units):
        return []
    shown = listing(units, show=lambda unit: f"{graph.name_of(unit)} in part {names[part[unit]]}")
    return [
        f"{counted(len(units), 'unit')} in several pieces {'have' if len(units) > 1 else 'has'} "
        f"one that lies among other parts, apart from its own: {shown}."
    ]
