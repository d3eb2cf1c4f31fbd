"""Ask whether a plan is unusual."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

from evenpart.api.arguments import AnyGraph, AnyPlan, FilePath, column_rules
from evenpart.api.checking import share_names, with_plan
from evenpart.ensembles.comparison import Placing, place_plan
from evenpart.ensembles.sampling import Sampling
from evenpart.ensembles.saved import Saved, refuse_drawing
from evenpart.ensembles.sources import NoValidPlan
from evenpart.errors import InputError
from evenpart.kernels.ahead import AHEAD
from evenpart.model.bounds import BoundSpecs
from evenpart.model.parts import Part
from evenpart.model.request import Columns, whole_number
from evenpart.readers import as_graph
from evenpart.text.spelling import names_in, signed_caps

if TYPE_CHECKING:
    from distributed import Client


class Comparison(Placing):
    """Where a plan stands among drawn or saved plans. `str` gives it as tables.

    Attributes:
        percentiles: By score, the percentage of drawn plans that score lower. Ties count half,
            but those that reach into the middle 98% keep it within 1 to 99.
        scores: For each score its `value`, `percentile`, the counts `below`, `equal` and `above`,
            and `ensemble`, an array of the drawn plans' values.
        shares: For each share, the names of the `parts` from lowest to highest, their `ranks`, and
            `majorities`, the number of parts above its level, or one half. Each is like a score.
        diagnostics: How the plans were drawn, as in `sample_plans`; for a file, also `saved`.
        verdict: What `check` says of the plan.
        warnings: Reasons not to rely on the comparison, as sentences.
        stopped_by: What ended the run early, or an empty string.
        seconds: The time taken, without reading, loading and compiling.
    """

    @property
    def percentiles(self) -> dict[str, float]:
        return {name: standing.percentile for name, standing in self.scores.items()}

    def to_html(self) -> str:
        """The page that `--report` writes. It needs no other file and no network."""
        from evenpart.report.comparison.page import comparison_page

        return comparison_page(self)

    def __str__(self) -> str:
        from evenpart.report.comparison.rows import comparison_text

        return "\n".join([comparison_text(self), *(f"Warning: {each}" for each in self.warnings)])


def compare(
    graph: AnyGraph,
    bounds: BoundSpecs,
    plan: AnyPlan | FilePath,
    *,
    scores: str | Sequence[str] | None = None,
    shares: str | Sequence[str] | None = None,
    ensemble: FilePath | None = None,
    size: int = 1000,
    seed: int = 0,
    distribution: Literal["uniform", "tree", "recom"] = "recom",
    steps: int | None = None,
    parts: int | Sequence[Part] | None = None,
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
) -> Comparison:
    """Say where a given plan stands among valid plans: drawn at random, or saved before.

    Only their scores are kept. A time limit or Ctrl-C gives the comparison with the plans until
    then.

    Args:
        graph: As in `solve`.
        bounds: As in `solve`.
        plan: A mapping from id to part, a list with a part for each unit, the name of a column, or
            a plan file. Every unit needs a part. A plan that breaks a rule gets a warning.
        scores: As in `check`. Without scores or shares, the cut is compared.
        shares: Ratios, such as `"dem/dem+rep"`, or with a level `"bvap/vap@55%"`.
        ensemble: A file of plans, so that none is drawn: whatever `evenpart sample` writes, BEN,
            GerryChain's JSON Lines, or a matrix from redist. Those that break a rule are counted
            and left out. It takes no `size`, `seed`, `distribution`, `steps` or `executor`.
        size: The number of plans to draw.
        seed: As in `sample_plans`.
        distribution: As in `sample_plans`, but the default is `"recom"`.
        steps: As in `sample_plans`.
        parts: The `Part`s whose rules all plans must meet, as in `check`.
        start: As in `sample_plans`; also the earlier plan of the score `"change"`.
        at_most: As in `sample_plans`.
        at_least: As in `sample_plans`.
        threads: As in `sample_plans`.
        executor: As in `sample_plans`.
        time_limit: As in `sample_plans`.
        memory_limit: As in `solve`.
        keep_together: As in `solve`.
        within: As in `solve`.
        keep_apart: As in `solve`.

    Returns:
        A `Comparison`. Read its `warnings` before its `percentiles`.

    Raises:
        InputError: An argument cannot be used, or no plan meets the rules.
        LimitReached: Time or memory ran out before the first plan.
    """
    size = whole_number("The size", size, 1)
    sampling = Sampling(
        distribution, size, seed, steps, threads, executor, time_limit, memory_limit
    )
    if ensemble is not None:
        usual, drawing = (
            Sampling("recom", 1000),
            ("size", "seed", "distribution", "steps", "executor"),
        )
        refuse_drawing(
            [name for name in drawing if getattr(sampling, name) != getattr(usual, name)]
        )
    origin = sampling if ensemble is None else Saved(ensemble, time_limit, memory_limit)
    with AHEAD.compiling(threads=sampling.threads):
        rules = column_rules(keep_together, within, keep_apart)
        request, labelling, _ = with_plan(as_graph(graph), bounds, plan, parts, start, **rules)
        asked = names_in(scores, "scores"), share_names(shares)
        caps = signed_caps(at_most, at_least)
        try:
            return place_plan(request, labelling, *asked, caps, origin, Comparison)
        except NoValidPlan as cause:
            raise InputError(str(cause)) from None
