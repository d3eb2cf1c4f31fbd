"""Kernels are compiled before their call, once, by whichever process gets to them first."""

import compileall
import os
import re
import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest

import evenpart
from evenpart.arrays import Flags, Floats3D, Indices, Ints2D
from evenpart.engines.search import first_kernels
from evenpart.kernels import ahead, everything, folders, jit, sources
from evenpart.kernels.signatures import signature_of

TINY = """
from evenpart.kernels.jit import kernel, subroutine
from evenpart.arrays import Ints

@subroutine
def _last(values: Ints) -> int:
    return values[-1]

@kernel
def {name}(values: Ints, more: int) -> int:
    return _last(values) + more
"""
CALL = """
import numpy
from evenpart.one import first
from evenpart.two import second
calls = [(each(numpy.arange(3), 5), len(each.stats.cache_hits)) for each in (first, second)]
print(calls)
"""


class Arrays(NamedTuple):
    table: Ints2D
    flags: Flags
    count: int


def test_annotations_give_the_types_that_numba_sees():
    def function(a: Arrays, b: Indices, c: Floats3D, d: tuple[int, float], e: bool) -> None: ...

    arrays = Arrays(np.zeros((2, 2), np.int64), np.zeros(2, bool), 1)
    values = arrays, np.zeros(2, np.int32), np.zeros((2, 2, 2)), (1, 0.5), True
    assert signature_of(function) == tuple(map(numba.typeof, values))


def test_the_modules_to_compile_first_have_kernels():
    assert set(first_kernels("auto")) < set(sources.kernel_modules())


@pytest.fixture
def python(tmp_path):
    """Runs Python on a copy of the package whose only kernels are two tiny ones."""
    install = tmp_path / "site" / "evenpart"
    shutil.copytree(Path(evenpart.__file__).parent, install)
    for file in install.rglob("*.py"):
        if re.search(rb"\n@(kernel|first_kernel|subroutine|inlined)", file.read_bytes()):
            file.unlink()
    (install / "one.py").write_text(TINY.format(name="first"))
    (install / "two.py").write_text(TINY.format(name="second"))
    settings = {"PYTHONPATH": str(install.parent), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run(*arguments, **more):
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, env=os.environ | settings | more, text=True)

    return run


@pytest.mark.parametrize("with_sources", [True, False])
def test_after_the_compile_command_nothing_compiles(python, tmp_path, with_sources):
    if not with_sources:
        compileall.compile_dir(tmp_path / "site", quiet=1, legacy=True)
        for file in list(tmp_path.rglob("*.py")):
            file.unlink()
    told = python("-m", "evenpart", "compile")
    assert told == f"All 2 kernels are compiled, in {tmp_path / 'cache' / 'evenpart'}.\n"
    assert python("-c", CALL) == "[(7, 1), (7, 1)]\n"


def test_kernels_are_compiled_though_numba_is_switched_off(python):
    users_own = "import numba; print(type(numba.njit(lambda: 0)).__name__)"
    assert python("-c", CALL + users_own, NUMBA_DISABLE_JIT="1") == "[(7, 0), (7, 0)]\nfunction\n"


def test_a_worker_stores_what_a_later_call_loads(python):
    start = "start_python('evenpart.kernels.worker', 'evenpart.one', 'later', 'evenpart.two')"
    wait = f"from evenpart.processes import start_python; print({start}.wait())"
    assert python("-c", wait) == "0\n"
    assert python("-c", CALL) == "[(7, 1), (7, 1)]\n"


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    folders.writable_root.cache_clear()
    yield
    folders.writable_root.cache_clear()


def doubling():
    def doubled(number: int) -> int:
        return 2 * number

    doubled.__module__ = "evenpart.kernels.bits"
    return jit.Kernel(numba.njit(doubled))


