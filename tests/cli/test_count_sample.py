import io
import json
import os
import signal
import sys
from itertools import cycle

import networkx as nx
import pandas as pd
import pytest
from pyarrow import parquet

from evenpart.ensembles import ensemble
from evenpart.writers import ensembles


def write_path(folder, ids):
    (folder / "path.json").write_text(json.dumps(nx.adjacency_data(nx.path_graph(ids))))


def test_count_shows_each_number_of_parts(run):
    lines = run("count line.json --bound @count=1..").out.splitlines()
    assert [line.split()[1] for line in lines] == ["plans", "1", "4", "6", "4", "1", "16"]
    answer = run("count line.json --bound @count=1.. --parts 3 --json")
    assert (answer.code, answer.json) == (0, {"plans": 6, "by_parts": {"3": 6}})


@pytest.mark.parametrize("command", ["count", "sample --size 2 -o plans.csv"])
def test_no_plan_exits_3(run, folder, command):
    assert run(f"{command} line.json --bound pop=7..8").code == 3
    assert not (folder / "plans.csv").exists()


def test_a_limit_exits_4(run):
    answer = run("count line.json --bound @count=1.. --memory-limit 1KB")
    assert (answer.code, answer.out) == (4, "")
    assert "not counted" in answer.err


def test_a_sample_goes_to_standard_output(run):
    lines = run("sample line.json --bound pop=5..6 --keep-together town --size 2").out.splitlines()
    assert lines == ["id,plan_1,plan_2", "a,1,1", "b,1,1", "c,1,1", "d,2,2", "é,3,3"]


@pytest.mark.parametrize("name", ["plans.csv", "plans.parquet"])
def test_all_plans_get_a_column_each(run, folder, name):
    assert run(f"sample line.json --bound @count=1.. --all -o {name}").code == 0
    table = (pd.read_csv if name.endswith("csv") else pd.read_parquet)(name).set_index("id")
    assert list(table.index) == ["a", "b", "c", "d", "é"]
    assert table.T.drop_duplicates().shape == (16, 5)


def test_ids_stay_text(run, folder):
    write_path(folder, ["=1+1", "007"])
    assert run("sample path.json --bound @count=2.. --size 1").out == "id,plan_1\n'=1+1,1\n007,1\n"


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "utf-16"])
def test_standard_output_gets_the_bytes_of_a_file(run, folder, monkeypatch, encoding):
    ids = ["Łódź", "é", "a\tb", "c\x85\x1bd", "e\nf"]
    write_path(folder, ids)
    command = "path.json --bound @count=5.. --parts 1"
    run(f"sample {command} --all -o plans.csv")

    def printed(line):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\r\n")
        monkeypatch.setattr(sys, "stdout", stream)
        run(line)
        return stream.buffer.getvalue()

    assert printed(f"sample {command} --all") == (folder / "plans.csv").read_bytes()
    assert list(pd.read_csv("plans.csv")["id"]) == ids
    assert list(json.loads(printed(f"solve {command} --json").decode())["assignment"]) == ids


def test_an_id_cannot_steer_a_terminal(run, folder, monkeypatch):
    write_path(folder, ["a\x1b[2J"])
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run("sample path.json --bound @count=1.. --all").out == "id,plan_1\na\\x1b[2J,1\n"


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ("--all -o old.csv", "549,755,813,888 plans, too many to write"),
        ("--size 0 -o old.csv", "--size"),
        ("--size 999999999 -o old.csv", "smaller --size"),
        ("--size 1 --distribution tree -o old.csv", "needs a number of parts"),
        ("--size 1 --parts 2 --distribution even -o old.csv", "no distribution 'even'"),
        ("--size 1 --parts 2 --at-most cut=1 -o old.csv", "takes no caps"),
        ("--all --parts 2 --distribution recom -o old.csv", "go with --size"),
        ("--size 1 -o plans.txt", "format"),
        ("--size 1 -o path.json", "would replace the input"),
    ],
)
def test_refusals_leave_files_alone(run, folder, flags, fault):
    write_path(folder, range(40))
    (folder / "old.csv").write_text("kept")
    answer = run(f"sample path.json --bound @count=1.. {flags}")
    assert (answer.code, (folder / "old.csv").read_text()) == (2, "kept")
    assert fault in answer.err


CHAIN = "sample line.json --bound @count=1..4 --parts 2 --distribution recom --threads 1"
FILES = ["a.csv", "a.parquet", "a.tsv --layout rows", "a.parquet --layout rows", "a.ben"]
FILES += ["a.jsonl"]


