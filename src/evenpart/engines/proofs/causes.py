"""Why no plan exists, in the user's ids and units, with the nearest change that would help."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.problem.counts import Capacity, lightest_part_at_most
from evenpart.problem.instance import Instance
from evenpart.text.wording import counted, listing, number


@dataclass
class NoPlan(Exception):
    """Presolve has proved that no plan exists."""

    reason: str
    at_fault: tuple[Hashable, ...] = ()


class _BoundText:
    """One bound's numbers, as text."""

    def __init__(self, instance: Instance, j: int) -> None:
        self.bound = instance.bounds[j]
        self.name, self.show = self.bound.weight.name, self.bound.weight.show
        self.typed = self.bound.weight.typed
        self.low, self.high = (
            number(end or Fraction(0)) for end in (self.bound.low, self.bound.high)
        )


def heavy_vertices(instance: Instance, j: int) -> NoPlan:
    said, weights = _BoundText(instance, j), instance.problem.weights[:, j]
    heavy = np.flatnonzero(weights > instance.problem.high[j])
    heavy = heavy[np.argsort(-weights[heavy], kind="stable")].tolist()
    largest = said.show(weights[heavy[0]])
    others = f", as {'is' if len(heavy) == 2 else 'are'} {instance.names_of(heavy[1:])}"
    fewer = int(instance.problem.high[j]) * (said.bound.shared_by or 0) // int(weights[heavy[0]])
    remedy = f"ask for at most {fewer} part{'s' * (fewer > 1)}, " if fewer else ""
    return NoPlan(
        f"{opening(instance.name_of(heavy[0]))} ({largest}) alone is above the upper bound "
        f"{said.high} on {said.name}{others if len(heavy) > 1 else ''}; raise that bound to "
        f"{said.typed(weights[heavy[0]])} or more, {remedy}or use smaller units.",
        instance.ids_of(heavy),
    )


def heavy_gate(instance: Instance, j: int, gate: int, pocket: Indices) -> NoPlan:
    said, weights = _BoundText(instance, j), instance.problem.weights[:, j]
    together = weights[gate] + weights[pocket].sum()
    return NoPlan(
        f"{opening(instance.names_of(pocket))} cannot reach a lower bound without "
        f"{instance.name_of(gate)} ({said.show(weights[gate])}), and together they have "
        f"{said.name} {said.show(together)}, above the upper bound {said.high}; "
        f"raise that bound to {said.typed(together)} or more.",
        instance.ids_of([gate, *pocket]),
    )


def light_components(
    instance: Instance, j: int, component: Indices, totals: Ints, walled: bool
) -> NoPlan:
    """`walled`: the components are cut off by neighbours too heavy to join, not by water."""
    said = _BoundText(instance, j)
    light = np.flatnonzero(totals < instance.problem.low[j])
    light = light[np.argsort(totals[light], kind="stable")]
    least = totals[light[0]]
    remedy = f"lower that bound to {said.typed(least)} or less" if least else "drop that bound"
    if len(totals) == 1:
        return NoPlan(
            f"The total {said.name} of {said.show(totals[0])} is below the lower bound {said.low}; "
            f"{remedy}."
        )
    pieces = [
        f"{instance.names_of(np.flatnonzero(component == at).tolist(), 2)} "
        f"({said.show(totals[at])})"
        for at in light[:4]
    ]
    named = "; ".join(pieces) + (f"; and {len(light) - 4:,} more" if len(light) > 4 else "")
    if walled:
        what = "Cut off by neighbours too heavy to share a part, some units are"
        remedy += ", or raise an upper bound"
    else:
        what = "An island is" if len(light) == 1 else f"{len(light):,} islands are"
        remedy = f"{link_the_islands(instance)}, or {remedy}"
    return NoPlan(
        f"{what} below the lower bound {said.low} on {said.name}: {named}; {remedy}.",
        instance.ids_of(np.flatnonzero(np.isin(component, light)).tolist()),
    )


