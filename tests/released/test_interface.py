"""The interface that was released as f1e3092 and bef260e. It may grow, but nothing may change.

The first wrote the files in `plans`, some with `--dissolve`, and the second those in `ensembles`:

    evenpart solve map.geojson --id code --bound pop=5..5 --parts 3 -o plans/plan.csv ...
    evenpart sample map.geojson --id code --bound pop=5..5 --all -o ensembles/columns.csv
"""

import inspect
import json
import shlex
import shutil
from operator import attrgetter
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import evenpart
from evenpart.cli import main

HERE = Path(__file__).parent
MAP = "map.geojson --id code --bound pop=5..5"
LIMITS = "time_limit=None, memory_limit=None, keep_together=None"
DRAWING = f"steps=None, start=None, at_most=None, threads=None, executor=None, {LIMITS}"
SIGNATURES = {
    "solve": "graph, bounds, parts, *, minimize=None, method='auto', seed=0, threads=None, "
    "at_most=None, start=None, tidy=True, progress=None, edge_weight=None, decomposition=None, "
    f"executor=None, {LIMITS}",
    "check": "graph, bounds, assignment, *, parts=None, start=None, scores=None, "
    "keep_together=None",
    "compare": "graph, bounds, plan, *, scores=None, shares=None, size=1000, seed=0, "
    f"distribution='recom', parts=None, {DRAWING}",
    "Comparison.to_html": "self",
    "Part": "name=None, *, share=1, bounds=None, holds=(), centre=None",
    "feasible_counts": f"graph, bounds, *, {LIMITS}",
    "count_plans": f"graph, bounds, parts=None, *, {LIMITS}",
    "all_plans": f"graph, bounds, parts=None, *, {LIMITS}",
    "sample_plans": "graph, bounds, parts=None, size=1, seed=0, *, distribution='uniform', "
    + DRAWING,
    "read": "path, *, id=None, layer=None, edges=None, join=None, join_id=None, links=None, "
    "adjacency='rook', snap=None, pieces='all', connect_islands=False, encoding=None, decimal=None",
    "Graph.from_edges": "edges, weights, ids=None, *, edge_weights=None",
    "Graph.from_networkx": "graph, *, id=None",
    "Graph.from_scipy": "matrix, weights=None, ids=None",
    "Graph.from_geodataframe": "frame, *, id=None, adjacency='rook', snap=None, links=None, "
    "connect_islands=False",
    "Graph.from_grid": "values, *, mask=None, names=None, adjacency='rook'",
    "Result.to_frame": "self",
    "Result.to_html": "self",
    "Result.plot": "self, ax=None",
}
READING = (
    "--id --layer --edges --join --join-id --links --adjacency --snap --connect-islands "
    "--encoding --decimal --pieces"
)
RUN = "--bound --keep-together --time-limit --memory-limit"
PARTS = "--parts --shares --fixed --start --part-column --unassigned"
CHAINS = "--size --seed --distribution --steps --at-most --threads --scheduler"
FLAGS = {
    "solve": f"{RUN} {PARTS} --minimize --at-most --edge-weight -o --output --dissolve --report "
    "--plot --json --method --seed --threads --no-tidy --decomposition --scheduler",
    "check": f"--bound --keep-together --json --score {PARTS}",
    "range": f"{RUN} --json",
    "count": f"{RUN} --parts --json",
    "sample": f"{RUN} {PARTS} {CHAINS} --all -o --output --layout",
    "compare": f"{RUN} {PARTS} {CHAINS} --score --share --report --json",
    "info": "",
}
SHAPEFILE_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
PLANS = sorted(
    file.name for file in (HERE / "plans").iterdir() if file.suffix not in SHAPEFILE_COMPANIONS
)
RECORD = json.loads((HERE / "plans/plan.json").read_text())


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    shutil.copy(HERE / "map.geojson", tmp_path)
    shutil.copy(HERE / "parts.csv", tmp_path)
    shutil.copytree(HERE / "plans", tmp_path / "plans")
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(shlex.split(line)), capsys.readouterr().out)


