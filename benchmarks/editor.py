"""The editor in Chromium, on generated maps: `python -m benchmarks.editor [UNITS ...]`."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

import evenpart
from benchmarks.shapefile import write_state

_PARTS, _BOUND, _STROKES = 12, "2%", 7
# It notes when the map has been read, which is where the first figure starts.
_EDIT = """
import sys, time
from evenpart.cli import main, options

def read_graph(given, read=options.read_graph):
    graph = read(given)
    print(time.time(), flush=True)
    return graph

options.read_graph = read_graph
sys.exit(main())
"""
# Times by the page's own clock: from the last lift of the button to each change on the page.
_WATCH = """() => {
    addEventListener("pointerup", (event) => window.lifted = event.timeStamp, true);
    const watch = (selector, note) => new MutationObserver(() => note(performance.now() - lifted))
        .observe(document.querySelector(selector), {childList: true, subtree: true});
    watch("#status", (time) => {
        window.took[document.querySelector("#status").className ? "verdict" : "totals"] ??= time;
    });
    watch("#banner", (time) => {
        if (/Accept/.test(document.querySelector("#banner").textContent)) took.rebalance ??= time;
    });
    window.took = {};
}"""


def _took(page: Page, name: str) -> dict[str, float]:
    while name not in (took := page.evaluate("took")):
        if page.locator("#banner.fault").is_visible():
            raise SystemExit(page.inner_text("#banner"))
        time.sleep(0.1)
    return took


def _strokes(page: Page) -> list[tuple[float, float, float]]:
    """Each drags a part over its border, and is rebalanced, rejected and undone."""
    page.evaluate(_WATCH)
    box, times = page.locator("#map").bounding_box(), []
    for stroke in range(3 * _STROKES):
        x = box["x"] + box["width"] * (0.3 + 0.05 * (stroke % 7))
        y = box["y"] + box["height"] * (0.25 + 0.07 * (3 * stroke % 8))
        page.keyboard.down("Alt")
        page.mouse.click(x, y)
        page.keyboard.up("Alt")
        page.mouse.down()
        page.mouse.move(x + 110, y, steps=5)
        time.sleep(0.3)
        page.evaluate("took = {}")
        page.mouse.up()
        took = _took(page, "verdict")
        if "Not valid" in page.inner_text("#status"):
            page.click("#rebalance")
            times.append((took["totals"], took["verdict"], _took(page, "rebalance")["rebalance"]))
            page.get_by_role("button", name="Reject").click()
            page.wait_for_selector("#banner", state="hidden")
        page.click("#undo")
        page.wait_for_selector("#status.valid")
        if len(times) == _STROKES:
            break
    return times


def measure(page: Page, units: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "blocks.shp")
        write_state(units, path)
        result = evenpart.solve(evenpart.read(path, id="GEOID20"), {"POP20": _BOUND}, _PARTS)
        result.to_frame()[["GEOID20", "part"]].to_csv(Path(folder, "today.csv"), index=False)
        flags = f"--id GEOID20 --bound POP20={_BOUND} --start today.csv --no-browser".split()
        command = [sys.executable, "-c", _EDIT, "edit", path.name, *flags]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as editor:
            try:
                read_at = float(editor.stdout.readline())
                page.goto(editor.stdout.readline().strip())
                page.wait_for_selector("body[data-ready]")
                opening = time.time() - read_at
                time.sleep(3)  # a user's first look at the map
                totals, verdict, rebalance = map(median, zip(*_strokes(page), strict=True))
            finally:
                editor.terminate()
    figures = f"{totals:.0f} ms", f"{verdict:.0f} ms", f"{rebalance / 1000:.2f} s"
    return [f"{units:,}", f"{opening:.1f} s", *figures]


def main(sizes: list[int]) -> None:
    print("| Polygons | From reading to painting | Stroke to totals | To verdict | Rebalance |")
    print("| --- | --- | --- | --- | --- |")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu"]
        )
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        for units in sizes:
            print("|", " | ".join(measure(page, units)), "|", flush=True)


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [3_500, 100_000])
