"""Hand a program to OR-Tools. Run as a module, this serves programs from standard input."""

import os
import pickle
import sys
import traceback
from collections.abc import Callable
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

from ortools.sat.python import cp_model

from evenpart.engines.proofs.cp_sat.linear import Form, Program
from evenpart.engines.proofs.cp_sat.messages import READY, Ended, Floor, Job, Solution


def solve(job: Job, send: Callable[[object], None]) -> None:
    model, variables = _model_of(job.program)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # more would make the answer depend on timing
    solver.parameters.catch_sigint_signal = False
    solver.parameters.absolute_gap_limit = 0
    for name, value in job.parameters.items():
        setattr(solver.parameters, name, value)
    solver.best_bound_callback = lambda floor: send(Floor(floor))

    class Sender(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            send(Solution([self.value(variable) for variable in variables]))

    status = solver.solve(model, Sender())
    if status == cp_model.MODEL_INVALID:
        raise AssertionError(
            f"evenpart made an invalid model; please report this. {model.validate()}"
        )
    if status == cp_model.OPTIMAL:
        send(Floor(solver.objective_value))
    work = solver.response_proto.deterministic_time
    send(Ended(status == cp_model.INFEASIBLE, work))


def _model_of(program: Program) -> tuple[cp_model.CpModel, list[Any]]:
    model = cp_model.CpModel()
    variables = [model.new_int_var(low, high, "") for low, high in program.domains]

    def literals(numbers: tuple[int, ...]) -> list[Any]:
        return [variables[at] if at >= 0 else ~variables[~at] for at in numbers]

    def expression(form: Form) -> Any:
        return cp_model.LinearExpr.weighted_sum([variables[at] for at in form], list(form.values()))

    for clause in program.clauses:
        model.add_bool_or(literals(clause))
    for choice in program.choices:
        model.add_exactly_one(literals(choice))
    for form, low, high, only_if in program.constraints:
        model.add_linear_constraint(expression(form), low, high).only_enforce_if(literals(only_if))
    for at, value in program.hints.items():
        model.add_hint(variables[at], value)
    if program.objective:
        model.minimize(expression(program.objective))
    return model, variables


def _serve() -> None:
    answers, lock = os.fdopen(os.dup(1), "wb"), Lock()
    os.dup2(2, 1)  # so that nothing a library prints is taken for an answer
    jobs: SimpleQueue[Job] = SimpleQueue()

    def send(message: object) -> None:
        with lock:
            pickle.dump(message, answers)
            answers.flush()

    def listen() -> None:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))

    def answer() -> None:
        send(READY)
        while True:
            solve(jobs.get(), send)

    Thread(target=_until_it_fails, args=(listen,), daemon=True).start()
    _until_it_fails(answer)


def _until_it_fails(work: Callable[[], None]) -> None:
    """Ends the process at once, whatever its other thread is doing: the parent may have gone."""
    try:
        work()
    except Exception:
        traceback.print_exc()
        sys.stderr.flush()
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve()