def no_count_fits(
    instance: Instance, capacity: Capacity, component: Indices, at: int, walled: bool
) -> NoPlan:
    """A component needs more parts than it can fill."""
    j, k = int(capacity.fewest[at].argmax()), int(capacity.most[at].argmin())
    fewest, most = int(capacity.fewest[at, j]), int(capacity.most[at, k])
    members = np.flatnonzero(component == at).tolist()
    where = ""
    if len(capacity.totals) > 1:
        place = "region that heavy neighbours cut off around" if walled else "island of"
        where = f" the {place} {instance.names_of(members)}"
    upper, lower = _BoundText(instance, j), _BoundText(instance, k)
    weights = instance.problem.weights[members]
    low_enough = lightest_part_at_most(weights[:, k], fewest)
    remedies = [
        f"raise the upper bound on {upper.name} to {upper.typed(_high_for(weights[:, j], most))}",
        f"lower the lower bound on {lower.name} to {lower.typed(low_enough)}",
    ]
    return NoPlan(
        f"No number of parts fits{where}: {upper.name} ({upper.show(capacity.totals[at, j])}) "
        f"needs at least {counted(fewest, 'part')} of at most {upper.high}, and {lower.name} "
        f"({lower.show(capacity.totals[at, k])}) fills at most {most:,} of at least {lower.low}; "
        f"{' or '.join(remedies)}.",
        instance.ids_of(members) if where else (),
    )


def wrong_count(
    instance: Instance, parts: int, fewest: int, most: int, capacity: Capacity
) -> NoPlan:
    """The number of parts asked for lies outside `fewest..most`."""
    problem, islands = instance.problem, instance.problem.components[0]
    too_few = parts < fewest
    remedy = f"ask for at {'least' if too_few else 'most'} {fewest if too_few else most}"
    if parts > problem.n:
        cause = f"there {'is' if problem.n == 1 else 'are'} only {counted(problem.n, 'unit')}"
    elif parts < islands:
        cause = f"the graph is in {islands:,} pieces, and no part can span two"
        remedy += f", or {link_the_islands(instance)}"
    elif too_few:
        j = int(capacity.fewest.sum(axis=0).argmax())
        said, needed = _BoundText(instance, j), _high_for(problem.weights[:, j], parts)
        cause = f"with {said.name} at most {said.high} in each, at least {fewest:,} are needed"
        if needed > problem.high[j]:
            remedy += f", or raise that bound to {said.typed(needed)}"
    else:
        j = int(capacity.most.sum(axis=0).argmin())
        said, needed = _BoundText(instance, j), lightest_part_at_most(problem.weights[:, j], parts)
        cause = f"with {said.name} at least {said.low} in each, at most {most:,} can be filled"
        if needed < problem.low[j]:
            remedy += f", or lower that bound to {said.typed(needed)}"
    return NoPlan(f"No plan has {counted(parts, 'part')}: {cause}; {remedy}.")


def vertex_without_part(instance: Instance, vertex: int, nearest: tuple[int, ...]) -> NoPlan:
    """`nearest` has the totals of the connected set around the vertex that misses the least."""
    problem, name = instance.problem, instance.name_of(vertex)
    missed = [
        f"{_BoundText(instance, j).name} {_BoundText(instance, j).typed(total)}"
        for j, total in enumerate(nearest)
        if not problem.low[j] <= total <= problem.high[j]
    ]
    if missed:
        why = (
            f"no connected set of units around it is within the bounds; the nearest has "
            f"{listing(missed)}, so widen the bounds to take that in"
        )
    else:
        why = (
            "each connected set of units around it that is within the bounds leaves a remainder "
            "that the other parts cannot fill; widen a bound, or change the number of parts"
        )
    return NoPlan(f"No part can hold {name}: {why}.", instance.ids_of([vertex]))


def empty_window(instance: Instance, j: int) -> NoPlan:
    said, problem = _BoundText(instance, j), instance.problem
    nearest = listing([said.typed(problem.high[j]), said.typed(problem.low[j])])
    return NoPlan(
        f"Every total of {said.name} is a multiple of {said.show(1)}, and none lies within "
        f"{said.bound}; widen the bound to take in the nearest, {nearest}."
    )


def link_the_islands(instance: Instance) -> str:
    return f"link the islands ({instance.request.graph.ways_to_link()})"


def opening(name: str) -> str:
    """A name that starts a sentence. Users' own names keep their letter case."""
    return name.capitalize()[0] + name[1:] if name.startswith(("unit ", "part ")) else name


def _high_for(weights: Ints, parts: int) -> int:
    """The least upper bound at which counting allows so few parts."""
    ranked = np.sort(weights)[::-1]
    crowded = 2 * int(ranked[parts]) if parts < len(ranked) else 0
    return max(-(-int(weights.sum()) // max(parts, 1)), crowded)
