"""A result as plain text. All that we add is ASCII, so that any terminal can show it."""

from collections.abc import Container, Iterable, Iterator, Sequence

from rich.cells import cell_len

from evenpart.checker.judged import Judged
from evenpart.checker.measured import is_measured
from evenpart.model.answer import Answer
from evenpart.report import summary
from evenpart.report.gauge import Gauge
from evenpart.report.part_columns import Column
from evenpart.report.printable import printable
from evenpart.report.ratios import RatioGauge
from evenpart.report.scores import ScoreRow, accounts, score_rows

_MOST_ROWS = 120
_FIRST_ROWS = 20
_GAUGE_WIDTH = 11
_MOST_LISTED = 15


def result_text(result: Answer) -> str:
    figures = [f"{name} {value}" for name, value in summary.measures(result).items()]
    head = f"{result.status}: {', '.join([summary.headline(result), *figures])}"
    scores = score_rows(result)
    sections = [[head, printable(result.reason)], _table_lines(result)]
    return _joined([*sections, _score_lines(scores) if scores else [], *_account_lines(result)])


def verdict_text(result: Judged) -> str:
    head = [result.reason, *map(printable, result.violations)]
    scores = [
        f"{score.name}: {score.value}" + f" ({score.meaning})" * is_measured(score.name)
        for score in score_rows(result)
    ]
    return _joined([head, _table_lines(result), *_account_lines(result), scores])


def _joined(sections: list[list[str]]) -> str:
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def aligned(rows: Sequence[Sequence[str]], left: Container[int] = ()) -> list[str]:
    """Rows as columns of text, flush right except for the columns in `left`."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(cell: str, column: int) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column in left else gap + cell

    return ["  ".join(padded(cell, at) for at, cell in enumerate(row)).rstrip() for row in rows]


def _table_lines(result: Answer) -> list[str]:
    if (table := summary.part_table(result)) is None:
        return aligned(summary.bound_rows(result), left={0, 1})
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
    add("Part", (table.names[row] for row in shown), *footer)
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
    for ratio in table.ratios:
        add(ratio.name, map(ratio.total, shown), ratio.smallest, ratio.largest)
        add("", (_ratio_dial(ratio, row) for row in shown))
        left.add(len(columns))
        add(ratio.allowed, map(ratio.answer, shown))
    add_all(table.figures)
    lines = aligned(list(zip(*columns, strict=True)), left)
    lines.insert(1 + len(shown), "")
    below = list(filter(None, [table.omission(shown), *(each.sentence for each in table.ratios)]))
    return [*lines, "", *below] if below else lines


def _dial(gauge: Gauge, row: int) -> str:
    """`[---o-------]`: the total between its bounds. An open end has no bracket."""
    before, (low, high) = round(gauge.places[row] * (_GAUGE_WIDTH - 1)), gauge.ends(row)
    track = ("-" * before + "o").ljust(_GAUGE_WIDTH, "-")
    if side := gauge.sides[row]:  # an arrow in place of the bracket that it is beyond
        track = "-" * _GAUGE_WIDTH
    left, right = "[" if low else " ", "]" if high else " "
    return f"{'<' if side < 0 else left}{track}{'>' if side > 0 else right}"


def _ratio_dial(gauge: RatioGauge, row: int) -> str:
    """`--o---|----`: the ratio beside the ends of its level."""
    track, place, last = ["-"] * _GAUGE_WIDTH, gauge.places[row], _GAUGE_WIDTH - 1
    ends = [end for end in gauge.band(row) if end is not None]
    for end in ends:
        track[round(end * last)] = "|"
    if place >= 0:
        at = round(place * last)
        if track[at] == "|" and place not in ends:  # it steps aside, to its own side
            at += 1 if place > min(ends, key=lambda end: abs(end - place)) else -1
        track[at] = "o"
    return "".join(track)


def _score_lines(scores: list[ScoreRow]) -> list[str]:
    limits = [kind for kind in ("floor", "cap") if any(getattr(score, kind) for score in scores)]
    rows = [["Score", "Value", "Bound", *map(str.title, limits), "Best", "Meaning"]]
    for score in scores:
        best = "proved" if score.proved else "not proved"
        given = [getattr(score, kind) for kind in limits]
        bound = score.side + score.bound
        rows.append([score.name, score.value, bound, *given, best, score.meaning])
    return aligned(rows, left={0, 3 + len(limits), 4 + len(limits)})


def _account_lines(result: Answer) -> Iterator[list[str]]:
    for account in accounts(result, _MOST_LISTED):
        lines, excerpt = [account.sentence], account.excerpt
        if excerpt is not None:
            left = set(range(len(excerpt.header))) - set(excerpt.numeric)
            lines += [*aligned([excerpt.header, *excerpt.rows], left), account.omission]
        yield list(filter(None, lines))
