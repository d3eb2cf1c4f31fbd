"""Strokes, settings, the solver's runs and the files, through the page's own requests."""

import json
import shlex
from pathlib import Path

import pytest
from editor.editing import FLAGS, HOSTILE, Refused, editing, write_map

import evenpart
from evenpart.cli import main
from evenpart.editor.runs import warm_up

EXAMPLES = Path(__file__).parents[2] / "examples"
BITE = [4, 12, 20]  # three units of B that border on A


def faults(editor):
    names = [*editor.state["names"], None]
    return {(each["kind"], names[each["part"]]) for each in editor.verdict()["faults"]}


def set_flags(editor, text):
    words = shlex.split(text)
    editor.change("settings", flags=list(zip(words[::2], words[1::2], strict=True)))


def test_a_stroke_changes_the_totals_and_the_verdict(editor):
    assert editor.verdict()["valid"]
    editor.paint("A", [*BITE, 63])
    editor.paint(None, [32])
    totals = editor.state["totals"][0]
    assert dict(zip(editor.state["names"], totals["texts"], strict=True)) == {
        "A": "200",
        "B": "130",
        "C": "150",
        HOSTILE: "150",
    }
    assert faults(editor) == {
        ("above", "A"),
        ("below", "B"),
        ("disconnected", "A"),
        ("unassigned", None),
    }
    assert editor.ask("where", kind="disconnected", part=editor.state["names"].index("A")) == [63]
    assert editor.ask("where", kind="unassigned", part=-1) == [32]


def test_rebalance_keeps_the_stroke_and_changes_nothing_until_it_is_accepted(editor):
    editor.paint("A", BITE)
    painted = editor.plan()
    editor.run("rebalance")
    proposal = editor.plan("proposal")
    assert [proposal[unit] for unit in BITE] == ["A"] * 3
    assert 0 < sum(a != b for a, b in zip(painted, proposal, strict=True)) <= 4
    with pytest.raises(Refused, match="Accept or reject"):
        editor.paint("A", [5])
    editor.change("reject")
    assert editor.plan() == painted
    editor.run("rebalance")
    editor.change("accept")
    assert editor.plan() == proposal
    assert evenpart.check("map.geojson", {"pop": "7%"}, proposal)


def test_a_sketch_is_completed_with_no_flags_at_all():
    with editing("map.geojson") as editor:
        assert editor.state["command"].endswith("--bound pop=5% --parts 4 --minimize cut")
        editor.paint("3", [0, 1])
        editor.paint("1", [63])
        editor.run("rebalance")
        editor.change("accept")
        assert editor.verdict()["valid"]
        assert [editor.plan()[unit] for unit in (0, 1, 63)] == ["3", "3", "1"]


def test_locks_stop_the_brush_and_the_solver(editor):
    before = editor.plan()
    editor.paint(None, [5], tool="lock")
    editor.change("lock", part=editor.state["names"].index("C"), locked=True)
    editor.paint("A", [*BITE, 5, 32])
    assert (editor.plan()[5], editor.plan()[32]) == ("B", "C")
    editor.run("rebalance")
    editor.change("accept")
    assert editor.plan()[5] == "B"
    assert [part == "C" for part in editor.plan()] == [part == "C" for part in before]
    assert editor.verdict()["valid"]


def test_edits_that_no_plan_can_meet_give_the_reason_and_the_units(editor):
    editor.paint("B", [1, 8, 9])
    editor.paint("A", [0])
    run = editor.run("rebalance")
    assert run["failed"]
    assert run["message"].startswith("No valid plan exists.")
    assert 0 in run["at_fault"]
    assert run["may_free"]
    editor.run("rebalance", keeps_painted=False)
    assert editor.verdict()["valid"]


def test_islands_can_be_linked_from_the_page():
    write_map(Path("map.geojson"), skip=[1, 8, 9])
    with editing("map.geojson", *FLAGS) as editor:
        assert "--connect-islands" in editor.run("rebalance")["message"]
        set_flags(editor, "--bound pop=20% --start today --connect-islands yes")
        assert editor.verdict()["valid"]
        assert "--start today --connect-islands --minimize" in editor.state["command"]


def test_a_locked_part_that_is_out_of_bounds_is_named(editor):
    editor.paint("A", BITE)
    editor.change("lock", part=editor.state["names"].index("A"), locked=True)
    run = editor.run("rebalance")
    assert "Part A has pop 190" in run["message"]
    assert len(run["at_fault"]) == 19


def test_improve_touches_only_the_chosen_parts_and_can_be_undone(editor):
    for name, unit in (("A", 4), ("B", 27), ("C", 60), (HOSTILE, 35)):
        editor.paint(name, [unit])
    editor.change("release")
    editor.paint(None, [0, 1, 2, 8, 9, 10, 16, 17, 6, 7, 14, 15, 22, 23], tool="lock")
    ragged, cut = editor.plan(), dict(editor.verdict()["scores"])["cut"]
    editor.run("improve", only=map(editor.state["names"].index, "AB"))
    assert editor.plan()[32:] == ragged[32:]
    assert int(dict(editor.verdict()["scores"])["cut"]) < int(cut)
    editor.change("undo")
    assert editor.plan() == ragged


