"""The guide's commands run, with shorter limits, and what it says of every run holds."""

import json
import re
import shlex
from itertools import pairwise
from pathlib import Path

import geopandas
import networkx as nx
import pandas
import pytest
from editor.editing import editing

import evenpart
from evenpart.cli import main

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
GUIDE = (ROOT / "docs/guide.md").read_text(encoding="utf-8")
STEPS = re.findall(
    r"```sh\nevenpart (.*?)```\n\n(?:```\n(.*?)```)?", GUIDE.replace("\\\n", ""), re.S
)
CHECK, OPTIONS, EDIT, TERRITORIES, LOADS, REGIONS, COMPARE = STEPS
TABLE_COMMANDS = re.findall(r"`(solve [^`]*--parts [^`]*)`", GUIDE)
# With the ticking clock this limits work, so a busy machine finds the same plans.
SHORT = ("--threads", "1", "--time-limit", "100")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    """Run a command, whose flags later ones override, and return its JSON."""

    def run(command, *flags):
        words = shlex.split(command)
        assert main([*words, *flags, "--json"]) == 0
        for flag, file in pairwise(words):
            if flag in ("-o", "--plot", "--report"):
                assert Path(file).stat().st_size
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture(scope="module")
def georgia():
    return evenpart.read(EXAMPLES / "georgia.geojson", id="fips")


def shown_number(step, before):
    return float(re.search(rf"{before} ([\d,.]*\d)", step[1])[1].replace(",", ""))


def test_no_command_or_picture_is_left_out():
    assert GUIDE.count("```sh") == len(STEPS)
    drawn = {Path(file).stem for file in re.findall(r"--(?:plot|report) (\S+)", GUIDE)}
    assert set(re.findall(r"\(images/(\w+)\.png\)", GUIDE)) == drawn
    assert all((ROOT / f"docs/images/{name}.png").exists() for name in drawn)


def test_todays_districts_are_uneven(capsys):
    command, shown = CHECK
    assert main(shlex.split(command)) == 3
    assert set(shown.splitlines()) - {"..."} <= set(capsys.readouterr().out.splitlines())


@pytest.mark.usefixtures("ticking_clock")
def test_options_for_the_districts(run, georgia):
    curve = run(OPTIONS[0], *SHORT, "--time-limit", "600")
    plans = pandas.read_csv("options.csv", dtype={"fips": str}, index_col="fips")
    today = pandas.read_csv(EXAMPLES / "georgia_plans.csv", dtype={"fips": str}, index_col="fips")
    census = pandas.read_csv(EXAMPLES / "georgia_census.csv", dtype={"fips": str}, index_col="fips")
    pop = geopandas.read_file(EXAMPLES / "georgia.geojson").set_index("fips")["pop"]
    for (_, plan), answer in zip(plans.items(), curve["plans"], strict=True):
        assert evenpart.check(georgia, {"pop": "2%"}, plan.to_dict(), parts=6)
        assert pop[plan != today["today"]].sum() == answer["scores"]["change"]
        assert (2 * census["rural"].groupby(plan).sum() > pop.groupby(plan).sum()).sum() >= 2
    for change, cut in shown_points(OPTIONS):
        assert any(c["change"] <= change and c["cut"] <= cut for c in curve["limit"])
    with editing(*shlex.split(re.sub(r"plan_\d+", "plan_1", EDIT[0]))[1:]) as editor:
        assert editor.plan() == list(map(str, plans["plan_1"]))
        assert editor.verdict()["valid"]


def shown_points(step):
    rows = re.findall(r"^ +\d+ +([\d,]+) +([\d,]+)", step[1], re.MULTILINE)
    assert rows
    return [[int(cell.replace(",", "")) for cell in row] for row in rows]


@pytest.mark.usefixtures("ticking_clock")
def test_the_price_of_even_loads(run):
    curve, points = run(LOADS[0], *SHORT, "--time-limit", "300"), shown_points(LOADS)
    assert [round(distance / 4_220_567) for _, distance in (points[0], points[-1])] == [54, 49]
    for deviation, distance in points:
        corners = (c for c in curve["limit"] if c["deviation"] <= deviation + 0.5)
        assert any(corner["distance"] <= distance + 1 for corner in corners)


@pytest.mark.usefixtures("ticking_clock")
def test_territories(run):
    answer = run(TERRITORIES[0], *SHORT)
    assert f"```csv\n{(EXAMPLES / 'depots.csv').read_text(encoding='utf-8')}```" in GUIDE
    depots = pandas.read_csv(EXAMPLES / "depots.csv")
    pop = pandas.read_csv(EXAMPLES / "towns.csv", index_col="town")["pop"]
    assert f"{len(pop)} towns" in GUIDE
    assert f"{pop.sum():,}" in GUIDE
    plan = pandas.Series(answer["assignment"])
    assert plan[depots["centre"]].tolist() == [1, 2, 3, 4, 5]
    even = pop.sum() * depots["share"] / depots["share"].sum()
    assert pop.groupby(plan).sum().tolist() == pytest.approx(even.tolist(), 0.05)
    assert evenpart.check(EXAMPLES / "towns.csv", {"@count": (1, None)}, answer["assignment"])
    best = shown_number(TERRITORIES, "distance of")
    assert answer["bound"] <= best + 1
    assert best <= answer["scores"]["distance"] * (1 + 1e-6)
    assert round(best / pop.sum()) == 53


@pytest.mark.usefixtures("ticking_clock")
def test_regions(run, georgia):
    answer = run(REGIONS[0], *SHORT)
    assert answer["parts"] == 18
    assert "no plan has more parts" in answer["reason"]
    assert evenpart.check(georgia, {"pop": (300_000, None)}, answer["assignment"])
    regions = geopandas.read_file("regions.gpkg")
    assert len(regions) == 18
    assert regions["pop"].min() >= 300_000


@pytest.mark.parametrize("distribution", ["recom", "tree"])
def test_the_proposal_is_an_outlier(run, distribution):
    answer = run(COMPARE[0], "--size", "100", "--threads", "1", "--distribution", distribution)
    assert answer["valid"]
    cut = answer["scores"]["cut"]
    assert (cut["value"], cut["percentile"]) == (shown_number(COMPARE, "cut +"), 100)
    share = answer["shares"]["rural/pop"]
    assert str(share["parts"][-1]) == "2"
    assert round(share["ranks"][-1]["value"], 2) == 0.83
    assert share["ranks"][-1]["percentile"] > 99


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize("command", TABLE_COMMANDS)
def test_the_commands_for_users_of_other_tools(run, command):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 8), 1)
    lines = ["64 112", *(" ".join(map(str, grid[vertex])) for vertex in grid), ""]
    Path("g.graph").write_text("\n".join(lines))
    if "g.graph" not in command:
        command = command.replace("A,B", "pop,area") + " examples/georgia.geojson"
    assert run(command, *SHORT)["status"] in ("feasible", "optimal")
