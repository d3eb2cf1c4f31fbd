import errno
import os

import pytest

from evenpart import InputError
from evenpart.output.files import check_paths, staged


def files_in(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture
def source(tmp_path):
    (tmp_path / "units.csv").write_text("input")
    return tmp_path / "units.csv"


@pytest.mark.parametrize("alias", ["same", "dotted", "symlink", "hardlink", "linked folder"])
def test_no_alias_of_an_input_is_an_output(tmp_path, source, alias):
    (tmp_path / "sub").mkdir()
    (tmp_path / "soft.csv").symlink_to(source)
    (tmp_path / "hard.csv").hardlink_to(source)
    (tmp_path / "here").symlink_to(tmp_path)
    name = {
        "same": "units.csv",
        "dotted": "sub/../units.csv",
        "symlink": "soft.csv",
        "hardlink": "hard.csv",
        "linked folder": "here/units.csv",
    }[alias]
    with pytest.raises(InputError, match="would replace the input"):
        check_paths([tmp_path / name], [source])


@pytest.mark.parametrize(
    ("given", "output"), [("a.dbf", "a.shp"), ("a.SHP", "a.shp"), ("a.shp", "link.csv")]
)
def test_a_shapefile_is_protected_as_a_whole(tmp_path, given, output):
    for name in (given, "a.prj"):
        (tmp_path / name).write_text("input")
    (tmp_path / "link.csv").symlink_to(tmp_path / "a.prj")
    with pytest.raises(InputError, match="would replace the input"):
        check_paths([tmp_path / output], [tmp_path / given])


def test_a_plan_may_share_its_stem_with_a_shapefile(tmp_path):
    (tmp_path / "a.shp").write_text("input")
    check_paths([tmp_path / "a.csv"], [tmp_path / "a.shp"])
    assert files_in(tmp_path) == {"a.shp": "input"}


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["missing/plan.csv"], "folder .* does not exist"),
        (["units.csv/plan.csv"], "folder .* does not exist"),
        (["folder.csv"], "not an ordinary file"),
        (["x" * 300 + ".csv"], "too long"),
        (["plan.csv", "folder.csv/../plan.csv"], "two outputs"),
    ],
)
def test_paths_that_cannot_be_written(tmp_path, source, names, cause):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InputError, match=cause):
        check_paths([tmp_path / name for name in names], [])


def test_a_read_only_file_is_refused(source, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write anything
    with pytest.raises(InputError, match="read-only"):
        check_paths([source], [])


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(errno.ENOSPC, "No space"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, source, fault, raised):
    def write_half():
        with staged(source) as draft:
            draft.write_text("half")
            raise fault

    with pytest.raises(raised):
        write_half()
    assert files_in(tmp_path) == {"units.csv": "input"}


def test_replacing_keeps_the_link_and_the_permissions(tmp_path, source):
    source.chmod(0o640)
    link = tmp_path / "link.csv"
    link.symlink_to(source)
    with staged(link) as draft:
        draft.write_text("new")
    assert link.is_symlink()
    assert source.read_text() == "new"
    assert source.stat().st_mode & 0o777 == 0o640


def test_a_new_shapefile_inherits_no_stale_sidecar(tmp_path):
    for name in ("p.shp", "p.prj", "p.qix", "p.DBF", "p.csv", "q.prj"):
        (tmp_path / name).write_text("old")
    with staged(tmp_path / "p.shp") as draft:
        draft.write_text("new")
        draft.with_suffix(".dbf").write_text("new")
    assert files_in(tmp_path) == {"p.shp": "new", "p.dbf": "new", "p.csv": "old", "q.prj": "old"}
