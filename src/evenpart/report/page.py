"""The report: one HTML file that works offline. Also the table that notebooks show."""

import base64
import hashlib
from importlib.resources import files
from pathlib import PurePath
from typing import Any

import jinja2

from evenpart.checker.judged import Judged
from evenpart.model.answer import Answer
from evenpart.report import colours, scores, summary
from evenpart.report.changes import changes_of
from evenpart.report.marks import Scene
from evenpart.report.printable import printable
from evenpart.report.ratios import ratio_gauges
from evenpart.report.scene import scene_of
from evenpart.report.svg import Drawing
from evenpart.report.tips import tips_of

_MOST_PAGE_ROWS = 2_000
_MOST_NOTEBOOK_ROWS = 30
_FEW_MOVES = 1 / 3  # of the units. With more, the new plan says more than what moved.

_MEANINGS = {
    "optimal": "The plan is valid, and it is proved that no plan is better.",
    "feasible": "The plan is valid. It is not claimed to be the best one.",
    "infeasible": "It is proved that no plan meets these bounds and rules.",
    "unknown": "The run ended with neither a plan nor a proof. A plan may still exist.",
    "valid": "The plan meets every bound and rule that it was checked against.",
    "invalid": "The plan breaks the bounds or rules that it was checked against.",
}

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("evenpart.report", "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["printable"] = printable
_TEMPLATES.filters["thousands"] = "{:,}".format


def report_page(result: Answer, command: str | None = None) -> str:
    """`command` is the command line that gave the result."""
    scene = scene_of(result)
    return render_page(
        "page.html",
        result,
        scene,
        **plan_facts(result, scene, scene),
        meaning=_MEANINGS[summary.status(result)],
        cut_in_words=summary.cut_in_words(result),
        spread_in_words=result.limits and summary.spread_in_words(result),
        bound_in_words=scores.BOUND_IN_WORDS,
        command=command,
    )


def render_page(template: str, shown: Answer, scene: Scene, **facts: Any) -> str:
    """Fill a template that extends `base.html` and draws the scene."""
    figure = figure_facts(shown, scene, scene)
    tips = tips_of(shown, scene) | {"shadings": figure["shades"]}
    return whole_page(template, shown, "page.js", **figure | facts, tips=tips)


def whole_page(template: str, shown: Answer, *scripts: str, **facts: Any) -> str:
    folder = files("evenpart.report") / "templates"
    script = "\n".join((folder / name).read_text(encoding="utf-8") for name in scripts)
    return render(
        template,
        **facts,
        title=PurePath(shown.graph.source).name,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def render(template: str, **facts: Any) -> str:
    return _TEMPLATES.get_template(template).render(facts)


def figure_facts(shown: Answer, scene: Scene, frame: Scene) -> dict[str, Any]:
    """What `figure.html` needs to draw the scene on the canvas of `frame`."""
    of_units, on_paper = scene.marks_are_units, scene.marks.outlines is None
    shadings = [(gauge, gauge.shading(of_units, on_paper)) for gauge in ratio_gauges(shown)]
    return {
        "result": shown,
        "is_judged": isinstance(shown, Judged),
        "scene": scene,
        "drawing": Drawing(scene, frame),
        "colours": scene.colours,
        "shadings": shadings,
        "shades": [shading._asdict() | {"met": gauge.met} for gauge, shading in shadings],
        "before": None,
        "opens_on_moves": False,
        "shares_marks": False,
    }


def plan_facts(result: Answer, scene: Scene, frame: Scene) -> dict[str, Any]:
    """The tables, and the start as a layer of the figure."""
    changes = changes_of(result)
    return _facts(result, _MOST_PAGE_ROWS) | {
        "before": scene.before and Drawing(scene.before, frame),
        "opens_on_moves": changes is not None and 0 < changes.moved.mean() <= _FEW_MOVES,
    }


def notebook_table(result: Answer) -> str:
    facts = _facts(result, _MOST_NOTEBOOK_ROWS)
    return render("notebook.html", **facts, colours=colours.plan_colours(result))


def _facts(result: Answer, most_rows: int) -> dict[str, Any]:
    table = summary.part_table(result)
    return {
        "result": result,
        "status": summary.status(result),
        "violations": result.violations if isinstance(result, Judged) else None,
        "headline": summary.headline(result),
        "measures": summary.measures(result),
        "culprits": summary.culprits(result),
        "table": table,
        "rows": [] if table is None else table.rows(most_rows, most_rows // 2),
        "scores": scores.score_rows(result),
        "accounts": scores.accounts(result, most_rows // 2),
        "bound_rows": summary.bound_rows(result),
    }
