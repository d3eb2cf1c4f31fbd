"""Peeling as an engine: each component is peeled alone, for each number of parts it may get."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.proofs.peeling.cut_bounds import CutBounds
from evenpart.engines.proofs.peeling.rounds import Peeling
from evenpart.engines.proofs.peeling.workers import Workers
from evenpart.engines.scope import honours
from evenpart.problem.counts import capacity_of
from evenpart.problem.levels import RatioWindow
from evenpart.problem.measure import Measure
from evenpart.problem.problem import Plan, Problem
from evenpart.problem.rules import PartByPart

NAME = "peeling"
_PROOF = "peeling off the parts with the shortest borders"
# Choosing each component's number of parts may take this many steps.
_MOST_CHOICES = 20_000
_NO_WAY: tuple[float, list[Peeling]] = math.inf, []


@honours()
def peeling_engine(ledger: Ledger, budget: Budget, threads: int) -> Engine:
    """Raise the bound on the cut, and offer better plans, until the two meet."""
    for effort, floor in _peel(ledger, ledger.problem, budget, threads, minimize=True):
        ledger.prove(floor, _PROOF, NAME)
        yield effort


@honours()
def existence_engine(ledger: Ledger, budget: Budget, threads: int) -> Engine:
    """Offer any plan, or prove that there is none."""
    problem = replace(ledger.problem, edge_cost=np.ones_like(ledger.problem.edge_cost))
    for effort, floor in _peel(ledger, problem, budget, threads, minimize=False):
        if floor == math.inf:
            ledger.prove(floor, _PROOF, NAME)
        yield effort


@honours(PartByPart, RatioWindow, Measure)
def shortest_first_engine(ledger: Ledger, budget: Budget, threads: int) -> Engine:
    """Offer every plan of a connected graph, from the shortest borders up, for any objective."""
    objective, parts = ledger.objective, ledger.fewest
    assert isinstance(objective, Measure)
    ones = np.ones_like(ledger.problem.edge_cost)
    problem = replace(
        ledger.problem, edge_cost=ones if objective.lengths is None else objective.lengths
    )
    lengths = range(int(problem.edge_cost.sum()) + 1)
    floor_from = partial(objective.floor_from_borders, parts)

    def take(labels: Indices) -> None:
        ledger.offer(Plan.of(ledger.problem, labels), NAME)

    with (
        closing(Workers(threads, budget)) as workers,
        closing(Peeling(problem, parts, workers, take)) as peeling,
    ):
        cut_bounds, limit = peeling.cut_bounds, None
        while not ledger.settled:
            budget.check_time()
            if limit != (limit := ledger.limits()[-1].limit):
                cut_bounds.wanted = bisect_right(lengths, limit, key=floor_from)
            if cut_bounds.floor >= cut_bounds.wanted:
                ledger.prove(math.inf, _PROOF, NAME)
                return
            ledger.prove(floor_from(int(cut_bounds.floor)), _PROOF, NAME)
            yield next(peeling.steps)


def _peel(
    ledger: Ledger, problem: Problem, budget: Budget, threads: int, minimize: bool
) -> Iterator[tuple[float, float]]:
    """Yields the effort and a bound on the cut. Ends when a plan or the ledger meets that bound."""
    fewest, most = _counts(problem, ledger.fewest)
    if (fewest > most).any() or (problem.weights > problem.high).any():
        yield 0.0, math.inf
        return
    split, choices = np.flatnonzero(most > 1).tolist(), most - fewest
    if (choices[split] + 1).sum() * (choices.sum() + 1) > _MOST_CHOICES:
        return
    with ExitStack() as stack:
        workers = stack.enter_context(closing(Workers(threads, budget)))
        options = []
        for at in split:
            piece = problem.inside(np.flatnonzero(problem.components[1] == at))
            counts = range(fewest[at], most[at] + 1)
            options.append({parts: Peeling(piece, parts, workers) for parts in counts})
            for peeling in options[-1].values():
                stack.enter_context(closing(peeling))
        offered = math.inf
        while True:
            floor, chosen = _cheapest(options, ledger.fewest - len(most) + len(split))
            cut = sum(each.cut_bounds.cut for each in chosen)
            if floor < math.inf and cut < offered:
                ledger.offer(_plan(ledger.problem, split, chosen), NAME)
                offered = cut
            yield 0.0, floor
            if floor >= offered or (offered < math.inf and not minimize):
                return
            unsolved = (each for each in chosen if not _solved(each.cut_bounds, minimize))
            peeling = min(unsolved, key=lambda each: each.spent)
            cut_bounds = peeling.cut_bounds
            known = cut_bounds.floor, cut_bounds.cut
            while (cut_bounds.floor, cut_bounds.cut) == known:
                if ledger.settled or floor >= ledger.score:
                    return
                budget.check_time()
                cut_bounds.wanted = min(offered, ledger.score) - (floor - cut_bounds.floor)
                yield next(peeling.steps), floor


def _counts(problem: Problem, parts: int) -> tuple[Ints, Ints]:
    """The fewest and the most parts that each component can have."""
    fewest, most = capacity_of(problem).overall()
    most = np.minimum(most, parts - (fewest.sum() - fewest))
    return np.maximum(fewest, parts - (most.sum() - most)), most


def _solved(cut_bounds: CutBounds, minimize: bool) -> bool:
    return cut_bounds.floor >= cut_bounds.cut if minimize else cut_bounds.labels is not None


def _cheapest(options: list[dict[int, Peeling]], parts: int) -> tuple[float, list[Peeling]]:
    """The least sum of floors over all ways to deal out the parts."""
    best: dict[int, tuple[float, list[Peeling]]] = {0: (0, [])}
    for own in options:
        before, best = best, {}
        for used, (floor, chosen) in before.items():
            for more, peeling in own.items():
                total = floor + peeling.cut_bounds.floor
                if used + more <= parts and total < best.get(used + more, _NO_WAY)[0]:
                    best[used + more] = total, [*chosen, peeling]
    return best.get(parts, _NO_WAY)


def _plan(problem: Problem, split: list[int], chosen: list[Peeling]) -> Plan:
    count, component = problem.components
    labels = component.copy()
    for at, peeling in zip(split, chosen, strict=True):
        own = peeling.cut_bounds.labels
        assert own is not None
        labels[component == at] = count + own
        count += int(own.max()) + 1
    return Plan.of(problem, labels)
