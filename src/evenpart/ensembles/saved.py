"""Plans from a file in place of drawn ones. Those that break a rule are counted and left out."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from evenpart.arrays import Floats
from evenpart.budget import Budget
from evenpart.checker.labels import in_order, labelling_of_places
from evenpart.checker.limits import broken_limits
from evenpart.checker.plans import violations_of
from evenpart.ensembles.diagnostics import Diagnostics, SavedFile, judged_in_order
from evenpart.ensembles.sampling import DISTRIBUTIONS, UNKNOWN
from evenpart.ensembles.sources import Batches, NoValidPlan
from evenpart.ensembles.standings import Scorer
from evenpart.errors import InputError, LimitReached
from evenpart.model.assignment import Assignment, Labels
from evenpart.model.request import Request
from evenpart.readers.documents import value_of
from evenpart.readers.plans.saved_ensembles import open_saved
from evenpart.readers.streams import CutShort
from evenpart.solver.goal import make_goal
from evenpart.text.spelling import CapSpecs
from evenpart.text.wording import counted, quoted


@dataclass(frozen=True)
class Saved:
    """A file of plans, and how the caller wants it read."""

    path: Any
    time_limit: float | None = None
    memory_limit: int | str | None = None
    encoding: str | None = None


def refuse_drawing(given: list[str]) -> None:
    """`given` are the arguments or flags that say how plans are to be drawn."""
    if given:
        raise InputError(
            f"With a saved ensemble no plans are drawn, so {given[0]} has no meaning. Leave it out."
        )


class SavedPlans:
    """It serves a comparison as an `Ensemble` does."""

    def __init__(self, request: Request, caps: CapSpecs | None, saved: Saved) -> None:
        time_limit = math.inf if saved.time_limit is None else saved.time_limit
        self.budget = Budget(time_limit, saved.memory_limit)
        self.goal, self._request = make_goal(request, None, caps), request
        self._limited = [each.spelt for each in self.goal.reported]
        self._scorer = Scorer(request, self._limited, ())
        self._saved = saved
        self._invalid, self._faults = 0, Counter[str]()
        self._examples: dict[str, str] = {}  # by kind of fault
        self._warnings: list[str] = []
        self.stopped_by = ""

    def batches(self) -> Batches:
        """May raise `NoValidPlan` after the last, or `LimitReached`."""
        saved, watch, has_valid = self._saved, self.budget.check_time, False
        try:
            self._file = open_saved(saved.path, self._request.graph, saved.encoding, watch)
            for number, labels in self._file.plans():
                watch()
                if (plan := self._checked(number, labels)) is not None:
                    has_valid = True
                    yield [plan]
        except CutShort as cause:
            if not has_valid and not self._invalid:
                raise
            self._warnings.append(
                f"The file is cut short or damaged at its end, so that was left out. {cause}"
            )
        except LimitReached as limit:
            self.stopped_by = str(limit)
            raise LimitReached(f"No valid plan was read: {limit}.") from None
        if not has_valid and not self._invalid:
            raise InputError(f"{self._file.file.source} is an ensemble that holds no drawn plan.")
        if not has_valid:
            raise NoValidPlan(" ".join([self._breaches(0), *self._file.file.notes]))

    def shortfall(self, size: int) -> str:
        return f"Only the first {counted(size + self._invalid, 'plan')} of the file could be read"

    def _checked(self, number: int, labels: Labels) -> Assignment | None:
        request = self._request
        ordered = labelling_of_places(request.graph, *labels)
        ordered = ordered if request.own is None else in_order(request, ordered)
        violations = violations_of(request, ordered)
        # Only a whole plan with the right parts has scores.
        if not ordered.violations and len(ordered.names) == request.parts:
            plan = Assignment(request.graph, ordered.label.astype(np.int32), ordered.names)
            if self._limited:
                scores = dict(zip(self._limited, self._scorer.of(plan), strict=True))
                violations += broken_limits(self.goal.limits, scores)
            if not violations:
                return plan
        for violation in violations:
            self._examples.setdefault(violation.kind, f"plan {number:,}: {violation}")
        self._faults.update({violation.kind for violation in violations})
        self._invalid += 1
        return None

    def _breaches(self, valid: int) -> str:
        invalid, read = self._invalid, counted(valid + self._invalid, "plan")
        return " ".join(
            [
                f"Of {read} in {self._file.file.source}, {invalid:,} "
                f"{'breaks the rules and was' if invalid == 1 else 'break the rules and were'} "
                "left out.",
                *(
                    f"{times:,} {'has' if times == 1 else 'have'} a fault like that of "
                    f"{self._examples[kind]}"
                    for kind, times in self._faults.most_common()
                ),
            ]
        )

    def diagnostics(self, size: int, figures: Mapping[str, Floats]) -> Diagnostics:
        """Of the first `size` valid plans, which have these figures."""
        file, references = self._file.file, self._file.references
        distribution, chains = _recorded(self._file.origin)
        notes = [
            "The file does not say from which distribution its plans come, under which rules, or "
            "whether they are independent. Each counts once, and a percentile says only where the "
            "plan stands among them."
            if distribution == UNKNOWN
            else "The file does not say under which rules its plans were drawn. They may have been "
            "stricter than those given here."
        ]
        if references:
            notes.append(
                f"Left out as reference plans, which were not drawn: {quoted(references)}."
            )
        is_exact = distribution != UNKNOWN and not chains
        facts = Diagnostics(
            distribution,
            size,
            is_exact,
            "file",
            float(size) if is_exact else None,
            chains=chains,
            warnings=(*([self._breaches(size)] if self._invalid else []), *self._warnings),
            notes=(*notes, *dict.fromkeys(file.notes), *self.goal.notes),
            saved=SavedFile(file.source, size + self._invalid, self._invalid, dict(self._faults)),
        )
        return facts if is_exact else judged_in_order(facts, figures)


def _recorded(origin: Any) -> tuple[str, int]:
    """The distribution and the number of chains, if the file has them as `sample` writes them."""
    distribution, chains = value_of(origin, "distribution"), value_of(origin, "chains")
    is_sound = distribution in list(DISTRIBUTIONS) and type(chains) is int and 0 <= chains < 2**31
    return (distribution, chains) if is_sound else (UNKNOWN, 0)
