"""The least cost of the edges between parts."""

from contextlib import suppress
from itertools import count

import numpy as np

from evenpart.engines.ledger import Engine
from evenpart.engines.search import tuning
from evenpart.engines.search.searcher import Searcher
from evenpart.engines.search.starts import NoStart
from evenpart.engines.search.state import Penalties
from evenpart.engines.search.strategies.episodes import about, few_parts, happens, luby, repair_for
from evenpart.engines.search.targets import Targets
from evenpart.engines.search.tuning import Schedule


def shorten_borders(searcher: Searcher) -> Engine:
    if searcher.starts.is_roomy(searcher.task.fewest) and searcher.problem.n >= tuning.FLOWS_FROM:
        return _by_flows(searcher)
    return _by_annealing(searcher)


def _by_flows(searcher: Searcher) -> Engine:
    """Draw a few parts of the best plan anew, or anneal them, and then take the least cuts."""
    starts, rng, n = searcher.starts, searcher.rng, searcher.problem.n
    for episode in count():
        best, targets = searcher.plan, searcher.targets()
        whole_map = episode < 2 or happens(searcher, tuning.WHOLE_MAP_CHANCE)
        parts = np.arange(best.parts) if whole_map else few_parts(searcher, n)
        vertices = np.flatnonzero(np.isin(best.labels, parts))
        own = starts if len(vertices) == n else starts.inside(vertices, parts)
        windows = Targets(targets.low[parts], targets.high[parts], own.graph.weights.sum(axis=0))
        penalties = _gentle(searcher, windows, len(vertices))
        places = np.searchsorted(parts, best.labels[vertices])
        partition = own.partition(places.astype(np.int32), penalties)
        yield 100_000.0 + 3 * n + 40 * len(vertices)
        record = partition.cut
        if episode == 1 or (episode > 1 and happens(searcher, tuning.REDRAW_CHANCE)):
            with suppress(NoStart):
                partition = yield from own.compact(windows, penalties, _coarsest(rng))
        elif episode > 1:
            yield from partition.anneal(_schedule(rng, episode, 1.0, bold=False))
        if len(partition.totals) < len(parts):
            continue
        partition.reprice(windows.penalties(len(vertices), *tuning.FIRM))
        yield from partition.press(own.problem.edges)
        for depth, hopeless in tuning.CORRIDORS:
            if not partition.valid or partition.cut > hopeless * record:
                break
            gained = np.ones(len(parts), np.bool_)
            while gained.any():
                gained = yield from partition.cut_corridors(1 + int(about(rng, depth)), gained)
                if partition.cut <= record:
                    labels, record = best.labels.copy(), partition.cut - 1
                    labels[vertices] = parts[partition.labels]
                    searcher.offer(labels)
                    yield 15.0 * n


def _by_annealing(searcher: Searcher) -> Engine:
    """Anneal the best plan or a new one, and repair an invalid end that looks promising."""
    starts, rng, n = searcher.starts, searcher.rng, searcher.problem.n
    targets = searcher.targets()
    small_parts = n < tuning.SMALL_PARTS * targets.parts
    for episode in count():
        targets = searcher.targets() if searcher.caps else targets
        penalties, heat, parts = _gentle(searcher, targets, n), tuning.HEAT_OF_BEST, None
        if episode > 1 and targets.parts > 4 and not happens(searcher, 3 / targets.parts):
            partition = starts.partition(searcher.plan.labels, penalties)
            heat, parts = tuning.HEAT_OF_FEW, few_parts(searcher)
        elif episode % 4 == 0 or (episode > 1 and happens(searcher, tuning.BEST_AGAIN_CHANCE)):
            partition = starts.partition(searcher.plan.labels, penalties)
        elif not small_parts and (
            n >= tuning.LARGE or happens(searcher, tuning.COARSE_START_CHANCE)
        ):
            partition = yield from starts.compact(targets, penalties, _coarsest(rng))
        else:
            partition, heat = (yield from starts.ragged(targets, penalties)), 1.0
        bold = episode >= tuning.FIRST_EPISODES and happens(searcher, tuning.BOLD_CHANCE)
        schedule = _schedule(rng, episode, heat, bold)
        found = yield from partition.anneal(schedule, int(searcher.score), parts)
        if found is not None:
            searcher.offer(found)
        elif partition.cut < searcher.score:
            repair, penalties = repair_for(searcher, targets, episode)
            partition.reprice(penalties)
            chosen = repair.settings._replace(per_cut=about(rng, tuning.PER_CUT_OF_END))
            effort = about(rng, tuning.END_REPAIR_EFFORT) * partition.effort
            yield from searcher.repair(partition, chosen, effort, persist=True)


def _gentle(searcher: Searcher, targets: Targets, n: int) -> Penalties:
    pull, charge = tuning.GENTLE
    return targets.penalties(n, about(searcher.rng, pull), about(searcher.rng, charge))


def _coarsest(rng: np.random.Generator) -> float:
    return 2 + about(rng, tuning.COARSEST_FOR_CUT)


def _schedule(rng: np.random.Generator, episode: int, heat: float, bold: bool) -> Schedule:
    """The first episodes are short. A bold one cares more for the bounds and less for the cut."""
    usual, scale = tuning.SHORTENING, about(rng, tuning.BOLDNESS) if bold else 1.0
    price = scale**0.5 * tuning.PRICE_RANGE ** rng.random()
    length = min(1, 0.2 + episode / 4) * luby(episode // 8) ** 0.5
    return Schedule(
        sweeps=2 + int(about(rng, usual.sweeps * length)),
        hot=about(rng, usual.hot * heat * scale),
        cold=about(rng, usual.cold * scale),
        first_price=about(rng, usual.first_price * price),
        last_price=about(rng, usual.last_price * price),
    )
