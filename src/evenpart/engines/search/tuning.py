"""The tuned numbers of the search. None can make a plan invalid or a claim false.

Prices and temperatures are in units of one mean vertex and one mean edge, so that they carry over
to other graphs. A `_CHANCE` is that of taking a step, and an `_EFFORT` is as in `ledger.SECOND`.
"""

from dataclasses import dataclass, replace

from evenpart.engines.ledger import SECOND
from evenpart.engines.search.repair import RepairSettings

# Kinds of graph. Most go by the vertices in a part.

TINY_PARTS, SMALL_PARTS, COARSE_PARTS = 12, 20, 30  # valid plans are ever rarer below these
ROOMY = 100  # from here a border is a line, which coarse levels and flows can move
LARGE = 8000  # vertices, from which a coarse start pays even when borders do not matter
# By the windows that fit into a mean vertex. A narrow one is hit by one part after another, and
# a fine one by long walks.
NARROW, FINE, TOO_NARROW = 4, 100, 5000

# Repair. These were fitted by the cross-entropy method on census maps and utility networks.


@dataclass(frozen=True)
class Repair:
    settings: RepairSettings
    pull: float
    charge: float


FEW_PARTS = Repair(
    RepairSettings(
        roam=0.01,
        roam_if_pressed=0.05,
        roam_per_violation=0.06,
        tree_chance=0.1,
        trees=1,
        rise=0.05,
        decay=0.1,
        temperature=0.04,
        per_cut=0.005,
        wander_per_penalty=1.6,
        wander_per_cut=1.2,
        wander_sweeps=8.0,
    ),
    pull=0.12,
    charge=0.35,
)
# For parts of a few vertices each, where a surplus must be gathered from far away.
MANY_PARTS = Repair(
    RepairSettings(
        roam=0.0015,
        roam_if_pressed=0.07,
        roam_per_violation=0.05,
        tree_chance=0.07,
        trees=2,
        rise=0.09,
        decay=0.23,
        temperature=0.08,
        per_cut=0.008,
        wander_per_penalty=5.5,
        wander_per_cut=0.5,
        wander_sweeps=4.0,
    ),
    pull=0.012,
    charge=0.6,
)
# For a window far narrower than a vertex, which takes long walks and forgives no noise.
FINE_WINDOW = Repair(
    FEW_PARTS.settings._replace(
        tree_chance=0.025,
        rise=0.015,
        decay=0.035,
        temperature=7e-5,
        per_cut=1.5e-6,
        wander_per_penalty=2.0,
        wander_per_cut=0.45,
        wander_sweeps=200.0,
    ),
    pull=0.25,
    charge=0.2,
)
OTHER_REPAIR_CHANCE = 0.25  # after a failure
TREE_CHANCE_IN_NETWORKS = 0.7  # there, few single vertices can move
PATIENCE, PATIENCE_PER_VERTEX = 100_000, 15_000  # the effort of the shortest repair
FIRM = 1.0, 3.0  # the pull and the charge while a partition is pressed into its windows

# Annealing


@dataclass(frozen=True)
class Schedule:
    """An annealing run: its temperatures, and its prices for a miss of one mean vertex."""

    sweeps: int
    hot: float
    cold: float
    first_price: float
    last_price: float
    rise: float = 1.011  # of the pressure on a total outside its window, for each sweep
    fall: float = 0.988
    # Only for objectives other than the cut, whose unit is the typical effect of a move:
    stiffness: float = 3.0  # of the pull, over the length of a part's border
    step: float = 0.3  # of the multipliers
    excess: float = 1.0  # the price of passing a cap
    smoothing: float = 2.0  # what a typical move's longer border costs, in temperatures

    @property
    def growth(self) -> tuple[float, float]:
        """The factors for each sweep on the prices of a cost and of a miss, in temperatures."""
        cost = (self.hot / self.cold) ** (1 / self.sweeps)
        return cost, cost * (self.last_price / self.first_price) ** (1 / self.sweeps)


def to_hit(schedule: Schedule, windows_per_vertex: float) -> list[Schedule]:
    """Ever warmer runs, each for if the last has not passed a narrow window."""
    length = max(1, min(windows_per_vertex, TOO_NARROW) / HIT_ODDS)
    sweeps, hot, cold = int(schedule.sweeps * length), schedule.hot, schedule.cold
    return [replace(schedule, sweeps=sweeps, hot=by * hot, cold=by * cold) for by in HIT_HEATS]


