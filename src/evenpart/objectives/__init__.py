"""What a plan can be judged by. Each objective is one class in one file, and one entry here."""

from evenpart.objectives.base import Objective
from evenpart.objectives.change import Change
from evenpart.objectives.cut import Cut
from evenpart.objectives.deviation import Deviation
from evenpart.objectives.distance import Distance, Inertia
from evenpart.objectives.radius import Radius
from evenpart.objectives.shape import PolsbyPopper, Shape
from evenpart.objectives.shares import Competitive, Dissimilarity, Majority
from evenpart.objectives.splits import Splits
from evenpart.objectives.spread import Spread
from evenpart.objectives.variance import Variance

KINDS: dict[str, type[Objective]] = {
    kind.kind: kind
    for kind in (
        Cut,
        Spread,
        Deviation,
        Change,
        Splits,
        Distance,
        Inertia,
        Radius,
        Shape,
        PolsbyPopper,
        Variance,
        Majority,
        Competitive,
        Dissimilarity,
    )
}
# The checker knows these too.
ONLY_MEASURED = "efficiency_gap", "mean_median", "reock", "hull"
# Every result reports the first two, and tidying lowers the first. A start is repaired by the
# third.
SHORT_BORDERS, EVEN_TOTALS, STAYING_CLOSE = Cut, Spread, Change
