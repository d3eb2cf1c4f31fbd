"""Compiled kernels are never stale, and no state of the cache or the disk is an error."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import platformdirs
import pytest
from numba.core.codegen import JITCPUCodegen

import evenpart
from evenpart.kernels import folders, pruning, sources
from evenpart.kernels.jit import kernel
from evenpart.machine import MachineWarning

pytestmark = pytest.mark.filterwarnings("error::evenpart.machine.MachineWarning")
posix = pytest.mark.skipif(os.name != "posix", reason="needs owners and modes")

TINY = """
from evenpart.kernels import step
from evenpart.kernels.jit import kernel

@kernel
def following(number):
    return number + step.SIZE
"""
PROBE = """
from evenpart.kernels.tiny import following
print(following(1), "loaded" if following.stats.cache_hits else "compiled")
"""


def forget():
    for module in (folders, pruning, sources):
        for remembered in vars(module).values():
            if hasattr(remembered, "cache_clear"):
                remembered.cache_clear()


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    """The cache's folder. The spare one is under `temp`."""
    (tmp_path / "temp").mkdir()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    monkeypatch.chdir(tmp_path)
    forget()
    yield tmp_path / "cache" / "evenpart"
    forget()


def run(number=21):
    """Call a kernel as a new process would, and say where its code came from."""

    def doubled(number):
        return 2 * number

    doubled.__module__ = "evenpart.kernels.bits"
    folders.writable_root.cache_clear()
    compiled = kernel(doubled)
    assert compiled(number) == 2 * number
    return "loaded" if compiled.stats.cache_hits else "compiled"


def files_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")


def raising(fault):
    def fail(*_, **__):
        raise fault

    return fail


def test_the_cache_outlives_a_process_but_not_an_upgrade(tmp_path):
    install = tmp_path / "site" / "evenpart"
    shutil.copytree(
        Path(evenpart.__file__).parent, install, ignore=shutil.ignore_patterns("__pycache__")
    )
    (install / "kernels" / "tiny.py").write_text(TINY)
    (install / "kernels" / "step.py").write_text("SIZE = 1")
    environment = os.environ | {
        "PYTHONPATH": str(install.parent),
        "PYTHONDONTWRITEBYTECODE": "1",
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
    }

    def probe():
        return subprocess.check_output([sys.executable, "-c", PROBE], env=environment, text=True)

    files = files_in(install)
    assert [probe(), probe()] == ["2 compiled\n", "2 loaded\n"]
    (install / "kernels" / "step.py").write_text("SIZE = 5")
    assert probe() == "6 compiled\n"
    assert files_in(install) == files


