"""What every rule provides: its form for the engines, its cheap proofs and its wording."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from evenpart.arrays import Indices, Ints
from evenpart.data.categories import Categories
from evenpart.engines.proofs.causes import NoPlan
from evenpart.model.request import Request
from evenpart.problem.instance import Instance


class BrokenRule(NoPlan):
    """A cause that is worded in terms of the rule, and needs no gloss."""


class UnitRule(ABC):
    kind: ClassVar[str]  # the name of its argument

    def __init__(self, groups: Categories) -> None:
        self.groups = groups

    @abstractmethod
    def imposed(self, instance: Instance) -> Instance:
        """The instance that has just the plans which meet this rule.

        What can be said by vertices, edges and bounds is honoured by every engine. The rest must
        be added as a `Rule`.
        """

    @property
    @abstractmethod
    def sentence(self) -> str:
        """The rule in words."""

    def check(self, instance: Instance) -> None:  # noqa: B027
        """Raise `BrokenRule` if it is cheap to see that this rule leaves no plan."""

    def gloss(self, instance: Instance) -> str:
        """A sentence to follow a cause that was found in the imposed form, if it needs one."""
        return ""


def bound_together(request: Request) -> Indices:
    """For each unit, a number that it shares with just those that groups or holds put with it."""
    n, groups, own = len(request.graph), request.groups, request.own
    number = np.arange(n)
    if groups is not None:
        number = np.where(groups.code >= 0, n + groups.code, number)
    if own is not None:
        held, renumbered = own.held >= 0, np.arange(2 * n)
        renumbered[number[held]] = 2 * n + own.held[held]
        number = renumbered[number]
    return number.astype(np.int32)


def clashing_pair(request: Request, units: Ints, values: Indices | Ints) -> tuple[int, int] | None:
    """Two of these units that are bound together, though their values differ."""
    number = bound_together(request)[units]
    order = np.argsort(number, kind="stable")
    clashes = np.flatnonzero((np.diff(number[order]) == 0) & (np.diff(values[order]) != 0))
    return (units[order[clashes[0]]], units[order[clashes[0] + 1]]) if len(clashes) else None


def why_together(request: Request, one: int, other: int) -> str:
    groups, own = request.groups, request.own
    if groups is not None and groups.code[one] == groups.code[other] >= 0:
        return f"{groups.title(groups.code[one])} is kept together"
    assert own is not None
    part = int(bound_together(request)[one]) - 2 * len(request.graph)
    return f"{own.title(part)} must hold both"
