"""Reading a map opens no other file, and makes no request."""

import http.server
import json
import re
import sqlite3
import struct
import threading
import zipfile
from contextlib import closing
from pathlib import Path

import pyproj
import pytest

import evenpart
from evenpart import InputError
from evenpart.geo.overlay import in_crs_of
from evenpart.geo.proj import require_plain_crs
from evenpart.readers import read, read_plan

GRIDDED = "+proj=utm +zone=17 +ellps=clrk66 +nadgrids={} +type=crs"
ENDLESS = (
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT towns.* FROM towns, n"
)


@pytest.fixture
def address(monkeypatch):
    """That of a server of our own, which must get no request."""
    requests = []

    class Listener(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
    assert requests == []


def pointer(to):
    layer = f"<OGRVRTLayer name='t'><SrcDataSource>{to}</SrcDataSource></OGRVRTLayer>"
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


def zipped(*files):
    with zipfile.ZipFile(path := files[0].with_name("all.zip"), "w") as archive:
        for file in files:
            archive.write(file, file.name)
    return path


def altered(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path


def listed(name):
    return f"""
        INSERT INTO gpkg_contents (table_name, data_type) VALUES ('{name}', 'features');
        INSERT INTO gpkg_geometry_columns VALUES ('{name}', 'geom', 'POLYGON', 32617, 0, 0);
    """


@pytest.fixture
def package(strip, tmp_path):
    strip.to_file(path := tmp_path / "t.gpkg", layer="towns")
    return path


def test_only_the_gate_reaches_gdal():
    root = Path(evenpart.__file__).parent
    route = re.compile(
        r"(import|from) (pyogrio|fiona|osgeo|rasterio)\b"
        r"|\.(read_file|to_file|from_file|list_layers)\(|geopandas import .*read_file"
    )
    users = [file for file in root.rglob("*.py") if route.search(file.read_text("utf-8"))]
    assert users == [root / "geo" / "gdal" / "__init__.py"]


@pytest.mark.parametrize(
    ("suffix", "start"),
    [(".gpkg", "SQLite format 3"), (".fgb", "fgb\3fgb"), (".dbf", "\3"), (".shp", "")],
)
def test_a_pointer_is_refused_under_any_name(suffix, start, address, save):
    edges = save("e.csv", "from,to\n1,2\n")
    for text in pointer(address), start + pointer(address):
        files = [save(f"t{suffix}", text)]
        files += [save(name, text) for name in ("t.shx", "t.dbf") if suffix == ".shp"]
        for path in files[0], zipped(*files):
            with pytest.raises(InputError, match=f"is not a {suffix} file inside"):
                read(path, edges=edges)


def test_a_pointer_in_json_is_only_text(address, save, strip):
    document = {"note": pointer(address), **json.loads(strip.to_json())}
    assert len(read(save("t.geojson", json.dumps(document)))) == 4


@pytest.mark.parametrize("key", ["crs", "CRS", r"\u0063r\u0053", r"crs\u0000x"])
def test_a_link_to_a_crs_is_not_followed(key, address, save, strip):
    link = {"type": "link", "properties": {"href": address, "type": "ogcwkt"}}
    document = json.loads(strip.to_json()) | {"crs": link}
    document["features"][0]["geometry"]["crs"] = link
    graph = read(save("t.geojson", json.dumps(document).replace('"crs"', f'"{key}"')))
    assert len(graph.edges) == 3
    if "x" not in key:
        assert graph.frame.crs is None
        assert "is not looked up" in graph.notes[0]


def test_a_link_in_a_topology_or_a_plan(address, save, strip):
    link = {"type": "link", "properties": {"href": f"{address}/ref/epsg/32617/proj4/"}}
    points = [{"type": "Point", "coordinates": [at, at % 2]} for at in range(3)]
    objects = {"t": {"type": "GeometryCollection", "geometries": points}}
    topology = {"type": "Topology", "crs": link, "arcs": [], "objects": objects}
    assert read(save("t.topojson", json.dumps(topology))).frame.crs == 32617
    plan = json.loads(strip.assign(part=[1, 1, 2, 2]).to_json()) | {"crs": link}
    path = save("plan.geojson", json.dumps(plan))
    assert read_plan(path, read(path)) == {0: 1, 1: 1, 2: 2, 3: 2}


@pytest.mark.parametrize("name", ["t.gpkg", "t.fgb", "t.shp", "t.parquet", "t.geojson"])
def test_a_crs_that_names_a_file_is_refused(name, strip, tmp_path):
    path, text = tmp_path / name, GRIDDED.format("/grids/own.gsb")
    strip = strip.set_crs(text, allow_override=True)
    if name == "t.geojson":
        crs = {"type": "name", "properties": {"name": text}}
        path.write_text(json.dumps(strip.__geo_interface__ | {"crs": crs}))
    else:
        (strip.to_parquet if name == "t.parquet" else strip.to_file)(path)
    if name == "t.shp":
        path.with_suffix(".prj").write_text(strip.crs.to_wkt("WKT1_GDAL"))
    with pytest.raises(InputError, match=r"refers to the file '/grids/own\.gsb"):
        read(path)


@pytest.mark.parametrize(
    "text",
    [
        "+init=/a/b:1",
        {"init": "../b:1"},
        r'{"\u0069nit": "\u002fb:1"}',
        GRIDDED.format("conus,~/b"),
        GRIDDED.format(r"C:\b"),
        GRIDDED.format("http://127.0.0.1/b"),
        "+proj=tinshift +file=./b",
    ],
)
def test_each_way_for_a_crs_to_name_a_file(text):
    with pytest.raises(InputError, match="refers to the file"):
        require_plain_crs(text, "t")


@pytest.mark.parametrize("crs", [GRIDDED.format("@null"), GRIDDED.format("conus"), 3857, 7415])
def test_a_crs_with_the_usual_grids_is_read(crs, strip, tmp_path):
    strip.set_crs(crs, allow_override=True).to_parquet(tmp_path / "t.parquet")
    assert read(tmp_path / "t.parquet").frame.crs == pyproj.CRS(crs)


def test_proj_is_offline_only_for_the_while(address, strip):
    pyproj.network.set_network_enabled(True)
    try:
        shapes = strip.geometry.set_crs(GRIDDED.format(f"{address}/a.tif"), allow_override=True)
        assert len(in_crs_of(shapes, strip.geometry)) == 4
        assert pyproj.network.is_network_enabled()
    finally:
        pyproj.network.set_network_enabled(None)


@pytest.mark.parametrize(
    "script",
    [
        f"CREATE VIEW v AS {ENDLESS};",
        "CREATE VIEW v AS SELECT *, ogr_geocode(NAME) FROM towns;",
        "CREATE VIEW v AS SELECT *, zeroblob(1e9) FROM towns;",
        f"CREATE VIEW v AS SELECT count(*) FROM {', '.join(['towns'] * 30)};",
        f"CREATE VIEW v AS SELECT towns.* FROM towns, {', '.join(['gpkg_spatial_ref_sys'] * 20)};",
        "CREATE TABLE v AS SELECT 1 geom; ALTER TABLE v ADD big AS (zeroblob(1e9));",
        """PRAGMA writable_schema = ON; INSERT INTO sqlite_master
        VALUES ('table', 'v', 'v', 0, 'CREATE VIRTUAL TABLE v USING VirtualText(other.csv)');""",
    ],
    ids=range(7),
)
def test_unsafe_sql_is_refused_or_passed_over(script, package):
    before = altered(package, listed("v") + script).read_bytes()
    for path, layer in (package, None), (package, "v"), (zipped(package), "v"):
        with pytest.raises(InputError, match="'v' is not stored but computed"):
            read(path, layer=layer)
    assert len(read(package, layer="towns")) == 4
    assert package.read_bytes() == before


def test_an_ordinary_view_is_read_and_no_trigger_fires(package):
    view = "CREATE VIEW v AS SELECT fid, geom, upper(NAME) AS name FROM towns WHERE pop > 10;"
    trigger = "CREATE TRIGGER g AFTER UPDATE ON gpkg_contents BEGIN DELETE FROM towns; END;"
    before = altered(package, listed("v") + view + trigger).read_bytes()
    assert list(read(package, layer="v").columns["name"]) == ["BIBB", "CLAY", "DALE"]
    assert package.read_bytes() == before


def test_a_geopackage_that_is_open_elsewhere_is_read_with_its_changes(package):
    altered(package, "PRAGMA journal_mode = WAL")
    assert len(read(package)) == 4
    assert list(package.parent.iterdir()) == [package]
    with closing(sqlite3.connect(package, isolation_level=None)) as other:
        other.execute("DELETE FROM towns WHERE pop = 40")
        assert len(read(package)) == 3


def test_a_false_count_of_features_is_refused(package):
    with pytest.raises(InputError, match="claims 2,000,000,000 features"):
        read(altered(package, "UPDATE gpkg_ogr_contents SET feature_count = 2000000000"))


def test_a_deep_shape_in_a_geopackage_is_refused(package):
    nested = (b"\1" + struct.pack("<II", 7, 1)) * 100_000 + b"\1" + struct.pack("<Idd", 1, 0, 0)
    with closing(sqlite3.connect(package)) as database, database:
        for (name,) in list(
            database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        ):
            database.execute(f'DROP TRIGGER "{name}"')
        database.execute("UPDATE towns SET geom = ?", [b"GP\0\1" + bytes(4) + nested])
    with pytest.raises(InputError, match=r"t\.gpkg"):
        read(package)


def test_an_index_that_repeats_a_shape_is_refused(strip, tmp_path):
    strip.to_file(tmp_path / "t.shp")
    index = tmp_path / "t.shx"
    index.write_bytes(index.read_bytes()[:100] + struct.pack(">II", 50, 64) * 10_000)
    with pytest.raises(InputError, match="lists 1,280,000 bytes of shapes"):
        read(tmp_path / "t.shp")


@pytest.mark.parametrize("folder", ["a{b", "a}b", "a!b;c", "pop=7", "x.zip", "#%20 é"])
def test_odd_paths_are_only_paths(folder, strip, tmp_path):
    strip.to_parquet(tmp_path / "t.parquet")
    for name in "t.gpkg", "t.shp.zip", "t.geojson":
        strip.to_file(tmp_path / name)
    (tmp_path / folder).mkdir()
    for file in list(tmp_path.glob("t.*")):
        path = file.rename(tmp_path / folder / f"{folder}{file.name}")
        assert list(read(path).columns["pop"]) == [10, 20, 30, 40]


def test_a_member_cannot_leave_its_archive(package, tmp_path):
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("../}/vsizip/{u.gpkg", package.read_bytes())
    assert len(read(tmp_path / "t.zip")) == 4


def test_kml_follows_neither_links_nor_entities(address, save):
    link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"
    with pytest.raises(InputError, match="only links to other files"):
        read(save("t.kml", f"<kml>{link}</kml>"))
    with pytest.raises(InputError, match="XML entities"):
        read(save("t.kml", f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{address}">]><kml>&e;</kml>'))
