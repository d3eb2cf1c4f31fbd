"""A plan as a pandas table or a GeoPandas map."""

import warnings
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
import pandas

from evenpart.arrays import sum_by
from evenpart.data.graph import Graph
from evenpart.data.weights import Weight
from evenpart.model.assignment import Assignment
from evenpart.writers.dissolve import dissolve
from evenpart.writers.names import Plans, free_name, graph_of, name_column, titled


def unit_frame(plans: Plans, as_map: bool = False) -> Any:
    """A copy of the user's map, or a table of the graph's columns, with a column for each plan."""
    graph = graph_of(plans)
    plain = graph.frame is None or (graph.listed_table and not as_map)
    frame = _table(graph) if plain else graph.frame.copy()
    taken = [*frame.columns, *frame.index.names]
    with warnings.catch_warnings(action="ignore", category=pandas.errors.PerformanceWarning):
        for title, plan in titled(plans).items():
            frame[free_name(title, taken)] = _typed(plan.names)[plan.numbers - 1]
    return frame


def _typed(names: Sequence[Hashable]) -> np.ndarray:
    column = name_column(names)
    return np.array(column, object if isinstance(column[0], str) else np.int64)


def unit_map(plans: Plans) -> Any:
    """`unit_frame` for a file, in which an index that holds the ids needs a name."""
    frame = unit_frame(plans, as_map=True)
    is_nameless = graph_of(plans).id_column is None and frame.index.names == [None]
    if is_nameless and not frame.index.equals(pandas.RangeIndex(len(frame))):
        frame.index = frame.index.rename(free_name("index", frame.columns))
    return frame


def _table(graph: Graph) -> Any:
    ids = pandas.Index(
        graph.ids, name=graph.id_column or free_name("id", graph.columns), tupleize_cols=False
    )
    columns = {name: values for name, values in graph.columns.items() if name != graph.id_column}
    return pandas.DataFrame(columns, index=ids)


def part_map(plans: Plans, weights: Sequence[Weight], merge: Callable[..., Any] = dissolve) -> Any:
    """A row for each part: its name, size, totals and shape. Several plans are stacked."""
    from geopandas import GeoDataFrame

    if not isinstance(plans, Assignment):
        frames = [part_map(plan, weights, merge) for plan in plans]
        for number, frame in enumerate(frames, 1):
            frame.insert(0, free_name("plan", frame.columns), number)
        return pandas.concat(frames, ignore_index=True)
    graph, numbers = plans.graph, plans.numbers
    sizes = np.bincount(numbers - 1)
    columns: dict[str, Any] = {"part": _typed(plans.names), "units": sizes}
    for weight in weights:
        totals = sum_by(numbers - 1, weight.values, len(sizes)).tolist()
        name = free_name(weight.name.removeprefix("@"), [*columns, "geometry"])
        columns[name] = [weight.amount(total) for total in totals]
    shapes = graph.frame.geometry if graph.geometry is None else graph.geometry
    return GeoDataFrame(columns, geometry=merge(shapes.to_numpy(), numbers), crs=shapes.crs)
