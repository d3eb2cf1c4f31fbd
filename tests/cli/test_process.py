"""The command as a process: what it imports, and how it treats pipes and terminals."""

import errno
import io
import json
import os
import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from importlib.metadata import version
from types import SimpleNamespace

import networkx as nx
import pytest

import evenpart
from evenpart.cli import main, solve, terminal
from evenpart.cli.progress import _Line, describe
from evenpart.clock import CLOCK
from evenpart.machine import MachineWarning
from evenpart.model.status import Progress

COMMAND = [sys.executable, "-m", "evenpart"]
SOLVE = ["solve", "line.json", "--bound", "pop=5..6", "--parts", "max"]
INFEASIBLE = ["solve", "line.json", "--bound", "pop=..5", "--parts", "min"]


def imported_by(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "evenpart", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize("command", [[], ["solve"], ["check"], ["range"], ["info"]])
def test_help_loads_no_library(command):
    imported = imported_by([*command, "--help"])
    assert "argparse" in imported
    assert not imported & {"numpy", "rich"}


def test_a_small_solve_loads_no_heavy_library():
    imported = imported_by([*SOLVE, "-o", "plan.csv"])
    assert "numpy" in imported
    assert not imported & {"pandas", "geopandas", "matplotlib", "shapely", "jinja2", "ortools"}


def test_version():
    assert subprocess.check_output([*COMMAND, "--version"], text=True).split() == [
        "evenpart",
        version("evenpart"),
    ]


def test_no_command_points_to_the_help(run):
    done = run("")
    assert done.code == 2
    assert "evenpart --help" in done.err


def test_a_terminal_without_utf8():
    ascii_only = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*COMMAND, *INFEASIBLE], capture_output=True, env=ascii_only)
    assert done.returncode == 3
    assert "\\xe9" in done.stdout.decode("ascii")


def test_a_closed_pipe_costs_neither_the_file_nor_the_exit_code(folder):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *SOLVE, "-o", "p.csv"], stdout=writer, stderr=subprocess.PIPE)
    both = subprocess.run([*COMMAND, *INFEASIBLE, "-o", "p.csv"], stdout=writer, stderr=writer)
    os.close(writer)
    assert (done.returncode, both.returncode) == (0, 3)
    assert b"Error" not in done.stderr
    assert (folder / "p.csv").read_bytes().startswith(b"id,part\na,1\n")


@pytest.mark.parametrize("flags", [[], ["--json"]])
@pytest.mark.parametrize(
    ("platform", "fault", "code"),
    [("win32", errno.EINVAL, 0), ("win32", errno.ENOSPC, 2), ("linux", errno.EINVAL, 2)],
)
def test_windows_has_its_own_word_for_a_closed_pipe(monkeypatch, flags, platform, fault, code):
    class Failing(io.BytesIO):
        def write(self, _):
            raise OSError(fault, os.strerror(fault))

    stream = io.TextIOWrapper(Failing(), "utf-8")
    system = SimpleNamespace(platform=platform, stdout=stream, stderr=sys.stderr)
    monkeypatch.setattr(terminal, "sys", system)
    assert main([*SOLVE, *flags]) == code


def terminate():
    assert callable(signal.getsignal(signal.SIGTERM))  # or the signal would end the tests
    signal.raise_signal(signal.SIGTERM)


def test_sigterm_gives_the_best_plan_even_when_it_comes_twice(run, folder, monkeypatch):
    def stop_at_a_plan(progress):
        if progress.parts is not None:  # in the search, and again when it is done
            terminate()

    (folder / "grid.json").write_text(
        json.dumps(nx.adjacency_data(nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))))
    )
    monkeypatch.setattr(solve, "live_progress", lambda _: nullcontext(stop_at_a_plan))
    done = run("solve grid.json --bound @count=10% --parts 7 --minimize cut -o plan.csv --json")
    assert (done.code, done.json["status"]) == (0, "feasible")
    assert "interrupted" in done.json["reason"]
    assert len((folder / "plan.csv").read_text().splitlines()) == 401
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_sigterm_outside_the_search_is_an_interruption(run, monkeypatch):
    monkeypatch.setattr(evenpart, "feasible_counts", lambda *_, **__: terminate())
    done = run("range line.json --bound pop=5..6")
    assert (done.code, done.err) == (130, "evenpart: Interrupted.\n")


def test_the_library_leaves_sigterm_alone_and_the_command_runs_in_a_thread():
    seen = set()
    graph, bounds = evenpart.read("line.json"), {"pop": "5..6"}
    evenpart.solve(graph, bounds, 3, progress=lambda _: seen.add(signal.getsignal(signal.SIGTERM)))
    assert seen == {signal.SIG_DFL}
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(main, SOLVE).result() == 0


def test_progress_shows_on_a_terminal_and_stays_out_of_the_answer():
    ours, theirs = pytest.importorskip("pty").openpty()
    settings = {"TERM": "xterm", "PYTHONIOENCODING": "latin-1"}
    with subprocess.Popen(
        [*COMMAND, *SOLVE, "--json"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | settings,
    ) as process:
        os.close(theirs)
        seen = b""
        with suppress(OSError):  # which is how a terminal says that it is closed
            while chunk := os.read(ours, 4096):
                seen += chunk
        answer = process.stdout.read()
    os.close(ours)
    assert b"0:00:0" in seen
    assert seen.rindex(b"\x1b[?25h") > seen.rindex(b"\x1b[?25l")  # the cursor is back
    assert answer.startswith(b'{"status": "optimal"')


@pytest.mark.parametrize(
    ("progress", "line"),
    [
        (Progress(1, "searching"), "Searching: no plan yet"),
        (
            Progress(1, "proving", 54, 1310, 0.25, "parts", 58),
            "Proving: 54 parts (bound 58), cut 1,310, spread 0.25",
        ),
    ],
)
def test_progress_in_words(progress, line):
    assert describe(progress) == line


def test_compiling_is_announced_once(monkeypatch, capsys):
    def compile_twice(*_, **__):
        for _ in range(2):
            with CLOCK.pause(compiling=True):
                pass
        return [3]

    monkeypatch.setattr(evenpart, "feasible_counts", compile_twice)
    assert main(["range", "line.json", "--bound", "pop=5..6"]) == 0
    assert capsys.readouterr().err.count("Compiling") == 1


def test_the_live_line_names_the_kernel_while_one_compiles(monkeypatch):
    monkeypatch.setattr(CLOCK, "kernels", ["split", "_list_moves"])
    line = _Line("Searching")
    with CLOCK.pause():
        with CLOCK.pause(compiling=True):
            compiling = str(line)
        loading = str(line)
    assert (compiling, loading) == ("Compiling kernel 2: list moves", "Searching")


def test_what_is_in_the_way_on_this_machine_is_a_note(run, monkeypatch):
    def warn(*_, **__):
        warnings.warn("A cache is passed over.", MachineWarning, stacklevel=1)
        return [3]

    monkeypatch.setattr(evenpart, "feasible_counts", warn)
    done = run("range line.json --bound pop=5..6")
    assert (done.code, done.err) == (0, "evenpart: note: A cache is passed over.\n")
