"""Colours for the parts, such that neighbouring parts differ."""

import colorsys
from collections.abc import Sequence

import numpy as np

from evenpart.arrays import Indices, adjacency_of, borders, simple_edges
from evenpart.checker.judged import Judged
from evenpart.model.answer import Answer
from evenpart.model.names import match_by_overlap, name_key
from evenpart.report.changes import changes_of

INK = "#1f2933"
MUTED = "#616e7c"
REGION = "#3e4c59"
TRACK = "#dfe4ea"
NO_PART = "#cfd6de"
FAULT = "#d1342f"

# Light enough for dark labels. The early ones differ most, also to colour-blind readers.
_PALETTE = (
    "#6fa8dc",
    "#f2b950",
    "#5dbfa4",
    "#e58a7b",
    "#ab93d1",
    "#b9cf6a",
    "#eeaccb",
    "#9ad6e8",
    "#bf9f7d",
    "#8794b3",
    "#ece27c",
    "#cf7fb0",
)
_DISTINCT = 6  # no two of the first colours look alike
# Places in the palette whose colours are hard to tell apart, and so make poor neighbours.
_ALIKE = ((0, 7), (0, 9), (1, 10), (3, 8), (4, 9), (4, 11), (5, 10), (6, 11))
_GOLDEN_TURN = 0.381966


def plan_colours(result: Answer) -> list[str]:
    """By part, and then for the further numbers of `Changes.before`. They suit both plans."""
    plan = result.assignment
    if plan is None:
        return [NO_PART]
    if isinstance(result, Judged) and result.is_partial:
        return [*part_colours(result.graph.edges, plan.numbers)[:-1], NO_PART]
    return steady_colours([result])[0]


def steady_colours(results: Sequence[Answer]) -> list[list[str]]:
    """`plan_colours` for plans of one graph, such that a part keeps its colour in all of them."""
    edges, places = results[0].graph.edges, _identities(results)
    pairs = []
    for result, place in zip(results, places, strict=True):
        now = place[_labels(result)]
        pairs.append(borders(now, edges))
        if (changes := changes_of(result)) is not None:
            then = np.append(place, -1)[changes.before - 1]
            then = np.where(then < 0, now, then)
            pairs += [borders(then, edges), np.c_[now, then][changes.moved]]
    count = 1 + max(int(place.max()) for place in places)
    colours = part_colours(np.concatenate(pairs), np.arange(1, count + 1, dtype=np.int32))
    no_part = [] if results[0].start is None else [NO_PART]
    return [[colours[at] for at in place] + no_part for place in places]


def _labels(result: Answer) -> Indices:
    assert result.assignment is not None
    return result.assignment.numbers - 1


def _identities(results: Sequence[Answer]) -> list[Indices]:
    """A number for each part, and each dropped one, that is the same wherever the part is.

    Parts are known by their names or, if they have none, by where they lay in the plan before.
    """
    known: dict[object, int] = {}
    places: list[Indices] = []
    for at, result in enumerate(results):
        names = [*(result.names or {}).values(), *(result.start.names if result.start else ())]
        keys = dict.fromkeys(map(name_key, names))
        place = np.array([known.setdefault(key, len(known)) for key in keys], np.int32)
        if places and result.start is None and result.own is None:
            old, each = places[-1], np.ones(len(result.graph), np.int64)
            labels, old_labels = _labels(result), _labels(results[at - 1])
            match = match_by_overlap(labels, len(place), old_labels, len(old), each)
            spare = np.setdiff1d(place, old[match[match >= 0]])
            place = old[match]
            place[match < 0] = spare[: (match < 0).sum()]
        places.append(place)
    return places


def part_colours(edges: Indices, numbers: Indices) -> list[str]:
    """A colour for each part; item 0 is for part 1."""
    parts = int(numbers.max())
    if parts <= _DISTINCT:
        return list(_PALETTE[:parts])
    touching = adjacency_of(parts, simple_edges(parts, numbers[edges] - 1)[0])
    start, neighbours = touching.start.tolist(), touching.neighbours.tolist()
    chosen = [-1] * parts
    uses = [0] * len(_PALETTE)
    for part in np.argsort(-np.diff(touching.start), kind="stable").tolist():
        taken = {chosen[other] for other in neighbours[start[part] : start[part + 1]]}
        free = [colour for colour in range(len(uses)) if colour not in taken]
        if not free:
            free = [len(uses)]
            uses.append(0)
        poor = {colour for pair in _ALIKE if not taken.isdisjoint(pair) for colour in pair}
        good = [colour for colour in free if colour not in poor]
        chosen[part] = min(good or free, key=uses.__getitem__)
        uses[chosen[part]] += 1
    palette = [*_PALETTE, *map(_extra_colour, range(len(uses) - len(_PALETTE)))]
    return [palette[colour] for colour in chosen]


def deepened(colours: list[str], lightness: float = 0.8) -> list[str]:
    """Darker shades, for dots and thin lines."""
    shades = {}
    for colour in set(colours):
        hue, light, strength = colorsys.rgb_to_hls(*(c / 255 for c in bytes.fromhex(colour[1:])))
        shades[colour] = _hex(hue, lightness * light, strength)
    return [shades[colour] for colour in colours]


def _extra_colour(index: int) -> str:
    return _hex(index * _GOLDEN_TURN % 1, 0.55 + index % 7 / 30, 0.7)


def _hex(hue: float, light: float, strength: float) -> str:
    return "#" + bytes(round(255 * c) for c in colorsys.hls_to_rgb(hue, light, strength)).hex()
