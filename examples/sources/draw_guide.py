"""Run the guide's commands, and remake its pictures. Needs playwright, and Chromium on the PATH.

Quote the output of the same run in the guide, so that its figures and pictures agree.
"""

import re
import shlex
import shutil
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

from evenpart.cli import main as evenpart

ROOT = Path(__file__).resolve().parents[2]
WIDTH = 1200


def photograph(report: Path) -> None:
    """Save the page as a picture, down to its histograms."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": WIDTH, "height": 800})
        page.set_content(report.read_text(encoding="utf-8"))
        last = page.locator(".histograms").bounding_box()
        top = {"x": 0, "y": 0, "width": WIDTH, "height": last["y"] + last["height"] + 12}
        page.screenshot(path=report.with_suffix(".png"), full_page=True, clip=top)


def main() -> None:
    guide = (ROOT / "docs/guide.md").read_text(encoding="utf-8").replace("\\\n", "")
    with TemporaryDirectory() as folder, chdir(folder):
        Path("examples").symlink_to(ROOT / "examples")
        for command in re.findall(r"^```sh\nevenpart (?!edit)(.*)", guide, re.MULTILINE):
            print("\n$ evenpart", command)
            evenpart(shlex.split(command))
        photograph(Path("ensemble.html"))
        for path in Path().glob("*.png"):
            picture = Image.open(path).convert("RGB")
            picture.thumbnail((WIDTH, WIDTH), Image.Resampling.LANCZOS)
            picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
            picture.save(ROOT / "docs/images" / path.name, optimize=True)


if __name__ == "__main__":
    main()
