"""What the page says of the mark that is pointed at: a title, its role, then weights."""

from typing import Any

from evenpart.model.answer import Answer
from evenpart.report import summary
from evenpart.report.amounts import Scale
from evenpart.report.changes import changes_of
from evenpart.report.marks import Scene
from evenpart.report.part_columns import centres_of, held_units
from evenpart.report.printable import printable
from evenpart.report.ratios import unit_texts, watched_in
from evenpart.text.wording import counted


def tips_of(result: Answer, scene: Scene) -> dict[str, Any]:
    """Each of the `marks` is a title, and then an amount of each of the `weights`."""
    if scene.marks_are_units:
        return _unit_tips(result) | {"roles": unit_roles(result)}
    if (table := summary.part_table(result)) is None:
        rows = summary.bound_rows(result, each_part=False)[1 : 1 + len(result.limits)]
        return {
            "weights": [row[0] for row in rows],
            "marks": [("All units", *(row[-1] for row in rows))],
            "roles": [counted(len(result.graph), "unit")],
        }
    gauges = {gauge.name: gauge for gauge in (*table.gauges, *table.ratios)}
    marks, roles = [], []
    for row in (scene.parts - 1).tolist():
        if row < len(table):
            marks.append([_title(table.names[row]), *(each.total(row) for each in gauges.values())])
        else:
            marks.append(["No part"])
        roles.append(counted(table.sizes[row], "unit") if row < len(table) else "")
    return {"weights": list(gauges), "marks": marks, "roles": roles}


def _title(name: str, word: str = "Part") -> str:
    return f"{word} {name}" if name.isdecimal() else name


def _unit_tips(result: Answer) -> dict[str, Any]:
    graph, columns = result.graph, {}
    for limit in result.limits:
        scale = Scale.of(limit, int(limit.weight.values.max()))
        columns[limit.weight.name] = list(map(scale.total, limit.weight.values.tolist()))
    columns |= {each.ratio.name: unit_texts(each.ratio) for each in watched_in(result)}
    titles = (printable(graph.name_of(vertex)) for vertex in range(len(graph)))
    marks = list(zip(titles, *columns.values(), strict=True))
    return {"weights": list(map(printable, columns)), "marks": marks}


def unit_roles(result: Answer) -> list[str]:
    plan, own, names = result.assignment, result.own, summary.part_names(result)
    if plan is None:
        at_fault = set(result.at_fault)
        roles = [["At fault"] if unit in at_fault else [] for unit in result.graph.ids]
    else:
        titles = [*map(_title, names), "No part"]
        roles = [[titles[part - 1]] for part in plan.numbers.tolist()]
    centres = [unit for unit in centres_of(result).tolist() if unit >= 0]
    for units, words, link in ((centres, "centre", "of"), (held_units(result), "held", "by")):
        for unit in units:
            owner = "" if plan or own is None else f" {link} {printable(own.title(own.held[unit]))}"
            roles[unit].append(words + owner)
    if (changes := changes_of(result)) is not None:
        origins = [f"moved from {_title(name, 'part')}" for name in (*names, *changes.dropped)]
        origins.append("had no part")
        for unit in changes.moved.nonzero()[0].tolist():
            roles[unit].append(origins[changes.before[unit] - 1])
    return list(map(", ".join, roles))
