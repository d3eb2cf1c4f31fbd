"""Plans with shapes: the units themselves, zones to lay over them, or points that lie in them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from evenpart.arrays import Ints
from evenpart.data.columns import frame_columns, is_coordinate, take
from evenpart.data.matching import UNKNOWN, id_texts
from evenpart.errors import InputError
from evenpart.geo.lines import are_lines, inner_points
from evenpart.geo.overlay import OUTSIDE, SLIVER, Cover, cover, in_crs_of, same_extents, slack
from evenpart.model.assignment import CLIP_ADVICE, GivenPlan, Units
from evenpart.readers.keys import likeliest_first, looks_like_id, same_name
from evenpart.readers.part_columns import find_part_column, usual_part_columns
from evenpart.readers.places import nearest, table_points, unit_shapes, units_at, without_blanks
from evenpart.readers.plans.entries import PlanFile, Use
from evenpart.readers.plans.units import UnitFinder, finder_by
from evenpart.text.numerals import is_numeral
from evenpart.text.wording import listing

_SHAPEFILE_NAME_LENGTH = 10
_ADDED_BY_GIS = re.compile(r"description|shape\W?_*(area|leng(th)?)", re.IGNORECASE)
_SERIAL = re.compile(r"\d{1,6}")
_NAMED = 5
_AGREEMENT = 0.9  # a simpler drawing of the same units moves some small ones off their place


class _Key:
    """A column of the plan that may hold the units' ids, or only numbers of the file's own."""

    def __init__(self, name: str, ids: Any, finder: UnitFinder) -> None:
        self.name, self.ids, self.finder = name, ids, finder
        vertices = finder.positions(ids)
        self.rows = np.flatnonzero(vertices != UNKNOWN)
        self.vertices = vertices[self.rows]

    def plan(self, parts: Any, file: PlanFile) -> GivenPlan:
        return file.by_id(self.ids, parts, self.finder)

    def note_doubt(self, file: PlanFile) -> None:
        if len(self.rows):
            file.notes.append(
                f"The shapes of {file.source} are not those of the units with the same "
                f"{self.name!r}, so units are found by where they lie."
            )


def plan_on_map(frame: Any, file: PlanFile) -> GivenPlan:
    columns = frame_columns(frame if frame.index.name in (None, *frame) else frame.reset_index())
    wanted = file.part_column or _only_names(columns, file)
    parts = columns.pop(find_part_column(list(columns), wanted, file.source, file.notes))
    key, units = _key(columns, file), unit_shapes(file.graph)
    drawn = without_blanks(frame.geometry)
    if units is not None and len(drawn):
        own, shapes = units.to_numpy(), in_crs_of(frame.geometry, units)
        given = own if file.graph.frame is None else file.graph.frame.geometry.to_numpy()
        if key and _are_copies(key, given, shapes):
            return key.plan(parts, file)
        if len(given) == len(shapes) and same_extents(given, shapes, slack(own)).all():
            return file.in_order(parts)
        dimensions = shapely.get_dimensions(drawn.to_numpy()).max()
        are_single = (drawn.geom_type == "Point").all()
        if dimensions == 0 and (are_single or file.graph.geometry is not None):
            return _from_points(frame.geometry, key, parts, file)
        if (plan := _from_zones(own, shapes, key, parts, file)) is not None:
            return plan
    if key and (units is None or not len(drawn) or _is_enough(key, file)):
        return key.plan(parts, file)
    raise InputError(
        f"{file.source} shares neither shapes nor a column of ids with {file.graph.source}. "
        "Check that both show the same place and say their coordinate system, or name a column "
        "that both have with --id."
    )


def plan_of_table(
    columns: Mapping[str, Any], key: str, parts: Any, finder: UnitFinder, file: PlanFile
) -> GivenPlan:
    """A table that has positions, and whose column `key` does not name every unit."""
    ids = None if is_coordinate(key) else _Key(key, columns[key], finder)
    # Only small numbers are the same as the units' ids by chance.
    if ids and len(ids.rows) == len(parts) and not all(map(_SERIAL.fullmatch, id_texts(ids.ids))):
        return ids.plan(parts, file)
    try:
        points = table_points(columns, file.source, lambda row: f"entry number {row + 1}")
    except InputError:
        if not (ids and len(ids.rows)):
            raise
        points = None
    if points is None or unit_shapes(file.graph) is None:
        return file.by_id(columns[key], parts, finder)
    return _from_points(points, ids, parts, file)


def _only_names(columns: Mapping[str, Any], file: PlanFile) -> str | None:
    """The column of a map of zones or sites that has only one of words, as KML has its `Name`."""
    filled = [
        name
        for name, values in columns.items()
        if not (looks_like_id(name) or _ADDED_BY_GIS.fullmatch(name)) and any(id_texts(values))
    ]
    if len(filled) != 1 or usual_part_columns(list(columns)):
        return None
    cells = id_texts(columns[filled[0]])
    if len(cells) >= len(file.graph) or all(map(is_numeral, filter(None, cells))):
        return None
    file.notes.append(
        f"{file.source}: the parts are read from {filled[0]!r}. --part-column names another column."
    )
    return filled[0]


def _key(columns: Mapping[str, Any], file: PlanFile) -> _Key | None:
    name = file.graph.id_column or ""
    if key := same_name(name, columns) or same_name(name[:_SHAPEFILE_NAME_LENGTH], columns):
        return _Key(key, columns[key], UnitFinder(file.graph))
    for name in likeliest_first(columns):
        if finder := finder_by(name, file.graph):
            other = _Key(name, columns[name], finder)
            if looks_like_id(name) or len(other.rows) in (len(columns[name]), len(file.graph)):
                return other
    return None


def _is_enough(key: _Key, file: PlanFile) -> bool:
    """Whether to believe ids whose shapes lie nowhere near. A graph may be in any coordinates."""
    if file.graph.frame is None:
        return len(key.rows) > 0
    if names_all := len(set(key.vertices.tolist())) == len(file.graph):
        file.notes.append(
            f"{file.source} does not lie on {file.graph.source}, perhaps for want of a coordinate "
            f"system, so units are found by {key.name!r} alone."
        )
    return names_all


def _are_copies(key: _Key, units: Any, shapes: Any) -> bool:
    """Whether rows that name a unit have its very shape, and the others are not needed."""
    same = same_extents(units[key.vertices], shapes[key.rows], slack(units))
    return len(key.rows) in (len(units), len(shapes)) and bool(same.all())


def _from_points(points: Any, key: _Key | None, parts: Any, file: PlanFile) -> GivenPlan:
    graph = file.graph
    if key and _points_agree(key, points, file):
        if file.use is Use.FIX and len(key.rows) == len(points):
            return file.by_most_rows(key.vertices, parts, "points")
        return key.plan(parts, file)
    if key:
        key.note_doubt(file)
    single = without_blanks(points.reset_index(drop=True).explode())
    if len(lost := np.setdiff1d(np.arange(len(points)), single.index)):
        entries = listing((lost + 1).tolist())
        file.notes.append(f"{file.source}: left out entry {entries}, with no position.")
    parts = take(parts, single.index.to_numpy())
    names = [f"a point of {name}" if name else "a point" for name in id_texts(parts)]
    vertices = units_at(graph, single, names, file.source, file.notes, CLIP_ADVICE, file.clip)
    return file.by_most_rows(vertices, parts, "points")


def _points_agree(key: _Key, points: Any, file: PlanFile) -> bool:
    """Whether the points lie at the units that they name. A centroid may lie in a neighbour."""
    units = unit_shapes(file.graph)
    if 2 * len(key.rows) <= min(len(points), len(units)):
        return False
    found, away = nearest(units, points.iloc[key.rows])
    if not (away <= 1).any():  # the coordinates tell nothing
        return _is_enough(key, file)
    own, spots = units.to_numpy(), in_crs_of(points.iloc[key.rows], units)
    named = own[key.vertices]
    agree = shapely.intersects(shapely.envelope(named), spots) | same_extents(named, own[found], 0)
    return bool(agree[np.isfinite(away)].mean() >= _AGREEMENT)


def _from_zones(
    units: Any, shapes: Any, key: _Key | None, parts: Any, file: PlanFile
) -> GivenPlan | None:
    """None if the shapes lie on no unit."""
    groups = file.silent_labels(parts).places
    are_zones = shapely.get_dimensions(shapes).max() == 2
    if file.graph.geometry is None and not (are_zones and are_lines(units)):
        found, home, disputed = None, *_holding_shapes(units, shapes, groups)
    else:
        found, disputed = cover(units, shapes, groups), np.zeros(0, np.int64)
        # A sliver across the edge of a zone does not put a unit in it, and a rule needs more.
        least = 0.5 if file.use is Use.FIX else SLIVER
        home = np.where((found.covered > least) | found.holds_region, found.region, OUTSIDE)
    if not len(inside := np.flatnonzero(home != OUTSIDE)):
        return None
    if key and _zones_agree(key, units, shapes, home, found):
        return key.plan(parts, file)
    if len(disputed):
        raise InputError(
            f"{file.source} has several parts at the place of {file.name_all(disputed)}, so it "
            "cannot tell which holds which. Give a plan with a row for each unit."
        )
    if key:
        key.note_doubt(file)
    if found is not None:
        _note_cuts(found, inside, parts, file)
    return file.plan(Units(file.graph, inside), take(parts, home[inside]))


def _holding_shapes(units: Any, shapes: Any, groups: Ints) -> tuple[Ints, Ints]:
    """The shape that each point or line lies on, or OUTSIDE, and the units that groups dispute."""
    pieces, owners = shapely.get_parts(shapes, return_index=True)
    spots = inner_points(units)
    placed = np.flatnonzero(np.isfinite(spots).all(axis=1))
    at, piece = shapely.STRtree(pieces).query_nearest(shapely.points(spots[placed]), slack(units))
    unit = placed[at]
    home = np.full(len(units), OUTSIDE)
    home[unit] = owners[piece]
    return home, np.unique(unit[groups[home[unit]] != groups[owners[piece]]])


def _zones_agree(key: _Key, units: Any, shapes: Any, home: Ints, found: Cover | None) -> bool:
    """Whether the shapes are another drawing of the units that they name."""
    named = np.full(len(units), OUTSIDE)
    named[key.vertices] = key.rows
    covered = home != OUTSIDE if found is None else found.covered > 0.5
    if not covered.any() or (named[covered] == OUTSIDE).any():
        return False
    astray = np.flatnonzero(covered & (home != named))
    if found is None:  # a centroid may lie in a neighbour
        astray = astray[~shapely.intersects(shapely.envelope(shapes[named[astray]]), units[astray])]
    # A unit whose very shape has another id shows that the rows were numbered anew.
    within = slack(units)
    renumbered = same_extents(units[astray], shapes[home[astray]], within)
    renumbered &= ~same_extents(units[astray], shapes[named[astray]], within)
    return len(astray) <= (1 - _AGREEMENT) * covered.sum() and not renumbered.any()


def _note_cuts(found: Cover, inside: Ints, parts: Any, file: PlanFile) -> None:
    held = found.held[inside] / found.covered[inside]
    if len(cut := np.flatnonzero(held < 1 - SLIVER)):
        worst = cut[np.argsort(held[cut], kind="stable")[:_NAMED]]
        labels = file.silent_labels(take(parts, found.region[inside[worst]]))
        shown = [
            f"{file.graph.name_of(inside[at])} ({held[at]:.0%} in "
            f"{'no part' if label is None else label})"
            for at, label in zip(worst, labels.each(), strict=True)
        ]
        file.notes.append(
            f"The borders of {file.source} cut {listing(shown, of=len(cut))}. Each goes whole to "
            "the part that covers most of it."
        )
    if len(bare := inside[found.covered[inside] < 0.5]):
        file.notes.append(
            f"{file.source} covers less than half of {file.name_all(bare)}. Each goes by what "
            "is covered."
        )
