"""Each solver as a function of an instance, a seed and a time limit. Peers use one thread.

A solver is prepared outside the timing, so building its own graph costs it nothing. What it
returns is a `Result`, a list of parts by vertex, a number (of plans, or of parts), or None.
"""

import random
import signal
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import evenpart
from benchmarks.instances import Instance

Run = Callable[[int, float], Any]


def ours(instance: Instance, optimize: bool = False, **options: Any) -> Run:
    _ = instance.graph.adjacency  # as the peers are given theirs
    solve = partial(evenpart.solve, instance.graph, instance.bounds)  # which imports it
    asked = {"parts": instance.parts, "at_most": instance.caps, "threads": 1, "tidy": False}
    asked |= instance.arguments | options
    if optimize and instance.seeks:
        asked["maximize" if instance.raises else "minimize"] = instance.objective

    def run(seed: int, seconds: float) -> Any:
        result = solve(seed=seed, time_limit=seconds, **asked)
        unproved = "method" in options and result.status != "optimal"
        return None if unproved or result.assignment is None else result

    return run


def our_count(instance: Instance) -> Run:
    problem = instance.graph, instance.bounds, instance.parts
    return lambda seed, seconds: evenpart.count_plans(*problem, time_limit=seconds)


def literal_tables(instance: Instance) -> Run:
    from benchmarks.literal import extreme_parts

    graph, sign = instance.graph, 1 if instance.parts == "min" else -1
    return lambda seed, seconds: extreme_parts(graph.edges, *instance.window, sign, seconds)


