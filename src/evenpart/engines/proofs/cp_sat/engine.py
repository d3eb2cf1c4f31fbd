"""CP-SAT as an engine: solves of growing length, each for a plan that beats the ledger's."""

import math

from evenpart.budget import Budget
from evenpart.engines.ledger import SECOND, Engine, Ledger
from evenpart.engines.proofs.cp_sat.linear import Form, negated
from evenpart.engines.proofs.cp_sat.messages import Ended, Floor, Job, Solution
from evenpart.engines.proofs.cp_sat.model import RULES, Linear, PlanModel
from evenpart.engines.proofs.cp_sat.process import answers_to
from evenpart.engines.scope import honours
from evenpart.problem.measure import EdgeSum

_PROOF = "an exhaustive search with CP-SAT"
# CP-SAT counts its own effort in "deterministic seconds", each a few real ones.
_EFFORT_PER_UNIT = 2.5 * SECOND


@honours(*RULES, Linear, or_stands_aside=True)
def cp_sat_engine(ledger: Ledger, budget: Budget, seed: int, alone: bool) -> Engine:
    """It stands aside unless every objective is `Linear`. A solve cannot be resumed."""
    units = math.inf if alone else 0.3
    while not ledger.settled and all(isinstance(cap.measure, Linear) for cap in ledger.limits()):
        model = PlanModel(ledger, budget)
        shift = model.minimize(_score_form(ledger, model))
        parameters = {
            "random_seed": seed % 2**31,
            "max_deterministic_time": units,
            "cp_model_presolve": not model.has_carries,
            "linearization_level": _linearization(ledger),
        }
        work = 0.0
        for message in answers_to(Job(model.program, parameters), budget):
            if isinstance(message, Solution):
                ledger.offer(model.plan(message.values), "cp-sat")
            elif isinstance(message, Floor) and ledger.objective != "any":
                ledger.prove(math.ceil(message.value - 0.25) << shift, _PROOF, "cp-sat")
            elif isinstance(message, Ended):
                work = message.work
                if message.infeasible:
                    ledger.prove(math.inf, _PROOF, "cp-sat")
        yield _EFFORT_PER_UNIT * min(units, work + 0.1)
        units *= 2


def _score_form(ledger: Ledger, model: PlanModel) -> Form:
    """Adds the caps, and that a plan must beat the best."""
    form: Form = {}
    for measure, limit in ledger.limits():
        assert isinstance(measure, Linear)
        form = measure.linear_form(model)
        model.at_most(form, int(limit))
    if ledger.objective in ("min", "max"):
        form = dict.fromkeys(model.used, 1)
        form = form if ledger.objective == "min" else negated(form)
    if ledger.best is not None:
        model.hint(ledger.best)
        model.at_least(form, int(ledger.floor))
    return form


def _linearization(ledger: Ledger) -> int:
    """The linear relaxation only slows a refutation, but it is what bounds a cut."""
    return 0 if ledger.objective == "any" else 2 if isinstance(ledger.objective, EdgeSum) else 1
