"""A trade-off's page, picture and table, from curves that are built without the solver."""

import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from report.test_page import browser, middle_of, style, tip_of, visit  # noqa: F401
from writers.samples import HOSTILE, county_map, path_graph, planned, refuted

from evenpart import Graph, Status
from evenpart.model.answer import Explanation, Score
from evenpart.model.curve import Axis, Findings, Today
from evenpart.report import drawers
from evenpart.report.colours import steady_colours
from evenpart.report.saving import PictureTarget
from evenpart.report.scene import scene_of
from evenpart.report.tradeoff.layout import layout_of
from evenpart.result import Tradeoff

# Of `county_map`. Parts are numbered by their first unit, so the east is part 1 in the last.
PLANS = [[0, 0, 1, 1] * 3, [0, 0, 0, 1] + [0, 0, 1, 1] * 2, [1, 1, 1, 1] + [0, 0, 1, 1] * 2]
POINTS = [(0, 9), (4, 7), (900, 3)]
AXES = Axis("first", False), Axis("second", False)


def curve_of(graph=None, plans=PLANS, points=POINTS, axes=AXES, limit=None, today=None):
    """Without a `limit` it is complete. With one, only its last point is proved."""
    graph, results = graph or Graph.from_geodataframe(county_map(), id="code"), []
    for labels, point in zip(plans, points, strict=False):
        details = tuple(
            Score(name, value, None, False, None, Explanation(f"what {name} means"), None, raised)
            for (name, raised), value in zip(axes, point, strict=True)
        )
        status = Status.OPTIMAL if limit is None or point == points[-1] else Status.FEASIBLE
        result = planned(graph, {"@count": "1.."}, labels, details=details)
        results.append(replace(result, status=status))
    whole = replace(results[0], assignment=None, reason="So it is.")
    return Tradeoff(results, Findings(axes, whole, limit is None, limit or tuple(points), today))


def opened(visit, curve):  # noqa: F811
    page = visit(curve.to_html())
    page.wait_for_selector("#drawing")
    return page


def test_picking_by_mouse_and_keys_recolours_the_map(visit):  # noqa: F811
    page = opened(visit, curve_of(limit=((0, 5), (900, 3)), today=Today((2000, 8), False)))

    def shown():
        fills = [style(page, f'[data-mark="{mark}"]', "fill") for mark in (0, 2, 8, 11)]
        return page.inner_text("#picked h3").split()[1], fills

    number, (west, _, _, east) = shown()
    assert (number, west != east) == ("2", True)
    page.mouse.click(*middle_of(page, ".point:nth-last-child(3) .dot"))
    assert shown() == ("1", [west, east, west, east])
    assert tip_of(page, 2)[1] == "Part 2"
    page.keyboard.press("ArrowRight")
    assert shown() == ("2", [west, west, west, east])
    assert tip_of(page, 2)[1] == "Part 1"
    page.click("#zoom-in")
    zoomed = page.get_attribute("#drawing", "viewBox")
    page.click("#points tbody tr:last-child td")
    assert shown() == ("3", [east, east, west, east])
    assert page.get_attribute("#drawing", "viewBox") == zoomed
    assert page.inner_text('#rows tr[data-part="1"]').split()[:2] == ["1", "8"]
    page.keyboard.press("ArrowUp")
    assert shown()[0] == "2"
    assert page.locator(".point.proved").count() == page.locator("path.band").count() == 1
    assert page.text_content(".today") == "Today (not valid)"


def test_whole_parts_and_a_plan_to_save(visit, monkeypatch):  # noqa: F811
    monkeypatch.setattr(drawers, "MOST_MARKS", 5)
    curve = curve_of()
    page = opened(visit, curve)
    page.click("#points tbody tr:last-child td")
    assert page.locator("[data-mark]").count() == 2
    assert page.locator("path.band").count() == 0
    with page.expect_download() as download:
        page.click("#download")
    assert f"--open={download.value.suggested_filename}" in page.inner_text("#opening")
    saved = json.loads(download.value.path().read_text())
    assert saved == {"assignment": list(curve[2].assignment.values())}