def plans_in(file):
    """A list of parts for each plan."""
    name, by_rows = file.split()[0], "rows" in file
    if name.endswith(".jsonl"):
        with open(name) as lines:
            records = list(map(json.loads, lines))
        assert [record["sample"] for record in records] == list(range(1, len(records) + 1))
        return [record["assignment"] for record in records]
    if name.endswith(".ben"):
        return list(map(list, pytest.importorskip("binary_ensemble").BenDecoder(name)))
    if name.endswith(".parquet") and by_rows:
        assert json.loads(parquet.read_schema(name).metadata[b"ids"]) == list("abcdé")
        return parquet.read_table(name)["parts"].to_pylist()
    if name.endswith(".parquet"):
        table = pd.read_parquet(name).set_index("id")
    else:
        table = pd.read_csv(name, sep="\t" if name.endswith(".tsv") else ",", index_col=0)
    table = table if by_rows else table.T
    assert list(table.columns) == list("abcdé")
    return table.to_numpy().tolist()


@pytest.mark.parametrize("file", FILES[1:])
def test_every_format_holds_the_same_plans(run, file, monkeypatch):
    monkeypatch.setattr(ensembles, "_CELLS_AT_ONCE", 20)
    answer = run(f"{CHAIN} --size 200 -o {FILES[0]}")
    assert (answer.code, answer.out) == (0, "")
    assert "200 plans from 4 chains of ReCom" in answer.err
    assert "warning" not in answer.err
    expected = plans_in(FILES[0])
    assert (len(expected), len(set(map(tuple, expected)))) == (200, 4)
    assert run(f"{CHAIN} --size 200 -o {file}").code == 0
    assert plans_in(file) == expected


@pytest.mark.parametrize(("file", "number"), [*zip(FILES, cycle([signal.SIGTERM, signal.SIGINT]))])
def test_a_signal_in_the_midst_of_writing_leaves_a_whole_file(
    run, folder, monkeypatch, file, number
):
    def signalling(add):
        def add_with_signal(sink, plans):
            os.kill(os.getpid(), number)
            add(sink, plans)

        return add_with_signal

    for kind in ("Ben", "JsonLines", "TextRows", "ParquetRows", "_Columns"):
        sink = getattr(ensembles, kind)
        monkeypatch.setattr(sink, "add", signalling(sink.add))
    monkeypatch.setattr("evenpart.engines.sampling.chains._MOST_LABELS", 10_000)
    answer = run(f"{CHAIN} --size 100000 -o {file}")
    plans = plans_in(file)
    assert answer.code == 130
    assert f"Only {len(plans):,} of 100,000 plans were written" in answer.err
    assert {tuple(sorted(plan)) for plan in plans} == set(map(tuple, plans))
    assert {path.name for path in folder.iterdir()} == {"line.json", file.split()[0]}


def test_a_time_limit_keeps_what_a_chain_has_drawn(run, monkeypatch):
    monkeypatch.setattr("evenpart.engines.sampling.chains._MOST_LABELS", 10_000)
    batches = ensemble.Ensemble.batches

    def until_the_first(self):
        for plans in batches(self):
            yield plans
            self.budget.time_limit = 1e-9

    monkeypatch.setattr(ensemble.Ensemble, "batches", until_the_first)
    answer = run(f"{CHAIN} --size 100000 -o a.csv")
    assert answer.code == 4
    assert f"Only {len(plans_in('a.csv'))} of 100,000 plans were written: the time" in answer.err


@pytest.mark.parametrize("distribution", ["uniform", "tree", "recom"])
def test_names_of_parts_are_written_as_text(run, folder, distribution):
    (folder / "parts.csv").write_text("name\n=1+1\nSouth\n")
    command = (
        f"sample line.json --bound @count=2..3 --parts parts.csv --distribution {distribution}"
    )
    lines = run(f"{command} --size 3 --layout rows").out.splitlines()
    assert lines[0] == "plan,a,b,c,d,é"
    assert [set(line.split(",")[1:]) for line in lines[1:]] == [{"'=1+1", "South"}] * 3
    run(f"{command} --size 3 -o a.parquet")
    assert set(plans_in("a.parquet")[0]) == {"=1+1", "South"}


def test_stuck_chains_are_called_so(run):
    answer = run("sample line.json --bound pop=6..6 --parts 3 --distribution recom --size 40")
    assert (answer.code, answer.out) == (3, "")
    answer = run("sample line.json --bound @count=1..1 --parts 5 --distribution recom --size 40")
    assert "chains are stuck" in answer.err


def test_uniform_out_of_reach_points_to_the_others(run):
    answer = run("sample line.json --bound @count=1.. --size 1 --memory-limit 1KB")
    assert answer.code == 4
    assert "'tree' or 'recom'" in answer.err
