import errno
import json
import signal
from contextlib import nullcontext

import pytest

import evenpart
from evenpart import Result, Status
from evenpart.writers import sheets

LINE = "solve line.json --bound pop=5..6"
MAP = "counties.shp --id code --bound pop=1% --bound @area=1%"
PLAN = {"a": 1, "b": 1, "c": 2, "d": 2, "é": 3}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(evenpart, "solve", lambda *_, **__: pytest.fail("It began to solve."))


def test_a_plan_is_printed_and_written(run, folder):
    done = run(f"{LINE} --parts max -o plan.csv")
    assert (done.code, done.err) == (0, "")
    assert done.out.startswith("optimal: 5 units in 3 connected parts")
    assert "lower bound" in done.out
    assert (folder / "plan.csv").read_bytes() == "id,part\na,1\nb,1\nc,2\nd,2\né,3\n".encode()


def test_json_is_one_object_and_the_same_as_the_file(run, folder):
    done = run(f"{LINE} --parts min --json -o plan.json")
    assert done.json == json.loads((folder / "plan.json").read_text())
    assert done.json["assignment"] == PLAN
    assert done.json["totals"] == {"1": {"pop": 5}, "2": {"pop": 6}, "3": {"pop": 6}}
    assert [done.json[key] for key in ("status", "parts", "bound", "cut")] == ["optimal", 3, 3, 2]


def test_no_plan_exits_3_with_a_report_and_keeps_the_old_plan(run, folder):
    (folder / "plan.csv").write_text("old")
    done = run("solve line.json --bound pop=..5 --parts min --json -o plan.csv --report r.html")
    assert done.code == 3
    assert (done.json["status"], done.json["assignment"]) == ("infeasible", None)
    assert done.json["at_fault"] == ["é"]
    assert "plan.csv was not written" in done.err
    assert (folder / "plan.csv").read_text() == "old"
    assert "At fault: é." in (folder / "r.html").read_text(encoding="utf-8")


def test_every_flag_reaches_the_solver_and_unknown_exits_4(run, folder, monkeypatch):
    calls = []

    def give_up(graph, bounds, parts, **settings):
        calls.append((bounds, parts, settings))
        return Result(Status.UNKNOWN, "Time ran out.", "search", graph, ())

    monkeypatch.setattr(evenpart, "solve", give_up)
    done = run(
        f"{LINE} --bound @count=..2 --parts 3 --minimize cut --edge-weight road --method search "
        "--keep-together town --time-limit 1.5 --memory-limit 1GB --seed 7 --threads 2 --no-tidy "
        "--decomposition line.td --scheduler cluster"
    )
    assert done.code == 4
    assert "Time ran out." in done.out
    settings = {
        "minimize": ["cut"],
        "start": None,
        "at_most": {},
        "at_least": {},
        "edge_weight": "road",
        "method": "search",
        "keep_together": ["town"],
        "within": None,
        "keep_apart": None,
        "time_limit": 1.5,
        "memory_limit": "1GB",
        "seed": 7,
        "threads": 2,
        "tidy": False,
        "decomposition": (folder / "line.td").relative_to(folder),
        "executor": "cluster",
        "progress": None,
    }
    assert calls == [({"pop": "5..6", "@count": "..2"}, 3, settings)]


def test_cut_sums_an_edge_column(run):
    done = run("solve line.json --bound pop=3.. --parts 2 --minimize cut --edge-weight road --json")
    assert (done.json["status"], done.json["cut"]) == ("optimal", 20)


@pytest.mark.usefixtures("counties")
@pytest.mark.parametrize("dissolve", ["", "--dissolve"])
def test_check_reads_back_all_that_solve_writes(run, folder, dissolve):
    names = ["p.csv", "p.tsv", "p.xlsx", "p.json", "p.part.2"]
    names += ["p.geojson", "p.gpkg", "p.shp", "p.zip", "p.parquet"]
    outputs = " ".join(f"-o {name}" for name in names)
    done = run(f"solve {MAP} --parts 2 {outputs} {dissolve} --report r.html --plot r.svg")
    assert (done.code, done.err) == (0, "")
    for name in names:
        assert run(f"check {MAP} {name}").out.startswith("The plan is valid: 2 connected parts")
    assert "<span>--report</span>" in (folder / "r.html").read_text(encoding="utf-8")
    assert "12 units in 2 connected parts" in (folder / "r.svg").read_text(encoding="utf-8")


