"""The editor in a real browser."""

import json
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from editor.editing import FLAGS, HOSTILE, SIDE, Client, editing
from playwright.sync_api import expect
from report.test_page import browser  # noqa: F401

from evenpart.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
PATIENCE = 240_000  # milliseconds, enough to compile kernels


@pytest.fixture(scope="module")
def window(browser):  # noqa: F811
    expect.set_options(timeout=PATIENCE)
    return browser.new_page(viewport={"width": 1100, "height": 600})


@pytest.fixture
def visit(window):
    """Fails the test if the page has an error, or asks another address than the given ones."""
    troubles, origins = [], ["data:", "blob:"]
    listeners = {
        "pageerror": lambda error: troubles.append(error),
        "dialog": lambda dialog: troubles.append(dialog),
        "request": lambda asked: asked.url.startswith(tuple(origins)) or troubles.append(asked.url),
    }

    def open_page(address, *others):
        origins.extend([address.partition("?")[0], *others])
        window.goto(address)
        window.wait_for_selector("body[data-ready]", timeout=20_000)
        return window

    for event, listener in listeners.items():
        window.on(event, listener)
    yield open_page
    for event, listener in listeners.items():
        window.remove_listener(event, listener)
    window.goto("about:blank")
    assert troubles == []


def point(page, unit):
    """The whole map is shown, with some room, and north is up."""
    box = page.locator("#map").bounding_box()
    side = min(box["width"], box["height"]) / 1.08 / SIDE
    x, y = unit % SIDE + 0.5 - SIDE / 2, SIDE / 2 - unit // SIDE - 0.5
    return box["x"] + box["width"] / 2 + x * side, box["y"] + box["height"] / 2 + y * side


def drag(page, first, last):
    page.mouse.move(*point(page, first))
    page.mouse.down()
    page.mouse.move(*point(page, last))
    page.mouse.up()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def row(page, name):
    return page.locator("tbody tr").filter(has=page.get_by_text(name, exact=True))


def pixels(page):
    return page.evaluate("document.querySelector('#picture').toDataURL()")


def test_paint_rebalance_undo_and_save(editor, visit):
    page = visit(editor.address)
    expect(page.locator("#status")).to_have_text("✓ Valid")
    row(page, "A").click()
    drag(page, 4, 20)
    expect(row(page, "A")).to_contain_text("▲ 20 over")
    assert Client(editor.address).plan()[4:21:8] == ["A"] * 3
    press(page, "Save")
    expect(page.locator("#banner")).to_contain_text("not valid")
    press(page, "Rebalance")
    press(page, "Accept")
    expect(page.locator("#banner")).to_be_hidden()
    press(page, "Undo")
    expect(page.locator("#status")).to_contain_text("Not valid")
    page.keyboard.press("Control+y")
    expect(page.locator("#status")).to_have_text("✓ Valid")
    press(page, "Save")
    expect(page.locator("#banner")).to_contain_text("Saved plan.csv")
    assert main(["check", "map.geojson", "plan.csv", *FLAGS[:4]]) == 0
    assert {"u4,A", "u12,A", "u20,A"} <= set(Path("plan.csv").read_text().splitlines())
    press(page, "Download")
    with page.expect_download() as download:
        press(page, "Table: CSV")
    assert Path(download.value.path()).read_bytes() == Path("plan.csv").read_bytes()


