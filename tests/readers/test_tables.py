import csv
import io
import zipfile

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from evenpart import InputError
from evenpart.readers import read
from evenpart.readers.sheets import TableFile
from evenpart.readers.text import Reading

CLEAN = "id,name,pop,area\n01,Doña,1200,0.5\n02,Bibb,30,1234.25\n03,Clay,0,2\n"
GERMAN = "id;name;pop;area\n01;Doña;1.200;0,5\n02;Bibb;30;1.234,25\n03;Clay;0;2\n"
EDGES = "from,to\n01,02\n02,03\n"
PATH = [[0, 1], [1, 2]]
reusing_files = settings(
    deadline=None, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture]
)

SAVED_WAYS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "old Mac": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "German": GERMAN,
    "German, with commas around": "Towns, 2020\n" + GERMAN + "\nSource: Census, 2020\n",
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "padding": CLEAN.replace(",", " , ").replace("Bibb", '"Bibb"'),
    "capitals": CLEAN.replace("id,name,pop,area", "ID,Name,POP, Area "),
    "title": "Towns of the north\n\n" + CLEAN,
    "padded titles": "Towns,,,\nExported:,2024,,\n,,,\n" + CLEAN,
    "comments": "# made by hand, with care\n" + CLEAN.replace("02,", "# checked\n02,"),
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "units row": CLEAN.replace("area\n", "area\n,,people,km2\n"),
    "repeated header": CLEAN.replace("03,", "id,name,pop,area\n03,"),
    "total": CLEAN + "Total,,1230,1236.75\nAll figures are estimates\n",
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "row numbers": ",id,name,pop,area\n"
    + "".join(f"{at},{line}\n" for at, line in enumerate(CLEAN.splitlines()[1:])),
    "fenced": f"```csv\n{CLEAN}```\n",
}


@pytest.fixture
def units(save):
    return lambda content, **options: read(
        save("units.csv", content), edges=save("edges.csv", EDGES), **options
    )


@pytest.mark.parametrize("content", SAVED_WAYS.values(), ids=SAVED_WAYS)
def test_any_way_of_saving_gives_the_clean_result(content, units, amounts):
    graph = units(content)
    assert (graph.ids, graph.edges.tolist()) == (["01", "02", "03"], PATH)
    assert graph.name_of(0) == "Doña [01]"
    assert amounts(graph.weight("pop")) == [1200, 30, 0]
    assert amounts(graph.weight("area")) == [0.5, 1234.25, 2]


def test_nothing_is_assumed_or_left_out_in_silence(units):
    assert units(CLEAN).notes == ()
    assert "read as cp1252, which gives 'Doña'" in units(CLEAN.encode("cp1252")).notes[0]
    assert "'1.200' in column 'pop' is taken to be 1200" in units(GERMAN).notes[0]
    assert "row 5 is left out as a total" in units(CLEAN + "Total,,1230,\n").notes[0]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Zürich", "mac_roman"), ("Łódź Śródmieście", "cp1250"), ("Нижний Новгород", "cp1251")],
)
def test_other_code_pages_are_noted_and_can_be_named(name, encoding, units):
    content = CLEAN.replace("Doña", name).encode(encoding)
    assert "--encoding" in units(content).notes[0]
    assert units(content, encoding=encoding).columns["name"][0] == name


def test_a_stray_byte_does_not_garble_the_rest(units):
    content = CLEAN.replace("Clay", "Çà et là").encode().replace(b"Bibb", b"Bi\x92bb")
    assert units(content).columns["name"][::2] == ["Doña", "Çà et là"]


@pytest.mark.parametrize(("decimal", "expected"), [(".", 1.234), (",", 1234)])
def test_a_doubtful_number_needs_the_option(decimal, expected, units, amounts):
    content = "id;pop\n01;1.234\n02;2.000\n03;3.000\n"
    with pytest.raises(InputError, match=r"units.csv: column 'pop': '1.234' for 01 is ambiguous"):
        units(content).weight("pop")
    assert amounts(units(content, decimal=decimal).weight("pop"))[0] == expected


def test_a_header_of_years_below_a_title(units, amounts):
    graph = units("Towns,by year\nid,2010,2020\n01,1,2\n02,3,4\n03,5,6\n")
    assert amounts(graph.weight("2020")) == [2, 4, 6]


