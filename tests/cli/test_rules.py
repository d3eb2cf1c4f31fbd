"""Parts with rules, starts and scores, from the command line to the files and back."""

import csv

import geopandas
import openpyxl
import pytest
from writers.samples import county_map

import evenpart
from evenpart.cli.progress import describe
from evenpart.model.status import Progress
from evenpart.objectives import KINDS

LINE = "line.json --bound pop=1.."
MAP = "counties.shp --id code --bound pop=40..90"
NAMES = ["=1+1", "Côte; d'Or", "07", "Region"]


def holders(done):
    """Each unit's part, by name."""
    return [done.json["names"][str(part)] for part in done.json["assignment"].values()]


def test_a_table_of_parts_may_hold_all_the_bounds(run, folder):
    (folder / "parts.csv").write_text("name,centre,pop\nEast,é,6..6\nWest,A,5..5\nMid,,6..6\n")
    done = run("solve line.json --parts parts.csv --json -o plan.csv")
    assert holders(done) == ["West", "West", "Mid", "Mid", "East"]
    assert run("check line.json plan.csv --parts parts.csv").code == 0
    (folder / "parts.csv").write_text("name,centre,pop\nEast,a,6..6\nWest,,5..5\nMid,,6..6\n")
    verdict = run("check line.json plan.csv --parts parts.csv --json")
    assert [(each["kind"], each["part"]) for each in verdict.json["violations"]] == [
        ("not-held", "East")
    ]


def test_shares_set_the_number_of_parts_and_their_bounds(run):
    done = run("solve line.json --bound pop=0% --shares 12,5 --json -o plan.csv")
    assert done.json["totals"] == {"1": {"pop": 12}, "2": {"pop": 5}}
    assert run("check line.json plan.csv --bound pop=0% --shares 12,5").code == 0
    assert run("check line.json plan.csv --bound pop=0% --shares 5,12").code == 3


@pytest.mark.parametrize(
    ("labels", "flags", "names", "note"),
    [
        ("Y X", "", ["X", "Y"], "2 parts, as in --fixed"),
        ("Y X", "--parts 3", ["X", "Y", 3], ""),
        ("3 X", "--parts 3", ["X", 2, 3], ""),
        ("Y X", "--shares 1,2,1", ["X", "Y", 3], "X is part 1 and Y is part 2"),
        ("2 1", "--shares 1,2", [1, 2], ""),
        ("Y X", "--parts named.csv", ["Y", "Z", "X"], ""),
        ("Y X", "--parts centres.csv", ["Y", "X"], "X is part 2"),
        ("x w", "--start town", ["w", "x", "y", "z"], ""),
    ],
)
def test_fixed_units_go_with_any_way_of_giving_parts(run, folder, labels, flags, names, note):
    first, last = labels.split()
    (folder / "fixed.csv").write_text(f"id,part\na,{first}\nb,\né,{last}\n")
    (folder / "named.csv").write_text("name\nY\nZ\nX\n")
    (folder / "centres.csv").write_text("centre\na\nd\n")
    done = run(f"solve {LINE} --fixed fixed.csv {flags} --json -o plan.csv")
    assert list(done.json["names"].values()) == names
    assert [str(holders(done)[at]) for at in (0, -1)] == [first, last]
    assert note in done.err
    assert bool(done.err) == bool(note)
    assert run(f"check {LINE} plan.csv --fixed fixed.csv {flags}").code == 0


def test_ranked_objectives_and_caps_give_scores(run):
    flags = "--parts 2 --minimize splits:town --minimize spread --at-most cut:road=299"
    done = run(f"solve {LINE} {flags} --json -o plan.json")
    assert done.json["scores"] == {"splits:town": 0, "spread": 13, "cut:road": 1}
    scores = "--score splits:town --score spread --score cut:road"
    assert run(f"check {LINE} plan.json {scores} --json").json["scores"] == done.json["scores"]
    assert run(f"check {LINE} plan.json --score spread").out.endswith("\nspread: 13\n")


