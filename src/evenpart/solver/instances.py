"""Turn a request into its instance, one rule after another, and see what those rule out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evenpart.arrays import Indices
from evenpart.data.weights import Weight
from evenpart.engines.proofs.rule_causes import check_roles_and_ties
from evenpart.errors import InputError
from evenpart.model.bounds import Bound
from evenpart.model.request import Request
from evenpart.problem.instance import Instance
from evenpart.problem.problem import Problem
from evenpart.problem.rules import Roles
from evenpart.rules import KINDS, KeepTogether
from evenpart.rules.base import UnitRule
from evenpart.rules.ratio_bounds import ratio_rules


def make_instance(
    request: Request, unbounded: Sequence[Weight] = (), told_apart: bool = False
) -> Instance:
    """`unbounded` are further weights to carry. With `told_apart`, even equal parts get roles."""
    graph, named = request.graph, {bound.weight.name: bound for bound in request.bounds}
    for weight in unbounded:
        named.setdefault(weight.name, Bound(weight, None, None))
    bounds = tuple(named.values())
    problem = Problem(
        graph.edges,
        graph.adjacency,
        np.ones(len(graph.edges), np.int64),
        weights=np.stack([bound.weight.values for bound in bounds], axis=1),
        low=np.array([bound.fixed_low for bound in bounds], np.int64),
        high=np.array([bound.fixed_high for bound in bounds], np.int64),
    )
    each_unit, each_edge = (np.arange(len(items), dtype=np.int32) for items in (graph, graph.edges))
    instance = Instance(request, bounds, each_unit, each_edge, problem)
    for rule in _unit_rules(request):
        instance = rule.imposed(instance)
    for ratio in ratio_rules(request):
        instance = ratio.imposed(instance)
    if request.start is not None:
        start = np.empty(instance.problem.n, np.int32)
        lightest_first = np.argsort(bounds[0].weight.values, kind="stable")
        start[instance.vertex[lightest_first]] = request.start.label[lightest_first]
        instance = replace(instance, problem=replace(instance.problem, start=start))
    return (
        instance.with_rule(_roles(instance)) if told_apart or _parts_differ(request) else instance
    )


def check_rules(instance: Instance) -> None:
    """Raises `NoPlan`."""
    for rule in _unit_rules(instance.request):
        rule.check(instance)
    check_roles_and_ties(instance)
    for ratio in ratio_rules(instance.request):
        ratio.check(instance)


def glosses(instance: Instance) -> list[str]:
    return list(filter(None, (rule.gloss(instance) for rule in _unit_rules(instance.request))))


def sentences(request: Request) -> list[str]:
    by_column = [KINDS[kind](groups).sentence for kind, groups in request.rules]
    return by_column + [ratio.sentence for ratio in ratio_rules(request)]


def _unit_rules(request: Request) -> list[UnitRule]:
    """The columns that keep units together make one rule between them."""
    others = sorted(request.without_groups().rules, key=lambda rule: list(KINDS).index(rule.kind))
    rules = [KINDS[kind](groups) for kind, groups in others]
    return rules if request.groups is None else [KeepTogether(request.groups), *rules]


def _parts_differ(request: Request) -> bool:
    if (own := request.own) is None:
        return False
    return bool((own.held >= 0).any()) or len(set(map(own.rules_of, range(len(own))))) > 1


def _roles(instance: Instance) -> Roles:
    request, problem = instance.request, instance.problem
    assert request.parts is not None
    low, high = problem.windows(request.parts)
    held = np.full(problem.n, -1, np.int32)
    if (own := request.own) is not None:
        for part, bounds in enumerate(own.limits):
            low[part, : len(bounds)] = [bound.fixed_low for bound in bounds]
            high[part, : len(bounds)] = [bound.fixed_high for bound in bounds]
        held[instance.vertex] = _with_their_groups(request, own.held)
    return Roles(low, high, held)


def _with_their_groups(request: Request, held: Indices) -> Indices:
    groups, own = request.groups, request.own
    if groups is None or own is None:
        return held
    holder, example = np.full((2, len(groups.names) + 1), -1, np.int32)
    for unit in np.flatnonzero((held >= 0) & (groups.code >= 0)).tolist():
        group, name_of = groups.code[unit], request.graph.name_of
        if holder[group] not in (-1, held[unit]):
            raise InputError(
                f"{groups.title(group)} is kept together, but "
                f"{own.row(holder[group])} must hold {name_of(example[group])} and "
                f"{own.row(held[unit])} must hold {name_of(unit)}. Drop one of these rules."
            )
        holder[group], example[group] = held[unit], unit
    return np.maximum(held, holder[groups.code])