def test_columns_of_one_name_are_not_confused(units):
    with pytest.raises(InputError, match=r"Did you mean 'pop \(\d\)' or 'pop \(\d\)'"):
        units("id,pop,pop\n01,1,2\n02,3,4\n03,5,6\n").weight("pop")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "units.csv is empty"),
        ("id,pop\n", {}, "units.csv is empty"),
        (CLEAN.replace("1200", "1,200"), {}, "row 2 has 5 cells"),
        (CLEAN.replace("Bibb", '"Bibb'), {}, "line 3: a quotation mark"),
        (CLEAN + "02,Again,1,1\n", {}, "repeats the ids 02.*such as 'name'"),
        (CLEAN + ",Nameless,1,1\n", {}, "no id in row 5"),
        (CLEAN.replace("\n0", "\n"), {}, "Zero-padding would mend this"),
        (CLEAN, {"id": "nmae"}, "Did you mean 'name'"),
        (CLEAN, {"id": "name"}, "edges.csv, row 2: .* has no id '01'"),
        (CLEAN, {"encoding": "ascii"}, "line 2: the text is not valid ascii"),
        (CLEAN, {"encoding": "klingon"}, "encoding 'klingon' is unknown"),
        (CLEAN, {"decimal": ";"}, "decimal mark must be"),
        (CLEAN, {"layer": "x"}, "no layers or sheets"),
        (CLEAN, {"snap": 1}, "find neighbours from shapes"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "is not text"),
        (b"\x1f\x8b\x08\0", {}, "is compressed"),
    ],
)
def test_a_bad_table_gets_its_cause(content, options, message, units):
    with pytest.raises(InputError, match=message):
        units(content, **options)


def test_a_table_alone_asks_for_edges(save):
    with pytest.raises(InputError, match="--edges"):
        read(save("units.csv", CLEAN))


def test_a_workbook_with_titles_padded_ids_and_its_own_edges(tmp_path, amounts):
    book = Workbook()
    book.active.append(["About this file"])
    towns, edges = book.create_sheet("Towns"), book.create_sheet("Edges")
    for row in (
        ["Towns"],
        [],
        [None, "id", "pop"],
        [None, 1, 0.1 + 0.2],
        [None, 2, "5"],
        [None, 3, 7],
    ):
        towns.append(row)
    for row in 4, 5, 6:
        towns.cell(row, 2).number_format = "00"
    for row in ["01", "02"], ["02", "03"]:
        edges.append(row)
    book.save(path := tmp_path / "book.xlsx")
    for graph in read(path, edges=path), read(path, edges=path, layer="towns"):
        assert (graph.ids, graph.edges.tolist()) == (["01", "02", "03"], PATH)
        assert amounts(graph.weight("pop")) == [0.3, 5, 7]
    with pytest.raises(InputError, match="no sheet 'Cities'"):
        read(path, edges=path, layer="Cities")


def test_typed_tables(tmp_path, save, strip, amounts):
    strip.to_file(tmp_path / "towns.shp")
    pd.DataFrame(strip.drop(columns="geometry")).set_index("GEOID").to_parquet(
        tmp_path / "t.parquet"
    )
    for name in "towns.dbf", "t.parquet":
        graph = read(tmp_path / name, edges=save("edges.csv", EDGES))
        assert (graph.id_column, amounts(graph.weight("pop"))) == ("GEOID", [10, 20, 30, 40])


def test_workbooks_that_are_refused(tmp_path, save):
    edges = save("edges.csv", EDGES)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**22))
    for path, message in (
        (tmp_path / "bomb.xlsx", "expands from"),
        (save("text.xlsx", CLEAN), "cannot be read"),
        (save("old.xls", b"\xd0\xcf"), r"Save it as \.xlsx"),
    ):
        with pytest.raises(InputError, match=message):
            read(path, edges=edges)


@reusing_files
@given(
    st.lists(
        st.tuples(st.text(" ,;|\t\"'\nab#é=1"), st.integers(0, 10**7)), min_size=3, max_size=3
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_whatever_the_csv_module_writes_is_read(units, amounts, rows, separator, quoting, encoding):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    writer.writerows([("id", "note", "pop"), *((f"0{at}", *row) for at, row in enumerate(rows, 1))])
    graph = units(text.getvalue().encode(encoding))
    assert graph.columns["note"] == [note.strip() for note, _ in rows]
    assert amounts(graph.weight("pop")) == [pop for _, pop in rows]


def test_a_unit_may_be_called_total(save):
    units = save("units.csv", "id,size\nmain,5\nloop,6\ntotal,7\n")
    graph = read(units, edges=save("edges.csv", "main,loop\ntotal,loop\n"))
    assert (len(graph), graph.edges.tolist(), graph.notes) == (3, PATH, ())


@pytest.mark.parametrize(
    ("line", "row"),
    [
        ("a,7", ["a", "7"]),
        (" é b , 7", ["é b", "7"]),
        ('"a,b",7', ["a,b", "7"]),
        ("a", ["a", ""]),
        (",7", ["", "7"]),
        ("", None),
        (" , ", None),
        ("id,pop", None),
        ("# a,7", None),
    ],
)
def test_a_line_far_down_is_read_as_one_at_the_top(line, row, save):
    above = "".join(f"u{at},{at}\n" for at in range(150))
    table = TableFile(save("t.csv", f"id,pop\n{above}{line}\nz,9\n"), Reading()).table()
    rows = list(map(list, zip(*table.columns.values(), strict=True)))
    assert rows[149:] == [["u149", "149"], *filter(None, [row]), ["z", "9"]]
    assert table.lines.tolist() == [*range(2, 152 + bool(row)), 153]
