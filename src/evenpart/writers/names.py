"""Ids and parts' names as files hold them, and names for the columns that we add."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral

from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.model.assignment import Assignment

Plans = Assignment | Sequence[Assignment]  # one, or those of a trade-off


def free_name(wanted: str, taken: Iterable[object]) -> str:
    """`wanted`, or else `wanted_2`, `wanted_3`, ...: readers take the highest for the newest."""
    # GIS formats ignore letter case.
    series = re.compile(rf"{re.escape(wanted)}(?:_(\d{{1,9}}))?", re.IGNORECASE)
    numbers = [int(found[1] or 1) for name in taken if (found := series.fullmatch(str(name)))]
    return f"{wanted}_{max(1, *numbers) + 1}" if numbers else wanted


def plain_name(name: Hashable) -> int | str | None:
    """A part's name in a type that every format has."""
    if isinstance(name, Integral) and not isinstance(name, bool):
        return int(name)
    return None if name is None else str(name)


def name_column(names: Sequence[Hashable]) -> list[int] | list[str]:
    """The names in one type, as a map's column needs."""
    whole = [name for name in map(plain_name, names) if isinstance(name, int) and abs(name) < 2**53]
    return whole if len(whole) == len(names) else list(map(str, names))


def titled(plans: Plans) -> dict[str, Assignment]:
    """Each plan by the title that its column should have."""
    if isinstance(plans, Assignment):
        return {"part": plans}
    return {f"plan_{number}": plan for number, plan in enumerate(plans, 1)}


def graph_of(plans: Plans) -> Graph:
    return (plans if isinstance(plans, Assignment) else plans[0]).graph


def plan_header(graph: Graph, titles: Iterable[str] = ("part",)) -> list[str]:
    id_title = graph.id_column or "id"
    return [id_title, *(free_name(title, [id_title]) for title in titles)]


def require_distinct_texts(graph: Graph) -> None:
    """Refuse ids that a file could not tell apart, such as 1 and "1"."""
    if isinstance(graph.ids, range) or len(set(map(type, graph.ids))) == 1:
        return
    text, times = Counter(map(str, graph.ids)).most_common(1)[0]
    if times > 1:
        raise InputError(
            f"{graph.source} has two ids that are both written {text}. "
            "Give each unit its own id, or choose another column with --id."
        )
