"""One map's work under way: the settings in force, the edits, and the solver's runs."""

import hashlib
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from evenpart.arrays import Indices
from evenpart.data.graph import Graph
from evenpart.editor.question import MOST_PARTS, Question, Settings
from evenpart.editor.runs import Run
from evenpart.editor.work import FREE, LOCKED, PAINTED, Draft, Flags, Work
from evenpart.errors import InputError
from evenpart.model.start import Start

_SECONDS_TO_STOP = 20


class Desk:
    """Whoever calls a method holds `lock`. A change that is refused leaves all as it was."""

    def __init__(self, graph: Graph, work: Work, settle: Callable[[Flags], Settings]) -> None:
        self.graph, self.work, self._settle = graph, work, settle
        self.lock = threading.RLock()
        self.run: Run | None = None
        self._asked: tuple[Flags, int, Question] | None = None

    @property
    def question(self) -> Question:
        return self._question_of(self.work.draft)

    @property
    def draft(self) -> Draft:
        return self.work.draft.within(len(self.question.parts))

    @property
    def proposal(self) -> Indices | None:
        return None if self.run is None else self.run.best()

    def _question_of(self, draft: Draft) -> Question:
        in_use = int(draft.parts.max()) + 1
        if self._asked is not None:
            flags, was_in_use, question = self._asked
            if draft.flags in (flags, question.settings.flags) and (
                in_use == was_in_use or not question.is_open
            ):
                return question
        question = Question(self._settle(draft.flags), in_use)
        self._asked = draft.flags, in_use, question
        return question

    def begin(self, asked: Question, opened: Start | None = None) -> str:
        """Take the command line's settings, unless the saved work began with the same."""
        work, flags = self.work, asked.settings.flags
        plan, start = asked.before, asked.settings.start_name
        if opened is not None:  # known by its content, as the next trade-off replaces its file
            plan = asked.plan_of(opened)
            start = hashlib.sha256(plan.astype("<i4").tobytes()).hexdigest()
        given = {"flags": list(map(list, flags)), "start": start}
        is_new, has_other_start = not work.given, (work.given or {}).get("start") != start
        self._asked = flags, 0, asked
        if work.given == given and self._is_usable(work.draft):
            return ""
        draft = work.draft._replace(flags=flags)
        if plan is not None and has_other_start:
            draft = Draft(plan, np.zeros_like(draft.marks), (), flags)
        work.change("" if is_new else "flags", draft)
        work.record({"do": "open", "given": given})
        return (
            ""
            if is_new
            else "The command's flags have changed, and the work follows them. Undo goes back."
        )

    def _is_usable(self, draft: Draft) -> bool:
        try:
            self._question_of(draft)
        except InputError:
            return False
        return True

    def stroked(self, tool: str, part: int, units: Indices) -> Draft:
        """The draft as it would be after a stroke."""
        draft = self.draft
        parts, marks = draft.parts, draft.marks
        if tool == "paint":
            if part in draft.locked:
                raise InputError("That part is locked. Unlock it to paint with it.")
            units = units[(marks[units] != LOCKED) & ~np.isin(parts[units], draft.locked)]
            parts[units] = part
        mark = {"paint": PAINTED, "lock": LOCKED, "unlock": FREE}[tool]
        marks[units] = np.where(parts[units] < 0, FREE, mark)
        return draft

    def change(self, title: str, draft: Draft) -> None:
        self._require_idle()
        self.work.change(title, draft)
        self.run = None

    def lock_part(self, part: int, is_locked: bool) -> None:
        locked = {*self.draft.locked, part} - (set() if is_locked else {part})
        self.change("lock on a part", self.draft._replace(locked=tuple(sorted(locked))))

    def release(self) -> None:
        marks = self.draft.marks
        self.change("release", self.draft._replace(marks=np.where(marks == PAINTED, FREE, marks)))

    def set_flags(self, flags: Flags) -> None:
        """Another start takes the place of the plan."""
        self._require_idle()
        draft, old = self.draft, self.question
        new = self._question_of(draft._replace(flags=flags))
        if new.before is not None and dict(flags).get("--start") != dict(draft.flags).get(
            "--start"
        ):
            draft = Draft(new.before, np.zeros_like(draft.marks))
        elif new.names != old.names and set(new.names) & set(old.names) and new.before is not None:
            place = np.array(
                [new.names.index(n) if n in new.names else -1 for n in old.names] + [-1]
            )
            locked = tuple(int(place[part]) for part in draft.locked if place[part] >= 0)
            draft = draft._replace(parts=place[draft.parts], locked=locked)
        self.change("settings", draft.within(len(new.parts))._replace(flags=new.settings.flags))

    def travel(self, action: str) -> None:
        """`action` is "undo" or "redo"."""
        self._require_idle()
        if steps := self.work.steps[action]:
            self._question_of(steps[-1].taken(self.work.draft)[0])
            self.work.record({"do": action})
        self.run = None

    def start(self, kind: str, only: Sequence[int], keeps_painted: bool) -> None:
        self._require_idle()
        self.run = Run(self.question, self.draft, kind, only, keeps_painted)
        self.run.start(self._keep_improved)

    def _keep_improved(self, run: Run) -> None:
        with self.lock:
            if run.kind == "improve" and run.plan is not None:
                self._keep(run, run.plan)

    def _keep(self, run: Run, plan: Indices) -> None:
        if plan.max() >= MOST_PARTS:
            raise InputError(f"The plan has over {MOST_PARTS:,} parts, too many for the editor.")
        marks = np.where(plan == run.draft.parts, run.draft.marks, FREE)
        self.work.change(run.kind, run.draft._replace(parts=plan, marks=marks))
        run.plan = None

    def answer(self, accepts: bool) -> None:
        run, plan = self.run, self.proposal
        self._require_idle(may_propose=True)
        if accepts:
            if run is None or plan is None:
                raise InputError("There is nothing to accept. Press Rebalance first.")
            self._keep(run, plan)
        self.run = None

    def _require_idle(self, may_propose: bool = False) -> None:
        if self.run is not None and not self.run.ended.is_set():
            raise InputError("The solver is at work. Wait for it, or press Stop.")
        if self.proposal is not None and not may_propose:
            raise InputError("Accept or reject the moves first.")

    def stop(self, wait: bool = False) -> None:
        """It needs no lock."""
        if (run := self.run) is not None:
            run.is_stopped = True
            run.ended.wait(_SECONDS_TO_STOP if wait else 0)

    def shown(self) -> tuple[Question, Any]:
        """The plan on the map, with its question."""
        with self.lock:
            plan = self.proposal
            return self.question, self.draft.parts if plan is None else plan