def test_plans_that_share_a_drawer_have_their_own_shapes(monkeypatch):
    monkeypatch.setattr(drawers, "MOST_MARKS", 5)
    curve = curve_of()
    drawer = drawers.drawer_of(curve[0].graph, [each.assignment.numbers for each in curve])
    for result in curve:
        shared, own = (scene_of(result, each).marks.outlines for each in (drawer, None))
        assert [(a ^ b).area for a, b in zip(shared, own, strict=True)] == pytest.approx(
            [0, 0], abs=1
        )


def test_users_text_stays_text(visit, tmp_path):  # noqa: F811
    names = HOSTILE[1] + ' d="' + "x" * 100 + '"', HOSTILE[3]
    graph = path_graph([1] * 3, HOSTILE[:3])
    axes = tuple(Axis(name, False) for name in names)
    curve = curve_of(graph, [[0, 1, 1]], [(1, 2)], axes)
    page = opened(visit, curve)
    assert page.inner_text("h1") == f"1 plan of {names[0]} against {names[1]}"
    assert names[0] in page.inner_text("#picked h3")
    assert page.locator("img").count() == 0
    assert "<img" not in curve._repr_html_()
    PictureTarget(tmp_path / "curve.svg").write(curve)
    assert "nonsense" in (tmp_path / "curve.svg").read_text(encoding="utf-8")


def test_a_part_keeps_its_colour_and_neighbours_differ():
    graph, random = Graph.from_grid(np.ones((12, 12), int)), np.random.default_rng(0)
    rows, columns = np.divmod(np.arange(144), 12)
    plans = [rows // 3 * 4 + (columns + shift).clip(0, 11) // 3 for shift in (-1, 0, 1)]
    results = [planned(graph, {"@count": "1.."}, labels) for labels in plans]
    for result in results:  # number the parts anyhow
        result.assignment.numbers = (random.permutation(16) + 1)[result.assignment.numbers - 1]
    painted = [
        np.array(colours)[result.assignment.numbers - 1]
        for result, colours in zip(results, steady_colours(results), strict=True)
    ]
    for colours, labels in zip(painted, plans, strict=True):
        assert (colours == painted[1])[labels == plans[1]].all()
        tails, heads = graph.edges.T
        assert ((colours[tails] == colours[heads]) == (labels[tails] == labels[heads])).all()


def test_the_scale_follows_the_values():
    layout = layout_of(curve_of())
    assert layout.across.knee == 4
    assert layout.upward.knee is None
    assert list(layout.across.ticks().values())[:2] == ["0", "10"]


@pytest.mark.parametrize("raised", [False, True])
def test_the_band_is_just_what_is_open(raised):
    from shapely import Point, Polygon, make_valid

    def turned(points):
        return [(x, 10 - y if raised else y) for x, y in points]

    axes = AXES[0], Axis("second", raised)
    points, limit = turned([(2, 9), (4, 7), (6, 3)]), turned([(1, 5), (6, 3)])
    curve = curve_of(points=points, axes=axes, limit=limit)
    band = make_valid(Polygon(layout_of(curve).band))
    assert all(band.contains(Point(each)) for each in turned([(1.5, 9.1), (3, 8), (5, 6)]))
    assert not any(band.contains(Point(each)) for each in turned([(0.9, 6), (5, 4), (5, 8)]))
    drawn = curve.plot(Figure().subplots())
    assert [text.get_text() for text in drawn.get_legend().get_texts()] == [
        "Still open",
        "Proved limit",
        "Proved unbeaten",
        "Found",
    ]


def test_without_a_plan_every_display_gives_the_reason(tmp_path):
    whole = refuted(path_graph([1, 2]), {"pop": "..1"}, reason="It is too heavy.")
    curve = Tradeoff([], Findings(AXES, whole, True, (), None))
    PictureTarget(tmp_path / "curve.svg").write(curve)
    shown = str(curve), curve.to_html(), curve._repr_html_(), (tmp_path / "curve.svg").read_text()
    drawn = curve.plot(Figure().subplots()).texts[0].get_text()
    assert all("It is too heavy." in each for each in (*shown, drawn))
