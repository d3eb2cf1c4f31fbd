"""What can be measured of units' shapes, and how columns stand in where there are none."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from evenpart.arrays import Floats, Indices
from evenpart.data.faults import NameOf, refuse_any
from evenpart.data.floats import to_floats
from evenpart.data.positions import Positions
from evenpart.errors import InputError


class Outlines(NamedTuple):
    """Areas and lengths, in units that agree."""

    area: Floats  # of each unit
    outer: Floats  # for each unit, the length of its outline that it shares with no neighbour
    shared: Floats  # for each edge, the length of the border


class Dimensions(Protocol):
    """The shapes of a map, as far as the model knows them."""

    def areas_km2(self) -> Floats: ...

    def positions(self, name_of: NameOf) -> Positions: ...

    def outlines(self, edges: Indices, name_of: NameOf) -> Outlines: ...


def measure_column(
    name: str, columns: Mapping[str, Any], source: str, name_of: NameOf, blank: float | None = None
) -> Floats:
    """One of the columns in which GerryChain keeps areas and lengths."""
    alike = [column for column in columns if column.casefold() == name]
    if not alike:
        raise InputError(
            f"{source} has neither polygons nor the column {name!r}, so its units' outlines are "
            "not known. Give a map of areas, or the columns area and boundary_perim and the edge "
            "column shared_perim."
        )
    name = name if name in alike else alike[0]
    title = f"{source}: column {name!r}"
    values = to_floats(columns[name], title, name_of, blank)
    # A difference of lengths, as `boundary_perim` is, may come out a rounding error below zero.
    negative = values < -1e-6 * values.max(initial=0)
    refuse_any(negative, f"{title} is negative", name_of, "Correct it.", values)
    return values.clip(min=0)
