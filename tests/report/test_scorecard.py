"""Any plan's parts, faults and ratios: as data, as text, and on the page and picture."""

import dataclasses
import json
import pickle
from xml.etree import ElementTree

import pytest
from report.test_page import browser, style, tip_of, visit  # noqa: F401
from writers.samples import HALVES, HOSTILE, county_map, path_graph

import evenpart
from evenpart import Graph, InputError, Part
from evenpart.report import drawers
from evenpart.report.plain_text import verdict_text
from evenpart.report.ratios import ratio_gauges
from evenpart.report.saving import PictureTarget

MAP = Graph.from_geodataframe(county_map(poor=[9, 8, 1, 0] * 3), id="code")
BOUNDS = {"pop": (60, 70)}
# North is in two pieces and too small, South is too large, and one unit has no part.
FAULTY = ["South"] * 7 + ["North", "North", "South", None, "North"]


def rows_of(card):
    return [line.split() for line in verdict_text(card._shown).splitlines()]


def test_totals_and_shares_go_by_the_parts_names():
    card = evenpart.check(MAP, BOUNDS, FAULTY, shares="poor/pop@40%")
    assert card.totals == {"North": {"pop": 35}, "South": {"pop": 85}}
    assert card.shares == {"North": {"poor/pop": 9 / 35}, "South": {"poor/pop": 44 / 85}}
    assert pickle.loads(pickle.dumps(card)).totals == card.totals
    assert json.loads(json.dumps(dataclasses.asdict(card)))["parts"] == 2


def test_an_invalid_plan_has_its_table_with_the_faults():
    rows = rows_of(evenpart.check(MAP, BOUNDS, FAULTY))
    assert ["North", "3", "35", "<-----------]", "disconnected,", "pop", "too", "low"] in rows
    assert ["South", "8", "85", "[----------->", "pop", "too", "high"] in rows


def test_a_valid_plan_has_the_table_that_solve_prints():
    asked = {"at_most": {"splits:poor": 9, "majority:poor/pop": 1}, "start": [1] * 6 + [2] * 6}
    result = evenpart.solve(MAP, BOUNDS, 2, **asked)
    card = evenpart.check(
        MAP, BOUNDS, result.assignment, start=asked["start"], scores=list(asked["at_most"])
    )
    table = str(result).split("\n\n")[1:4]
    assert "pop before" in table[0]
    assert verdict_text(card._shown).split("\n\n")[1:4] == table


def test_given_parts_keep_their_own_bounds_though_one_is_missing_and_one_unknown():
    parts = [
        Part("East", bounds={"pop": "1..2"}, holds=["003"]),
        Part("South", bounds={"pop": "80..90", "poor/pop": "..50%"}, centre="000"),
    ]
    card = evenpart.check(MAP, {}, FAULTY, parts=parts, scores="distance")
    south, north = (" ".join(row) for row in rows_of(card) if row[:1] in (["South"], ["North"]))
    assert south.startswith("South 8 85 80 [-----o-----] 90 51.8% ")
    assert south.endswith("at most 50%: no Año 0 [000] poor/pop too high")
    assert north.endswith("unknown part, disconnected")
    assert "within its own bound in 0 of 1 part with one" in card.to_html()


@pytest.mark.parametrize(
    ("asked", "allowed", "met"),
    [
        ({"shares": "a/b"}, "above 50%", [0, 0, 1, 0, 0]),
        ({"shares": "a/b@45%"}, "above 45%", [0, 1, 1, 0, 0]),
        ({"scores": ["majority:a/b", "mean_median:a/b"]}, "above 50%", [0, 0, 1, 0, 0]),
        ({"scores": "competitive:a/b"}, "45% to 55%", [1, 1, 1, 0, 0]),
        ({"bounds": {"a/b": (0.5, None)}}, "at least 50%", [0, 1, 1, 1, 0]),
    ],
)
def test_each_ratio_stands_against_its_level_exactly(asked, allowed, met):
    columns = {"a": [45, 50, 5 * 10**11 + 1, 0, 1], "b": [100, 100, 10**12, 0, 10]}
    graph = Graph.from_edges([(at, at + 1) for at in range(4)], columns)
    card = evenpart.check(graph, assignment=[1, 2, 3, 4, 5], **{"bounds": {"b": ".."}} | asked)
    (gauge,) = ratio_gauges(card._shown)
    assert (gauge.allowed, gauge.met) == (allowed, met)
    assert (gauge.total(1), gauge.total(3), card.shares[4]) == ("50.0%", "none", {"a/b": None})
    assert gauge.total(2) == ("50.0000000001%" if "50%" in allowed else "50.0%")
    shades = gauge.shading(of_units=False).parts
    assert {shades[at] for at in (0, 1, 2, 4) if met[at]}.isdisjoint(
        shades[at] for at in range(5) if not met[at]
    )


