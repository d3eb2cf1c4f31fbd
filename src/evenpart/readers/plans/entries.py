"""From the rows of a plan file to one part for each unit, where the two do not match one to one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from evenpart.arrays import Ints
from evenpart.data.columns import take
from evenpart.data.graph import Graph
from evenpart.data.ids import OUTSIDE_NODES, outside_note
from evenpart.data.matching import UNKNOWN, id_texts
from evenpart.errors import InputError
from evenpart.model.assignment import CLIP_ADVICE, GivenPlan, Labels, Units
from evenpart.readers.keys import looks_like_id
from evenpart.readers.part_labels import Unassigned, read_labels
from evenpart.readers.plans.units import UnitFinder, finder_by, holders, is_geoid
from evenpart.text.wording import counted, listing

_NAMED = 5


class Use(Enum):
    """What a plan is read for, which decides how much may be assumed."""

    JUDGE = auto()
    START = auto()
    FIX = auto()


@dataclass(frozen=True)
class PlanFile:
    """A file of a plan, and how the user wants it read."""

    graph: Graph
    source: str
    notes: list[str]
    part_column: str | None = None
    unassigned: Unassigned = None
    use: Use = Use.JUDGE
    clip: bool = False

    def name_all(self, vertices: Ints) -> str:
        return listing(vertices, show=self.graph.name_of)

    def labels(self, parts: Any) -> Labels:
        return read_labels(parts, self.unassigned, self.source, self.notes)

    def silent_labels(self, parts: Any) -> Labels:
        return read_labels(parts, self.unassigned, self.source, notes=[])

    def plan(self, units: Units, parts: Any) -> GivenPlan:
        return GivenPlan(units, self.labels(parts), self.notes)

    def in_order(self, parts: Any) -> GivenPlan:
        if len(parts) != len(self.graph):
            raise InputError(
                f"{self.source} lists {len(parts):,} parts for the {len(self.graph):,} vertices of "
                f"{self.graph.source}. It needs one for each, in their order."
            )
        return self.plan(Units.all_of(self.graph), parts)

    def by_id(self, ids: Any, parts: Any, finder: UnitFinder | None = None) -> GivenPlan:
        finder = finder or UnitFinder(self.graph)
        ids, parts = self._without_the_outside(ids, parts, finder)
        units = finder.units(ids, self.source, self.notes)
        if 0 < len(units.unknown) == len(parts):
            if (plan := self._by_other_ids(list(units.unknown), parts, finder)) is not None:
                return plan
        elif units.unknown and (self.clip or self._is_wider(units, finder)):
            vertices, parts = self.on_the_map(units.vertices, parts)
            units = Units(self.graph, vertices)
        elif units.unknown and self.use is Use.JUDGE:  # other uses refuse, and say so then
            self.notes.append(
                f"{self.source} has ids that {self.graph.source} lacks. {CLIP_ADVICE}"
            )
        self._require_once(units)
        return self.plan(units, parts)

    def _without_the_outside(self, ids: Any, parts: Any, finder: UnitFinder) -> tuple[Any, Any]:
        for node in () if isinstance(ids, np.ndarray) else OUTSIDE_NODES:  # arrays hold numbers
            if node in ids and node not in finder:
                kept = np.flatnonzero([unit != node for unit in ids])
                ids, parts = take(ids, kept), take(parts, kept)
                self.notes.append(outside_note(node, self.source))
        return ids, parts

    def _require_once(self, units: Units) -> None:
        times = np.bincount(units.vertices[units.vertices != UNKNOWN])
        if times.max(initial=0) > 1 or len(set(units.unknown)) < len(units.unknown):
            repeated = [unit for unit, count in Counter(units.ids()).items() if count > 1]
            raise InputError(
                f"{self.source} repeats the ids {listing(repeated)}. Give each unit one part."
            )

    def _is_wider(self, units: Units, finder: UnitFinder) -> bool:
        """With a row for every unit, no other id is a misspelling. Judging needs more evidence."""
        are_row_numbers = isinstance(finder.keys, range)  # which any larger map has too
        if are_row_numbers or not np.isin(np.arange(len(self.graph)), units.vertices).all():
            return False
        return self.use is not Use.JUDGE or all(
            map(is_geoid, [*units.unknown, str(finder.keys[0])])
        )

    def _by_other_ids(self, ids: list[str], parts: Any, first: UnitFinder) -> GivenPlan | None:
        """No id is a unit's, but they may be those of another column or another Census level."""
        for name, finder in self._finders(first):
            if name and 2 * finder.count(ids) > min(len(ids), len(self.graph)):
                self.notes.append(
                    f"The ids of {self.source} are found in column {name!r} of {self.graph.source}."
                )
                return self.by_id(ids, parts, finder)
            keys = id_texts(finder.keys)
            if found := holders(ids, keys):
                if stray := [text for text in ids if not is_geoid(text)]:
                    raise InputError(
                        f"{self.source} has GEOIDs, but also the ids {listing(stray)}. "
                        "Correct those, or remove their rows."
                    )
                self.notes.append(
                    f"The rows of {self.source} are rolled up by their GEOID: each {found[1]} of "
                    f"{self.graph.source} takes the part of its rows."
                )
                return self.by_most_rows(found[0], parts, "rows")
            if found := holders(keys, ids):
                self._require_once(Units(self.graph, np.full(len(ids), UNKNOWN), ids))
                self.notes.append(
                    f"Each unit of {self.graph.source} takes the part of its {found[1]} in "
                    f"{self.source}, by its GEOID."
                )
                held = np.flatnonzero(found[0] != UNKNOWN)
                return self.plan(Units(self.graph, held), take(parts, found[0][held]))
        return None

    def _finders(self, first: UnitFinder) -> Iterator[tuple[str | None, UnitFinder]]:
        yield None, first
        for name in filter(looks_like_id, self.graph.columns):
            if finder := finder_by(name, self.graph):
                yield name, finder
            elif name == "id" and self.graph.id_column != name:
                yield name, UnitFinder(self.graph, self.graph.columns[name])

    def on_the_map(self, vertices: Ints, parts: Any) -> tuple[Ints, Any]:
        """The rows that have a vertex. A note tells of the others."""
        inside = np.flatnonzero(vertices != UNKNOWN)
        if len(inside) == len(vertices):
            return vertices, parts
        kept, left_out = take(parts, inside), take(parts, np.flatnonzero(vertices == UNKNOWN))
        beyond = set(self.silent_labels(left_out).names)
        note = (
            f"{self.source}: left out {counted(len(left_out), 'row')} beyond {self.graph.source}."
        )
        if both := [name for name in self.silent_labels(kept).names if name in beyond]:
            note += f" Of {listing(both)}, only what lies on the map counts."
        self.notes.append(note)
        return vertices[inside], kept

    def by_most_rows(self, vertices: Ints, parts: Any, rows_are: str) -> GivenPlan:
        """A unit may have several rows. It goes to the first part that has the most."""
        vertices, parts = self.on_the_map(vertices, parts)
        names, places = self.labels(parts)
        named = places >= 0
        pairs = vertices[named] * len(names) + places[named]
        pairs, first, votes = np.unique(pairs, return_index=True, return_counts=True)
        unit, place = np.divmod(pairs, max(len(names), 1))
        order = np.lexsort([-first, votes, unit])
        best = order[np.diff(unit[order], append=-1) != 0]
        totals = np.bincount(unit, votes).astype(np.int64)
        if len(split := best[votes[best] < totals[unit[best]]]):
            if self.use is Use.FIX:
                several = [names[at] for at in place[unit == unit[split[0]]]]
                raise InputError(
                    f"{self.source} puts {self.graph.name_of(unit[split[0]])} in the parts "
                    f"{listing(several)}, which all have {rows_are} there. Give it one."
                )
            shown = [
                f"{self.graph.name_of(unit[at])} ({votes[at]:,} of {totals[unit[at]]:,} in "
                f"{names[place[at]]})"
                for at in split[:_NAMED]
            ]
            self.notes.append(
                f"{self.source} splits {listing(shown, of=len(split))}. Each goes whole to the "
                f"part with most of its {rows_are}, so totals differ from the file's own."
            )
        is_one_each = rows_are == "points" and named.sum() == len(names)
        units, labels = Units(self.graph, unit[best]), Labels(names, place[best])
        return GivenPlan(units, labels, self.notes, of_sites=is_one_each)
