"""The command as a process: what it imports, and how it treats pipes and terminals."""

import os
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import version

import pytest

import evenpart
from evenpart.cli import main
from evenpart.cli.progress import describe
from evenpart.clock import CLOCK
from evenpart.model.progress import Progress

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


def test_progress_shows_on_a_terminal_and_stays_out_of_the_answer():
    ours, theirs = pytest.importorskip("pty").openpty()
    terminal = {"TERM": "xterm", "PYTHONIOENCODING": "latin-1"}
    with subprocess.Popen(
        [*COMMAND, *SOLVE, "--json"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | terminal,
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
            CLOCK.pause()
            CLOCK.resume()
        return [3]

    monkeypatch.setattr(evenpart, "feasible_counts", compile_twice)
    assert main(["range", "line.json", "--bound", "pop=5..6"]) == 0
    assert capsys.readouterr().err.count("Compiling") == 1
