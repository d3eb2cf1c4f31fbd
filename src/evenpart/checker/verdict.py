"""What the checker says of a plan."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from evenpart.text.wording import counted


@dataclass(frozen=True)
class Violation:
    """One way in which a plan is invalid.

    Attributes:
        kind: "unassigned", "unknown-id", "disconnected", "below", "above", "split-group",
            "not-within" or "not-apart"; where parts are given, also "part-count", "unknown-part",
            "empty-part" or "not-held".
        part: The name of the part at fault, if there is one.
        message: The same in a sentence.
    """

    kind: str
    part: Hashable | None
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Verdict:
    """Every violation of a plan. Truthy when there is none.

    Attributes:
        parts: The plan's number of parts.
        violations: Each has a `kind`, a `part` and a `message`.
        notes: What breaks no rule, but should be known.
        scores: The value of each objective that was asked for.
    """

    parts: int
    violations: tuple[Violation, ...]
    notes: tuple[str, ...] = ()
    scores: dict[str, int | float] = field(default_factory=dict, hash=False)

    def __bool__(self) -> bool:
        return not self.violations

    def __iter__(self) -> Iterator[Violation]:
        return iter(self.violations)

    def __str__(self) -> str:
        if self:
            return f"The plan is valid: {counted(self.parts, 'connected part')} within bounds."
        return "\n".join(map(str, self.violations))