@pytest.mark.parametrize(
    "line",
    [
        "from evenpart.pack.near import name",
        "from evenpart.pack import near",
        "from evenpart.pack import name, near as other",
        "from evenpart.pack import (\n    name,\n    near,\n)",
        "import evenpart.pack.near as near",
    ],
)
def test_every_form_of_import_is_followed(tmp_path, monkeypatch, line):
    package = tmp_path / "evenpart"
    monkeypatch.setattr(sources, "_PACKAGE", package)
    (package / "pack").mkdir(parents=True)
    (package / "user.py").write_text(line)
    (package / "pack" / "near.py").write_text("from evenpart import far")

    def digest_after(edited):
        (package / edited).write_text("SIZE = 5")
        forget()
        return sources.source_digest("evenpart.user")

    assert digest_after("one.py") == digest_after("pack/unused.py") != digest_after("far.py")


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[: len(stored) // 2],
        lambda stored: stored[:500] + bytes(500) + stored[1000:],
    ],
    ids=["emptied", "cut short", "overwritten"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(root, damage):
    run()
    (file,) = files_in(root)
    file.write_bytes(damage(file.read_bytes()))
    assert [run(), run()] == ["compiled", "loaded"]


def test_each_signature_and_processor_has_a_file_to_itself(root, monkeypatch):
    run()
    (first,) = files_in(root)
    stored = first.read_bytes()
    assert run(0.5) == "compiled"
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(JITCPUCodegen, "magic_tuple", lambda _: ("another", "processor", ""))
        assert run() == "compiled"
    assert (len(files_in(root)), first.read_bytes()) == (3, stored)
    assert [run(), run(0.5)] == ["loaded", "loaded"]


def test_a_full_disk_is_still_read(root, monkeypatch):
    def fill(path, _):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    run()
    files = files_in(root)
    monkeypatch.setattr(Path, "write_bytes", fill)
    assert [run(), run(0.5), run(0.5)] == ["loaded", "compiled", "compiled"]
    assert files_in(root.parents[1]) == files


def test_a_save_that_fails_leaves_nothing(root, monkeypatch):
    monkeypatch.setattr(Path, "replace", raising(OSError(errno.ENOSPC, "No space")))
    assert (run(), files_in(root)) == ("compiled", [])


@pytest.mark.parametrize(
    "lookup",
    [raising(RuntimeError("no home")), lambda _: Path("~/.cache"), lambda _: Path(os.devnull, "a")],
)
def test_a_user_with_no_home_gets_a_temporary_folder(tmp_path, monkeypatch, lookup):
    monkeypatch.setenv("NUMBA_CACHE_DIR", "")
    monkeypatch.setattr(platformdirs, "user_cache_path", lookup)
    assert [run(), run()] == ["compiled", "loaded"]
    assert os.listdir(tmp_path) == ["temp"]
    monkeypatch.setattr(tempfile, "gettempdir", raising(FileNotFoundError("none is usable")))
    assert run() == "compiled"


@pytest.fixture
def give_away(monkeypatch):
    """Makes a file look like another user's, which only root could really do."""
    owners, usual = {}, Path.lstat

    def lstat(path):
        found = list(usual(path))
        found[4:6] = owners.get(path, found[4:6])
        return os.stat_result(found)

    monkeypatch.setattr(Path, "lstat", lstat)
    return lambda path, user=54321, group=54321: owners.update({path: (user, group)})


def passed_over(path):
    """Where the kernel came from in a run that warns, once, about this path."""
    forget()
    with pytest.warns(MachineWarning) as seen:
        origin = run()
    (message,) = (str(each.message) for each in seen)
    assert f"as {path} belongs" in message or f"write to {path}." in message
    return origin


@posix
@pytest.mark.parametrize("height", range(4), ids=["file", "folder", "root", "parent"])
@pytest.mark.parametrize("flaw", ["owner", "group", "all"])
def test_what_others_could_have_written_is_never_unpickled(
    root, monkeypatch, give_away, height, flaw
):
    run()
    (file,) = files_in(root)
    path = [file, *file.parents][height]
    give_away(path, 54321 if flaw == "owner" else os.geteuid())
    path.chmod({"owner": 0o755, "group": 0o775, "all": 0o757}[flaw])
    monkeypatch.setattr("evenpart.kernels.cache.pickle", SimpleNamespace(loads=pytest.fail))
    assert passed_over(path) == "compiled"


@posix
def test_an_open_root_gives_way_to_a_temporary_one_and_is_left_alone(root, tmp_path):
    root.mkdir(parents=True)
    root.chmod(0o1777)  # sticky, but others could still be first with a name
    assert [passed_over(root), passed_over(root)] == ["compiled", "loaded"]
    assert (os.listdir(root), len(files_in(tmp_path / "temp"))) == ([], 1)


@posix
def test_open_folders_inside_the_root_are_made_anew(root):
    run()
    (file,) = files_in(root)
    planted = [file.parent / "other.nbc", root / "locks" / "planted.lock"]
    for path in planted:
        path.touch()
        path.parent.chmod(0o777)
    assert [passed_over(file.parent), run()] == ["compiled", "loaded"]
    assert not any(path.exists() for path in planted)


@posix
def test_a_sticky_parent_and_a_group_of_ones_own_are_safe(root, monkeypatch, give_away):
    run()
    root.parent.chmod(0o1777)
    root.chmod(0o770)
    give_away(root, os.geteuid(), 1234)
    group = SimpleNamespace(gr_name="ann", gr_mem=[])
    monkeypatch.setattr("pwd.getpwuid", lambda _: SimpleNamespace(pw_name="ann"))
    monkeypatch.setattr("grp.getgrgid", lambda _: group)
    assert run() == "loaded"
    group.gr_mem.append("bob")
    assert passed_over(root) == "compiled"


@posix
def test_links_are_judged_with_all_that_they_lead_through(root, tmp_path, give_away):
    far, near = tmp_path / "disk" / "kernels", tmp_path / "near"
    far.mkdir(parents=True)
    near.symlink_to("disk/kernels")
    root.parent.symlink_to(near)
    assert [run(), run()] == ["compiled", "loaded"]
    far.parent.chmod(0o777)
    assert passed_over(far.parent) == "compiled"
    give_away(near)
    assert passed_over(near) == "loaded"  # from the temporary folder


@posix
def test_links_in_a_circle_are_no_error(root):
    root.parent.symlink_to(root.parent)
    assert [run(), run()] == ["compiled", "loaded"]


@posix
def test_a_temporary_folder_of_another_user_is_not_used(tmp_path, give_away):
    (tmp_path / "cache").touch(0o644)
    (spare := tmp_path / "temp" / f"evenpart-{os.geteuid()}").mkdir()
    give_away(spare)
    assert (passed_over(spare), os.listdir(spare)) == ("compiled", [])


@posix
def test_no_umask_opens_the_cache(root):
    usual = os.umask(0)
    try:
        assert [run(), run()] == ["compiled", "loaded"]
    finally:
        os.umask(usual)
    assert not [
        path for path in (root.parent, *root.parent.rglob("*")) if path.stat().st_mode & 0o022
    ]


@posix
def test_a_user_loads_what_root_built_into_an_image(root, monkeypatch, give_away):
    run()
    (file,) = files_in(root)
    for path in (file, *file.parents):
        give_away(path, 0, 0)
    monkeypatch.setattr(os, "geteuid", lambda: 1234)
    monkeypatch.setattr(Path, "write_bytes", raising(PermissionError()))
    monkeypatch.setattr(tempfile, "gettempdir", raising(FileNotFoundError()))
    assert run() == "loaded"


def test_a_cache_that_is_deleted_during_a_run_is_made_again(root, monkeypatch):
    run()
    monkeypatch.setattr(folders, "_takes_files", lambda _: True)  # as it did when the run began
    shutil.rmtree(root.parent)
    assert [run(), run()] == ["compiled", "loaded"]
    assert (root / "locks").is_dir()


def aged(file, days):
    file.parent.mkdir(0o700, exist_ok=True)
    file.touch(0o600)
    os.utime(file, (time.time() - days * 86_400,) * 2)
    return file


def test_only_kernels_that_no_install_uses_are_pruned(root):
    run()
    own = root / folders.folder_of("evenpart.kernels.medoids")
    other, dead = root / f"search.anneal-{'a' * 16}", root / f"search.anneal-{'b' * 16}"
    kept = [aged(own / "rare.nbc", 400), aged(other / "used.nbc", 29)]
    kept += [aged(root / "notes" / "mine.nbc", 400), aged(other / "notes.txt", 400)]
    gone = [aged(other / "unused.nbc", 31), aged(dead / "old.nbc", 31), dead]
    gone += [aged(own / "draft.tmp", 31), aged(root / "locks" / "old.lock", 31)]
    forget()
    run(0.5)
    assert [path for path in kept + gone if path.exists()] == kept


def test_loading_a_kernel_saves_it_from_the_pruning_of_other_installs(root):
    run()
    (file,) = files_in(root)
    aged(file, 400)
    assert run() == "loaded"
    assert file.stat().st_mtime > time.time() - 86_400
