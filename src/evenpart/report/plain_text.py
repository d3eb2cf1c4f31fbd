"""A result as plain text. All that we add is ASCII, so that any terminal can show it."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from typing import TYPE_CHECKING

from rich.cells import cell_len

from evenpart.report import summary
from evenpart.report.gauge import Gauge
from evenpart.report.part_columns import Column
from evenpart.report.printable import printable
from evenpart.report.scores import Account, ScoreRow, accounts, score_rows
from evenpart.report.summary import PartTable

if TYPE_CHECKING:
    from evenpart.model.answer import Answer

_MOST_ROWS = 120
_FIRST_ROWS = 20
_GAUGE_WIDTH = 11
_MOST_LISTED = 15


def result_text(result: Answer) -> str:
    figures = [f"{name} {value}" for name, value in summary.measures(result).items()]
    lines = [
        f"{result.status}: {', '.join([summary.headline(result), *figures])}",
        printable(result.reason),
        "",
    ]
    table = summary.part_table(result)
    if table is None:
        lines += aligned(summary.bound_rows(result), left={0, 1})
    else:
        lines += _part_lines(table)
    if scores := score_rows(result):
        lines += ["", *_score_lines(scores)]
    for account in accounts(result, _MOST_LISTED):
        lines += ["", *_account_lines(account)]
    return "\n".join(lines)


def aligned(rows: Sequence[Sequence[str]], left: Container[int] = ()) -> list[str]:
    """Rows as columns of text, flush right except for the columns in `left`."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(cell: str, column: int) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column in left else gap + cell

    return ["  ".join(padded(cell, at) for at, cell in enumerate(row)).rstrip() for row in rows]


def _part_lines(table: PartTable) -> list[str]:
    shown = table.rows(_MOST_ROWS, _FIRST_ROWS)
    footer = ["smallest", "largest", "lower bound", "upper bound"]
    footer = footer[:2] if all(gauge.own_ends for gauge in table.gauges) else footer
    columns: list[list[str]] = []
    left = set()

    def add(heading: str, cells: Iterable[str], *below: str) -> None:
        columns.append([heading, *cells, *[*below, "", "", "", ""][: len(footer)]])

    def add_all(further: list[Column]) -> None:
        for column in further:
            left.update([len(columns)] * column.is_text)
            add(column.heading, (column.cells[row] for row in shown))

    sizes = table.sizes
    add("Part", map(table.name, shown), *footer)
    add("Units", (f"{size:,}" for size in sizes[shown]), f"{sizes.min():,}", f"{sizes.max():,}")
    add_all(table.rules)
    for gauge in table.gauges:
        ends = () if gauge.own_ends else (gauge.low or "none", gauge.high or "none")
        add(gauge.name, map(gauge.total, shown), gauge.smallest, gauge.largest, *ends)
        if gauge.own_ends:
            add("at least", (gauge.ends(row)[0] or "" for row in shown))
        add("", (_dial(gauge, row) for row in shown))
        if gauge.own_ends:
            add("at most", (gauge.ends(row)[1] or "" for row in shown))
    add_all(table.figures)
    lines = aligned(list(zip(*columns, strict=True)), left)
    lines.insert(1 + len(shown), "")
    omission = table.omission(shown)
    return lines if omission is None else [*lines, "", omission]


def _dial(gauge: Gauge, row: int) -> str:
    """`[---o-------]`: the total between its bounds. An open end has no bracket."""
    before, (low, high) = round(gauge.places[row] * (_GAUGE_WIDTH - 1)), gauge.ends(row)
    track = ("-" * before + "o").ljust(_GAUGE_WIDTH, "-")
    return f"{'[' if low else ' '}{track}{']' if high else ' '}"


def _score_lines(scores: list[ScoreRow]) -> list[str]:
    limits = [kind for kind in ("floor", "cap") if any(getattr(score, kind) for score in scores)]
    rows = [["Score", "Value", "Bound", *map(str.title, limits), "Best", "Meaning"]]
    for score in scores:
        best = "proved" if score.proved else "not proved"
        given = [getattr(score, kind) for kind in limits]
        rows.append([score.name, score.value, score.bound, *given, best, score.meaning])
    return aligned(rows, left={0, 3 + len(limits), 4 + len(limits)})


def _account_lines(account: Account) -> list[str]:
    lines, excerpt = [account.sentence], account.excerpt
    if excerpt is not None:
        left = set(range(len(excerpt.header))) - set(excerpt.numeric)
        lines += [*aligned([excerpt.header, *excerpt.rows], left), excerpt.omission]
    return list(filter(None, lines))
