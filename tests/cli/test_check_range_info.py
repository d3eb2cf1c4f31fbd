import numpy as np
import pytest
from writers.samples import county_map

import evenpart
from evenpart.engines.tables.decompose import tree
from evenpart.engines.tables.survey import survey


def test_check_lists_every_violation(run, folder):
    (folder / "plan.csv").write_text("id,part\na,N\nb,S\nc,N\nd,S\nz,S\n")
    line = "check line.json plan.csv --bound pop=5..6 --keep-together town"
    done = run(f"{line} --json")
    assert (done.code, done.json["valid"], done.json["parts"]) == (3, False, 2)
    violations = done.json["violations"]
    assert [(each["kind"], each["part"]) for each in violations] == [
        ("unknown-id", None),
        ("unassigned", None),
        ("disconnected", "N"),
        ("disconnected", "S"),
        ("below", "N"),
        ("above", "S"),
        ("split-group", "N"),
    ]
    messages = [each["message"] for each in violations]
    assert run(line).out.splitlines()[:8] == ["The plan is invalid: 7 violations.", *messages]
    assert done.json["totals"] == {"N": {"pop": 3}, "S": {"pop": 8}}


def test_check_gives_shares_a_page_and_a_picture(run, folder):
    line = "check line.json town --bound pop=2..6 --share @count/pop@40% --score cut"
    done = run(f"{line} --report r.html --plot r.svg")
    assert (done.code, done.out.splitlines()[-1]) == (0, "cut: 3")
    assert "@count/pop is above 40% in 2 of 4 parts" in done.out
    assert "--plot" in (folder / "r.html").read_text("utf-8")
    assert "above 40%" in (folder / "r.svg").read_text("utf-8")
    assert run(f"{line} --json").json["shares"]["z"] == {"@count/pop": 0.2}
    (folder / "plan.svg").write_text("id,part\n")
    assert run("check line.json plan.svg --bound pop=2.. --plot plan.svg").code == 2
    assert (folder / "plan.svg").read_text() == "id,part\n"


def test_check_accepts_a_valid_plan(run, folder):
    (folder / "line.part.3").write_text("0\n0\n1\n1\n2\n")
    done = run("check line.json line.part.3 --bound pop=20% --json")
    totals = {"1": {"pop": 5}, "2": {"pop": 6}, "3": {"pop": 6}}
    figures = {"scores": {}, "notes": [], "totals": totals, "shares": {key: {} for key in totals}}
    assert (done.code, done.json) == (0, {"valid": True, "parts": 3, "violations": [], **figures})


def test_check_takes_a_part_column_and_a_label_for_no_part(run, folder):
    (folder / "plan.csv").write_text("ward,id,x\n1,a,7\n1,b,7\n2,c,7\n2,d,7\n0,é,7\n", "utf-8")
    line = "check line.json plan.csv --bound pop=5..6 --json"
    assert "'ward', 'id' and 'x'. Name the column of parts with --part-column" in run(line).err
    done = run(f"{line} --part-column ward")
    assert (done.code, done.json["parts"]) == (0, 3)
    assert "some tools write 0 for no part" in done.err
    done = run(f"{line} --part-column ward --unassigned 0")
    assert (done.code, done.json["parts"], done.err) == (3, 2, "")
    assert [each["message"] for each in done.json["violations"]] == ["No part holds é."]


def test_check_without_its_plan_is_bad_input(run):
    done = run("check line.json plan.csv --bound pop=5..6")
    assert done.code == 2
    assert "plan.csv does not exist" in done.err


def test_range(run):
    assert run("range line.json --bound pop=5..").out.endswith(": 1..3\n")
    done = run("range line.json --bound pop=5.. --keep-together town --json")
    assert (done.code, done.json) == (0, {"counts": [1, 2, 3]})
    done = run("range line.json --bound pop=..5 --json")
    assert (done.code, done.json) == (3, {"counts": []})


def test_range_shows_holes(run, monkeypatch):
    monkeypatch.setattr(evenpart, "feasible_counts", lambda *_, **__: [2, 4, 5, 6, 9])
    assert run("range line.json --bound pop=5..").out.endswith(": 2, 4..6, 9\n")


def test_range_exits_4_at_a_limit(run, monkeypatch):
    def run_out(*_, time_limit, memory_limit, **rules):
        raise evenpart.LimitReached(f"Stopped at {time_limit} s or {memory_limit}.")

    monkeypatch.setattr(evenpart, "feasible_counts", run_out)
    done = run("range line.json --bound pop=5.. --time-limit 2 --memory-limit 1MB --json")
    assert (done.code, done.out, done.err) == (4, "", "evenpart: Stopped at 2.0 s or 1MB.\n")


def words_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_info_on_a_graph(run):
    done = run("info line.json")
    assert done.code == 0
    assert {
        "line.json: 5 units, 4 edges, 1 component",
        "pop 17 1 6 é",
        "Not weights (text, gaps or negatives): town",
        "road 4,321 1 4,000",
        "Treewidth: at most 1",
        "Exact engines: the series-parallel and treewidth tables both apply",
    } <= set(words_of(done.out))


@pytest.mark.usefixtures("counties")
def test_info_offers_codes_as_ids_and_not_as_weights(run):
    lines = words_of(run("info counties.shp").out)
    assert "Columns fit for --id: code and name" in lines
    assert not any(line.startswith("code") for line in lines)


def test_info_on_a_map_with_an_island(run, folder):
    county_map().drop([2, 7]).to_file(folder / "isles.gpkg")
    lines = words_of(run("info isles.gpkg --id code").out)
    assert lines[0] == "isles.gpkg: 10 units, 11 edges, 2 components"
    assert "Columns fit for --id: name" in lines
    assert any(line.startswith("@area 10") for line in lines)
    assert any(line.startswith("2 1 10 ") and line.endswith("Año 3 [003]") for line in lines)
    joined = run("info isles.gpkg --id code --connect-islands")
    assert "1 component" in joined.out
    assert joined.err.startswith("evenpart: note: ")


@pytest.mark.usefixtures("counties")
def test_map_flags_reach_the_reader(run):
    assert "17 edges" in run("info counties.shp --snap 1m").out
    assert "29 edges" in run("info counties.shp --adjacency queen --layer counties").out


def test_a_large_map_is_found_too_wide_from_a_patch_of_it(monkeypatch):
    sizes, eliminate = [], tree._eliminate
    monkeypatch.setattr(tree, "_eliminate", lambda g, *a: sizes.append(len(g)) or eliminate(g, *a))
    assert survey(evenpart.Graph.from_grid(np.ones((100, 100), int))).treewidth is None
    assert max(sizes) < 5_000
    assert survey(evenpart.Graph.from_grid(np.ones((3, 2_500), int))).treewidth == 3
