"""The map's columns in the page: to choose from, to shade by, to inspect and to search."""

import re
from collections import Counter
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

import numpy as np

from evenpart.arrays import Floats, Indices
from evenpart.data.categories import categories
from evenpart.data.columns import is_coordinate
from evenpart.data.graph import Graph
from evenpart.data.ratios import is_ratio, ratio_of
from evenpart.data.weights import is_missing
from evenpart.errors import InputError
from evenpart.readers.keys import looks_like_id
from evenpart.report.amounts import brief
from evenpart.report.printable import printable
from evenpart.report.ratios import unit_values

_SAMPLE, _STEPS, _MOST_FOUND, _LONGEST = 50, 5, 12, 200
_PEOPLE = re.compile(r"(tot(al)?_?)?(pop(ulation)?|people|persons)[_\d]*|p0010001|weight", re.I)
_QUANTITY = re.compile(r"(?!0\d)[\d.,\s]*|nan|None")


class Columns:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.names = [name for name in graph.columns if name != graph.id_column]

    @cached_property
    def weights(self) -> list[str]:
        """The columns that look like weights, with a count of people first."""
        graph = self._graph
        found = [
            name
            for name in self.names
            if not looks_like_id(name) and not is_coordinate(name)
            if all(_QUANTITY.fullmatch(str(value)) for value in graph.columns[name][:_SAMPLE])
        ]
        built_in = ["@count"] if graph.geometry is None else ["@count", "@area"]
        return sorted(found, key=lambda name: not _PEOPLE.fullmatch(name)) + built_in

    def likely_weight(self) -> str:
        if _PEOPLE.fullmatch(first := self.weights[0]):
            try:
                return self._graph.weight(first).name
            except InputError:
                pass
        return "@count"

    def groups(self) -> list[str]:
        """Names and codes come before quantities."""
        return sorted(self.names, key=self.weights.__contains__)

    def shading(self, name: str) -> tuple[Indices, list[str]]:
        """Each unit's step, or -1, and the words for each step."""
        graph = self._graph
        if is_ratio(graph, name):
            return _in_steps(unit_values(ratio_of(graph, name)), "{:.0%}".format)
        try:
            if name.startswith("@") and name not in graph.columns:
                weight = graph.weight(name)
                return _in_steps(weight.values.astype(float) * float(weight.unit), brief)
            return _in_steps(graph.numbers(name), brief)
        except InputError:
            groups = categories(graph, name)
        if groups.names and all(isinstance(each, int | float) for each in groups.names):
            return _in_steps(np.array([*groups.names, np.nan], float)[groups.code], brief)
        common = [
            at for at, _ in Counter(groups.code[groups.code >= 0].tolist()).most_common(_STEPS)
        ]
        step = np.zeros(len(groups.names) + 1, np.int32)
        step[common] = np.arange(1, len(common) + 1)
        return step[groups.code], ["others", *(_text(groups.names[at]) for at in common)]

    def of_unit(self, unit: int) -> list[tuple[str, str]]:
        return [(name, _text(values[unit])) for name, values in self._graph.columns.items()]

    def search(self, text: str) -> list[tuple[int, str]]:
        """Names that begin with the text come first."""
        if not (wanted := text.strip().casefold()):
            return []
        found = [at for at, name in enumerate(self._names) if wanted in name]
        whole = f"{wanted} [", f"[{wanted}]", f"unit {wanted}"

        def rank(at: int) -> tuple[bool, bool, int]:
            name = self._names[at]
            is_whole = name == wanted or name.startswith(whole[0]) or name.endswith(whole[1:])
            return not is_whole, not name.startswith(wanted), len(name)

        best = islice(sorted(found, key=rank), _MOST_FOUND)
        return [(at, self._graph.name_of(at)) for at in best]

    @cached_property
    def _names(self) -> list[str]:
        return [self._graph.name_of(at).casefold() for at in range(len(self._graph))]


def _text(value: Any) -> str:
    return "" if is_missing(value) else printable(value)[:_LONGEST]


def _in_steps(values: Floats, show: Any) -> tuple[Indices, list[str]]:
    """Each step has about as many units."""
    if not (known := np.isfinite(values)).any():
        raise InputError("No unit has a value there, so there is nothing to shade by.")
    shares = np.linspace(0, 1, _STEPS + 1)
    *lows, top = np.quantile(values[known], shares, method="nearest").tolist()
    lows = sorted({*lows, top} if len(set(lows)) < _STEPS else lows)
    steps = np.where(known, np.searchsorted(lows, values, "right") - 1, -1).astype(np.int32)
    words = [f"{show(low)} to under {show(high)}" for low, high in pairwise(lows)]
    return steps, [*words, show(top) if lows[-1] == top else f"{show(lows[-1])} to {show(top)}"]
