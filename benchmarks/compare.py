"""The kinds of work, and how each solver is measured and judged on them."""

import math
import multiprocessing
import os
import resource
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median_low
from typing import Any, NamedTuple

import numpy as np

import evenpart
from benchmarks import blocks, instances, power, solvers
from benchmarks.commands import peak_megabytes
from benchmarks.instances import Instance
from evenpart.clock import CLOCK


class Work(NamedTuple):
    title: str
    instances: Callable[[Path | None], list[Instance]]
    solvers: dict[str, Callable[[Instance], solvers.Run | None]]
    seconds: float  # the limit of one run
    score: str | None  # "parts", "objective" or "plans"
    timed: bool = True
    warmed: bool = True  # by a run that is not timed, as short runs need
    time_share: float | None = None  # of the first solver's time, which the others get
    shows_bound: bool = False


_OURS = "evenpart"
_AS_A_USER = partial(solvers.ours, optimize=True, threads=None, tidy=True)
WORKS = {
    "exact": Work(
        "Exact fewest and most parts",
        instances.exact,
        {
            _OURS: partial(solvers.ours, method="series-parallel"),
            "Literal tables": solvers.literal_tables,
            "CP-SAT": solvers.cp_sat,
        },
        10,
        "parts",
    ),
    "plan": Work(
        "First valid plan",
        instances.districts,
        {_OURS: solvers.ours, "GerryChain": solvers.gerrychain},
        5,
        None,
    ),
    "cut": Work(
        "Fewest cut edges at equal time",
        instances.districts,
        {
            _OURS: partial(solvers.ours, optimize=True),
            "GerryChain": partial(solvers.gerrychain, optimize=True),
            "METIS restarts": partial(solvers.metis, restarts=True),
        },
        1.5,
        "objective",
        timed=False,
    ),
    "splits": Work(
        "Fewest county splits at equal time",
        instances.whole_counties,
        {
            _OURS: partial(solvers.ours, optimize=True),
            "GerryChain, region-aware": partial(solvers.gerrychain, optimize=True),
        },
        5,
        "objective",
        timed=False,
    ),
    "shares": Work(
        "Most majority districts at equal time",
        instances.majority_districts,
        {
            _OURS: partial(solvers.ours, optimize=True),
            "GerryChain, short bursts": partial(solvers.gerrychain, optimize=True),
        },
        20,
        "objective",
        timed=False,
        warmed=False,
    ),
    "variance": Work(
        "Alike regions",
        instances.alike_regions,
        {
            _OURS: partial(solvers.ours, optimize=True),
            "pygeoda REDCAP": partial(solvers.pygeoda_regions, method="redcap"),
            "pygeoda SKATER": partial(solvers.pygeoda_regions, method="skater"),
            "pygeoda AZP": partial(solvers.pygeoda_regions, method="azp_sa"),
        },
        2,
        "objective",
    ),
    "most": Work(
        "Most regions",
        instances.regions,
        {_OURS: solvers.ours, "spopt": solvers.spopt_max_p},
        0.2,
        "parts",
    ),
    "count": Work(
        "Counting",
        instances.counting,
        {
            _OURS: solvers.our_count,
            "Graphillion, default order": partial(solvers.graphillion, traversal="greedy"),
            "Graphillion, breadth first": partial(solvers.graphillion, traversal="bfs"),
        },
        60,
        "plans",
    ),
    "scale": Work(
        "Large graphs",
        instances.large,
        {_OURS: solvers.ours, "METIS": solvers.metis},
        60,
        "objective",
    ),
    "blocks": Work(
        "Census blocks",
        blocks.within_one_person,
        {_OURS: _AS_A_USER},
        10,
        "objective",
        warmed=False,
    ),
    "kahip": Work(
        "The least cut under a ceiling",
        blocks.under_a_ceiling,
        {"KaHIP, strong": solvers.kahip_strong, _OURS: partial(solvers.ours, optimize=True)},
        60,
        "objective",
        warmed=False,
        time_share=0.5,
    ),
    "grids": Work(
        "Power grids around held generators",
        power.islands,
        {_OURS: _AS_A_USER},
        3,
        "objective",
        warmed=False,
        shows_bound=True,
    ),
}


class Sample(NamedTuple):
    seconds: float
    valid: bool
    score: float | None  # also given for an invalid plan
    figures: dict[str, float]  # further ones, by name