@pytest.fixture(scope="module")
def graph():
    return evenpart.read(HERE / "map.geojson", id="code")


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_call_takes_what_it_took(name):
    then = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    now = inspect.signature(attrgetter(name)(evenpart)).parameters
    for place, old in enumerate(then.values()):
        assert now[old.name].default == old.default or old.default is old.empty
        if old.kind is not old.KEYWORD_ONLY:
            assert (list(now)[place], now[old.name].kind) == (old.name, old.kind)
    assert all(new.default is not new.empty for new in now.values() if new.name not in then)


def test_the_other_public_names():
    names = {name.partition(".")[0] for name in SIGNATURES}
    assert {*names, "InputError", "LimitReached", "Status"} <= set(evenpart.__all__)
    assert list(evenpart.Status) == ["optimal", "feasible", "infeasible", "unknown"]
    assert issubclass(evenpart.InputError, ValueError)
    assert issubclass(evenpart.LimitReached, Exception)


def test_a_graph(graph):
    assert isinstance(graph, evenpart.Graph)
    assert (len(graph), list(graph.ids)) == (6, list(RECORD["assignment"]))
    assert (graph.edges.shape, len(graph.added_links), list(graph.notes)) == ((7, 2), 0, [])
    assert list(graph.columns["pop"]) == [3, 2, 4, 2, 3, 1]


def test_a_result_and_its_progress(graph):
    seen = []
    result = evenpart.solve(graph, {"pop": (5, 5)}, 3, minimize="cut", progress=seen.append)
    assert isinstance(result, evenpart.Result)
    figures = attrgetter("status", "parts", "cut", "spread", "objective", "bound", "at_fault")
    assert figures(result) == ("optimal", 3, 4, 0, "cut", 4, ())
    assert list(map(type, (result.reason, result.method, result.seconds))) == [str, str, float]
    assert result.totals == {1: {"pop": 5}, 2: {"pop": 5}, 3: {"pop": 5}}
    assert list(dict.fromkeys(result.assignment.values())) == [1, 2, 3]
    assert result.to_frame()["part"].tolist() == list(result.assignment.values())
    assert result.to_frame()["part"].dtype == "int64"
    fields = {"seconds", "stage", "parts", "cut", "spread", "objective", "bound"}
    assert fields <= set(dir(seen[-1]))


def test_a_result_without_a_plan(graph):
    result = evenpart.solve(graph, {"pop": "..3"}, "min")
    assert (result.status, result.at_fault) == ("infeasible", ("=x",))
    assert set(attrgetter("parts", "cut", "spread", "assignment", "totals")(result)) == {None}


def test_a_verdict(graph):
    assert evenpart.check(graph, {"pop": "0%"}, RECORD["assignment"])
    verdict = evenpart.check(graph, {"pop": "5+-0%"}, [1, 2, 1, 2, 2, 2])
    assert (bool(verdict), verdict.parts) == (False, 2)
    assert [(each.kind, each.part) for each in verdict.violations] == [
        ("disconnected", 1),
        ("above", 1),
        ("above", 2),
    ]
    assert "not connected" in verdict.violations[0].message


def test_all_numbers_of_parts_and_all_plans(graph):
    bounds = {"pop": "5..5"}
    plans = [dict(plan) for plan in evenpart.all_plans(graph, bounds)]
    assert RECORD["assignment"] in plans
    assert evenpart.feasible_counts(graph, bounds) == [3]
    assert evenpart.count_plans(graph, bounds) == len(plans) == 2
    samples = evenpart.sample_plans(graph, bounds, 3, 4, 1)
    assert isinstance(samples, list)
    assert [dict(plan) in plans for plan in samples] == [True] * 4
    assert evenpart.sample_plans(graph, bounds, 2) == []


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_has_its_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    listed = capsys.readouterr().out.replace(",", " ").split()
    assert set(f"{FLAGS[command]} {READING}".split()) <= set(listed)


