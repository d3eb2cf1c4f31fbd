"""The one place where an engine is kept from proving more than it knows.

An engine that proves anything declares the kinds of rule and of cap that it honours. It is handed
a ledger of the question with only those, and of that it may claim what it likes: its best plan
there counts as a plan, even if the real question refuses it, so no bound can pass it.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec

from evenpart.engines.ledger import Engine, Ledger
from evenpart.problem.measure import Measure

Rest = ParamSpec("Rest")
Prover = Callable[Concatenate[Ledger, Rest], Engine]


def honours(*kinds: type, or_stands_aside: bool = False) -> Callable[[Prover[Rest]], Prover[Rest]]:
    """Declare the kinds of `Rule`, and of `Measure` in a cap, that an engine's proofs heed."""

    def declare(engine: Prover[Rest]) -> Prover[Rest]:
        @wraps(engine)
        def in_scope(ledger: Ledger, /, *others: Rest.args, **options: Rest.kwargs) -> Engine:
            own = _question_within(ledger, kinds)
            if own is None or (or_stands_aside and not _same_question(own, ledger)):
                return
            work: Any = engine(own, *others, **options)
            with closing(work):
                for effort in work:
                    yield effort
                    own.catch_up()

        return in_scope

    return declare


def _question_within(ledger: Ledger, kinds: tuple[type, ...]) -> Ledger | None:
    problem = ledger.problem.relaxed(*kinds)

    def has_meaning(measure: object) -> bool:
        """A score that goes by which part is which has none without the parts' roles."""
        by_role = isinstance(measure, Measure) and measure.labels > 0
        return not by_role or problem.roles is ledger.problem.roles

    if not has_meaning(ledger.objective):
        return None
    caps = (
        cap for cap in ledger.caps if isinstance(cap.measure, kinds) and has_meaning(cap.measure)
    )
    return replace(ledger, problem=problem, caps=tuple(caps), real=ledger)


def _same_question(own: Ledger, ledger: Ledger) -> bool:
    return own.problem is ledger.problem and len(own.caps) == len(ledger.caps)
