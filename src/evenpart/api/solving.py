"""Find a plan, or the plans along a trade-off."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from evenpart.api.arguments import AnyGraph, AnyPlan, FilePath
from evenpart.budget import Budget
from evenpart.engines.search import first_kernels
from evenpart.errors import InputError
from evenpart.kernels.ahead import AHEAD
from evenpart.kernels.loading import to_the_end
from evenpart.model.bounds import BoundSpecs
from evenpart.model.parts import Part
from evenpart.model.request import Columns, Request, make_request, whole_number
from evenpart.model.status import Progress
from evenpart.readers import as_graph, as_start, read_decomposition
from evenpart.result import Result, Tradeoff
from evenpart.solver.answering import answer_of
from evenpart.solver.curves import curve_of
from evenpart.solver.goal import Goal, make_goal
from evenpart.solver.options import Options
from evenpart.solver.stages import Kind, solve_goal
from evenpart.solver.tracing import trace_goal
from evenpart.text.spelling import signed_caps, signed_ranks
from evenpart.text.wording import listing

if TYPE_CHECKING:
    from distributed import Client


def solve(
    graph: AnyGraph,
    bounds: BoundSpecs,
    parts: int | Literal["min", "max"] | Sequence[Part],
    *,
    minimize: str | Sequence[str] | None = None,
    maximize: str | Sequence[str] | None = None,
    at_most: Mapping[str, float | str] | None = None,
    at_least: Mapping[str, float | str] | None = None,
    start: AnyPlan | FilePath | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    threads: int | None = None,
    tidy: bool = True,
    progress: Callable[[Progress], object] | None = None,
    edge_weight: str | None = None,
    keep_together: Columns = None,
    within: Columns = None,
    keep_apart: Columns = None,
    decomposition: FilePath | None = None,
    executor: Client | str | None = None,
) -> Result:
    """Split a graph into connected parts whose totals lie within bounds.

    Args:
        graph: A `Graph`, a NetworkX graph, a GeoDataFrame, or the path of a file.
        bounds: For each weight, what every part's total must be: `(100, 200)`, `(100, None)`,
            `"0.5%"` (of total / parts) or `"50000+-5%"`. Ends are inclusive. The weights
            `"@count"` and `"@area"` are built in. A ratio such as `"dem/dem+rep"` may be bounded
            too: `(0.45, 0.55)` or `"45%..55%"`.
        parts: A number, `"min"`, `"max"`, or a list of `Part`s with rules of their own.
        minimize: An objective, or a list of them in order of rank, after the number of parts:
            `"cut[:EDGE_COLUMN]"`, `"spread[:W]"`, `"deviation[:W]"`, `"change[:W]"`,
            `"splits:COLUMN"`, `"distance[:W]"`, `"inertia[:W]"`, `"radius"`, `"shape"`,
            `"variance:A,B"`, `"dissimilarity:A/B"` or a count of `maximize`. W is a weight, by
            default the first bounded one. A leading "-" raises an entry.
        maximize: The same for `"polsby_popper"` and the counts `"majority:A/B[@50%]"` and
            `"competitive:A/B[@5%]"`. They rank before those of `minimize`.
        at_most: Caps on objectives that every plan must meet, as in `{"splits:county": 13}`.
            A percentage, such as "105%", is of the total weight for `change`, of the ideal for
            `spread` and `deviation`, and otherwise of the score of `start`.
        at_least: Floors, likewise, on scores that can be raised.
        start: Today's plan, to repair and improve: a mapping from id to part, the name of a
            column, or a plan file. It may be invalid or partial. Parts keep its names.
        method: `"auto"`, `"series-parallel"`, `"treewidth"`, `"search"` or `"cp-sat"`.
        time_limit: Seconds, all of which may be used. Without one, a run stops at a proof, when it
            stops improving, or after a minute. Loading code takes a tenth of it at most.
        memory_limit: Bytes, or text such as `"4GB"`. The default is half of what is free.
        seed: The same seed and threads give the same plan, unless the clock cut the run.
        threads: The default is all cores that the process may use.
        tidy: Spend a short, fixed effort on smoothing borders, at no cost to any objective.
        progress: Called for each better plan and a few times a second. If it raises
            `KeyboardInterrupt`, the run ends with the best plan so far, as on Ctrl-C.
        edge_weight: The edge column that the cut sums. Otherwise each edge counts 1.
        keep_together: A column, or a list of them. Units that share a value stay in one part.
            Here and in the next two, a blank leaves a unit free.
        within: The same. No part holds two values, as house districts lie within senate districts.
        keep_apart: The same. No part holds two units that have a value, such as sitting members.
        decomposition: The path of a PACE `.td` file, for the tables.
        executor: A Dask client, or a scheduler's address, to search on.

    Returns:
        A `Result`. Its plan, if it has one, has passed `check`.

    Raises:
        InputError: The graph, a bound or an option cannot be used.
    """
    with AHEAD.compiling(first_kernels(method), threads):
        claims, budget = _run(solve_goal, **locals())
        with to_the_end():
            result = answer_of(claims, budget.elapsed, Result)
        return result  # noqa: RET504  (the block may end by dropping a Ctrl-C)


def tradeoff(
    graph: AnyGraph,
    bounds: BoundSpecs,
    parts: int | Literal["min", "max"] | Sequence[Part],
    *,
    minimize: str | Sequence[str] | None = None,
    maximize: str | Sequence[str] | None = None,
    at_most: Mapping[str, float | str] | None = None,
    at_least: Mapping[str, float | str] | None = None,
    start: AnyPlan | FilePath | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    threads: int | None = None,
    tidy: bool = True,
    progress: Callable[[Progress], object] | None = None,
    edge_weight: str | None = None,
    keep_together: Columns = None,
    within: Columns = None,
    keep_apart: Columns = None,
    decomposition: FilePath | None = None,
    executor: Client | str | None = None,
) -> Tradeoff:
    """Find what one score costs in another: plans of which none beats another in both.

    `minimize` and `maximize` name exactly two scores between them, and all else is as in `solve`.
    With `"min"` or `"max"` the number of parts is settled first. On a large map or a dense curve
    the plans are a dozen that are spread along it. Ctrl-C returns what there is.

    Returns:
        A `Tradeoff`: a list of `Result`s, best first in the first score. It is empty if no plan
        was found.

    Raises:
        InputError: The graph, a bound or an option cannot be used.
    """
    minimize, maximize = signed_ranks(minimize, maximize), None  # an iterator is read only once
    _require_two(minimize)
    with AHEAD.compiling(first_kernels(method), threads):
        claims, budget = _run(trace_goal, **locals())
        with to_the_end():
            curve = Tradeoff(*curve_of(claims, budget.elapsed, Result))
        return curve  # noqa: RET504


def _require_two(ranks: list[str]) -> None:
    if len(ranks) != 2:
        given = f": {listing([repr(name.removeprefix('-')) for name in ranks])}" if ranks else ""
        raise InputError(
            "A trade-off takes exactly two scores, from minimize and maximize (--minimize, "
            f"--maximize), but got {len(ranks) or 'none'}{given}. Others can have a cap or a floor."
        )


def _run(
    work: Callable[[Goal, int | str, Options, Budget], Kind], **given: Any
) -> tuple[Kind, Budget]:
    """`given` are the arguments of `solve`."""
    graph, parts = as_graph(given["graph"]), given["parts"]
    start = as_start(given["start"], graph)
    budget = Budget(given["time_limit"], given["memory_limit"])
    extreme = parts if isinstance(parts, str) and parts in ("min", "max") else None
    if extreme is None and not isinstance(parts, list | tuple):
        parts = whole_number("The number of parts", parts, 1, ", 'min', 'max' or a list of Part")
    how = {name: given[name] for name in ("method", "seed", "threads", "progress", "executor")}
    options = Options(patient=given["time_limit"] is not None, **how)
    rules = {name: given[name] for name in ("edge_weight", "keep_together", "within", "keep_apart")}
    request = make_request(graph, given["bounds"], None if extreme else parts, start, **rules)
    if given["decomposition"] is not None:
        options = replace(options, order=_order(given["decomposition"], request, options.method))
    ranks = signed_ranks(given["minimize"], given["maximize"])
    caps = signed_caps(given["at_most"], given["at_least"])
    goal = make_goal(request, ranks, caps, given["tidy"])
    return work(goal, request.parts or str(extreme), options, budget), budget


def _order(path: FilePath, request: Request, method: str) -> list[int]:
    from evenpart.engines.tables.decompose.given import order_from_bags

    graph = request.graph
    if method not in ("auto", "treewidth") or request.groups is not None:
        raise InputError(
            "A tree decomposition goes with the method 'treewidth' or 'auto', "
            "and not with units that are kept together."
        )
    bags, tree_edges = read_decomposition(path, len(graph))
    try:
        return order_from_bags(bags, tree_edges, len(graph), graph.edges, graph.name_of)
    except InputError as fault:
        raise InputError(
            f"{path} is not a tree decomposition of {graph.source}: {fault}."
        ) from None
