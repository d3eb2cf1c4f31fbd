"""A move's cost in any form, and the first sums of a partition."""

from evenpart.arrays import Floats, Indices
from evenpart.engines.search.costs import terms
from evenpart.engines.search.costs.centres import centres_cost, centres_stray, recentre, table_cost
from evenpart.engines.search.costs.terms import Costs, Move, flag
from evenpart.engines.search.state import WeightedGraph
from evenpart.kernels.jit import inlined, kernel, wide
from evenpart.kernels.randomness import RandomState

_FIRST_RECENTRINGS = 4


@inlined
def move_cost(costs: Costs, t: int, graph: WeightedGraph, label: Indices, move: Move) -> float:
    """How the value of term t changes. `label` is still as before the move."""
    form = costs.form[t]
    if form == terms.EDGES:
        change = _edges_cost(costs, t, graph, label, move)
    elif form == terms.HOMES:
        change = _homes_cost(costs, t, move)
        if costs.setting[t] > 0:
            change += _edges_cost(costs, t, graph, label, move)
    elif form == terms.GROUPS:
        change = _groups_cost(costs, t, move)
    elif form == terms.CENTRES:
        change = centres_cost(costs, t, move)
    elif form == terms.TABLE:
        change = table_cost(costs, t, move)
    elif form == terms.OUTLINES:
        change = _outlines_cost(costs, t, graph, label, move)
    elif form == terms.IMBALANCES:
        change = _imbalances_cost(costs, t, move)
    else:
        change = _moments_cost(costs, t, move)
    if move.commit:
        costs.value[t] += change
    return change


@inlined
def refresh(costs: Costs, label: Indices, random: RandomState) -> int:
    """Improve what stood still during the moves. Returns the work done."""
    work = 0
    for t in range(len(costs.form)):
        if costs.form[t] == terms.CENTRES:
            work += recentre(costs, wide(t), label, random, flag(False))
    return work


@inlined
def sets_record(costs: Costs, label: Indices, limit: Floats, tightens: Floats) -> bool:
    """Whether no value is above its limit. If so, the limits that tighten come down to them."""
    for t in range(len(costs.form)):
        if costs.value[t] > limit[t]:
            return False
    for t in range(len(costs.form)):
        # Such a value may be below the true one, until the next `refresh`.
        if costs.form[t] == terms.CENTRES and centres_stray(costs, wide(t), label):
            return False
    for t in range(len(costs.form)):
        if tightens[t]:
            limit[t] = costs.value[t]
    return True


@kernel
def measure(
    costs: Costs, graph: WeightedGraph, label: Indices, placed: Indices, random: RandomState
) -> None:
    """Make the sums by placing the vertices one by one, and then see how large moves are.

    `placed` is scratch, all -1.
    """
    for vertex in range(len(label)):
        move = Move(wide(vertex), wide(-1), wide(label[vertex]), flag(True))
        for t in range(len(costs.form)):
            move_cost(costs, wide(t), graph, placed, move)
        placed[vertex] = label[vertex]
    for t in range(len(costs.form)):
        for turn in range(_FIRST_RECENTRINGS if costs.form[t] == terms.CENTRES else 0):
            recentre(costs, wide(t), label, random, turn == 0)
        moves = 0
        for vertex in range(len(label)):
            for other in graph.neighbours[graph.start[vertex] : graph.start[vertex + 1]]:
                if label[other] != label[vertex]:
                    move = Move(wide(vertex), wide(label[vertex]), wide(label[other]), flag(False))
                    costs.typical[t] += abs(move_cost(costs, wide(t), graph, label, move))
                    moves += 1
                    break
        costs.typical[t] /= max(moves, 1)


@inlined
def _edges_cost(costs: Costs, t: int, graph: WeightedGraph, label: Indices, move: Move) -> float:
    """EDGES: the sum of `arcs` between parts. It has no rows."""
    change = 0.0
    for at in range(graph.start[move.vertex], graph.start[move.vertex + 1]):
        part = label[graph.neighbours[at]]
        change += costs.arcs[t, at] * (int(part == move.source) - int(part == move.to))
    return change


@inlined
def _homes_cost(costs: Costs, t: int, move: Move) -> float:
    """HOMES: the amount that lies at home, negated. With a setting of 1, the EDGES are added.

    A row's key is its home and its one datum the amount. A part's mark is the home that it stands
    for.
    """
    change, left = 0.0, costs.marks[t, move.source] if move.source >= 0 else -1
    for row in range(costs.first[t, move.vertex], costs.first[t, move.vertex + 1]):
        home = costs.key[row]
        change += costs.data[row, 0] * (int(home == left) - int(home == costs.marks[t, move.to]))
    return change