def test_a_bound_says_which_way_it_goes_where_a_score_is_raised():
    result = evenpart.solve(MAP, BOUNDS, 2, maximize="majority:poor/pop", minimize="cut")
    rows = [" ".join(line.split()) for line in str(result).splitlines()]
    assert "majority:poor/pop 1 at most 1 proved parts with poor/pop above 50%" in rows
    assert "cut 3 at least 3 proved edges between parts" in rows
    assert "poor/pop is above 50% in 1 of 2 parts: 1. Over all units it is 40.9%." in rows


def test_a_scored_ratio_that_divides_by_0_throughout_is_still_shown():
    graph = Graph.from_edges([(0, 1)], {"a": [1, 0], "b": [0, 0]})
    card = evenpart.check(graph, {"a": ".."}, [1, 2], scores="majority:a/b")
    assert "in 1 of 2 parts: 1. Over all units it is none." in card.to_html()


def test_a_ratio_above_one_is_no_percentage():
    card = evenpart.check(path_graph([20, 35]), {"pop/@count": (15, 30)}, [1, 2])
    (gauge,) = ratio_gauges(card._shown)
    assert (gauge.allowed, gauge.total(1)) == ("15 to 30", "35.00")


def test_a_share_that_cannot_be_read_is_refused_at_once():
    with pytest.raises(InputError, match="no column 'rich'"):
        evenpart.check(MAP, BOUNDS, HALVES, shares="rich/pop")


def test_without_a_plan_the_bound_on_a_ratio_is_listed():
    result = evenpart.solve(MAP, BOUNDS | {"poor/pop": "90%.."}, 2)
    assert ["poor/pop", "at", "least", "90%"] in map(str.split, str(result).splitlines())


@pytest.mark.parametrize("plan", [FAULTY, [None] * 12, [HOSTILE[0]] * 11 + [None]])
@pytest.mark.parametrize("most_marks", [5, 100])
def test_any_plan_can_be_shown(monkeypatch, plan, most_marks):
    monkeypatch.setattr(drawers, "MOST_MARKS", most_marks)
    card = evenpart.check(MAP, BOUNDS, plan, shares="poor/pop", scores=["cut", "hull"])
    for page in (card.to_html(), card._repr_html_()):
        assert "No part holds" in page
        assert HOSTILE[0] not in page
        assert "proved" not in page.rpartition("</style>")[2]


def test_the_picture_has_the_faults_and_the_ratio(tmp_path):
    PictureTarget(tmp_path / "p.svg").write(
        evenpart.check(MAP, BOUNDS, FAULTY, shares="poor/pop")._shown
    )
    written = " ".join(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())
    texts = ["Invalid", "No part", "North is not connected", "51.8%  yes", "50% in 1 of 2 parts"]
    assert [text for text in texts if text not in written] == []


def test_the_page_shades_the_map_by_a_ratio(visit):  # noqa: F811
    page = visit(evenpart.check(MAP, BOUNDS, HALVES, shares="poor/pop@75%").to_html())

    def fills():
        return [style(page, f'[data-mark="{mark}"]', "fill") for mark in (0, 9, 2)]

    plain = fills()
    assert page.text_content("#status") == "valid"
    assert tip_of(page, 0)[-2:] == ["poor/pop", "90.0%"]
    page.click("text=by part")
    assert plain[0] != fills()[0] == fills()[1] != fills()[2]
    assert page.locator(".label.met").all_text_contents() == ["0"]
    assert "A part where it is above 75%" in page.inner_text(".legend")
    page.click("text=by unit")
    assert len(set(fills())) == 3
    page.click("#views >> text=Parts")
    assert (fills(), page.locator(".label.met, .legend:visible").count()) == (plain, 0)
