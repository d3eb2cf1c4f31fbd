"""A better deviation is any plan within narrower bounds, which peeling finds or rules out."""

import math
from contextlib import closing
from typing import Any

from evenpart.budget import Budget
from evenpart.engines.ledger import Engine, Ledger
from evenpart.engines.proofs.peeling.engine import existence_engine
from evenpart.engines.scope import honours
from evenpart.problem.measure import as_bounds


@honours()
def narrowing_engine(ledger: Ledger, budget: Budget, threads: int) -> Engine:
    parts = ledger.fewest
    while not ledger.settled:
        limits = ledger.limits()
        narrow = Ledger(as_bounds(ledger.problem, parts, limits)[0], "any", parts, parts, floor=0)
        work: Any = existence_engine(narrow, budget, threads)
        with closing(work):
            for effort in work:
                if narrow.best is not None:
                    ledger.offer(narrow.best, narrow.finder)
                if narrow.floor == math.inf:
                    ledger.prove(math.inf, narrow.proof, narrow.prover)
                yield effort
                if ledger.limits() != limits:
                    break
        if ledger.limits() == limits:
            return