@inlined
def _groups_cost(costs: Costs, t: int, move: Move) -> float:
    """GROUPS: the number of pairs of a group and a part that meet.

    A vertex has one row for each of its groups. The key is where that group's list begins in
    `cells`: its length, then pairs of a part and the group's rows in that part.
    """
    change, cells = 0, costs.cells[t]
    for row in range(costs.first[t, move.vertex], costs.first[t, move.vertex + 1]):
        head, left, joined = costs.key[row], -1, -1
        end = head + 1 + 2 * cells[head]
        for at in range(head + 1, end, 2):
            left = at if cells[at] == move.source else left
            joined = at if cells[at] == move.to else joined
        empties = left >= 0 and cells[left + 1] == 1
        change += int(joined < 0) - int(empties)
        if move.commit:
            if joined < 0:
                cells[end], cells[end + 1], joined = move.to, 0, end
                cells[head] += 1
                end += 2
            cells[joined + 1] += 1
            if empties:
                cells[left], cells[left + 1] = cells[end - 2], cells[end - 1]
                cells[head] -= 1
            elif left >= 0:
                cells[left + 1] -= 1
    return float(change)


_AREA, _PERIMETER = range(2)


@inlined
def _outlines_cost(costs: Costs, t: int, graph: WeightedGraph, label: Indices, move: Move) -> float:
    """OUTLINES: the sum of each part's squared perimeter over its area, times the setting.

    With a negative setting it is area over squared perimeter. A vertex has one row: its area and
    its whole perimeter. `arcs` are the lengths of shared borders.
    """
    row, change = costs.first[t, move.vertex], 0.0
    for part, sign in ((move.to, 1.0), (move.source, -1.0)):
        if part >= 0:
            shared = 0.0
            for at in range(graph.start[move.vertex], graph.start[move.vertex + 1]):
                shared += costs.arcs[t, at] * (label[graph.neighbours[at]] == part)
            area, perimeter = costs.sums[t, part, _AREA], costs.sums[t, part, _PERIMETER]
            change -= _outline_score(area, perimeter, costs.setting[t])
            area += sign * costs.data[row, _AREA]
            perimeter += sign * (costs.data[row, _PERIMETER] - 2 * shared)
            change += _outline_score(area, perimeter, costs.setting[t])
            if move.commit:
                costs.sums[t, part, _AREA], costs.sums[t, part, _PERIMETER] = area, perimeter
    return change * costs.setting[t]


@inlined
def _outline_score(area: float, perimeter: float, setting: float) -> float:
    square = perimeter * perimeter
    if setting < 0:  # a perimeter that is only rounding would swamp the running sum
        return area / square if square > 1e-9 * area > 0 else 0.0
    return square / area if area > 0 else 0.0


@inlined
def _moments_cost(costs: Costs, t: int, move: Move) -> float:
    """MOMENTS: what the parts' means explain of the sum of squares, negated and times the setting.

    A vertex has one row: its number of units, then the sum of each column. A part's sums are alike.
    """
    row, change = costs.first[t, move.vertex], 0.0
    for part, sign in ((move.to, 1.0), (move.source, -1.0)):
        if part >= 0:
            before = after = 0.0
            for column in range(1, costs.width[t]):
                total = costs.sums[t, part, column]
                before += total * total
                total += sign * costs.data[row, column]
                after += total * total
            count = costs.sums[t, part, 0]
            change += before / max(count, 1.0) - after / max(count + sign * costs.data[row, 0], 1.0)
            for column in range(costs.width[t] if move.commit else 0):
                costs.sums[t, part, column] += sign * costs.data[row, column]
    return change * costs.setting[t]


@inlined
def _imbalances_cost(costs: Costs, t: int, move: Move) -> float:
    """IMBALANCES: how far each part's sum is from 0. A vertex has one row, with one datum."""
    amount, change = costs.data[costs.first[t, move.vertex], 0], 0.0
    for part, sign in ((move.to, 1.0), (move.source, -1.0)):
        if part >= 0:
            change += abs(costs.sums[t, part, 0] + sign * amount) - abs(costs.sums[t, part, 0])
            if move.commit:
                costs.sums[t, part, 0] += sign * amount
    return change
