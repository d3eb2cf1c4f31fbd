"""The page of a comparison, in a real browser."""

import numpy as np
import pytest
from report.test_page import browser, visit  # noqa: F401
from writers.samples import HOSTILE, county_map

import evenpart

Y, X = np.divmod(np.arange(24), 6)


def comparison(names=("A", "B", "C"), column="dem", **more):
    frame = county_map(6, 4, **{column: 1 + X, "votes": np.full(24, 7)})
    plan = [names[x // 2] for x in X]
    asked = {"scores": ["cut", "shape"], "shares": f"{column}/votes", "threads": 1, **more}
    return evenpart.compare(frame, {"@count": (8, 8)}, plan, **asked)


def middle(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


@pytest.fixture(scope="module")
def found():
    return comparison(size=400)


@pytest.mark.parametrize("width", [1440, 390])
def test_the_charts_show_the_figures(visit, found, width):  # noqa: F811
    page = visit(found.to_html(), width)
    assert page.locator("#drawing [data-mark]").count() == 24
    assert page.locator("#status").inner_text() == "Chains agree"
    assert "recom" in page.locator("#distribution").inner_text()
    assert f"{found.diagnostics.r_hat:.2f}" in page.locator("#diagnostics").inner_text()
    assert "independent" not in page.inner_text("body")
    assert (
        page.locator("#findings .percentile").first.inner_text()
        == f"{found.percentiles['cut']:.1f}"
    )
    cut = page.locator(".histogram").first
    values, counts = np.unique(found.scores["cut"].ensemble, return_counts=True)
    heights = np.array([bar.bounding_box()["height"] for bar in cut.locator(".bar").all()])
    assert heights / heights.max() == pytest.approx(counts / counts.max(), abs=0.02)
    own_bar = cut.locator(".bar").nth(values.tolist().index(found.scores["cut"].value))
    assert middle(cut.locator("line.ours"))[0] == pytest.approx(middle(own_bar)[0], abs=1)
    dots = [middle(dot)[1] for dot in page.locator(".rank circle").all()]
    assert dots[1] == pytest.approx((dots[0] + dots[2]) / 2, abs=1)
    assert dots[0] > dots[1] == pytest.approx(middle(page.locator("line.half"))[1], abs=1)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_warnings_lead_and_text_stays_text(visit):  # noqa: F811
    page = visit(comparison(HOSTILE[:3], HOSTILE[1], size=3).to_html())
    assert page.locator("#status").inner_text() == "Doubtful sample"
    assert "too small" in page.locator("#warnings").inner_text()
    assert page.title() != "run"
    assert HOSTILE[0] in page.locator(".share table").inner_text()
    assert HOSTILE[1] in page.locator(".share h3").inner_text()


def test_an_exact_sample_is_called_so_without_scripts(visit):  # noqa: F811
    page = visit(comparison(size=50, distribution="tree").to_html(), scripts=False)
    assert page.locator("#status").inner_text() == "Exact sample"
    assert page.locator(".histogram").count() == 3


def test_saved_plans_are_not_called_drawn(visit, tmp_path):  # noqa: F811
    path = tmp_path / "<b>.jsonl"
    path.write_text("".join(f"{plan.tolist()}\n" for plan in (X // 2, X // 2, X % 3)))
    page = visit(comparison(ensemble=path).to_html())
    text = page.inner_text("body")
    assert "1 breaks the rules" in page.locator("#warnings").inner_text()
    assert f"2 valid plans of 3 in {path}" in page.locator("#file").inner_text()
    assert "unknown" in page.locator("#distribution").inner_text()
    for untruth in ("drawn plans", "at random", "seed", "R-hat", "Markov", "None"):
        assert untruth not in text