COARSEST = Schedule(200, hot=0.6, cold=0.15, first_price=0.2, last_price=1.0, rise=1.01, fall=0.95)
REFINING = Schedule(12, hot=0.42, cold=0.17, first_price=0.2, last_price=1.0, rise=1.2, fall=0.95)
# Where the graph outgrows the cache, a sweep costs more and gains no more.
REFINING_LARGE = replace(REFINING, sweeps=8)
# Cold, and pressure never falls, so that a part that has become valid stays so.
PRESSING = Schedule(4, hot=0.15, cold=0.15, first_price=0.6, last_price=0.6, rise=1.4, fall=1.0)
SHORTENING = Schedule(120, hot=0.95, cold=0.2, first_price=0.15, last_price=1.0)
ANY_OBJECTIVE = Schedule(500, 0.45, 0.05, first_price=0.1, last_price=0.5, rise=1.02, fall=0.98)
# Pressure rises slowly, which gives a corridor to a distant part the time to grow.
LEAST_CHANGE = Schedule(
    250, 0.25, 0.025, 0.15, 2.2, rise=1.007, fall=0.993, stiffness=9.0, smoothing=0.7
)
# Near the best plans, a move's cost is nearly all made up for by the multipliers.
NEAR_CENTRES = Schedule(400, 0.3, 0.001, 0.01, 0.4, rise=1.02, fall=0.98, stiffness=9.0, step=0.25)
# The reaches that are tried in turn, as shares of the best radius, and the effort for each.
REACHES, REACH_EFFORT, REACH_EFFORT_PER_VERTEX = (0.5, 0.8, 0.93, 0.98, 0.995), 1e5, 15_000
WITHIN_REACH = replace(NEAR_CENTRES, smoothing=0.7)
# Most moves change little, but a border that is to go elsewhere must pass over a few large ones.
ALIKE_PARTS = Schedule(300, 3.5, 0.017, 0.05, 0.7, rise=1.02, fall=0.98, stiffness=6.0, step=0.2)

# For a few parts under a cap on splits: on chunks, and then on vertices.
CHUNKS = Schedule(400, hot=0.5, cold=0.05, first_price=0.1, last_price=1.0, rise=1.02, fall=0.98)
UNCHUNKED = replace(
    CHUNKS, sweeps=100, hot=0.25, cold=0.07, first_price=0.7, last_price=2.5, excess=3.0
)
MENDING = Schedule(150, 0.25, 0.04, 0.15, 1.5, rise=1.02, fall=0.99, stiffness=9.0)
# These two stay warm, and let pressure rest: they hit one exact total by passing it.
SETTLING = Schedule(300, 0.25, 0.12, first_price=0.1, last_price=0.4, rise=1.005, fall=1.0)
BALANCING = Schedule(300, hot=0.5, cold=0.3, first_price=0.2, last_price=0.6, rise=1.0, fall=1.0)
HIT_HEATS = (1, 1.5, 2.5)

HIT_ODDS = 50  # beyond so many windows in a mean vertex, their sweeps grow in step
# For coarse parts, which only a warm walk makes valid.
WARM_CHANCE, WARM_END, WARM_PRICE = 0.5, 0.06, 5
COARSE_CHANCE, COARSEST_PER_PART = 0.8, 50  # that roomy parts are annealed on coarse levels first

# First plans

RAGGED_BELOW, GROWN_BELOW = 50, 10  # vertices in a part, for which no coarse start is made
COARSEST_OF_FIRST_PLAN = 25  # vertices for each part

# The fewest and the most parts

LEAP_CHANCE, LONGEST_LEAP = 0.2, 4  # over numbers of parts that may be impossible
STRIDE_HASTE = 10  # a stride of several parts gets so many times less patience
MOST_PARTS_ANEW = 100

# Any objective

