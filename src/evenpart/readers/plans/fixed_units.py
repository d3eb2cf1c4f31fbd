"""Giving parts the units that a mostly blank plan fixes."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace

from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.model.assignment import CLIP_ADVICE, GivenPlan
from evenpart.model.names import name_key, natural_order
from evenpart.model.parts import Part, part_title
from evenpart.text.wording import counted, listing

_Plan = Mapping[Hashable, Hashable | None]


def with_fixed_units(
    parts: int | list[Part] | None,
    plans: Mapping[str, GivenPlan],
    graph: Graph,
    other: _Plan | None,
    notes: list[str],
) -> list[Part]:
    """The parts, each holding the units of its label in any of `plans`, which go by their source.

    `other` is a plan whose names they share.
    """
    fixed, source = _merged(plans, graph), " --fixed ".join(plans)
    holds: dict[Hashable, list[Hashable]] = {}
    for unit, label in fixed.items():
        holds.setdefault(label, []).append(unit)
    labels = _distinct(holds)
    if not isinstance(parts, list):
        parts = _alike(parts, labels, _distinct((other or {}).values()), source, notes)
    parts, sites = list(parts), _sites(plans, notes)
    for label, row in _rows(parts, labels, fixed, source, notes).items():
        keeps_name = parts[row].name is not None or name_key(label) == row + 1
        name = parts[row].name if keeps_name else label
        parts[row] = replace(parts[row], name=name, holds=holds[label])
        if len(at_site := sites.intersection(holds[label])) == 1 and parts[row].centre is None:
            parts[row] = replace(parts[row], centre=at_site.pop())
    for row, part in enumerate(parts):
        label = fixed.get(part.centre)
        if label is not None and part.centre not in part.holds:
            raise InputError(
                f"--fixed {source} puts {graph.name_of(graph.position[part.centre])} in "
                f"{part_title(label)}, but it is the centre of {part_title(_name(part, row))}."
            )
    return parts


def _merged(plans: Mapping[str, GivenPlan], graph: Graph) -> dict[Hashable, Hashable]:
    """The label of each unit that has one, spelt as where it first appears."""
    fixed: dict[Hashable, Hashable] = {}
    spelling: dict[Hashable, Hashable] = {}
    for source, plan in plans.items():
        held = {unit: label for unit, label in plan.items() if label is not None}
        if not held:
            raise InputError(f"--fixed {source} gives no unit a part.")
        if unknown := [unit for unit in held if unit not in graph.position]:
            raise InputError(
                f"--fixed {source} names {listing(unknown)}, which {graph.source} does not have. "
                f"Its ids are such as {graph.ids[0]}."
                + (f" {CLIP_ADVICE}" if len(unknown) < len(held) else "")
            )
        for unit, written in held.items():
            label = spelling.setdefault(name_key(written), written)
            if fixed.setdefault(unit, label) != label:
                earlier = next(name for name in plans if plans[name].get(unit) is not None)
                raise InputError(
                    f"--fixed {earlier} puts {graph.name_of(graph.position[unit])} in "
                    f"{part_title(fixed[unit])}, but --fixed {source} puts it in "
                    f"{part_title(label)}. Give it one part."
                )
    return fixed


def _sites(plans: Mapping[str, GivenPlan], notes: list[str]) -> set[Hashable]:
    """The units at the points of files that have one for each part."""
    of_sites = {source: plan for source, plan in plans.items() if plan.of_sites}
    notes += [
        f"--fixed {source} has one point for each of its parts. The unit there is the centre, "
        "unless the part has another."
        for source in of_sites
    ]
    return {unit for plan in of_sites.values() for unit in plan}


def _name(part: Part, row: int) -> Hashable:
    return row + 1 if part.name is None else part.name


def _distinct(labels: Iterable[Hashable | None]) -> list[Hashable]:
    by_key = {name_key(label): label for label in dict.fromkeys(labels) if label is not None}
    return sorted(by_key.values(), key=natural_order)


def _alike(
    count: int | None, labels: list[Hashable], others: list[Hashable], source: str, notes: list[str]
) -> list[Part]:
    """Parts of one size. A name in 1..p is its own number, and the other names fill the gaps."""
    names = _distinct([*labels, *others])
    if count is None:
        count = len(others) if len(others) >= len(labels) else len(labels)
        if not others:
            notes.append(f"There are {counted(count, 'part')}, as in --fixed. --parts sets more.")
    if len(labels) > count:
        raise InputError(
            f"--fixed {source} names {counted(len(labels), 'part')} ({listing(labels)}), "
            f"but --parts is {count}."
        )
    names = names if len(names) <= count else labels
    numbered = {name_key(name): name for name in names if name_key(name) in range(1, count + 1)}
    rest = (name for name in names if name_key(name) not in numbered)
    return [Part(numbered[k] if k in numbered else next(rest, None)) for k in range(1, count + 1)]


def _rows(
    parts: list[Part], labels: list[Hashable], fixed: _Plan, source: str, notes: list[str]
) -> dict[Hashable, int]:
    """Each label's part: by name, by number, by the centre that has it, or else in order."""
    names = [_name(part, row) for row, part in enumerate(parts)]
    row_of = {name_key(name): row for row, name in enumerate(names)}
    keys = set(map(name_key, labels))
    if not keys <= set(row_of) and keys <= set(range(1, len(parts) + 1)):
        row_of = {row + 1: row for row in range(len(parts))}
        notes.append(f"The labels of --fixed {source} are taken for the numbers of the parts.")
    rows = {label: row_of[name_key(label)] for label in labels if name_key(label) in row_of}
    free = sorted({row for row, part in enumerate(parts) if part.name is None} - {*rows.values()})
    for row in list(free):
        if (label := fixed.get(parts[row].centre)) is not None and label not in rows:
            rows[label] = row
            free.remove(row)
    homeless = [label for label in labels if label not in rows]
    if len(homeless) > len(free):
        raise InputError(
            f"--fixed {source} names {listing(homeless)}, but the parts are {listing(names, 12)}."
        )
    if guessed := dict(zip(homeless, free, strict=False)):
        pairs = [f"{label} is part {row + 1}" for label, row in guessed.items()]
        notes.append(
            f"The names in --fixed {source} are taken in alphabetical order: {listing(pairs)}. "
            "A table of parts with a column 'name' sets another."
        )
    return rows | guessed
