import json

import pandas as pd
import pytest

from evenpart import Graph, InputError
from evenpart.readers.plans import plan_in_column, read_plan

PLAN = {"01": 1, "02": 1, "03": 2, "04": 2}


@pytest.fixture
def graph(strip):
    return Graph.from_geodataframe(strip, id="GEOID")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.csv", "GEOID,part\n04,2\n01,1\n02,1\n03,2\n"),
        ("p.csv", "01,1\n02,1\n03,2\n04,2\n"),
        ("p.csv", "District;code\n1,0;01\n1,0;02\n2,0;03\n2,0;04\n"),
        ("p.csv", "Unit,Plan\nid,part\n01,1\n02,1\n03,2\n04,2E+00\n"),
        ("p.csv", "pop,GEOID,part,part_2\n5,01,9,1\n6,02,9,1\n7,03,9,2\n8,04,9,2\n"),
        ("p.csv", "NAME,part\nDoña Ana,1\nBibb,1\nClay,2\nDale,2\n"),
        ("p.tsv", "id\tpart\r\n'01\t1\r\n02\t1\r\n03\t2\r\n04\t2\r\n".encode("utf-16")),
        ("p.json", '{"status": "feasible", "assignment": {"01": 1, "02": 1, "03": 2, "04": 2}}'),
        ("p.json", '{"01": 1, "02": "1", "03": 2.0, "04": 2}'),
        ("p.json", "[1, 1, 2, 2]"),
        ("g.graph.part.2", "0\n0\n1\n1\n"),
        ("p.txt", "0\n0\n1\n1"),
    ],
)
def test_plans_in_text(name, content, graph, save):
    assert read_plan(save(name, content), graph) == PLAN


def test_a_plan_in_a_workbook(graph, tmp_path):
    pd.Series(PLAN, name="part").rename_axis("GEOID").to_excel(tmp_path / "p.xlsx")
    assert read_plan(tmp_path / "p.xlsx", graph) == PLAN


def test_ids_of_any_type_are_matched_as_text(save):
    graph = Graph.from_edges([], {}, [7, (0, 1), "=1+1", "@x"])
    path = save("p.csv", "id,part\n7,A\n\"(0, 1)\",B\n'=1+1,\n'@x,#N/A\nstranger,1\n")
    assert read_plan(path, graph) == {7: "A", (0, 1): "B", "=1+1": None, "@x": None, "stranger": 1}


@pytest.mark.parametrize("name", ["p.shp", "p.geojson", "p.gpkg", "p.fgb"])
@pytest.mark.parametrize("id", ["GEOID", None])
@pytest.mark.parametrize("dissolved", [False, True])
def test_plans_on_maps(name, id, dissolved, strip, tmp_path):
    graph = Graph.from_geodataframe(strip, id=id)
    plan = strip.assign(part=9, part_2=list(PLAN.values()))
    if dissolved:
        plan = plan[["part_2", "geometry"]].dissolve("part_2", as_index=False)
    plan.to_crs(4326).to_file(tmp_path / name)
    assert read_plan(tmp_path / name, graph) == dict(zip(graph.ids, PLAN.values(), strict=True))


def test_units_without_shapes_keep_their_part_in_the_users_own_map(strip, tmp_path):
    strip.loc[1, "geometry"] = None
    strip.assign(part=[1, 2, 3, 4]).to_parquet(tmp_path / "p.parquet")
    graph = Graph.from_geodataframe(strip)
    assert read_plan(tmp_path / "p.parquet", graph) == {0: 1, 1: 2, 2: 3, 3: 4}


def test_a_map_plan_for_a_graph_without_shapes(strip, tmp_path):
    strip.assign(part=[1, 1, 2, 2])[::-1].to_file(tmp_path / "p.gpkg")
    graph = Graph.from_edges([], {"GEOID": list(PLAN)})
    assert read_plan(tmp_path / "p.gpkg", graph) == {0: 1, 1: 1, 2: 2, 3: 2}
    with pytest.raises(InputError, match="neither shapes nor a column of ids"):
        read_plan(tmp_path / "p.gpkg", Graph.from_edges([], {"w": [1] * 4}))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("p.csv", "id,part\n01,1\n01,2\n", "repeats the ids 01"),
        ("p.json", '{"assignment": {"01": 1, "01": 2}}', "repeats the ids 01"),
        ("p.csv", "id,part\n1,1\n2,1\n", "Zero-padding"),
        ("p.csv", "id,part\n01,1\n,1\n", "no id in entry number 2"),
        ("p.csv", "id,part\n", "no rows"),
        ("p.csv", "id,a,b\n01,1,1\n", "needs a column of ids and a column 'part'"),
        ("p.json", '{"status": "infeasible", "assignment": null}', "found no plan"),
        ("p.json", '{"nodes": []}', "not a plan"),
        ("g.part.2", "0\n1\n", "2 parts for the 4 vertices"),
        ("g.gr", "p tw 1 0\n", "graph first"),
    ],
)
def test_a_bad_plan_gets_its_cause(name, content, message, graph, save):
    with pytest.raises(InputError, match=message):
        read_plan(save(name, content), graph)


