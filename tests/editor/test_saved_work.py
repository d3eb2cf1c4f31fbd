"""Nothing is lost."""

import shutil
from pathlib import Path
from unittest import mock

import pytest
from editor.editing import FLAGS, Client, Refused, editing, write_map

from evenpart.cli import main

WORK = Path("plan.csv.edits")
RELEASED = Path(__file__).parents[1] / "released"


def edited():
    with editing("map.geojson", *FLAGS) as editor:
        plans = [editor.plan()]
        for unit in (4, 12):
            editor.paint("A", [unit])
            plans.append(editor.plan())
    return plans


def test_work_comes_back_with_its_history_even_after_a_write_was_cut_short():
    plans = edited()
    WORK.write_bytes(WORK.read_bytes() + b'{"do":"edit","units":[1')
    with editing("map.geojson", *FLAGS) as editor:
        assert editor.plan() == plans[2]
        editor.change("undo")
        editor.change("undo")
        assert (editor.plan(), editor.state["undo"]) == (plans[0], "")
    with editing("map.geojson", *FLAGS) as editor:
        editor.change("redo")
        assert editor.plan() == plans[1]


def test_other_flags_change_the_settings_and_keep_the_plan():
    plans = edited()
    with editing("map.geojson", *[flag.replace("7%", "20%") for flag in FLAGS]) as editor:
        assert editor.plan() == plans[2]
        assert editor.verdict()["valid"]
        editor.change("undo")
        assert not editor.verdict()["valid"]


def test_another_start_takes_the_place_of_the_plan_until_it_is_undone():
    plans = edited()
    with editing("map.geojson", *[flag.replace("today", "county") for flag in FLAGS]) as editor:
        assert editor.plan()[:3] == ["c00", "c00", "c01"]
        editor.change("undo")
        assert editor.plan() == plans[2]


def test_a_changed_map_is_told_and_the_old_work_is_kept(capsys):
    plans, old = edited(), WORK.read_bytes()
    write_map(Path("map.geojson"), skip=[0])
    with editing("map.geojson", *FLAGS) as editor:
        assert "The map has changed" in editor.ask("map")["greeting"]
        assert editor.plan() == plans[2][1:]
    assert "kept in plan.csv.edits.1" in capsys.readouterr().err
    assert Path("plan.csv.edits.1").read_bytes() == old


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b'"version":1', b'"version":2', "format version 2"),
        (b'"format"', b'"other"', "not saved work"),
        (b'"units":[4]', b'"units":[64]', "damaged in line 4"),
        (b'"units":[4]', b'"units":[4', "damaged in line 4"),
    ],
)
def test_a_file_that_cannot_be_used_is_left_alone(old, new, words, capsys):
    edited()
    WORK.write_bytes(changed := WORK.read_bytes().replace(old, new))
    assert main(["edit", "map.geojson", *FLAGS, "--no-browser"]) == 2
    assert words in capsys.readouterr().err
    assert WORK.read_bytes() == changed


def test_a_second_tab_or_editor_cannot_overwrite_the_first(editor, capsys):
    second = Client(editor.address)
    editor.paint("A", [4])
    for attempt in (lambda: second.paint("C", [4]), lambda: second.latest("save")):
        with pytest.raises(Refused, match=r"409 .*another tab"):
            attempt()
    assert main(["edit", "map.geojson", *FLAGS, "--no-browser"]) == 2
    assert "Another editor" in capsys.readouterr().err
    assert Client(editor.address).plan()[4] == "A"


def test_an_edit_that_does_not_reach_the_disk_is_not_made(editor):
    before = WORK.read_bytes()
    full = mock.patch("os.fsync", side_effect=OSError(28, "No space left on device"))
    with full, pytest.raises(Refused, match="No space left"):
        editor.paint("A", [4])
    assert Client(editor.address).state == editor.state
    assert WORK.read_bytes() == before


def test_work_of_format_version_1_still_opens():
    shutil.copy(RELEASED / "version-1.edits", WORK)
    with editing("map.geojson", *FLAGS) as editor:
        assert editor.ask("map")["greeting"].startswith("Your work is back")
        assert [editor.plan()[unit] for unit in (4, 12, 20, 32)] == ["A", "A", "A", "C"]
        assert [editor.state["names"][part] for part in editor.state["locked"]] == ["C"]
        assert "pop=20%" in editor.state["command"]
        editor.change("redo")
        assert editor.plan()[7] is None