@contextmanager
def process():
    command = [sys.executable, "-m", "evenpart", "edit", "map.geojson", *FLAGS, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as running:
        try:
            yield running.stdout.readline().strip()
        finally:
            running.kill()


def test_work_and_history_outlive_a_kill(visit):
    with process() as address:
        page = visit(address)
        row(page, "A").click()
        drag(page, 4, 12)
        expect(page.locator("#held")).to_contain_text("2 units")
    drag(page, 20, 20)
    expect(page.locator("#banner")).to_contain_text("The editor has stopped")
    expect(row(page, "A")).to_contain_text("180")
    with editing("map.geojson", *FLAGS) as editor:
        page = visit(editor.address)
        expect(page.locator("#banner")).to_contain_text("Your work is back")
        expect(row(page, "A")).to_contain_text("180")
        press(page, "Undo")
        expect(row(page, "A")).to_contain_text("160")


def test_refusals_show_in_the_page_and_names_stay_text(editor, visit):
    page = visit(editor.address)
    editor.paint("C", [27])
    drag(page, 4, 4)
    expect(page.locator("#banner")).to_contain_text("another tab")
    expect(row(page, "C")).to_contain_text("170")
    page.fill("#search", "<img")
    page.keyboard.press("Enter")
    expect(page.locator("#inspector b")).to_have_text(f"{HOSTILE} [u0]")
    assert row(page, HOSTILE).count() == 1
    assert page.locator("img").count() == 0
    page.get_by_role("tab", name="Settings").click()
    page.get_by_label("Tolerance").fill("much")
    press(page, "Apply")
    expect(page.locator("#banner")).to_contain_text("'much' on 'pop' cannot be read")
    page.get_by_label("Tolerance").fill("20%")
    press(page, "Apply")
    expect(page.locator("#command")).to_contain_text("--bound pop=20%")


def test_a_browser_is_refused_all_but_the_pages_own_requests(editor, visit):
    own, token = editor.address.split("?")
    alias, wrong = (own.replace("127.0.0.1", host) for host in ("localhost", "other.localhost"))
    page = visit(editor.address, alias, wrong)

    def post(call, **fields):
        body = json.dumps({"revision": editor.state["revision"], **fields})
        script = """([url, body]) => fetch(url, {method: "POST", mode: "no-cors", body})
            .then((response) => response.status, () => 0)"""
        return page.evaluate(script, [f"{own}api/{call}?{token}", body])

    stroke = {"tool": "paint", "part": 0, "units": [4]}
    assert post("settings", flags=[["--start", "plan.csv"]]) == 400
    assert post("stroke", **stroke, padding="x" * 140_000) == 413
    assert page.goto(own).status == page.goto(f"{wrong}?{token}").status == 403
    page.goto(f"{alias}none?{token}")  # a page of another origin, without a policy of its own
    post("stroke", **stroke)
    assert Client(editor.address).state == editor.state
    page.goto(f"{own}none?{token}")
    assert post("stroke", **stroke) == 200


def test_tools_shading_and_panning(editor, visit):
    page = visit(editor.address)
    page.get_by_label("Lock B", exact=True).check()
    with page.expect_request_finished(lambda asked: "groups" in asked.url):
        page.select_option("#by", "county")
    page.evaluate("new Promise(requestAnimationFrame)")
    page.keyboard.press("e")
    drag(page, 5, 5)
    drag(page, 0, 0)
    expect(page.locator("#faults")).to_contain_text("No part holds")
    assert [unit for unit, part in enumerate(Client(editor.address).plan()) if not part] == [
        0,
        1,
        8,
        9,
    ]
    plain = pixels(page)
    page.fill("#shade", "poor/pop")
    page.keyboard.press("Enter")
    expect(page.locator("#legend")).to_contain_text("0% to under 10%")
    page.evaluate("new Promise(requestAnimationFrame)")
    shaded = pixels(page)
    page.mouse.down(button="right")
    page.mouse.move(*point(page, 30))
    assert pixels(page) == shaded != plain  # the picture is moved, and not drawn
    page.mouse.up(button="right")
    expect(page.locator("#map.moving")).to_have_count(0)
    assert pixels(page) != shaded


def test_points_lines_and_networks_can_be_painted(visit):
    lines = [[[x, x % 2], [x + 1, (x + 1) % 2]] for x in range(6)]
    shapes = [{"type": "LineString", "coordinates": line} for line in lines]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    Path("roads.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    for file in (EXAMPLES / "towns.csv", "roads.geojson", EXAMPLES / "oberrhein.json"):
        with editing(file, "--parts", "2", "--bound", "@count=50%") as editor:
            page = visit(editor.address)
            page.locator("#size").fill("90")
            drag(page, 27, 36)
            expect(page.locator("#held")).to_be_visible()
            assert {"1", None} == set(Client(editor.address).plan())


def test_layers_are_drawn_and_tiles_come_from_the_server_that_is_named(visit):
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append((self.path, self.headers["Referer"]))
            self.send_error(404)

    Path("schools.csv").write_text("name,lon,lat\nHill,0.3,0.3\n")
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        origin = f"http://127.0.0.1:{server.server_port}/"
        flags = ["--tiles", origin + "{z}/{x}/{y}.png", "--overlay", "schools.csv"]
        with editing("map.geojson", *FLAGS, *flags) as editor:
            page = visit(editor.address, origin)
            page.wait_for_load_state("networkidle")
            with_layer = page.evaluate("document.querySelector('#overlay').toDataURL()")
            page.get_by_label("schools").uncheck()
            page.evaluate("new Promise(requestAnimationFrame)")
            assert page.evaluate("document.querySelector('#overlay').toDataURL()") != with_layer
        server.shutdown()
    # The map lies just north-east of the point where the equator meets the prime meridian.
    assert ("/9/256/255.png", editor.address.partition("?")[0]) in asked
