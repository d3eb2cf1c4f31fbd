import sqlite3
from contextlib import closing

import pytest
from writers.samples import county_map, halved, write

from evenpart import InputError, read
from evenpart.writers.targets import plan_target


@pytest.fixture
def path(tmp_path):
    write(halved(), tmp_path / "p.gpkg")
    return tmp_path / "p.gpkg"


def assert_refused(path, cause):
    """Both before solving and when the plan is ready, with every file left as it was."""
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    target, result = plan_target(path), halved()
    with pytest.raises(InputError, match=cause):
        target.check(result.graph, [])
    with pytest.raises(InputError, match=cause):
        target.write(result)
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before


def test_other_layers_are_kept(path):
    county_map().to_file(path, layer="roads")
    assert_refused(path, "'roads', which would be lost")


@pytest.mark.parametrize("name", ["rtree_survey", "rtree_p_roads", "rtree_p_geom_x", "sqlitex"])
def test_a_layer_named_like_bookkeeping_is_kept(path, name):
    county_map().to_file(path, layer=name)
    assert_refused(path, f"'{name}', which would be lost")


@pytest.mark.parametrize("name", ["gpkg_mine", "rtree_p_x_node", "gpkgext_relations"])
def test_a_table_named_like_bookkeeping_is_kept(path, name):
    with closing(sqlite3.connect(path)) as package:
        package.execute(f"CREATE TABLE {name} (a)")
    assert_refused(path, f"'{name}', which would be lost")


def test_a_plan_named_like_an_index_is_replaced_and_read(tmp_path):
    for _ in range(2):
        write(halved(), tmp_path / "rtree_p.gpkg")
    assert len(read(tmp_path / "rtree_p.gpkg")) == 12


def test_a_table_that_is_not_listed_as_a_layer_is_kept(path):
    with closing(sqlite3.connect(path)) as package:
        package.execute("CREATE TABLE qgis_projects (name)")
    assert_refused(path, "'qgis_projects', which would be lost")


@pytest.mark.parametrize("lock", ["EXCLUSIVE", "IMMEDIATE"])
def test_a_locked_file_is_kept(path, lock):
    with closing(sqlite3.connect(path)) as package:
        package.execute(f"BEGIN {lock}")
        assert_refused(path, r"cannot be inspected \(database is locked\)")


def test_a_damaged_file_is_kept(path):
    path.write_bytes(path.read_bytes()[:5000])
    assert_refused(path, "cannot be inspected")


@pytest.mark.parametrize("ending", ["-wal", "-journal", "-shm"])
def test_a_journal_is_refused_even_alone_or_behind_a_link(path, ending):
    path.with_name(path.name + ending).write_bytes(b"pages")
    (link := path.with_name("link.gpkg")).symlink_to(path)
    assert_refused(link, f"p.gpkg{ending} lies beside it")
    link.unlink()
    path.unlink()
    assert_refused(path, f"p.gpkg{ending} lies beside it")


def test_an_earlier_plan_is_replaced_once_it_is_closed(path):
    with closing(sqlite3.connect(path)) as package:
        package.execute("PRAGMA journal_mode = WAL")
        package.execute("SELECT * FROM p").fetchall()
        with pytest.raises(InputError, match="open in another program"):
            write(halved(), path)
    assert write(halved(), path) == []
    assert list(path.parent.iterdir()) == [path]