def test_one_part_column_serves_the_plan_that_has_it(run, folder):
    (folder / "old.csv").write_text("id,x,ward\na,1,7\nb,1,7\nc,1,0\nd,1,9\né,1,9\n")
    flags = "--start old.csv --part-column ward --unassigned 0 --json"
    done = run(f"solve {LINE} {flags} --minimize change -o plan.csv")
    assert (done.json["names"], done.json["scores"]) == ({"1": 7, "2": 9}, {"change": 1})
    verdict = run(f"check {LINE} plan.csv {flags} --score change")
    assert verdict.json["scores"] == {"change": 1}
    assert "plan.csv has no column 'ward'" in verdict.err


@pytest.mark.parametrize("dissolve", ["", "--dissolve"])
def test_every_plan_file_gives_back_its_names(run, folder, dissolve):
    county_map(old=NAMES[::-1] * 3).to_file("counties.shp")
    endings = ["geojson", "gpkg", "shp", "zip", "parquet"]
    endings += [] if dissolve else ["csv", "tsv", "xlsx", "json"]
    problem = "counties.shp --id code --bound pop=33..33"
    outputs = " ".join(f"-o plan.{ending}" for ending in endings)
    done = run(f"solve {problem} --start old --minimize change {outputs} {dissolve} --json")
    assert holders(done) == NAMES[::-1] * 3
    for ending in endings:
        again = run(f"solve {problem} --start plan.{ending} --minimize change --json")
        assert (holders(again), again.err) == (holders(done), "")
        verdict = run(f"check {problem} plan.{ending} --start old --score change --json").json
        assert (verdict["valid"], verdict["scores"], verdict["notes"]) == (True, {"change": 0}, [])
    assert set(geopandas.read_file("plan.gpkg")["part"]) == set(NAMES)


def test_a_name_is_no_formula_in_a_spreadsheet(run, folder):
    (folder / "parts.csv").write_text("name,centre\n=1+1,a\n@x,é\n")
    done = run(f"solve {LINE} --parts parts.csv -o plan.csv -o plan.xlsx -o plan.part.2")
    rows = list(csv.reader((folder / "plan.csv").read_text().splitlines()))
    assert (rows[1], rows[-1]) == (["a", "'=1+1"], ["é", "'@x"])
    cell = openpyxl.load_workbook("plan.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert "plan.part.2 has no room for names: 0 is =1+1 and 1 is @x" in done.err


def test_a_name_that_a_format_cannot_hold_is_refused_before_solving(run, folder, counties):
    (folder / "parts.csv").write_text(f"name\n{'x' * 300}\ny\n")
    done = run(f"solve {MAP} --parts parts.csv -o plan.shp")
    assert (done.code, done.out) == (2, "")
    assert "plan.shp cannot hold" in done.err


def test_a_dissolved_plan_of_points_is_checked(run, folder):
    (folder / "towns.csv").write_text("name,x,y,pop\na,0,0,1\nb,1,0,1\nc,5,1,1\nd,6,0,1\n")
    assert run("solve towns.csv --bound pop=2..2 --parts 2 --dissolve -o plan.gpkg").code == 0
    assert run("check towns.csv plan.gpkg --bound pop=2..2").code == 0
    (folder / "towns.csv").write_text("name,x,y,pop\na,0,0,1\nb,1,0,1\nc,1,0,1\nd,6,0,1\n")
    run("solve towns.csv --bound pop=2..2 --parts 2 --dissolve -o twins.gpkg")
    assert (
        "several parts at the place of b" in run("check towns.csv twins.gpkg --bound pop=2..2").err
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"solve {LINE} --shares 1,0", "share 2 is 0"),
        (f"solve {LINE} --shares 1,x", "share 2 is 'x'"),
        (f"solve {LINE} --shares 1,2 --parts 3", "lists 2 parts"),
        (f"solve {LINE} --parts 3,2", "use --shares"),
        (f"solve {LINE} --shares 1,2 --parts parts.csv", "column 'share'"),
        ("solve line.json --parts parts.csv", "no column of bounds"),
        (f"solve {LINE} --parts parts.csv -o parts.csv", "would replace the input"),
        (f"solve {LINE} --start fixed.csv -o fixed.csv", "would replace the input"),
        (f"solve {LINE} --parts parts.csv --fixed town", "but the parts are X and Y"),
        (f"solve {LINE} --parts parts.csv --fixed fixed.csv", "it is the centre of X"),
        (f"solve {LINE} --parts 2 --fixed town", "names 4 parts"),
        (f"solve {LINE} --parts max --fixed town", "not --parts max"),
        (f"solve {LINE} --parts 2 --fixed stranger.csv", "names q, which line.json"),
        (f"solve {LINE} --parts 2 --start twon", "Did you mean 'town'?"),
        (f"solve {LINE} --parts 2 --unassigned 0", "Give --start or --fixed"),
        (f"solve {LINE} --parts 2 --at-most cut", "as in splits:county=13"),
        (f"solve {LINE} --parts 2 --at-most cut=1 --at-most cut=2", "twice"),
        (f"solve {LINE} --parts 2 --minimize cuts", "Did you mean 'cut'?"),
        (f"check {LINE} fixed.csv --parts max", "only `evenpart solve` takes max"),
        (f"range {LINE} --fixed town", "`evenpart range` does not take --fixed"),
        (f"count {LINE} --shares 1,2", "`evenpart count` does not take --shares"),
        (f"count {LINE} --parts parts.csv", "takes a number"),
    ],
)
def test_bad_rules_are_refused_with_their_cause(run, folder, line, cause):
    (folder / "parts.csv").write_text("name,centre\nX,a\nY,\n")
    (folder / "fixed.csv").write_text("id,part\na,Y\n")
    (folder / "stranger.csv").write_text("id,part\na,Y\nq,X\n")
    done = run(line)
    assert (done.code, done.out) == (2, "")
    assert cause in done.err


