"""What we write runs nothing in a spreadsheet, and is not corrupt."""

import csv
import random
import re

import numpy as np
import pytest
from writers.samples import county_map, halved, path_graph, write

from evenpart import InputError, read
from evenpart.model.assignment import Assignment
from evenpart.readers import read_plan
from evenpart.writers.ensembles import open_ensemble
from evenpart.writers.sheets import INNER_GUARD, inert, write_delimited

TEXTS = ["a;=1+1;", "a;'=1+1;", "b,@x", "c\t+x", "d\n-x", "e|=x", 'f; "=x', "=x;=y", "4.5,-3"]


def formulas(path):
    """The cells that a spreadsheet would run, whichever separator it expects."""
    pieces = re.split(r"[;,|\t\n]", path.read_text("utf-8"))
    return [piece for piece in pieces if re.match(r'[ "]*[=+\-@](?!\d+"?$)', piece)]


@pytest.mark.parametrize("name", ["p.csv", "p.tsv"])
@pytest.mark.parametrize("texts", [TEXTS, TEXTS[1:3], ["a,=b", "c"]])
def test_ids_and_names_hold_no_formula_and_come_back(name, texts, tmp_path):
    graph = path_graph([1] * len(texts), texts)
    plan = Assignment(graph, np.arange(len(texts)), texts)
    write_delimited(plan, path := tmp_path / name)
    assert formulas(path) == []
    assert read_plan(path, graph) == dict(zip(texts, texts, strict=True))
    for by_rows in False, True:
        with open_ensemble(graph, path, by_rows, texts) as sink:
            sink.add([plan])
        assert formulas(path) == []


def test_a_negative_id_does_not_run_on_into_its_name(tmp_path):
    graph = path_graph([1, 1], [-1, 2])
    write_delimited(Assignment(graph, np.arange(2), ["5+A1", "b"]), tmp_path / "p.csv")
    assert (tmp_path / "p.csv").read_text().splitlines()[1] == '-1,"5+A1"'


def test_inner_apostrophes_can_always_be_taken_away():
    rng = random.Random(0)
    for _ in range(5000):
        text = "a" + "".join(rng.choices(";,\t\n '\"=-1.", k=6))
        assert INNER_GUARD.sub("", inert(text)) == text


@pytest.mark.parametrize(
    ("ids", "quoting"), [(["a;'=1", "b"], csv.QUOTE_MINIMAL), (["a;'=1", "a;=1"], csv.QUOTE_ALL)]
)
def test_a_file_without_our_apostrophes_is_read_as_it_is(ids, quoting, tmp_path):
    with (tmp_path / "p.csv").open("w", newline="") as file:
        csv.writer(file, quoting=quoting).writerows([["id", "part"], [ids[0], 1], [ids[1], 2]])
    assert read_plan(tmp_path / "p.csv", path_graph([1, 1], ids)) == {ids[0]: 1, ids[1]: 2}


@pytest.mark.parametrize(("count", "text"), [(258, "x" * 254), (820, "x")], ids=["long", "short"])
def test_a_shapefile_row_that_is_too_wide_is_refused(count, text, tmp_path):
    frame = county_map(**{f"c{at}": [""] * 11 + [text] for at in range(count)})
    with pytest.raises(InputError, match="a shapefile allows 65,535 for all columns"):
        write(halved(frame), tmp_path / "p.shp")
    assert list(tmp_path.iterdir()) == []


def test_a_shapefile_row_that_just_fits_is_written(tmp_path):
    write(halved(county_map(**{f"c{at}": "x" * 254 for at in range(257)})), tmp_path / "p.shp")
    assert list(read(tmp_path / "p.shp").columns["part"]) == [1, 1, 2, 2] * 3
