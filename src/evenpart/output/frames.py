"""A plan as a pandas table or a GeoPandas map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas

from evenpart.model.arrays import Indices, sum_by
from evenpart.model.graph import Graph
from evenpart.model.weights import Weight
from evenpart.output.dissolve import dissolve
from evenpart.output.names import free_name


def unit_frame(graph: Graph, numbers: Indices) -> Any:
    """A copy of the user's map, or a table of the graph's columns, with a column of parts."""
    frame = _table(graph) if graph.frame is None else graph.frame.copy()
    frame[free_name("part", [*frame.columns, *frame.index.names])] = numbers.astype(np.int64)
    return frame


def _table(graph: Graph) -> Any:
    ids = pandas.Index(
        graph.ids, name=graph.id_column or free_name("id", graph.columns), tupleize_cols=False
    )
    columns = {name: values for name, values in graph.columns.items() if name != graph.id_column}
    return pandas.DataFrame(columns, index=ids)


def part_shapes(graph: Graph, numbers: Indices) -> Any:
    """A GeoSeries with one shape for each part."""
    from geopandas import GeoSeries

    return GeoSeries(dissolve(graph.geometry.to_numpy(), numbers), crs=graph.geometry.crs)


def part_frame(numbers: Indices, weights: Sequence[Weight], shapes: Any) -> Any:
    """A map with one row for each part: its number, size, totals and shape."""
    from geopandas import GeoDataFrame

    sizes = np.bincount(numbers - 1)
    columns: dict[str, Any] = {"part": np.arange(1, len(sizes) + 1), "units": sizes}
    for weight in weights:
        totals = sum_by(numbers - 1, weight.values, len(sizes)).tolist()
        name = free_name(weight.name.removeprefix("@"), [*columns, "geometry"])
        columns[name] = [weight.amount(total) for total in totals]
    return GeoDataFrame(columns, geometry=shapes.array)