def test_a_table_with_edges_a_join_and_links(run, folder):
    (folder / "units.csv").write_text("code,name\n01,A\n02,B\n03,C\n04,D\n")
    (folder / "edges.csv").write_text("from,to\n01,02\n02,03\n")
    (folder / "ferry.csv").write_text("from,to\n03,04\n")
    (folder / "pop.csv").write_text("key;pop\n04;1,5\n03;1,5\n02;2\n01;1\n")
    done = run(
        "solve units.csv --id code --edges edges.csv --links ferry.csv --join pop.csv "
        "--join-id key --decimal , --encoding utf-8 --bound pop=3..3 --parts 2 --json"
    )
    assert done.json["assignment"] == {"01": 1, "02": 1, "03": 2, "04": 2}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("line.json --parts 2", "--bound is required"),
        ("line.json --bound pop=5..6", "--parts is required"),
        ("line.json --bound pop --parts 2", "COLUMN=BOUND"),
        ("line.json --bound pop=1.. --bound pop=..9 --parts 2", "bounded twice"),
        ("line.json --bound pop=9..5 --parts 2", "low end 9 above"),
        ("line.json --bound pop=lots --parts 2", "cannot be read"),
        ("line.json --bound ppo=1.. --parts 2", "Did you mean 'pop'"),
        ("line.json --bound town=1.. --parts 2", "not a number"),
        ("line.json --bound pop=5% --parts max", "given number of parts"),
        ("line.json --bound pop=1.. --parts 0", "parts"),
        (
            "line.json --bound pop=1.. --parts two",
            "'two' is not a whole number, min, max or a file",
        ),
        ("line.json --bound pop=1.. --parts 2 --time-limit 5s", "number of seconds"),
        ("line.json --bound pop=1.. --parts 2 --time-limit nan", "time limit"),
        ("line.json --bound pop=1.. --parts 2 --seed x", "not a whole number"),
        ("line.json --bound pop=1.. --parts 2 --method magic", "magic"),
        ("line.json --bound pop=1.. --parts 2 --min cut", "unrecognized"),
        ("lime.json --bound pop=1.. --parts 2", "Did you mean line.json"),
        ("broken.json --bound pop=1.. --parts 2", "broken.json"),
    ],
)
def test_bad_input_is_one_message_and_touches_nothing(run, folder, line, cause):
    (folder / "plan.csv").write_text("old")
    (folder / "broken.json").write_text('{"nodes": [')
    before = contents(folder)
    done = run(f"solve {line} -o plan.csv --report r.html")
    assert (done.code, done.out) == (2, "")
    assert done.err.startswith("evenpart: error: ")
    assert done.err.count("\n") == 1
    assert cause in done.err
    assert contents(folder) == before


@pytest.mark.usefixtures("no_solving")
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o line.json", "would replace the input"),
        ("-o=~/line.json", "would replace the input"),
        ("-o other.csv --edges other.csv", "would replace the input"),
        ("-o other.csv --join ./other.csv", "would replace the input"),
        ("-o other.csv --links ~/other.csv", "would replace the input"),
        ("-o other.csv --decomposition other.csv", "would replace the input"),
        ("-o nowhere/plan.csv", "does not exist"),
        ("--report nowhere/r.html", "does not exist"),
        ("-o ''", "path is empty"),
        ("-o .", "not an ordinary file"),
        ("-o plan.html", "use --report"),
        ("-o plan.geojson", "no polygons"),
        ("-o line.part.4", ".part.3"),
        ("-o plan.csv --dissolve", "needs a map"),
        ("--report other.csv", ".html"),
        ("--plot plan.jpg", ".png, .svg or .pdf"),
    ],
)
def test_a_bad_output_is_caught_before_solving(run, folder, monkeypatch, flags, cause):
    monkeypatch.setenv("HOME", str(folder))
    (folder / "other.csv").write_text("from,to\na,c\n")
    before = contents(folder)
    done = run(f"{LINE} --parts 3 {flags}")
    assert done.code == 2
    assert cause in done.err
    assert contents(folder) == before


@pytest.mark.usefixtures("counties")
def test_ctrl_c_writes_the_best_plan_so_far(run, monkeypatch):
    presses = [signal.SIGINT]

    def press_once_there_is_a_plan(progress):
        if progress.parts and presses:
            signal.raise_signal(presses.pop())

    display = nullcontext(press_once_there_is_a_plan)
    monkeypatch.setattr("evenpart.cli.solve.live_progress", lambda _: display)
    done = run(f"solve {MAP} --parts 2 --minimize cut --method search -o plan.csv --json")
    assert (done.code, done.json["status"]) == (0, "feasible")
    assert "interrupted" in done.json["reason"]
    assert run(f"check {MAP} plan.csv").code == 0


def test_a_full_disk_costs_one_file_and_not_the_answer(run, folder, monkeypatch):
    def fill_the_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(sheets, "write_delimited", fill_the_disk)
    done = run(f"{LINE} --parts 3 -o plan.csv -o plan.json --json")
    assert done.code == 2
    assert done.err == "evenpart: error: Cannot write plan.csv: No space left on device.\n"
    assert done.json["assignment"] == PLAN
    assert set(contents(folder)) == {"line.json", "plan.json"}


@pytest.mark.parametrize(
    ("fault", "code", "message"),
    [(KeyboardInterrupt, 130, "Interrupted."), (MemoryError, 4, "ran out of memory")],
)
def test_being_stopped_while_reading(run, monkeypatch, fault, code, message):
    def stop(*_, **__):
        raise fault

    monkeypatch.setattr("evenpart.readers.read", stop)
    done = run(f"{LINE} --parts 3")
    assert (done.code, done.out) == (code, "")
    assert message in done.err
