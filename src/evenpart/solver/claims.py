"""What a run has found and proved."""

from dataclasses import dataclass, field

from evenpart.engines.ledger import Ledger, score_of
from evenpart.engines.proofs.causes import NoPlan
from evenpart.model.status import Progress, Status
from evenpart.objectives.base import Objective
from evenpart.problem.measure import Cap, Value
from evenpart.problem.problem import Plan
from evenpart.solver.caps import CapWork
from evenpart.solver.goal import Goal
from evenpart.solver.openings import ledger_under


@dataclass
class Claims:
    goal: Goal
    asked_method: str
    ledgers: list[Ledger] = field(default_factory=list)  # the number of parts, then by rank
    cap_work: CapWork | None = None
    tidied: Ledger | None = None
    cause: NoPlan | None = None
    hurried: list[Ledger] = field(default_factory=list)  # ended by their share of the time
    stopped_by: str = ""

    @property
    def current(self) -> list[Ledger]:
        """The ledgers, up to one that has improved since the later ones were opened."""
        for rank, ledger in enumerate(self.ledgers[:-1]):
            score, objective = ledger.score, ledger.objective
            tied = objective.same_as(score) if isinstance(objective, Objective) else score
            if score_of(self.ledgers[rank + 1].best, objective) > tied:
                return self.ledgers[: rank + 1]
        return self.ledgers

    @property
    def plan(self) -> Plan | None:
        return (self.tidied or self.current[-1]).best if self.ledgers else None

    def proved(self, ledger: Ledger) -> bool:
        """A later stage may have improved on this one by chance, so the last plan is judged."""
        if isinstance(ledger.objective, Objective) and self.plan is not None:
            return ledger.objective.proves(ledger.floor, ledger.objective.value(self.plan))
        return ledger.settled

    @property
    def deciding(self) -> int:
        """The rank of the first question that is not settled, or else of the last."""
        ledgers = self.current
        return next(
            (k for k, each in enumerate(ledgers) if not self.proved(each)), len(ledgers) - 1
        )

    @property
    def status(self) -> Status:
        if self.cause is not None or (
            self.ledgers and self.plan is None and self.ledgers[0].settled
        ):
            return Status.INFEASIBLE
        if self.plan is None:
            return Status.UNKNOWN
        ledger = self.ledgers[self.deciding]
        complete = ledger.objective != "any" and self.deciding == len(self.goal.ranked)
        return Status.OPTIMAL if complete and self.proved(ledger) else Status.FEASIBLE

    @property
    def method(self) -> str:
        if self.status == Status.UNKNOWN:
            return self.asked_method
        if self.cause is not None:
            return "presolve"
        ledger = self.ledgers[self.deciding]
        proved = self.proved(ledger) and ledger.objective != "any" and ledger.prover != "presolve"
        return ledger.prover if proved or ledger.best is None else ledger.finder

    def floor(self, objective: Objective) -> Value:
        """Its proved limit, among plans that are as good in all that ranks before it."""
        plan = self.plan
        assert plan is not None
        own = [ledger.floor for ledger in self.current if ledger.objective is objective]
        floor = own[0] if own else objective.floor(self.goal.instance.problem, plan.parts)[0]
        return min(floor, objective.value(plan))

    def bound(self) -> tuple[str | None, int | float | None]:
        """The objective in question and its proved limit, in the user's units."""
        if not self.ledgers or self.status == Status.INFEASIBLE:
            return None, None
        ledger = self.ledgers[self.deciding]
        if isinstance(objective := ledger.objective, Objective):
            return objective.spelt, objective.amount(self.floor(objective))
        return (None, None) if objective == "any" else ("parts", abs(int(ledger.floor)))

    def open_next(self) -> None:
        """The next ranked objective."""
        self.ledgers = self.current
        done, ranked = len(self.ledgers) - 1, self.goal.ranked
        self.ledgers.append(self.ledger_after(ranked[:done], ranked[done]))

    def ledger_after(self, earlier: tuple[Objective, ...], objective: Objective) -> Ledger:
        """No earlier objective may get worse."""
        plan = self.plan
        assert plan is not None
        kept = [Cap(each, each.same_as(each.value(plan))) for each in earlier]
        return ledger_under(self.goal, objective, kept, plan, self.ledgers[-1].finder)

    def round_off(self) -> None:
        """At the end, each objective gets its cheap bound, which may even settle it."""
        while self.plan is not None and len(self.current) <= len(self.goal.ranked):
            self.open_next()

    def progress(self, stage: str, seconds: float) -> Progress:
        plan, goal = self.plan, self.goal
        if plan is None:
            return Progress(seconds, stage, None, None, None, *self.bound())
        borders, evenness = (
            each.amount(each.value(plan)) for each in (goal.borders, goal.evenness)
        )
        scores = {each.spelt: each.amount(each.value(plan)) for each in goal.reported}
        return Progress(seconds, stage, plan.parts, borders, evenness, *self.bound(), scores)
