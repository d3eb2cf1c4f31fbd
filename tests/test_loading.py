"""Loading a kernel or a module takes none of a time limit, and no signal cuts it short."""

import builtins
import signal
import sys

import networkx as nx
import pytest
from numba.core.codegen import JITCodeLibrary

import evenpart
from evenpart.budget import Budget
from evenpart.cli.signals import terminate_as_interrupt
from evenpart.clock import CLOCK
from evenpart.kernels import folders
from evenpart.kernels.ahead import AHEAD
from evenpart.kernels.cache import KernelCache
from evenpart.kernels.jit import kernel, subroutine
from evenpart.kernels.loading import signals_deferred
from evenpart.kernels.pipeline import Pipeline

SIGNALS = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Gives a kernel as a new process would have it. The cache begins empty."""

    def make():
        def tripled(number):
            return 3 * number

        tripled.__module__ = "evenpart.kernels.bits"
        return kernel(tripled)

    monkeypatch.setattr(folders, "writable_root", lambda: tmp_path)
    monkeypatch.setattr("evenpart.kernels.cache.readable_roots", lambda: [tmp_path])
    return make


@pytest.fixture
def library(tmp_path, monkeypatch):
    """The file of a module that has not been imported."""
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path / "heavy_library.py"
    sys.modules.pop("heavy_library", None)


def import_library(importer):
    names = {"__name__": importer}
    exec("import heavy_library", names)
    return names["heavy_library"]


def signal_in_llvm(monkeypatch, number):
    """While machine code is made LLVM calls back, and whatever is raised there is lost."""
    usual = JITCodeLibrary._finalize_specific

    def finalize(library):
        try:
            signal.raise_signal(number)
        except KeyboardInterrupt:
            pytest.fail("the signal was not deferred")
        usual(library)

    monkeypatch.setattr(JITCodeLibrary, "_finalize_specific", finalize)


@SIGNALS
@pytest.mark.parametrize("stored", [False, True])
def test_a_signal_waits_for_llvm(new_kernel, monkeypatch, number, stored):
    if stored:
        new_kernel()(1)
    tripled, usual = new_kernel(), JITCodeLibrary._finalize_specific
    signal_in_llvm(monkeypatch, number)
    with terminate_as_interrupt(), pytest.raises(KeyboardInterrupt):
        tripled(1)
    monkeypatch.setattr(JITCodeLibrary, "_finalize_specific", usual)
    assert (tripled(2), len(tripled.stats.cache_hits), CLOCK.paused) == (6, stored, False)


def test_a_signal_does_not_wait_for_the_rest_of_a_long_compilation(monkeypatch):
    inner = subroutine(lambda number: number + 1)
    outer = kernel(lambda number: inner(number) * 2)
    with monkeypatch.context() as patch:
        usual = Pipeline.compile_extra

        def compile_extra(pipeline, function):
            if function is inner.py_func:
                signal.raise_signal(signal.SIGINT)
            return usual(pipeline, function)

        patch.setattr(Pipeline, "compile_extra", compile_extra)
        with pytest.raises(KeyboardInterrupt):
            outer(1)
    assert (outer.signatures, outer(1)) == ([], 4)


def test_ctrl_c_while_a_kernel_compiles_keeps_the_best_plan(monkeypatch):
    def compile_once_there_is_a_plan(progress):
        if progress.parts is not None and progress.stage != "done":
            signal_in_llvm(monkeypatch, signal.SIGINT)
            kernel(lambda: 0)()

    grid, bounds = nx.grid_2d_graph(20, 20), {"@count": "10%"}
    result = evenpart.solve(grid, bounds, 7, minimize="cut", progress=compile_once_there_is_a_plan)
    assert (result.status, "interrupted" in result.reason) == ("feasible", True)
    assert evenpart.check(grid, bounds, result.assignment)


@SIGNALS
def test_a_signal_waits_for_an_import(library, number):
    library.write_text(f"import signal; signal.raise_signal({int(number)}); whole = True")
    with terminate_as_interrupt(), AHEAD.compiling(), pytest.raises(KeyboardInterrupt):
        import_library("evenpart.engines")
    assert sys.modules["heavy_library"].whole


def test_a_handler_that_a_library_sets_while_it_loads_stays_and_reaches_ours():
    with signals_deferred():
        before = signal.signal(signal.SIGINT, lambda *caught: before(*caught))
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    finally:
        assert signal.signal(signal.SIGINT, signal.default_int_handler).__name__ == "<lambda>"


def test_the_clock_stands_still_while_a_stored_kernel_loads(new_kernel, monkeypatch):
    new_kernel()(1)
    seen, usual = [], KernelCache.load_overload

    def load(*arguments):
        seen.append((CLOCK.paused, CLOCK.compiling))
        return usual(*arguments)

    monkeypatch.setattr(KernelCache, "load_overload", load)
    assert (new_kernel()(2), seen) == (6, [(True, False)])


@pytest.mark.parametrize(("importer", "paused"), [("evenpart.engines", True), ("users", False)])
def test_the_clock_stands_still_for_our_own_imports_alone(library, importer, paused):
    library.write_text("from evenpart.clock import CLOCK; seen = CLOCK.now(), CLOCK.now()")
    usual = builtins.__import__
    with AHEAD.compiling():
        first, second = import_library(importer).seen
    assert (first == second, builtins.__import__) == (paused, usual)


@pytest.mark.parametrize(("limit", "loading", "left"), [(1, 5, 0.9), (30, 1, 29), (30, 9, 28)])
def test_loading_takes_little_of_a_time_limit(monkeypatch, limit, loading, left):
    monkeypatch.setattr(CLOCK, "now", lambda: 0.0)
    budget = Budget(limit)
    monkeypatch.setattr(CLOCK, "_paused_for", CLOCK.paused_for + loading)
    assert budget.remaining == pytest.approx(left)
