"""Zip archives, gzip files and the two dialects of workbook."""

import gzip
import json
import zipfile
from io import BytesIO

import pandas as pd
import pytest

from evenpart import InputError
from evenpart.readers import read, read_decomposition, read_plan

UNITS, EDGES = "id,pop\na,1\nb,2\n", "from,to\na,b\n"
JOBS = pd.DataFrame({"id": ["b", "a"], "jobs": [6, 5]})


def zipped(members):
    with zipfile.ZipFile(packed := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook():
    JOBS.to_excel(book := BytesIO(), index=False)
    return book.getvalue()


@pytest.fixture
def joined(save):
    return lambda path: read(save("g.json", '{"a": ["b"], "b": []}'), join=path)


@pytest.fixture
def gzipped(save):
    return lambda name, text: save(name, gzip.compress(text.encode()))


@pytest.mark.parametrize(
    "members",
    [
        {"jobs.csv": JOBS.to_csv(), "README": "Jobs", "about.txt": "Jobs, by town"},
        {"data/JOBS.TXT": JOBS.to_csv(sep="|"), "Readme.txt": "", "__MACOSX/data/._JOBS.TXT": ""},
        {"P1-Data.csv": JOBS.to_csv(), "P1-Column-Metadata.csv": "a,b", "P1-Table-Notes.txt": ""},
        {"jobs.xlsx": workbook()},
        {"jobs.parquet": JOBS.to_parquet()},
    ],
)
def test_the_one_table_in_a_zip_is_joined(members, joined, save, amounts):
    assert amounts(joined(save("jobs.zip", zipped(members))).weight("jobs")) == [5, 6]


def test_a_zipped_dbase_table(joined, save, strip, tmp_path):
    strip[:2].assign(id=["a", "b"], NAME=["Łódź", "b"]).to_file(
        tmp_path / "t.shp", encoding="cp1250"
    )
    members = {name: (tmp_path / name).read_bytes() for name in ("t.dbf", "t.cpg")}
    assert joined(save("t.zip", zipped(members))).columns["NAME"][0] == "Łódź"


def test_a_zip_serves_as_units_edges_and_plan(save):
    both = save("both.zip", zipped({"edges.csv": EDGES, "units.csv": UNITS}))
    graph = read(both, edges=both)
    assert (graph.ids, graph.edges.tolist()) == (["a", "b"], [[0, 1]])
    assert "read 'units.csv', not 'edges.csv'" in graph.notes[0]
    plan = save("plan.zip", zipped({"CD.txt": "GEOID|CDFP\na|1\nb|2\n"}))
    assert read_plan(plan, graph) == {"a": 1, "b": 2}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("t.zip", zipped({"a.csv": UNITS, "b.csv": UNITS}), "the tables 'a.csv' and 'b.csv'"),
        ("t.zip", zipped({"t.shp": "", "t.dbf": ""}), "is a map, not a table"),
        ("t.zip", zipped({"t.csv": "0" * 2**21}), "expands from"),
        ("t.zip", zipped({"t.csv": 'id,w\n"a'}), "t.zip/t.csv, line 2"),
        ("t.csv.gz", gzip.compress(b"0" * 2**21), "expands from"),
        ("t.csv.gz", gzip.compress(UNITS.encode())[:-9], "cannot be read as a gzip file"),
        ("t.xlsx.gz", b"", "only text is read from .gz"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_archive_gets_its_cause(name, content, message, joined, save):
    with pytest.raises(InputError, match=message):
        joined(save(name, content))


def test_gzipped_tables_and_graphs(gzipped, save):
    graphs = [
        read(gzipped("u.CSV.GZ", UNITS), edges=gzipped("e.txt.gz", "a b\n")),
        read(save("unpacked.csv.gz", UNITS), edges=gzipped("e.gal.gz", "2\na 1\nb\nb 0\n")),
        read(gzipped("g.json.gz", '{"a": ["b"], "b": []}')),
        read(gzipped("g.graph.gz", "2 1\n2\n1\n")),
        read(gzipped("g.gz", "p tw 2 1\n1 2\n")),
    ]
    assert [graph.edges.tolist() for graph in graphs] == [[[0, 1]]] * 5
    assert read_decomposition(gzipped("g.td.gz", "s td 1 2 2\nb 1 1 2\n"), 2) == ([[0, 1]], [])


def test_gzipped_maps_and_plans(gzipped, strip):
    text = strip.assign(part=[1, 1, 2, 2]).to_json()
    graph = read(gzipped("map.json.gz", text), id="GEOID")
    plan = dict(zip(graph.ids, [1, 1, 2, 2], strict=True))
    files = {"p.geojson.gz": text, "p.json.gz": json.dumps(plan), "g.part.2.gz": "0\n0\n1\n1\n"}
    assert [read_plan(gzipped(*file), graph) for file in files.items()] == [plan] * 3


def test_a_strict_workbook(joined, save, amounts):
    with zipfile.ZipFile(BytesIO(workbook())) as book:
        members = {name: book.read(name).decode() for name in book.namelist()}
    for name in members:
        for part in "spreadsheetml", "officeDocument", "drawingml":
            usual = f"http://schemas.openxmlformats.org/{part}/2006/"
            members[name] = members[name].replace(usual, f"http://purl.oclc.org/ooxml/{part}/")
        members[name] = members[name].replace("<workbook ", '<workbook conformance="strict" ')
    assert amounts(joined(save("strict.xlsx", zipped(members))).weight("jobs")) == [5, 6]


@pytest.mark.parametrize("name", ["book.xlsx", "book.xlsm"])
def test_layer_names_a_sheet_of_the_one_workbook_in_a_zip(name, save):
    path = save("book.zip", zipped({name: workbook()}))
    assert list(read(path, layer="Sheet1", edges=save("e.csv", EDGES)).ids) == ["b", "a"]


def test_a_guessed_encoding_is_noted_once_though_the_text_tells_the_format(save):
    path = save("units.txt", "id,name\na,Doña Ana\nb,Bibb\n".encode("cp1252"))
    assert sum("cp1252" in note for note in read(path, edges=save("e.csv", EDGES)).notes) == 1
