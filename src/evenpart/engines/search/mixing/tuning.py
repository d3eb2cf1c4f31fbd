"""The tuned numbers of the walk. Prices are in temperatures, for a mean vertex or typical move."""

from typing import NamedTuple

from evenpart.engines.search.mixing.leaps import Pace


class Terms(NamedTuple):
    """How a need is priced: a row of `Needs.terms`, but for its first and last column."""

    jump: float
    cushion: float
    rise: float  # for each sweep in which a part falls short
    fall: float
    lowest: float


class Style(NamedTuple):
    wishes: Terms
    first_ceiling: float  # on the price of a wish, which also begins there
    last_ceiling: float
    pace: Pace
    hot: float = 1.0  # the objective's temperatures
    cold: float = 1.0
    smoothing: float = 1.0  # the price of a longer border, where the objective leaves it free
    idle_appeal: float = 1.0  # of a border between parts of which nothing is wished


_PACE = Pace(
    sweeps=3, leaping=2.0, boldness=3.0, hope=3.0, smoothings=6, trust=3.0, rise=0.003, fall=0.0012
)
# Without an objective that has move costs, with one, and with one that counts splits.
BUILDING = Style(
    Terms(0.0, 0.3, 0.1, 0.005, 0.5), 2.0, 50.0, _PACE._replace(leaping=1.0), idle_appeal=0.15
)
LOWERING = Style(Terms(0.1, 0.1, 0.1, 0.005, 0.5), 30.0, 1000.0, _PACE, hot=0.4, cold=0.07)
UNSPLITTING = LOWERING._replace(hot=0.15, cold=0.015)

WINDOWS = Terms(jump=0.1, cushion=0.05, rise=0.1, fall=0.1, lowest=0.3)
FIRST_WINDOW_PRICE, FIRST_CAP_PRICE = 3.0, 2.0
WITHIN_CAP = 0.7  # the fraction of its price that is paid even within a cap
# Early in an episode, so many more of the parts may be asked, and their margins blurred so much.
TRYING, FURTHER, WHIM = 0.6, 0.1, 1.5
LANDING, LANDING_RISE = 0.2, 0.3  # the most effort after an episode, beside its own
LIKENESS, KEEPING_CHANCE, NOISE = 3.0, 0.2, 0.5  # of trees and their cuts

# The effort of the first episode for each vertex, its growth, and the most that it grows.
LENGTH, GROWTH, LONGEST = 5000, 1.5, 100
LEAST_LENGTH = 100  # of the walk on any level
FRESH_PARTS = 3  # over the number of parts: the chance to begin from a new partition
# Large parts are first walked on chunks, and finer levels take up the cooling from there.
COARSE_CHANCE, CHUNKS_PER_PART, LEVELS_APART, FINER_FROM = 0.75, 120, 3, 0.5
LEAPS_BELOW = 1500  # vertices in a part
LIKENESS_STEPS = 64  # in a mean edge, as costs are whole numbers
# The usual search's effort beside 1 for walks: with no plan yet, where a wish binds, and otherwise.
USUAL_AT_FIRST, USUAL_IF_BOUND, USUAL_IF_SLACK = 0.4, 0.05, 3.0
SLACK = 3.0  # a wish with a margin of so many mean vertices does not bind
