"""Small files that would unpack to a great deal."""

import gzip
import json
import struct
import tracemalloc
import zipfile
from contextlib import contextmanager
from io import BytesIO

import numpy as np
import pyarrow
import pytest
import shapely
from openpyxl import Workbook
from openpyxl.styles import PatternFill
from pyarrow import parquet

from evenpart import InputError
from evenpart.readers import files, read, zips
from evenpart.readers.maps.geoparquet import require_shallow
from evenpart.readers.sheets import TableFile
from evenpart.readers.text import Reading

METHODS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
SHEET = "xl/worksheets/sheet1.xml"


def table(path):
    return TableFile(path, Reading()).table()


def zipped(members, method=zipfile.ZIP_DEFLATED, understated=None):
    with zipfile.ZipFile(packed := BytesIO(), "w", method, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
        if understated:
            archive.getinfo(understated).file_size = 1000
    return packed.getvalue()


def parts(rows=3, **cells):
    book = Workbook()
    for row in [["id", "pop"], *([f"u{at}", at] for at in range(rows))]:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
        book.active[place].fill = PatternFill("solid", fgColor="FFFF00")
    book.save(saved := BytesIO())
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@contextmanager
def within(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("method", METHODS)
def test_every_compression_is_read(method, save, monkeypatch):
    monkeypatch.setattr(zips, "BYTES_AT_ONCE", 100)
    numbers = np.random.default_rng(0).integers(10**15, size=500).tolist()
    text = "id,w\n" + "".join(f"{number},1\n" for number in numbers)
    assert table(save("t.zip", zipped({"t.csv": text}, method))).columns["id"] == list(
        map(str, numbers)
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "member"), [("t.zip", "t.csv"), ("t.zip", "t.gpkg"), ("t.xlsx", SHEET)]
)
def test_an_understated_size_is_refused(name, member, method, save):
    members = (parts() if name == "t.xlsx" else {}) | {member: b"0" * 2**21}
    path = save(name, zipped(members, method, member))
    with pytest.raises(InputError, match="expands beyond the 1,000 bytes"):
        (read if member == "t.gpkg" else table)(path)


def test_bzip2_is_not_unpacked_whole(save):
    path = save("t.zip", zipped({"t.csv": b"0" * 2**24}, zipfile.ZIP_BZIP2, "t.csv"))
    with within(8), pytest.raises(InputError, match="expands beyond"):
        table(path)


def test_a_damaged_member_is_refused(save):
    data = zipped({"t.csv": "id,w\na,1\n"}, zipfile.ZIP_STORED).replace(b"a,1", b"a,2")
    with pytest.raises(InputError, match=r"t\.csv is damaged"):
        table(save("t.zip", data))


def test_a_gzip_file_is_not_kept_while_it_is_measured(save):
    path = save("t.csv.gz", gzip.compress(b"0" * 2**20) * 200)
    with within(8), pytest.raises(InputError, match="expands from"):
        files.read_bytes(path)


@pytest.mark.parametrize("value", [None, "stray"])
def test_a_cell_in_the_last_column_costs_nothing(value, save):
    path = save("t.xlsx", zipped(parts(500, XFD1=value, A1048576=None)))
    with within(20):
        found = table(path)
    assert found.columns["pop"] == list(range(500))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'<row r="4"', b'<row r="2000000000"', "a row numbered 2,000,000,000"),
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "e">]><worksheet', "XML entities"),
    ],
)
def test_a_forged_sheet_is_refused(old, new, message, save):
    members = parts()
    members[SHEET] = members[SHEET].replace(old, new)
    with pytest.raises(InputError, match=message):
        table(save("t.xlsx", zipped(members)))


def test_sparse_tables_are_refused(save):
    features = [
        {"type": "Feature", "properties": {f"c{at}": 1}, "geometry": None} for at in range(9000)
    ]
    with pytest.raises(InputError, match="over 9,000 rows and 9,000 columns"):
        read(save("t.geojson", json.dumps({"type": "FeatureCollection", "features": features})))
    with pytest.raises(InputError, match="spreads"):
        table(save("t.csv", "id,w" + "," * 9000 + "\n" + "a,1\n" * 9000))


