"""Place one plan among many, keeping only their scores."""

from array import array
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain
from typing import TypeVar

import numpy as np

from evenpart.arrays import Floats
from evenpart.checker.cautions import cautions
from evenpart.checker.judged import judged
from evenpart.checker.labels import Labelling, in_order
from evenpart.checker.limits import broken_limits
from evenpart.checker.plans import check_plan
from evenpart.checker.verdict import Verdict, Violation
from evenpart.ensembles.diagnostics import Diagnostics
from evenpart.ensembles.ensemble import Ensemble
from evenpart.ensembles.sampling import Sampling
from evenpart.ensembles.saved import Saved, SavedPlans
from evenpart.ensembles.sources import NoValidPlan
from evenpart.ensembles.standings import Scorer, ShareStanding, Standing
from evenpart.errors import InputError, LimitReached
from evenpart.model.answer import Answer
from evenpart.model.assignment import Assignment
from evenpart.model.request import Request
from evenpart.objectives import SHORT_BORDERS
from evenpart.solver.instances import sentences
from evenpart.text.spelling import CapSpecs
from evenpart.text.wording import counted


@dataclass(frozen=True, eq=False)
class Placing:
    """The fields of `evenpart.Comparison`, which describes them. The report reads this."""

    scores: dict[str, Standing]
    shares: dict[str, ShareStanding] = field(repr=False)
    diagnostics: Diagnostics
    verdict: Verdict = field(repr=False)
    warnings: tuple[str, ...]
    stopped_by: str = field(repr=False)
    seconds: float = field(repr=False)
    shown: Answer = field(repr=False)  # the plan, as the report draws one
    seed: int | None = field(repr=False)
    caps: dict[str, int | float] = field(repr=False)  # by signed name
    rules: list[str] = field(repr=False)  # those that go by a column, in words


Kind = TypeVar("Kind", bound=Placing)
INTERRUPTED = "the run was interrupted"


def place_plan(
    request: Request,
    plan: Labelling,
    scores: Sequence[str],
    shares: Sequence[str],
    caps: CapSpecs | None,
    origin: Sampling | Saved,
    kind: type[Kind],
) -> Kind:
    """A limit or Ctrl-C gives the answer for the plans so far. May raise `NoValidPlan`."""
    ordered = _complete(request, plan)
    own = Assignment(request.graph, ordered.label.astype(np.int32), ordered.names)
    scorer = Scorer(request, scores or ([] if shares else [SHORT_BORDERS.kind]), shares)
    values = scorer.of(own)
    ensemble: Ensemble | SavedPlans
    if isinstance(origin, Saved):
        ensemble, seed = SavedPlans(request, caps, origin), None
    else:
        ensemble, seed = Ensemble(request, caps, origin), origin.seed
        ensemble.budget.hold(_bytes_per_plan(len(values)) * origin.size)
    limited = [each.spelt for each in ensemble.goal.reported]
    verdict = check_plan(request, plan, limited)
    drawn, stopped_by = _score_all(ensemble, scorer, len(values))
    standings, ranks = scorer.standings(own, values, drawn)
    figures = {name: each.ensemble for name, each in standings.items()}
    for name, share in ranks.items():
        figures |= {f"{name}, rank {k}": each.ensemble for k, each in enumerate(share.ranks, 1)}
    diagnostics = ensemble.diagnostics(len(drawn), figures)
    warnings = _faults([*verdict, *broken_limits(ensemble.goal.limits, verdict.scores)])
    warnings += cautions(request, [*scores, *limited])
    if stopped_by:
        warnings.append(f"{ensemble.shortfall(len(drawn))}: {stopped_by}.")
    warnings += scorer.warnings.values()
    return kind(
        standings,
        ranks,
        diagnostics,
        verdict,
        (*warnings, *diagnostics.warnings),
        stopped_by,
        ensemble.budget.elapsed,
        judged(request, ordered, verdict, shares),
        seed,
        dict(ensemble.goal.limits),
        sentences(request),
    )


def _complete(request: Request, plan: Labelling) -> Labelling:
    plan = in_order(request, plan)
    if plan.violations:
        raise InputError(f"The plan cannot be compared. {plan.violations[0]}")
    if len(plan.names) != request.parts:
        raise InputError(
            f"The plan has {counted(len(plan.names), 'part')}, so it cannot be compared with "
            f"plans of {request.parts}."
        )
    return plan


def _faults(faults: list[Violation]) -> list[str]:
    if not faults:
        return []
    more = f" It has {counted(len(faults) - 1, 'more fault')}." if faults[1:] else ""
    return [
        "The plan breaks rules that all the others meet, and may stand out for that reason "
        f"alone. {faults[0]}{more}"
    ]


def _bytes_per_plan(figures: int) -> int:
    """With room to sort and to judge one figure at a time."""
    return 8 * (figures + 8)


def _score_all(ensemble: Ensemble | SavedPlans, scorer: Scorer, width: int) -> tuple[Floats, str]:
    rows, stopped_by, budget = array("d"), "", ensemble.budget
    try:
        with closing(ensemble.batches()) as batches:
            for plan in chain.from_iterable(batches):
                if (len(rows) // width + 1) * _bytes_per_plan(width) > budget.memory:
                    raise budget.out_of_memory()  # the size of a file is not known before
                rows.fromlist(scorer.of(plan))
    except NoValidPlan as cause:
        raise NoValidPlan(f"There is no valid plan to compare with. {cause}".strip()) from None
    except (KeyboardInterrupt, LimitReached) as stop:
        if not rows:
            raise
        is_limit = isinstance(stop, LimitReached)
        stopped_by = (ensemble.stopped_by or str(stop)) if is_limit else INTERRUPTED
    return np.frombuffer(rows).reshape(-1, width), stopped_by
