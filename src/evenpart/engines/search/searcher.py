"""One thread's line of search on one question: what its strategy works with."""

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol, runtime_checkable

from evenpart.arrays import Indices, sum_by
from evenpart.engines.ledger import Attempt, Count, Engine, beats, score_of
from evenpart.engines.search.partition import Partition
from evenpart.engines.search.repair import RepairSettings
from evenpart.engines.search.starts import Starts
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.tasks import Finds, Task
from evenpart.problem.levels import PartCount
from evenpart.problem.measure import Cap, Measure, TotalRange, Value
from evenpart.problem.problem import Plan


class Searcher:
    def __init__(
        self,
        starts: Starts,
        objective: Measure | Count,
        caps: Sequence[Cap],
        task: Task,
        to_come: Sequence[Measure] = (),
    ) -> None:
        """`to_come` are all the measures of the call. A first plan may as well suit them."""
        self.to_come = to_come
        self.starts, self.problem, self.rng = starts, starts.problem, starts.rng
        self.objective, self.caps, self.task = objective, caps, task
        self.best: Plan | None = None
        self._record: Plan | None = None  # `best` may have wandered from it, among plans that tie
        self._finds = Finds(task.question)
        self._repairing: Partition | None = None

    @property
    def plan(self) -> Plan:
        """The best, which there always is while a measure is lowered."""
        assert self.best is not None
        return self.best

    @property
    def score(self) -> Value:
        return score_of(self.best, self.objective)

    @property
    def satisfied(self) -> bool:
        return self.score <= self.task.floor

    @cached_property
    def priced_caps(self) -> list[Cap]:
        """The caps that have move costs."""
        caps = (cap for cap in self.caps if not isinstance(cap.measure, TotalRange | PartCount))
        return [each.priced(limit) for each, limit in caps]

    def targets(self) -> Targets:
        """For a fixed number of parts: windows that imply the other caps."""
        targets = self.starts.targets(self.task.fewest)
        for measure, limit in self.caps:
            if isinstance(measure, TotalRange) and self.best is not None:
                targets = targets.narrowed(self.problem, measure, int(limit), self.best, self.rng)
        return targets

    def begin_round(self, task: Task) -> None:
        self.task = task
        if beats(task.best, self._record, self.objective):
            self.best = self._record = task.best

    def end_round(self) -> Finds:
        if self._repairing is not None:
            self._note(self._repairing)
        finds, self._finds = self._finds, Finds(self.task.question)
        return finds

    def offer(self, labels: Indices) -> Plan:
        """Keep a plan if it meets every rule and is at least as good as the best."""
        if self.best is not None and (labels == self.best.labels).all():
            return self.best
        plan = Plan.of(self.problem, labels)
        if (
            (self.task.count != "any" or plan.parts == self.task.fewest)
            and self.problem.admits(plan)
            and score_of(plan, self.objective) <= self.score
            and all(cap.admits(plan) for cap in self.caps)
        ):
            if beats(plan, self._record, self.objective):
                self._finds.plan = self._record = plan
            self.best = plan
        return plan

    def rival(self, objective: Measure | Count) -> "Searcher":
        """A searcher with a best plan of its own."""
        return Searcher(self.starts, objective, self.caps, self.task)

    def repair(
        self, partition: Partition, chosen: RepairSettings, effort: float, persist: bool = False
    ) -> Engine:
        """Repair a partition and offer it. Without `persist`, a rival's better plan ends that."""
        self._repairing, score = partition, self.score
        last = 0.0
        for spent in partition.repair(chosen, effort):
            if partition.valid:
                last = spent  # offer the plan before the round can end
                break
            yield spent
            if self.score < score and not persist:
                break
        self._repairing = None
        if partition.valid:
            self.offer(partition.labels)
        else:
            self._note(partition)
        yield last + self.problem.n

    def _note(self, partition: Partition) -> None:
        """A near miss is worth telling only if wider bounds are all that it needs."""
        if self.best is None and not partition.valid and self.problem.roles is None:
            totals = sum_by(partition.labels, self.problem.weights, len(partition.totals))
            if all(rule.admits(partition.labels, totals) for rule in self.problem.rules):
                attempt = Attempt(len(totals), totals.min(axis=0), totals.max(axis=0))
                self._finds.attempts.append(attempt)


@runtime_checkable
class Searchable(Protocol):
    def search(self, searcher: Searcher) -> Engine:
        """Offer ever better plans, without end. The searcher has a plan already."""
