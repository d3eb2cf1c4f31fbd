"""What reasons and notes advise reaches the user, and is accepted."""

import re
from pathlib import Path

import geopandas
import pytest
from shapely import box

from evenpart import Graph, solve


def test_a_widened_bound_can_be_pasted():
    loads = [5382, 6635, 8180, 4528, 7561, 8264, 9076, 9567, 5139, 4352, 7672, 7097, 9082, 3465]
    ring = [(at, (at + 1) % len(loads)) for at in range(len(loads))]
    graph = Graph.from_edges(ring, {"load": [1000 * load + 1 for load in loads]})
    (bound,) = re.findall(
        r"widen load to (\S+), for", solve(graph, {"load": (23e6, 25e6)}, 4).reason
    )
    assert solve(graph, {"load": bound}, 4).parts == 4


@pytest.mark.parametrize("score", ["spread", "inertia"])
def test_a_raised_cap_can_be_pasted(score):
    columns = {"load": [1000, 7001, 3000, 20002], "x": [0, 1.1, 2.7, 4.3], "y": [0, 0.3, 0.1, 0.9]}
    graph, bounds = Graph.from_edges([(0, 1), (1, 2), (2, 3)], columns), {"load": (1, None)}
    (cap,) = re.findall(
        r"cap on '\w+' to (\S+),", solve(graph, bounds, 2, at_most={score: 1}).reason
    )
    assert solve(graph, bounds, 2, at_most={score: float(cap)}).parts == 2


@pytest.mark.parametrize("flag", ["", "--connect-islands"])
def test_buildings_without_a_plan_are_told_of_points(run, flag):
    houses = [box(x, y, x + 10, y + 10) for x, y in [(0, 0), (70, 0), (-40, 90), (-40, -90)]]
    geopandas.GeoDataFrame(geometry=houses, crs=32632).to_file("houses.gpkg")
    line = f"solve houses.gpkg --bound @count=2..2 --parts 2 --json {flag}"
    assert "--as-points" in run(line).json["reason"]
    assert run(f"{line} --as-points").json["parts"] == 2


def test_a_reason_names_the_barrier(run):
    Path("wall.csv").write_text("from,to\na,b\n")
    done = run("solve line.json --bound pop=5..6 --parts 3 --barriers wall.csv --json")
    assert done.json["reason"].endswith("Barriers separate a from b.")


@pytest.mark.parametrize(
    "command",
    [
        "solve {} --parts 2 --minimize",
        "check {} county --score",
        "compare {} county --size 5 --score",
    ],
)
def test_each_command_warns_of_reused_codes(run, command):
    cells = [box(at, 0, at + 1, 1) for at in range(4)]
    columns = {"county": [1, 1, 2, 2], "tract": ["01", "02"] * 2}
    geopandas.GeoDataFrame(columns, geometry=cells, crs=32632).to_file("map.gpkg")
    done = run(f"{command.format('map.gpkg')} splits:tract --bound @count=2..2")
    assert done.err.count("splits:county+tract") == 1
