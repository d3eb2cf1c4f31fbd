"""Cheap proofs that the parts' own rules, or groups in pieces, leave no plan."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Indices, Ints, sum_by
from evenpart.engines.proofs.causes import NoPlan, link_the_islands, opening
from evenpart.engines.ways import pieces_among, shortest_ways
from evenpart.model.bounds import Bound
from evenpart.problem.instance import Instance
from evenpart.problem.problem import Problem
from evenpart.problem.rules import Ties
from evenpart.text.wording import counted, listing, number, plain

# Each search of the whole graph is quick, but there is one for each set of vertices to be joined.
_MOST_VISITS = 20_000_000


class _Joined(NamedTuple):
    """Vertices that must share a part."""

    vertices: Ints
    part: int  # that holds them, or -1


def check_roles_and_ties(instance: Instance) -> None:
    """Raises `NoPlan`."""
    problem = instance.problem
    if instance.request.own is not None:
        _check_sums(instance)
    if instance.request.own is not None and problem.roles is not None:
        _check_components(instance)
    for joined in _joined_sets(problem):
        _check_weight(instance, joined)


def check_routes(instance: Instance) -> Iterator[float]:
    """Whether what must share a part can be connected, and has room to grow. Yields its effort."""
    problem = instance.problem
    size = problem.n + len(problem.edges)
    for _, joined in zip(range(1 + _MOST_VISITS // size), _joined_sets(problem), strict=False):
        free = np.ones(problem.n, np.bool_)
        if problem.roles is not None and joined.part >= 0:
            free = (problem.roles.held < 0) | (problem.roles.held == joined.part)
        _check_reach(instance, joined, free)
        if len(joined.vertices) > 1:
            _check_paths(instance, joined, free)
        yield 30_000.0 + 20 * size


def _joined_sets(problem: Problem) -> Iterator[_Joined]:
    held = np.full(problem.n, -1) if problem.roles is None else problem.roles.held
    tied = problem.rule(Ties)
    ties = np.full(problem.n, -1) if tied is None else np.where(held < 0, tied.number, -1)
    for numbers, is_part in ((held, True), (ties, False)):
        vertices = np.flatnonzero(numbers >= 0)
        vertices = vertices[np.argsort(numbers[vertices], kind="stable")]
        for members in np.split(vertices, np.flatnonzero(np.diff(numbers[vertices])) + 1):
            if len(members):
                yield _Joined(members, int(numbers[members[0]]) if is_part else -1)


def _bounds_of(instance: Instance, joined: _Joined) -> tuple[Bound, ...]:
    request = instance.request
    return request.limits_of(joined.part) if joined.part >= 0 else request.bounds


def _rule(instance: Instance, joined: _Joined, vertices: list[int]) -> str:
    own = instance.request.own
    if joined.part >= 0 and own is not None:
        return f"{opening(own.title(joined.part))} must hold {instance.names_of(vertices)}"
    return (
        f"The {len(joined.vertices)} pieces of {instance.group_of(vertices[0])} must share a part"
    )


def _check_sums(instance: Instance) -> None:
    own = instance.request.own
    assert own is not None
    for bounds in zip(*own.limits, strict=True):
        weight = bounds[0].weight
        name = weight.name
        for part, bound in enumerate(bounds):
            if bound.fixed_low > bound.fixed_high and bound.fixed_low <= weight.total:
                raise NoPlan(
                    f"Every total of {name} is a multiple of {weight.show(1)}, and none lies "
                    f"within {bound}, the bound of {own.title(part)}; widen that bound."
                )
        _check_ends(bounds, weight.total * weight.unit)


def _check_ends(bounds: tuple[Bound, ...], total: Fraction) -> None:
    """The ends as given, and then those of the totals that can occur."""
    name, unit = bounds[0].weight.name, bounds[0].weight.unit
    lows = [max(bound.low or Fraction(0), Fraction(0)) for bound in bounds]
    highs = [total if bound.high is None else bound.high for bound in bounds]
    for low, high, how in (
        (sum(lows), sum(highs), ""),
        (
            sum(math.ceil(end / unit) for end in lows) * unit,
            sum(end // unit for end in highs) * unit,
            f", in multiples of {number(unit)},",
        ),
    ):
        if high < total:
            raise NoPlan(
                f"The parts' upper bounds on {name}{how} add up to {number(high)}, below the total "
                f"of {number(total)}; raise them by {plain(total - high)} in all, or add a part."
            )
        if low > total:
            raise NoPlan(
                f"The parts' lower bounds on {name}{how} add up to {number(low)}, above the total "
                f"of {number(total)}; lower them by {plain(low - total)} in all, or drop a part."
            )


def _check_components(instance: Instance) -> None:
    """Each island without a held unit needs a part that holds nothing."""
    problem, own = instance.problem, instance.request.own
    assert problem.roles is not None
    assert own is not None
    (count, component), held = problem.components, problem.roles.held
    empty = np.setdiff1d(np.arange(count), component[held >= 0])
    unbound = len(own) - len(np.unique(held[held >= 0]))
    if len(empty) > unbound < len(own):
        members = np.flatnonzero(np.isin(component, empty)).tolist()
        raise NoPlan(
            f"{counted(len(empty), 'island')}, with {instance.names_of(members)}, cannot be "
            f"reached from any held unit, and that leaves {counted(unbound, 'part')} for them; "
            f"{link_the_islands(instance)}, or add a part.",
            instance.ids_of(members),
        )


def _check_weight(instance: Instance, joined: _Joined) -> None:
    vertices = joined.vertices.tolist()
    for j, bound in enumerate(_bounds_of(instance, joined)):
        if (total := int(instance.problem.weights[vertices, j].sum())) > bound.fixed_high:
            reason = f"{_rule(instance, joined, vertices)}, with {_too_much(bound, total)}"
            raise NoPlan(reason, instance.ids_of(vertices))


def _too_much(bound: Bound, total: int) -> str:
    weight = bound.weight
    return (
        f"{weight.name} {weight.show(total)}, above the upper bound {number(bound.high or 0)}; "
        f"raise that bound to {weight.typed(total)} or more, or relax that rule."
    )


def _check_reach(instance: Instance, joined: _Joined, free: Flags) -> None:
    problem, first = instance.problem, int(joined.vertices[0])
    count, piece = pieces_among(problem.edges, free)
    apart = joined.vertices[piece[joined.vertices] != piece[first]].tolist()
    if apart and problem.components[1][apart[0]] != problem.components[1][first]:
        raise NoPlan(
            f"{_rule(instance, joined, [first, apart[0]])}, and no way leads between them; "
            f"{link_the_islands(instance)}, or relax that rule.",
            instance.ids_of([first, apart[0]]),
        )
    if apart:
        walls, holders = min(
            (_walls(instance, piece, free, v) for v in (first, apart[0])),
            key=lambda found: len(found[0]),
        )
        raise NoPlan(
            f"{_rule(instance, joined, [first, apart[0]])}, and every way between them passes a "
            f"unit that {holders} holds; free one, such as {instance.name_of(walls[0])}.",
            instance.ids_of([first, apart[0], *walls]),
        )
    totals = sum_by(piece, problem.weights, count)[piece[first]]
    for j, bound in enumerate(_bounds_of(instance, joined)):
        if totals[j] < bound.fixed_low:
            walls, holders = _walls(instance, piece, free, first)
            barrier = f"without passing a unit that {holders} holds" if walls else "on that island"
            shown, typed = bound.weight.show(totals[j]), bound.weight.typed(totals[j])
            raise NoPlan(
                f"{_rule(instance, joined, joined.vertices.tolist())}, and can reach only "
                f"{bound.weight.name} {shown} {barrier}, below the lower bound "
                f"{number(bound.low or 0)}; lower that bound to {typed}, or relax a rule.",
                instance.ids_of([first, *walls]),
            )


def _walls(instance: Instance, piece: Indices, free: Flags, vertex: int) -> tuple[list[int], str]:
    """The other parts' vertices around this one's piece, and those parts."""
    problem, own = instance.problem, instance.request.own
    ends = problem.edges[(piece[problem.edges] == piece[vertex]).any(axis=1)]
    walls = np.unique(ends[~free[ends]])
    if problem.roles is None or own is None:
        return [], ""
    titles = [own.title(part) for part in np.unique(problem.roles.held[walls]).tolist()]
    if len(titles) > 1:
        titles = listing(titles, 3).rsplit(" and ", 1)
    return walls.tolist(), " or ".join(titles)


def _check_paths(instance: Instance, joined: _Joined, free: Flags) -> None:
    """The part holds all these vertices, and at least the lightest path to the farthest."""
    problem, first = instance.problem, int(joined.vertices[0])
    for j, bound in enumerate(_bounds_of(instance, joined)):
        length = np.where(free, problem.weights[:, j], np.inf)
        length[joined.vertices] = 0
        way = shortest_ways(problem.adjacency, length[problem.adjacency.neighbours], indices=first)
        far = int(joined.vertices[way[joined.vertices].argmax()])
        # Sums of floats are exact below 2^53.
        between = int(way[far] if way[far] < 2**53 else way[far] * (1 - 1e-9))
        if (least := between + int(problem.weights[joined.vertices, j].sum())) > bound.fixed_high:
            raise NoPlan(
                f"{_rule(instance, joined, [first, far])}, and with the lightest way between them "
                f"that is {_too_much(bound, least)}",
                instance.ids_of([first, far]),
            )