def table_of(labels):
    return "".join(f"{unit};{label}\n" for unit, label in zip(PLAN, labels, strict=True))


@pytest.mark.parametrize(
    ("labels", "unassigned", "parts", "note"),
    [
        (["North", "07", "3.0", ""], None, ["North", "07", 3, None], None),
        (["Zone 1", "Zone 1", "Z", "1.5"], None, ["Zone 1", "Zone 1", "Z", "1.5"], None),
        (["01", "ZZ", "ZZZ", "Unassigned"], None, ["01", None, None, None], "no part, for 3 units"),
        (["1", "1", "0", "0"], None, [1, 1, 0, 0], "some tools write 0 for no part"),
        (["1", "1", "2", "-1"], None, [1, 1, 2, -1], "give --unassigned -1"),
        (["1", "00", "0.0", "0"], "0", [1, None, None, None], None),
        (["1", "1", "1", "0"], 0, [1, 1, 1, None], None),
        (["0", "99", "Water", "1"], ["99", "water"], [0, None, None, 1], None),
        (["1", "1", "2", "2"], "9", [1, 1, 2, 2], "has no part 9"),
        (["07", "7", "8", "8"], None, ["07", "07", 8, 8], "7 and 07 are taken for the same part"),
        (["Süd", "Su\u0308d", "N", "N"], None, ["Süd", "Süd", "N", "N"], "for the same part"),
        (["East", "EAST.", "W", "W"], None, ["East", "EAST.", "W", "W"], "as different parts"),
    ],
)
def test_labels_in_a_file_and_in_a_column(labels, unassigned, parts, note, save):
    graph = Graph.from_edges([], pd.DataFrame({"Ward": labels}), list(PLAN))
    for plan in (
        read_plan(save("p.csv", table_of(labels)), graph, unassigned=unassigned),
        plan_in_column(graph, "ward", unassigned=unassigned),
    ):
        assert plan == dict(zip(PLAN, parts, strict=True))
        assert [note in each for each in plan.notes] == ([True] if note else [])


def test_a_column_of_floats_with_gaps():
    graph = Graph.from_edges([], pd.DataFrame({"ward": [3.0, None]}))
    assert repr(plan_in_column(graph, "ward")) == "{0: 3, 1: None}"


def test_numbers_with_a_label_for_no_part_are_not_shifted(graph, save):
    plan = read_plan(save("p.txt", "0\n1\n2\n2\n"), graph, unassigned=0)
    assert list(plan.values()) == [None, 1, 2, 2]


def test_the_part_column_can_be_named(graph, strip, save, tmp_path):
    wards = strip.assign(ward=list(PLAN.values()), part=9)
    records = wards[["ward", "GEOID", "part"]].to_dict("records")
    wards[["ward", "GEOID"]].to_csv(tmp_path / "two.csv", index=False)
    wards.to_csv(tmp_path / "all.csv")
    wards.to_file(tmp_path / "units.geojson")
    save("records.json", json.dumps(records))
    save("graph.json", json.dumps({"nodes": records, "edges": []}))
    for name in "two.csv", "all.csv", "units.geojson", "records.json", "graph.json":
        assert read_plan(tmp_path / name, graph, part_column="WARD") == PLAN
    with pytest.raises(InputError, match="Did you mean 'ward'"):
        read_plan(tmp_path / "all.csv", graph, part_column="wrad")
    with pytest.raises(InputError, match="has no columns"):
        read_plan(save("p.json", json.dumps(PLAN)), graph, part_column="ward")


def test_districts_with_ids_of_their_own_are_laid_over_the_units(graph, strip, tmp_path):
    wards = strip.assign(ward=list(PLAN.values())).dissolve("ward", as_index=False)
    wards.to_file(path := tmp_path / "wards.geojson")
    assert read_plan(path, graph, part_column="ward") == PLAN
    with pytest.raises(InputError, match=r"has 'ward', 'GEOID', 'NAME' and 'pop'.*--part-column"):
        read_plan(path, graph)


