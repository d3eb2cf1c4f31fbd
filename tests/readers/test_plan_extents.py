"""Plans that cover more than the map, or list other units of the Census."""

import pandas as pd
import pytest

from evenpart import Graph, InputError
from evenpart.readers.plans import read_plan
from evenpart.readers.plans.entries import Use

TRACTS = ["01001000100", "01001000200", "01003000100"]
BLOCKS = {
    "010010001001000": "01",
    "010010001002000": "01",
    "010010002001000": "01",
    "010010002001001": "02",
    "010010002001002": "02",
    "010010002001999": "ZZ",
    "010030001001000": "02",
    "010050001001000": "03",
}


def graph_of(ids):
    return Graph.from_edges([], {"pop": [1] * len(ids)}, ids)


def rows(plan, header="GEOID,district\n"):
    return header + "".join(f"{unit},{part}\n" for unit, part in plan.items())


@pytest.mark.parametrize("header", ["BLOCKID,DISTRICT\n", "GEOID,CDFP\n", ""])
@pytest.mark.parametrize("spell", [str, int, "1000000US{}".format, "{}.0".format])
@pytest.mark.parametrize("spell_tract", [str, int, "1400000US{}".format])
def test_blocks_roll_up_to_tracts(header, spell, spell_tract, save):
    graph = graph_of(list(map(spell_tract, TRACTS)))
    path = save("p.csv", rows({spell(block): part for block, part in BLOCKS.items()}, header))
    plan = read_plan(path, graph)
    assert [plan[unit] for unit in graph.ids] == ["01", "02", "02"]
    notes = " ".join(plan.notes)
    assert f"{graph.ids[1]} (2 of 3 in 02)" in notes
    assert "left out 1 row beyond" in notes


@pytest.mark.parametrize(
    ("units", "listed", "expected"),
    [
        (["01001", "01003"], BLOCKS, ["01", "02"]),
        (["010010001001", "010010002001"], BLOCKS, ["01", "02"]),
        ([1001, 1003], dict(zip(map(int, TRACTS), "AAB", strict=True)), ["A", "B"]),
        (list(BLOCKS)[1:], dict(zip(TRACTS, "ABC", strict=True)), [*"ABBBBC", None]),
        (TRACTS, {"01001": "A", "01003": "B", "01005": "C"}, [*"AAB"]),
    ],
)
def test_any_level_serves_another(units, listed, expected, save):
    plan = read_plan(save("p.csv", rows(listed)), graph_of(units))
    assert [plan.get(unit) for unit in units] == expected


def test_blocks_find_the_column_of_geoids(save):
    graph = Graph.from_edges([], pd.DataFrame({"GEOID20": TRACTS}))
    assert read_plan(save("p.csv", rows(BLOCKS)), graph) == {0: "01", 1: "02", 2: "02"}


def test_a_split_unit_cannot_be_fixed(save):
    with pytest.raises(InputError, match="puts 01001000200 in the parts 01 and 02"):
        read_plan(save("p.csv", rows(BLOCKS)), graph_of(TRACTS), use=Use.FIX)


def test_a_damaged_id_among_blocks_is_named(save):
    with pytest.raises(InputError, match="but also the ids #REF!"):
        read_plan(save("p.csv", rows({"#REF!": 1} | BLOCKS)), graph_of(TRACTS))


def test_blocks_of_another_state_stay_unknown(save):
    plan = read_plan(save("p.csv", rows({"020010001001000": 1})), graph_of(TRACTS))
    assert plan == {"020010001001000": 1}


@pytest.mark.parametrize(
    ("units", "listed", "options", "is_clipped"),
    [
        (TRACTS[:2], TRACTS, {}, True),
        (["a", "b"], ["a", "b", "c"], {"use": Use.START}, True),
        (["a", "b"], ["a", "b", "c"], {}, False),
        (["a", "b"], ["a", "b", "c"], {"clip": True}, True),
        (["a", "b", "d"], ["a", "b", "c"], {"use": Use.START}, False),
        (["a", "b", "d"], ["a", "b", "c"], {"use": Use.START, "clip": True}, True),
    ],
)
def test_rows_beyond_the_map(units, listed, options, is_clipped, save):
    whole = dict(zip(listed, "ABB", strict=True))
    plan = read_plan(save("p.csv", rows(whole)), graph_of(units), **options)
    assert plan == (dict(list(whole.items())[:2]) if is_clipped else whole)
    assert any("Of B, only what lies on the map" in note for note in plan.notes) == is_clipped


def test_ids_may_repeat_beyond_the_map(save):
    path = save("p.csv", "id,part\na,1\nq,2\nq,3\n")
    assert read_plan(path, graph_of(["a"]), clip=True).labels.names == [1]
