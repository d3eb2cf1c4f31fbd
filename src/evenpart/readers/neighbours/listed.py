"""Edges as a file names them, before their ids are looked up."""

from dataclasses import dataclass, field
from typing import Any

SAMPLE = 500


@dataclass(frozen=True)
class EdgeList:
    source: str
    tails: list[str] = field(default_factory=list)
    heads: list[str] = field(default_factory=list)
    lines: Any = field(default_factory=list)  # each edge's row, or None if the file has no rows
    columns: dict[str, Any] = field(default_factory=dict)
    units: list[str] | None = None  # every unit, if the format lists them
    id_field: str | None = None  # the column that the file says its ids come from
    notes: list[str] = field(default_factory=list)
    in_degrees: bool = False  # by the CRS that the file names

    def add(self, tail: str, heads: list[str], line: int) -> None:
        self.tails.extend([tail] * len(heads))
        self.heads.extend(heads)
        self.lines.extend([line] * len(heads))

    def sample(self) -> list[str]:
        step = max(1, len(self.tails) // SAMPLE)
        return self.tails[::step] + self.heads[::step] + (self.units or [])[:SAMPLE]

    def id_samples(self) -> list[tuple[str | None, list[str]]]:
        return [(self.id_field, self.sample())]
