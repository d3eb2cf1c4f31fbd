"""The linear programs, and how they share HiGHS with the user's own program."""

import subprocess
import sys

import highspy
import numpy as np
import psutil
import pytest
from brute_force import finish
from scipy.sparse import csr_array

from evenpart.budget import TooLarge
from evenpart.engines.linear_program import LinearProgram


def triangle():
    """Cover three vertices with pairs, at 1 each."""
    program = LinearProgram(np.ones(3))
    program.add_columns(csr_array(1 - np.eye(3)), np.ones(3))
    return program


def users_run(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.addVariable(0, 1)
    return highs.run()


def test_it_goes_on_after_new_columns_and_rows():
    program = triangle()
    value, amounts, duals = finish(program.solve())
    assert [value, *amounts, *duals] == pytest.approx([1.5] + [0.5] * 6)
    program.add_columns(csr_array(np.eye(3)), np.array([2.0, 3, 4]))
    program.add_rows(csr_array([[1.0, 1, 1, 0, 0, 0]]), 1)
    assert finish(program.solve()).value == pytest.approx(3)
    program.limit_columns(np.arange(3, 6), np.zeros(3))
    with pytest.raises(TooLarge):
        finish(program.solve())


def test_it_starts_no_thread_and_leaves_the_user_free_to_choose_theirs():
    before = {thread.id for thread in psutil.Process().threads()}
    for _ in triangle().solve():
        assert {thread.id for thread in psutil.Process().threads()} <= before
    try:
        assert users_run(3) == highspy.HighsStatus.kOk
        assert finish(triangle().solve()).value == pytest.approx(1.5)
        assert users_run(2) == highspy.HighsStatus.kError  # the pool of three is still there
    finally:
        highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("step", [1, -1])
def test_it_shares_a_process_with_or_tools(step):
    modules = ["evenpart.engines.linear_program", "ortools.linear_solver.pywraplp"][::step]
    subprocess.run([sys.executable, "-c", f"import {', '.join(modules)}"], check=True)


def test_highs_prints_nothing(capfd):
    """Standard output is the answer, which may be JSON."""
    program = LinearProgram(np.ones(2))
    program.add_columns(csr_array(np.eye(2)), np.ones(2))
    list(program.solve())
    assert capfd.readouterr() == ("", "")
