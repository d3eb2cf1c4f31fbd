"""ReCom beside GerryChain's default chain: steps a second, and whether their cuts agree."""

import math
import time
from functools import partial
from typing import NamedTuple

import numpy as np

import evenpart
from benchmarks.instances import Instance, grid, planar
from benchmarks.solvers import gerrychain_graph
from evenpart.engines.sampling.convergence import effective_size

# Each with GerryChain's steps. Few tell its speed, but it takes many to tell a distribution.
_RUNS = [
    (Instance("7x7 grid, 7", partial(grid, 7, 1, 1), "7..7", 7), 8000),
    (Instance("planar 150, 4", partial(planar, 150), "5%", 4), 4000),
    (Instance("planar 2,500, 11", partial(planar, 2500), "1%", 11), 400),
]
_OUR_PLANS, _STEPS_PER_PART = 2000, 2
# Cuts are compared in so many classes, each about as likely as the others.
_CLASSES = 5
_LEAST_EFFECTIVE = 50


class Run(NamedTuple):
    speed: float  # steps in a second of processor time
    cuts: np.ndarray
    effective: float

    @property
    def error(self) -> float:
        return float(self.cuts.std()) / math.sqrt(self.effective)

    def __str__(self) -> str:
        return f"{self.cuts.mean():.1f} ± {self.error:.2f}"


def ours(instance: Instance) -> tuple[Run, list[int]]:
    """Timed with the search for starts and the check of each plan. Also gives the last plan."""
    draw = partial(
        evenpart.sample_plans,
        instance.graph,
        instance.bounds,
        instance.parts,
        distribution="recom",
        steps=_STEPS_PER_PART * instance.parts,
        threads=1,
    )
    draw(size=1)  # compiled code loads
    began = time.process_time()
    plans = draw(size=_OUR_PLANS)
    seconds, facts = time.process_time() - began, plans.diagnostics
    tails, heads = instance.graph.edges.T
    cuts = np.array([(plan.numbers[tails] != plan.numbers[heads]).sum() for plan in plans])
    steps = facts.size * facts.steps + facts.chains * facts.warm_up
    run = Run(steps / seconds, cuts, facts.figures["cut edges"].effective_size)
    return run, list(plans[-1].values())


def gerrychain(instance: Instance, start: list[int], steps: int) -> Run:
    """It begins at a plan of ours, and so needs no warming up."""
    import gerrychain as gc
    from gerrychain.proposals import recom

    _, low, high = instance.window
    target, reach = (low + high) / 2, (high - low) / 2 + 0.25  # the same whole totals
    proposal = partial(recom, pop_col="pop", pop_target=target, epsilon=reach / target)
    first = gc.Partition(gerrychain_graph(instance, {"part": start}), "part")
    chain = gc.MarkovChain(proposal, [], gc.accept.always_accept, first, steps + 1, rng=0)
    began = time.process_time()
    cuts = np.array([len(partition["cut_edges"]) for partition in chain])
    return Run(
        steps / (time.process_time() - began), cuts, effective_size(cuts[None].astype(float))
    )


def agreement(one: Run, other: Run) -> tuple[float, float]:
    """The total variation between classes of cuts, and Pearson's p by the effective sizes."""
    from scipy.stats import chi2

    ends = np.unique(np.quantile(one.cuts, np.arange(1, _CLASSES) / _CLASSES))
    p, q = (
        np.bincount(np.searchsorted(ends, run.cuts), minlength=len(ends) + 1) / len(run.cuts)
        for run in (one, other)
    )
    statistic = (2 * (p - q) ** 2 / (p + q)).sum() / (1 / one.effective + 1 / other.effective)
    return float(np.abs(p - q).sum() / 2), float(chi2.sf(statistic, len(ends)))


def report() -> str:
    rows = [
        "Instance | evenpart, steps/s | GerryChain, steps/s | Ratio | Mean cut, evenpart | "
        "Mean cut, GerryChain | Total variation | Same cuts",
        " | ".join(["---"] * 8),
    ]
    for instance, steps in _RUNS:
        own, start = ours(instance)
        peer = gerrychain(instance, start, steps)
        apart, chance = agreement(own, peer)
        same = f"{'yes' if chance > 0.01 else 'NO'} (p = {chance:.2f})"
        same = same if peer.effective >= _LEAST_EFFECTIVE else "too few steps to tell"
        speeds = (f"{x:,.0f}" for x in (own.speed, peer.speed, own.speed / peer.speed))
        rows.append(" | ".join([instance.name, *speeds, str(own), str(peer), f"{apart:.3f}", same]))
    return "\n".join(["### ReCom on one thread", "", *(f"| {row} |" for row in rows), ""])
