"""The page in a real browser."""

import os
import shutil
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright
from report.maps import city_plan, name_parts, overlap, redrawn, ruled, town_plan
from writers.samples import HOSTILE, county_map, halved, path_graph, planned, refuted

from evenpart import Graph, Status, solve
from evenpart.report import drawers
from evenpart.report.page import report_page

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page offline, and fails the test if it has an error or asks for another file."""
    file, troubles, pages = tmp_path / "report.html", [], []

    def open_page(html, width=1440, scripts=True, reuse=False):
        file.write_text(html, encoding="utf-8")
        if reuse and pages:  # a new tab costs a new process
            pages[-1].goto(file.as_uri())
            return pages[-1]
        size = {"width": width, "height": 900}
        page = browser.new_page(viewport=size, offline=True, java_script_enabled=scripts)
        pages.append(page)
        page.on("pageerror", troubles.append)
        page.on("console", lambda message: troubles.append(message.text))
        page.on("request", lambda asked: asked.url == file.as_uri() or troubles.append(asked.url))
        page.goto(file.as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert troubles == []


def middle_of(page, selector):
    box = page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def tip_of(page, mark):
    page.mouse.move(*middle_of(page, f'[data-mark="{mark}"]'))
    return page.locator("#tip > *").all_text_contents()


def style(page, selector, name):
    return page.locator(selector).evaluate(f"element => getComputedStyle(element).{name}")


def test_a_map_with_its_verdict_figures_and_command(visit):
    page = visit(report_page(halved(), "evenpart solve 'my map.shp' --parts 2"))
    assert page.inner_text("h1") == "12 units in 2 connected parts"
    assert page.text_content("#status") == "feasible"
    assert page.inner_text("#reason") == "A plan was found."
    assert page.inner_text("#command") == "evenpart solve 'my map.shp' --parts 2"
    assert page.inner_text('tr[data-part="2"]').split() == ["2", "6", "66"]
    fills = [style(page, f'[data-mark="{mark}"]', "fill") for mark in range(3)]
    assert fills[0] == fills[1] != fills[2]
    assert fills[2] == style(page, 'tr[data-part="2"] .swatch', "backgroundColor")


def test_north_is_up_and_squares_are_square(visit):
    page = visit(halved(county_map().to_crs("EPSG:4326")).to_html())
    south, north = (page.locator(f'[data-mark="{mark}"]').bounding_box() for mark in (0, 8))
    assert north["y"] < south["y"]
    assert south["width"] == pytest.approx(south["height"], rel=0.02)


def test_a_total_is_drawn_at_its_place_between_the_bounds(visit):
    page = visit(halved().to_html())  # 66 in 60..70
    track = page.locator('tr[data-part="1"] .track').bounding_box()
    x, _ = middle_of(page, 'tr[data-part="1"] .track i')
    assert (x - track["x"]) / track["width"] == pytest.approx(0.6, abs=0.02)


def test_pointing_at_a_unit_shows_its_id_and_weights(visit):
    page = visit(halved().to_html())
    assert tip_of(page, 11) == ["Año 11 [011]", "Part 2", "pop", "12"]
    assert page.get_attribute("tr.lit", "data-part") == "2"
    page.mouse.move(2, 2)
    assert not page.is_visible("#tip")


def test_pointing_at_a_row_picks_out_its_part(visit):
    page = visit(halved().to_html())
    page.hover('tr[data-part="1"]')
    own, other = (style(page, f'svg > g[data-part="{part}"]', "opacity") for part in (1, 2))
    assert float(other) < float(own) == 1


def test_zooming_and_dragging(visit):
    page = visit(halved().to_html())
    unit = page.locator('[data-mark="5"]')
    whole, label = unit.bounding_box(), page.locator(".label").first.bounding_box()
    page.click("#zoom-in")
    near = unit.bounding_box()
    assert near["width"] == pytest.approx(2 * whole["width"], rel=0.02)
    assert page.locator(".label").first.bounding_box()["width"] == pytest.approx(
        label["width"], abs=1
    )
    page.mouse.move(400, 400)
    page.mouse.down()
    page.mouse.move(450, 400, steps=3)
    page.mouse.up()
    assert unit.bounding_box()["x"] == pytest.approx(near["x"] + 50, abs=1)
    page.click("#zoom-reset")
    assert unit.bounding_box() == pytest.approx(whole)


def shown_labels(page):
    """Their texts. No two overlap."""
    labels = page.locator(".label:not(.cramped)")
    boxes = labels.evaluate_all("all => all.map(label => label.getBoundingClientRect().toJSON())")
    assert not overlap([(box["left"], box["top"], box["right"], box["bottom"]) for box in boxes])
    return labels.all_text_contents()


@pytest.mark.parametrize(("name", "width"), [(str, 375), ("Ward {}".format, 1440)])
def test_small_parts_are_called_out_until_a_close_up_gives_them_room(
    visit, monkeypatch, name, width
):
    name_parts(monkeypatch, name)
    page, names = visit(city_plan().to_html(), width), [name(part) for part in range(1, 11)]
    assert shown_labels(page) == page.locator("tbody th").all_inner_texts() == names
    assert page.locator(".leader.out").count() == 9
    assert float(style(page, '[data-mark="1"]', "strokeWidth").removesuffix("px")) < 0.1
    page.click(".close-up")
    assert shown_labels(page) == names
    assert page.locator(".leader.out").count() == 0
    assert float(style(page, '[data-mark="1"]', "strokeWidth").removesuffix("px")) > 0.2
    assert middle_of(page, '.label[data-part="6"]') == pytest.approx(
        middle_of(page, "#drawing"), abs=3
    )


def test_pointing_at_a_territory_shows_the_nearest_town(visit):
    page = visit(town_plan([(0, 0), (0, 9), (9, 0), (9, 9), (4, 5)], [0, 0, 1, 1, 0]).to_html())
    x, y = middle_of(page, '[data-mark="3"]')
    assert y < middle_of(page, '[data-mark="2"]')[1]
    page.mouse.move(x - 40, y + 40)
    assert page.locator("#tip > *").all_text_contents()[:2] == ["unit 3", "Part 2"]


def test_notes_on_the_plan_follow_the_status(visit):
    notes = ("Part 1 hangs together only through twin.", HOSTILE[1])
    result = planned(path_graph([1]), {"pop": ".."}, [0], notes=notes)
    for html in (result.to_html(), result._repr_html_()):
        page = visit(html)
        assert page.locator(".plan-notes li").all_inner_texts() == [f"Note: {n}" for n in notes]
        assert middle_of(page, ".plan-notes")[1] < 200
    assert "Note:" not in halved().to_html()


def test_a_network_without_positions(visit):
    page = visit(planned(path_graph([3, 4, 7], "abc"), {"pop": "7..7"}, [0, 0, 1]).to_html())
    assert tip_of(page, 1) == ["b", "Part 1", "pop", "4"]
    assert page.get_attribute("path.cut", "d").count("M") == 1
    assert "no positions" in page.inner_text("figcaption")


def test_an_infeasible_problem_marks_the_units_at_fault(visit):
    graph = Graph.from_geodataframe(county_map(), id="code")
    page = visit(refuted(graph, {"pop": "..11"}, ["009"]).to_html())
    assert page.inner_text("#culprits") == "At fault: Año 9 [009]."
    assert middle_of(page, ".faulty") == pytest.approx(middle_of(page, '[data-mark="9"]'), abs=1)
    assert tip_of(page, 9)[1] == "At fault"


def test_an_unknown_result_claims_nothing(visit):
    page = visit(refuted(path_graph([1, 2]), {"pop": "..5"}, status=Status.UNKNOWN).to_html())
    assert "A plan may still exist" in page.inner_text("header")
    assert "proved" not in page.inner_text("body")


def test_added_links_are_drawn_and_told(visit):
    frame = county_map(3, 1).drop(1)
    graph = Graph.from_geodataframe(frame, connect_islands=True)
    page = visit(planned(graph, {"pop": ".."}, [0, 0]).to_html())
    assert page.get_attribute(".links", "d").count("M") == 1
    assert page.locator("li").all_inner_texts() == list(graph.notes) != []


@pytest.mark.parametrize("name", HOSTILE)
def test_names_stay_text(visit, monkeypatch, name):
    name_parts(monkeypatch, lambda _: name)
    graph = path_graph([1, 2], [name, "b"], name=name)
    plan = planned(graph, {name: "1..2"}, [0, 1], reason=name)
    for result in (plan, refuted(graph, {name: "..0"}, [name], name)):
        page = visit(report_page(result, name), reuse=True)
        assert page.text_content("#reason") == page.text_content("#command") == name
        assert tip_of(page, 0)[::2] == [name, name]
        assert page.locator("script").count() == 2
        assert page.locator("img").count() == 0
        notebook = visit('<meta charset="utf-8">' + result._repr_html_(), reuse=True)
        assert name in notebook.locator("th, td").all_text_contents()
        assert notebook.locator("script, img").count() == 0


def test_unencodable_text_is_spelled_out():
    graph = path_graph([1], ["a\ud800"], name="b\udc80")
    result = planned(graph, {"b\udc80": ".."}, [0], reason="c\ud800")
    assert b"c\\ud800" in report_page(result, "d\udcff").encode()


def test_the_page_is_complete_without_scripts(visit):
    page = visit(halved().to_html(), scripts=False)
    assert page.is_visible('[data-mark="0"]')
    assert page.locator(".label").first.bounding_box()["width"] > 12
    assert not page.is_visible("#zoom")


def test_a_phone_needs_no_sideways_scrolling(visit):
    page = visit(report_page(halved(), "evenpart solve " + "x" * 200), width=375)
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_clicking_a_part_brings_its_row_into_view(visit):
    page = visit(planned(Graph.from_grid(np.ones((10, 10))), {"value": ".."}, range(100)).to_html())
    page.mouse.click(*middle_of(page, '[data-mark="70"]'))
    rows = page.locator("#rows").bounding_box()
    assert rows["y"] < middle_of(page, 'tr[data-part="71"]')[1] < rows["y"] + rows["height"]


def test_a_huge_map_answers_for_whole_parts(visit, monkeypatch):
    monkeypatch.setattr(drawers, "MOST_MARKS", 5)
    assert tip_of(visit(halved().to_html()), 1) == ["Part 2", "6 units", "pop", "66"]


@pytest.mark.parametrize("scripts", [True, False])
def test_the_plan_before_and_after_and_what_moved(visit, scripts):
    page = visit(redrawn().to_html(), scripts=scripts)

    def colours():
        """Of a unit of West, one that went from West to East, and one of East."""
        image = Image.open(BytesIO(page.screenshot())).convert("RGB")
        boxes = [page.locator(f'[data-mark="{mark}"]').bounding_box() for mark in (0, 2, 10)]
        return [image.getpixel((box["x"] + 15, box["y"] + 15)) for box in boxes]

    def labels():
        return page.locator(".label:visible").all_text_contents()

    faded = colours()
    page.get_by_text("After", exact=True).click()
    west, moved, east = colours()
    assert (labels(), moved) == (["West", "East"], east)
    assert faded[1] == east != west
    assert sum(faded[0]) > sum(west)
    assert sum(faded[2]) > sum(east)
    page.get_by_text("Before", exact=True).click()
    assert (labels(), colours()) == (["West", "East", "Gone"], [west, west, east])
    if scripts:
        assert tip_of(page, 2)[1] == "East, moved from West"
        assert page.inner_text("tr.lit th") == "West"
        assert tip_of(page, 11)[1] == "East, had no part"


def test_scores_own_bounds_regions_and_centres(visit):
    page = visit(ruled().to_html())
    assert page.locator("#scores td").all_text_contents() == ["2", "2", "5", "proved"]
    assert page.inner_text('tr[data-part="2"] .own-ends').split() == ["90", "108"]
    assert page.locator(".listing tbody tr").count() == 2
    assert page.locator("path.region").is_visible()
    assert middle_of(page, ".centre") == pytest.approx(middle_of(page, '[data-mark="4"]'), abs=3)
    assert (tip_of(page, 4)[1], tip_of(page, 3)[1]) == ("West, centre", "East, held")


def test_users_text_in_rules_and_scores_stays_text(visit):
    name = HOSTILE[1]
    frame = county_map(**{name: [name] * 12, "old": [name, "b", "b", HOSTILE[0]] * 3})
    result = solve(frame, {"pop": "66..66"}, 2, start="old", minimize=f"splits:{name}")
    for html in (result.to_html(), result._repr_html_()):
        page = visit(html)
        assert name in page.locator(".listing td").all_text_contents()
        assert page.locator("img").count() == 0
        assert page.title() != "run"