FIRST_EPISODES = 4  # these take the whole map
FEW_PARTS_AT_ONCE, PARTS_PER_FURTHER_ONE = (2, 8), 50
REGROW_CHANCE, DISTANT_PART_CHANCE = 0.6, 0.3
# Beside 1 for the best plan: the effort for new plans at most, under caps, and for pooled parts.
RESTART_EFFORT, RESTART_EFFORT_IF_CAPPED, ASSEMBLY_EFFORT = 1.5, 0.1, 0.8
RESTART_PARTS = 20  # with more, a new plan seldom beats an improved one
RESTART_GAIN = 0.001  # a smaller one does not keep a new plan in the running
POOLED_VERTICES, POOLED_PARTS = 256, 2**14

# The cut

GENTLE = 0.02, 0.025  # the pull and the charge
HEAT_OF_BEST, HEAT_OF_FEW = 0.7, 1.25
BEST_AGAIN_CHANCE, COARSE_START_CHANCE = 0.3, 0.65
COARSEST_FOR_CUT = 12  # vertices for each part
BOLD_CHANCE, BOLDNESS, PRICE_RANGE = 0.25, 2.5, 5
PER_CUT_OF_END, END_REPAIR_EFFORT = 0.035, 0.25
FLOWS_FROM = 2000  # vertices
WHOLE_MAP_CHANCE, REDRAW_CHANCE = 0.02, 0.7
CORRIDORS = ((2, 1.4), (8, 1.08))  # a depth, and the cut over the record from which it is not tried

# The spread

SHRINKINGS, EVEN_ANEW_CHANCE = (0.3, 0.7, 1.0), 0.2  # of the best width

# Least change, and mending a start

SET_BACK_CHANCE, PARTS_PER_FURTHER_CHANGED = 0.35, 20
CORRIDOR_ROOM = 4  # so many times finer is the coarsest level, to leave room for thin corridors
FIRST_MENDINGS = 4  # episodes before any other search for a plan
MORE_PARTS_CHANCE = 0.35  # that a neighbour of the opened parts opens too, for each failure
FEW_MENDED = 8  # parts, beyond which coarse levels pay

# Halving

ROUGH_CUTS, ROUGH_TRIES = 3, 8  # the most to choose from, and to make
ROUGH_LEEWAY, OPENING_NOISE = 0.5, 0.3  # of a typical group; of the guess at a group's width
TYING_CHANCE = 0.7  # that the pieces of a group begin on one side
HALVING_COARSEST, HALVING_PULL, HALVING_LEEWAY = 40, 0.1, 0.3
FIRST_HALVING = Schedule(80, 0.9, 0.2, first_price=0.2, last_price=1.0, rise=1.03, fall=0.95)
HALVING = Schedule(25, 0.5, 0.2, first_price=0.2, last_price=0.7, rise=1.05, fall=0.95)
FLOW_LEVELS, FLOW_LEEWAY, FLOW_DEPTH = (0, 2, 4), 3.0, 5
ODDS_PER_VERTEX = 5  # a few open vertices have few totals, which a longer walk only repeats
HALVING_TRIES, WHOLE_TRIES, DEAD_ENDS = 4, 3, 3  # WHOLE_TRIES come first, and split nothing
# Clusters are divided along trees if there are more parts than this, with fewer vertices than that.
HALVED_PARTS, TREE_CUT_BELOW = 60, 300
TREE_TRIES, TREE_ROUNDS = 3, 25
SLACK_KEPT = 0.5  # by a side of several parts
DIVIDING_EFFORT, DIVIDING_EFFORT_PER_VERTEX = 2e6, 300  # for each cut, and for each round of cuts

# Regrouping

TURN = 0.02 * SECOND  # for which one search runs before another
REGROUPING_TURNS, CLUSTERING_TURNS, CLUSTERING_TURNS_IF_BEHIND = 3.0, 5.0, 0.1
CHUNKS_PER_PART, CHUNK_LEEWAY = 30, 0.05
# Of a walk: its moves for each part; its temperature and a broken rule's price, in mean parts.
WALK_MOVES, WALK_TEMPERATURE, WALK_PRICE = 3, 0.04, 0.15
FRESH_WALK_CHANCE, FRESH_WALK_PARTS = 0.25, 30  # a larger map has enough to gain bit by bit
SHARING_CHANCE = 0.85  # that the parts to redraw are joined by split groups
DIVIDE_CHANCE, WIDE_DIVIDE_CHANCE, SHIFT_CHANCE = 0.5, 0.1, 0.5  # narrow windows; others
STRICT_CHANCE = 0.85  # that a division takes no split from a group in pieces
