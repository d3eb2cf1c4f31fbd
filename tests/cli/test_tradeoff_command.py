"""`evenpart tradeoff`, its files, and the way from its page to the editor."""

import json
import shlex
import signal
from contextlib import nullcontext

import geopandas
import pytest
from editor.editing import editing
from report.test_page import browser, visit  # noqa: F401
from writers.samples import county_map

import evenpart

MAP = "'my map.geojson' --id code --bound pop=30..102"
CURVE = f"tradeoff {MAP} --parts 2 --minimize deviation --minimize cut --threads 1"
MOVING = f"tradeoff {MAP} --start today --threads 1 --minimize change --maximize polsby_popper"


@pytest.fixture(autouse=True)
def _map(folder):
    today = ["it's west"] * 5 + ["east"] * 3 + ["it's west"] + ["east"] * 3
    frame = county_map(today=today).assign(pop=[9, 30, 2, 4, 8, 16, 7, 3, 25, 12, 5, 11])
    frame.to_file(folder / "my map.geojson")


def named(record):
    return [record["names"][str(part)] for part in record["assignment"].values()]


def test_each_file_gives_back_each_plan(run, folder):
    files = [f"plans.{ending}" for ending in ("csv", "xlsx", "json", "geojson", "shp")]
    done = run(f"{MOVING} --json {' '.join(f'-o {file}' for file in files)} --plot curve.png")
    curve = done.json
    assert (done.code, curve["complete"], curve["start"]["scores"]["change"]) == (0, True, 0)
    assert curve["limit"] == [pytest.approx(plan["scores"]) for plan in curve["plans"]]
    assert json.loads((folder / "plans.json").read_text()) == curve
    assert len(curve["plans"]) > 1
    for file in files:
        for number in (1, len(curve["plans"])):
            flags = f"--part-column plan_{number} --start today --score change --json"
            verdict = run(f"check {MAP} {file} {flags}").json
            assert verdict["valid"]
            assert verdict["scores"]["change"] == curve["plans"][number - 1]["scores"]["change"]
    assert (folder / "curve.png").stat().st_size


def test_dissolved_maps_have_a_row_for_each_plan_and_part(run):
    plans = run(f"{CURVE} --json -o parts.gpkg --dissolve").json["plans"]
    rows = geopandas.read_file("parts.gpkg")[["plan", "part", "pop"]].to_numpy().tolist()
    assert rows == [
        [number, int(part), totals["pop"]]
        for number, plan in enumerate(plans, 1)
        for part, totals in plan["totals"].items()
    ]


@pytest.mark.parametrize("flags", ["-oplans.csv --at-most change=50%", ""])
def test_the_shown_command_opens_the_picked_plan(run, visit, folder, flags):  # noqa: F811
    plans = run(f"{MOVING} {flags} --json --report curve.html").json["plans"]
    page = visit((folder / "curve.html").read_text(encoding="utf-8"))
    page.wait_for_selector("#drawing")
    page.click("#points tbody tr:last-child td")
    if not flags:
        with page.expect_download() as download:
            page.click("#download")
        download.value.save_as(folder / download.value.suggested_filename)
    words = shlex.split(page.inner_text("#opening"))
    assert words[:2] == ["evenpart", "edit"]
    with editing(*words[2:]) as editor:
        assert editor.plan() == named(plans[-1]) != editor.plan("before")
        assert editor.verdict()["valid"]
        assert ["--at-most", f"change={plans[-1]['scores']['change']}"] in editor.state["flags"]


def test_a_page_from_python_has_a_command_that_runs(visit, folder):  # noqa: F811
    graph = evenpart.read("my map.geojson", id="code")
    curve = evenpart.tradeoff(graph, {"pop": "40%"}, 2, minimize=["deviation", "cut"], threads=1)
    page = visit(curve.to_html())
    page.wait_for_selector("#drawing")
    page.click("#points tbody tr:first-child td")
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as(folder / download.value.suggested_filename)
    with editing(*shlex.split(page.inner_text("#opening"))[2:]) as editor:
        assert editor.plan() == list(map(str, curve[0].assignment.values()))
        assert editor.verdict()["valid"]


def test_saved_work_follows_the_plan_that_is_opened(run, folder):
    plans = run(f"{CURVE} --json -o plans.csv").json["plans"]
    flags = [*shlex.split(MAP), "-o", "edited.csv", "--open"]
    with editing(*flags, "plans.csv:plan_1") as editor:
        assert editor.plan() == list(map(str, named(plans[0])))
        editor.paint(None, [0])
    with editing(*flags, "plans.csv:plan_1") as editor:
        assert editor.plan()[0] is None
    with editing(*flags, "plans.csv:plan_2") as editor:
        assert editor.plan() == list(map(str, named(plans[1])))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--open plans.csv", "--open plans.csv:plan_1"),
        ("--open plans.csv:plan_1 --parts 1", "Give --parts 2"),
        ("--open plans.csv:plan_1 -o plans.csv", "would replace the input"),
    ],
)
def test_a_plan_that_cannot_be_opened(run, folder, flags, cause):
    rows = [f"{unit:03},{1 + unit // 8},{1 + unit // 4}" for unit in range(12)]
    (folder / "plans.csv").write_text("\n".join(["code,plan_1,plan_2", *rows]))
    done = run(f"edit {MAP} --no-browser {flags}")
    assert (done.code, cause in done.err) == (2, True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--minimize shape", "two scores, not 3"), ("-o plans.part.2", "only one plan")],
)
def test_refusals(run, flags, cause):
    done = run(f"{CURVE} {flags}")
    assert (done.code, cause in done.err) == (2, True)


def test_no_plan(run, folder):
    done = run(f"{CURVE} --parts 5 -o plans.csv --report curve.html")
    assert (done.code, done.out.split(":")[0]) == (3, "infeasible")
    assert ((folder / "plans.csv").exists(), (folder / "curve.html").exists()) == (False, True)


def test_ctrl_c_writes_the_plans_so_far(run, monkeypatch):
    presses = [signal.SIGINT]

    def press_once_there_is_a_plan(progress):
        if progress.plans and presses:
            signal.raise_signal(presses.pop())

    display = nullcontext(press_once_there_is_a_plan)
    monkeypatch.setattr("evenpart.cli.solve.live_progress", lambda _: display)
    done = run(f"{CURVE} --method search -o plans.csv --json")
    assert (done.code, done.json["complete"], presses) == (0, False, [])
    assert run(f"check {MAP} plans.csv --part-column plan_1").code == 0