def test_a_choice_among_likely_columns_is_noted(graph, save):
    plan = read_plan(save("p.csv", "GEOID,region,district\n01,1,2\n"), graph)
    assert "read from 'region', not 'district'" in plan.notes[0]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.json", '{"assignment": {"01": 0, "02": [0], "03": 2, "04": []}, "idColumn": {}}'),
        (
            "p.json",
            '{"assignment": {"Doña Ana": 0, "Bibb": 0, "Clay": 2, "Dale": -1},'
            ' "idColumn": {"key": "NAME"}}',
        ),
        (
            "p.json",
            '{"problem": {"numberOfParts": 3}, "assignment": {"01":0,"02":0,"03":2,"04":null}}',
        ),
        (
            "p.json",
            '{"assignment": {"01": 0, "02": 0, "03": 1, "04": null},'
            ' "parts": [{"id": 1, "displayNumber": 3}]}',
        ),
        ("p.csv", '"id-elm-blocks-3-Wards",assignment\n01,0\n02,0\n03,2\n04,null'),
        ("p.csv", "id.elm.blocks.3.Wards,assignment\n01,0.0\n02,0E+00\n03,2.0\n04,NA"),
        ("p.csv", '"id-elm-blocks-3-Wards";assignment\n01;0\n02;0\n03;2\n04;undefined'),
    ],
)
def test_districtr_parts_carry_the_numbers_that_it_shows(name, content, graph, save):
    plan = read_plan(save(name, content), graph)
    assert plan == {"01": 1, "02": 1, "03": 3, "04": None}
    assert ["Districtr" in note for note in plan.notes] == [True]


def test_districtr_with_no_unit_in_its_first_part_and_no_id(save):
    path = save("p.csv", "id-elm-blocks-3-Wards,assignment\nb,1\na,2\n")
    assert read_plan(path, Graph.from_edges([], pd.DataFrame({"code": ["a", "b"]}))) == {1: 2, 0: 3}


def test_districtr_as_its_server_gives_a_plan(graph, save):
    export = {"assignment": {"01": [0], "02": [1]}, "problem": {"numberOfParts": 2}}
    path = save("p.json", json.dumps({"msg": "found", "plan": export}))
    assert read_plan(path, graph) == {"01": 1, "02": 2}


def test_other_assignments_are_not_shifted(graph, save):
    assert read_plan(save("p.csv", "id,assignment\n01,0\n"), graph) == {"01": 0}
    assert read_plan(save("p.json", '{"assignment": {"01": 0}}'), graph) == {"01": 0}


def test_plans_of_districtr_and_the_census(graph, save):
    with pytest.raises(InputError, match="puts 01 in the parts 1 and 2"):
        read_plan(save("p.csv", "id-elm-blocks-2-Wards,assignment\n01,0_1\n"), graph)
    with pytest.raises(InputError, match="puts 01 in the parts 0 and 1"):
        read_plan(save("p.json", '{"assignment": {"01": [0, 1]}}'), graph)
    blocks = save("p.txt", "GEOID,STATEFP,CDFP\n1000000US01,9,04\n1000000US02,9,ZZ\n")
    assert read_plan(blocks, graph) == {"01": "04", "02": None}


@pytest.mark.parametrize("saved_as", ["cp1251", "utf-8"])
def test_the_encoding_holds_only_for_a_plan_that_is_not_unicode(saved_as, graph, save):
    path = save("p.csv", "01,Юг\n".encode(saved_as))
    assert read_plan(path, graph, encoding="cp1251") == {"01": "Юг"}


@pytest.mark.parametrize(
    ("ids", "expected"),
    [
        (["2", "0", "01"], [2, 0, 1]),
        (["2", "0", "1.0"], [2, 0, 1]),
        (["2", "0", "3"], [2, 0, "3"]),
        (["2", "0", "0 1"], [2, 0, "0 1"]),
        (["2", "0", "9" * 30], [2, 0, "9" * 30]),
    ],
)
def test_numbered_units_are_found_in_any_order_and_spelling(ids, expected, save):
    path = save("p.csv", "id,part\n" + "".join(f"{unit},1\n" for unit in ids))
    assert list(read_plan(path, Graph.from_edges([], {"w": [1] * 3}))) == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('{"01": "a:b", "02": "c,d"}', {"01": "a:b", "02": "c,d"}),
        ('{"01": "a}", "02": "{"}', {"01": "a}", "02": "{"}),
        ('{"old": {"assignment": {"01": 1}}, "assignment": {"01": 2}}', {"01": 2}),
        ('{"assignment": {"01": 1}, "assignment": {"01": 2}}', {"01": 2}),
    ],
)
def test_text_that_looks_like_the_structure_of_a_json_plan(content, expected, graph, save):
    assert read_plan(save("p.json", content), graph) == expected


@pytest.mark.parametrize("content", ['{"01", 1: "02", 2}', "{1: 1}", '{"01": 1,}', '{"01": 1}}'])
def test_a_plan_that_is_nearly_json_is_refused(content, graph, save):
    with pytest.raises(InputError, match="not valid JSON at line 1"):
        read_plan(save("p.json", content), graph)
