"""What every display says about a result, worked out once."""

from dataclasses import dataclass

import numpy as np

from evenpart.arrays import Ints, sum_by
from evenpart.checker.judged import Judged
from evenpart.model.answer import Answer
from evenpart.model.bounds import Bound
from evenpart.model.status import Status
from evenpart.report.amounts import Scale, brief
from evenpart.report.gauge import Gauge, Track, gauge_of, range_in_words
from evenpart.report.part_columns import Column, figure_columns, rule_columns, shares_of
from evenpart.report.printable import printable
from evenpart.report.ratios import RatioGauge, bounds_in_words, ratio_gauges
from evenpart.text.wording import counted, listing, number

_MOST_OWN_BOUNDS = 30  # parts whose bounds are listed when there is no plan


@dataclass(frozen=True)
class PartTable:
    """A row for each part; row 0 is part 1."""

    sizes: Ints
    gauges: list[Gauge]
    ratios: list[RatioGauge]
    names: list[str]
    rules: list[Column]  # these stand before the gauges, and the figures after them
    figures: list[Column]
    shares: list[str]

    def __len__(self) -> int:
        return len(self.sizes)

    def rows(self, most: int, first: int) -> list[int]:
        """Every row, up to `most`; else the `first` few, and those with an extreme total."""
        if len(self) <= most:
            return list(range(len(self)))
        rows = {int(g.totals.argmin()) for g in self.gauges}
        rows |= {int(g.totals.argmax()) for g in self.gauges}
        return sorted(rows | set(range(first)))

    def omission(self, rows: list[int]) -> str | None:
        """The sentence that owns up to missing rows."""
        if len(rows) == len(self):
            return None
        return f"{len(rows):,} of {len(self):,} parts shown, with each smallest and largest total."


def part_names(result: Answer) -> list[str]:
    """What every label, table and tip calls the parts."""
    return [] if result.assignment is None else list(map(printable, result.assignment.names))


def part_table(result: Answer) -> PartTable | None:
    if result.assignment is None:
        return None
    rows, parts = result.assignment.numbers - 1, len(result.assignment.names)
    gauges = [
        gauge_of(limits, sum_by(rows, limits[0].weight.values, parts + 1)[:parts])
        for limits in _bounds_by_weight(result)
    ]
    ratios = ratio_gauges(result)
    faults = _faults(result, [*gauges, *ratios]) if isinstance(result, Judged) else []
    return PartTable(
        np.bincount(rows)[:parts],
        gauges,
        ratios,
        part_names(result),
        list(rule_columns(result)),
        [*figure_columns(result), *[Column("Faults", faults, is_text=True)] * any(faults)],
        shares_of(result),
    )


def _faults(result: Judged, gauges: list[Track]) -> list[str]:
    """By part, in a few words."""
    faults: dict[object, list[str]] = {name: [] for name in (result.names or {}).values()}
    for each in result.violations:
        if each.part in faults and each.kind not in ("below", "above"):
            faults[each.part].append(each.kind.replace("-", " "))
    for gauge in gauges:
        for words, side in zip(faults.values(), gauge.sides.tolist(), strict=True):
            words += [f"{gauge.name} too {'low' if side < 0 else 'high'}"] * abs(side)
    return [", ".join(dict.fromkeys(words)) for words in faults.values()]


def _bounds_by_weight(result: Answer) -> list[tuple[Bound, ...]]:
    """For each weight the bound of each part, or one for all."""
    return list(zip(*(result.own.limits if result.own else [result.limits]), strict=True))


def bound_rows(result: Answer, each_part: bool = True) -> list[tuple[str, str, str, str]]:
    """What to show when there is no plan: a header, then each bound beside its weight."""
    rows, own = [("Weight", "Allowed in a part", "Largest unit", "Total")], result.own
    for common, limits in zip(result.limits, _bounds_by_weight(result), strict=True):
        weight, allowed = common.weight, list(map(_allowed, limits))
        largest, total = int(weight.values.max()) * weight.unit, weight.total * weight.unit
        name, figures = printable(weight.name), (brief(largest), brief(total))
        if own is None or not each_part or len(set(allowed)) == 1:
            rows.append((name, _allowed(common), *figures))
            continue
        texts = [
            f"{printable(own.title(row))}: {words}"
            for row, words in enumerate(allowed[:_MOST_OWN_BOUNDS])
        ]
        if len(texts) < len(own):
            texts.append(f"and {len(own) - len(texts):,} more")
        rows += [(name, texts[0], *figures), *(("", text, "", "") for text in texts[1:])]
    ratios = bounds_in_words(result)[:_MOST_OWN_BOUNDS]
    return rows + [(name, words, "", "") for name, words in ratios]


def _allowed(limit: Bound) -> str:
    ends, low, high = Scale.of(limit, limit.fixed_high).ends(limit), limit.low, limit.high
    if low is not None and high is not None and high - low < limit.weight.unit:
        ends = number(low), number(high)  # rounded, they might cross
    return range_in_words(*ends)


def status(result: Answer) -> str:
    if isinstance(result, Judged):
        return "invalid" if result.violations else "valid"
    return str(result.status)


def headline(result: Answer) -> str:
    """What was found, to follow the status."""
    units = counted(len(result.graph), "unit")
    if status(result) == "invalid":
        return f"{units} in {counted(result.parts or 0, 'part')}"
    if result.parts is not None:
        return f"{units} in {counted(result.parts, 'connected part')}"
    if result.status is Status.INFEASIBLE:
        return f"no valid plan exists for {units}"
    return f"no plan was found for {units}"


def measures(result: Answer) -> dict[str, str]:
    """The plan's cut and spread, if there is a plan."""
    figures = {"cut": result.cut, "spread": result.spread}
    return {name: brief(value) for name, value in figures.items() if value is not None}


def cut_in_words(result: Answer) -> str:
    """What the cut measures."""
    if result.assignment is None:
        return ""
    tails, heads = result.assignment.numbers[result.graph.edges].T
    counts_edges = isinstance(result, Judged) or result.cut == np.count_nonzero(tails != heads)
    return "edges between parts" if counts_edges else "weight of edges between parts"


def spread_in_words(result: Answer) -> str:
    per_share = " per share" if shares_of(result) else ""
    return f"largest minus smallest {printable(result.limits[0].weight.name)}{per_share}"


def culprits(result: Answer) -> str | None:
    """The sentence that names the units which rule out every plan."""
    if not result.at_fault or isinstance(result, Judged):
        return None
    graph = result.graph
    names = [graph.name_of(graph.position[unit]) for unit in result.at_fault]
    return printable(f"At fault: {listing(names, 4)}.")
