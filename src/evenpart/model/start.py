"""The plan that the user has today. It may be invalid, in pieces or partial."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evenpart.arrays import Indices, Ints, sum_by
from evenpart.data.graph import Graph
from evenpart.data.ids import plain_value
from evenpart.data.weights import is_missing
from evenpart.errors import InputError
from evenpart.model.assignment import CLIP_ADVICE, Assignment, GivenPlan
from evenpart.model.names import name_key, natural_order
from evenpart.model.parts import PartRules
from evenpart.text.wording import listing, quoted


@dataclass(frozen=True, eq=False)
class Start:
    names: tuple[Hashable, ...]
    label: Indices  # each unit's place in `names`, or -1 if it has no part
    notes: tuple[str, ...] = ()

    def in_order_of(self, parts: PartRules, weight: Ints) -> "Start":
        """The same plan, with `names[k]` the name of part k. Names that no part takes follow."""
        place = {name_key(name): at for at, name in enumerate(self.names)}
        wanted = [k + 1 if name is None else name for k, name in enumerate(parts.names)]
        source = [place.get(name_key(name), -1) for name in wanted]
        notes = list(self.notes)
        if all(at < 0 for at in source) and all(name is not None for name in parts.names):
            notes.append(
                f"No part is called as one of the start ({listing(self.names)}), so all are new."
            )
        if guessed := self._by_size(parts, source, weight):
            pairs = [f"part {k + 1} is {self.names[at]}" for k, at in guessed.items()]
            notes.append(f"Parts without a name were matched to the start: {listing(pairs)}.")
            source = [guessed.get(k, at) for k, at in enumerate(source)]
        names = [
            self.names[at] if at >= 0 and parts.names[k] is None else wanted[k]
            for k, at in enumerate(source)
        ]
        moved = np.full(len(self.names) + 1, -1, np.int32)
        for k, at in enumerate(source):
            moved[at] = k if at >= 0 else -1
        for at in np.flatnonzero(moved[:-1] < 0).tolist():
            moved[at] = len(names)
            names.append(self.names[at])
        return Start(tuple(names), moved[self.label], tuple(notes))

    def _by_size(self, parts: PartRules, source: list[int], weight: Ints) -> dict[int, int]:
        """An unnamed part takes a free name: that of a unit it holds, or else by rank in size."""
        seeking = [k for k, at in enumerate(source) if at < 0 and parts.names[k] is None]
        totals = sum_by(self.label + 1, weight, len(self.names) + 1)[1:]
        free = [at for at in np.argsort(-totals, kind="stable").tolist() if at not in source]
        taken = {}
        for k in seeking:
            homes = [at for at in self.label[parts.held == k].tolist() if at in free]
            if homes:
                taken[k] = max(set(homes), key=homes.count)
                free.remove(taken[k])
        rest = [k for k in seeking if k not in taken]
        rest.sort(key=lambda k: (-parts.limits[k][0].fixed_low, -parts.shares[k]))
        return dict(sorted((taken | dict(zip(rest, free, strict=False))).items()))


def start_from(graph: Graph, plan: Any, notes: Sequence[str] = ()) -> Start:
    """`plan` maps ids to parts, or lists a part for each unit. A blank is no part."""
    if isinstance(plan, Assignment):
        plan = plan.named()
    if not hasattr(plan, "items"):
        if not isinstance(plan, list | tuple | np.ndarray) or len(plan) != len(graph):
            raise InputError(
                "start must be a mapping from id to part, the name of a column, or a plan file."
            )
        plan = dict(zip(graph.ids, plan, strict=True))
    position, given = graph.position, [part for _, part in plan.items()]
    if unknown := [unit for unit, _ in plan.items() if unit not in position]:
        is_wider = isinstance(plan, GivenPlan) and len(unknown) < len(plan)
        raise InputError(
            f"The start names {quoted(unknown)}, which {graph.source} does not have. "
            f"Its ids are such as {graph.ids[0]!r}." + (f" {CLIP_ADVICE}" if is_wider else "")
        )
    try:
        spellings = [part for part in dict.fromkeys(given) if not is_missing(part)]
    except TypeError:
        raise InputError("The start must give each unit's part as text or a number.") from None
    if not spellings:
        raise InputError("The start gives no unit a part.")
    first: dict[Hashable, Hashable] = {}
    for part in spellings:
        first.setdefault(name_key(part), plain_value(part))
    rank = {key: at for at, key in enumerate(sorted(first, key=natural_order))}
    place = {part: rank[name_key(part)] for part in spellings}
    label = np.full(len(graph), -1, np.int32)
    label[[position[unit] for unit, _ in plan.items()]] = [place.get(part, -1) for part in given]
    return Start(tuple(first[key] for key in rank), label, tuple(notes))
