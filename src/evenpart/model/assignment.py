"""Plans as mappings from id to part: those that evenpart finds, and those that it reads."""

from collections.abc import Hashable, ItemsView, Iterator, Mapping, Sequence, ValuesView
from functools import cached_property
from itertools import islice
from numbers import Integral
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.data.graph import Graph

CLIP_ADVICE = "If the file covers more than the map, --clip leaves out the rows beyond it."


class Assignment(Mapping[Hashable, int]):
    """A read-only mapping from vertex id to part number 1..p, backed by one array."""

    def __init__(
        self, graph: Graph, labels: Indices, names: Sequence[Hashable] | None = None
    ) -> None:
        """Label k is part k + 1, called `names[k]`. Without names, parts go by first vertex."""
        if names is None:
            first = np.full(int(labels.max()) + 1, len(labels))
            first[labels[::-1]] = np.arange(len(labels))[::-1]
            labels = np.argsort(np.argsort(first)).astype(np.int32)[labels]
        self.graph = graph
        self.numbers: Indices = labels + np.int32(1)  # in the order of `graph.ids`
        self.names = range(1, int(labels.max()) + 2) if names is None else names

    def named(self) -> dict[Hashable, Hashable]:
        """Each id's part, by name."""
        names = self.names
        return {unit: names[number - 1] for unit, number in self.items()}

    def __getitem__(self, unit: Hashable) -> int:
        ids = self.graph.ids
        if isinstance(ids, range) and isinstance(unit, Integral) and int(unit) in ids:
            return int(self.numbers[ids.index(int(unit))])
        return int(self.numbers[self.graph.position[unit]])

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.graph.ids)

    def __len__(self) -> int:
        return len(self.numbers)

    def items(self) -> ItemsView[Hashable, int]:
        return self._as_dict().items()

    def values(self) -> ValuesView[int]:
        return self._as_dict().values()

    def _as_dict(self) -> dict[Hashable, int]:
        return dict(zip(self.graph.ids, self.numbers.tolist(), strict=True))

    def __repr__(self) -> str:
        shown = ", ".join(f"{unit!r}: {self[unit]}" for unit in islice(self, 20))
        return f"{{{shown}{', ...' if len(self) > 20 else ''}}}"


class Units(NamedTuple):
    """The unit of each entry of a plan."""

    graph: Graph
    vertices: Ints  # -1 for an id that the graph lacks
    unknown: Sequence[str] = ()  # those ids, in order

    @classmethod
    def all_of(cls, graph: Graph) -> "Units":
        return cls(graph, np.arange(len(graph)))

    def ids(self) -> list[Hashable]:
        ids, unknown = self.graph.ids, iter(self.unknown)
        return [next(unknown) if at < 0 else ids[at] for at in self.vertices.tolist()]


class Labels(NamedTuple):
    """The part of each entry of a plan."""

    names: list[int | str]
    places: Ints  # in `names`, or -1 for no part

    def each(self) -> list[int | str | None]:
        names = [*self.names, None]
        return [names[at] for at in self.places.tolist()]


class GivenPlan(Mapping[Hashable, int | str | None]):
    """Each id's part, or None for no part. `notes` tells what had to be assumed."""

    def __init__(
        self, units: Units, labels: Labels, notes: Sequence[str], *, of_sites: bool = False
    ) -> None:
        """`of_sites`: the file gives each part as one point, such as its school."""
        self.units, self.labels, self.notes, self.of_sites = units, labels, tuple(notes), of_sites

    @cached_property
    def _parts(self) -> dict[Hashable, int | str | None]:
        return dict(zip(self.units.ids(), self.labels.each(), strict=True))

    def __getitem__(self, unit: Hashable) -> int | str | None:
        return self._parts[unit]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self.units.vertices)

    def items(self) -> ItemsView[Hashable, int | str | None]:
        return self._parts.items()

    def values(self) -> ValuesView[int | str | None]:
        return self._parts.values()

    def __repr__(self) -> str:
        return repr(self._parts)
