"""What the engines share: the question, the best plan so far and what has been proved."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from evenpart.arrays import Ints
from evenpart.problem.measure import Cap, Measure, Value
from evenpart.problem.problem import Plan, Problem

# The questions about the number of parts: any plan with a given number, the fewest, the most.
Count = Literal["any", "min", "max"]

# An engine is a generator. It does a slice of work, writes to its ledger and yields the effort
# spent. Effort is counted, not timed, so that a schedule built on it can be repeated.
Engine = Iterator[float]
# About one second of one core, in units of effort.
SECOND = 1e8


def score_of(plan: Plan | None, objective: Measure | Count) -> Value:
    """Lower is better."""
    if plan is None:
        return math.inf
    if isinstance(objective, Measure):
        return objective.value(plan)
    return {"any": 0, "min": plan.parts, "max": -plan.parts}[objective]


def beats(plan: Plan | None, other: Plan | None, objective: Measure | Count) -> bool:
    """Where a measure ties, the shorter border wins."""
    score, rival = score_of(plan, objective), score_of(other, objective)
    if plan is None or other is None or score != rival or not isinstance(objective, Measure):
        return score < rival
    return objective.lengths is None and plan.cut < other.cut


@dataclass(frozen=True)
class Attempt:
    """Connected parts that miss a bound: each weight's smallest and largest total."""

    parts: int
    least: Ints
    most: Ints

    def misses(self, problem: Problem) -> list[float]:
        """For each weight, the worst miss as a share of the bound missed."""
        below = (problem.low - self.least) / np.maximum(problem.low, 1)
        above = (self.most - problem.high) / np.maximum(problem.high, 1)
        return list(np.maximum(np.maximum(below, above), 0))


@dataclass(eq=False)
class Ledger:
    """Wanted: the plan of least score among those with `fewest..most` parts that meet the caps.

    With a `Measure` the number of parts is fixed, and there is a `best` from the beginning.
    """

    problem: Problem
    objective: Measure | Count
    fewest: int
    most: int
    caps: tuple[Cap, ...] = ()
    wanted: Value = math.inf  # if finite, the question is only whether a plan scores at most this
    floor: Value = -math.inf  # proved: no plan scores less; infinite when there is no plan
    proof: str = ""  # how, as a phrase that can follow "proved by"
    prover: str = "presolve"
    best: Plan | None = None
    finder: str = ""
    closest: Attempt | None = None
    hint: Plan | None = None  # a valid plan with another number of parts, to start from
    obstacles: list[str] = field(default_factory=list)  # why engines gave up
    real: "Ledger | None" = None  # if this one is an engine's own, made by `scope.honours`
    witness: Callable[[Plan, str], None] | None = None  # is shown each offer, kept or not

    @property
    def score(self) -> Value:
        return score_of(self.best, self.objective)

    @property
    def settled(self) -> bool:
        """The best plan is proved optimal, or it is proved that there is none."""
        if self.wanted < math.inf:
            return not self.floor <= self.wanted < self.score
        if isinstance(self.objective, Measure) and self.best is not None:
            return self.objective.proves(self.floor, self.score)
        return self.floor >= self.score

    def limits(self) -> list[Cap]:
        """What a better plan must meet: the caps, and last a better score if one is measured."""
        if not isinstance(self.objective, Measure):
            return list(self.caps)
        asks_for_best = self.wanted == math.inf
        limit = self.objective.better_than(self.score) if asks_for_best else self.wanted
        return [*self.caps, Cap(self.objective, limit)]

    def open_counts(self) -> tuple[int, int]:
        """The numbers of parts that a better plan could have."""
        if self.objective == "min":
            return int(max(self.fewest, self.floor)), int(min(self.most, self.score - 1))
        if self.objective == "max":
            return int(max(self.fewest, 1 - self.score)), int(min(self.most, -self.floor))
        return self.fewest, self.most

    def offer(self, plan: Plan, finder: str) -> None:
        """Keep a partition into connected parts, if it meets every rule and beats the best."""
        if (
            self.fewest <= plan.parts <= self.most
            and self.problem.admits(plan)
            and beats(plan, self.best, self.objective)
            and all(cap.admits(plan) for cap in self.caps)
        ):
            self.best, self.finder = plan, finder
        if self.real is not None:
            self.real.offer(plan, finder)
        elif self.witness is not None:
            self.witness(plan, finder)

    def catch_up(self) -> None:
        """Learn what the other engines have found for the real question."""
        real = self.real
        assert real is not None
        self.fewest, self.most, self.floor = real.fewest, real.most, real.floor
        if real.score < self.score:
            self.best, self.finder = real.best, real.finder

    def note(self, attempt: Attempt) -> None:
        nearest = math.inf if self.closest is None else max(self.closest.misses(self.problem))
        if max(attempt.misses(self.problem)) < nearest:
            self.closest = attempt

    def prove(self, floor: Value, proof: str, prover: str) -> None:
        """No plan within the `limits` scores less than `floor`. Others are not ruled out."""
        if self.real is None and (self.problem.rules or self.caps):
            raise AssertionError("an engine must declare what it honours before it proves anything")
        if isinstance(self.objective, Measure):
            floor = min(floor, self.objective.beyond(self.limits()[-1].limit))
        self.raise_floor(floor, proof, prover)

    def raise_floor(self, floor: Value, proof: str, prover: str) -> None:
        """No plan at all scores less than `floor`."""
        if self.objective in ("min", "max") and floor > (
            self.most if self.objective == "min" else -self.fewest
        ):
            floor = math.inf
        if (floor := min(floor, self.score)) > self.floor:
            self.floor, self.proof, self.prover = floor, proof, prover
            if self.real is not None:
                self.real.raise_floor(floor, proof, prover)