def test_json_keys_and_exit_codes(run):
    def answer(line):
        code, out = run(f"{line} --json")
        return code, json.loads(out)

    for parts, exit_code in ((3, 0), (2, 3)):
        code, record = answer(f"solve {MAP} --parts {parts}")
        assert (code, list(record)[: len(RECORD)]) == (exit_code, list(RECORD))
    code, verdict = answer("check map.geojson plans/plan.csv --id code --bound pop=6..")
    assert (code, verdict["valid"], verdict["parts"]) == (3, False, 3)
    assert verdict["violations"][0].keys() >= {"kind", "part", "message"}
    assert answer(f"range {MAP}") == (0, {"counts": [3]})
    assert answer(f"count {MAP}") == (0, {"plans": 2, "by_parts": {"3": 2}})
    assert run(f"sample {MAP} --all")[1].startswith("code,plan_1,plan_2\n")
    assert run(f"solve {MAP}") == run("solve map.geojson --parts 3") == (2, "")


@pytest.mark.parametrize(("stop", "code"), [(evenpart.LimitReached, 4), (KeyboardInterrupt, 130)])
def test_the_exit_codes_of_a_run_that_is_cut_short(run, monkeypatch, stop, code):
    def cut_short(*_, **__):
        raise stop

    monkeypatch.setattr(evenpart, "feasible_counts", cut_short)
    assert run(f"range {MAP}") == (code, "")


@pytest.mark.parametrize("name", PLANS)
def test_a_released_plan_is_valid_and_a_start(run, name):
    assert run(f"check {MAP} plans/{name}")[0] == 0
    code, out = run(f"solve {MAP} --parts 3 --start plans/{name} --minimize change --json")
    record = json.loads(out)
    assert (code, record["scores"]) == (0, {"change": 0})
    assert record["assignment"] == RECORD["assignment"]


def test_plans_without_names_are_written_as_they_were(run):
    names = ["plan.csv", "plan.tsv", "plan.part.3"]
    run(f"solve {MAP} --start plans/plan.json {' '.join(f'-o {name}' for name in names)}")
    for name in names:
        assert Path(name).read_bytes() == Path("plans", name).read_bytes()


def test_a_comparison(run, graph):
    asked = {"scores": ["cut"], "shares": ["pop/pop"], "size": 20, "distribution": "uniform"}
    comparison = evenpart.compare(graph, {"pop": (5, 5)}, RECORD["assignment"], **asked)
    counts = attrgetter("value", "percentile", "below", "equal", "above")
    assert counts(comparison.scores["cut"]) == (4, 50, 0, 20, 0)
    assert list(comparison.scores["cut"].ensemble) == [4] * 20
    share = comparison.shares["pop/pop"]
    assert (len(share.parts), len(share.ranks), share.majorities.value) == (3, 3, 3)
    assert comparison.percentiles == {"cut": 50}
    assert (comparison.diagnostics.exact, comparison.stopped_by) == (True, "")
    assert comparison.verdict
    code, out = run(f"compare {MAP} plans/plan.csv --size 20 --distribution uniform --json")
    record = json.loads(out)
    assert record.keys() >= {"valid", "scores", "shares", "diagnostics", "warnings"}
    assert (code, record["scores"]["cut"]["quantiles"]["50"]) == (0, 4)


def test_a_released_table_of_parts(run):
    code, out = run(f"solve {MAP} --parts parts.csv --minimize cut --json")
    record = json.loads(out)
    assert (code, record["names"]) == (0, {"1": "North", "2": "South", "3": "East"})
    assert record["assignment"]["001"] == 1


@pytest.mark.parametrize("file", sorted((HERE / "ensembles").iterdir()), ids=attrgetter("name"))
def test_ensembles_are_written_as_they_were(run, file):
    layout = "rows" if file.stem == "rows" else "columns"
    assert run(f"sample {MAP} --all --layout {layout} -o {file.name}")[0] == 0
    if file.suffix == ".parquet":  # its bytes name the version of the library
        assert pq.read_table(file.name).equals(pq.read_table(file), check_metadata=True)
    else:
        assert Path(file.name).read_bytes() == file.read_bytes()