def test_a_topology_that_repeats_an_arc_is_refused(save):
    shape = {"type": "Polygon", "arcs": [[0, -1] * 1500]}
    topology = {"type": "Topology", "arcs": [[[0, 0]] * 3000], "objects": {"t": shape}}
    with pytest.raises(InputError, match="9,000,000 points"):
        read(save("t.topojson", json.dumps(topology)))


def repeated(count):
    return pyarrow.DictionaryArray.from_arrays(np.zeros(count, np.int32), ["x" * 2**17])


@pytest.mark.parametrize(
    ("column", "times", "message"),
    [
        (lambda: pyarrow.nulls(10**6, pyarrow.int8()), 51, "51,000,000 rows"),
        (lambda: pyarrow.nulls(10**6, pyarrow.int8()), 20, "expands from"),
        (
            lambda: pyarrow.ListArray.from_arrays([0, 10**6], np.zeros(10**6, bool)),
            20,
            "expands from",
        ),
        (lambda: repeated(50_000), 1, "expands from"),
        (lambda: pyarrow.ListArray.from_arrays([0, 50_000], repeated(50_000)), 1, "expands from"),
        (lambda: pyarrow.StructArray.from_arrays([repeated(50_000)], ["a"]), 1, "expands from"),
    ],
    ids=["rows", "cells", "cells in lists", "texts", "texts in lists", "texts in structs"],
)
def test_parquet_is_measured(column, times, message, tmp_path):
    rows = pyarrow.table({"w": column()})
    options = {"compression": "zstd", "store_schema": False, "write_statistics": False}
    with parquet.ParquetWriter(tmp_path / "t.parquet", rows.schema, **options) as writer:
        for _ in range(times):
            writer.write_table(rows)
    with pytest.raises(InputError, match=message):
        table(tmp_path / "t.parquet")


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_text_is_read_in_every_encoding(encoding, tmp_path):
    rows = pyarrow.table({"id": ["a", "ab", "c"], "tags": [["x"], [], None]})
    options = {"use_dictionary": False, "column_encoding": {"id": encoding}, "row_group_size": 2}
    parquet.write_table(rows, tmp_path / "t.parquet", **options)
    assert list(table(tmp_path / "t.parquet").columns["id"]) == ["a", "ab", "c"]


@pytest.mark.parametrize("kind", [6, 7, 1007])
@pytest.mark.parametrize("spelling", [bytes, bytes.hex])
def test_a_deep_shape_is_refused(kind, spelling, tmp_path):
    nested = (b"\1" + struct.pack("<II", kind, 1)) * 100_000 + b"\1" + struct.pack("<Idd", 1, 0, 0)
    geo = {"version": "1.0.0", "primary_column": "g", "columns": {"g": {"encoding": "WKB"}}}
    rows = pyarrow.table({"g": [spelling(nested)]}).replace_schema_metadata(
        {"geo": json.dumps(geo)}
    )
    parquet.write_table(rows, tmp_path / "t.parquet")
    with pytest.raises(InputError, match="nested deeper than the limit of 32"):
        read(tmp_path / "t.parquet")


@pytest.mark.parametrize("flavor", ["iso", "extended"])
@pytest.mark.parametrize("order", [0, 1])
def test_depth_is_found_behind_shapes_of_every_kind(flavor, order):
    disc = shapely.Point(0, 0).buffer(2) - shapely.Point(0, 0).buffer(1)
    first = [shapely.Point(1, 2), disc, disc.boundary, shapely.Point(), shapely.Polygon()]
    shape, data = shapely.Point(0, 0), []
    for _ in range(33):
        shape = shapely.GeometryCollection([shape])
        whole = shapely.set_srid(
            shapely.force_3d(shapely.GeometryCollection([*first, shape])), 4326
        )
        data.append(shapely.to_wkb(whole, False, 3, order, flavor == "extended", flavor))
    require_shallow(data[:31], "t")
    with pytest.raises(InputError, match="nested deeper"):
        require_shallow(data[31:32], "t")


def test_an_empty_archive_is_called_so(save):
    with pytest.raises(InputError, match="the archive is empty"):
        read(save("t.shp.zip", zipped({})))