def test_the_help_lists_every_objective(run, capsys):

    with pytest.raises(SystemExit):
        run("solve --help")
    text = capsys.readouterr().out
    assert [kind for kind in KINDS if f"\n  {kind}" not in text] == []


def test_the_progress_line_shows_the_scores():

    progress = Progress(1.0, "searching", 4, 9, 2, "shape", 1.5, {"shape": 2.25, "cut": 9})
    assert describe(progress) == "Searching: 4 parts, shape 2.25 (bound 1.5), cut 9"


def test_check_takes_a_column_unless_a_file_has_that_name(run, folder):
    assert run(f"check {LINE} town --score cut:road --json").json["scores"] == {"cut:road": 4301}
    assert evenpart.check("line.json", {"pop": "1.."}, "town", scores="cut").scores == {"cut": 3}
    (folder / "town").write_text("id,part\na,1\nb,1\nc,1\nd,1\né,1\n", encoding="utf-8")
    assert run(f"check {LINE} town --json").json["parts"] == 1


def test_sample_takes_the_number_of_parts_from_the_start(run):
    done = run("sample line.json --bound pop=90% --start town --distribution tree --size 1")
    assert {line.split(",")[1] for line in done.out.split()[1:]} == set("xyzw")


def test_a_metis_plan_of_parts_named_by_numbers_out_of_order_passes_the_check(run, folder):
    (folder / "parts.csv").write_text("name,centre,pop\n2,a,11..11\n1,,6..6\n")
    assert run("solve line.json --parts parts.csv -o plan.part.2").code == 0
    assert (folder / "plan.part.2").read_text().split() == list("11110")
    assert run("check line.json plan.part.2 --parts parts.csv").code == 0


