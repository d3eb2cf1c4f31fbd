"""The files that a run is to write. Each is chosen by its name, and checked before solving."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from evenpart.data.graph import Graph
from evenpart.data.weights import Weight
from evenpart.errors import InputError
from evenpart.model.answer import Answer
from evenpart.model.assignment import Assignment
from evenpart.model.curve import Curve
from evenpart.model.names import name_key
from evenpart.text.wording import listing
from evenpart.writers import geopackage, sheets
from evenpart.writers.files import staged
from evenpart.writers.names import Plans, name_column, require_distinct_texts
from evenpart.writers.record import record_of

Outcome = Answer | Curve

_MAP_ENDINGS = (".geojson", ".gpkg", ".shp", ".zip", ".parquet", ".geoparquet")
_METIS_NAME = re.compile(r".*\.part\.([0-9]+)", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Target:
    """A file to write. Subclasses give the format."""

    path: Path

    def check(self, graph: Graph, weights: list[Weight], names: Sequence[Hashable] = ()) -> None:
        """Refuse a graph, or names of parts, that the format cannot hold."""

    def write(self, result: Outcome) -> list[str]:
        """Put the complete file in place, and return notes for the user."""
        with staged(self.path) as temporary:
            return self._write(result, temporary) or []

    def _write(self, result: Outcome, temporary: Path) -> list[str] | None:
        raise NotImplementedError


class PlanTarget(Target):
    """A file that holds a plan. Without one, what is there already stays."""

    def write(self, result: Outcome) -> list[str]:
        if not _plans(result):
            return [f"There is no plan, so {self.path} was not written."]
        return super().write(result)


def plan_target(path: Path, *, dissolve: bool = False, parts: int | None = None) -> PlanTarget:
    """The target that a name stands for. `parts` is the number of parts, if that is given."""
    suffix = path.suffix.lower()
    if suffix in _MAP_ENDINGS:
        return MapTarget(path, dissolve)
    if suffix in _PLAIN_TARGETS:
        return _PLAIN_TARGETS[suffix](path)
    if not (metis := _METIS_NAME.fullmatch(path.name)):
        raise InputError(
            f"Cannot tell the format of {path}. End its name in "
            f"{', '.join([*_PLAIN_TARGETS, *_MAP_ENDINGS])} or, for METIS, .part.K. "
            "For a page use --report, and for a picture --plot."
        )
    if parts is not None and int(metis[1]) != parts:
        raise InputError(f"{path} is named for {metis[1]} parts. End its name in .part.{parts}.")
    return MetisTarget(path)


def _plans(result: Outcome) -> Plans:
    if isinstance(result, Curve):
        return [each.assignment for each in result]
    return result.assignment or []


class _DelimitedTarget(PlanTarget):
    def check(self, graph: Graph, weights: list[Weight], names: Sequence[Hashable] = ()) -> None:
        sheets.check_delimited(graph, self.path, names)

    def _write(self, result: Outcome, temporary: Path) -> None:
        sheets.write_delimited(_plans(result), temporary)


class _WorkbookTarget(PlanTarget):
    def check(self, graph: Graph, weights: list[Weight], names: Sequence[Hashable] = ()) -> None:
        sheets.check_workbook(graph, self.path, names)

    def _write(self, result: Outcome, temporary: Path) -> None:
        sheets.write_workbook(_plans(result), temporary)


class _JsonTarget(PlanTarget):
    def check(self, graph: Graph, weights: list[Weight], names: Sequence[Hashable] = ()) -> None:
        require_distinct_texts(graph)

    def _write(self, result: Outcome, temporary: Path) -> None:
        temporary.write_text(json.dumps(record_of(result)) + "\n", encoding="ascii")


class MetisTarget(PlanTarget):
    def _write(self, result: Outcome, temporary: Path) -> list[str]:
        plan, notes = _plans(result), []
        assert isinstance(plan, Assignment), "the format holds one plan"
        numbers, names = plan.numbers, [name_key(name) for name in plan.names]
        # Plans are read back by name, so a part that is called 2 must be the file's second.
        by_name = set(names) == set(range(1, len(names) + 1))
        if by_name:
            numbers = np.array(names)[numbers - 1]
        lines = "\n".join(map(str, (numbers - 1).tolist()))
        temporary.write_text(lines + "\n", encoding="ascii", newline="\n")
        if int(temporary.suffix[1:]) != len(names):
            notes.append(f"{self.path} holds {len(names)} parts, whatever its name says.")
        if not by_name:
            pairs = [f"{line} is {name}" for line, name in enumerate(plan.names)]
            notes.append(f"{self.path} has no room for names: {listing(pairs)}.")
        return notes


_PLAIN_TARGETS: dict[str, type[PlanTarget]] = {
    ".csv": _DelimitedTarget,
    ".tsv": _DelimitedTarget,
    ".xlsx": _WorkbookTarget,
    ".json": _JsonTarget,
}


@dataclass(frozen=True)
class MapTarget(PlanTarget):
    dissolve: bool = False

    def check(self, graph: Graph, weights: list[Weight], names: Sequence[Hashable] = ()) -> None:
        if graph.frame is None:
            raise InputError(
                f"{graph.source} has no polygons or points, so {self.path} cannot be a map. "
                "Write a .csv instead."
            )
        from evenpart.writers import frames, maps

        longest = max(
            name_column(names) or [1], key=lambda name: len(str(name).encode(errors="replace"))
        )
        one_part = Assignment(graph, np.zeros(len(graph), np.int32), [longest])
        if self.dissolve:  # any one shape will do, and merging takes long
            trial = frames.part_map(one_part, weights, merge=lambda shapes, _: shapes[:1])
        else:
            trial = frames.unit_map(one_part)
        maps.check_map(trial, self.path)
        self._require_replaceable()

    def _write(self, result: Outcome, temporary: Path) -> list[str]:
        from evenpart.writers import frames, maps

        if self.dissolve:
            limits = (result[0] if isinstance(result, Curve) else result).limits
            frame = frames.part_map(_plans(result), [limit.weight for limit in limits])
        else:
            frame = frames.unit_map(_plans(result))
        notes = maps.write_map(frame, temporary)
        self._require_replaceable()  # it may have been opened or added to during the run
        return notes

    def _require_replaceable(self) -> None:
        if self.path.suffix.lower() == ".gpkg":
            geopackage.require_replaceable(self.path)
