"""Rebalance and Improve: calls of `solve` that hold what the user has placed."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from evenpart.api.solving import solve
from evenpart.arrays import Indices
from evenpart.builders.constructors import Graph
from evenpart.editor.question import Question
from evenpart.editor.work import LOCKED, PAINTED, Draft
from evenpart.errors import InputError, LimitReached
from evenpart.model.assignment import Assignment
from evenpart.model.parts import Part
from evenpart.model.status import Progress, Status
from evenpart.report.amounts import brief
from evenpart.result import Result
from evenpart.text.wording import counted, listing

_ONE_AT_A_TIME = threading.Lock()
_REPAIRING = ("seed", "threads", "memory_limit", "edge_weight")  # the settings that a repair takes


def warm_up() -> None:
    """Load the kernels of a repair while the user is still looking at the map."""
    graph = Graph.from_grid(np.arange(1600).reshape(40, 40) % 7)
    start = dict(zip(graph.ids, (np.arange(1600) // 450 + 1).tolist(), strict=True))
    parts = [Part(holds=[graph.ids[0]]), Part(), Part(), Part()]
    with _ONE_AT_A_TIME, suppress(LimitReached):
        solve(graph, {"value": "1%"}, parts, start=start, method="search")


class Run:
    """It works in a thread of its own, and is its own `progress`."""

    def __init__(
        self, question: Question, draft: Draft, kind: str, only: Sequence[int], keeps_painted: bool
    ) -> None:
        self.question, self.draft, self.kind = question, draft, kind
        others = set(range(len(question.parts))) - set(only) if only else set()
        self._frozen = others | set(draft.locked)
        self._held = (draft.marks == LOCKED) | ((draft.marks == PAINTED) & keeps_painted)
        self._held |= np.isin(draft.parts, list(self._frozen))
        self._is_free = question.is_open and not self._held.any()
        if self._is_free and draft.parts.max() < 0:
            self.kind = "improve"  # the number of parts is still to be found
        self._doing = "Improving" if self.kind == "improve" else "Rebalancing"
        self._latest: Callable[[], Assignment] | None = None
        self.message, self.at_fault = f"{self._doing}…", list[int]()
        self.plan: Indices | None = None  # the best so far, or the outcome
        self.failed = self.may_free = self.is_stopped = False
        self.ended = threading.Event()

    def start(self, keep: Callable[["Run"], None]) -> None:
        threading.Thread(target=self._work, args=(keep,), daemon=True).start()

    def _follow_plan(self, latest: Callable[[], Assignment]) -> None:
        self._latest = latest

    def __call__(self, progress: Progress) -> None:
        if self.is_stopped:
            raise KeyboardInterrupt
        scores = [f"{name} {brief(value)}" for name, value in progress.scores.items()]
        self.message = " · ".join([f"{self._doing}… {progress.seconds:.0f} s", *scores])

    def best(self) -> Indices | None:
        """What the map should show."""
        if self.ended.is_set() or self.kind != "improve" or self._is_free or not self._latest:
            return self.plan if self.ended.is_set() else None
        return self._latest().numbers - 1

    def _work(self, keep: Callable[["Run"], None]) -> None:
        try:
            with _ONE_AT_A_TIME:
                self._check_frozen()
                if self.kind == "improve":
                    self._improve()
                else:
                    self._rebalance()
            keep(self)
        except Exception as fault:
            self.plan, self.failed, self.message = None, True, str(fault) or type(fault).__name__
            if not isinstance(fault, InputError | LimitReached):
                raise
        finally:
            self.ended.set()

    def _check_frozen(self) -> None:
        for violation in self.question.judge(self.draft.parts) if self._frozen else ():
            if (part := self.question.place_of(violation.part)) in self._frozen:
                self.at_fault = np.flatnonzero(self.draft.parts == part).tolist()
                why = "locked. Unlock it" if part in self.draft.locked else "not ticked. Tick it"
                raise InputError(f"{violation} It cannot change, as it is {why} in the table.")

    def _rebalance(self) -> None:
        question, plan = self.question, self.draft.parts
        if question.judge(plan):
            self.message = "The plan is valid already, so nothing has to move."
            return
        settings = {name: question.settings.run[name] for name in _REPAIRING}
        # Limits on scores slow a repair down, and most repairs keep to them by themselves.
        self._solve(self._start(), settings)
        if self.plan is not None and question.goal.caps and not question.judge(self.plan):
            self._solve(self._start(with_scores=True), settings | self._limits())
        if self.plan is not None:
            self.message = f"{self._moves()} The changes are bright. Keep this plan?"

    def _improve(self) -> None:
        question = self.question
        result = self._solve(self._start(with_scores=True), question.settings.run | self._limits())
        if self.plan is None:
            return
        held = " with what is held" if self._held.any() else ""
        proof = f" It is proved best{held}." if result.status is Status.OPTIMAL else ""
        old = question.judge(self.draft.parts)
        changes = [f"{name} is {brief(value)}" for name, value in result.scores.items()]
        if old and result.parts == len(question.parts):
            now, then = (
                [each.sign * scores[each.spelt] for each in question.goal.ranked]
                for scores in (question.judge(self.plan).scores, old.scores)
            )
            if now >= then:
                self.plan, self.message = None, f"No better plan was found.{proof}"
                return
            changes = [
                f"{name} went from {brief(old.scores[name])} to {brief(value)}"
                for name, value in result.scores.items()
            ]
        self.message = f"Improved: {listing(changes)}.{proof} {self._moves()}"

    def _moves(self) -> str:
        weight, old = self.question.request.bounds[0].weight, self.draft.parts
        moved, placed = (self.plan != old) & (old >= 0), int((old < 0).sum())
        amount = brief(weight.amount(weight.values[moved].sum()))
        moves = f"{counted(int(moved.sum()), 'unit')} moved, with {weight.name} {amount}."
        additions = f"{counted(placed, 'unit')} got a part."
        return " ".join([moves] * bool(moved.any()) + [additions] * bool(placed))

    def _start(self, with_scores: bool = False) -> Any:
        """The draft, unless a score is measured from today's plan."""
        question, plan = self.question, self.draft.parts
        if with_scores and any(each.follows_start for each in question.goal.asked):
            return question.settings.start
        names = np.array([*question.names, None], object)
        return names[plan].tolist() if plan.max() >= 0 else None

    def _limits(self) -> dict[str, Any]:
        """As numbers, since a percentage refers to today's plan and not to the draft."""
        limits = self.question.goal.limits.items()
        return {
            "at_most": {name: cap for name, cap in limits if not name.startswith("-")},
            "at_least": {name[1:]: floor for name, floor in limits if name.startswith("-")},
        }

    def _parts(self) -> list[Part]:
        """A frozen part holds all its units, and may have no more."""
        ids, parts = self.question.graph.ids, []
        for at, part in enumerate(self.question.parts):
            units = np.flatnonzero(self._held & (self.draft.parts == at)).tolist()
            part = replace(part, holds=[*part.holds, *(ids[unit] for unit in units)])
            if at in self._frozen:
                part = replace(part, bounds={**(part.bounds or {}), "@count": (None, len(units))})
            parts.append(part)
        return parts

    def _solve(self, start: Any, more: dict[str, Any]) -> Result:
        graph, settings = self.question.graph, self.question.settings
        is_free = self._is_free and self.kind == "improve"
        parts: Any = settings.parts if is_free else self._parts()
        self.may_free = bool((self._held & (self.draft.marks == PAINTED)).any())
        result = solve(
            graph, settings.bounds, parts, start=start, progress=self, **settings.rules, **more
        )
        self.plan = None if result.assignment is None else result.assignment.numbers - 1
        self.failed = self.plan is None
        self.may_free &= self.failed
        self.at_fault = [graph.position[unit] for unit in result.at_fault]
        if self.failed:
            proved = result.status is Status.INFEASIBLE
            self.message = f"No valid plan exists. {result.reason}" if proved else result.reason
        return result
