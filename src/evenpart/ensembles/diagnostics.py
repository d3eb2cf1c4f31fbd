"""What a sample is, and how far it can be trusted: chains are judged by their plans' figures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats
from evenpart.engines.sampling.convergence import SHORTEST_TRACE, effective_size, r_hat
from evenpart.engines.sampling.monitors import MONITORS, by_chain
from evenpart.ensembles.sampling import UNKNOWN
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
class SavedFile:
    """The file that a comparison's plans came from.

    Attributes:
        path: Its name.
        plans: How many were read, without reference plans.
        invalid: How many of those break a rule, and were left out.
        faults: How many have each `kind` of violation. A cap or a floor has the kind `"limit"`.
    """

    path: str
    plans: int
    invalid: int
    faults: Mapping[str, int] = field(hash=False)


@dataclass(frozen=True)
class Diagnostics:
    """How a sample was drawn. `str` gives it in a sentence, followed by the warnings.

    Attributes:
        distribution: `"uniform"`, `"tree"` or `"recom"`; or `"unknown"`, of a file.
        size: The number of plans.
        exact: Whether the plans are independent draws from exactly that distribution.
        method: `"counting"`, `"listing"`, `"Cycle Walk"`, `"ReCom"` or `"file"`.
        effective_size: How many independent plans would tell as much: the least over `figures`.
        r_hat: The largest split R-hat over `figures`. It is near 1 if the chains agree.
        chains: Their number, or 0 if the sample is exact. Plan i is from chain i modulo this.
        steps: The steps of a chain between two of its plans.
        warm_up: The steps of each chain before those.
        figures: The effective size and R-hat of each figure that was watched.
        warnings: Reasons not to trust the sample, as sentences.
        notes: What else should be known.
        saved: For a saved ensemble, its `path`, and the numbers of `plans`, `invalid` and `faults`.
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
    saved: SavedFile | None = None

    @property
    def summary(self) -> str:
        plans, chains = counted(self.size, "plan"), counted(self.chains, "chain")
        if self.saved is not None:
            plans = (
                f"{counted(self.size, 'valid plan')} of {self.saved.plans:,} in {self.saved.path}"
            )
        if self.exact:
            return f"{plans}, drawn independently and exactly from {self.distribution!r}."
        if not self.chains:
            return plans + (
                "." if self.distribution == UNKNOWN else f" from {self.distribution!r}."
            )
        if self.saved is not None:
            text = f"{plans}, drawn by {chains} from {self.distribution!r}."
        else:
            text = (
                f"{plans} from {chains} of {self.method} ({self.distribution!r}), "
                f"{counted(self.steps or 0, 'step')} apart, after {self.warm_up:,} to warm up."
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
    traces = dict(zip(MONITORS, own, strict=True)) | _dealt(further, facts.chains)
    facts = _with_mixing(facts, traces)
    return replace(facts, warnings=(*_warnings(facts, own, disagreement), *facts.warnings))


def judged_in_order(facts: Diagnostics, figures: Mapping[str, Floats]) -> Diagnostics:
    """Saved plans, by their figures alone. Once one is left out, their chains are not known."""
    assert facts.saved is not None
    if facts.chains and not facts.saved.invalid:
        facts = _with_mixing(facts, _dealt(figures, facts.chains))
        worth, doubts = facts.effective_size, [_disagreement(facts, facts.size // facts.chains, "")]
    else:  # they may be less alike in this order than they are
        worth, doubts = _with_mixing(facts, _dealt(figures, 1)).effective_size, []
    if _is_too_few(worth, facts.size):
        doubts.append(
            "The plans resemble their neighbours in the file, as those of a chain do. They tell "
            f"about as much as {worth:,.0f} independent ones, or less."
        )
    return replace(facts, warnings=(*facts.warnings, *filter(None, doubts)))


def _dealt(figures: Mapping[str, Floats], chains: int) -> dict[str, Floats]:
    return {name: by_chain(row[:, None], chains)[0] for name, row in figures.items()}


def _with_mixing(facts: Diagnostics, traces: Mapping[str, Floats]) -> Diagnostics:
    figures = {name: Mixing(effective_size(each), r_hat(each)) for name, each in traces.items()}
    least = min(filter(None, (each.effective_size for each in figures.values())), default=None)
    largest = max(filter(None, (each.r_hat for each in figures.values())), default=None)
    return replace(facts, effective_size=least, r_hat=largest, figures=figures)


def _is_too_few(worth: float | None, size: int) -> bool:
    return (worth or size) < min(_ENOUGH, _ENOUGH_FRACTION * size)


def _disagreement(facts: Diagnostics, length: int, evidence: str) -> str:
    """A warning if there is evidence, or if R-hat is some. Each chain gave `length` plans."""
    if not evidence and facts.r_hat and facts.r_hat > 1 + max(_AGREEMENT, _CHANCE / length):
        worst = max(facts.figures, key=lambda name: facts.figures[name].r_hat or 0)
        evidence = f"R-hat {facts.r_hat:.2f} for {worst}"
    return evidence and (
        f"The chains disagree ({evidence}), so the sample still "
        f"depends on where they began. Do not rely on it. {_MORE_STEPS}; if that does not "
        "help, the rules may be too tight for the chains to reach every plan."
    )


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
    elif warning := _disagreement(facts, length, disagreement):
        yield warning
    elif _is_too_few(facts.effective_size, facts.size):
        yield (
            f"The plans are so alike that the effective sample size is only "
            f"{facts.effective_size:,.0f} of {facts.size:,}. {_MORE_STEPS}."
        )