def test_names_that_look_like_powers_of_ten_stay_text(run, folder):
    (folder / "parts.csv").write_text("name,centre\n1E2,a\n10E1,é\n", encoding="utf-8")
    done = run(f"solve {LINE} --parts parts.csv --json -o plan.csv")
    assert done.json["names"] == {"1": "1E2", "2": "10E1"}
    assert run(f"check {LINE} plan.csv --json").json["parts"] == 2


def test_a_cap_with_a_comma_and_a_tiny_memory_limit_are_named(run):
    assert "without commas" in run(f"solve {LINE} --parts 2 --at-most cut:road=4,000").err
    assert "limit of 1,024 bytes" in run(f"count {LINE} --memory-limit 1KB").err


def test_a_list_is_no_name_of_a_part():
    with pytest.raises(evenpart.InputError, match=r"gives a the part \[1\]"):
        evenpart.check("line.json", {"pop": "1.."}, {"a": [1]})


def test_every_use_of_fixed_counts(run, folder):
    for name, rows in {"one": "a,7", "two": "é,X\nb,07", "other": "b,Y"}.items():
        (folder / f"{name}.csv").write_text(f"id,part\n{rows}\n")
    (folder / "plan.csv").write_text("id,part\na,X\nb,7\nc,7\nd,7\né,7\n")
    both = "--fixed one.csv --fixed two.csv"
    parts = holders(run(f"solve {LINE} {both} --json"))
    assert (parts[0], parts[1], parts[4]) == (7, 7, "X")
    assert "hold a" in run(f"check line.json plan.csv --bound pop=1.. {both}").out
    assert "would replace the input" in run(f"solve {LINE} {both} -o one.csv").err
    clash = run(f"solve {LINE} {both} --fixed other.csv")
    assert clash.code == 2
    assert "--fixed two.csv puts b in part 7, but --fixed other.csv puts it in Y" in clash.err


@pytest.mark.parametrize(
    "flags",
    [
        "--parts schools.csv",
        "--parts schools.gpkg --part-column school",
        "--fixed schools.gpkg --part-column school",
        "--fixed schools.csv --part-column school",
        "--parts schools.gpkg --part-column school --start today.csv",
    ],
)
def test_schools_are_the_centres_of_their_parts(run, folder, flags):
    (folder / "homes.csv").write_text("id,lon,lat,pupils\na,0,50,1\nb,1,50,1\nc,2,50,1\nd,3,50,9\n")
    (folder / "schools.csv").write_text("school,lat,lon\nEast,50,2.1\nWest,50.1,0\n")
    (folder / "today.csv").write_text("id,zone\na,West\nd,East\n")
    points = geopandas.points_from_xy([2.1, 0], [50, 50.1], crs=4326)
    geopandas.GeoDataFrame({"school": ["East", "West"]}, geometry=points).to_file("schools.gpkg")
    bounds = "--bound pupils=1.. --bound @count=2..2"
    done = run(f"solve homes.csv {bounds} --minimize distance {flags} --json")
    assert holders(done) == ["West", "West", "East", "East"]
    # From c, where the best centre of East would be d: 10 pupils rather than 2 go 71.7 km.
    assert done.json["scores"]["distance"] == pytest.approx(717, abs=1)


@pytest.mark.parametrize("flag", ["--start", "--fixed"])
def test_the_refusal_of_rows_beyond_the_map_names_clip(run, folder, flag):
    (folder / "wide.csv").write_text("id,part\na,X\né,Y\nq,Z\n")
    refusal = run(f"solve {LINE} {flag} wide.csv")
    assert (refusal.code, "--clip" in refusal.err) == (2, True)
    assert set(holders(run(f"solve {LINE} {flag} wide.csv --clip --json"))) == {"X", "Y"}


def test_advice_on_capacities_names_the_bounded_weight(run, folder):
    (folder / "schools.csv").write_text("school,capacity\nEast,3\nWest,2\n")
    advice = run("solve line.json --bound @count=1.. --parts schools.csv").err
    assert "name,@count\nEast,..3\nWest,..2\n" in advice
    assert "`name,share`, and give --bound @count=5%" in advice
