"""Judge chains by the figures of their plans, and word what is amiss."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from evenpart.engines.sampling.convergence import SHORTEST_TRACE, effective_size, r_hat
from evenpart.engines.sampling.monitors import MONITORS, by_chain
from evenpart.model.arrays import Floats
from evenpart.model.wording import counted
from evenpart.solver.ensembles.diagnostics import Diagnostics, Mixing

TOO_TIGHT = "The bounds or other rules may be too tight for a chain that moves two parts at a time."
_MORE_STEPS = "Take more steps between plans (--steps)"
# R-hat may exceed 1 by this much, or for short chains by chance: so much over their length.
_AGREEMENT, _CHANCE = 0.05, 4
# A sample should be worth this many independent plans, or this share of its size.
_ENOUGH, _ENOUGH_SHARE = 400, 0.25


def judged(
    facts: Diagnostics, own: Floats, further: Mapping[str, Floats], disagreement: str
) -> Diagnostics:
    """`own` has the traces of `MONITORS`. `disagreement` words a border where chains differ."""
    traces = dict(zip(MONITORS, own, strict=True))
    traces |= {name: by_chain(row[:, None], facts.chains)[0] for name, row in further.items()}
    figures = {name: Mixing(effective_size(each), r_hat(each)) for name, each in traces.items()}
    facts = replace(
        facts,
        effective_size=min(
            filter(None, (m.effective_size for m in figures.values())), default=None
        ),
        r_hat=max(filter(None, (m.r_hat for m in figures.values())), default=None),
        figures=figures,
    )
    return replace(facts, warnings=(*_warnings(facts, own, disagreement), *facts.warnings))


def _warnings(facts: Diagnostics, traces: Floats, disagreement: str) -> Iterator[str]:
    length = traces.shape[2]
    if length < SHORTEST_TRACE:
        yield (
            "The sample is too small to tell whether the chains agree. "
            f"That takes {SHORTEST_TRACE * max(2, facts.chains)} plans or more."
        )
    elif stuck := int((np.ptp(traces, axis=2) == 0).all(axis=0).sum()):
        yield (
            f"{stuck:,} of {counted(facts.chains, 'chain')} {'is' if stuck == 1 else 'are'} stuck, "
            "and gave one plan throughout. Unless there is hardly another, do not rely on this "
            f"sample. {TOO_TIGHT}"
        )
    elif disagreement or (facts.r_hat or 1) > 1 + max(_AGREEMENT, _CHANCE / length):
        worst = max(facts.figures, key=lambda name: facts.figures[name].r_hat or 0)
        evidence = disagreement or f"R-hat {facts.r_hat:.2f} for {worst}"
        yield (
            f"The chains disagree ({evidence}), so the sample still "
            f"depends on where they began. Do not rely on it. {_MORE_STEPS}; if that does not "
            "help, the rules may be too tight for the chains to reach every plan."
        )
    elif (facts.effective_size or facts.size) < min(_ENOUGH, _ENOUGH_SHARE * facts.size):
        yield (
            f"The plans are so alike that the effective sample size is only "
            f"{facts.effective_size:,.0f} of {facts.size:,}. {_MORE_STEPS}."
        )
