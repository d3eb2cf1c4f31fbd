"""Shorten borders by annealed boundary moves. The walk may cross invalid plans."""

from typing import NamedTuple

from evenpart.kernels.chance import uniform
from evenpart.kernels.jit import inlined, kernel
from evenpart.search.flips import Border, enlist, try_flip
from evenpart.search.state import (
    BORDER,
    CUT,
    PARTS,
    VIOLATED,
    WORK,
    Aim,
    State,
    Terrain,
    miss,
    save,
)


class Heat(NamedTuple):
    """Prices, divided by the temperature, at the first sweep; and their factors for each sweep."""

    per_cut: float
    per_strain: float
    cooling: float
    tightening: float
    rise: float  # of the pressure on a total outside its window
    fall: float


@kernel
def anneal(
    terrain: Terrain, state: State, aim: Aim, border: Border, heat: Heat, sweeps: int, record: int
) -> int:
    """Sweep the borders between open parts. Saves each valid plan that cuts at most `record`.

    Returns the cut of the last one saved, or -1.
    """
    if state.tally[BORDER] == 0:
        _list_borders(terrain, state, border)
    per_cut, per_strain, saved = heat.per_cut, heat.per_strain, -1
    for _ in range(sweeps):
        # In list order, which is nearly the order in memory; up or down, so that nothing drifts.
        listed, upwards = state.tally[BORDER], uniform(state.dice) < 0.5
        for turn in range(listed):
            place = turn if upwards else listed - 1 - turn
            if place >= state.tally[BORDER]:
                break
            moved = try_flip(terrain, state, aim, border, place, (per_strain, per_cut))
            if moved and state.tally[VIOLATED] == 0 and state.tally[CUT] <= record:
                record = saved = state.tally[CUT]
                save(state)
        per_cut *= heat.cooling
        per_strain *= heat.tightening
        for part in range(state.tally[PARTS]):
            for j in range(len(aim.low)):
                if miss(aim, j, state.totals[part, j]) > 0:
                    state.pressure[part, j] = min(1e6, state.pressure[part, j] * heat.rise)
                else:
                    state.pressure[part, j] = max(1.0, state.pressure[part, j] * heat.fall)
        state.tally[WORK] += 1 + state.tally[PARTS] // 4
    return saved


@inlined
def _list_borders(terrain: Terrain, state: State, border: Border) -> None:
    for vertex in range(len(state.label)):
        if border.is_open[state.label[vertex]]:
            for other in terrain.neighbours[terrain.start[vertex] : terrain.start[vertex + 1]]:
                if state.label[other] != state.label[vertex] and border.is_open[state.label[other]]:
                    enlist(state, border, other)
    state.tally[WORK] += len(state.label)
