"""The listing as an engine. Floats only prune, with a margin; the ledger judges each plan."""

import math
from collections.abc import Generator

import numpy as np

from evenpart.arrays import Floats, Ints
from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.proofs.listing import MOST_VERTICES
from evenpart.engines.proofs.listing.choices import is_sum, scored_choices
from evenpart.engines.proofs.listing.covers import (
    DEPTH,
    DONE,
    FOUND,
    WORK,
    Choices,
    Limits,
    Walk,
    next_cover,
)
from evenpart.engines.proofs.listing.parts import valid_parts
from evenpart.engines.scope import honours
from evenpart.problem.levels import RatioWindow
from evenpart.problem.measure import Cap, Measure, TotalRange
from evenpart.problem.problem import Plan
from evenpart.problem.rules import PartByPart, Roles

_PROOF = "listing every plan"
_SLICE = 2_000_000
_MARGIN = 1e-13
# Below this, floats hold whole numbers and their halves exactly.
_EXACT = 2**51


@honours(Roles, PartByPart, RatioWindow, Measure)
def listing_engine(ledger: Ledger, budget: Budget) -> Engine:
    labels = max((measure.labels for measure, _ in ledger.limits()), default=0)
    if max(ledger.problem.n, labels) > MOST_VERTICES:
        return
    masks = yield from valid_parts(ledger.problem, budget)
    while masks is not None and not ledger.settled:
        fewest, most = ledger.open_counts()
        parts = most if ledger.objective == "max" else fewest
        yield from _search(ledger, masks, parts, budget)
        beyond = {"min": parts + 1, "max": 1 - parts}.get(str(ledger.objective), math.inf)
        ledger.prove(beyond, _PROOF, "listing")


def _search(
    ledger: Ledger, masks: Ints, parts: int, budget: Budget
) -> Generator[float, None, None]:
    """Offer every plan with so many parts that could beat the best."""
    problem, caps = ledger.problem, _sums_first(ledger)
    choices, floors = yield from scored_choices(
        problem, masks, parts, [cap.measure for cap in caps], budget
    )
    largest = np.abs(choices.scores).max(axis=0, initial=0.0)
    negative = -parts * choices.scores.min(axis=0, initial=0.0)  # such terms may cancel
    margins = _MARGIN * parts * largest * _rounded(caps, choices, parts * largest)
    limits = Limits(parts, problem.low, problem.high, len(floors), np.zeros(len(largest)), margins)
    walk = _new_walk(ledger, choices, parts, floors, budget)
    outcome = FOUND
    while outcome != DONE and not ledger.settled:
        budget.check_time()
        column = 0
        for measure, limit in _sums_first(ledger):
            is_range = not is_sum(measure)
            size = largest[column] if is_range else abs(limit) + negative[column]
            limits.limit[column] = limit + _MARGIN * size
            column += 1 + is_range
        before = int(walk.cursor[WORK])
        outcome = next_cover(choices, limits, walk, before + _SLICE)
        if outcome == FOUND:
            ledger.offer(_plan(ledger, choices, walk), "listing")
        yield 10_000.0 + int(walk.cursor[WORK]) - before


def _sums_first(ledger: Ledger) -> list[Cap]:
    return sorted(ledger.limits(), key=lambda cap: not is_sum(cap.measure))


def _rounded(caps: list[Cap], choices: Choices, largest: Floats) -> list[bool]:
    """For each column, whether floats may confuse two whole scores that differ."""
    rounded: list[bool] = []
    for measure, _ in caps:
        unsure = measure.whole and largest[len(rounded)] >= _EXACT
        if unsure and isinstance(measure, TotalRange) and measure.factors is None:
            totals = np.unique(choices.totals[:, measure.column])
            unsure = not np.diff(totals.astype(float)).all()
        rounded += [unsure] * (1 if is_sum(measure) else 2)
    return rounded


def _new_walk(ledger: Ledger, choices: Choices, parts: int, floors: Floats, budget: Budget) -> Walk:
    problem, columns = ledger.problem, choices.scores.shape[1]
    entries = 1 << min(21, (64 * len(choices.mask)).bit_length())
    budget.check_memory(8 * entries * (3 + columns))
    left, labels, choice = np.zeros((3, parts + 1), np.int64)
    walk = Walk(
        left,
        labels,
        choice,
        totals=np.tile(problem.total, (parts + 1, 1)),
        scores=np.zeros((parts + 1, columns)),
        floors=np.tile(floors, (parts + 1, 1)),
        seen=np.zeros((entries, 3), np.int64),
        seen_scores=np.zeros((entries, columns)),
        cursor=np.zeros(2, np.int64),
    )
    walk.scores[0, len(floors) :] = -math.inf
    left[0] = (1 << problem.n) - 1
    return walk


def _plan(ledger: Ledger, choices: Choices, walk: Walk) -> Plan:
    problem, labels = ledger.problem, np.zeros(ledger.problem.n, np.int32)
    for depth, at in enumerate((walk.choice[: walk.cursor[DEPTH] + 1] - 1).tolist()):
        label = int(choices.label[at]).bit_length() - 1 if problem.roles else depth
        labels[choices.mask[at] >> np.arange(problem.n) & 1 == 1] = label
    return Plan.of(problem, labels)