def test_the_map_follows_improve_and_stop_keeps_the_plan():
    flags = "--bound pop=5% --parts 6 --minimize shape --time-limit 600 --threads 1"
    with editing(EXAMPLES / "georgia.geojson", *flags.split()) as editor:
        editor.change("run", kind="improve", only=[], keeps_painted=True)
        while editor.ask("state")["proposal"] is None:
            assert not editor.ask("wait")
        with pytest.raises(Refused, match="at work"):
            editor.paint("1", [0])
        editor.ask("stop")
        assert not editor.outcome()["failed"]
        assert editor.state["undo"] == "improve"
        assert editor.verdict()["valid"]


def test_a_limit_on_a_score_is_judged_and_kept(editor):
    set_flags(editor, "--bound pop=7% --start today --at-most splits:county=0")
    editor.paint("A", [4])
    assert faults(editor) == {("limit", None)}
    editor.run("rebalance")
    editor.change("accept")
    assert editor.verdict()["valid"]
    assert [editor.plan()[unit] for unit in (4, 5, 12, 13)] == ["A"] * 4


def test_ratios_and_scores_that_are_asked_for_are_shown(editor):
    set_flags(editor, "--bound pop=7% --start today --share poor/pop --score change")
    editor.paint("C", [0])
    verdict = editor.verdict()
    assert verdict["columns"][0]["texts"][editor.state["names"].index("B")] == "55.0%"
    assert dict(verdict["scores"])["change"] == "10"
    assert editor.ask("shading", name="poor/pop")["legend"][0] == "0% to under 10%"


def test_a_bounded_ratio_is_shown_judged_and_kept(editor):
    set_flags(editor, "--bound pop=7% --bound poor/pop=17%.. --start today")
    assert [column["name"] for column in editor.verdict()["columns"]] == ["poor/pop"]
    assert {name for _, name in faults(editor)} == {"A", "C"}
    editor.run("rebalance")
    editor.change("accept")
    assert evenpart.check("map.geojson", {"pop": "7%", "poor/pop": "17%.."}, editor.plan())
    assert b"poor/pop" in editor.latest("download", format="html")


def test_a_score_can_be_raised(editor):
    flags = "--bound pop=30% --start today --maximize majority:poor/pop@16% --time-limit 600"
    set_flags(editor, flags)
    assert editor.verdict()["scores"] == [["majority:poor/pop@16%", "2"]]
    assert [column["name"] for column in editor.verdict()["columns"]] == ["poor/pop"]
    assert "went from 2 to 4. It is proved best." in editor.run("improve")["message"]


def test_settings_give_a_command_that_runs_and_can_be_undone(editor, capsys):
    before = editor.plan()
    set_flags(editor, "--bound @count=10% --parts 2 --keep-together county")
    assert editor.state["names"] == ["1", "2"]
    assert main([*shlex.split(editor.state["command"])[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out.splitlines()[-1])["totals"]["1"] == {"@count": 32}
    editor.change("undo")
    assert editor.plan() == before


def test_the_solver_may_choose_the_number_of_parts():
    with editing(
        "map.geojson", "--bound", "pop=..220", "--parts", "min", "--threads", "1"
    ) as editor:
        editor.run("rebalance")
        assert editor.state["names"] == ["1", "2", "3"]
        assert editor.verdict()["valid"]


def test_parts_with_rules_of_their_own_keep_them():
    flags = ["--bound", "pop=10%", "--parts", EXAMPLES / "depots.csv", "--threads", "1"]
    with editing(EXAMPLES / "towns.csv", *flags) as editor:
        editor.run("rebalance")
        editor.change("accept")
        ((atlanta, _), *_) = editor.ask("search", text="atlanta")
        assert editor.plan()[atlanta] == "Metro"
        editor.paint("Northwest", [atlanta])
        assert ("not-held", "Metro") in faults(editor)


def test_each_download_holds_the_plan(editor):
    formats = [ending for ending, _ in editor.ask("formats")["formats"]]
    assert {"csv", "xlsx", "gpkg", "zip", "parts.geojson", "html", "part.4"} <= set(formats)
    graph = evenpart.read("map.geojson", id="id")
    for ending in ("csv", "json", "zip", "part.4"):
        Path(f"got.{ending}").write_bytes(editor.latest("download", format=ending))
        assert evenpart.check(graph, {"pop": "0%"}, f"got.{ending}")
    assert b"64 units in 4 connected parts" in editor.latest("download", format="html")


def test_an_invalid_plan_is_not_saved_but_its_draft_can_be_read_back(editor):
    editor.paint(None, [0])
    with pytest.raises(Refused, match="not valid"):
        editor.latest("save")
    assert not Path("plan.csv").exists()
    Path("draft.csv").write_bytes(editor.latest("download", format="draft.csv"))
    with editing("map.geojson", *FLAGS[:4], "--start", "draft.csv") as other:
        assert other.plan() == editor.plan()


def test_warming_up_leaves_no_trace(capsys):
    warm_up()
    assert capsys.readouterr() == ("", "")


def test_added_links_are_a_layer():
    write_map(Path("map.geojson"), skip=[1, 8, 9])
    with editing("map.geojson", *FLAGS, "--connect-islands") as editor:
        assert [layer["name"] for layer in editor.ask("map")["layers"]] == ["added links"]
        assert len(editor.send("/arrays/layer0.xy")[1]) == 16  # two ends
