"""The arguments that several public calls take."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import networkx
    from geopandas import GeoDataFrame

    from evenpart.data.graph import Graph

FilePath: TypeAlias = str | PathLike[str]
AnyGraph: TypeAlias = "Graph | networkx.Graph | GeoDataFrame | FilePath"
AnyPlan: TypeAlias = Mapping[Hashable, Hashable] | Sequence[Hashable]


def column_rules(keep_together: Any, within: Any, keep_apart: Any) -> dict[str, Any]:
    """As `make_request` takes them."""
    return {"keep_together": keep_together, "within": within, "keep_apart": keep_apart}