def cp_sat(instance: Instance) -> Run:
    """One flow carries each part's weight to its root, so the model's size does not grow with p."""
    from ortools.sat.python import cp_model

    from evenpart.arrays import components_of

    weights, low, high = instance.window
    model, edges = cp_model.CpModel(), instance.graph.edges
    roots = [model.new_bool_var("") for _ in weights]
    gathered = [model.new_int_var(int(weight), high, "") for weight in weights]
    inflow, parents, arcs = [[] for _ in weights], [[] for _ in weights], []
    for child, parent in np.r_[edges, edges[:, ::-1]].tolist():
        used, flow = model.new_bool_var(""), model.new_int_var(0, high, "")
        model.add(flow == gathered[child]).only_enforce_if(used)
        model.add(flow <= high * used)
        inflow[parent].append(flow)
        parents[child].append(used)
        arcs.append(used)
    for vertex, root in enumerate(roots):  # weights are positive, so parents form no cycle
        model.add_exactly_one([root, *parents[vertex]])
        model.add(gathered[vertex] == sum(inflow[vertex]) + int(weights[vertex]))
        model.add(gathered[vertex] >= low * root)
    total = int(weights.sum())
    model.add_linear_constraint(sum(roots), -(-total // high), total // low)
    model.minimize(sum(roots) * (1 if instance.parts == "min" else -1))

    def run(seed: int, seconds: float) -> Any:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.random_seed = 1, seed
        solver.parameters.max_time_in_seconds = seconds
        if solver.solve(model) != cp_model.OPTIMAL:
            return None
        kept = np.r_[edges, edges][[solver.boolean_value(used) for used in arcs]]
        return components_of(len(weights), kept)[1].tolist()

    return run


def gerrychain_graph(instance: Instance, columns: dict[str, Any]) -> Any:
    """With the weights as `pop`."""
    import gerrychain as gc
    import networkx as nx

    network = nx.empty_graph(len(instance.graph))
    network.add_edges_from(instance.graph.edges.tolist())
    for name, values in ({"pop": instance.window[0].tolist()} | columns).items():
        nx.set_node_attributes(network, dict(enumerate(values)), name)
    return gc.Graph.from_networkx(network)


def gerrychain(instance: Instance, optimize: bool = False) -> Run:
    """A start by recursive tree partition, then short bursts of ten ReCom steps.

    For county splits the steps are region-aware: an edge between counties has a surcharge. For
    majority districts the score is Gingleator's, which also rewards the next highest share.
    """
    import gerrychain as gc
    from gerrychain.optimization import Gingleator, SingleMetricOptimizer
    from gerrychain.proposals import ReCom

    weights, low, high = instance.window
    region = instance.objective.partition("splits:")[2]
    counties = list(instance.graph.columns[region]) if region else []
    sides = instance.objective.partition("majority:")[2].split("/") if instance.raises else []
    columns = {region: counties} | {side: instance.graph.numbers(side) for side in sides}
    updaters = {side: gc.updaters.Tally(side) for side in sides}
    updaters["share"] = lambda plan: {
        part: plan[sides[0]][part] / plan[sides[1]][part] for part in plan.parts
    }
    graph, ideal = gerrychain_graph(instance, columns), weights.sum() / instance.parts
    epsilon = (min(high + 1 - ideal, ideal - low + 1) - 1e-6) / ideal  # the same whole totals
    proposal = ReCom.cut_edges_mst(
        "pop", ideal, epsilon, {region: 0.9} if region else None, allow_pair_reselection=True
    )

    def labels(partition: Any) -> list[int]:
        original = partition.graph.original_nx_node_id_for_internal_node_id
        parts = {original(node): part for node, part in partition.assignment.mapping.items()}
        return [parts[vertex] for vertex in range(len(weights))]

    def score(partition: Any) -> float:
        if sides:  # just above one half, as a tie is no majority
            return -Gingleator.reward_partial_dist(partition, "share", 0.5 + 1e-12)
        if region:
            return len(set(zip(counties, labels(partition), strict=True)))
        return len(partition["cut_edges"])

    def run(seed: int, seconds: float) -> Any:
        best, rng = None, random.Random(seed)
        with _alarm(seconds):
            while best is None or optimize:
                with suppress(RuntimeError, gc.tree.BalanceError, gc.tree.PopulationBalanceError):
                    best = best or gc.Partition.from_random_assignment(
                        graph, instance.parts, epsilon, "pop", updaters=updaters, rng=rng
                    )
                    if optimize:
                        optimizer = SingleMetricOptimizer(
                            proposal, [], best, score, maximize=False, rng=rng
                        )
                        for partition in optimizer.short_bursts(10, 10**6):
                            best = min(best, partition, key=score)
        return None if best is None else labels(best)

    return run


def metis(instance: Instance, restarts: bool = False) -> Run:
    """Contiguous k-way partitioning. With `restarts`, the least cut among its valid plans."""
    import pymetis

    weights, low, high = instance.window
    start, neighbours, _ = instance.graph.adjacency
    adjacency = pymetis.CSRAdjacency(start.astype(np.int64), neighbours.astype(np.int64))
    excess = max(1, round(1000 * (high * instance.parts / weights.sum() - 1)))

    def once(seed: int, ufactor: int) -> tuple[int, np.ndarray]:
        options = pymetis.Options(contig=1, seed=seed, ufactor=ufactor)
        # Recursive bisection, the default for few parts, ignores `contig`.
        cut, labels = pymetis.part_graph(
            instance.parts, adjacency, vweights=weights, options=options, recursive=False
        )
        return cut, np.asarray(labels)

    def run(seed: int, seconds: float) -> Any:
        if not restarts:
            return once(seed, excess)[1]
        end, rng, least, best = time.perf_counter() + seconds, random.Random(seed), np.inf, None
        while time.perf_counter() < end:
            # METIS bounds only the largest part, so tighter settings are tried too.
            cut, labels = once(rng.randrange(2**31), rng.randint(1, excess))
            totals = np.bincount(labels, weights, instance.parts)
            promising = cut < least and low <= totals.min() and totals.max() <= high
            if promising and evenpart.check(instance.graph, instance.bounds, labels):
                least, best = cut, labels
        return best

    return run


def kahip_strong(instance: Instance) -> Run:
    """It runs to its own end, and does not try to keep parts connected."""
    import kahip

    weights, _, high = instance.window
    start, neighbours, _ = instance.graph.adjacency
    graph = weights.tolist(), start.tolist(), [1] * len(neighbours), neighbours.tolist()
    excess = (high + 0.5) / np.ceil(weights.sum() / instance.parts) - 1  # the same whole ceiling
    return lambda seed, seconds: kahip.kaffpa(
        *graph, instance.parts, excess, True, seed, kahip.STRONG
    )[1]


def spopt_max_p(instance: Instance) -> Run:
    """With its defaults. It runs to its own end."""
    import geopandas
    import libpysal
    from spopt.region import MaxPHeuristic

    weights, low, _ = instance.window
    start, neighbours, _ = instance.graph.adjacency
    around = {v: neighbours[start[v] : start[v + 1]].tolist() for v in range(len(weights))}
    frame, w = geopandas.GeoDataFrame({"pop": weights}), libpysal.weights.W(around)

    def run(seed: int, seconds: float) -> Any:
        np.random.seed(seed)
        model = MaxPHeuristic(frame, w, ["pop"], "pop", low)
        model.solve()
        return list(model.labels_)

    return run


def pygeoda_regions(instance: Instance, method: str) -> Run | None:
    """`method` is REDCAP with Ward's linkage, SKATER or annealed AZP. It runs to its own end."""
    import pygeoda

    if method == "azp_sa" and len(instance.graph) > 1000:  # it would take many minutes
        return None
    graph, (weights, low, _) = instance.graph, instance.window
    start, neighbours, _ = graph.adjacency
    with tempfile.TemporaryDirectory() as folder:
        lines = [f"0 {len(graph)} units id"]
        for v in range(len(graph)):
            around = neighbours[start[v] : start[v + 1]] + 1
            lines += [f"{v + 1} {len(around)}", " ".join(map(str, around))]
        (gal := Path(folder, "units.gal")).write_text("\n".join(lines) + "\n")
        contiguity = pygeoda.read_gal(str(gal), [str(v + 1) for v in range(len(graph))])
    data = [
        graph.numbers(name).tolist() for name in instance.objective.partition(":")[2].split(",")
    ]
    floor = {"bound_variable": weights.astype(float).tolist(), "min_bound": float(low)}
    extra = ["fullorder-wardlinkage"] if method == "redcap" else []

    def run(seed: int, seconds: float) -> Any:
        solver, settings = getattr(pygeoda, method), {"random_seed": seed + 1, "cpu_threads": 1}
        return list(
            solver(instance.parts, contiguity, data, *extra, **floor, **settings)["Clusters"]
        )

    return run


def graphillion(instance: Instance, traversal: str) -> Run:
    """Its time depends greatly on the order of the edges, so two orders are measured."""
    from graphillion import GraphSet, Universe

    weights, low, high = instance.window
    Universe.set_universe(
        [(a + 1, b + 1) for a, b in instance.graph.edges.tolist()], traversal=traversal
    )
    by_vertex = dict(enumerate(weights.tolist(), start=1))
    return lambda seed, seconds: GraphSet.balanced_partitions(
        by_vertex, lower=low, upper=high, num_comps=instance.parts
    ).len()


class _TimeUp(BaseException):
    """Not an Exception, so that no retry loop swallows it."""


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    def ring(*_: object) -> None:
        raise _TimeUp

    signal.signal(signal.SIGALRM, ring)
    with suppress(_TimeUp):
        signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
