"""Small inputs, and results built without the solver."""

import geopandas
import numpy as np
import shapely

from evenpart import Graph, Result, Status
from evenpart.arrays import sum_by
from evenpart.model.assignment import Assignment
from evenpart.model.bounds import resolve_bounds
from evenpart.writers.targets import plan_target

HALVES = [0, 0, 1, 1] * 3  # of `county_map`
HOSTILE = [
    "<script>document.title='run'</script>",
    "</script><img src=x onerror=\"document.title='run'\">",
    "=1+1",
    "$\\nonsense{$",
    "{{ 7 * 7 }}&amp;",
    "Zürich",
]


def planned(graph, bounds, labels, **fields):
    labels = np.asarray(labels, np.int32)
    tails, heads = labels[graph.edges].T
    limits = tuple(resolve_bounds(graph, bounds, len(set(labels.tolist()))))
    fields = {"reason": "A plan was found.", "cut": int((tails != heads).sum()), **fields}
    plan, weight = Assignment(graph, labels), limits[0].weight
    totals = sum_by(plan.numbers - 1, weight.values, len(plan.names))
    fields["spread"] = weight.amount(np.ptp(totals))
    return Result(
        Status.FEASIBLE, method="search", graph=graph, limits=limits, assignment=plan, **fields
    )


def refuted(graph, bounds, at_fault=(), reason="No plan exists.", status=Status.INFEASIBLE):
    limits = tuple(resolve_bounds(graph, bounds, None))
    return Result(status, reason, "presolve", graph, limits, at_fault=tuple(at_fault))


def path_graph(weights, ids=None, name="pop"):
    at = np.arange(len(weights))
    return Graph.from_edges(np.c_[at[:-1], at[1:]], {name: weights}, ids and list(ids))


def county_map(columns=4, rows=3, **more):
    """Squares of 1 km, row by row."""
    y, x = np.divmod(np.arange(columns * rows), columns)
    left, bottom = 500_000 + 1000 * x, 4_000_000 + 1000 * y
    data = {
        "code": [f"{at:03}" for at in range(len(x))],
        "name": [f"Año {at}" for at in range(len(x))],
        "pop": 10 + y,
        **more,
    }
    boxes = shapely.box(left, bottom, left + 1000, bottom + 1000)
    return geopandas.GeoDataFrame(data, geometry=boxes, crs="EPSG:32616")


def halved(frame=None, id="code"):
    graph = Graph.from_geodataframe(county_map() if frame is None else frame, id=id)
    return planned(graph, {"pop": (60, 70)}, HALVES)


def write(result, path, dissolve=False):
    target = plan_target(path, dissolve=dissolve)
    target.check(result.graph, [limit.weight for limit in result.limits])
    return target.write(result)
