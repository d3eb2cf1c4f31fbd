"""Plans from Markov chains."""

from collections.abc import Mapping

import numpy as np

from evenpart.arrays import Floats
from evenpart.budget import Budget
from evenpart.engines.sampling.chains import Chains
from evenpart.engines.sampling.monitors import Log, Monitors
from evenpart.engines.sampling.state import STALLED, STEPS
from evenpart.engines.sampling.stepper import Stepper
from evenpart.engines.sampling.warm_up import warm_up
from evenpart.engines.sampling.workers import open_workers
from evenpart.ensembles.diagnostics import TOO_TIGHT, Diagnostics, judged
from evenpart.ensembles.sampling import Sampling
from evenpart.ensembles.sources import Batches, Source, checked
from evenpart.ensembles.starts import find_starts
from evenpart.errors import LimitReached
from evenpart.solver.goal import Goal
from evenpart.text.wording import counted

# Fewer chains would too often agree by chance.
_FEWEST_CHAINS = 4
# The run ends when so many steps, and half of all, have found no move.
_HOPELESS = 50
_STALLED_WORTH_A_WARNING = 0.01


class ChainSource(Source):
    """`goal` is the user's, and `moved` the same on the vertices that the chains move."""

    def __init__(self, goal: Goal, moved: Goal, sampling: Sampling, budget: Budget) -> None:
        self._goal, self._moved, self._sampling, self._budget = goal, moved, sampling, budget
        parts, forests = goal.instance.request.parts or 0, sampling.distribution == "tree"
        self._stepper = Stepper(moved.instance.problem, parts, moved.caps, forests)
        self._chains: Chains | None = None
        self._log: Log | None = None
        self._steps, self._warm_up, self._alike_starts = sampling.steps, 0, False

    def batches(self) -> Batches:
        sampling, stepper = self._sampling, self._stepper
        if not sampling.size:
            return
        with open_workers(stepper, sampling.cores, sampling.executor) as workers:
            count = min(sampling.size, max(_FEWEST_CHAINS, workers.threads))
            rngs = np.random.default_rng(sampling.seed).spawn(count)
            sampling.tell("Finding plans to start from", 0)
            seeds = [int(rng.integers(2**31)) for rng in rngs]
            starts = np.empty((count, stepper.problem.n), np.int32)
            starts[:, self._moved.instance.vertex] = find_starts(self._goal, seeds, self._budget)
            self._budget.hold(count * stepper.bytes_per_chain)
            monitors = Monitors(stepper.problem, stepper.parts)
            self._alike_starts = count > 1 and not np.diff(monitors.crossing(starts), axis=0).any()
            self._chains = chains = Chains(
                list(map(stepper.begin, starts, rngs)), workers, self._watch
            )
            sampling.tell("Warming up", 0)
            seconds = self._budget.time_limit / 2
            self._steps = warm_up(chains, monitors, sampling.size, sampling.steps, seconds)
            self._warm_up = chains.total(STEPS) // count
            self._log = Log(monitors, len(stepper.problem.edges), count)
            sampling.tell("Drawing", 0)
            for labels in chains.draw(sampling.size, self._steps):
                self._log.add(labels)
                yield checked(self._goal.instance.request, self._moved, labels)

    def _watch(self) -> None:
        self._budget.check_time()
        chains = self._chains
        if chains and chains.total(STALLED) >= max(_HOPELESS, chains.total(STEPS) / 2):
            raise LimitReached(
                f"the chains are stuck, as most steps find no move. {TOO_TIGHT[:-1]}"
            )

    def diagnostics(self, size: int, figures: Mapping[str, Floats]) -> Diagnostics:
        stepper, chains, warnings, notes = self._stepper, self._chains, [], []
        if self._alike_starts:
            warnings.append(
                "All chains began at the same plan, as no other was found. So they may agree and "
                "still have missed plans that they cannot reach."
            )
        if chains and chains.total(STALLED) > _STALLED_WORTH_A_WARNING * chains.total(STEPS):
            warnings.append(
                f"{chains.total(STALLED):,} of {counted(chains.total(STEPS), 'step')} found no "
                f"move, and left the plan as it was. {TOO_TIGHT}"
            )
        if stepper.favours_groups:
            notes.append(
                "Because splits are capped, the spanning trees favour whole groups. Plans may "
                "split far fewer than the cap allows."
            )
        facts = Diagnostics(
            self._sampling.distribution,
            size,
            False,
            "Cycle Walk" if stepper.forests else "ReCom",
            chains=len(chains or ()),
            steps=self._steps,
            warm_up=self._warm_up,
            warnings=tuple(warnings),
            notes=tuple(notes),
        )
        if self._log is None or not size:
            return facts
        return judged(facts, self._log.traces(size), figures, self._disagreement(self._log))

    def _disagreement(self, log: Log) -> str:
        if (disagreement := log.disagreement()) is None:
            return ""
        one, other = map(
            self._moved.instance.name_of, self._stepper.problem.edges[disagreement.edge].tolist()
        )
        return (
            f"{one} and {other} are apart in {disagreement.most:.0%} of one chain's plans, "
            f"and in {disagreement.least:.0%} of another's"
        )
