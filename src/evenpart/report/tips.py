"""What the page says of the mark that is pointed at: a title, a line under it, then weights."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from evenpart.report import summary
from evenpart.report.amounts import Scale
from evenpart.report.changes import changes_of
from evenpart.report.part_columns import centres_of, held_units
from evenpart.report.printable import printable
from evenpart.report.ratios import unit_texts, watched_in
from evenpart.text.wording import counted

if TYPE_CHECKING:
    from evenpart.data.ratios import Ratio
    from evenpart.model.answer import Answer
    from evenpart.report.scene import Scene


def tips_of(result: Answer, scene: Scene) -> dict[str, Any]:
    names = [printable(limit.weight.name) for limit in result.limits]
    if scene.marks_are_units:
        ratios = {printable(each.ratio.name): each.ratio for each in watched_in(result)}
        return {"weights": [*names, *ratios], "marks": _unit_tips(result, ratios.values())}
    if (table := summary.part_table(result)) is None:
        totals = [row[-1] for row in summary.bound_rows(result, each_part=False)[1:]]
        marks: list[tuple[str, ...]]
        marks = [("All units", counted(len(result.graph), "unit"), *totals[: len(names)])]
        return {"weights": names, "marks": marks}
    gauges = {gauge.name: gauge for gauge in (*table.gauges, *table.ratios)}.values()
    marks = [(table.name(row), "") for row in (scene.parts - 1).tolist()]
    for mark, row in enumerate((scene.parts[scene.parts <= len(table)] - 1).tolist()):
        totals = [gauge.total(row) for gauge in gauges]
        marks[mark] = (_title(table.name(row)), counted(table.sizes[row], "unit"), *totals)
    return {"weights": [gauge.name for gauge in gauges], "marks": marks}


def _title(name: str, word: str = "Part") -> str:
    return f"{word} {name}" if name.isdecimal() else name


def _unit_tips(result: Answer, ratios: Iterable[Ratio]) -> list[tuple[str, ...]]:
    graph, columns = result.graph, []
    for limit in result.limits:
        scale = Scale.of(limit, int(limit.weight.values.max()))
        columns.append(map(scale.total, limit.weight.values.tolist()))
    titles = (printable(graph.name_of(vertex)) for vertex in range(len(graph)))
    return list(zip(titles, _roles(result), *columns, *map(unit_texts, ratios), strict=True))


def _roles(result: Answer) -> list[str]:
    plan, own = result.assignment, result.own
    if plan is None:
        at_fault = set(result.at_fault)
        roles = [["At fault"] if unit in at_fault else [] for unit in result.graph.ids]
    else:
        roles = [[_title(summary.part_name(result, part))] for part in plan.numbers.tolist()]
    centres = [unit for unit in centres_of(result).tolist() if unit >= 0]
    for units, words, link in ((centres, "centre", "of"), (held_units(result), "held", "by")):
        for unit in units:
            owner = "" if plan or own is None else f" {link} {printable(own.title(own.held[unit]))}"
            roles[unit].append(words + owner)
    if (changes := changes_of(result)) is not None:
        names = summary.names_before(result, changes)
        for unit in changes.moved.nonzero()[0].tolist():
            name = names.get(int(changes.before[unit]))
            roles[unit].append(f"moved from {_title(name, 'part')}" if name else "had no part")
    return list(map(", ".join, roles))
