"""The plans of a file as they are read: one of them, or all in the order of the graph's units."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from evenpart.arrays import Ints
from evenpart.data.matching import UNKNOWN, id_texts
from evenpart.errors import InputError
from evenpart.model.assignment import GivenPlan, Labels
from evenpart.readers.keys import looks_like_id
from evenpart.readers.part_columns import NoSuchColumn
from evenpart.readers.part_labels import read_labels
from evenpart.readers.plans.entries import PlanFile
from evenpart.readers.plans.units import UnitFinder
from evenpart.readers.streams import CutShort
from evenpart.text.wording import counted, listing

# The ids, or None for the order of the units, and a part for each.
Entries = tuple[Sequence[Any] | None, Sequence[Any]]


@dataclass(frozen=True)
class SavedEnsemble:
    """It can be gone through once."""

    file: PlanFile
    records: Iterator[Any]  # one for each plan
    entries: Callable[[Any], Entries] = lambda record: record
    titles: Sequence[str] = ()  # of the plans, if they are not plan_1, plan_2, ...
    references: Sequence[str] = ()  # the names of the first plans, if those were not drawn
    finder: UnitFinder | None = None
    origin: Any = None  # what `sample` recorded of the drawing

    def chosen(self) -> GivenPlan:
        """The plan that --part-column names, or the only one."""
        file, wanted, size = self.file, self.file.part_column, 0
        title = f"plan_{self.titles.index(wanted) + 1}" if wanted in self.titles else wanted or ""
        for size, record in enumerate(self.records, 1):
            if title.lower() == f"plan_{size}":
                return self._given(record)
        if not size:
            raise InputError(f"{file.source} is an ensemble that holds no plan.")
        if size == 1 and not wanted:
            return self._given(record)
        titles = self.titles or ("", "")
        raise NoSuchColumn(
            f"{file.source} is an ensemble of {counted(size, 'plan')}, and one is needed. "
            f"Choose it with --part-column {shlex.quote(titles[0] or 'plan_1')} "
            f"or another up to {titles[-1] or f'plan_{size}'}. To compare a plan with them all, "
            "give the file to `evenpart compare` as --ensemble."
        )

    def _given(self, record: Any) -> GivenPlan:
        ids, parts = self.entries(record)
        return (
            self.file.in_order(parts) if ids is None else self.file.by_id(ids, parts, self.finder)
        )

    def plans(self) -> Iterator[tuple[int, Labels]]:
        """All but the references, after their numbers. A last one in pieces raises `CutShort`."""
        order = _Order(self.file, self.finder or UnitFinder(self.file.graph))
        for number, record in enumerate(self.records, 1):
            if number <= len(self.references):
                continue
            source = f"{self.file.source}, plan {number:,},"
            try:
                ids, parts = self.entries(record)
                names, places = _labels(parts, source)
                places = places[order.of(ids, len(parts), source)]
            except InputError as fault:
                if number > len(self.references) + 1 and next(self.records, None) is None:
                    raise CutShort(str(fault)) from None
                raise
            yield number, Labels(names, places)


def _labels(parts: Sequence[Any], source: str) -> Labels:
    with suppress(TypeError, ValueError):  # small whole numbers are usual, and far quicker
        numbers = np.frombuffer(bytes(parts), np.uint8).astype(np.intp)
        is_used = np.bincount(numbers) > 0
        return Labels([*np.flatnonzero(is_used).tolist()], (np.cumsum(is_used) - 1).take(numbers))
    try:
        cells = tuple(sorted(set(parts), key=str))
    except TypeError:
        raise InputError(
            f"{source} has a list or an object for a part. Give text or numbers."
        ) from None
    names, place_of = _meanings(cells)
    return Labels(names, np.fromiter(map(place_of.__getitem__, parts), np.int64, len(parts)))


@lru_cache(maxsize=4)
def _meanings(cells: tuple[Any, ...]) -> tuple[list[int | str], dict[Any, int]]:
    """Most plans of a file call their parts alike."""
    names, places = read_labels(cells, None, "", [])
    return names, dict(zip(cells, places.tolist(), strict=True))


class _Order:
    """Which entry of a plan is each unit's. Ids are matched anew only when they change."""

    def __init__(self, file: PlanFile, finder: UnitFinder) -> None:
        self._file, self._graph, self._finder = file, file.graph, finder
        self._ids: Sequence[Any] | None = None
        self._vertex: dict[Any, int] = {}
        self._entries = np.arange(0)

    def of(self, ids: Sequence[Any] | None, size: int, source: str) -> Ints:
        units = len(self._graph)
        if size != units and (ids is None or len(ids) != size):
            raise InputError(
                f"{source} has {counted(size, 'unit')}, but {self._graph.source} has {units:,}."
            )
        if ids is None:
            return self._assumed()
        if ids is not self._ids and ids != self._ids:
            vertices = [*map(self._vertex.get, ids)]
            if None in vertices or not len(set(vertices)) == size == units:
                vertices = self._matched(id_texts(ids), source).tolist()
                self._vertex = dict(zip(ids, vertices, strict=True))
            self._ids, self._entries = ids, np.argsort(np.array(vertices))
        return self._entries

    def _assumed(self) -> Ints:
        note = (
            f"{self._file.source} has no ids, so its units are taken to be in the order of "
            f"{self._graph.source}."
        )
        if note not in self._file.notes:
            self._file.notes.append(note)
        return np.arange(len(self._graph))

    def _matched(self, ids: list[str], source: str) -> Ints:
        graph, notes = self._graph, self._file.notes
        if self._finder.count(ids) < len(ids):
            if set(ids) == set(map(str, range(len(graph)))):  # GerryChain's numbers of nodes
                self._finder = UnitFinder(graph, self._assumed())
            elif name := self._column_of(ids):
                notes.append(f"The ids of {self._file.source} are found in column {name!r}.")
                self._finder = UnitFinder(graph, graph.columns[name])
        _, vertices, unknown = self._finder.units(ids, self._file.source, notes)
        times = np.bincount(vertices[vertices != UNKNOWN], minlength=len(graph))
        faults = [f"names {listing(unknown)}, which the map lacks"] if unknown else []
        for verb, wrong in ("lacks", times == 0), ("repeats", times > 1):
            faults += (
                [f"{verb} {self._file.name_all(np.flatnonzero(wrong))}"] if wrong.any() else []
            )
        if faults:
            raise InputError(
                f"{source} does not have the units of {graph.source}: it {'; it '.join(faults)}. "
                "Give the map and the --id that it was drawn with."
            )
        return vertices

    def _column_of(self, ids: list[str]) -> str | None:
        """One that holds them all."""
        for name in filter(looks_like_id, self._graph.columns):
            if UnitFinder(self._graph, self._graph.columns[name]).count(ids) == len(ids):
                return name
        return None