def judge(work: Work, instance: Instance, answer: Any, seconds: float) -> Sample:
    """Every solver's plan goes through the same checker."""
    if answer is None or isinstance(answer, int):
        return Sample(seconds, answer is not None, answer, {})
    is_ours = isinstance(answer, evenpart.Result)
    labels = np.array(list(answer.assignment.values()) if is_ours else answer)
    check = partial(evenpart.check, instance.graph, instance.bounds)
    start = instance.arguments.get("start")
    others = [*instance.caps, *["change"] * (start is not None)]
    verdict = check(labels, scores=[instance.objective, *others], **instance.arguments)
    figures = {name: verdict.scores[name] for name in others}
    if start is not None:
        figures["the start's cut"] = check(start, scores="cut").scores["cut"]
    if work.shows_bound:
        figures["bound"] = answer.bound
    if in_pieces := sum(violation.kind == "disconnected" for violation in verdict):
        figures["parts in pieces"] = in_pieces
    capped = all(figures[name] <= cap for name, cap in instance.caps.items())
    valid = bool(verdict) and capped and instance.parts in ("min", "max", verdict.parts)
    score = verdict.scores[instance.objective] if work.score == "objective" else verdict.parts
    return Sample(seconds, valid, score, figures)


def measure(
    work: Work, solver: str, cases: list[Instance], seeds: int
) -> tuple[list[list[Sample]], float]:
    """Runs in a process of its own. Returns each instance's samples, and the peak memory in MB."""
    warnings.showwarning = lambda *_, **__: None
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # METIS prints complaints
    results: list[list[Sample]] = []
    for instance in map(replace, cases):  # a copy, so that its graph is freed after it
        run, samples = work.solvers[solver](instance), []
        if run is None:
            results.append(samples)
            continue
        if work.warmed and (solver == _OURS or not (results or work.score == "plans")):
            run(seeds, instance.seconds if solver == _OURS else 0.5)
        for seed in range(seeds):
            start = CLOCK.now()  # which stands still while our code loads
            answer = run(seed, instance.seconds)
            samples.append(judge(work, instance, answer, CLOCK.now() - start))
        results.append(samples)
    return results, peak_megabytes(resource.getrusage(resource.RUSAGE_SELF))


def _seconds(samples: list[Sample]) -> float:
    return median_low(sample.seconds for sample in samples)


def _cell(work: Work, instance: Instance, samples: list[Sample]) -> str:
    if not samples:
        return "not run"
    valid = sum(sample.valid for sample in samples)
    scores = [sample.score for sample in samples if sample.score is not None]
    if not scores:
        return f"none in {round(instance.seconds, 2):g} s"
    words = [f"{round(median_low(scores), 4):,}"] if work.score else []
    words += [
        f"{_seconds(samples):.2g} s" if _seconds(samples) < 10 else f"{_seconds(samples):.0f} s"
    ] * work.timed
    planned = [sample.figures for sample in samples if sample.score is not None]
    cell = " in ".join(words)
    for name in dict.fromkeys(name for figures in planned for name in figures):
        cell += f"; {name} {median_low(figures.get(name, 0) for figures in planned):,}"
    return cell + ("" if valid == len(samples) else f" ({valid} of {len(samples)} valid)")


def report(work: Work, cases: list[Instance], seeds: int) -> str:
    results, peaks = {}, []
    cases = [replace(case, seconds=case.seconds or work.seconds) for case in cases]
    for solver in work.solvers:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            try:
                results[solver], peak = process.submit(measure, work, solver, cases, seeds).result()
            except BrokenProcessPool:
                results[solver], peak = [[] for _ in cases], math.nan
                print(f"{solver} crashed.", file=sys.stderr)
        peaks.append(f"{peak:,.0f} MB")
        if work.time_share and len(results) == 1 and all(results[solver]):
            limits = (work.time_share * _seconds(samples) for samples in results[solver])
            cases = [replace(case, seconds=at) for case, at in zip(cases, limits, strict=True)]
    published = work.score is not None and any(case.published is not None for case in cases)
    rows = [["Instance", *work.solvers] + ["Published"] * published]
    rows.append(["---"] * len(rows[0]))
    for at, instance in enumerate(cases):
        cells = [_cell(work, instance, samples[at]) for samples in results.values()]
        rows.append([instance.name, *cells] + ([f"{instance.published:,}"] if published else []))
    if work.timed and len(results) > 1 and all(map(all, results.values())):
        means = [geometric_mean(map(_seconds, samples)) for samples in results.values()]
        rows.append(
            ["Time, relative (geometric mean)", *(f"{mean / means[0]:,.1f}" for mean in means)]
        )
    rows.append(["Peak memory", *peaks] + [""] * published)
    return "\n".join([f"### {work.title}", "", *(f"| {' | '.join(row)} |" for row in rows), ""])
