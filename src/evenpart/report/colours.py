"""Colours for the parts, such that neighbouring parts differ."""

import colorsys

import numpy as np

from evenpart.arrays import Indices, adjacency_of, simple_edges
from evenpart.checker.judged import Judged
from evenpart.model.answer import Answer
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
    plan, edges, changes = result.assignment, result.graph.edges, changes_of(result)
    if plan is None:
        return [NO_PART]
    if isinstance(result, Judged) and result.is_partial:
        return [*part_colours(edges, plan.numbers)[:-1], NO_PART]
    if changes is None:
        return part_colours(edges, plan.numbers)
    had_part, n = changes.before != changes.no_part, len(plan)
    both = np.concatenate([plan.numbers, np.where(had_part, changes.before, plan.numbers)])
    moves = np.flatnonzero(changes.moved).astype(np.int32)
    pairs = np.concatenate([edges, edges + n, np.c_[moves, moves + n]])
    return [*part_colours(pairs, both), NO_PART]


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
