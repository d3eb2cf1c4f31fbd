"""The tuned numbers of the walk. Prices are in temperatures, for a mean vertex or typical move."""

from dataclasses import dataclass, replace
from typing import NamedTuple


class Terms(NamedTuple):
    """How a need is priced: a row of `Needs.terms`, but for its first and last column."""

    jump: float
    cushion: float
    rise: float  # for each sweep in which a part falls short
    fall: float
    lowest: float


_WINDOWS = Terms(jump=0.1, cushion=0.05, rise=0.1, fall=0.1, lowest=0.3)


@dataclass(frozen=True)
class Style:
    wishes: Terms
    first_ceiling: float  # on the price of a wish, which also begins there
    last_ceiling: float
    hot: float = 1.0  # the objective's temperatures
    cold: float = 1.0
    smoothing: float = 1.0  # the price of a longer border, where the objective leaves it free
    windows: Terms = _WINDOWS
    first_window_price: float = 2.0
    first_cap_price: float = 2.0
    within_cap: float = 0.7  # the fraction of its price that is paid even within a cap
    cap_rise: float = 0.003
    cap_fall: float = 0.0012
    sweeps: int = 3
    leaping: float = 2.0
    boldness: float = 3.0
    hope: float = 3.0
    smoothings: int = 6
    trust: float = 3.0
    likeness: float = 3.0
    keeping: float = 0.2
    noise: float = 0.5
    idle_appeal: float = 0.15  # of a border between parts of which nothing is wished


# Without an objective that has move costs, with one, and with one that counts splits.
BUILDING = Style(Terms(0.0, 0.3, 0.1, 0.005, 0.5), first_ceiling=2.0, last_ceiling=50.0)
LOWERING = Style(Terms(0.1, 0.1, 0.1, 0.005, 0.5), 30.0, 1000.0, hot=0.4, cold=0.07, idle_appeal=1)
UNSPLITTING = replace(LOWERING, hot=0.15, cold=0.015)

# The effort of the first episode for each vertex, its growth, and the most that it grows.
LENGTH, GROWTH, LONGEST = 5000, 1.5, 100
CHUNKS_PER_PART = 300  # a finer graph is coarsened to this
FINE_FROM, FINE_EFFORT_PER_VERTEX = 0.6, 150  # the walk on the vertices takes up the cooling there
FINE_ONLY_CHANCE = 0.3
# The usual search's effort beside 1 for walks: with no plan yet, where a wish binds, and otherwise.
USUAL_AT_FIRST, USUAL_IF_BOUND, USUAL_IF_SLACK = 0.4, 0.05, 3.0
SLACK = 3.0  # a wish with a margin of so many mean vertices does not bind
