"""Run chains until they forget their starts, and learn how many steps that takes."""

import math

from evenpart.engines.sampling.chains import Chains
from evenpart.engines.sampling.convergence import effective_size, r_hat
from evenpart.engines.sampling.monitors import Log, Monitors
from evenpart.engines.sampling.state import STEPS, WORK, WORK_PER_SECOND

# Each stage looks at so many plans of each chain, twice as far apart as in the stage before.
_PLANS, _MOST_STAGES = 50, 8
# The chains are warm once they agree, and so few of a stage's plans are worth an independent one.
_AGREED, _PLANS_FOR_ONE = 1.1, 4
# Beyond the first stage: the most work for each chain, unless that is a small fraction of the run.
_WARMING, _FRACTION_OF_RUN = 2 * WORK_PER_SECOND, 0.25
# Steps are not chosen so large that the sample takes more seconds than this. The allowance grows
# with the root of the graph's size, from so many vertices on.
_SAMPLING_SECONDS, _SMALL = 16, 500
# If the chains first disagreed about a border, they need so many of that stage's gaps to forget it.
_GAPS_TO_FORGET = 10
# A later stage revises the steps only if more of its plans than this are worth one.
_MEASURABLE = 2


def warm_up(
    chains: Chains, monitors: Monitors, size: int, steps: int | None, seconds: float
) -> int:
    """Returns the steps between two kept plans: `steps`, or about the time to forget a plan.

    `seconds` is the most that drawing should take. It is turned into work; no clock is read.
    """
    state = chains.states[0]
    seconds = min(seconds, _SAMPLING_SECONDS * math.sqrt(max(1, len(state.label) / _SMALL)))
    allowed, parts, disagreed_at = seconds * WORK_PER_SECOND, len(state.borders), 0
    chosen = gap = parts
    for _ in range(_MOST_STAGES):
        log = Log(monitors, len(state.place), len(chains))
        for plans in chains.draw(_PLANS * len(chains), gap):
            log.add(plans)
        traces = log.traces()
        # Further steps help against memory within a chain, but not if chains stay apart.
        memory = max(trace.size / (effective_size(trace, True) or trace.size) for trace in traces)
        if memory > _MEASURABLE or gap == parts:
            chosen = math.ceil(gap * memory)
        if log.disagreement() is not None:
            disagreed_at = gap
        agreed = disagreed_at < gap and all((r_hat(trace) or 1) < _AGREED for trace in traces)
        work = chains.total(WORK)
        per_step = max(1.0, work / chains.total(STEPS))
        run = allowed if steps is None else size * steps * per_step
        spent = 2 * work > max(_WARMING * len(chains), _FRACTION_OF_RUN * run)
        if spent or (agreed and memory <= _PLANS_FOR_ONE):
            break
        gap *= 2
    if agreed:
        chosen = max(chosen, _GAPS_TO_FORGET * disagreed_at)
    return steps or max(parts, min(chosen, int(allowed / per_step / size)))
