"""A trade-off as one HTML file that works offline, and as notebooks show it."""

import base64
import json
import re
import zlib
from typing import Any

from evenpart.model.curve import Curve, findings_of
from evenpart.report.colours import steady_colours
from evenpart.report.drawers import cells_of, drawer_of
from evenpart.report.page import (
    figure_facts,
    notebook_table,
    plan_facts,
    render,
    report_page,
    whole_page,
)
from evenpart.report.scene import scene_of
from evenpart.report.tips import tips_of, unit_roles
from evenpart.report.tradeoff import table
from evenpart.report.tradeoff.layout import layout_of
from evenpart.report.tradeoff.opening import Origin, edit_command, guessed_origin
from evenpart.writers.names import plain_name

# Users' text is escaped, and so holds no such quotes.
_LONG_PATH = re.compile(r' d="([^"]{100,})"')


def tradeoff_page(curve: Curve, command: str | None = None, origin: Origin | None = None) -> str:
    """`command` is the command line that gave the curve."""
    whole = findings_of(curve).whole
    if not curve:
        return report_page(whole, command)
    packed = zlib.compress(json.dumps(_maps(curve, origin), separators=(",", ":")).encode())
    return whole_page(
        "tradeoff.html",
        whole,
        "page.js",
        "tradeoff.js",
        **_facts(curve),
        command=command,
        tips=base64.b64encode(packed).decode(),
    )


def notebook_curve(curve: Curve) -> str:
    if not curve:
        return notebook_table(findings_of(curve).whole)
    return render("tradeoff_notebook.html", **_facts(curve))


def _facts(curve: Curve) -> dict[str, Any]:
    return findings_of(curve)._asdict() | {
        "headline": table.headline(curve),
        "layout": layout_of(curve),
        "points": table.point_rows(curve),
        "today_in_words": table.today_in_words(curve),
        "bound_in_words": table.bound_in_words(curve),
    }


def _maps(curve: Curve, origin: Origin | None) -> dict[str, Any]:
    """What the script shows of each plan. The units, and any other long path, are there once."""
    findings, graph = findings_of(curve), curve[0].graph
    numbers = [each.assignment.numbers for each in curve]
    drawer, colours = drawer_of(graph, numbers), steady_colours(curve)
    cells, firsts = cells_of(numbers)
    scenes = [scene_of(each, drawer, own) for each, own in zip(curve, colours, strict=True)]
    frame, of_units = scenes[0], all(scene.marks_are_units for scene in scenes)
    saved = origin and origin.plans_file(graph)
    paths: dict[str, int] = {}
    plans: list[dict[str, Any]] = []
    units: list[tuple[str, int]] = []

    def shared(path: re.Match[str]) -> str:
        return f' data-path="{paths.setdefault(path[1], len(paths))}"'

    for result, scene, row in zip(curve, scenes, table.point_rows(curve), strict=True):
        facts = figure_facts(result, scene, frame) | plan_facts(result, scene, frame)
        file = f"{saved}:plan_{row.number}" if saved else f"plan_{row.number}.json"
        known = origin or guessed_origin(result, findings.axes[0].name)
        facts |= {
            "shares_marks": of_units,
            "opens_on_moves": False,
            "point": row,
            "names": table.names_of(curve),
            "notes": [note for note in result.notes if note not in findings.whole.notes],
            "opening": edit_command(curve, row.number, known, file),
            "download": None if saved else file,
            "is_guessed": origin is None,
        }
        tips = {"roles": unit_roles(result)} if of_units and plans else tips_of(result, scene)
        plan = {
            "html": _LONG_PATH.sub(shared, render("tradeoff_plan.html", **facts)),
            "tips": tips | {"shadings": facts["shades"]},
            "numbers": result.assignment.numbers[firsts].tolist(),  # by cell
            "names": list(map(plain_name, result.assignment.names)),
            "earlier": facts["drawing"].earlier,
            "colours": scene.mark_colours,
        }
        plans.append(plan)
        if of_units and not units:
            units = facts["drawing"].marks
    needed = cells if of_units or not saved else cells[:0]  # to recolour units, or for downloads
    return {"plans": plans, "units": units, "cells": needed.tolist(), "paths": list(paths)}
