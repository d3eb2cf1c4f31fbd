"""The examples run as their README says, and their answers are checked from scratch."""

import json
import re
import runpy
import shlex
import sys
from pathlib import Path

import geopandas
import matplotlib
import networkx as nx
import numpy as np
import pandas
import pytest
from scipy.ndimage import label

from evenpart.cli import main

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)


def readme_command(file):
    text = (EXAMPLES / "README.md").read_text(encoding="utf-8").replace("\\\n", "")
    return shlex.split(re.search(f"^evenpart (solve examples/{file} .*)", text, re.MULTILINE)[1])


def run_script(name, monkeypatch):
    monkeypatch.setattr(sys, "argv", [name])
    return runpy.run_path(str(EXAMPLES / name))


def test_georgia():
    assert main(readme_command("georgia.geojson")) == 0
    plan = pandas.read_csv("georgia.csv", dtype={"fips": str})
    counties = geopandas.read_file(EXAMPLES / "georgia.geojson").merge(plan)
    assert len(counties) == 159
    districts = counties[["part", "pop", "area", "geometry"]].dissolve("part", "sum")
    for column, slack in (("pop", 0.005), ("area", 0.05)):
        assert districts[column].tolist() == pytest.approx([counties[column].sum() / 4] * 4, slack)
    for _, district in counties.groupby("part"):
        touching = district.sindex.query(district.geometry, "intersects").T
        assert nx.is_connected(nx.Graph(touching.tolist()))
    assert "159 units in 4 connected parts" in Path("georgia.html").read_text(encoding="utf-8")


def test_oberrhein(capsys):
    assert main([*readme_command("oberrhein.json"), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["status"], answer["parts"]) == ("optimal", 12)
    grid = nx.node_link_graph(json.loads((EXAMPLES / "oberrhein.json").read_text()), edges="edges")
    assert (len(grid), grid.size()) == (179, 183)
    for part in range(1, 13):
        zone = grid.subgraph(bus for bus in grid if answer["assignment"][str(bus)] == part)
        assert nx.is_connected(zone)
        assert 4639 <= sum(kw for _, kw in zone.nodes("kw")) <= 7732
        assert 11 <= sum(loads for _, loads in zone.nodes("loads")) <= 18


def test_image_regions(monkeypatch):
    matplotlib.use("Agg")
    example = run_script("image_regions.py", monkeypatch)
    light = example["light"]
    regions = np.reshape(list(example["result"].assignment.values()), light.shape)
    for region in range(1, 7):
        assert label(regions == region)[1] == 1
        assert light[regions == region].sum() == pytest.approx(light.sum() / 6, rel=0.02)
    assert Path("regions.png").read_bytes().startswith(b"\x89PNG")


def test_program_pages(monkeypatch, capsys):
    example = run_script("program_pages.py", monkeypatch)
    program, sizes = example["program"], example["BLOCK_BYTES"]
    pages = [line.split(", ") for line in re.findall(r"page \d+: (.*)", capsys.readouterr().out)]
    assert sorted(block for page in pages for block in page) == sorted(sizes)
    for page in pages:
        assert nx.is_connected(program.subgraph(page))
        assert sum(sizes[block] for block in page) <= 512
    assert len(pages) == -(-sum(sizes.values()) // 512)
    assert example["result"].status == "optimal"
