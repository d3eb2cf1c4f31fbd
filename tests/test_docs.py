"""The docs' links lead somewhere, and each Python example gives the output that it shows."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
EXAMPLE = re.compile(r"```python\n((?:(?!```).)*)```\n\n```\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page", ["python", "parts", "objectives", "tradeoffs", "counting", "ensembles"]
)
def test_the_example_prints_what_the_page_shows(page, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    ((code, shown),) = EXAMPLE.findall((ROOT / f"docs/{page}.md").read_text(encoding="utf-8"))
    exec(code, {})
    assert capsys.readouterr().out == shown


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in [ROOT / "README.md", ROOT / "examples/README.md", *ROOT.glob("docs/**/*.md")]:
        for link in re.findall(r"\]\(([^)\s:]+)\)", page.read_text(encoding="utf-8")):
            file, _, anchor = link.partition("#")
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append((page.name, link))
    assert not broken
