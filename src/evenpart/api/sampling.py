"""Draw plans at random."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Literal

from evenpart.api.arguments import AnyGraph, AnyPlan, FilePath, column_rules
from evenpart.ensembles.diagnostics import Diagnostics
from evenpart.ensembles.ensemble import Ensemble
from evenpart.ensembles.sampling import Sampling
from evenpart.ensembles.sources import NoValidPlan
from evenpart.errors import LimitReached
from evenpart.kernels.ahead import AHEAD
from evenpart.model.bounds import BoundSpecs
from evenpart.model.parts import Part
from evenpart.model.request import Columns, make_request
from evenpart.readers import as_graph, as_start
from evenpart.text.spelling import signed_caps

if TYPE_CHECKING:
    from distributed import Client

_BYTES_PER_UNIT, _BYTES_PER_PLAN = 4, 300


class Sample(list[Mapping[Hashable, int]]):
    """A list of plans, each a mapping from id to part. `diagnostics` says how it was drawn."""

    def __init__(self, plans: Iterable[Mapping[Hashable, int]], diagnostics: Diagnostics) -> None:
        super().__init__(plans)
        self.diagnostics = diagnostics


def sample_plans(
    graph: AnyGraph,
    bounds: BoundSpecs,
    parts: int | Sequence[Part] | None = None,
    size: int = 1,
    seed: int = 0,
    *,
    distribution: Literal["uniform", "tree", "recom"] = "uniform",
    steps: int | None = None,
    start: AnyPlan | FilePath | None = None,
    at_most: Mapping[str, float | str] | None = None,
    at_least: Mapping[str, float | str] | None = None,
    threads: int | None = None,
    executor: Client | str | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    keep_together: Columns = None,
    within: Columns = None,
    keep_apart: Columns = None,
) -> Sample:
    """Draw valid plans at random.

    Args:
        graph: As in `solve`.
        bounds: As in `solve`.
        parts: A number, or a list of `Part`s. Only `"uniform"` can do without, and then draws
            among the plans with any number.
        size: The number of plans. Some may be the same.
        seed: The same seed gives the same plans, from the same number of chains.
        distribution: `"uniform"` gives independent plans, all equally likely, on narrow graphs.
            `"tree"` weighs a plan by the product of its parts' numbers of spanning trees: exactly
            where all plans can be listed, and otherwise by chains with that limit. `"recom"` runs
            GerryChain's default chain. The plans of a chain are not independent.
        steps: The steps of a chain between two kept plans. The default is about as many as it
            takes to forget a plan.
        start: A plan, as in `solve`. The first chain begins there, and parts keep its names.
        at_most: Caps on objectives that every plan must meet, as in `solve`.
        at_least: Floors, likewise.
        threads: There is a chain for each, and at least four. The default is all cores.
        executor: A Dask client, or a scheduler's address, whose threads run the chains.
        time_limit: Seconds. The default is a minute for `"uniform"`, and otherwise none.
        memory_limit: As in `solve`.
        keep_together: As in `solve`.
        within: As in `solve`.
        keep_apart: As in `solve`.

    Returns:
        A list of plans, each a mapping from id to part that has passed `check`. It is empty if
        there is no plan. Its `diagnostics` has `exact`, `effective_size`, `r_hat` and `warnings`.

    Raises:
        InputError: An argument cannot be used, or the distribution cannot honour a rule.
        LimitReached: Time or memory ran out, or the chains found no plan to begin at or no move.
    """
    sampling = Sampling(
        distribution, size, seed, steps, threads, executor, time_limit, memory_limit
    )
    with AHEAD.compiling(threads=sampling.threads):
        graph, rules = as_graph(graph), column_rules(keep_together, within, keep_apart)
        request = make_request(graph, bounds, parts, as_start(start, graph), **rules)
        ensemble = Ensemble(request, signed_caps(at_most, at_least), sampling)
        try:
            ensemble.budget.check_memory(
                sampling.size * (_BYTES_PER_UNIT * len(graph) + _BYTES_PER_PLAN)
            )
        except LimitReached as limit:
            raise ensemble.cut_short(limit) from None
        try:
            plans = list(chain.from_iterable(ensemble.batches()))
        except NoValidPlan as cause:
            reason = f"There is no valid plan. {cause}".strip()
            return Sample([], replace(ensemble.diagnostics(0), warnings=(reason,)))
        return Sample(plans, ensemble.diagnostics(len(plans)))
