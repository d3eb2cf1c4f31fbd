"""CP-SAT alone, with no search or presolve to help it."""

import itertools
import random
import shutil
import sys
from pathlib import Path

import psutil
import pytest
from brute_force import assert_solved, goal_of, planted_case, problem_of, random_case

import evenpart
from evenpart import processes
from evenpart.budget import Budget, TooLarge
from evenpart.clock import CLOCK
from evenpart.engines.proofs.cp_sat import process
from evenpart.engines.proofs.cp_sat.engine import cp_sat_engine
from evenpart.engines.proofs.cp_sat.linear import LinearModel
from evenpart.engines.proofs.cp_sat.messages import Job, Solution
from evenpart.machine import MachineWarning
from evenpart.solver.openings import count_ledger, objective_ledger


def settled(ledger):
    list(cp_sat_engine(ledger, Budget(None), seed=0, alone=True))
    assert ledger.settled
    return ledger.best


def test_the_model_matches_brute_force():
    for seed in range(60):
        case = random_case(seed, largest=8)
        goal = goal_of(case.graph, case.bounds, edge_weight="length")
        problem = goal.instance.problem
        found = [settled(count_ledger(problem, end, 1, case.n)) for end in ("min", "max")]
        assert [plan.parts for plan in found if plan] == case.counts[:1] + case.counts[-1:]
        for parts in range(1, case.n + 1):
            first, plans = (
                settled(count_ledger(problem, parts, parts, parts)),
                case.with_parts(parts),
            )
            assert (first is not None) == bool(plans)
            for objective, values in (
                (goal.borders, [case.cut(plan, True) for plan in plans]),
                (goal.evenness, list(map(case.spread, plans))),
            ):
                if parts in case.counts[::2]:
                    best = settled(objective_ledger(problem, objective, (), first, ""))
                    assert objective.amount(objective.value(best)) == min(values)


@pytest.mark.parametrize("minimize", [None, "cut", "spread"])
def test_the_method_proves_small_cases(minimize):
    for seed in range(10):
        case = random_case(seed, largest=8)
        for parts in ("min", "max", 3):
            result = evenpart.solve(
                case.graph, case.bounds, parts, method="cp-sat", minimize=minimize
            )
            assert_solved(case, result, parts, minimize)


def test_a_planted_plan_with_large_weights_is_never_denied():
    found = 0
    for seed in range(8):
        case, planted = planted_case(seed)
        ledger = count_ledger(problem_of(case.graph, case.bounds), len(planted), 0, 0)
        next(cp_sat_engine(ledger, Budget(None), seed, alone=False))
        assert ledger.best is not None or not ledger.settled
        found += ledger.best is not None
    assert found > 0


def test_long_sums_are_exact_to_the_last_digit():
    for seed in range(60):
        rng, model = random.Random(seed), LinearModel()
        size = rng.choice([10**9, 10**12, 2**62, 2**80])
        form = {model.flag(): rng.choice([1, 1, -1]) * (size + rng.randint(0, 9)) for _ in range(6)}
        sums = {
            sum(itertools.compress(form.values(), bits))
            for bits in itertools.product((0, 1), repeat=6)
        }
        wanted = rng.choice(sorted(sums)) + rng.choice([0, 1])
        model.at_most(form, wanted)
        model.at_least(form, wanted)
        for each in model.program.constraints:
            assert sum(map(abs, each.form.values())) < 2**31
        answers = list(process.answers_to(Job(model.program, {}), Budget(None)))
        assert any(isinstance(answer, Solution) for answer in answers) == (wanted in sums)
        assert answers[-1].infeasible == (wanted not in sums)


def test_columns_with_long_decimals():
    rng = random.Random(0)
    graph = evenpart.Graph.from_edges(
        [(v, v + 1) for v in range(8)], {"a": [1 + rng.random() for _ in range(9)]}
    )
    assert graph.weight("a").total > 2**53
    found = [
        evenpart.solve(graph, {"a": "40%"}, 3, minimize="spread", method=m)
        for m in ("cp-sat", "treewidth")
    ]
    assert [(result.status, result.spread) for result in found] == [
        ("optimal", found[1].spread)
    ] * 2


def pigeonholes(holes):
    model = LinearModel()
    sits = [[model.flag() for _ in range(holes)] for _ in range(holes + 1)]
    for pigeon in sits:
        model.any_of(*pigeon)
    for a, b in itertools.combinations(sits, 2):
        for hole in range(holes):
            model.any_of(~a[hole], ~b[hole])
    return Job(
        model.program, {"cp_model_presolve": False, "linearization_level": 0, "symmetry_level": 0}
    )


def test_a_solve_that_would_not_stop_is_ended_with_its_process(ticking_clock):
    process._end_all()
    before = {child.pid for child in psutil.Process().children()}
    with pytest.raises(evenpart.LimitReached, match="time limit"):
        list(process.answers_to(pigeonholes(20), Budget(60)))
    assert {child.pid for child in psutil.Process().children()} <= before


def test_a_program_that_embeds_python_solves_in_its_own_process(monkeypatch):
    process._end_all()
    monkeypatch.setattr(sys, "executable", "/opt/qgis/bin/qgis")
    assert list(process.answers_to(pigeonholes(3), Budget(None)))[-1].infeasible
    assert not process._IDLE


def test_the_process_finds_a_package_in_the_working_folder_and_nothing_else_there(
    tmp_path, monkeypatch
):
    process._end_all()
    shutil.copytree(Path(evenpart.__file__).parent, tmp_path / "evenpart")
    (tmp_path / "evenpart" / "__init__.py").write_text("open('ours', 'w')")
    for stray in ("sitecustomize", "queue", "ortools", "numexpr"):
        (tmp_path / f"{stray}.py").write_text("open('stray', 'w')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", ".")
    monkeypatch.setattr(sys, "path", ["", ".", str(tmp_path), *sys.path])
    monkeypatch.setattr(processes, "_HOME", str(tmp_path))
    assert list(process.answers_to(pigeonholes(3), Budget(None)))[-1].infeasible
    process._end_all()
    assert [(tmp_path / name).exists() for name in ("ours", "stray")] == [True, False]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("import ortools_is_missing", "No module named 'ortools_is_missing'"),
        ("import os; os._exit(7)", "exit code 7"),
        ("import os; os.kill(os.getpid(), 9)", "signal 9|exit code 9"),
        ("import os; os.write(1, b'Welcome'); os.read(0, 1)", "could not be read"),
    ],
)
def test_a_process_that_fails_is_named_in_a_warning_and_in_the_reason(monkeypatch, fault, cause):
    process._end_all()
    monkeypatch.setattr(processes, "_OPENING", fault)
    monkeypatch.setattr(process._Process, "_send", lambda *_: None)
    with pytest.warns(MachineWarning, match=cause), pytest.raises(TooLarge, match=cause):
        list(process.answers_to(pigeonholes(3), Budget(None)))


def test_the_start_of_the_process_is_off_the_clock_but_a_fault_in_a_solve_is_told(monkeypatch):
    process._end_all()
    waits, usual = [], process._Process._next_message
    monkeypatch.setattr(
        process._Process, "_next_message", lambda *args: waits.append(CLOCK.paused) or usual(*args)
    )
    wrong = Job(pigeonholes(3).program, {"no_such_parameter": 1})
    with pytest.warns(MachineWarning), pytest.raises(TooLarge, match="no_such_parameter"):
        list(process.answers_to(wrong, Budget(None)))
    assert waits[0]
    assert not any(waits[1:])
