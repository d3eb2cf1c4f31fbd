"""What to draw for a result, in the data's own coordinates. The page and the plot share it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import shapely

from evenpart.arrays import Floats, Indices, Ints
from evenpart.model.answer import Answer
from evenpart.report.anchors import labels_of
from evenpart.report.changes import Changes, changes_of
from evenpart.report.colours import plan_colours
from evenpart.report.drawers import FINEST, Drawer, drawer_of
from evenpart.report.marks import Areas, Moves, Network, Overlays, Regions, Scene
from evenpart.report.part_columns import centres_of, held_units
from evenpart.report.printable import printable
from evenpart.report.scores import explanations
from evenpart.report.summary import part_names

_MOST_RINGS = 50
_MOST_REGION_KINDS = 2
_EYE_CATCHING = 1 / 60  # of the drawing's size


def scene_of(
    result: Answer, drawer: Drawer | None = None, colours: list[str] | None = None
) -> Scene:
    """Plans that are shown together share a `drawer`, and have `colours` that suit each other."""
    graph, plan = result.graph, result.assignment
    drawer, colours = drawer or drawer_of(graph), colours or plan_colours(result)
    scene = drawer.draw(np.ones(len(graph), np.int32) if plan is None else plan.numbers)
    faulty = np.array([graph.position[unit] for unit in result.at_fault], np.int64)
    centres, middles, held = drawer.centres, centres_of(result), held_units(result)
    middles, names = middles[middles >= 0], part_names(result)
    labels, before, moves = [], None, None
    if plan is not None:
        pinned = np.concatenate([middles, held])
        labels = labels_of(scene, centres, plan.numbers, [*names, "No part"], pinned)
    if (changes := changes_of(result)) is not None:
        before, old_names = drawer.draw(changes.before), [*names, *changes.dropped]
        old_labels = labels_of(before, centres, changes.before, old_names, held[:0])
        before = replace(before, colours=colours, labels=old_labels)
        moves = _moves(scene, before, changes)
    regions = list(islice(_regions(result, drawer), _MOST_REGION_KINDS))
    units = scene.marks if scene.marks_are_units else None
    return replace(
        scene,
        colours=colours,
        labels=labels,
        faulty=faulty if scene.marks_are_units else scene.faulty,
        rings=_known(centres[_easily_missed(scene, faulty)[:_MOST_RINGS]]),
        links=_known(link_ends(units, centres, graph.added_links)),
        overlays=Overlays(regions, _known(centres[middles]), _known(centres[held]), moves),
        before=before,
    )


def _moves(scene: Scene, before: Scene, changes: Changes) -> Moves:
    marks = np.flatnonzero(changes.moved & scene.marks_are_units)
    parts, now, then = np.unique(scene.parts), scene.marks.outlines, before.marks.outlines
    if now is None or then is None or (scene.marks_are_units and isinstance(scene.marks, Areas)):
        return Moves(marks, np.zeros(0, object), parts[:0])
    earlier = dict(zip(np.unique(before.parts).tolist(), then, strict=True))
    kept = [earlier.get(part, shapely.Polygon()) for part in parts.tolist()]
    gained = shapely.difference(shapely.make_valid(now), shapely.make_valid(kept))
    detail = 2 * FINEST * scene.size  # the two plans' borders were simplified apart
    return Moves(marks, shapely.buffer(shapely.buffer(gained, -detail), detail), parts)


def _regions(result: Answer, drawer: Drawer) -> Iterator[Regions]:
    for each in explanations(result):
        if each.regions is not None:
            scene = drawer.draw(each.regions)
            if (outlines := scene.marks.outlines) is not None:
                yield Regions(printable(each.region_name), outlines[np.unique(scene.parts) >= 0])


def link_ends(units: Areas | Network | None, centres: Floats, links: Indices) -> Floats:
    """On a map, a link is drawn across the gap, however far off the units' middles are."""
    shapes = units.shapes if isinstance(units, Areas) else getattr(units, "lines", None)
    if shapes is None:
        return centres[links]
    gaps = shapely.shortest_line(*shapes[links].T)
    return shapely.get_coordinates(gaps).reshape(-1, 2, 2)


def _easily_missed(scene: Scene, faulty: Ints) -> Ints:
    """The units at fault, unless their colour alone catches the eye."""
    if not scene.marks_are_units:
        return faulty
    if len(faulty) > _MOST_RINGS:
        return faulty[:0]
    if isinstance(scene.marks, Network):
        return faulty
    return faulty[shapely.area(scene.marks.shapes[faulty]) < (_EYE_CATCHING * scene.size) ** 2]


def _known(places: Floats) -> Floats:
    """Without the rows of units that have no shape."""
    return places[np.isfinite(places).all(axis=tuple(range(1, places.ndim)))]
