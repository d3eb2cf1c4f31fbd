"""What the settings ask for, and what the checker says of a plan."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any, cast

import numpy as np

from evenpart.arrays import Indices
from evenpart.checker.labels import Labelling, labelling_of, with_rows
from evenpart.checker.limits import broken_limits
from evenpart.checker.plans import check_plan
from evenpart.checker.scores import score
from evenpart.checker.tally import watched
from evenpart.checker.verdict import Verdict
from evenpart.data.graph import Graph
from evenpart.editor.work import Flags
from evenpart.errors import InputError
from evenpart.model.answer import Score
from evenpart.model.assignment import Assignment, GivenPlan, Labels, Units
from evenpart.model.names import name_key
from evenpart.model.parts import Part
from evenpart.model.request import make_request, whole_number
from evenpart.model.start import Start
from evenpart.model.status import Status
from evenpart.objectives.base import Objective
from evenpart.readers import as_start
from evenpart.result import Result
from evenpart.solver.goal import make_goal
from evenpart.text.spelling import signed_caps, signed_ranks
from evenpart.writers.targets import Target

MOST_PARTS = 2000  # each is a row of the page's table


@dataclass(frozen=True)
class Settings:
    """What the flags come to."""

    graph: Graph  # always of the same units
    flags: Flags  # those that the page can change
    command: str  # of `solve`
    bounds: Mapping[str, str]
    parts: int | str | list[Part] | None
    start: GivenPlan | None
    start_name: str | None  # its column or file
    rules: dict[str, Any]  # this and the next two are arguments of `solve`
    limits: dict[str, Any]
    run: dict[str, Any]
    scores: Sequence[str]  # these and the ratios are only shown
    ratios: Sequence[str]
    targets: Sequence[Target]


class Question:
    """Here a plan is each unit's place among `parts`, or -1."""

    def __init__(self, settings: Settings, in_use: int) -> None:
        """`in_use` is the number of parts, where that is left to the solver."""
        graph = settings.graph
        self.graph, self.settings = graph, settings
        self.is_open = isinstance(settings.parts, str)
        start = as_start(settings.start, graph)
        if self.is_open:
            in_use = max(1, in_use, len(start.names) if start and not in_use else 0)
        parts = _listed(graph, in_use if self.is_open else settings.parts, start)
        edge_weight = settings.run["edge_weight"]
        self.request = request = make_request(
            graph, settings.bounds, parts, start, edge_weight=edge_weight, **settings.rules
        )
        own = [at + 1 if part.name is None else part.name for at, part in enumerate(parts)]
        self.names = list(request.start.names[: len(parts)]) if request.start else own
        self.parts = [replace(p, name=name) for p, name in zip(parts, self.names, strict=True)]
        self.before: Indices | None = None
        if request.start is not None:
            self.before = np.where(request.start.label < len(parts), request.start.label, -1)
        ranks = signed_ranks(settings.run["minimize"], None)
        self.goal = make_goal(request, ranks, signed_caps(**settings.limits))
        self.scores = [*dict.fromkeys([*(o.spelt for o in self.goal.asked), *settings.scores])]
        shown = watched(graph, request.ratios, self.scores, settings.ratios)
        self.ratios = [each.ratio for each in shown]
        self._latest: tuple[Indices, Verdict] | None = None
        self._meanings: dict[str, str] = {}
        for name in settings.scores:  # a wrong one is refused now
            score(request, self.labelling(np.zeros(len(graph), np.int32)), name)

    def labelling(self, plan: Indices) -> Labelling:
        labels = Labels(cast(list[int | str], self.names), plan.astype(np.int64))
        given = GivenPlan(Units.all_of(self.graph), labels, ())
        return with_rows(self.request, labelling_of(self.graph, given))

    def plan_of(self, given: Start) -> Indices:
        """Its parts are found by name. The others take the places that are left, in order."""
        if len(given.names) > len(self.names):
            raise InputError(
                f"The plan of --open has {len(given.names):,} parts, and the problem "
                f"{len(self.names):,}. Give --parts {len(given.names)}."
            )
        place = {name_key(name): at for at, name in enumerate(self.names)}
        found = [place.pop(name_key(name), None) for name in given.names]
        left = iter(place.values())
        places = [next(left) if at is None else at for at in found]
        return np.array([*places, -1], np.int32)[given.label]

    def place_of(self, name: Hashable | None) -> int:
        return -1 if name is None else self.names.index(name)

    def judge(self, plan: Indices) -> Verdict:
        """The checker's verdict, in which a score beyond its limit is a violation too."""
        latest = self._latest
        if latest is None or not np.array_equal(latest[0], plan):
            self._latest = latest = plan, self._judged(self.labelling(plan))
        return latest[1]

    def _judged(self, labelling: Labelling) -> Verdict:
        try:
            verdict = check_plan(self.request, labelling, self.scores if labelling.names else ())
        except InputError as fault:  # as when a part has no area, and so no shape
            verdict = replace(check_plan(self.request, labelling), notes=(str(fault),))
        beyond = broken_limits(self.goal.limits, verdict.scores)
        return replace(verdict, violations=(*verdict.violations, *beyond))

    def meanings(self, plan: Indices) -> dict[str, str]:
        """What each score is, in a phrase. An objective can say so only of a whole plan."""
        if not self._meanings and plan.min() >= 0 and len(np.unique(plan)) == len(self.parts):
            assignment = Assignment(self.graph, plan.astype(np.int32), self.names)
            with suppress(InputError):
                self._meanings = {
                    each.spelt: each.explain(self.request, assignment).meaning
                    for each in self.goal.reported
                }
        return self._meanings

    def result(self, plan: Indices) -> Result:
        """A valid plan as the writers take it. Nothing is claimed of its scores."""
        if not (verdict := self.judge(plan)):
            raise InputError(
                f"The plan is not valid, so it was not written. {verdict.violations[0]} Press "
                "Rebalance, or take the draft from Download. Your edits are on disk anyway."
            )
        request, goal, labelling = self.request, self.goal, self.labelling(plan)
        assignment = Assignment(self.graph, plan.astype(np.int32), self.names)

        def scored(objective: Objective, name: str) -> Score:
            value, explanation = (
                score(request, labelling, name),
                objective.explain(request, assignment),
            )
            cap, floor = goal.limits.get(name), goal.limits.get(f"-{name}")
            return Score(name, value, None, False, cap, explanation, floor, objective.raised)

        return Result(
            Status.FEASIBLE,
            "The plan was drawn in the editor, and checked.",
            "editor",
            self.graph,
            request.bounds,
            assignment,
            cut=score(request, labelling, "cut"),
            spread=score(request, labelling, "spread"),
            notes=goal.notes + verdict.notes,
            own=request.own,
            ratios=request.ratios,
            start=request.start,
            details=tuple(scored(each, each.spelt) for each in goal.reported),
            repair=scored(goal.closeness, goal.closeness.kind) if goal.closeness else None,
        )


def _listed(graph: Graph, parts: Any, start: Start | None) -> list[Part]:
    """Parts that are only counted take the start's names, and then the free numbers."""
    names = start.names if start else ()
    size = len(parts) if isinstance(parts, list) else len(names) if parts is None else parts
    if whole_number("The number of parts", size, 1) > (most := min(len(graph), MOST_PARTS)):
        raise InputError(f"The editor takes at most {most:,} parts on this map, not {size:,}.")
    if isinstance(parts, list) or len(names) > size:
        return parts if isinstance(parts, list) else [Part()] * size
    taken = set(map(name_key, names))
    free = (number for number in count(1) if number not in taken)
    return [Part(name) for name in (*names, *islice(free, size - len(names)))]