def test_a_claimed_kernel_is_left_alone_but_a_stalled_claim_blocks_no_call(
    empty_cache, monkeypatch
):
    monkeypatch.setattr(jit, "_LONGEST_WAIT", 0.01)
    rival, kernel = doubling(), doubling()
    with rival._cache.claim(signature_of(rival.function), 0):
        kernel.compile_ahead()
        assert not kernel.stored_in
        assert (kernel.dispatcher(21), bool(kernel.stored_in)) == (42, True)


@pytest.mark.parametrize("is_taken", [False, True])
def test_a_call_compiles_other_kernels_only_while_it_waits(empty_cache, monkeypatch, is_taken):
    rival, kernel, other = doubling(), doubling(), doubling()
    other._cache._name = "other"
    monkeypatch.setattr(jit, "_LONGEST_WAIT", 0.01)
    monkeypatch.setattr(jit, "kernels_of", {"last": [other]}.get)
    monkeypatch.setattr(ahead.AHEAD, "first", ["first", "last"])
    with rival._cache.claim(signature_of(rival.function), 0) if is_taken else nullcontext():
        assert (kernel.dispatcher(21), bool(other.stored_in)) == (42, is_taken)


@pytest.fixture
def running(monkeypatch):
    """The workers that would be running, on a machine with four cores."""
    running = []
    monkeypatch.setattr(ahead, "usable_cores", lambda: 4)
    monkeypatch.setattr(ahead, "free_memory", lambda: 2**40)
    monkeypatch.setattr(ahead, "start_python", lambda *words: running.append(words) or words)
    monkeypatch.setattr(ahead, "end_python", running.remove)
    return running


@pytest.mark.parametrize(("threads", "workers"), [(None, 3), (2, 1), (1, 0)])
def test_workers_run_only_during_a_call_that_lacks_a_kernel(empty_cache, running, threads, workers):
    for expected in (workers, 0):
        with ahead.AHEAD.compiling((), threads):
            assert not running
            assert (doubling().dispatcher(21), len(running)) == (42, expected)
        assert not running


def test_all_who_share_a_cache_share_its_workers(empty_cache, running):
    with ahead.workers_on([], 3):
        with ahead.workers_on([], None), ahead.workers_on([], None):
            assert len(running) == 3
        assert len(running) == 2
    with ahead.workers_on([], None):
        assert len(running) == 3


def test_compiling_everything_survives_the_loss_of_the_cache(empty_cache, tmp_path, monkeypatch):
    kernels = [doubling(), doubling()]
    kernels[1]._cache._name = "second"
    monkeypatch.setattr(everything, "kernel_modules", lambda: ["both"])
    monkeypatch.setattr(everything, "kernels_of", lambda _: kernels)
    lost = []

    def delete_once(stored, _):
        if stored and not lost:
            lost.append(shutil.rmtree(tmp_path / "evenpart"))

    assert everything.compile_everything(1, delete_once) == [tmp_path / "evenpart"] * 2
    assert lost


def test_a_frozen_install_says_that_it_keeps_no_kernels(empty_cache, running, monkeypatch):
    monkeypatch.setattr(sources, "_modules", dict)
    monkeypatch.setattr(folders, "source_digest", lambda _: None)
    with pytest.raises(evenpart.InputError, match="Each run compiles"):
        everything.compile_everything(None, print)
    with ahead.AHEAD.compiling():
        assert (doubling().dispatcher(21), running) == (42, [])


@pytest.mark.parametrize(("threads", "workers"), [(1, 0), (np.int64(1), 0), (3, 2)])
@pytest.mark.parametrize(
    ("call", "third"), [("solve", 2), ("sample_plans", 2), ("compare", [1, 2])]
)
def test_every_call_with_threads_keeps_to_them(
    empty_cache, running, monkeypatch, call, third, threads, workers
):
    def compile_and_leave(_):
        doubling().dispatcher(21)
        raise KeyboardInterrupt(len(running))

    function = getattr(evenpart, call)
    monkeypatch.setitem(function.__globals__, "as_graph", compile_and_leave)
    with pytest.raises(KeyboardInterrupt, match=f"^{workers}$"):
        function("map.shp", {}, third, threads=threads)
