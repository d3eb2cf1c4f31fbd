"""What a sample is, and how far it can be trusted: chains are judged by their plans' figures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats
from evenpart.engines.sampling.convergence import SHORTEST_TRACE, effective_size, r_hat
from evenpart.engines.sampling.monitors import MONITORS, by_chain
from evenpart.text.wording import counted

TOO_TIGHT = "The bounds or other rules may be too tight for a chain that moves two parts at a time."
_MORE_STEPS = "Take more steps between plans (--steps)"
# R-hat may exceed 1 by this much, or for short chains by chance: so much over their length.
_AGREEMENT, _CHANCE = 0.05, 4
# A sample should be worth this many independent plans, or this fraction of its size.
_ENOUGH, _ENOUGH_FRACTION = 400, 0.25


class Mixing(NamedTuple):
    """Of one figure of the plans. Both are None if it never varies, or the sample is too small."""

    effective_size: float | None
    r_hat: float | None


@dataclass(frozen=True)
class Diagnostics:
    """How a sample was drawn. `str` gives it in a sentence, followed by the warnings.

    Attributes:
        distribution: `"uniform"`, `"tree"` or `"recom"`.
        size: The number of plans.
        exact: Whether the plans are independent draws from exactly that distribution.
        method: `"counting"`, `"listing"`, `"Cycle Walk"` or `"ReCom"`.
        effective_size: How many independent plans would tell as much: the least over `figures`.
        r_hat: The largest split R-hat over `figures`. It is near 1 if the chains agree.
        chains: Their number, or 0 if the sample is exact. Plan i is from chain i modulo this.
        steps: The steps of a chain between two of its plans.
        warm_up: The steps of each chain before those.
        figures: The effective size and R-hat of each figure that was watched.
        warnings: Reasons not to trust the sample, as sentences.
        notes: What else should be known.
    """

    distribution: str
    size: int
    exact: bool
    method: str
    effective_size: float | None = None
    r_hat: float | None = None
    chains: int = 0
    steps: int | None = None
    warm_up: int = 0
    figures: Mapping[str, Mixing] = field(default_factory=dict, repr=False, hash=False)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        plans = counted(self.size, "plan")
        if self.exact:
            return f"{plans}, drawn independently and exactly from {self.distribution!r}."
        if not self.chains:
            return f"{plans} from {self.distribution!r}."
        text = (
            f"{plans} from {counted(self.chains, 'chain')} of {self.method} "
            f"({self.distribution!r}), {counted(self.steps or 0, 'step')} apart, after "
            f"{self.warm_up:,} to warm up."
        )
        if self.effective_size is None or self.r_hat is None:
            return text
        return f"{text} Effective sample size {self.effective_size:,.0f}, R-hat {self.r_hat:.2f}."

    def __str__(self) -> str:
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        return "\n".join([self.summary, *self.notes, *warnings])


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
    elif (facts.effective_size or facts.size) < min(_ENOUGH, _ENOUGH_FRACTION * facts.size):
        yield (
            f"The plans are so alike that the effective sample size is only "
            f"{facts.effective_size:,.0f} of {facts.size:,}. {_MORE_STEPS}."
        )
