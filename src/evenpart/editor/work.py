"""The plan that is being edited, with its marks, its settings and its history."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from evenpart.arrays import Indices
from evenpart.data.graph import Graph
from evenpart.editor.journal import Journal, Record

FREE, PAINTED, LOCKED = range(3)
Flags = tuple[tuple[str, str], ...]  # each with its value


class Draft(NamedTuple):
    """The work at one moment. Its arrays are never changed."""

    parts: Indices  # by unit: its part from 0, or -1
    marks: Indices  # by unit: FREE, PAINTED or LOCKED
    locked: tuple[int, ...] = ()  # parts
    flags: Flags = ()

    def within(self, count: int) -> "Draft":
        """As it is with only so many parts."""
        parts = np.where(self.parts < count, self.parts, -1)
        locked = tuple(part for part in self.locked if part < count)
        return Draft(parts, np.where(parts < 0, FREE, self.marks), locked, self.flags)


class _Step(NamedTuple):
    title: str  # a step without one cannot be undone
    units: Indices
    values: Draft  # of those units alone

    def taken(self, draft: Draft) -> tuple[Draft, "_Step"]:
        """What comes of it, and the step that leads back."""
        parts, marks, units = draft.parts.copy(), draft.marks.copy(), self.units
        back = self._replace(values=draft._replace(parts=parts[units], marks=marks[units]))
        parts[units], marks[units] = self.values.parts, self.values.marks
        return self.values._replace(parts=parts, marks=marks), back


class Work:
    """Every change goes to the journal first, and is then made just as it is made on reading."""

    def __init__(self, journal: Journal, size: int, records: Sequence[Record] = ()) -> None:
        self.journal, self.revision = journal, 0
        self.draft = Draft(np.full(size, -1, np.int32), np.zeros(size, np.int32))
        self.given: Record | None = None  # what the command line last asked for
        self.steps: dict[str, list[_Step]] = {"undo": [], "redo": []}
        for line, record in enumerate(records, 2):
            try:
                self._play(record)
            except (LookupError, TypeError, ValueError, OverflowError):
                raise journal.damaged(line) from None

    def change(self, title: str, draft: Draft) -> None:
        old = self.draft
        units = np.flatnonzero((draft.parts != old.parts) | (draft.marks != old.marks))
        if len(units) or (draft.locked, draft.flags) != (old.locked, old.flags):
            values = draft._replace(parts=draft.parts[units].tolist())._asdict()
            values["marks"] = draft.marks[units].tolist()
            self.record({"do": "edit", "title": title, "units": units.tolist(), **values})

    def record(self, record: Record) -> None:
        self.journal.append(record)
        self._play(record)

    def _play(self, record: Record) -> None:
        if (action := record["do"]) == "open":
            self.given = dict(record["given"])
        elif action == "edit":
            step = _step_in(record, len(self.draft.parts))
            self.draft, back = step.taken(self.draft)
            self.steps["redo"].clear()
            self.steps["undo"] += [back] if step.title else []
        else:
            self.draft, back = self.steps[action].pop().taken(self.draft)
            self.steps["redo" if action == "undo" else "undo"].append(back)
        self.revision += 1


def _step_in(record: Record, size: int) -> _Step:
    units, parts, marks = np.array([record[key] for key in ("units", "parts", "marks")], np.int32)
    locked = tuple(map(int, record["locked"]))
    faults = (units < 0) | (parts < -1) | (parts >= size) | (marks < FREE) | (marks > LOCKED)
    if faults.any() or min(locked, default=0) < 0:
        raise ValueError
    flags = tuple((str(flag), str(value)) for flag, value in record["flags"])
    return _Step(str(record["title"]), units, Draft(parts, marks, locked, flags))


def open_work(journal: Journal, graph: Graph) -> tuple[Work, str]:
    """The work so far, and what the user should know of it."""
    header, *records = journal.read() or [{}]
    ids, digest = list(map(str, graph.ids)), _digest(graph)
    if header.get("map") == digest:
        work = Work(journal, len(ids), records)
        return work, f"Your work is back, from {journal.path}." if any(work.steps.values()) else ""
    if header and not isinstance(header.get("ids"), list):
        raise journal.damaged(1)
    old = Work(journal, len(header.get("ids", ())), records)
    kept = journal.set_aside() if header else None
    journal.begin({"map": digest, "ids": ids})
    work = Work(journal, len(ids))
    if kept is None:
        return work, ""
    place = {str(unit): at for at, unit in enumerate(header["ids"])}
    rows = np.array([place.get(unit, -1) for unit in ids])
    parts, marks = np.append(old.draft.parts, -1)[rows], np.append(old.draft.marks, FREE)[rows]
    work.change("", old.draft._replace(parts=parts, marks=marks))
    if old.given is not None:
        work.record({"do": "open", "given": old.given})
    return work, (
        f"The map has changed since your last edits. That work is kept in {kept}. Its plan goes on "
        f"here, for the {(rows >= 0).sum():,} of {len(ids):,} units whose ids it knows."
    )


def _digest(graph: Graph) -> str:
    """Of the ids, neighbours, columns and extents, and not of how the file spells them."""
    digest = hashlib.sha256(graph.edges.astype("<i4").tobytes())
    for name, values in [("", graph.ids), *sorted(graph.columns.items())]:
        digest.update(name.encode(errors="replace"))
        if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
            digest.update(values.astype("<f8").tobytes())
        else:
            digest.update("\0".join(map(str, values)).encode(errors="replace"))
    if graph.frame is not None:
        digest.update(shapely.bounds(graph.frame.geometry.to_numpy()).astype("<f4").tobytes())
    return digest.hexdigest()
