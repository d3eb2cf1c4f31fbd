"""What to write in a table of parts, in the user's own names and figures."""

import csv
import io
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from evenpart.data.columns import is_coordinate
from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.geo.proj import offline
from evenpart.readers.keys import looks_like_id, same_name
from evenpart.readers.parts.sheet import BUILT_IN, PartSheet
from evenpart.text.numerals import is_numeral

ONE_END = re.compile(r"(?<![a-z])(min|max)(imum)?(?![a-z])|lower|upper", re.IGNORECASE)
_LOW_END = re.compile(r"(?<![a-z])min(imum)?(?![a-z])|lower", re.IGNORECASE)
_CAPACITY = re.compile(
    r"capacit|kapazit|places|limit|quota|target|size|(?<![a-z])max", re.IGNORECASE
)
_MOST_ROWS = 30


def is_weight(graph: Graph, column: str) -> bool:
    try:
        graph.weight(column)
    except InputError:
        return False
    return column != graph.id_column


@dataclass(frozen=True)
class Advice:
    sheet: PartSheet
    graph: Graph
    name_column: str | None
    bounded: Sequence[str]  # the weights that have a common bound

    def for_table(self) -> str:
        """For one in which no heading is known."""
        cause = f"No heading is 'name', 'share', 'centre' or a weight of {self.graph.source}."
        figures = [column for column in self.sheet.columns if self._is_amount(column)]
        figures.sort(key=lambda column: not _CAPACITY.search(column))
        if figures and (advice := self.for_figures(figures[0])):
            return f"{cause} {advice}"
        names = self._names() or next(iter(self.sheet.columns))
        return f"{cause} If {names!r} names the parts, head that column `name`."

    def for_unread(self, columns: list[str]) -> str:
        """For columns that are left out, of which one may be meant as a rule."""
        for column in filter(self._is_amount, columns):
            if _CAPACITY.search(column) or same_name(column, self.bounded):
                return self.for_figures(column)
        return ""

    def for_figures(self, column: str) -> str:
        """How to make bounds or shares of a column of plain numbers. Empty for any other."""
        weight, figures = self._weight(column), self._figures(column)
        if not figures:
            return ""
        ends = [
            other
            for other in self.sheet.columns
            if ONE_END.search(other) and self._weight(other) == weight
        ]
        ends = list(filter(self._figures, ends)) if column in ends else [column]
        low = next(filter(_LOW_END.search, ends), None)
        high = next((other for other in ends if not _LOW_END.search(other)), None)
        lows, highs = self._figures(low), self._figures(high)
        bounds = {row: f"{lows.get(row, '')}..{highs.get(row, '')}" for row in lows | highs}
        said = [f"{end!r} is the {word}" for end, word in ((low, "least"), (high, "most")) if end]
        advice = (
            f"If {' and '.join(said)} {weight!r} that a part may have, write this table:\n\n"
            f"{self._table(weight, bounds, {low, high})}"
        )
        if ONE_END.search(column):
            return advice
        return (
            f"{advice}\nFor parts in proportion to {column!r} instead, keep its figures, write the "
            f"header `{self._table('share', {}, {column}).splitlines()[0]}`, and give "
            f"--bound {shlex.quote(f'{weight}=5%')}"
        )

    @offline()
    def _table(self, heading: str, cells: dict[int, str], replaced: set[str | None]) -> str:
        """The user's table, with this column in place of some."""
        rows, names = range(len(self.sheet.lines)), self._names()
        columns: dict[str, list[str]] = {}
        for column, given in self.sheet.columns.items():
            if column in replaced:
                columns[heading] = [cells.get(row, "") for row in rows]
            elif column == names:
                columns["name"] = given
            elif self.sheet.points is None and not same_name(column, ["name", heading]):
                columns[column] = given
        if self.sheet.points is not None:
            points, axes = self.sheet.points.explode(), ("x", "y")
            if points.crs is not None:
                points, axes = points.to_crs(4326), ("lon", "lat")
            for axis, values in zip(axes, (points.x, points.y), strict=True):
                columns[axis] = [f"{values[row]:.10g}" if row in values else "" for row in rows]
        text = io.StringIO()
        lines = [list(columns), *zip(*columns.values(), strict=True)]
        csv.writer(text, lineterminator="\n").writerows(lines[: _MOST_ROWS + 1])
        return text.getvalue() + ("and so on.\n" if len(rows) > _MOST_ROWS else "")

    def _names(self) -> str | None:
        words = (
            column
            for column, cells in self.sheet.columns.items()
            if len(set(cells)) == len(cells)
            and not self._is_amount(column)
            and not is_coordinate(column)
        )
        by_words = sorted(words, key=lambda column: bool(self._figures(column)))
        return self.name_column or next(iter(by_words), None)

    def _is_amount(self, column: str) -> bool:
        """A first column of numbers, beside others, numbers the parts."""
        is_first = column == next(iter(self.sheet.columns)) and len(self.sheet.columns) > 1
        is_label = looks_like_id(column) or (is_first and not _CAPACITY.search(column))
        return bool(self._figures(column)) and not is_label and not is_coordinate(column)

    def _figures(self, column: str | None) -> dict[int, str]:
        """A column's numbers in plain notation. Empty if it holds anything else."""
        cells = self.sheet.filled(column)
        if column is None or not all(map(is_numeral, cells.values())):
            return {}
        try:
            plain = self.sheet.numbers(column, list(cells.items()))
        except InputError:  # 1,200 may be read in two ways, but a capacity is whole
            plain = [re.sub(r"[.,](?=\d{3}\b)", "", cell) for cell in cells.values()]
        return {row: figure for row, figure in zip(cells, plain, strict=True) if figure}

    def _weight(self, column: str) -> str:
        """The one that the heading names, or else the first with a bound, or else the first."""
        graph = self.graph
        words = [column, ONE_END.sub("", column).strip(" _-."), *self.bounded]
        named = [same_name(word, [*graph.columns, *BUILT_IN]) for word in words]
        plain = (
            name for name in graph.columns if not looks_like_id(name) and not is_coordinate(name)
        )
        return next(
            (name for name in (*named, *plain) if name and is_weight(graph, name)), "@count"
        )
